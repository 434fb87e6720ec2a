"""The volumetric method on a curve of stress against distance from the notch root; mm and MPa.

Equation numbers are those of Pluvinage.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.assessment.fitting import columns
from femnotch.errors import InputError, warn
from femnotch.specimens.checks import check_range, require_choice
from femnotch.units import ROOT_MM_PER_ROOT_M

Weight = Literal["gradient", "unit", "point"]
Definition = Literal["2pi", "pi"]
SMOOTHING = 0.1


@checked
def singularity_exponent(notch_angle: Values) -> Values:
    """α of σ ∝ r^−α at a V-notch that opens by `notch_angle` degrees: the fit to Williams's solution in eq. 6.

    >>> float(singularity_exponent(0))
    0.5
    """
    if not np.all(np.greater_equal(notch_angle, 0) & np.less(notch_angle, 180)):
        raise InputError("notch_angle must be from 0 to below 180 degrees.")
    check_range("notch_angle", notch_angle, 0, 160, "the fit to Williams's exponent")
    x = np.divide(notch_angle, 180)
    return 0.5 - 0.089 * x + 0.442 * x**2 - 0.853 * x**3


@checked
def notch_stress_intensity(
    stress: Values, distance: Values, notch_angle: Values = 0.0, definition: Definition = "2pi"
) -> Values:
    """The notch stress intensity factor, in MPa·m^α with α the `singularity_exponent`.

    Args:
        stress: the effective stress σ, in MPa.
        distance: the effective distance X, in mm.
        notch_angle: a V-notch's opening, in degrees.
        definition: "2pi" for σ·(2πX)^α (eq. 20, which a crack's K satisfies), or "pi" for σ·(πX)^α (eq. 4).

    >>> round(float(notch_stress_intensity(1200, distance=0.5)), 1)
    67.3
    """
    require_choice("definition", definition, get_args(Definition))
    length = (2 if definition == "2pi" else 1) * np.pi * distance / ROOT_MM_PER_ROOT_M**2
    return stress * length ** singularity_exponent(notch_angle)


@dataclass(frozen=True, eq=False)
class StressCurve:
    """A smoothed opening stress and its relative gradient χ = (1/σ)·dσ/dr in 1/mm, on a fine grid from the root."""

    distance: Floats
    stress: Floats
    gradient: Floats

    def effective_distance(self) -> float:
        """The distance in mm of the deepest local minimum of χ past the peak stress.

        Not simply the lowest χ, which runs to −∞ wherever the stress passes zero, as it does in bending.
        """
        peak = int(self.stress.argmax())
        gradient = self.gradient[peak:]
        rims = np.minimum(np.maximum.accumulate(gradient), np.maximum.accumulate(gradient[::-1])[::-1])
        dip = int(np.argmax(rims - gradient))
        if not rims[dip] - gradient[dip] > 0.02 * abs(gradient[dip]) + 1e-6 / self.distance[-1]:
            raise InputError(
                "the relative stress gradient has no minimum ahead of the root, as in an elastic field. Give the "
                "elastic-plastic stress to beyond the plastic zone, or state effective_distance."
            )
        around = slice(peak + dip - 1, peak + dip + 2)
        square, linear, _ = np.polyfit(self.distance[around] - self.distance[peak + dip], self.gradient[around], 2)
        return float(self.distance[peak + dip] - linear / (2 * square))

    def effective_stress(self, distance: float, weight: Weight | Callable[[Floats], Floats] = "gradient") -> float:
        """(1/X)·∫σ·w dr up to X, with w = 1 − rχ, 1, or a function of r; "point" is the stress at X."""
        if not 0 < distance <= self.distance[-1]:
            raise InputError(f"effective_distance is {distance:g} mm. Give one up to {self.distance[-1]:.4g} mm.")
        r = np.linspace(0, distance, 2001)
        stress = np.interp(r, self.distance, self.stress)
        if callable(weight):
            return float(np.trapezoid(stress * weight(r), r) / distance)
        require_choice("weight", weight, get_args(Weight))
        mean = np.trapezoid(stress, r) / distance
        # By parts, ∫σ(1 − rχ) dr = 2∫σ dr − X·σ(X), which needs no derivative.
        return float({"unit": mean, "point": stress[-1], "gradient": 2 * mean - stress[-1]}[weight])


def smooth_stress(distance: Floats, stress: Floats, smoothing: float = SMOOTHING) -> StressCurve:
    """Local cubic regression, as far as the stress stays above a tenth of its peak.

    Each cubic has Gaussian weights whose width is `smoothing` times the distance, but takes in four points at least.
    """
    distance, stress = _sorted_by_distance(distance, stress)
    if len(distance) < 8 or stress.max() <= 0 or not 0 < smoothing <= 1:
        raise InputError("the curve needs eight or more distances and a stress in tension; smoothing runs from 0 to 1.")
    peak = int(stress.argmax())
    faded = peak + np.flatnonzero(stress[peak:] < 0.1 * stress[peak])
    end = distance[max(faded[0] - 1, 1)] if faded.size else distance[-1]
    # Near the root the width must not vanish, or noise there would swamp the gradient.
    shoulder = max(distance[np.flatnonzero(stress >= 0.9 * stress[peak])[-1]] / 2, distance[1])
    grid = np.geomspace(shoulder, end + shoulder, 600) - shoulder
    grid[0], grid[-1] = 0, end
    fits = np.empty((2, len(grid)))
    for index, at in enumerate(grid):
        offset = distance - at
        spacing = np.sqrt(np.mean(np.partition(offset**2, 3)[:4]))
        width = max(smoothing * max(at, shoulder), 0.8 * spacing)
        near = np.abs(offset) < 6 * width
        x = offset[near] / width
        root_weight = np.exp(-(x**2) / 4)
        cubic = np.linalg.lstsq(np.vander(x, 4, increasing=True) * root_weight[:, None], stress[near] * root_weight)[0]
        fits[:, index] = cubic[0], cubic[1] / width
    return StressCurve(grid, fits[0], fits[1] / fits[0])


@dataclass(frozen=True, eq=False)
class Volumetric:
    """The result of `volumetric_method`.

    Attributes:
        curve: the smoothed stress and its relative gradient.
        effective_distance: X, in mm.
        effective_stress: in MPa.
        exponent: α.
        stress_intensity: the notch stress intensity factor, in MPa·m^α.
    """

    curve: StressCurve
    effective_distance: float
    effective_stress: float
    exponent: float
    stress_intensity: float


@checked
def volumetric_method(
    distance: Floats,
    stress: Floats,
    *,
    weight: Weight | Callable[[Floats], Floats] = "gradient",
    notch_angle: float = 0.0,
    definition: Definition = "2pi",
    smoothing: float = SMOOTHING,
    effective_distance: float | None = None,
) -> Volumetric:
    """The effective distance, the effective stress and the notch stress intensity factor of a stress curve.

    Args:
        distance: from the root, in mm.
        stress: the elastic-plastic opening stress there, in MPa.
        weight: of the stress up to X: "gradient" for 1 − rχ, "unit" for 1, "point" for the stress at X, or a
            function of r in mm.
        notch_angle: a V-notch's opening, in degrees.
        definition: "2pi" or "pi"; see `notch_stress_intensity`.
        smoothing: the width of the smoothing, as a share of the distance.
        effective_distance: X, in mm; by default where the relative gradient χ is least.

    >>> r = np.linspace(0, 3, 100)
    >>> round(volumetric_method(r, 900 * np.exp(-np.arctan(4 * (r - 0.7)))).effective_distance, 1)
    0.7
    """
    curve = smooth_stress(distance, stress, smoothing)
    reach = curve.effective_distance() if effective_distance is None else effective_distance
    if effective_distance is None:
        _warn_if_sensitive_to_smoothing(distance, stress, smoothing, reach)
    effective = curve.effective_stress(reach, weight)
    if np.count_nonzero(np.less_equal(distance, reach)) < 4 or np.min(distance) > 0.2 * reach:
        warn("The curve has under four points within the effective distance, or none near the root. Refine it.")
    k = notch_stress_intensity(effective, reach, notch_angle, definition)
    return Volumetric(curve, reach, effective, float(singularity_exponent(notch_angle)), float(k))


@checked
def t_stress_at(distance: Floats, forward_stress: Floats, opening_stress: Floats, at: float) -> float:
    """The effective T-stress in MPa: the stress difference σxx − σyy at one point of the ligament.

    Args:
        distance: from the root, in mm.
        forward_stress, opening_stress: σxx along the ligament and σyy across it, in MPa.
        at: the point, in mm; the effective distance.

    >>> t_stress_at([0, 1], forward_stress=[0, 300], opening_stress=[100, 500], at=0.5)
    -150.0
    """
    distance, difference = _sorted_by_distance(distance, np.subtract(forward_stress, opening_stress))
    if not distance[0] <= at <= distance[-1]:
        raise InputError(f"T is wanted at {at:g} mm, but the curve runs from {distance[0]:g} to {distance[-1]:g} mm.")
    return float(np.interp(at, distance, difference))


@checked
def t_stress_line(
    distance: Floats, forward_stress: Floats, opening_stress: Floats, between: tuple[float, float]
) -> tuple[float, float]:
    """Maleski's T in MPa, from a straight line through σxx − σyy taken to the root; and its slope in MPa/mm.

    Args:
        distance: from the root, in mm.
        forward_stress, opening_stress: σxx along the ligament and σyy across it, in MPa.
        between: the two distances that the line is fitted between, in mm.
    """
    distance, difference = _sorted_by_distance(distance, np.subtract(forward_stress, opening_stress))
    used = (distance >= between[0]) & (distance <= between[1])
    if used.sum() < 3:
        raise InputError(
            f"T by extrapolation needs three points from {between[0]:.4g} to {between[1]:.4g} mm. Widen t_stress_range."
        )
    slope, at_root = np.polyfit(distance[used], difference[used], 1)
    misfit = np.abs(at_root + slope * distance[used] - difference[used]).max()
    if misfit > 0.1 * np.abs(difference[used]).max() + 1e-6:
        warn("σxx − σyy is far from straight where T is extrapolated from. Move t_stress_range to where it is.")
    return float(at_root), float(slope)


def _warn_if_sensitive_to_smoothing(distance: Floats, stress: Floats, smoothing: float, found: float) -> None:
    try:
        smoother = smooth_stress(distance, stress, min(1.5 * smoothing, 1)).effective_distance()
    except InputError:
        smoother = np.inf
    if abs(smoother / found - 1) > 0.1:
        warn("The effective distance moves by over 10 % with 1.5 times the smoothing. Check the gradient's plot.")


def _sorted_by_distance(distance: Floats, stress: Floats) -> tuple[Floats, Floats]:
    """By distance, with the mean where one repeats, as at a node that two elements share."""
    distance, stress = columns(distance=distance, stress=stress)
    if np.any(distance < 0):
        raise InputError(f"a distance is {distance.min():g} mm. Measure from the notch root into the ligament.")
    unique, group = np.unique(distance, return_inverse=True)
    return unique, np.bincount(group, stress) / np.bincount(group)
