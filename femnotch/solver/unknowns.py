"""How unknowns are numbered: a node's displacement along an axis is unknown `node * dimension + axis`."""

import numpy as np

from femnotch.arrays import Integers


def unknowns_of(nodes: Integers, dimension: int) -> Integers:
    """For rows of nodes, the unknowns in the order of their matrix: all the nodes along x, then along y, then z."""
    size = dimension * nodes.shape[1]
    return (nodes[:, None, :] * dimension + np.arange(dimension)[:, None]).reshape(len(nodes), size)
