"""Begley and Landes's J from the records of specimens that differ only in notch depth."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.assessment.fitting import columns
from femnotch.errors import InputError, located, warn


@dataclass(frozen=True, eq=False)
class MultiSpecimenJ:
    """The result of `multi_specimen_j`.

    Attributes:
        notch_depth, displacement: in mm. The other arrays have a row for each depth and a column for each displacement.
        load: in N.
        energy: U, the area under the record, in N·mm.
        j: in kJ/m².
    """

    notch_depth: Floats
    displacement: Floats
    load: Floats
    energy: Floats
    j: Floats


@checked
def multi_specimen_j(
    records: Mapping[float, tuple[Floats, Floats]],
    thickness: float,
    displacement: Floats | None = None,
    degree: int | None = None,
) -> MultiSpecimenJ:
    """J = −(1/B)·∂U/∂a at a fixed displacement (as given in Sumesh and Arun Narayanan, eq. 1).

    Args:
        records: for each notch depth in mm, the load-line displacement in mm and the load in N.
        thickness: B, in mm.
        displacement: where J is wanted, in mm; by default at 20 even points up to the end of the shortest record.
        degree: for scattered tests, that of one polynomial through the energies of all depths. By default the slope
            is that of a parabola through each depth and its neighbours.

    >>> records = {8: ([1, 2], [500, 1000]), 10: ([1, 2], [400, 800]), 12: ([1, 2], [300, 600])}
    >>> multi_specimen_j(records, thickness=2, displacement=[2]).j.ravel()
    array([50., 50., 50.])
    """
    depths = np.array(sorted(records), float)
    if len(depths) < 3 or depths[0] <= 0 or not thickness > 0:
        raise InputError("the multi-specimen J needs a thickness and three or more notch depths, all above zero.")
    if degree is not None and not 1 <= degree < len(depths):
        raise InputError(f"degree is {degree}. With {len(depths)} notch depths give one from 1 to {len(depths) - 1}.")
    curves = []
    for depth in depths:
        with located(f"the record at notch depth {depth:g} mm"):
            curves.append(_loading_envelope(*records[float(depth)]))
    shortest = min(travel[-1] for travel, _ in curves)
    at = np.linspace(0, shortest, 21)[1:] if displacement is None else np.asarray(displacement, float)
    if not at.size or at.min() <= 0 or at.max() > shortest:
        raise InputError(f"each displacement must be above 0 and at most {shortest:g} mm, the shortest record's end.")
    load = np.array([np.interp(at, *curve) for curve in curves])
    energy = np.array([[_energy_up_to(*curve, end) for end in at] for curve in curves])
    if degree is None:
        slope = np.gradient(energy, depths, axis=0, edge_order=2)
    else:
        centred, polynomial = depths - depths.mean(), np.polynomial.polynomial
        slope = polynomial.polyval(centred, polynomial.polyder(polynomial.polyfit(centred, energy, degree))).T
    if np.any(slope > 0):
        warn(
            f"The energy rises with notch depth near {depths[(slope > 0).any(axis=1)][0]:g} mm, so J is below zero "
            "there. Check the records, or smooth them with a lower degree."
        )
    return MultiSpecimenJ(depths, at, load, energy, -slope / thickness)


def _loading_envelope(displacement: Floats, load: Floats) -> tuple[Floats, Floats]:
    """The record from the unloaded state, without its unloading loops."""
    travel, load = columns(displacement=displacement, load=load)
    onward = travel > np.maximum.accumulate(np.concatenate([[0], travel]))[:-1]
    if onward.sum() < 2 or load.max() <= 0:
        raise InputError("it needs two or more rows in which the displacement rises, with both it and load positive.")
    return np.concatenate([[0], travel[onward]]), np.concatenate([[0], load[onward]])


def _energy_up_to(travel: Floats, load: Floats, end: float) -> float:
    points = np.append(travel[travel < end], end)
    return float(np.trapezoid(np.interp(points, travel, load), points))
