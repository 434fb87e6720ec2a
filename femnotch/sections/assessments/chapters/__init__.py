"""The page's chapters on analytical assessments."""

from femnotch.report.blocks import Chapter, no_result
from femnotch.sections.assessments.chapters.materials import material
from femnotch.sections.assessments.chapters.overview import overview
from femnotch.sections.assessments.chapters.single import assessment
from femnotch.sections.assessments.run import AssessmentsResult
from femnotch.sections.critical_distances.chapter import critical_distances
from femnotch.sections.j_estimates.chapter import j_estimates
from femnotch.sections.multi_specimen.chapter import multi_specimen
from femnotch.sections.toughness_fits.chapter import toughness_fit
from femnotch.sections.volumetric.chapter import volumetric


def chapters(result: AssessmentsResult) -> list[Chapter]:
    plan = result.plan
    found = [
        overview(result),
        *(material(name, each) for name, each in plan.materials.items()),
        *map(assessment, result.assessments.values()),
        *(_answered(volumetric(name, each)) for name, each in plan.volumetric.items()),
        *(_answered(critical_distances(name, each)) for name, each in plan.critical_distances.items()),
        *(_answered(j_estimates(name, each)) for name, each in plan.j_estimates.items()),
        *(toughness_fit(name, each) for name, each in plan.toughness_fits.items()),
        *(multi_specimen(name, each) for name, each in plan.multi_specimen.items()),
    ]
    return [chapter for chapter in found if chapter.blocks or chapter.answers]


def _answered(chapter: Chapter) -> Chapter:
    return chapter if chapter.answers else no_result(chapter.title, chapter.blocks)
