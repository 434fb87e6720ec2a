"""[locus] as a section of a study."""

from femnotch.sections.locus.keys import LocusTables
from femnotch.sections.locus.plan import idle_keys, plan_locus, properties_used
from femnotch.sections.locus.run import run_locus
from femnotch.sections.section import StudySection

SECTION = StudySection(
    "locus",
    LocusTables,
    plan_locus,
    run_locus,
    after=("master_curve", "calibration"),
    idle_keys=idle_keys,
    properties_used=properties_used,
)
