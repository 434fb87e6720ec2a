"""The elastic T-stress on the mid-plane, by the interaction integral."""

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.materials import Material
from femnotch.measures.curve import AHEAD, ALONG
from femnotch.measures.j_integral import DomainIntegral
from femnotch.mesh import Mesh

# Round a curved front, contours count up to this share of its radius of curvature.
CURVED_REACH = 0.6


def t_stress(integral: DomainIntegral, displacement: Floats) -> float:
    """T in MPa at the front's middle, from the outer half of the contours of J.

    I = ∫ (σ_ij·u*_i,1 + σ*_ij·u_i,1 − σ_ik·ε*_ik·δ_1j)·q_,j dV, where * is the field of a line force that acts along
    the ligament, σ*_rr = −cos θ/(πr). Then T = I/I_1 + E′·ν·ε_33, with I_1 the same integral for a uniform T of 1 MPa.
    Dividing by I_1, not by its closed form, makes up for the slice that a notch's width takes out of each contour.
    A curved front adds the terms for the line force's field being bent round it.

    Args:
        integral: the problem's domain integral.
        displacement: a linear elastic one, as (nodes, 2 or 3) in mm.
    """
    problem, curve = integral.problem, integral.curve
    mesh, d = problem.mesh, problem.mesh.dimension
    radius = _radius_of_curvature(integral)
    used, q = integral.middle_weights(CURVED_REACH * radius)
    elements = integral.cells[used]
    nodes = mesh.cells[elements]
    material = problem.materials[0 if problem.cell_materials is None else problem.cell_materials[elements[0]]]
    values, slopes = _shape_functions(mesh, elements)
    inverse, volumes = (array[elements] for array in mesh.mapping)

    if np.isfinite(radius):
        axes = np.einsum("cpn,cnai->cpai", values, curve.axes[nodes])
        position = values @ curve.coordinates[nodes, :2]
    else:
        # A tube's own axes turn with its wall, but the field of the line force must not.
        root = curve.nodes[np.abs(curve.places[curve.nodes]).argmin()]
        axes = curve.axes[root, :, :d]
        position = values @ ((mesh.points[nodes] - mesh.points[root]) @ axes[:2].T)
    # The force acts where the equivalent crack's tip lies, half a radius behind the root.
    position[..., AHEAD] += integral.half_width / 2
    # From here on, vectors have three components: ahead, normal and along the front.
    slopes = slopes @ inverse @ axes.swapaxes(-1, -2)
    gradient = axes @ displacement[nodes].swapaxes(1, 2)[:, None] @ slopes
    q_gradient = (q[:, None, None] @ slopes)[:, :, 0] * volumes[..., None]
    # q times the rate at which each axis turns towards the front's direction, along it.
    q_curvature = np.zeros(q_gradient.shape)
    if np.isfinite(radius):
        turning = np.einsum("cpn,cnai,cpi->cpa", slopes[..., ALONG], curve.axes[nodes, :2], axes[..., ALONG, :])
        q_curvature[..., :2] = turning * (values @ q[..., None]) * volumes[..., None]

    plane_stress, ratio = problem.is_plane_stress(), material.poisson_ratio
    modulus = material.youngs_modulus / (1 if plane_stress else 1 - ratio**2)
    contraction = ratio if plane_stress else ratio / (1 - ratio)
    force_stress, force_gradient = _line_force(position, modulus, contraction, 0.0 if plane_stress else ratio)

    def interaction(gradient: Floats) -> float:
        stress = _hooke(gradient, material, plane_stress)
        flux = (stress @ force_gradient[..., :1] + force_stress @ gradient[..., :1])[..., 0]
        flux[..., AHEAD] -= (stress * force_gradient).sum(axis=(-1, -2))
        return float((flux * (q_gradient + q_curvature)).sum())

    def curvature_terms(gradient: Floats) -> float:
        """The rest of the flux's divergence: a plane field that is bent round the front is not in equilibrium."""
        stress = _hooke(gradient, material, plane_stress)
        difference = stress[..., 2:, 2:] * np.eye(3) - stress
        terms = (difference @ force_gradient[..., :1] - force_stress[..., 2:, 2:] * gradient[..., :1])[..., 0]
        terms[..., AHEAD] += force_stress[..., 2, 2] * gradient[..., 2, 2]
        return float((terms * q_curvature).sum())

    t = (interaction(gradient) + curvature_terms(gradient)) / interaction(np.diag([1, -contraction, 0]) / modulus)
    return t if d == 2 else t + modulus * ratio * _strain_along_front(integral, displacement)


