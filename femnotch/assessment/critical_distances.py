"""The theory of critical distances for U-notches. Lengths in mm, stresses in MPa, K in MPa√m.

Equation numbers are those of Cicero and others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.assessment.fitting import columns, minimise, student_t
from femnotch.errors import InputError, warn
from femnotch.specimens.checks import require_choice
from femnotch.units import ROOT_MM_PER_ROOT_M

Method = Literal["line-method", "point-method"]


@checked
def creager_paris(stress_intensity: Values, notch_radius: Values, distance: Values) -> Values:
    """The elastic opening stress ahead of a slender notch, in MPa: 2K(r + ρ)/(√π·(2r + ρ)^1.5) (eq. 17).

    Args:
        stress_intensity: K of a crack of the same depth, in MPa√m.
        notch_radius: ρ, in mm.
        distance: r, from the root along the ligament, in mm.

    >>> round(float(creager_paris(50, notch_radius=1, distance=0)))
    1784
    """
    k = stress_intensity * ROOT_MM_PER_ROOT_M
    return 2 * k * (distance + notch_radius) / (np.sqrt(np.pi) * (2 * distance + notch_radius) ** 1.5)


@checked
def apparent_toughness(
    toughness: Values, notch_radius: Values, critical_distance: Values, method: Method = "line-method"
) -> Values:
    """The toughness that a notch seems to have, in MPa√m.

    Line method: Kmat·√(1 + ρ/4L) (eq. 19). Point method: Kmat·(1 + ρ/L)^1.5/(1 + 2ρ/L) (eq. 18), whose factor is
    below 1 for ρ/L < 1.618.

    Args:
        toughness: Kmat of a crack, in MPa√m.
        notch_radius: ρ, in mm.
        critical_distance: L, in mm.
        method: "line-method" or "point-method".

    >>> round(float(apparent_toughness(50, notch_radius=1.2, critical_distance=0.1)), 6)
    100.0
    """
    require_choice("method", method, get_args(Method))
    if not np.all(np.greater_equal(notch_radius, 0) & np.greater(critical_distance, 0)):
        raise InputError("notch_radius must be zero or more, and critical_distance above zero.")
    ratio = np.divide(notch_radius, critical_distance)
    return toughness * (np.sqrt(1 + ratio / 4) if method == "line-method" else (1 + ratio) ** 1.5 / (1 + 2 * ratio))


@checked
def critical_distance(toughness: Values, inherent_strength: Values) -> Values:
    """The critical distance in mm: L = (Kmat/σ0)²/π (eq. 14).

    Args:
        toughness: Kmat, in MPa√m.
        inherent_strength: σ0, in MPa. It is the tensile strength only in a material that is elastic up to fracture.

    >>> round(float(critical_distance(50, inherent_strength=2000)), 3)
    0.199
    """
    return (toughness * ROOT_MM_PER_ROOT_M / inherent_strength) ** 2 / np.pi


@checked
def inherent_strength(toughness: Values, critical_distance: Values) -> Values:
    """The inherent strength in MPa: σ0 = Kmat/√(πL) (eq. 14).

    Args:
        toughness: Kmat, in MPa√m.
        critical_distance: L, in mm.
    """
    return toughness * ROOT_MM_PER_ROOT_M / np.sqrt(np.pi * critical_distance)


@checked
def plane_stress_onset(yield_stress: Values, thickness: Values) -> Values:
    """The K in MPa√m above which a section is in plane stress: σy·√(πB) (eq. 23).

    Args:
        yield_stress: σy, in MPa.
        thickness: B, in mm.

    >>> round(float(plane_stress_onset(215, thickness=4.9)), 1)
    26.7
    """
    return yield_stress * np.sqrt(np.pi * thickness) / ROOT_MM_PER_ROOT_M


@dataclass(frozen=True)
class DistanceFit:
    """A critical distance that was fitted to notched tests.

    Attributes:
        method: the method that it holds for.
        toughness: Kmat, in MPa√m.
        critical_distance: L, in mm.
        interval: holds L with 95 % confidence; None where there are too few tests to tell their scatter.
        residual: the root mean square misfit, in MPa√m.
    """

    method: Method
    toughness: float
    critical_distance: float
    interval: tuple[float, float] | None
    residual: float


@checked
def fit_critical_distance(
    notch_radius: Floats, measured: Floats, method: Method = "line-method", toughness: float | None = None
) -> DistanceFit:
    """Fit the critical distance L to notched tests, by least squares on apparent toughness.

    The interval is Student's, linearised in ln L, and includes the error of a Kmat that comes from the tests.

    Args:
        notch_radius: ρ of each test, in mm; zero for a crack.
        measured: its apparent toughness, in MPa√m.
        method: "line-method" or "point-method".
        toughness: Kmat, in MPa√m. By default the mean of the cracked tests; with none, it is fitted too.

    >>> fit = fit_critical_distance([0, 0, 1.2, 1.2], [49, 51, 98, 102])
    >>> fit.toughness, round(fit.critical_distance, 4)
    (50.0, 0.1)
    """
    radius, measured = columns(notch_radius=notch_radius, measured=measured)
    if np.any(radius < 0) or np.any(measured <= 0):
        raise InputError("each test needs a notch radius of zero or more and a toughness above zero.")
    cracked = radius == 0
    if cracked.all() or (toughness is None and np.ptp(radius) == 0):
        raise InputError("L needs tests at two or more notch radii, of which one may be zero. Add another radius.")
    known = toughness or (float(measured[cracked].mean()) if cracked.any() else None)

    def predicted(log_distance: Floats) -> Floats:
        factor = np.asarray(apparent_toughness(1.0, radius, np.exp(log_distance)[..., None], method))
        return factor * (known or (factor @ measured / np.square(factor).sum(axis=-1))[..., None])

    low, high = np.log(radius.max()) + np.array([-12.0, 5.0])
    best = minimise(lambda trial: np.square(predicted(trial) - measured).sum(axis=-1), low, high)
    distance, fitted = float(np.exp(best)), predicted(np.array(best))
    factor = np.asarray(apparent_toughness(1.0, radius, distance, method))
    if not low + 0.1 < best < high - 0.1 or factor.max() < 1.001:
        raise InputError(
            "these tests fix no critical distance. If toughness does not rise with radius, assess a crack; "
            "otherwise add cracked tests."
        )
    crack = float(fitted[0] / factor[0])
    slope = (np.asarray(apparent_toughness(crack, radius, distance * (1 + 1e-6), method)) - fitted) / 1e-6
    # The sensitivity of ln L to each test.
    if known is None:
        influence = np.linalg.pinv(np.column_stack([slope, factor]))[0]
    else:
        through_crack = 0 if toughness else slope @ factor * cracked / cracked.sum()
        influence = (slope - through_crack) / (slope @ slope)
    squares, freedom = float(np.square(fitted - measured).sum()), len(radius) - (1 if toughness else 2)
    interval = None
    if freedom > 0:
        spread = np.exp(min(student_t(freedom) * np.sqrt(squares / freedom) * np.linalg.norm(influence), 30))
        interval = (float(distance / spread), float(distance * spread))
    else:
        warn("There are no more notched tests than unknowns, so nothing shows how certain L is. Add tests.")
    return DistanceFit(method, crack, distance, interval, float(np.sqrt(squares / len(radius))))


@dataclass(frozen=True, eq=False)
class DefaultStrength:
    """σ0/σu of each measured material of a class. The lowest is the safe default: it gives the longest L."""

    ratios: Floats

    @property
    def ratio(self) -> float:
        """The safe default, σ0/σu."""
        return float(self.ratios.min())

    @property
    def risk(self) -> float:
        """The chance that one more material drawn from the same class lies below all of these: 1/(n + 1)."""
        return 1 / (len(self.ratios) + 1)


@checked
def default_strengths(
    classes: Sequence[str], toughness: Floats, distance: Floats, tensile_strength: Floats
) -> dict[str, DefaultStrength]:
    """A safe σ0/σu for each class of materials, from measured L (the method of Fuentes, Cicero and Procopio, 2017).

    Args:
        classes: the class of each measured material, such as "aluminium".
        toughness: its Kmat, in MPa√m.
        distance: its L, in mm.
        tensile_strength: its σu, in MPa.
    """
    toughness, distance, strength = columns(toughness=toughness, distance=distance, tensile_strength=tensile_strength)
    if len(classes) != len(strength) or np.min([toughness, distance, strength]) <= 0:
        raise InputError("each material needs a class, and a toughness, an L and a tensile strength above zero.")
    ratios = np.asarray(inherent_strength(toughness, distance)) / strength
    return {name: DefaultStrength(ratios[np.array(classes) == name]) for name in dict.fromkeys(classes)}
