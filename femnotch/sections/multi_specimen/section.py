"""[multi_specimen.NAME] as a section of a study."""

from femnotch.sections.multi_specimen.chapter import chapter
from femnotch.sections.multi_specimen.keys import MultiSpecimenTables
from femnotch.sections.multi_specimen.run import MultiSpecimenOutcome, j_from_records
from femnotch.sections.named_tables import NamedResults, for_each_table
from femnotch.sections.section import Planning, Run, StudySection

NAME = "multi_specimen"
Plan = dict[str, MultiSpecimenOutcome]


def _plan(keys: MultiSpecimenTables, planning: Planning) -> Plan | None:
    return for_each_table(NAME, keys.multi_specimen, lambda table: j_from_records(table, planning.materials)) or None


def _run(plan: Plan, run: Run) -> NamedResults[MultiSpecimenOutcome]:
    """It needs no model, so planning has already worked it out."""
    return NamedResults(NAME, plan, chapter)


def _properties_used(plan: Plan, planning: Planning) -> list[tuple[str, str]]:
    return [(name, key) for name in planning.materials for key in ("yield_stress", "ramberg_osgood")]


SECTION = StudySection(NAME, MultiSpecimenTables, _plan, _run, properties_used=_properties_used)
