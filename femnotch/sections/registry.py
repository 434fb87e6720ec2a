"""The sections of a study. They are planned in this order, which is also that of summary.json."""

from femnotch.sections.assessments.section import SECTION as ASSESSMENTS
from femnotch.sections.calibration.section import SECTION as CALIBRATION
from femnotch.sections.critical_distances.section import SECTION as CRITICAL_DISTANCES
from femnotch.sections.j_estimates.section import SECTION as J_ESTIMATES
from femnotch.sections.locus.section import SECTION as LOCUS
from femnotch.sections.master_curve.section import SECTION as MASTER_CURVE
from femnotch.sections.material_fits.section import SECTION as MATERIAL_FITS
from femnotch.sections.multi_specimen.section import SECTION as MULTI_SPECIMEN
from femnotch.sections.published.section import SECTION as PUBLISHED
from femnotch.sections.records.section import SECTION as RECORDS
from femnotch.sections.scaling.section import SECTION as SCALING
from femnotch.sections.section import StudySection
from femnotch.sections.toughness_fits.section import SECTION as TOUGHNESS_FITS
from femnotch.sections.volumetric.section import SECTION as VOLUMETRIC
from femnotch.sections.weibull.section import BOUNDARY_LAYERS
from femnotch.sections.weibull.section import SECTION as WEIBULL

SECTIONS: tuple[StudySection, ...] = (
    WEIBULL,
    CALIBRATION,
    SCALING,
    MASTER_CURVE,
    LOCUS,
    RECORDS,
    PUBLISHED,
    BOUNDARY_LAYERS,
    ASSESSMENTS,
    MATERIAL_FITS,
    VOLUMETRIC,
    CRITICAL_DISTANCES,
    J_ESTIMATES,
    TOUGHNESS_FITS,
    MULTI_SPECIMEN,
)
