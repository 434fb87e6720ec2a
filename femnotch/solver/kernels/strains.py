"""From a point's displacement gradient to its stress: the kinematics round the law. Each kernel takes one batch."""

import math

from femnotch.arrays import Floats, Integers
from femnotch.solver import laws
from femnotch.solver.jit.compiled import kernel
from femnotch.solver.jit.tensors import (
    BATCH,
    adjugate,
    determinant,
    eigen,
    item,
    load,
    plane_eigen,
    put,
    put_three,
    scale_columns,
    store,
    three,
    times,
    transpose,
)
from femnotch.solver.kernels.batches import AXES, INELASTIC, MAPPING, VOLUME_RATIO
from femnotch.solver.laws import law

# A point's trial: du/dX; F⁻¹ times the principal axes; the eigenvalues of the trial left Cauchy-Green tensor, or of the
# strain; det F; and the principal strains before anything comes off them.
GRADIENT, FIBRES, EIGENVALUES, RATIO, STRAIN, TRIAL_SIZE = 0, 9, 18, 21, 22, 25


@kernel
def principal_axes(
    local: Floats, geometry: Floats, history: Floats, finite: bool, plane: bool, trial: Floats, tangents: Floats
) -> None:
    """From du/dξ, the principal axes of the trial elastic strain, and all that goes with them."""
    for lane in range(BATCH):
        mapping, p = load(geometry, lane, 0, BATCH), load(history, lane, INELASTIC, BATCH)
        g = times(transpose(load(local, lane, 0, BATCH)), mapping)
        if finite:
            f = (g[0] + 1, g[1], g[2], g[3], g[4] + 1, g[5], g[6], g[7], g[8] + 1)
            ratio = determinant(f)
            inverse = scale_columns(adjugate(f), 1 / ratio, 1 / ratio, 1 / ratio)
            strain = times(f, times(p, transpose(f)))
        else:
            ratio, inverse = 1.0, (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
            xy, xz, yz = (g[1] + g[3]) / 2 - p[1], (g[2] + g[6]) / 2 - p[2], (g[5] + g[7]) / 2 - p[5]
            strain = (g[0] - p[0], xy, xz, xy, g[4] - p[4], yz, xz, yz, g[8] - p[8])
        b, axes = plane_eigen(strain) if plane else eigen(strain)
        fibres = times(inverse, axes)
        store(g, trial, lane, GRADIENT, BATCH)
        store(fibres, trial, lane, FIBRES, BATCH)
        put_three(b, trial, lane, EIGENVALUES, BATCH)
        put(ratio, trial, lane, RATIO, BATCH)
        store(axes, tangents, lane, AXES, BATCH)
        store(times(mapping, fibres), tangents, lane, MAPPING, BATCH)


@kernel
def trial_strains(
    trial: Floats, history: Floats, finite: bool, thermal: Floats, mean_dilatation: Floats, points: Floats
) -> int:
    """Write what the law reads. Returns the lane of an inverted element, or −1.

    `thermal` is each lane's thermal strain. `mean_dilatation` is its element's strain of volume, which F-bar puts in
    place of the point's own. Either may be empty.
    """
    for lane in range(BATCH):
        b, ratio = three(trial, lane, EIGENVALUES, BATCH), item(trial, lane, RATIO, BATCH)
        if not ratio > 0:
            return lane
        e = (math.log(b[0]) / 2, math.log(b[1]) / 2, math.log(b[2]) / 2) if finite else b
        shift = -thermal[lane] if len(thermal) else 0.0
        if len(mean_dilatation):
            g = load(trial, lane, GRADIENT, BATCH)
            shift += (mean_dilatation[lane] - (math.log(ratio) if finite else g[0] + g[4] + g[8])) / 3
            put(math.exp(mean_dilatation[lane]) if finite else 1.0, trial, lane, RATIO, BATCH)
        put_three(e, trial, lane, STRAIN, BATCH)
        put_three((e[0] + shift, e[1] + shift, e[2] + shift), points, lane, law.STRAIN, BATCH)
        put(item(history, lane, VOLUME_RATIO, BATCH), points, lane, law.VOLUME_RATIO, BATCH)
    return -1


@kernel
def update_in_plane_stress(
    number: int,
    points: Floats,
    old: Floats,
    new: Floats,
    parameters: Floats,
    materials: Integers,
    finite: bool,
    trial: Floats,
) -> None:
    """Update a law at the strain along z that leaves no stress along z: Newton's method from the elastic answer."""
    for lane in range(BATCH):
        bulk, shear = parameters[materials[lane], law.BULK], parameters[materials[lane], law.SHEAR]
        x, y, z = three(points, lane, law.STRAIN, BATCH)
        put(z, trial, lane, GRADIENT + 8, BATCH)
        put(-(x + y) * (3 * bulk - 2 * shear) / (3 * bulk + 4 * shear), points, lane, law.STRAIN + 2, BATCH)
    for _ in range(100):
        laws.update(number, points, old, new, parameters, materials)
        converged = True
        for lane in range(BATCH):
            stiffest = parameters[materials[lane], law.BULK] + 4 * parameters[materials[lane], law.SHEAR] / 3
            x, y, z = three(points, lane, law.STRAIN, BATCH)
            stress = item(points, lane, law.STRESS + 2, BATCH)
            if abs(stress) > 1e-14 * stiffest * (abs(x) + abs(y)):
                # A slope of over half the stiffest cannot overshoot by more than it started with.
                slope = max(item(points, lane, law.MODULI + 8, BATCH), 0.55 * stiffest)
                put(z - stress / slope, points, lane, law.STRAIN + 2, BATCH)
                converged = False
        if converged:
            break
    for lane in range(BATCH):
        change = item(points, lane, law.STRAIN + 2, BATCH) - item(trial, lane, GRADIENT + 8, BATCH)
        stretch = math.exp(change) if finite else 1.0
        put(stretch - 1 if finite else change, trial, lane, GRADIENT + 8, BATCH)
        put(1 / stretch, trial, lane, FIBRES + 8, BATCH)
        put(item(trial, lane, STRAIN + 2, BATCH) + change, trial, lane, STRAIN + 2, BATCH)
        put(item(trial, lane, RATIO, BATCH) * stretch, trial, lane, RATIO, BATCH)
