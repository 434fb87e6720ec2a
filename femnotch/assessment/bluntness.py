"""Where the closed forms of the point and line methods hold: on Creager and Paris's stress, so on slender notches."""

import numpy as np

from femnotch.arrays import Values
from femnotch.assessment.case import Case
from femnotch.assessment.ray import Line
from femnotch.specimens.checks import ROUND_OFF, warn_outside
from femnotch.specimens.working import trial

# Past a specimen's `slender_limit`, it warns where the toughness or the critical load may be too high by these shares.
NOTICED_IN_TOUGHNESS, NOTICED_IN_LOAD = 0.2, 0.1


def overstatement(bluntness: Values) -> Values:
    """About the most by which the closed forms overstate the toughness: 0.04 + 0.45·√x, for x up to 0.4.

    x is ρ over the lesser of a and the ligament. This is an envelope of femnotch's own elastic models of the three
    plates and the pipe, with a/W from 0.1 to 0.7 and L up to ρ.
    """
    return 0.04 + 0.45 * np.sqrt(bluntness)


def check_bluntness(case: Case, failure: tuple[Values, Values], line: Line) -> None:
    """`failure` is the Lr and Kr at which the loading ray meets the `line`."""
    specimen = case.handbook
    if not case.notch_correction.endswith("method") or specimen is None:
        return
    if not np.any(specimen.notch_radius):
        return
    limit = specimen.slender_limit
    bluntness = specimen.notch_radius / np.minimum(specimen.notch_size, specimen.ligament)
    if not np.any(outside := bluntness > limit + ROUND_OFF):
        return
    error = overstatement(bluntness)
    lr, kr = (value / (1 + NOTICED_IN_LOAD) for value in failure)
    with trial():
        fails_sooner = kr * (1 + error) > line(lr)
    outside = outside & ((error > NOTICED_IN_TOUGHNESS) | fails_sooner)
    remark = (
        f"but the {case.notch_correction} correction is for slender notches, up to {limit:g}. The toughness may be too "
        f"high by up to about {100 * np.max(error * outside):.0f} %, and so may the load at a brittle fracture. Use "
        '[critical_distances] on a model, or notch_correction = "none".'
    )
    warn_outside(outside, "notch_radius over the notch's size or ligament is", bluntness, remark)
