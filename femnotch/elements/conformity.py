"""Whether blocks that meet are joined face to face."""

from collections import Counter

import numpy as np

from femnotch.arrays import Integers
from femnotch.elements.element_type import ElementType
from femnotch.errors import warn


def warn_of_loose_faces(blocks: list[tuple[ElementType, Integers]]) -> None:
    """A face whose corners all lie in two blocks should be, node for node, a face of a second element."""
    nodes, counts = np.unique(np.concatenate([np.unique(cells) for _, cells in blocks]), return_counts=True)
    faces = Counter[frozenset[int]]()
    for kind, cells in blocks:
        own = cells[:, kind.faces]
        is_shared = np.isin(own[..., : 2 * kind.dimension - 2], nodes[counts > 1]).all(axis=2)
        faces.update(map(frozenset, own[is_shared].tolist()))
    if loose := [face for face, count in faces.items() if count == 1]:
        warn(
            f"Where the mesh's blocks meet, {len(loose)} faces have no twin with the same nodes, as at node "
            f"{min(loose[0])}. The body gapes there and is too soft. Join blocks of one order, face to face."
        )
