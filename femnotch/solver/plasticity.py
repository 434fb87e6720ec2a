"""J2 plasticity at one point, in principal axes.

At finite strain F = Fe·Fp, the Kirchhoff stress τ is linear in the logarithmic elastic strain (Hencky), and the flow is
integrated by the exponential map, so the return is the small-strain one. The flow curve is true stress: the surface is
τ_eq = J·σ(εp), with J = det F taken from the last converged step, which keeps the tangent symmetric.
"""

import math
from collections.abc import Sequence

import numpy as np

from femnotch.arrays import Floats
from femnotch.materials import Material
from femnotch.solver.jit.compiled import inline, kernel
from femnotch.solver.jit.tensors import Tensor, Vector

# Columns of a point's history: the plastic strain tensor (Cp⁻¹ at finite strain), the equivalent plastic strain, J.
PLASTIC, EQUIVALENT, VOLUME_RATIO, HISTORY_SIZE = 0, 9, 10, 11


def material_tables(materials: Sequence[Material]) -> Floats:
    """For each material, rows of (plastic strain, stress, slope) after a first row of (bulk, shear, 0)."""
    curves = [material.flow_curve for material in materials]
    tables = np.zeros((len(materials), max(curve.true_stress.size if curve else 1 for curve in curves) + 2, 3))
    tables[:, 1:, :2] = 1e100
    for table, material, curve in zip(tables, materials, curves, strict=True):
        modulus, ratio = material.youngs_modulus, material.poisson_ratio
        table[0, :2] = modulus / (3 - 6 * ratio), modulus / (2 + 2 * ratio)
        table[1, 0] = 0
        if curve:
            slopes = np.append(np.diff(curve.true_stress) / np.diff(curve.plastic_strain), 0)
            table[1 : slopes.size + 1] = np.column_stack([curve.plastic_strain, curve.true_stress, slopes])
    return tables


@inline
def plastic_flow(trial: float, shear: float, equivalent: float, tables: Floats, material: int) -> tuple[float, float]:
    """Solve trial − 3·μ·Δ = σ(εp + Δ) exactly on the table. Gives Δ, zero if elastic, and the slope there."""
    if trial <= tables[material, 1, 1]:
        return 0.0, 0.0
    # σ + 3·μ·εp rises along the table, so bisection finds the row.
    goal = trial + 3 * shear * equivalent
    low, high = 1, tables.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        if tables[material, middle, 1] + 3 * shear * tables[material, middle, 0] <= goal:
            low = middle
        else:
            high = middle
    strain, stress, slope = tables[material, low, 0], tables[material, low, 1], tables[material, low, 2]
    return max((trial - stress - slope * (equivalent - strain)) / (3 * shear + slope), 0.0), slope


@inline
def radial_return(
    strain: Vector, equivalent: float, volume_ratio: float, tables: Floats, material: int, damping: float
) -> tuple[Vector, Vector, float, float, Tensor]:
    """From principal trial strains: the stresses, the elastic strains, Δεp, the secant shear modulus and dτ/dε.

    With `damping` above 0, dτ/dε moves that far from the consistent tangent toward the secant.
    """
    bulk, shear = tables[material, 0, 0], tables[material, 0, 1]
    mean = (strain[0] + strain[1] + strain[2]) / 3
    x, y, z = strain[0] - mean, strain[1] - mean, strain[2] - mean
    square = x * x + y * y + z * z
    trial = shear * math.sqrt(6 * square)
    flow, slope = plastic_flow(trial / volume_ratio, shear / volume_ratio, equivalent, tables, material)
    kept, lost = 1.0, 0.0
    if flow > 0:
        kept = 1 - 3 * shear * flow / trial
        lost = 2 * shear * (1 - damping) * (kept - slope * volume_ratio / (3 * shear + slope * volume_ratio)) / square
    two, pressure = 2 * shear * kept, 3 * bulk * mean
    lame = bulk - two / 3
    xy, xz, yz = lame - lost * x * y, lame - lost * x * z, lame - lost * y * z
    moduli = (lame + two - lost * x * x, xy, xz, xy, lame + two - lost * y * y, yz, xz, yz, lame + two - lost * z * z)
    stress = (pressure + two * x, pressure + two * y, pressure + two * z)
    return stress, (mean + kept * x, mean + kept * y, mean + kept * z), flow, two / 2, moduli


@kernel
def thickness_strain(
    x: float, y: float, equivalent: float, volume_ratio: float, tables: Floats, material: int
) -> float:
    """The trial strain along z that leaves no stress along z, by Newton's method from the elastic answer."""
    bulk, shear = tables[material, 0, 0], tables[material, 0, 1]
    stiffest = bulk + 4 * shear / 3
    z = -(x + y) * (bulk - 2 * shear / 3) / stiffest
    for _ in range(100):
        stress, _, _, _, moduli = radial_return((x, y, z), equivalent, volume_ratio, tables, material, 0.0)
        if abs(stress[2]) <= 1e-14 * stiffest * (abs(x) + abs(y)):
            break
        # A slope of over half the stiffest cannot overshoot by more than it started with.
        z -= stress[2] / max(moduli[8], 0.55 * stiffest)
    return z


@inline
def without_thickness(n: Tensor) -> Tensor:
    """The moduli with the stress along z held at zero."""
    xx, xy, yy = n[0] - n[2] * n[2] / n[8], n[1] - n[2] * n[5] / n[8], n[4] - n[5] * n[5] / n[8]
    return xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, 0.0


@inline
def shear_moduli(shear: float, a: float, b: float, strain_gap: float, stress_a: float) -> Vector:
    """How the flux's ab and ba parts answer the velocity gradient's: the (ab, ab), (ab, ba) and (ba, ba) moduli.

    `a` and `b` are eigenvalues of the trial left Cauchy-Green tensor; the factor is (τa − τb)/(a − b) or its limit.
    """
    factor = 2 * shear * (strain_gap / (a - b) if abs(strain_gap) > 1e-5 else 1 / (a + b))
    return factor * b, factor * a - stress_a, factor * a
