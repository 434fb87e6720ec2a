"""3 × 3 tensors as tuples of nine numbers, row by row, so that kernels keep them in registers."""

import math
from typing import TypeAlias

import numpy as np

from femnotch.arrays import Floats
from femnotch.solver.jit.compiled import inline

Tensor: TypeAlias = tuple[float, ...]
Vector: TypeAlias = tuple[float, float, float]
# A batch holds one number of this many elements side by side, then the next number, so that loops over it vectorise.
BATCH = 32


@inline
def item(a: Floats, at: int, index: int, step: int) -> float:
    """A number of the record at `at` in a flat array, where a record's numbers lie `step` apart."""
    return a[np.uint64(at + index * step)]


@inline
def three(a: Floats, at: int, first: int, step: int) -> Vector:
    return item(a, at, first, step), item(a, at, first + 1, step), item(a, at, first + 2, step)


@inline
def load(a: Floats, at: int, first: int, step: int) -> Tensor:
    return three(a, at, first, step) + three(a, at, first + 3, step) + three(a, at, first + 6, step)


@inline
def put(value: float, a: Floats, at: int, index: int, step: int) -> None:
    a[np.uint64(at + index * step)] = value


@inline
def put_three(t: Tensor, a: Floats, at: int, first: int, step: int) -> None:
    put(t[0], a, at, first, step)
    put(t[1], a, at, first + 1, step)
    put(t[2], a, at, first + 2, step)


@inline
def store(t: Tensor, a: Floats, at: int, first: int, step: int) -> None:
    put_three(t, a, at, first, step)
    put_three(t[3:], a, at, first + 3, step)
    put_three(t[6:], a, at, first + 6, step)


@inline
def transpose(a: Tensor) -> Tensor:
    return a[0], a[3], a[6], a[1], a[4], a[7], a[2], a[5], a[8]


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def combine(x: float, a: Vector, y: float, b: Vector) -> Vector:
    return x * a[0] + y * b[0], x * a[1] + y * b[1], x * a[2] + y * b[2]


@inline
def add(a: Tensor, b: Tensor) -> Tensor:
    return combine(1.0, a[:3], 1.0, b[:3]) + combine(1.0, a[3:6], 1.0, b[3:6]) + combine(1.0, a[6:], 1.0, b[6:])


@inline
def row_times(x: float, y: float, z: float, b: Tensor) -> Vector:
    return x * b[0] + y * b[3] + z * b[6], x * b[1] + y * b[4] + z * b[7], x * b[2] + y * b[5] + z * b[8]


@inline
def times(a: Tensor, b: Tensor) -> Tensor:
    return row_times(a[0], a[1], a[2], b) + row_times(a[3], a[4], a[5], b) + row_times(a[6], a[7], a[8], b)


@inline
def scale_columns(a: Tensor, x: float, y: float, z: float) -> Tensor:
    return a[0] * x, a[1] * y, a[2] * z, a[3] * x, a[4] * y, a[5] * z, a[6] * x, a[7] * y, a[8] * z


@inline
def compose(a: Tensor, x: float, y: float, z: float) -> Tensor:
    """a · diag(x, y, z) · aᵀ"""
    return times(scale_columns(a, x, y, z), transpose(a))


@inline
def adjugate(a: Tensor) -> Tensor:
    return (
        a[4] * a[8] - a[5] * a[7], a[2] * a[7] - a[1] * a[8], a[1] * a[5] - a[2] * a[4],
        a[5] * a[6] - a[3] * a[8], a[0] * a[8] - a[2] * a[6], a[2] * a[3] - a[0] * a[5],
        a[3] * a[7] - a[4] * a[6], a[1] * a[6] - a[0] * a[7], a[0] * a[4] - a[1] * a[3],
    )  # fmt: skip


@inline
def determinant(a: Tensor) -> float:
    c = adjugate(a)
    return a[0] * c[0] + a[1] * c[3] + a[2] * c[6]


@inline
def eigen(a: Tensor) -> tuple[Vector, Tensor]:
    """Eigenvalues of a symmetric tensor, in no order, and its eigenvectors as columns.

    The eigenvalue that stands farthest from the others comes from the cubic, and one plane rotation parts the other
    two, so repeated eigenvalues cost no accuracy.
    """
    mean = (a[0] + a[4] + a[8]) / 3
    x, y, z = a[0] - mean, a[4] - mean, a[8] - mean
    size = math.sqrt((x * x + y * y + z * z + 2 * (a[1] * a[1] + a[2] * a[2] + a[5] * a[5])) / 6)
    if size <= 1e-15 * abs(mean) + 1e-100:
        return (mean, mean, mean), (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
    # Rounding leaves a trace, which is not small beside a deviator that is itself near round-off.
    z = -x - y
    b = scale_columns((x, a[1], a[2], a[1], y, a[5], a[2], a[5], z), 1 / size, 1 / size, 1 / size)
    det = determinant(b)
    root = 1.7326 + abs(det) * (0.1609 - 0.0137 * abs(det))
    for _ in range(3):
        root = (2 * root**3 + abs(det)) / (3 * root * root - 3)
    root = math.copysign(root, det)
    c = adjugate((b[0] - root, b[1], b[2], b[3], b[4] - root, b[5], b[6], b[7], b[8] - root))
    v = (c[0], c[1], c[2]) if c[0] >= max(c[4], c[8]) else (c[3], c[4], c[5]) if c[4] >= c[8] else (c[6], c[7], c[8])
    v = combine(1 / math.sqrt(dot(v, v)), v, 0.0, v)
    sign = math.copysign(1.0, v[2])
    k = -1 / (sign + v[2])
    u = (1 + sign * k * v[0] * v[0], sign * k * v[0] * v[1], -sign * v[0])
    w = (k * v[0] * v[1], sign + k * v[1] * v[1], -v[1])
    bu = row_times(u[0], u[1], u[2], b)
    uu, uw = dot(bu, u), dot(bu, w)
    half_gap = -root / 2 - uu
    tan = uw / (half_gap + math.copysign(math.sqrt(half_gap * half_gap + uw * uw) + 1e-100, half_gap))
    cos = 1 / math.sqrt(1 + tan * tan)
    first = uu - tan * uw
    values = (mean + size * first, mean - size * (root + first), mean + size * root)
    return values, transpose(combine(cos, u, -tan * cos, w) + combine(tan * cos, u, cos, w) + v)


@inline
def plane_eigen(a: Tensor) -> tuple[Vector, Tensor]:
    """The same for a tensor whose z axis is principal; that one stays last."""
    half_gap = (a[4] - a[0]) / 2
    tan = a[1] / (half_gap + math.copysign(math.sqrt(half_gap * half_gap + a[1] * a[1]) + 1e-100, half_gap))
    cos = 1 / math.sqrt(1 + tan * tan)
    return (a[0] - tan * a[1], a[4] + tan * a[1], a[8]), (cos, tan * cos, 0.0, -tan * cos, cos, 0.0, 0.0, 0.0, 1.0)
