"""The plastic part of a tensile test: its yield points, and its true flow curve up to and past necking."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import warn
from femnotch.materials.flow_curve import PROOF_STRAIN, FlowCurve
from femnotch.materials.tensile_removal import LONGEST_PLATEAU

LAST_STRAIN = 3.0
_FIRST_YIELD = 1e-4


def yield_points(plastic: Floats, stress: Floats) -> tuple[float, float, float] | None:
    """Upper and lower yield stress, and the plastic strain of the lower, where the load drops by 0.5 % at yield.

    The lower leaves out the first tenth of the plateau, with its initial transient, and dips of a single row.
    """
    if plastic[-1] < 1.5 * PROOF_STRAIN:
        return None
    strain = np.linspace(max(plastic[0], 0), min(plastic[-1], LONGEST_PLATEAU), 500)
    smooth = _running_median(np.interp(strain, plastic, stress), 5)
    noise = np.median(np.abs(np.diff(stress, 2))) if len(stress) > 50 else 0
    before = np.maximum.accumulate(stress)[np.searchsorted(plastic, strain, "right").clip(1) - 1]
    drops = (before - smooth > np.maximum(0.005 * before, 3 * noise)) & (strain < 0.01)
    if not drops.any():
        return None
    first = int(drops.argmax())
    upper = before[first]
    below = np.flatnonzero(smooth < upper)
    rows = np.arange(first + (below[-1] - first) // 10, below[-1] + 1)
    lowest = rows[smooth[rows].argmin()]
    # A load that only falls is necking, and one that soon passes its peak was a slip in the grips.
    if stress[plastic >= strain[lowest]].max(initial=0) < 1.005 * smooth[lowest] or strain[below[-1]] < PROOF_STRAIN:
        return None
    return float(upper), float(smooth[lowest]), float(strain[lowest])


def _running_median(values: Floats, width: int) -> Floats:
    return np.median(np.lib.stride_tricks.sliding_window_view(np.pad(values, width // 2, "edge"), width), axis=1)


def measured_rows(plastic: Floats, stress: Floats, end: float) -> tuple[Floats, Floats]:
    """Engineering plastic strain and stress at some tens of points up to `end`, each the median of those around it."""
    rows = np.concatenate([[_FIRST_YIELD, 3e-4, 6e-4, 0.001, PROOF_STRAIN], np.geomspace(0.003, 3, 52)])
    rows = np.append(rows[rows < 0.97 * end], end)
    around = rows[:, None] * np.linspace(0.96, 1.04, 9)
    return rows, np.median(np.interp(around, plastic, stress), axis=1)


def true_flow_curve(
    plastic: Floats, stress: Floats, modulus: float | None, strength: float, necks: bool
) -> tuple[FlowCurve, float]:
    """The curve, and the strain at which its measured part ends: σ = s·(1 + e) and εp = ln(1 + e) − σ/E.

    Beyond, σ = σ1·(εp/ε1)^n. At necking n = ε1, which is Considère's condition and keeps the slope. If the strain
    was measured only part of the way, n is what makes the law's largest engineering stress the tensile strength.
    """
    compliance = 1 / modulus if modulus else 0
    total = plastic + stress * compliance
    true_stress = stress * (1 + total)
    strain = np.log1p(total) - true_stress * compliance
    # Taking the least of what follows levels an upper yield point.
    true_stress = np.minimum.accumulate(true_stress[::-1])[::-1]
    keep = strain > np.maximum.accumulate(np.append(0, strain))[:-1]
    keep[0], strain[0] = True, 0
    strain, true_stress = strain[keep], true_stress[keep]
    end = exponent = max(strain[-1], _FIRST_YIELD)
    if not necks:
        tried = np.linspace(end, 1 + end, 1000)
        strengths = true_stress[-1] * (tried / end) ** tried * np.exp(-tried)
        exponent = float(np.interp(strength, strengths, tried))
        warn(
            f"The flow curve is measured to a plastic strain of {end:.2g} only; beyond, it is extrapolated to match "
            "the tensile strength."
        )
    beyond = np.geomspace(end, max(LAST_STRAIN, 2 * end), 25)[1:]
    extended = true_stress[-1] * (beyond / end) ** exponent
    return FlowCurve(np.append(strain, beyond), np.append(true_stress, extended)), float(end)
