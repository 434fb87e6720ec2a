"""Units: mm, N, MPa, °C; K in MPa√m; J in kJ/m², which is N/mm."""

import math

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values

ROOT_MM_PER_ROOT_M = math.sqrt(1000)


@checked
def k_from_j(j: Values, youngs_modulus: Values, poisson_ratio: Values) -> Values:
    """The K in MPa√m that is equivalent to a J: K = √(E·J / (1 − ν²)).

    Args:
        j: in kJ/m².
        youngs_modulus: E, in MPa.
        poisson_ratio: ν for plane strain. Pass 0 for plane stress.

    >>> round(float(k_from_j(100, 210000, 0.3)), 1)
    151.9
    """
    return np.sqrt(youngs_modulus * np.asarray(j) / (1 - poisson_ratio**2)) / ROOT_MM_PER_ROOT_M


@checked
def j_from_k(k: Values, youngs_modulus: Values, poisson_ratio: Values) -> Values:
    """The J in kJ/m² that is equivalent to a K: J = K²·(1 − ν²) / E.

    Args:
        k: in MPa√m.
        youngs_modulus: E, in MPa.
        poisson_ratio: ν for plane strain. Pass 0 for plane stress.

    >>> round(float(j_from_k(100, 210000, 0.3)), 1)
    43.3
    """
    return (np.asarray(k) * ROOT_MM_PER_ROOT_M) ** 2 * (1 - poisson_ratio**2) / youngs_modulus
