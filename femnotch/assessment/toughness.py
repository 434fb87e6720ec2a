"""Toughness against notch radius, constraint and mode. Equation numbers are those of Pluvinage."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.assessment.fitting import columns, minimise
from femnotch.errors import InputError, warn
from femnotch.specimens.checks import check_range, require_choice


@checked
def effective_k(opening: Values, sliding: Values = 0.0, tearing: Values = 0.0, poisson_ratio: Values = 0.3) -> Values:
    """√(KI² + KII² + KIII²/(1 − ν)): the mode I K that releases the same energy in plane strain.

    Args:
        opening, sliding, tearing: KI, KII and KIII, in MPa√m.
        poisson_ratio: ν.

    >>> float(effective_k(30, sliding=40))
    50.0
    """
    return np.sqrt(np.square(opening) + np.square(sliding) + np.square(tearing) / (1 - poisson_ratio))


@checked
@dataclass(frozen=True)
class RadiusFit:
    """Toughness that is level up to a critical radius, and then rises; see `fit_toughness_to_radius`.

    Attributes:
        quantity: "k" for toughness in MPa√m, "j" for kJ/m².
        continuous: whether the rise starts from the level, with no jump.
        crack_toughness: the level.
        sensitivity: λ or β, with ρ in mm.
        critical_radius: ρc, in mm.
        radius_range: the tested radii on either side of ρc, in mm.
        largest_radius: of the tests, in mm.
    """

    quantity: Literal["k", "j"]
    continuous: bool
    crack_toughness: float
    sensitivity: float
    critical_radius: float
    radius_range: tuple[float, float]
    largest_radius: float

    def toughness(self, notch_radius: Values) -> Values:
        """The toughness at a `notch_radius` in mm. It warns beyond the tests."""
        check_range("notch_radius", notch_radius, 0, self.largest_radius, "the tests")
        rise = _rise(notch_radius, self.critical_radius, self.quantity, self.continuous)
        return self.crack_toughness + self.sensitivity * rise


@checked
def fit_toughness_to_radius(
    notch_radius: Floats, measured: Floats, quantity: Literal["k", "j"] = "k", continuous: bool = False
) -> RadiusFit:
    """Fit K = KIc + λ√ρ (eq. 8) or J = JIc + βρ (eq. 9) from ρc on, and KIc or JIc below it, by least squares.

    As printed, the law jumps at ρc, which tests can then place only between two of their radii. The larger is taken,
    which gives no credit that no test has shown.

    Args:
        notch_radius: ρ of each test, in mm.
        measured: its toughness, in MPa√m or kJ/m².
        quantity: "k" or "j", for which of the two.
        continuous: start the rise from the level instead: λ(√ρ − √ρc) or β(ρ − ρc).

    >>> fit = fit_toughness_to_radius([0, 0.25, 1, 4], [50, 50, 70, 90])
    >>> round(fit.crack_toughness, 3), round(fit.sensitivity, 3), fit.critical_radius
    (50.0, 20.0, 1.0)
    """
    require_choice("quantity", quantity, ("k", "j"))
    radius, measured = columns(notch_radius=notch_radius, measured=measured)
    radii = np.unique(radius)
    if len(radii) < 3 or radii[0] < 0 or measured.min() <= 0:
        raise InputError("the fit needs toughnesses above zero at three or more notch radii of zero or more.")

    def misfit(critical: Floats) -> Floats:
        """The sum of squares at each critical radius, less a constant."""
        rise = np.asarray(_rise(radius, critical[:, None], quantity, continuous))
        rise = rise - rise.mean(axis=1, keepdims=True)
        return -np.square(rise @ measured) / np.square(rise).sum(axis=1)

    # For the continuous law, two radii must lie on the rising part to fix its slope and its start.
    critical = minimise(misfit, radii[0], radii[-2]) if continuous else float(radii[1 + misfit(radii[1:]).argmin()])
    sensitivity, level = np.polyfit(_rise(radius, critical, quantity, continuous), measured, 1)
    if sensitivity <= 0:
        warn("Toughness does not rise with the notch radius in these tests, so the critical radius means nothing.")
    above = int(np.searchsorted(radii, critical, side="right" if continuous else "left"))
    between = (float(radii[above - 1]), float(radii[above]))
    return RadiusFit(quantity, continuous, float(level), float(sensitivity), critical, between, float(radii[-1]))


def _rise(radius: Values, critical: Values, quantity: str, continuous: bool) -> Values:
    power = 0.5 if quantity == "k" else 1.0
    start = np.power(critical, power) if continuous else 0.0
    return np.where(np.greater_equal(radius, critical), np.power(radius, power) - start, 0)


@checked
@dataclass(frozen=True)
class ConstraintFit:
    """Toughness against T-stress: K = a·T + K0 (eq. 10).

    Attributes:
        slope: a, in √m.
        reference_toughness: K0, in MPa√m.
        t_range: the lowest and highest T of the tests, in MPa.

    >>> round(ConstraintFit(-0.069, 77.3).toughness(-335), 1)
    100.4
    """

    slope: float
    reference_toughness: float
    t_range: tuple[float, float] = (-np.inf, np.inf)

    def toughness(self, t_stress: Values) -> Values:
        """The toughness in MPa√m at a `t_stress` in MPa. It warns beyond the tests."""
        if np.any(np.less(t_stress, self.t_range[0]) | np.greater(t_stress, self.t_range[1])):
            warn(f"The T-stress lies outside the {self.t_range[0]:g} to {self.t_range[1]:g} MPa of the tests.")
        return self.reference_toughness + self.slope * t_stress

    def alpha(self, yield_stress: Values) -> Values:
        """α of eq. 15 and 17, −a·σy/K0, for a `yield_stress` in MPa."""
        return -self.slope * yield_stress / self.reference_toughness


@checked
def fit_toughness_to_t(t_stress: Floats, measured: Floats) -> ConstraintFit:
    """Fit K = a·T + K0 (eq. 10) by least squares.

    Args:
        t_stress: T at the failure of each test, in MPa.
        measured: its toughness, in MPa√m.

    >>> round(fit_toughness_to_t([-300, 0], [98, 77.3]).slope, 3)
    -0.069
    """
    t_stress, measured = columns(t_stress=t_stress, measured=measured)
    if np.unique(t_stress).size < 2 or measured.min() <= 0:
        raise InputError("the fit needs toughnesses above zero at two or more T-stresses.")
    slope, reference = np.polyfit(t_stress, measured, 1)
    return ConstraintFit(float(slope), float(reference), (float(t_stress.min()), float(t_stress.max())))
