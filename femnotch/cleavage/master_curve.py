"""The Master Curve of ferritic steels, after ASTM E1921. K in MPa√m, temperatures in °C, lengths in mm.

The standard was not read. Its equations are as given by Horn, Cicero and Andrés (2020), eq. 6, and by the programs
critflaw and astm_e1921_analysis.
"""

from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Booleans, Floats, Values
from femnotch.cleavage.probability import hazard
from femnotch.cleavage.reference_temperature import K_MIN, RATE, Screening, median_toughness, most_likely_t0, screen
from femnotch.errors import InputError, UnitWarning, warn
from femnotch.units import k_from_j

# E1921 holds within this many °C of T0.
WINDOW = 50.0
# Beyond these, in mm and MPa√m, a table's column gets a warning too.
_THINNEST, _TOUGHEST = 0.1, 1500.0


@checked
@dataclass(frozen=True)
class MasterCurve:
    """KJc = 20 + [ln 1/(1 − P)]^¼·{11 + 77·exp[0.019·(T − T0)]}·(B0/B)^¼, in MPa√m.

    Args:
        t0: the reference temperature T0, in °C.
        reference_thickness: B0, in mm. E1921 has 25.4 (1T) and BS 7910 has 25.

    >>> round(float(MasterCurve(t0=-91.8).toughness(-100, thickness=9)), 2)
    110.93
    """

    t0: float
    reference_thickness: float = 25.4

    def toughness(self, temperature: Values, thickness: Values | None = None, probability: Values = 0.5) -> Floats:
        """KJc in MPa√m. It warns more than 50 °C from T0.

        Args:
            temperature: in °C.
            thickness: the length of the crack front in mm; by default the reference thickness.
            probability: the cumulative failure probability. 0.5 gives KJc(med), and 0.05 the 5 % tolerance bound.
        """
        thickness = self.reference_thickness if thickness is None else thickness
        if not np.all(np.greater(thickness, 0)):
            raise InputError("a thickness must be above zero.")
        if np.max(thickness) < _THINNEST:
            warn(f"thickness is {np.max(thickness):g}, which gives far too high a K. Give it in mm.", UnitWarning)
        offset = np.asarray(temperature) - self.t0
        if not np.all(self.holds_at(temperature)):
            warn(
                f"The Master Curve is used {np.abs(offset).max():.0f} °C from T0 = {self.t0:.1f} °C; "
                f"it holds within {WINDOW:g} °C."
            )
        size = hazard(probability) * self.reference_thickness / thickness
        return K_MIN + size**0.25 * (11 + 77 * np.exp(RATE * offset))

    def holds_at(self, temperature: Values) -> Booleans:
        """Whether `temperature`, in °C, is within 50 °C of T0."""
        return np.asarray(np.abs(np.subtract(temperature, self.t0)) <= WINDOW + 1e-9)


@dataclass(frozen=True, eq=False)
class MasterCurveFit:
    """The result of `fit_master_curve`.

    Attributes:
        curve: the Master Curve, with its T0.
        valid: whether `weight` is 1 or more, as E1921 requires.
        weight: Σ ri·ni, E1921's weighted count of uncensored results.
        standard_deviation: that of T0, √(β²/r + 4²), in °C.
        adjusted: each test's KJc, size-adjusted to the reference thickness, in MPa√m.
        censored: whether each test is censored.
        used: whether each test counted towards T0.
        screening: the homogeneity screening of those that counted.
    """

    curve: MasterCurve
    valid: bool
    weight: float
    standard_deviation: float
    adjusted: Floats
    censored: Booleans
    used: Booleans
    screening: Screening | None = None


@checked
def toughness_limit(ligament: Values, yield_stress: Values, youngs_modulus: Values, poisson_ratio: Values) -> Values:
    """E1921's KJc(limit) in MPa√m: the specimen's measuring capacity, at which J = b0·σys/30.

    Args:
        ligament: the initial ligament b0 = W − a0, in mm.
        yield_stress, youngs_modulus: at the test temperature, in MPa.
        poisson_ratio: ν.

    >>> toughness_limit([5, 25], 500, 210000, 0.3).round(1).tolist()
    [138.7, 310.1]
    """
    return k_from_j(ligament * yield_stress / 30, youngs_modulus, poisson_ratio)


def adjust_size(toughness: Values, thickness: Values, to: Values) -> Floats:
    """E1921's size adjustment of KJc from the gross `thickness` B `to` B': 20 + (KJc − 20)·(B/B')^¼."""
    return np.asarray(K_MIN + (toughness - K_MIN) * (thickness / to) ** 0.25)


