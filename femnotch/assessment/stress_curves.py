"""The point and line methods on a curve of elastic opening stress against distance from the root; mm and MPa."""

from typing import get_args

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.assessment.critical_distances import Method
from femnotch.assessment.fitting import columns
from femnotch.errors import InputError, warn
from femnotch.specimens.checks import require_choice

Curve = tuple[Floats, Floats]
# How far from the root each method looks, in critical distances.
REACH = {"point-method": 0.5, "line-method": 2.0}


@checked
def method_stress(distance: Floats, stress: Floats, critical_distance: float, method: Method = "line-method") -> float:
    """The stress at L/2, or its mean over 2L, in MPa (Cicero and others, eq. 15 and 16).

    Args:
        distance: from the root, in mm, rising from 0.
        stress: the elastic opening stress there, in MPa; linear between the points.
        critical_distance: L, in mm.
        method: "point-method" or "line-method".

    >>> method_stress([0, 1], [300, 100], 0.5, "point-method"), method_stress([0, 1], [300, 100], 0.5, "line-method")
    (250.0, 200.0)
    """
    require_choice("method", method, get_args(Method))
    distance, stress = _valid_curve((distance, stress))
    reach = REACH[method] * critical_distance
    if not 0 < reach <= distance[-1]:
        raise InputError(
            f"the {method} needs the stress {reach:.4g} mm from the root; it ends at {distance[-1]:.4g} mm."
        )
    if np.any(stress[distance <= reach] <= 0):
        warn(f"The {method} reaches {reach:.3g} mm, into material that is not in tension. L is too long for this part.")
    return float(_stress_within(distance, stress, np.array(reach), method))


def _stress_within(distance: Floats, stress: Floats, reach: Floats, method: Method) -> Floats:
    """The stress at each reach, or its mean up to there."""
    at = np.interp(reach, distance, stress)
    if method == "point-method":
        return at
    areas = np.append(0, np.cumsum(np.diff(distance) * (stress[1:] + stress[:-1]) / 2))
    before = np.searchsorted(distance, reach, side="right") - 1
    return (areas[before] + (reach - distance[before]) * (stress[before] + at) / 2) / reach


@checked
def crossing_distance(sharper: Curve, blunter: Curve, method: Method = "point-method") -> tuple[float, float]:
    """L in mm and the inherent strength in MPa, from two notches that are each at their own failure load.

    The curves cross at L/2, and their running means at 2L. Only a crossing where both are in tension counts.

    Args:
        sharper, blunter: the distances from the root in mm, and the elastic opening stresses in MPa.
        method: "point-method" or "line-method".

    >>> [round(each, 3) for each in crossing_distance(([0, 1], [300, 100]), ([0, 1], [250, 150]))]
    [1.0, 200.0]
    """
    require_choice("method", method, get_args(Method))
    curves = _valid_curve(sharper), _valid_curve(blunter)
    end = min(_extent_of_tension(*curve) for curve in curves)
    reach = np.geomspace(1e-3 * min(distance[1] for distance, _ in curves), end, 4000, endpoint=False)
    first, second = (_stress_within(*curve, reach, method) for curve in curves)
    if first[0] <= second[0]:
        raise InputError("at failure the blunter notch has the higher stress even at the root, so no L fits both.")
    if not (first < second).any():
        raise InputError("the sharper notch has the higher stress at failure wherever they are in tension: no L fits.")
    past = int((first < second).argmax())
    pair = slice(past - 1, past + 1)
    found, strength = (float(np.interp(0, (second - first)[pair], values[pair])) for values in (reach, first))
    return found / REACH[method], strength


def _extent_of_tension(distance: Floats, stress: Floats) -> float:
    """How far from the root the stress stays above zero."""
    if stress[0] <= 0:
        raise InputError("the stress at the root is not in tension. Give the opening stress at failure.")
    if np.all(stress > 0):
        return float(distance[-1])
    past = int((stress <= 0).argmax())
    return float(np.interp(0, -stress[past - 1 : past + 1], distance[past - 1 : past + 1]))


def _valid_curve(curve: Curve) -> Curve:
    distance, stress = columns(distance=curve[0], stress=curve[1])
    if len(distance) < 2 or distance[0] != 0 or np.any(np.diff(distance) <= 0):
        raise InputError("a stress curve needs distances that start at the root, 0, and rise. Sort it.")
    return distance, stress
