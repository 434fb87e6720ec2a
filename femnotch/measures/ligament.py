"""The stress on the ligament. Only the elements that touch it are read, so it costs little at each increment."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from femnotch.arrays import Floats, Integers
from femnotch.elements import ElementType
from femnotch.measures.curve import AHEAD, FrontCurve
from femnotch.measures.front import Front, curve_of
from femnotch.measures.lines import sample_lines
from femnotch.mesh import Mesh
from femnotch.solver import State


class Ligament:
    """The stresses on the lines that run ahead from the front's middle and from each of its stations.

    Values are extrapolated linearly from each element's integration points to its nodes, and averaged there. Where a
    line passes between nodes, they are interpolated on each face that it crosses. Triaxiality is the mean of a node's
    nearest integration points instead, since a ratio of extrapolated stresses may pass any bound.

    Args:
        mesh: the problem's.
        front: from `find_front` or `front_curve`.
    """

    def __init__(self, mesh: Mesh, front: Front | FrontCurve) -> None:
        self.front, curve = front, curve_of(front)
        stations = curve.stations(mesh)
        samples = sample_lines(mesh, curve, np.append(stations, 0.0))
        self.lines = samples.lines == np.arange(len(stations))[:, None]
        self.middle = np.flatnonzero(samples.lines == len(stations))
        self.distance = samples.distances - samples.distances[self.middle[0]]

        self.nodes = np.unique(samples.weights.indices)
        self.axes = curve.axes[self.nodes]
        self.cells = np.flatnonzero(np.isin(mesh.cells, self.nodes).any(axis=1))
        self._interpolate = samples.weights[:, self.nodes]
        self._extrapolate = _averaging(mesh, self.cells, self.nodes, lambda kind: kind.extrapolation)
        self._nearest = self._interpolate @ _averaging(mesh, self.cells, self.nodes, _nearest_points)

    def __call__(
        self, state: State, nearest: float = 0.0, yield_stress: float = 0.0
    ) -> tuple[dict[str, Floats], Floats]:
        """The profile on the mid-plane from the root forward, and the triaxiality at each station of the front.

        The profile's names give their units; `distance_mm` is measured before loading. The triaxiality is the largest
        σm/σe ahead of the station where the ligament has yielded in tension, or NaN where it has not.

        Args:
            state: a converged one.
            nearest: the distance in mm from which the triaxiality counts.
            yield_stress: a point whose von Mises stress is below this, in MPa, has unloaded and does not count.
        """
        stress = state.stress[self.cells].reshape(-1, 9)
        mean, plastic_strain = stress[:, ::4].mean(axis=1), state.plastic_strain[self.cells].ravel()
        von_mises = np.sqrt(np.maximum(1.5 * np.einsum("pi,pi->p", stress, stress) - 4.5 * mean**2, 0))
        nodal = self._extrapolate @ np.column_stack([stress, von_mises, plastic_strain])
        normal_stresses = np.einsum("nai,nij,naj->na", self.axes, nodal[:, :9].reshape(-1, 3, 3), self.axes)
        displacement = state.displacement[self.nodes]
        nodal_advance = np.einsum("ni,ni->n", displacement, self.axes[:, AHEAD, : displacement.shape[1]])
        sampled = self._interpolate @ np.column_stack([normal_stresses, nodal[:, 9:], nodal_advance])

        # Only where all the points round about yield: σm/σe is high, and means little, in elastic material.
        is_yielding = (plastic_strain > 0) & (von_mises > yield_stress)
        at_points = np.column_stack([mean / np.where(is_yielding, von_mises, 1), ~is_yielding])
        ratios, elastic_share = (self._nearest @ at_points).T
        counted = (elastic_share == 0) & (sampled[:, 1] > 0) & (self.distance >= nearest)
        triaxiality = np.fmax.reduce(np.where(self.lines & counted, ratios, np.nan), axis=1)

        distance = self.distance[self.middle]
        forward, opening, along, von_mises, plastic_strain, advance = sampled[self.middle].T
        profile = {
            "distance_mm": distance,
            "opening_stress_MPa": opening,
            "deformed_distance_mm": distance + advance - advance[0],
            "forward_stress_MPa": forward,
            "thickness_stress_MPa": along,
            "von_mises_MPa": np.maximum(von_mises, 0),
            "plastic_strain": np.maximum(plastic_strain, 0),
        }
        return profile, triaxiality


def _nearest_points(kind: ElementType) -> Floats:
    """Weights (nodes, points) that take the mean of each node's nearest integration points."""
    is_nearest = np.isclose(kind.extrapolation, kind.extrapolation.max(axis=1, keepdims=True))
    return is_nearest.astype(float)


def _averaging(
    mesh: Mesh, elements: Integers, nodes: Integers, weights_of: Callable[[ElementType], Floats]
) -> sparse.csr_array:
    """The matrix that takes a weighted mean at some nodes of values (elements × points) in the elements round them."""
    width = mesh.mapping[1].shape[1]
    matrix = sparse.csr_array((len(nodes), len(elements) * width))
    for block in mesh.blocks:
        weights = weights_of(block.element_type)
        element, position = np.nonzero(np.isin(block.cells, nodes))
        rows = np.repeat(np.searchsorted(nodes, block.cells[element, position]), weights.shape[1])
        columns = width * np.searchsorted(elements, block.elements[element])[:, None] + np.arange(weights.shape[1])
        matrix += sparse.csr_array((weights[position].ravel(), (rows, columns.ravel())), matrix.shape)
    return sparse.diags_array(1 / matrix.sum(axis=1)) @ matrix
