"""How toughness changes with thickness."""

from collections.abc import Callable, Sequence

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.cleavage.history import WeibullHistory


@checked
def split_thickness_effect(histories: Sequence[WeibullHistory], stress: Values, m: float) -> tuple[Floats, Floats]:
    """Split each body's K over the thickest body's, at equal failure probability, into two factors.

    Imagine a thin body's stresses in a body as thick as the thickest, so that σw^m grows with the thickness. The change
    from the real thin body to that one is the statistical size effect; the change on to the real thick body is the loss
    of constraint. In small-scale yielding they are (B_thickest/B)^¼ and 1.

    Args:
        histories: bodies that differ only in thickness.
        stress: σw at failure, in MPa. It may differ from body to body, as σw,min does; that counts as size effect.
        m: the Weibull modulus.

    Returns:
        For each body, the weakest-link factor and the constraint factor. Their product is the whole effect.
    """
    thickness = np.array([history.thickness for history in histories])
    own, thickest = np.broadcast_to(stress, thickness.shape), thickness.argmax()

    def j_at(stresses: Floats) -> Floats:
        return np.array([history.j_at(each, m) for history, each in zip(histories, stresses, strict=True)])

    real = j_at(own)
    imagined = j_at(own[thickest] * (thickness / thickness[thickest]) ** (1 / m))
    return np.sqrt(real / imagined), np.sqrt(imagined / real[thickest])


@checked
def least_thickness(thickness: Floats, toughness: Floats, tolerance: float) -> float | None:
    """The smallest of the given thicknesses, in mm, from which toughness no longer depends on thickness.

    None if only the thickest body qualifies, since nothing then shows that toughness has reached a plateau.

    Args:
        thickness: of each body, in mm.
        toughness: of each body, in any one unit.
        tolerance: the relative difference from the thickest body's toughness that is allowed: 0.1 for 10 %.

    >>> least_thickness([5, 10, 20, 40], [150, 120, 105, 100], tolerance=0.1)
    20.0
    """
    order = np.argsort(thickness)[::-1]
    settled = np.logical_and.accumulate(np.abs(toughness[order] / toughness[order[0]] - 1) < tolerance)
    return float(thickness[order][settled][-1]) if settled.sum() > 1 else None


def crack_thickness(j_at_thickness: Callable[[float], float], yield_stress: float) -> float:
    """The thickness in mm at which a cracked specimen just meets B ≥ 100·J/σy, with J depending on B.

    The rule of ASTM E1820, as given by Horn, Cicero and Andrés (2020), eq. 13.
    """
    # J falls no faster than B^(−½), so each iteration at least halves the error.
    thickness = 25.0
    for _ in range(40):
        thickness = 100 * j_at_thickness(thickness) / yield_stress
    return thickness