def _middle_span(integral: DomainIntegral) -> Floats:
    """The arc lengths at which the middle station's hat starts, peaks and ends."""
    stations, period = integral.stations, integral.curve.period
    before, after = stations[[0, -1]] if period is None else (stations[-1] - period, stations[0] + period)
    return np.concatenate([[before], stations, [after]])[integral.middle : integral.middle + 3]


def _radius_of_curvature(integral: DomainIntegral) -> float:
    """The front's least under the middle station's hat, in mm; infinite where it is straight."""
    curve, (start, _, end) = integral.curve, _middle_span(integral)
    places = curve.places[curve.nodes]
    within = (places >= start) & (places <= end)
    turns = np.linalg.norm(np.diff(curve.axes[curve.nodes[within], ALONG], axis=0), axis=1)
    if turns.sum() < 1e-9:
        return np.inf
    return float(1 / (turns / np.diff(places[within])).max())


def _shape_functions(mesh: Mesh, elements: Integers) -> tuple[Floats, Floats]:
    """Values (elements, points, nodes) and local gradients at the integration points, padded like the mesh."""
    width, points = mesh.cells.shape[1], mesh.mapping[1].shape[1]
    values = np.zeros((len(elements), points, width))
    slopes = np.zeros((*values.shape, mesh.dimension))
    for block in mesh.blocks:
        kind, own = block.element_type, np.isin(elements, block.elements)
        local = np.pad(kind.quadrature[0], ((0, points - kind.point_count), (0, 0)), "edge")
        values[own, :, : kind.node_count], slopes[own, :, : kind.node_count] = kind.shape_functions(local)
    return values, slopes


def _strain_along_front(integral: DomainIntegral, displacement: Floats) -> float:
    """ε_33 with the weight that the integral gives it, which is the middle station's hat."""
    curve, (start, middle, end) = integral.curve, _middle_span(integral)
    places, tangents = curve.places[curve.nodes], curve.axes[curve.nodes, ALONG]
    increases = (np.diff(displacement[curve.nodes], axis=0) * (tangents[1:] + tangents[:-1]) / 2).sum(axis=1)
    elongation = np.concatenate([[0], increases.cumsum()])

    def mean_elongation(first: float, last: float) -> float:
        return float(np.interp(np.linspace(first, last, 3), places, elongation) @ [1, 4, 1] / 6)

    # By parts, it is the difference between the means on the hat's two sides, which Simpson's rule gives.
    return float((mean_elongation(middle, end) - mean_elongation(start, middle)) / ((end - start) / 2))


def _line_force(position: Floats, modulus: float, contraction: float, ratio: float) -> tuple[Floats, Floats]:
    """The stress and displacement gradient round a unit force on the tip of a slit; σ_33 is `ratio`·σ_rr."""
    square = (position**2).sum(axis=-1)
    radial, turn = -position[..., 0] / (np.pi * square), position[..., 1] / (np.pi * square * modulus)
    stress, gradient = np.zeros((2, *square.shape, 3, 3))
    stress[..., :2, :2] = (radial / square)[..., None, None] * position[..., None] * position[..., None, :]
    gradient[..., :2, :2] = (1 + contraction) * stress[..., :2, :2] - contraction * radial[..., None, None] * np.eye(2)
    gradient /= modulus
    gradient[..., 1, 0] += turn
    gradient[..., 0, 1] -= turn
    stress[..., 2, 2] = ratio * radial
    return stress, gradient


def _hooke(gradient: Floats, material: Material, plane_stress: bool) -> Floats:
    """In plane stress σ_33 is left wrong; nothing here does work with it."""
    ratio, shear = material.poisson_ratio, material.youngs_modulus / (2 + 2 * material.poisson_ratio)
    lame = 2 * shear * ratio / (1 - ratio if plane_stress else 1 - 2 * ratio)
    volume = np.trace(gradient, axis1=-1, axis2=-2)[..., None, None]
    return shear * (gradient + gradient.swapaxes(-1, -2)) + lame * volume * np.eye(3)
