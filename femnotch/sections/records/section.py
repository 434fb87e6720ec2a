"""[records.NAME] as a section of a study."""

from femnotch.sections.records.keys import RecordsTables
from femnotch.sections.records.run import load_past_records, plan_records, run_records
from femnotch.sections.section import StudySection

SECTION = StudySection("records", RecordsTables, plan_records, run_records, rounds=load_past_records)
