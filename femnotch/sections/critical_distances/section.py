"""[critical_distances.NAME] as a section of a study."""

from collections.abc import Iterator

from femnotch.sections.critical_distances.chapter import chapter
from femnotch.sections.critical_distances.keys import CriticalDistanceTables
from femnotch.sections.critical_distances.run import DistanceOutcome, plan_distances, run_distances
from femnotch.sections.named_tables import NamedResults, for_each_table
from femnotch.sections.section import Planning, Run, StudySection

NAME = "critical_distances"
Plan = dict[str, DistanceOutcome]


def _plan(keys: CriticalDistanceTables, planning: Planning) -> Plan | None:
    return for_each_table(NAME, keys.critical_distances, lambda table: plan_distances(table, planning.models)) or None


def _run(plan: Plan, run: Run) -> NamedResults[DistanceOutcome]:
    return NamedResults(NAME, for_each_table(NAME, plan, lambda planned: run_distances(planned, run.models)), chapter)


def _properties_used(plan: Plan, planning: Planning) -> Iterator[tuple[str, str]]:
    for outcome in plan.values():
        for key in ("toughness", "toughness_j", "critical_distance", "inherent_strength", "default_strength"):
            yield planning.material_name(outcome.plans[0].material), key


SECTION = StudySection(NAME, CriticalDistanceTables, _plan, _run, properties_used=_properties_used)
