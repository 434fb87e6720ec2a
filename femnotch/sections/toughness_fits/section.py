"""[toughness_fits.NAME] as a section of a study."""

from collections.abc import Iterator

from femnotch.sections.named_tables import NamedResults, for_each_table
from femnotch.sections.section import IdleKeys, Planning, Run, StudySection
from femnotch.sections.toughness_fits.chapter import chapter
from femnotch.sections.toughness_fits.keys import ToughnessFitTables
from femnotch.sections.toughness_fits.run import ToughnessOutcome, fit_toughness

NAME = "toughness_fits"
Plan = dict[str, ToughnessOutcome]


def _plan(keys: ToughnessFitTables, planning: Planning) -> Plan | None:
    return for_each_table(NAME, keys.toughness_fits, fit_toughness) or None


def _run(plan: Plan, run: Run) -> NamedResults[ToughnessOutcome]:
    """It needs no model, so planning has already worked it out."""
    return NamedResults(NAME, plan, chapter)


def _idle_keys(plan: Plan, planning: Planning) -> Iterator[IdleKeys]:
    for name, table in planning.keys.toughness_fits.items():
        if table.against == "t-stress":
            yield IdleKeys(f"{NAME}.{name}", table, {"continuous": "it serves only a fit against the notch radius"})


SECTION = StudySection(NAME, ToughnessFitTables, _plan, _run, idle_keys=_idle_keys)
