"""The analytical tables as a section of a study."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from femnotch.report.blocks import Chapter
from femnotch.sections.assessments import idle
from femnotch.sections.assessments.keys import AssessmentsKeys
from femnotch.sections.assessments.run import AssessmentsPlan, AssessmentsResult, plan_assessments, run_assessments
from femnotch.sections.section import IdleKeys, Planning, Run, SectionResult, StudySection, Use


@dataclass
class _Result(SectionResult):
    found: AssessmentsResult

    def summary(self) -> dict[str, Any]:
        return self.found.summary()

    def chapters(self, run: Run) -> list[Chapter]:
        from femnotch.sections.assessments.chapters import chapters

        return chapters(self.found)


def _uses(plan: AssessmentsPlan, run: Run) -> Iterator[Use]:
    yield from (Use(model.name) for each in plan.j_estimates.values() for model in each.plans)
    yield from (Use(each.keys.model) for each in plan.volumetric.values() if each.keys.model)
    yield from (Use(request.keys.model, increments=0) for request in plan.requests if request.keys.model)


def _idle_keys(plan: AssessmentsPlan, planning: Planning) -> list[IdleKeys]:
    return [IdleKeys(*each) for each in idle.idle_in_analyses(planning.keys)]


def _properties_used(plan: AssessmentsPlan, planning: Planning) -> Iterator[tuple[str, str]]:
    yield from idle.properties_used(plan.requests)
    if plan.multi_specimen or plan.j_estimates:
        yield from ((name, key) for name in planning.materials for key in ("yield_stress", "ramberg_osgood"))
    for outcome in plan.critical_distances.values():
        for key in ("toughness", "toughness_j", "critical_distance", "inherent_strength", "default_strength"):
            yield planning.material_name(outcome.plans[0].material), key


SECTION = StudySection(
    "assessments",
    AssessmentsKeys,
    plan=lambda keys, planning: plan_assessments(keys, planning.materials, planning.models),
    run=lambda plan, run: _Result(run_assessments(plan, run.models, run.folder)),
    quotes_models=True,
    folders=("assessments/*",),
    uses=_uses,
    idle_keys=_idle_keys,
    properties_used=_properties_used,
)
