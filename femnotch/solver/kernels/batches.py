"""How the kernels lay out their arrays: flat, over (batches, points, numbers, BATCH)."""

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.solver.jit.compiled import kernel
from femnotch.solver.jit.tensors import BATCH, item

# A point's geometry: dξ/dX, and the volume.
VOLUME, GEOMETRY_SIZE = 9, 10
# A point's tangent: principal axes, dξ/dx in those axes, and the moduli times the volume.
AXES, MAPPING, NORMAL, SHEAR, TANGENT_SIZE = 0, 9, 18, 27, 36
# A point's history: the inelastic strain tensor (at finite strain Cp⁻¹), det F, then the law's state variables.
INELASTIC, VOLUME_RATIO, STATE_VARIABLES = 0, 9, 10


def batched(values: Floats) -> Floats:
    """Values over (elements, points, numbers), laid out for the kernels. Zeros fill the last batch."""
    padded = np.pad(values, ((0, -len(values) % BATCH), (0, 0), (0, 0)))
    return np.moveaxis(padded.reshape(-1, BATCH, *values.shape[1:]), 1, -1).ravel()


@kernel
def gather(field: Floats, cells: Integers, d: int, nodal: Floats) -> None:
    for lane in range(len(cells)):
        for node in range(cells.shape[1]):
            at = cells[lane, node] * d
            nodal[node, lane], nodal[node, BATCH + lane] = item(field, at, 0, 1), item(field, at, 1, 1)
            if d == 3:
                nodal[node, 2 * BATCH + lane] = item(field, at, 2, 1)


@kernel
def scatter(nodal: Floats, cells: Integers, d: int, field: Floats) -> None:
    for lane in range(len(cells)):
        for node in range(cells.shape[1]):
            at = cells[lane, node] * d
            field[np.uint64(at)] += nodal[node, lane]
            field[np.uint64(at + 1)] += nodal[node, BATCH + lane]
            if d == 3:
                field[np.uint64(at + 2)] += nodal[node, 2 * BATCH + lane]
