"""The fits to the materials' own tests as a section of a study."""

from dataclasses import dataclass
from typing import Any

from femnotch.inputs.materials import StudyMaterial
from femnotch.report.blocks import Chapter
from femnotch.sections.material_fits.chapter import chapter
from femnotch.sections.section import Planning, Run, SectionResult, StudySection

Plan = dict[str, StudyMaterial]


@dataclass
class MaterialFits(SectionResult):
    """The fits themselves are made when a material is read."""

    materials: Plan

    def summary(self) -> dict[str, Any]:
        fitted = {name: values for name, material in self.materials.items() if (values := _fitted_values(material))}
        return {"materials": fitted} if fitted else {}

    def chapters(self, run: Run) -> list[Chapter]:
        chapters = [chapter(name, material) for name, material in self.materials.items()]
        return [each for each in chapters if each.blocks]


def _fitted_values(material: StudyMaterial) -> dict[str, Any]:
    values: dict[str, Any] = {}
    if material.notch_tests:
        for method, fit in material.notch_tests.fits.items():
            values[method.replace("-", "_")] = {
                "toughness_MPa_sqrt_m": fit.toughness,
                "critical_distance_mm": fit.critical_distance,
                "critical_distance_interval_mm": list(fit.interval) if fit.interval else None,
            }
    if material.default_strength:
        values["default_strength_ratio"] = material.default_strength.ratio
    if material.tensile_curve and material.ramberg_osgood:
        values["ramberg_osgood"] = dict(vars(material.ramberg_osgood))
    return values


def _plan(keys: object, planning: Planning) -> Plan | None:
    return {name: each for name, each in planning.materials.items() if isinstance(each, StudyMaterial)} or None


SECTION = StudySection("materials", None, _plan, run=lambda plan, run: MaterialFits(plan))
