"""The domain integral for J, by contours round the front and by stations along it."""

import numpy as np
from scipy import sparse

from femnotch.arrays import Booleans, Floats, Integers
from femnotch.errors import InputError, warn
from femnotch.measures.contours import grow_contours, notch_end_and_obstacles
from femnotch.measures.curve import AHEAD, NORMAL, UNSWEPT_SPAN, FrontCurve
from femnotch.measures.front import Front, curve_of
from femnotch.problem import Problem
from femnotch.solver import State


class DomainIntegral:
    """J = ∫ (P_ij·∂u_i/∂X_k − W·δ_kj)·∂q_k/∂X_j dV / ∫ |q| ds, in kJ/m², for both flanks of one front.

    P is the first Piola stress, W the stress work, X the initial coordinates. The vector q points ahead. Its size is 1
    on all the notch's curved end and falls to 0 across one layer of elements, a contour. Contours stop short of loads,
    supports and any face that is not parallel to q, so no surface term arises. Li, Shih and Needleman's form; it
    assumes nearly proportional loading.

    Args:
        problem: the one that is solved.
        front: from `find_front` or `front_curve`.

    Attributes:
        reaches: how far ahead each contour ends, in mm.
        stations: arc lengths from the front's middle, in mm. `middle` is the nearest one's index.
        lengths: the length of front that each station stands for, in mm; 1 in a plane.
        cells: the elements within the outermost contour.
        half_width: of the notch, in mm. For a U-notch this is its radius.
    """

    def __init__(self, problem: Problem, front: Front | FrontCurve) -> None:
        mesh, curve = problem.mesh, curve_of(front)
        self.problem, self.front, self.curve = problem, front, curve
        notch_end, blocked = notch_end_and_obstacles(problem, curve)
        contours, q = grow_contours(mesh, notch_end, blocked)
        self.cells = np.flatnonzero(contours >= 0)
        if not self.cells.size:
            raise InputError("no contour of elements fits round the notch root, clear of loads and of sloping faces.")
        self._nodes, self._contours, self._q = mesh.cells[self.cells], contours[self.cells], q[self.cells]
        self.half_width = float(np.ptp(curve.coordinates[notch_end, NORMAL])) / (1 if curve.halved else 2)
        self.reaches = self._find_reaches()

        self.stations = curve.stations(mesh)
        if not curve.is_swept(mesh):
            _check_spans(np.diff(np.searchsorted(curve.corner_places(mesh), self.stations)))
        self.middle = int(np.abs(self.stations).argmin())
        self.lengths = _station_lengths(self.stations, curve.period)
        self._hats = _hats(self.stations, curve.places[self._nodes].ravel(), curve.period)

        # Only the components of q that are not zero: one where the front is straight along an axis.
        self._components = np.flatnonzero(curve.axes[:, AHEAD].any(axis=0))
        self._ahead = curve.axes[:, AHEAD, self._components][self._nodes].swapaxes(1, 2)
        inverse, volumes = mesh.mapping
        self._mapping = inverse[self.cells].swapaxes(2, 3) * volumes[self.cells, :, None, None]
        self._slopes = []
        for block in mesh.blocks:
            kind = block.element_type
            slopes = kind.shape_functions(kind.quadrature[0])[1].swapaxes(1, 2).reshape(-1, kind.node_count)
            self._slopes.append((np.isin(self.cells, block.elements), slopes))

        # A station's q is its hat times the contour's q. Inside the contour it still varies along the front.
        hats = self._hats.tocoo()
        rows = np.repeat(self._contours, self._nodes.shape[1])[hats.col] * len(self.stations) + hats.row
        weights = hats.data * (2 if curve.halved else 1) / self.lengths[hats.row]
        shape = len(self.reaches) * len(self.stations), self._nodes.size
        self._across = sparse.csr_array((weights * self._q.ravel()[hats.col], (rows, hats.col)), shape)
        self._within = sparse.csr_array((weights, (rows, hats.col)), shape)

    def __call__(self, state: State) -> Floats:
        """J of a converged state in kJ/m², as (contours, stations)."""
        if not state.is_proportional:
            warn(
                "J is taken after an unloading, a change of fixture or of temperature. Its integral holds only for "
                "proportional loading, so it depends on the contour and is no crack driving force."
            )
        forces = self._configurational_forces(state).ravel()
        across = (self._across @ forces).reshape(len(self.reaches), -1)
        within = (self._within @ forces).reshape(len(self.reaches), -1)
        return across + np.cumsum(within, axis=0) - within

    def mean(self, j: Floats) -> Floats:
        """The mean over the front, for J's last axis."""
        return j @ self.lengths / self.lengths.sum()

    def middle_weights(self, limit: float = np.inf) -> tuple[Booleans, Floats]:
        """For the mid-plane's mean over the outer half of the reach: which of `cells` count, and q at their nodes.

        Contours that reach farther than `limit`, in mm, are left out.
        """
        reaches = self.reaches[self.reaches <= limit]
        if not reaches.size:
            raise InputError(f"no contour lies within {limit:.3g} mm of the front. Use smaller elements there.")
        outer = np.flatnonzero(reaches >= reaches[-1] / 2)
        inside = (self._contours[:, None] < outer).mean(axis=1)
        across = (self._contours[:, None] == outer).mean(axis=1)
        hat = self._hats[[self.middle]].toarray().reshape(self._nodes.shape)
        q = (inside[:, None] + across[:, None] * self._q) * hat
        used = np.ptp(q, axis=1) > 1e-9
        return used, q[used]

    def _find_reaches(self) -> Floats:
        curve = self.curve
        ahead, heights = curve.coordinates[self._nodes, AHEAD], curve.coordinates[self._nodes, NORMAL]
        # Where the mesh does not follow the ligament, the elements that it cuts stand for it.
        is_cut = (heights.min(axis=1) < -curve.tolerance) & (heights.max(axis=1) > curve.tolerance)
        counted = np.isin(self._nodes, curve.ligament) | is_cut[:, None]
        reaches = np.zeros(self._contours.max() + 1)
        np.maximum.at(reaches, self._contours, np.where(counted, ahead, 0).max(axis=1))
        return np.maximum.accumulate(reaches)

    def _configurational_forces(self, state: State) -> Floats:
        """The integral over each element, in N·mm for each mm, for a q of 1 at each of its nodes in turn."""
        d = self.problem.mesh.dimension
        local = (self._energy_flux(state)[..., :d] @ self._mapping).swapaxes(1, 2)
        forces = np.zeros(self._nodes.shape)
        for own, slopes in self._slopes:
            rows, count = slopes.shape
            vectors = (local[own, :, : rows // d].reshape(-1, rows) @ slopes).reshape(-1, len(self._components), count)
            forces[own, :count] = np.einsum("ckn,ckn->cn", vectors, self._ahead[own, :, :count])
        return forces

    def _energy_flux(self, state: State) -> Floats:
        """P_ij·∂u_i/∂X_k − W·δ_kj as (elements, points, k, j), for the components k of q."""
        problem, gradient = self.problem, state.displacement_gradient[self.cells]
        flux = gradient[..., self._components].swapaxes(2, 3) @ state.stress[self.cells]
        if state.finite_strain:
            # Pᵀ = adj(F)·σ, and the adjugate's rows are cross products of F's columns.
            columns = np.moveaxis(gradient + np.eye(3), -1, 0)
            flux = flux @ np.stack([np.cross(columns[i - 2], columns[i - 1]) for i in range(3)], axis=-1)
        plastic_work = _work_on_flow_curves(problem, state) if state.plastic_work is None else state.plastic_work
        work = state.elastic_energy[self.cells] + plastic_work[self.cells]
        for index, k in enumerate(self._components):
            flux[:, :, index, k] -= work
        return flux


def _work_on_flow_curves(problem: Problem, state: State) -> Floats:
    """The plastic work of a state that was made by hand, without it."""
    work = np.zeros(state.plastic_strain.shape)
    for index, material in enumerate(problem.materials):
        if material.flow_curve:
            own = problem.material_indexes == index
            work[own] = state.volume_ratio[own] * material.flow_curve.work(state.plastic_strain[own])
    return work


def _check_spans(edges: Integers) -> None:
    """`edges` are the numbers of elements' edges between the stations of a mesh that is not swept."""
    if not edges.size or edges.min() < UNSWEPT_SPAN:
        warn(
            f"the mesh is not swept along the front, which has fewer than {UNSWEPT_SPAN} elements between its middle "
            "and an end. The mean J holds, but J at a station may be off by 10 %, and T by all its size. Use smaller "
            "elements along the front."
        )


def _station_lengths(stations: Floats, period: float | None) -> Floats:
    """The integral of each station's hat along the front."""
    if len(stations) == 1:
        return np.ones(1)
    if period is None:
        return np.convolve(np.diff(stations), [0.5, 0.5])
    gaps = np.diff(stations, append=stations[0] + period)
    return (gaps + np.roll(gaps, 1)) / 2


def _hats(stations: Floats, places: Floats, period: float | None) -> sparse.csr_array:
    """Weights (stations, places) that fall linearly from 1 at each station to 0 at the next, and sum to 1."""
    count = len(stations)
    if period is not None:
        places = stations[0] + (places - stations[0]) % period
        stations = np.append(stations, stations[0] + period)
    before, share = np.divmod(np.interp(places, stations, np.arange(len(stations))), 1)
    rows = np.concatenate([before, before + 1]).astype(int) % count
    columns = np.tile(np.arange(len(places)), 2)
    return sparse.csr_array((np.concatenate([1 - share, share]), (rows, columns)), (count, len(places)))
