"""[volumetric.NAME] as a section of a study."""

from collections.abc import Iterator

from femnotch.sections.named_tables import NamedResults, for_each_table
from femnotch.sections.section import IdleKeys, Planning, Run, StudySection, Use
from femnotch.sections.volumetric.chapter import chapter
from femnotch.sections.volumetric.keys import VolumetricTables
from femnotch.sections.volumetric.run import VolumetricOutcome, plan_volumetric, run_volumetric

NAME = "volumetric"
Plan = dict[str, VolumetricOutcome]


def _plan(keys: VolumetricTables, planning: Planning) -> Plan | None:
    return for_each_table(NAME, keys.volumetric, lambda table: plan_volumetric(table, planning.models)) or None


def _run(plan: Plan, run: Run) -> NamedResults[VolumetricOutcome]:
    return NamedResults(NAME, for_each_table(NAME, plan, lambda planned: run_volumetric(planned, run.models)), chapter)


def _uses(plan: Plan, run: Run) -> list[Use]:
    return [Use(outcome.keys.model) for outcome in plan.values() if outcome.keys.model]


def _idle_keys(plan: Plan, planning: Planning) -> Iterator[IdleKeys]:
    of_a_curve = ("weight", "definition", "notch_angle", "smoothing", "t_stress_range")
    reasons = dict.fromkeys(of_a_curve, "it serves a curve, and there is only a field")
    for name, outcome in plan.items():
        if not (outcome.keys.curve or outcome.keys.model):
            yield IdleKeys(f"{NAME}.{name}", outcome.keys, reasons)


SECTION = StudySection(NAME, VolumetricTables, _plan, _run, uses=_uses, idle_keys=_idle_keys)