@checked
def fit_master_curve(
    temperature: Values,
    toughness: Floats,
    thickness: Values,
    censored: Booleans | bool = False,
    limit: Values = np.inf,
    reference_thickness: float = 25.4,
    torn: Booleans | bool = False,
) -> MasterCurveFit:
    """Find the reference temperature T0 by maximum likelihood, from tests at one temperature or several.

    Tests more than 50 °C from T0 are left out, the farthest temperature first, and T0 is found again.

    Args:
        temperature: of each test, in °C.
        toughness: each KJc as measured, not size-adjusted, in MPa√m.
        thickness: each specimen's gross thickness B, in mm.
        censored: whether each test ended without cleavage.
        limit: each specimen's KJc(limit) in MPa√m, from `toughness_limit`. A result above it is censored there.
        reference_thickness: in mm. 25.4 is 1T.
        torn: whether each test had too much ductile crack growth before cleavage. Such a result is censored, at no
            more than the highest uncensored KJc.

    >>> fit = fit_master_curve(-80, [70, 85, 95, 105, 115, 130], thickness=25.4)
    >>> round(fit.curve.t0), fit.valid
    (-79, True)
    """
    temperature, k, thickness, censored, torn = np.broadcast_arrays(
        temperature, np.atleast_1d(toughness), thickness, np.asarray(censored, bool), np.asarray(torn, bool)
    )
    if not k.size or not np.all(np.isfinite(temperature + k + thickness) & (thickness > 0) & (k > K_MIN)):
        raise InputError(f"each result needs a temperature, a thickness above zero and a K above {K_MIN:g} MPa√m.")
    if not np.all(np.greater(limit, K_MIN)):
        raise InputError(f"each limit must lie above {K_MIN:g} MPa√m. Check the units that it was found with.")
    if not reference_thickness > 0:
        raise InputError("reference_thickness must be above zero.")
    if thickness.max() < _THINNEST or k.max() > _TOUGHEST:
        warn(
            f"The results reach a thickness of {thickness.max():g} and a K of {k.max():g}. Give them in mm and MPa√m.",
            UnitWarning,
        )
    censored = censored | (k > limit) | torn
    if censored.all():
        raise InputError("every result is censored or above its specimen's limit, so T0 cannot be found.")
    k = np.minimum(k, np.minimum(limit, np.where(torn, k[~censored].max(), np.inf)))
    adjusted = adjust_size(k, thickness, reference_thickness)
    used = np.ones(k.shape, bool)
    while True:
        t0 = most_likely_t0(temperature[used], adjusted[used], ~censored[used])
        distance = np.abs(temperature - t0)
        nearer = used & (distance < distance[used].max())
        if distance[used].max() <= WINDOW or censored[nearer].all():
            break
        used = nearer

    counted = temperature[used & ~censored]
    offset = counted - t0
    weight = float(np.select([np.abs(offset) > WINDOW, offset >= -14, offset >= -35], [0, 1 / 6, 1 / 7], 1 / 8).sum())
    median = np.mean(median_toughness(counted, t0))
    beta = 18.0 if median >= 83 else 18.8 if median >= 66 else 20.1
    screening = screen(temperature[used], adjusted[used], ~censored[used], t0, beta)
    deviation = float(np.sqrt(beta**2 / offset.size + 4**2))
    curve = MasterCurve(t0, reference_thickness)
    fit = MasterCurveFit(curve, weight >= 1 - 1e-9, weight, deviation, adjusted, censored, used, screening)
    _warn_if_unreliable(fit)
    return fit


def _warn_if_unreliable(fit: MasterCurveFit) -> None:
    t0 = fit.curve.t0
    if not fit.used.all():
        warn(
            f"T0 leaves out {np.sum(~fit.used)} of {fit.used.size} results, which lay more than {WINDOW:g} °C from it."
        )
    if not fit.valid:
        warn(
            f"T0 = {t0:.1f} °C is not valid: its uncensored results within {WINDOW:g} °C have a weighted count of "
            f"{fit.weight:.2f}, and E1921 asks for 1, which takes six to eight. Test more specimens near T0."
        )
    if (screening := fit.screening) and not screening.homogeneous:
        narrowly = ", but only just" if screening.shift < screening.allowed + 0.5 else ""
        warn(
            f"The results look inhomogeneous{narrowly}: their lower tail lies {screening.shift:.3g} °C above "
            f"T0 = {t0:.1f} °C, where chance explains {screening.allowed:.3g} °C. The toughness from that T0 may be "
            f"too high; design with T0 = {screening.t0:.1f} °C, or split the results by where they came from."
        )
