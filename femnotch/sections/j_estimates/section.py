"""[j_estimates.NAME] as a section of a study."""

from femnotch.sections.j_estimates.chapter import chapter
from femnotch.sections.j_estimates.keys import JEstimateTables
from femnotch.sections.j_estimates.run import JEstimates, plan_estimates, run_estimates
from femnotch.sections.named_tables import NamedResults, for_each_table
from femnotch.sections.section import Planning, Run, StudySection, Use

NAME = "j_estimates"
Plan = dict[str, JEstimates]


def _plan(keys: JEstimateTables, planning: Planning) -> Plan | None:
    return for_each_table(NAME, keys.j_estimates, lambda table: plan_estimates(table, planning.models)) or None


def _run(plan: Plan, run: Run) -> NamedResults[JEstimates]:
    return NamedResults(NAME, for_each_table(NAME, plan, lambda planned: run_estimates(planned, run.models)), chapter)


def _uses(plan: Plan, run: Run) -> list[Use]:
    return [Use(model.name) for estimates in plan.values() for model in estimates.plans]


def _properties_used(plan: Plan, planning: Planning) -> list[tuple[str, str]]:
    return [(name, key) for name in planning.materials for key in ("yield_stress", "ramberg_osgood")]


SECTION = StudySection(NAME, JEstimateTables, _plan, _run, uses=_uses, properties_used=_properties_used)
