"""The page's chapters on cleavage."""

from femnotch.errors import collect_warnings
from femnotch.report.blocks import Chapter, no_result
from femnotch.report.cleavage.calibration import calibration_chapter
from femnotch.report.cleavage.loads import loads_chapter, records_chapter
from femnotch.report.cleavage.locus import locus_chapter
from femnotch.report.cleavage.master_curve import master_curve_chapter
from femnotch.report.cleavage.probability import probability_chapter
from femnotch.report.cleavage.scaling import constraint_chapter, scaling_chapter, weibull_chapter
from femnotch.report.cleavage.thickness import thickness_chapter
from femnotch.sections.cleavage import CleavageResult
from femnotch.sections.cleavage.locus import layer_materials

__all__ = ["chapters"]

_CHAPTERS = (
    loads_chapter,
    weibull_chapter,
    calibration_chapter,
    probability_chapter,
    thickness_chapter,
    scaling_chapter,
    constraint_chapter,
    locus_chapter,
    master_curve_chapter,
    records_chapter,
)


def chapters(result: CleavageResult) -> list[Chapter]:
    """A chapter for each subject that the study has results on."""
    # The study has already warned of whatever the figures would.
    with collect_warnings([]):
        found = [chapter for build in _CHAPTERS if (chapter := build(result))]
    return [*found, *map(no_result, _unanswered(result))]


def _unanswered(result: CleavageResult) -> list[str]:
    keys = result.plan.keys
    with_t_stress = layer_materials(result.plan, with_t_stress=True) and (keys.weibull.m or keys.calibration)
    missing = {
        "The Weibull stress": keys.weibull.m
        and not keys.locus
        and not any(map(result.bodies.solved, result.plan.models)),
        "The toughness of the models": keys.calibration and not any(each.thicknesses for each in result.predictions),
        "Toughness scaling": keys.scaling and not result.scalings,
        "Toughness against T-stress": with_t_stress and not result.constraint,
        "The notch locus": keys.locus and not (result.locus and result.locus.fits),
    }
    return [title for title, is_missing in missing.items() if is_missing]
