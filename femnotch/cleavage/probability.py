"""The probability of cleavage at a Weibull stress, and the ranks that tests are plotted at."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Booleans, Floats, Values
from femnotch.cleavage.history import ToughnessSet, WeibullHistory
from femnotch.errors import InputError


@checked
@dataclass(frozen=True)
class WeibullLaw:
    """The Weibull distribution of σw at cleavage: P = 1 − exp[−((σw − σw,min) / (σu − σw,min))^m].

    Horn, Cicero and Andrés (2020), eq. 3 and 12.

    Args:
        m: the Weibull modulus.
        sigma_u: the scale parameter σu in MPa, at which P is 63.2 %.
        sigma_min: the threshold σw,min in MPa. Zero gives Beremin's two-parameter form.

    >>> round(float(WeibullLaw(m=10, sigma_u=2000, sigma_min=1000).probability(2000)), 3)
    0.632
    """

    m: float
    sigma_u: float
    sigma_min: float = 0.0

    def __post_init__(self) -> None:
        if not (self.m > 0 and 0 <= self.sigma_min < self.sigma_u):
            raise InputError(
                f"a Weibull law needs m above zero and σw,min below σu, but m is {self.m:g}, σw,min "
                f"{self.sigma_min:.4g} MPa and σu {self.sigma_u:.4g} MPa. A lower Kmin lowers σw,min."
            )

    def probability(self, weibull_stress: Values) -> Floats:
        """The cumulative failure probability at `weibull_stress`, in MPa."""
        excess = np.maximum(np.asarray(weibull_stress) - self.sigma_min, 0)
        return -np.expm1(-((excess / (self.sigma_u - self.sigma_min)) ** self.m))

    def stress(self, probability: Values) -> Floats:
        """The σw in MPa at a cumulative failure `probability`, between 0 and 1."""
        return self.sigma_min + (self.sigma_u - self.sigma_min) * hazard(probability) ** (1 / self.m)


def hazard(probability: Values) -> Floats:
    """The cumulative hazard, ln[1 / (1 − P)]."""
    if not np.all(np.greater(probability, 0) & np.less(probability, 1)):
        raise InputError("a probability must lie between 0 and 1: give 0.05 for 5 %.")
    return -np.log1p(-np.asarray(probability, float))


@checked
def weibull_scale(sets: Sequence[ToughnessSet], m: float, thickness: float | None = None) -> float:
    """The maximum-likelihood σu in MPa: σu^m = Σ σw^m over all tests / the number that cleaved.

    Args:
        sets: the tests, one set for each geometry.
        m: the Weibull modulus.
        thickness: in mm. If given, each test's σw^m is first scaled to it from the specimen's own, which gives a σu for
            each thickness.

    >>> history = WeibullHistory(np.array([1.0, 100]), lambda m: np.array([1000.0, 4000]))
    >>> round(weibull_scale([ToughnessSet(history, [10, 10])], m=10))
    2000
    """
    cleaved = sum(int(tests.cleaved.sum()) for tests in sets)
    if not cleaved:
        raise InputError("no test ended in cleavage, so σu cannot be found.")
    logs = np.concatenate([log_hazards(tests, m, thickness) for tests in sets])
    return float(np.exp((np.logaddexp.reduce(logs) - np.log(cleaved)) / m))


def scale_error(cleaved: int, m: float, confidence: float) -> Floats:
    """The factors on σu that bound its interval at a given m: 2·Σ(σw/σu)^m is χ² with 2·`cleaved` d.o.f."""
    from scipy.special import gammaincinv

    return (cleaved / gammaincinv(cleaved, [(1 + confidence) / 2, (1 - confidence) / 2])) ** (1 / m)


def log_hazards(tests: ToughnessSet, m: float, thickness: float | None = None) -> Floats:
    """ln σw^m of each test, in a body of the given thickness or else its own."""
    return m * np.log(tests.stresses(m)) + (np.log(thickness / tests.history.thickness) if thickness else 0)


@checked
def scale_toughness(
    j: Values, source: WeibullHistory, target: WeibullHistory, m: float, by_thickness: bool = False
) -> Floats:
    """Toughness scaling: the J in `target`, in kJ/m², with the failure probability that `j` has in `source`.

    Args:
        j: in kJ/m². The answer is NaN where either history does not reach it.
        source, target: the two bodies' Weibull stresses.
        m: the Weibull modulus.
        by_thickness: match σw^m per unit thickness, for a σu that depends on thickness. By default σw is matched.

    In small-scale yielding, four times the thickness halves J:

    >>> j = np.geomspace(10, 1000, 20)
    >>> thin = WeibullHistory(j, lambda m: 1000 * (25 * j**2) ** (1 / m), thickness=25)
    >>> thick = WeibullHistory(j, lambda m: 1000 * (100 * j**2) ** (1 / m), thickness=100)
    >>> round(float(scale_toughness(100, thin, thick, m=10)))
    50
    """
    size = (target.thickness / source.thickness) ** (1 / m) if by_thickness else 1
    return target.j_at(size * source.stress_at(j, m), m)


def median_ranks(values: Floats, cleaved: Booleans) -> Floats:
    """Each cleaved test's median-rank probability, (i − 0.3)/(n + 0.4), with Johnson's rank i under censoring."""
    ranks, rank, count = np.full(len(values), np.nan), 0.0, len(values)
    for place, test in enumerate(np.lexsort((~cleaved, values))):
        if cleaved[test]:
            rank += (count + 1 - rank) / (count + 1 - place)
            ranks[test] = rank
    return (ranks - 0.3) / (count + 0.4)
