"""γ and l of the notch locus for any m and n from 5 to 20. `studies/locus_table.toml` makes the table again.

It is for a notch in plane-strain small-scale yielding with no T-stress, in a material with E/σ0 = 400 and ν = 0.3
that is linear up to σ0 and then follows ε/ε0 = (σ/σ0)^n.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.cleavage.locus import NotchLocus, locus_factor
from femnotch.errors import InputError, warn
from femnotch.materials import Material

TABLE_YIELD_STRAIN = 1 / 400
# The range of σN/σ0 that a locus from boundary-layer models is fitted over.
STRESS_RANGE = (4.0, 40.0)


@cache
def _table() -> tuple[Floats, Floats, Floats]:
    """The values of m, those of n, and (m, n, 3) of ln γ, l and the fit's deviation."""
    m, n, gamma, exponent, deviation = np.loadtxt(Path(__file__).with_suffix(".csv"), delimiter=",", skiprows=1).T
    values = np.column_stack([np.log(gamma), exponent, deviation])[np.lexsort((n, m))]
    return np.unique(m), np.unique(n), values.reshape(np.unique(m).size, -1, 3)


@checked
def look_up_locus(m: float, n: float) -> NotchLocus:
    """The notch locus from the table, with ln γ and l interpolated linearly in m and in 1/n.

    Args:
        m: the Weibull modulus, from 5 to 20.
        n: the hardening exponent of ε ∝ σ^n, from 5 to 20.

    >>> look_up_locus(m=10, n=10).stress_range
    (4.0, 40.0)
    """
    moduli, exponents, values = _table()
    if not (moduli[0] <= m <= moduli[-1] and exponents[0] <= round(n, 1) <= exponents[-1]):
        raise InputError(
            f"m = {m:.3g}, n = {n:.3g} is outside the look-up table, which has m from {moduli[0]:g} to {moduli[-1]:g} "
            f"and n from {exponents[0]:g} to {exponents[-1]:g}. Compute the locus from a boundary-layer model."
        )
    along_m = [np.interp(m, moduli, unit) for unit in np.eye(len(moduli))]
    along_n = [np.interp(-1 / n, -1 / exponents, unit) for unit in np.eye(len(exponents))]
    log_gamma, exponent, deviation = np.einsum("i,j,ijk->k", along_m, along_n, values).tolist()
    return NotchLocus(float(np.exp(log_gamma)), exponent, STRESS_RANGE, deviation)


@checked
def match_locus(stress_ratio: Floats, toughness_ratio: Floats, n: float) -> tuple[float, NotchLocus]:
    """The Weibull modulus m whose tabulated locus fits tests best, and that locus with its deviation from them.

    Args:
        stress_ratio: σN/σ0 at fracture, for each test.
        toughness_ratio: K_mat^ρ / K_mat, for each test.
        n: the hardening exponent of ε ∝ σ^n, from 5 to 20.

    >>> m, locus = match_locus([5, 10], look_up_locus(m=12, n=10).factor([5, 10]), n=10)
    >>> round(m, 1)
    12.0
    """
    moduli = _table()[0]
    trials = np.linspace(moduli[0], moduli[-1], 301)
    loci = [look_up_locus(m, n) for m in trials]
    ratios = np.array([locus_factor(stress_ratio, each.gamma, each.exponent) for each in loci]) / toughness_ratio
    best = int(np.square(np.log(ratios)).sum(axis=1).argmin())
    if best in (0, len(trials) - 1):
        warn(f"The tests lie beyond the look-up table's notch loci; the nearest is at its edge, m = {trials[best]:g}.")
    return float(trials[best]), replace(loci[best], deviation=float(np.abs(ratios[best] - 1).max()))


def hardening_exponent(material: Material) -> float:
    """n of ε ∝ σ^n: the Ramberg-Osgood law's own, or the flow curve's over the last decade of strain up to 1."""
    if material.ramberg_osgood:
        return material.ramberg_osgood.n
    if material.flow_curve is None:
        raise InputError("the hardening exponent needs a flow curve or a Ramberg-Osgood law.")
    plastic = min(material.flow_curve.plastic_strain[-1], 1) * np.geomspace(0.1, 1, 20)
    stress = np.asarray(material.flow_curve.stress(plastic))
    if stress[-1] <= stress[0]:
        return np.inf
    return float(1 / np.polyfit(np.log(plastic + stress / material.youngs_modulus), np.log(stress), 1)[0])
