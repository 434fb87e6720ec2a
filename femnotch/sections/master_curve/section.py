"""[master_curve] as a section of a study."""

from femnotch.sections.master_curve.keys import MasterCurveTables
from femnotch.sections.master_curve.plan import plan_master_curve, properties_used
from femnotch.sections.master_curve.run import run_master_curve
from femnotch.sections.section import StudySection

SECTION = StudySection(
    "master_curve", MasterCurveTables, plan_master_curve, run_master_curve, properties_used=properties_used
)
