"""Fields at the nodes."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.mesh import Mesh
from femnotch.solver import State


def at_nodes(mesh: Mesh, values: Floats) -> Floats:
    """Values (elements, points), extrapolated from each element's integration points to its nodes and averaged."""
    totals, counts = np.zeros((2, len(mesh.points)))
    for block in mesh.blocks:
        kind, nodes = block.element_type, block.cells.ravel()
        extrapolated = values[block.elements, : kind.point_count] @ kind.extrapolation.T
        totals += np.bincount(nodes, extrapolated.ravel(), len(mesh.points))
        counts += np.bincount(nodes, minlength=len(mesh.points))
    return totals / np.maximum(counts, 1)


def nodal_fields(mesh: Mesh, state: State) -> dict[str, Floats]:
    """A converged state's fields at the nodes of its mesh, by names that give their units.

    `stress_MPa` is the Cauchy stress as xx, yy, zz, xy, yz, xz, and `principal_stress_MPa` its largest principal
    value. The others are `displacement_mm`, `von_mises_MPa` and the equivalent `plastic_strain`.
    """
    pairs = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))
    return {
        "displacement_mm": state.displacement,
        "stress_MPa": np.column_stack([at_nodes(mesh, state.stress[..., i, j]) for i, j in pairs]),
        "principal_stress_MPa": at_nodes(mesh, state.principal_stress),
        "von_mises_MPa": np.maximum(at_nodes(mesh, state.von_mises()), 0),
        "plastic_strain": np.maximum(at_nodes(mesh, state.plastic_strain), 0),
    }
