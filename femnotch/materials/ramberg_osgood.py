"""The Ramberg-Osgood law."""

from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.errors import InputError, warn
from femnotch.materials.flow_curve import PROOF_STRAIN, FlowCurve


@checked
@dataclass(frozen=True)
class RambergOsgood:
    """ε/ε0 = σ/σ0 + α·(σ/σ0)^n, with σ0 the yield stress and ε0 = σ0/E.

    Args:
        alpha: α, above 0.
        n: the hardening exponent, above 1.

    >>> round(RambergOsgood(alpha=1, n=10).flow_curve(200_000, 400).proof_stress)
    400
    """

    alpha: float
    n: float

    def __post_init__(self) -> None:
        if not np.all(np.greater(self.alpha, 0) & np.greater(self.n, 1)):
            raise InputError("ramberg_osgood needs alpha above 0 and n above 1.")

    def flow_curve(self, youngs_modulus: float, yield_stress: float) -> FlowCurve:
        """The law as a table up to a strain of 10. It starts where the plastic strain is 0.1 % of the elastic one."""
        yield_strain = yield_stress / youngs_modulus
        first = max((1e-3 / self.alpha) ** (1 / (self.n - 1)), 1e-9)
        last = max((10 / (self.alpha * yield_strain)) ** (1 / self.n), 2 * first)
        ratio = np.geomspace(first, last, 200)
        strain = self.alpha * yield_strain * ratio**self.n
        strain[0] = 0
        return FlowCurve(strain, yield_stress * ratio)


@checked
def fit_ramberg_osgood(
    strain: Floats, stress: Floats, youngs_modulus: float, yield_stress: float, engineering: bool = True
) -> RambergOsgood:
    """α and n from the straight line through ln σ against ln εp (Sumesh and Arun Narayanan, eq. 2 to 4).

    `strain` is total and a fraction; `stress`, E and the yield stress are in MPa. An engineering curve is cut at its
    highest stress and turned into a true one. Points below a plastic strain of 0.2 % are left out, since a small error
    in E would swamp them.
    """
    strain, stress = np.asarray(strain, float), np.asarray(stress, float)
    if engineering:
        strain, stress = strain[: stress.argmax() + 1], stress[: stress.argmax() + 1]
        if strain.max() > 2:
            raise InputError(f"the strain reaches {strain.max():g} before necking. Give a fraction, not a percentage.")
        strain, stress = np.log1p(strain), stress * (1 + strain)
    plastic = strain - stress / youngs_modulus
    used = (plastic >= PROOF_STRAIN) & (stress > 0)
    if np.unique(plastic[used]).size < 3:
        raise InputError("the curve has fewer than three points past 0.2 % plastic strain. Give more of it, in MPa.")
    x, y = np.log(plastic[used] * youngs_modulus / yield_stress), np.log(stress[used] / yield_stress)
    slope, intercept = np.polyfit(x, y, 1)
    if not 0.005 < slope < 1:
        raise InputError(f"the curve's hardening exponent 1/n is {slope:.3g}, so no Ramberg-Osgood law fits it.")
    # On a sound fit the law passes 0.2 % plastic strain near the yield stress.
    proof = yield_stress * np.exp(intercept) * (PROOF_STRAIN * youngs_modulus / yield_stress) ** slope
    if not 0.5 < proof / yield_stress < 2:
        raise InputError(
            f"the curve's proof stress is about {proof:.4g}, but yield_stress is {yield_stress:g} MPa. Check that the "
            "stress is in MPa and the strain a fraction."
        )
    if (error := np.abs(np.expm1(intercept + slope * x - y)).max()) > 0.05:
        warn(f"The Ramberg-Osgood law misses the curve by up to {100 * error:.0f} % in stress. Prefer a flow curve.")
    return RambergOsgood(float(np.exp(-intercept / slope)), float(1 / slope))
