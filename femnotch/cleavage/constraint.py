"""In-plane constraint: toughness against the T-stress."""

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.cleavage.locus import fit_power_law
from femnotch.errors import InputError


@checked
def constraint_factor(stress_ratio: Values, alpha: float, k: float) -> Floats:
    """The constraint-corrected toughness over that at T = 0: K_mat^c / K_mat = 1 + α·(−T/σy)^k, and 1 for T ≥ 0.

    The form of BS 7910 Annex N, as given by mechcalc.net.

    Args:
        stress_ratio: T/σy, the T-stress over the yield stress.
        alpha, k: the material's constants α and k.

    >>> constraint_factor([0.2, -0.5], alpha=2, k=2).tolist()
    [1.0, 1.5]
    """
    return 1 + alpha * np.maximum(-np.asarray(stress_ratio, float), 0) ** k


@checked
def fit_constraint(stress_ratio: Floats, toughness_ratio: Floats) -> tuple[float, float]:
    """Fit α and k of `constraint_factor`, and return them in that order.

    Args:
        stress_ratio: T/σy of each point. Points with T ≥ 0 are ignored.
        toughness_ratio: K(T)/K(0) of each point.

    >>> np.round(fit_constraint([-0.5, -1], [1.5, 3]), 3).tolist()
    [2.0, 2.0]
    """
    ratio = np.asarray(stress_ratio, float)
    if np.unique(ratio[ratio < 0]).size < 2:
        raise InputError("α and k need toughness at two or more T-stresses below zero.")
    return fit_power_law(-ratio[ratio < 0], np.asarray(toughness_ratio)[ratio < 0])
