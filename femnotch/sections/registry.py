"""The sections of a study. They are planned in this order, which is also that of summary.json."""

from femnotch.sections.assessments.section import SECTION as ASSESSMENTS
from femnotch.sections.cleavage.section import SECTION as CLEAVAGE
from femnotch.sections.section import StudySection

SECTIONS: tuple[StudySection, ...] = (
    CLEAVAGE,
    ASSESSMENTS,
)
