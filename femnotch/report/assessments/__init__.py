"""The page's chapters on analytical assessments."""

from femnotch.report.assessments import analyses, distances, materials
from femnotch.report.assessments.j_estimates import j_estimates
from femnotch.report.assessments.overview import overview
from femnotch.report.assessments.single import assessment
from femnotch.report.blocks import Chapter, no_result
from femnotch.sections.assessments import AssessmentsResult

__all__ = ["chapters"]


def chapters(result: AssessmentsResult) -> list[Chapter]:
    plan = result.plan
    found = [
        overview(result),
        *(materials.material(name, each) for name, each in plan.materials.items()),
        *map(assessment, result.assessments.values()),
        *(_answered(analyses.volumetric(name, each)) for name, each in plan.volumetric.items()),
        *(_answered(distances.critical_distances(name, each)) for name, each in plan.critical_distances.items()),
        *(_answered(j_estimates(name, each)) for name, each in plan.j_estimates.items()),
        *(analyses.toughness_fit(name, each) for name, each in plan.toughness_fits.items()),
        *(analyses.multi_specimen(name, each) for name, each in plan.multi_specimen.items()),
    ]
    return [chapter for chapter in found if chapter.blocks or chapter.answers]


def _answered(chapter: Chapter) -> Chapter:
    return chapter if chapter.answers else no_result(chapter.title, chapter.blocks)
