"""The elastic T-stress on the mid-plane, by the interaction integral."""

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.materials import Material
from femnotch.measures.curve import ALONG
from femnotch.measures.j_integral import DomainIntegral
from femnotch.mesh import Mesh


def t_stress(integral: DomainIntegral, displacement: Floats) -> float:
    """T in MPa at the front's middle, from the outer half of the contours of J.

    I = ∫ (σ_ij·u*_i,1 + σ*_ij·u_i,1 − σ_ik·ε*_ik·δ_1j)·q_,j dV, where * is the field of a line force that acts along
    the ligament, σ*_rr = −cos θ/(πr). Then T = I/I_1 + E′·ν·ε_33, with I_1 the same integral for a uniform T of 1 MPa.
    Dividing by I_1, not by its closed form, makes up for the slice that a notch's width takes out of each contour.

    Args:
        integral: the problem's domain integral.
        displacement: a linear elastic one, as (nodes, 2 or 3) in mm.
    """
    problem, curve = integral.problem, integral.curve
    mesh, d = problem.mesh, problem.mesh.dimension
    used, q = integral.middle_weights()
    elements = integral.cells[used]
    nodes = mesh.cells[elements]
    material = problem.materials[0 if problem.cell_materials is None else problem.cell_materials[elements[0]]]
    places = curve.places[curve.nodes]
    root = curve.nodes[np.abs(places).argmin()]
    # The line force lies on the front's tangent, so that its field is in equilibrium however the front curves.
    axes = curve.axes[root]

    values, slopes = _shape_functions(mesh, elements)
    inverse, volumes = (array[elements] for array in mesh.mapping)
    # From here on, vectors have three components: ahead, normal and along the front.
    slopes = slopes @ inverse @ axes[:, :d].T
    local_displacement = displacement @ axes[:, :d].T
    gradient = local_displacement[nodes].swapaxes(1, 2)[:, None] @ slopes
    weight = (q[:, None, None] @ slopes)[:, :, 0] * volumes[..., None]
    # The force acts where the equivalent crack's tip lies, half a radius behind the root.
    position = values @ ((mesh.points[nodes] - mesh.points[root]) @ axes[:2, :d].T) + (integral.half_width / 2, 0)

    plane_stress, ratio = problem.plane_stress, material.poisson_ratio
    modulus = material.youngs_modulus / (1 if plane_stress else 1 - ratio**2)
    contraction = ratio if plane_stress else ratio / (1 - ratio)
    force_stress, force_gradient = _line_force(position, modulus, contraction, 0.0 if plane_stress else ratio)

    def interaction(gradient: Floats) -> float:
        stress = _hooke(gradient, material, plane_stress)
        flux = (stress @ force_gradient[..., :1] + force_stress @ gradient[..., :1])[..., 0]
        flux[..., 0] -= (stress * force_gradient).sum(axis=(-1, -2))
        return float((flux * weight).sum())

    t = interaction(gradient) / interaction(np.diag([1, -contraction, 0]) / modulus)
    if d == 2:
        return t
    return t + modulus * ratio * _strain_along_front(places, local_displacement[curve.nodes, ALONG], integral.stations)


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


def _strain_along_front(places: Floats, displacements: Floats, stations: Floats) -> float:
    """ε_33 with the weight that the integral gives it, which is the middle station's hat."""
    start, middle, end = stations[np.clip(np.abs(stations).argmin() + np.arange(-1, 2), 0, len(stations) - 1)]

    def mean_displacement(first: float, last: float) -> float:
        return float(np.interp(np.linspace(first, last, 3), places, displacements) @ [1, 4, 1] / 6)

    # By parts, it is the difference between the means on the hat's two sides, which Simpson's rule gives.
    return float((mean_displacement(middle, end) - mean_displacement(start, middle)) / ((end - start) / 2))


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
