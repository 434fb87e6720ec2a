"""From the law's answer to a point's forces, tangent, output and history. Each kernel takes one batch."""

import math

from femnotch.arrays import Floats, Integers
from femnotch.solver.jit.compiled import inline, kernel
from femnotch.solver.jit.tensors import (
    BATCH,
    Vector,
    add,
    combine,
    compose,
    dot,
    item,
    load,
    put,
    put_three,
    scale_columns,
    store,
    three,
    times,
    transpose,
)
from femnotch.solver.kernels import strains
from femnotch.solver.kernels.batches import AXES, INELASTIC, MAPPING, NORMAL, SHEAR, VOLUME, VOLUME_RATIO
from femnotch.solver.laws import law

# A point's output: Cauchy stress, du/dX, elastic energy, σ1 and the logarithmic strain along it.
STRESS, GRADIENT, ENERGY, PRINCIPAL_STRESS, PRINCIPAL_STRAIN, OUTPUT_SIZE = 0, 9, 18, 19, 20, 21


@kernel
def lean_toward_secant(points: Floats, parameters: Floats, materials: Integers, share: float) -> None:
    """Move the moduli by a share of the way from the consistent tangent to the secant."""
    for lane in range(BATCH):
        secant = law.isotropic_moduli(parameters[materials[lane], law.BULK], item(points, lane, law.SECANT, BATCH))
        kept = scale_columns(load(points, lane, law.MODULI, BATCH), 1 - share, 1 - share, 1 - share)
        store(add(kept, scale_columns(secant, share, share, share)), points, lane, law.MODULI, BATCH)


@kernel
def condense_thickness(points: Floats) -> None:
    """Turn the moduli into those with the stress along z held at zero."""
    for lane in range(BATCH):
        n = load(points, lane, law.MODULI, BATCH)
        xx, xy, yy = n[0] - n[2] * n[2] / n[8], n[1] - n[2] * n[5] / n[8], n[4] - n[5] * n[5] / n[8]
        store((xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, 0.0), points, lane, law.MODULI, BATCH)


@kernel
def remove_pressure(points: Floats, geometry: Floats, sums: Floats) -> None:
    """For F-bar: leave the deviatoric parts, and add the mean stress and bulk modulus, times the volume, to `sums`."""
    for lane in range(BATCH):
        tau, n = three(points, lane, law.STRESS, BATCH), load(points, lane, law.MODULI, BATCH)
        x, y, z = (n[0] + n[1] + n[2]) / 3, (n[3] + n[4] + n[5]) / 3, (n[6] + n[7] + n[8]) / 3
        mean, bulk = (tau[0] + tau[1] + tau[2]) / 3, (x + y + z) / 3
        xy, xz, yz = bulk - x - y, bulk - x - z, bulk - y - z
        deviatoric = add(n, (bulk - 2 * x, xy, xz, xy, bulk - 2 * y, yz, xz, yz, bulk - 2 * z))
        put_three((tau[0] - mean, tau[1] - mean, tau[2] - mean), points, lane, law.STRESS, BATCH)
        store(deviatoric, points, lane, law.MODULI, BATCH)
        sums[lane, 0] += mean * item(geometry, lane, VOLUME, BATCH)
        sums[lane, 1] += bulk * item(geometry, lane, VOLUME, BATCH)


@inline
def _shear_moduli(shear: float, a: float, b: float, strain_gap: float, stress_a: float) -> Vector:
    """How the flux's ab and ba parts answer the velocity gradient's: the (ab, ab), (ab, ba) and (ba, ba) moduli.

    `a` and `b` are eigenvalues of the trial left Cauchy-Green tensor; the factor is (τa − τb)/(a − b) or its limit.
    """
    factor = 2 * shear * (strain_gap / (a - b) if abs(strain_gap) > 1e-5 else 1 / (a + b))
    return factor * b, factor * a - stress_a, factor * a


