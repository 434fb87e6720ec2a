"""The cleavage tables as a section of a study."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.report.blocks import Chapter
from femnotch.sections.cleavage import CleavageKeys, CleavagePlan, CleavageResult, plan_cleavage
from femnotch.sections.cleavage.distortion import DISTORTED
from femnotch.sections.cleavage.idle import idle_in_cleavage
from femnotch.sections.cleavage.reach import largest_j_used
from femnotch.sections.section import IdleKeys, Planning, Rank, Run, SectionResult, StudySection, Use
from femnotch.simulation.plan import ModelResult


@dataclass
class _Result(SectionResult):
    found: CleavageResult

    def summary(self) -> dict[str, Any]:
        return self.found.summary()

    def chapters(self, run: Run) -> list[Chapter]:
        from femnotch.report.cleavage import chapters

        return [replace(chapter, rank=Rank.CALIBRATION) for chapter in chapters(self.found)]

    def uses(self) -> Iterator[Use]:
        bodies = self.found.bodies
        for name, j in largest_j_used(self.found).items():
            domain_j = bodies.plan.keys.weibull.j == "domain" or "j_esis_kJ_m2" not in bodies.results[name].history
            yield Use(name, int(np.argmax(np.append(bodies.j(name) >= j, True))) + 1, domain_j)

    def doubts(self, model: ModelResult) -> Iterator[str]:
        name, bodies = model.plan.name, self.found.bodies
        if name in largest_j_used(self.found) or not (model.plan.material.flow_curve and bodies.solved(name)):
            return
        for m in bodies.plan.keys.weibull.m:
            history = bodies.history(name)
            if (spoilt := history.j[np.isnan(history.weibull_stress(m))]).size:
                yield f"from J = {spoilt[0]:.4g} kJ/m² at m = {m:g}, {DISTORTED}. It is false from there on."


def _plan(keys: CleavageKeys, planning: Planning) -> CleavagePlan:
    plan = plan_cleavage(keys, planning.materials, planning.models)
    planning.models, planning.free = plan.models, plan.free
    planning.scales_by_thickness = bool(keys.calibration or keys.scaling)
    return plan


def _history_columns(plan: CleavagePlan, model: ModelResult) -> dict[str, Floats]:
    return plan.weibull_columns(model.process_zone()) if model.plan.material.flow_curve or model.plan.imported else {}


def _properties_used(plan: CleavagePlan, planning: Planning) -> Iterator[tuple[str, str]]:
    for name, material in planning.materials.items():
        if material is plan.locus_material:
            yield from ((name, key) for key in ("yield_stress", "flow_curve", "ramberg_osgood", "toughness"))
        if plan.keys.master_curve and plan.keys.master_curve.tests:
            yield from ((name, key) for key in ("yield_stress", "flow_curve"))


SECTION = StudySection(
    "cleavage",
    CleavageKeys,
    plan=_plan,
    run=lambda plan, run: _Result(run.results["cleavage"]),
    folders=("cleavage", "records"),
    uses=lambda plan, run: run.results["cleavage"].uses(),
    history_columns=_history_columns,
    idle_keys=lambda plan, planning: [IdleKeys(*each) for each in idle_in_cleavage(plan)],
    properties_used=_properties_used,
)
