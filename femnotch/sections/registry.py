"""The sections of a study. They are planned in this order, which is also that of summary.json."""

from femnotch.sections.assessments.section import SECTION as ASSESSMENTS
from femnotch.sections.cleavage.section import SECTION as CLEAVAGE
from femnotch.sections.critical_distances.section import SECTION as CRITICAL_DISTANCES
from femnotch.sections.j_estimates.section import SECTION as J_ESTIMATES
from femnotch.sections.material_fits.section import SECTION as MATERIAL_FITS
from femnotch.sections.multi_specimen.section import SECTION as MULTI_SPECIMEN
from femnotch.sections.section import StudySection
from femnotch.sections.toughness_fits.section import SECTION as TOUGHNESS_FITS
from femnotch.sections.volumetric.section import SECTION as VOLUMETRIC

SECTIONS: tuple[StudySection, ...] = (
    CLEAVAGE,
    ASSESSMENTS,
    MATERIAL_FITS,
    VOLUMETRIC,
    CRITICAL_DISTANCES,
    J_ESTIMATES,
    TOUGHNESS_FITS,
    MULTI_SPECIMEN,
)
