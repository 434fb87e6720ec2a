"""T0 by maximum likelihood, and from the lower tail. K is that of the reference thickness in MPa√m, T in °C."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Booleans, Floats
from femnotch.errors import InputError

K_MIN = 20.0
RATE = 0.019
# With fewer results than this, the lowest single one counts too.
SMALL_SET = 10


def most_likely_t0(temperature: Floats, k: Floats, cleaved: Booleans) -> float:
    """The root of Σ δ·e/(11 + 77·e) − Σ (K − 20)⁴·e/(11 + 77·e)⁵, where e = exp[0.019·(T − T0)]."""
    from scipy.optimize import brentq

    def score(t0: float) -> float:
        growth = np.exp(RATE * (temperature - t0))
        scale = 11 + 77 * growth
        return float(np.sum(growth / scale * (cleaved - ((k - K_MIN) / scale) ** 4)))

    if np.ptp(temperature) == 0:
        median = K_MIN + (np.log(2) * np.sum((k - K_MIN) ** 4) / cleaved.sum()) ** 0.25
        if median > 30:
            return float(temperature[0] - np.log((median - 30) / 70) / RATE)
    elif score(coldest := temperature.min() - 400) > 0 > score(warmest := temperature.max() + 400):
        return float(brentq(score, coldest, warmest))
    raise InputError("no T0 fits these results. They lie on the lower shelf, near 30 MPa√m, or K is not in MPa√m.")


def median_toughness(temperature: Floats, t0: float) -> Floats:
    """KJc(med) = 30 + 70·exp[0.019·(T − T0)], in MPa√m."""
    return 30 + 70 * np.exp(RATE * (temperature - t0))


@dataclass(frozen=True)
class Screening:
    """The result of screening a data set for inhomogeneity. All are in °C.

    Attributes:
        shift: how far the lower tail's T0 lies above that of all results.
        allowed: the largest shift that sampling scatter explains.
        t0: the conservative T0, to design with if the set is not homogeneous.
    """

    shift: float
    allowed: float
    t0: float

    @property
    def homogeneous(self) -> bool:
        return self.shift <= self.allowed


def screen(temperature: Floats, k: Floats, cleaved: Booleans, t0: float, beta: float) -> Screening:
    """SINTAP's lower-tail analysis, with a test of whether stage 2 differs from stage 1 by more than chance.

    1. `t0` is that of all results.
    2. Each result above the median curve is censored on it, and T0 is found again, until it rises by under 0.5 °C.
       The set is not homogeneous if T0 has risen by over 1.44·β/√r, with r the number of results that cleaved.
    3. Of N < 10 results, each that cleaved gives T − ln{[(K − 20)·N^¼ − 11]/77}/0.019. The highest is taken if it
       lies over 8 °C above the T0 of stage 2.

    The stages are those of Pisarski and Wallin (2000) and BS 7910 Annex L, as mechcalc.net outlines them. No source
    that was read gives the constants, so docs/master-curve.md has the error rates that they give on seeded sets.
    """
    tail = t0
    for _ in range(100):
        median = median_toughness(temperature, tail)
        below = cleaved & (k <= median)
        if not below.any():
            break
        try:
            rise = most_likely_t0(temperature, np.minimum(k, median), below) - tail
        except InputError:
            # The lower tail lies on the lower shelf, so the last T0 stands.
            break
        tail += max(rise, 0)
        if rise < 0.5:
            break
    lowest = tail
    if k.size < SMALL_SET:
        growth = ((k - K_MIN) * k.size**0.25 - 11) / 77
        counted = cleaved & (growth > 0)
        lowest = np.max(temperature[counted] - np.log(growth[counted]) / RATE, initial=tail)
    return Screening(
        tail - t0, float(1.44 * beta / np.sqrt(cleaved.sum())), float(lowest if lowest > tail + 8 else tail)
    )
