"""Gao's calibration of the Weibull modulus from tests at two levels of constraint.

Each test is corrected to the J that has its Weibull stress in small-scale yielding, and ξ² is the sum of these J² over
the number that cleaved. m is the root of R(m) = (ξ_high − ξ_low)/ξ_low. Horn, Cicero and Andrés (2020), section 4.3.1.
In small-scale yielding σw^m = C(m)·B·J², so C(m) cancels from R and the specimens' histories alone fix m.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.cleavage.history import M_RANGE, ToughnessSet
from femnotch.cleavage.probability import log_hazards, weibull_scale
from femnotch.cleavage.search import is_open, roots, span_above_zero, trial_values
from femnotch.errors import InputError, warn

# The paper advises about ten tests at each level.
ENOUGH_TESTS = 10
# Below this difference in stress, an error of 1 % in σw moves m by a fifth or more.
LEAST_CONTRAST = 0.05


@dataclass(frozen=True, eq=False)
class Calibration:
    """The result of `calibrate`.

    Attributes:
        roots: each m at which the residual R(m) is zero.
        interval: the confidence interval of m, over which R is inside `band`. An end at the edge of `trials` is open.
        trials: the values of m that were tried.
        residual: R at each trial m.
        band: (2, trials), the bounds within which sampling scatter would keep R if that m were true.
        contrast: the slope of ln(ξ_high²/ξ_low²) in m, which is about the relative difference between the two sets'
            stresses at fracture.
        cleaved: the number of uncensored tests at high and at low constraint.
    """

    roots: list[float]
    interval: tuple[float, float] | None
    trials: Floats
    residual: Floats
    band: Floats
    contrast: float
    cleaved: tuple[int, int]

    @property
    def m(self) -> float | None:
        """The Weibull modulus, or None unless R(m) has exactly one root."""
        return self.roots[0] if len(self.roots) == 1 else None


@checked
def calibrate(
    high: ToughnessSet,
    low: ToughnessSet,
    *,
    by_thickness: bool = True,
    m_range: tuple[float, float] = M_RANGE,
    confidence: float = 0.95,
    samples: int = 2000,
    seed: int = 0,
) -> Calibration:
    """Calibrate the Weibull modulus m by Gao's method. `weibull_scale` then gives σu.

    The interval inverts a parametric bootstrap: at each trial m both sets are drawn again from one Weibull
    distribution, and m is kept if the real R lies among the central `confidence` of the drawn ones.

    Args:
        high, low: the tests at high and at low constraint. Censored tests count; to leave them out, as the paper does,
            pass `tests.without_censored()`.
        by_thickness: correct each set to small-scale yielding at its own thickness, as the paper does. Otherwise both
            go to one thickness, which gives one σu.
        m_range: the lowest and highest m to try.
        confidence: the level of the interval.
        samples, seed: the number of bootstrap samples, and their random seed.

    Here the shallow crack has 80 % of the deep one's stress at the same J, and three times its toughness:

    >>> from femnotch.cleavage import WeibullHistory
    >>> j = np.geomspace(10, 1000, 20)
    >>> deep = WeibullHistory(j, lambda m: 2000 * (j / 100) ** (2 / m))
    >>> shallow = WeibullHistory(j, lambda m: 1600 * (j / 100) ** (2 / m))
    >>> measured = np.linspace(30, 120, 10)
    >>> round(calibrate(ToughnessSet(deep, measured), ToughnessSet(shallow, 3 * measured)).m, 2)
    9.85
    """
    cleaved = int(high.cleaved.sum()), int(low.cleaved.sum())
    trials = trial_values(m_range, confidence)
    found, ratios = find_roots(high, low, by_thickness, trials)

    generator = np.random.default_rng(seed)
    draw_high, draw_low = (_resampler(tests, samples, generator) for tests in (high, low))
    band = np.empty((2, len(trials)))
    for index, m in enumerate(trials):
        upper, lower = (log_hazards(tests, m, 1.0 if by_thickness else None) for tests in (high, low))
        scale = np.logaddexp.reduce(np.append(upper, lower)) - np.log(sum(cleaved))
        drawn = draw_high(np.exp(upper - scale)) - draw_low(np.exp(lower - scale))
        band[:, index] = np.quantile(drawn, [(1 - confidence) / 2, (1 + confidence) / 2])

    slopes = np.gradient(ratios, trials)
    result = Calibration(
        roots=found,
        interval=span_above_zero(trials, np.minimum(ratios - band[0], band[1] - ratios)),
        trials=trials,
        residual=np.expm1(ratios / 2),
        band=np.expm1(band / 2),
        contrast=float(np.interp(found[0], trials, slopes) if len(found) == 1 else np.median(slopes)),
        cleaved=cleaved,
    )
    _warn_if_unreliable(result)
    return result


def find_roots(high: ToughnessSet, low: ToughnessSet, by_thickness: bool, trials: Floats) -> tuple[list[float], Floats]:
    """The roots of R(m), and ln(ξ_high²/ξ_low²) at the trials."""
    if not (high.cleaved.any() and low.cleaved.any()):
        raise InputError("each of the two sets needs at least one test that ended in cleavage.")

    def log_ratio(m: float) -> float:
        upper, lower = (weibull_scale([tests], m, 1.0 if by_thickness else None) for tests in (high, low))
        return float(m * np.log(upper / lower))

    ratios = np.array([log_ratio(m) for m in trials])
    # Two equal sets differ by round-off alone, which is no root.
    found = roots(log_ratio, trials, ratios) if np.ptp(ratios) > 1e-6 else []
    return found, ratios


def _resampler(tests: ToughnessSet, samples: int, generator: np.random.Generator) -> Callable[[Floats], Floats]:
    """A function from the tests' (σw/σu)^m to ln ξ² of each drawn set, in units of the true ξ².

    Under the Weibull law (σw/σu)^m at cleavage is a unit exponential. A censored test keeps its censoring point. One
    that cleaved draws a later one, or none, from the Kaplan-Meier estimate of where tests are censored.
    """
    count = len(tests.j)
    order = np.lexsort((~tests.cleaved, tests.j))
    cleaved = tests.cleaved[order]
    survival = np.cumprod(1 - ~cleaved / np.arange(count, 0, -1))
    later = np.searchsorted(-survival, -survival * generator.random((samples, count)), side="right")
    censored_at = np.append(order, count)[np.where(cleaved, later, np.arange(count))]
    cleaves_at = generator.exponential(size=(samples, count))

    def draw(hazards: Floats) -> Floats:
        limits = np.append(hazards, np.inf)[censored_at]
        # A drawn set with no cleavage counts as half of one, which keeps ξ finite and at the far end.
        return np.log(np.minimum(cleaves_at, limits).sum(axis=1) / np.maximum((cleaves_at < limits).sum(axis=1), 0.5))

    return draw


def _warn_if_unreliable(result: Calibration) -> None:
    searched = f"from {result.trials[0]:g} to {result.trials[-1]:g}"
    if not result.roots:
        warn(f"R(m) has no root for m {searched}, so the calibration gives no m.")
    elif result.m is None:
        listed = ", ".join(f"{root:.3g}" for root in result.roots)
        warn(f"R(m) has several roots ({listed}), so the calibration gives no m.")
    elif is_open(result.interval, result.trials):
        warn(f"The interval for m is open: it reaches the edge of the range searched, {searched}.")
    if min(result.cleaved) < ENOUGH_TESTS:
        warn(
            f"The calibration rests on too few tests: {result.cleaved[0]} cleaved at high constraint and "
            f"{result.cleaved[1]} at low constraint, where about {ENOUGH_TESTS} of each are advised."
        )
    if abs(result.contrast) < LEAST_CONTRAST:
        warn(
            f"The two geometries have nearly the same constraint: their stresses at fracture differ by about "
            f"{100 * abs(result.contrast):.1f} %, so m is poorly determined. Calibrate on two that differ more."
        )
    elif result.contrast < 0:
        warn("The high-constraint set has the lower stresses at fracture. Check whether the two are swapped.")
