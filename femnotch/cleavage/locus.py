"""The notch locus: how toughness rises as the elastic stress at a notch's root falls."""

from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.errors import InputError, warn
from femnotch.units import ROOT_MM_PER_ROOT_M


@checked
def notch_stress(stress_intensity: Values, notch_radius: Values, remote_stress: Values = 0.0) -> Values:
    """The elastic stress at the root of a slender notch, in MPa: σN = σ·(1 + 2Y·√(a/ρ)) = σ + 2K/√(πρ).

    Horn, Cicero and Andrés (2020), eq. 1.

    Args:
        stress_intensity: the elastic K of a crack of the same depth, in MPa√m.
        notch_radius: ρ, in mm.
        remote_stress: the σ that defines Y through K = Y·σ·√(πa), in MPa.

    >>> round(float(notch_stress(50, notch_radius=1)))
    1784
    """
    return remote_stress + 2 * ROOT_MM_PER_ROOT_M * np.asarray(stress_intensity) / np.sqrt(np.pi * notch_radius)


@checked
def locus_factor(stress_ratio: Values, gamma: Values, exponent: Values) -> Values:
    """A notch's toughness over a crack's: K_mat^ρ / K_mat = 1 + γ·(σN/σ0)^(−l).

    Horn, Cicero and Andrés (2020), eq. 2, where l is misprinted as 1.

    Args:
        stress_ratio: σN/σ0, the `notch_stress` over the limit of proportionality.
        gamma, exponent: the material's γ and l.

    >>> float(locus_factor(10, gamma=50, exponent=2))
    1.5
    """
    return 1 + gamma * np.asarray(stress_ratio, float) ** -exponent


@checked
@dataclass(frozen=True)
class NotchLocus:
    """A fitted notch locus; see `locus_factor`.

    Attributes:
        gamma, exponent: γ and l.
        stress_range: the lowest and highest σN/σ0 of the fit.
        deviation: the fit's largest relative error in toughness.
    """

    gamma: float
    exponent: float
    stress_range: tuple[float, float]
    deviation: float

    def factor(self, stress_ratio: Values) -> Values:
        """K_mat^ρ / K_mat at `stress_ratio`, σN/σ0. It warns below the fitted range; above it, it tends to 1."""
        if np.any(np.less(stress_ratio, self.stress_range[0] * (1 - 1e-9))):
            warn(
                f"The notch locus is used at σN/σ0 = {np.min(stress_ratio):.3g}, below the {self.stress_range[0]:.3g} "
                "that it was fitted from. It may overstate the toughness there."
            )
        return locus_factor(stress_ratio, self.gamma, self.exponent)


@checked
def fit_locus(stress_ratio: Floats, toughness_ratio: Floats) -> NotchLocus:
    """Fit γ and l of the notch locus to tests, or to notched boundary-layer models.

    Args:
        stress_ratio: σN/σ0 at fracture, for each result.
        toughness_ratio: K_mat^ρ / K_mat, for each result.

    >>> locus = fit_locus([5, 10], [3, 1.5])
    >>> round(locus.gamma, 3), round(locus.exponent, 3)
    (50.0, 2.0)
    """
    ratio = np.asarray(stress_ratio, float)
    if not ratio.size or not ratio.max() > 1.5 * ratio.min() > 0:
        raise InputError("γ and l need σN/σ0 to vary by a factor of 1.5 or more. Add results at another notch radius.")
    gamma, power = fit_power_law(ratio, toughness_ratio)
    if power >= 0:
        raise InputError("toughness does not fall as σN/σ0 rises, so no notch locus fits.")
    deviation = float(np.abs(locus_factor(ratio, gamma, -power) / toughness_ratio - 1).max())
    return NotchLocus(gamma, -power, (float(ratio.min()), float(ratio.max())), deviation)


def fit_power_law(x: Floats, y: Floats) -> tuple[float, float]:
    """c and p of y = 1 + c·x^p, by least squares on ln y, since toughness scatters in proportion to itself."""
    from scipy.optimize import least_squares

    x, y = np.asarray(x, float), np.asarray(y, float)
    if not np.all(np.isfinite(y) & (y > 0)) or np.unique(x[y > 1]).size < 2:
        raise InputError("the fit needs toughness ratios above zero, and two or more of them above 1.")
    start = np.polyfit(np.log(x[y > 1]), np.log(y[y > 1] - 1), 1, w=1 - 1 / y[y > 1])
    power, log_factor = least_squares(lambda p: np.logaddexp(0, p[1] + p[0] * np.log(x)) - np.log(y), start).x
    return float(np.exp(log_factor)), float(power)