@kernel
def fluxes_and_tangents(
    points: Floats, trial: Floats, geometry: Floats, finite: bool, fluxes: Floats, tangents: Floats
) -> None:
    """Write the flux, which is conjugate to du/dξ, and the moduli of the tangent."""
    for lane in range(BATCH):
        tau, n = three(points, lane, law.STRESS, BATCH), load(points, lane, law.MODULI, BATCH)
        shear, volume = item(points, lane, law.SECANT, BATCH), item(geometry, lane, VOLUME, BATCH)
        if finite:
            b, e = three(trial, lane, strains.EIGENVALUES, BATCH), three(trial, lane, strains.STRAIN, BATCH)
            n = (n[0] - tau[0], n[1], n[2], n[3], n[4] - tau[1], n[5], n[6], n[7], n[8] - tau[2])
            s = (
                _shear_moduli(shear, b[0], b[1], e[0] - e[1], tau[0])
                + _shear_moduli(shear, b[0], b[2], e[0] - e[2], tau[0])
                + _shear_moduli(shear, b[1], b[2], e[1] - e[2], tau[1])
            )
        else:
            s = (shear, shear, shear, shear, shear, shear, shear, shear, shear)
        axes, mapping = load(tangents, lane, AXES, BATCH), load(tangents, lane, MAPPING, BATCH)
        weighted = scale_columns(mapping, volume * tau[0], volume * tau[1], volume * tau[2])
        store(scale_columns(n, volume, volume, volume), tangents, lane, NORMAL, BATCH)
        store(scale_columns(s, volume, volume, volume), tangents, lane, SHEAR, BATCH)
        store(times(weighted, transpose(axes)), fluxes, lane, 0, BATCH)


@kernel
def write_output(
    points: Floats,
    trial: Floats,
    tangents: Floats,
    parameters: Floats,
    materials: Integers,
    finite: bool,
    output: Floats,
    step: int,
    count: int,
) -> None:
    """Fill the output of the first `count` lanes, whose records lie `step` apart."""
    for lane in range(count):
        tau, ratio = three(points, lane, law.STRESS, BATCH), item(trial, lane, strains.RATIO, BATCH)
        axes, g = load(tangents, lane, AXES, BATCH), load(trial, lane, strains.GRADIENT, BATCH)
        k = 0 if tau[0] >= max(tau[1], tau[2]) else 1 if tau[1] >= tau[2] else 2
        if finite:
            fibres = load(trial, lane, strains.FIBRES, BATCH)
            strain = -math.log(times(transpose(fibres), fibres)[4 * k]) / 2
        else:
            strain = times(transpose(axes), times(g, axes))[4 * k]
        bulk, shear = parameters[materials[lane], law.BULK], parameters[materials[lane], law.SHEAR]
        mean = (tau[0] + tau[1] + tau[2]) / 3
        deviator = (tau[0] - mean, tau[1] - mean, tau[2] - mean)
        energy = mean * mean / (2 * bulk) + dot(deviator, deviator) / (4 * shear)
        store(compose(axes, tau[0] / ratio, tau[1] / ratio, tau[2] / ratio), output, lane * step, STRESS, 1)
        store(g, output, lane * step, GRADIENT, 1)
        put_three((energy, tau[k] / ratio, strain), output, lane * step, ENERGY, 1)


@kernel
def commit_history(points: Floats, trial: Floats, tangents: Floats, finite: bool, history: Floats) -> None:
    """Add the law's inelastic strain to the history, and keep det F."""
    for lane in range(BATCH):
        put(item(trial, lane, strains.RATIO, BATCH), history, lane, VOLUME_RATIO, BATCH)
        flow = three(points, lane, law.INELASTIC, BATCH)
        if dot(flow, flow) == 0:
            continue
        if finite:
            e = combine(2.0, three(trial, lane, strains.STRAIN, BATCH), -2.0, flow)
            fibres = load(trial, lane, strains.FIBRES, BATCH)
            inelastic = compose(fibres, math.exp(e[0]), math.exp(e[1]), math.exp(e[2]))
        else:
            added = compose(load(tangents, lane, AXES, BATCH), flow[0], flow[1], flow[2])
            inelastic = add(load(history, lane, INELASTIC, BATCH), added)
        store(inelastic, history, lane, INELASTIC, BATCH)
