"""Small-scale yielding at a crack, from a boundary-layer model."""

from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.cleavage.history import WeibullHistory
from femnotch.errors import InputError

# J/(σy·ρ) between which CTOD far exceeds the initial radius and the crack-tip elements are not yet distorted.
SIMILAR_RANGE = (4.0, 50.0)


@checked
@dataclass(frozen=True)
class SmallScaleYielding:
    """The Weibull stress of a crack in small-scale yielding: σw^m = C·B·J² ∝ B·K⁴, at any J and thickness.

    Attributes:
        m: the Weibull modulus.
        unit_stress: σw in MPa at J = 1 kJ/m² and B = 1 mm.
        deviation: the largest relative difference in σw from the increments that it was fitted to.
        j_range: the lowest and highest J of those increments, in kJ/m².

    >>> crack = SmallScaleYielding(m=4, unit_stress=100, deviation=0, j_range=(10, 100))
    >>> float(crack.stress_at(j=100, thickness=16))
    2000.0
    """

    m: float
    unit_stress: float
    deviation: float
    j_range: tuple[float, float]

    def stress_at(self, j: Values, thickness: Values = 1.0) -> Floats:
        """σw in MPa at `j` in kJ/m², for a crack front of length `thickness` in mm."""
        return self.unit_stress * (thickness * np.square(j)) ** (1 / self.m)

    def j_at(self, stress: Values, thickness: Values = 1.0) -> Floats:
        """The J in kJ/m² at which σw is `stress` in MPa, for a crack front of length `thickness` in mm."""
        return np.sqrt((np.asarray(stress) / self.unit_stress) ** self.m / thickness)


@checked
def fit_small_scale(history: WeibullHistory, m: float, yield_stress: float, notch_radius: float) -> SmallScaleYielding:
    """Fit σw^m = C·B·J² to the increments at which J/(σy·ρ) is from 4 to 50.

    Args:
        history: that of a finite-strain boundary-layer model.
        m: the Weibull modulus.
        yield_stress: σy, in MPa.
        notch_radius: the model's initial crack-tip radius ρ, in mm.
    """
    j, stress = history.curve(m)
    low, high = (bound * yield_stress * notch_radius for bound in SIMILAR_RANGE)
    similar = (j >= low) & (j <= high)
    if similar.sum() < 2:
        raise InputError(
            f"the boundary layer has fewer than two increments with J from {low:.3g} to {high:.3g} kJ/m², where it "
            "behaves as a crack. Load it further, or give it a smaller notch_radius."
        )
    j, unit_stresses = j[similar], stress[similar] / (history.thickness * j[similar] ** 2) ** (1 / m)
    # A mean over ln J, so that the size of the increments does not matter.
    mean = np.exp(np.trapezoid(np.log(unit_stresses), np.log(j)) / np.log(j[-1] / j[0]))
    return SmallScaleYielding(
        m, float(mean), float(np.abs(unit_stresses / mean - 1).max()), (float(j[0]), float(j[-1]))
    )
