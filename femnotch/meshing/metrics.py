"""The size and quality of a mesh."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Floats
from femnotch.elements import Block
from femnotch.mesh import Mesh


@dataclass(frozen=True)
class Quality:
    """The size of a mesh, and the shape of its worst elements.

    Args:
        cells, nodes, dofs: the numbers of elements, nodes and degrees of freedom.
        least_scaled_jacobian: 1 in a rectangular brick or a regular tetrahedron, and 0 or less where one is inverted.
        largest_aspect_ratio: an element's longest edge over its shortest. A brick's parallel edges count as one.
    """

    cells: int
    nodes: int
    dofs: int
    least_scaled_jacobian: float
    largest_aspect_ratio: float


def quality(mesh: Mesh) -> Quality:
    """Measure a mesh. Jacobians are taken at every node and integration point, and aspect ratios at the centres.

    >>> import skfem
    >>> found = quality(Mesh.from_skfem(skfem.MeshHex().scaled((4.0, 1.0, 1.0))))
    >>> round(found.least_scaled_jacobian, 6), round(found.largest_aspect_ratio, 6)
    (1.0, 4.0)
    """
    scaled_jacobians, aspect_ratios = zip(*map(_shape_measures, mesh.blocks), strict=True)
    return Quality(
        cells=len(mesh.cells),
        nodes=len(mesh.points),
        dofs=mesh.dofs,
        least_scaled_jacobian=float(np.concatenate(scaled_jacobians).min()),
        largest_aspect_ratio=float(np.concatenate(aspect_ratios).max()),
    )


def _shape_measures(block: Block) -> tuple[Floats, Floats]:
    """Each element's least scaled Jacobian, and its aspect ratio."""
    kind = block.element_type
    ends = np.array(kind.shape.edges) - 1
    edges = kind.nodes[ends[:, 1]] - kind.nodes[ends[:, 0]]
    # An edge's squared length is e·G·e, with G = JᵀJ, so parallel edges share a row here.
    dyads, direction = np.unique(
        (edges[:, :, None] * edges[:, None]).reshape(len(edges), -1), axis=0, return_inverse=True
    )
    at_corners = {tuple(sorted(direction[(ends == corner).any(axis=1)])) for corner in range(kind.corner_count)}
    # The ideal element has edges of length 1, which are square to each other where its shape allows.
    ideal_metric = np.linalg.lstsq(dyads, np.ones(len(dyads)))[0].reshape(kind.dimension, -1)

    jacobians = block.jacobians(np.vstack([kind.centre, kind.quadrature[0], kind.nodes]))
    metrics = (jacobians.swapaxes(2, 3) @ jacobians).reshape(len(jacobians), -1, kind.dimension**2)
    lengths = np.sqrt(np.maximum(metrics @ dyads.T, np.finfo(float).tiny ** 0.5))
    products = np.max([lengths[..., directions].prod(axis=2) for directions in at_corners], axis=0)
    scaled = np.linalg.det(jacobians) / np.sqrt(np.linalg.det(ideal_metric)) / products
    return scaled.min(axis=1), lengths[:, 0].max(axis=1) / lengths[:, 0].min(axis=1)
