"""Slips in the input that make a part look stronger than it is."""

import numpy as np

from femnotch.arrays import Values
from femnotch.assessment.case import LOAD_UNITS, Case
from femnotch.assessment.critical_distances import inherent_strength
from femnotch.errors import warn

LARGEST_TOUGHNESS = 1000.0  # MPa√m
# A load in kN for N gives a thousand times the true factor.
LARGEST_SAFETY_FACTOR = 200.0


def check_slips(case: Case, toughness: Values, safety_factor: Values) -> None:
    """Warn of likely slips. Of arrays, only one that all values share counts: a sweep or a sample may go far."""
    material = case.material
    if np.min(toughness) > LARGEST_TOUGHNESS:
        warn(f"A toughness of {np.min(toughness):.4g} MPa√m is beyond any material's. Is it in MPa√mm?")
    if np.min(safety_factor) > LARGEST_SAFETY_FACTOR and (name := case.leading_load or next(iter(case.loads), None)):
        warn(
            f"The {name} is under {100 / LARGEST_SAFETY_FACTOR:g} % of the critical one. Check its unit: a bare number "
            f"is in {LOAD_UNITS[name]}."
        )
    corrected = case.notch_correction.endswith("method") and np.any(case.specimen.notch_radius)
    if corrected and material.critical_distance is not None:
        strength = inherent_strength(toughness, material.critical_distance)
        if np.all(strength > material.youngs_modulus / 2):
            warn(
                f"A critical_distance of {np.max(material.critical_distance):g} mm stands for a strength above half "
                "of Young's modulus, which no solid has, and raises the toughness accordingly. Is it in metres?"
            )
    _check_flow_curve(case)


def _check_flow_curve(case: Case) -> None:
    curve, stated = case.material.flow_curve, case.material.tensile_strength
    if curve is None:
        return
    continuous = case.line == "option-1" and not case.material.yield_plateau
    if continuous and curve.stress(0.01) < 1.01 * curve.proof_stress < curve.true_stress[-1]:
        warn("The flow curve has a yield plateau, past which the continuous Option 1 is unsafe. Set yield_plateau.")
    own = curve.tensile_strength
    # A curve that ends before it necks says nothing of the strength.
    necks = curve.true_stress[-1] * np.exp(-curve.plastic_strain[-1]) < 0.99 * own
    if necks and stated is not None and np.min(stated) > 1.1 * own:
        warn(f"tensile_strength sets the cut-off, but is well above the flow curve's {own:.4g} MPa. Check both.")
