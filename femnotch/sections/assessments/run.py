"""Planning and running the analytical sections. What needs no model is so quick that planning already works it out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from femnotch.errors import InputError, collect_warnings, located, warn
from femnotch.files.tables import write_table
from femnotch.inputs.materials import StudyMaterial
from femnotch.inputs.models import NAME
from femnotch.materials import Material
from femnotch.sections.assessments import model_curves
from femnotch.sections.assessments.idle import warn_of_idle_assessment
from femnotch.sections.assessments.keys import AssessmentsKeys
from femnotch.sections.assessments.outcome import LOAD_NAMES, Outcome, work_out
from femnotch.sections.assessments.request import Request, requests
from femnotch.sections.critical_distances.run import DistanceOutcome, plan_distances, run_distances
from femnotch.sections.j_estimates.run import JEstimates, plan_estimates, run_estimates
from femnotch.sections.multi_specimen.run import MultiSpecimenOutcome, multi_specimen
from femnotch.sections.toughness_fits.run import ToughnessOutcome, toughness_fit
from femnotch.sections.volumetric.run import VolumetricOutcome, check_volumetric, volumetric, volumetric_of
from femnotch.simulation.plan import ModelPlan, ModelResult
from femnotch.specimens.working import Step, trial


@dataclass(frozen=True)
class AssessmentsPlan:
    """An assessment that is still a Request waits for its model."""

    assessments: dict[str, Outcome | Request] = field(default_factory=dict)
    materials: dict[str, StudyMaterial] = field(default_factory=dict)
    volumetric: dict[str, VolumetricOutcome] = field(default_factory=dict)
    critical_distances: dict[str, DistanceOutcome] = field(default_factory=dict)
    j_estimates: dict[str, JEstimates] = field(default_factory=dict)
    toughness_fits: dict[str, ToughnessOutcome] = field(default_factory=dict)
    multi_specimen: dict[str, MultiSpecimenOutcome] = field(default_factory=dict)

    @property
    def requests(self) -> list[Request]:
        return [each if isinstance(each, Request) else each.request for each in self.assessments.values()]


@dataclass(frozen=True)
class AssessmentsResult:
    """`unassessed` names the assessments whose model gave too little."""

    plan: AssessmentsPlan
    assessments: dict[str, Outcome]
    unassessed: list[str]

    def summary(self) -> dict[str, Any]:
        nothing = dict.fromkeys(("kr", "lr", "critical_load_N", "safety_factor")) | {"acceptable": False}
        sections = {
            "assessments": {name: each.summary() for name, each in self.assessments.items()}
            | dict.fromkeys(self.unassessed, nothing),
            "materials": {name: found for name, each in self.plan.materials.items() if (found := _fitted(each))},
        }
        for section in ("volumetric", "critical_distances", "j_estimates", "toughness_fits", "multi_specimen"):
            sections[section] = {name: each.values for name, each in getattr(self.plan, section).items()}
        return {section: entries for section, entries in sections.items() if entries}


def plan_assessments(
    keys: AssessmentsKeys, materials: dict[str, Material], models: dict[str, ModelPlan]
) -> AssessmentsPlan:
    plan = AssessmentsPlan(
        materials={name: each for name, each in materials.items() if isinstance(each, StudyMaterial)}
    )
    for group, section in keys.assessments.items():
        with _within("assessments", group) as shared:
            wanted = list(requests(group, section, materials, models))
            warn_of_idle_assessment(wanted)
        for request in (replace(each, warnings=shared) for each in wanted):
            with _within("assessments", request.name) as warnings:
                if request.name.casefold() in map(str.casefold, plan.assessments):
                    raise InputError("two assessments would share this name's folder. Rename one.")
                model_curves.check_request(request.keys, keys.volumetric)
                if request.keys.model is None:
                    plan.assessments[request.name] = work_out(request, warnings)
                    continue
                with trial():
                    work_out(replace(request, keys=request.keys.model_copy(update={"samples": 1000})), [])
                plan.assessments[request.name] = request
    for name, curve in keys.volumetric.items():
        with _within("volumetric", name):
            if curve.model is not None:
                check_volumetric(curve, models)
            plan.volumetric[name] = volumetric(curve) if curve.model is None else VolumetricOutcome(curve)
    for name, notches in keys.critical_distances.items():
        with _within("critical_distances", name):
            plan.critical_distances[name] = plan_distances(notches, models)
    for name, series in keys.j_estimates.items():
        with _within("j_estimates", name):
            plan.j_estimates[name] = plan_estimates(series, models)
    for name, tests in keys.toughness_fits.items():
        with _within("toughness_fits", name):
            plan.toughness_fits[name] = toughness_fit(tests)
    for name, records in keys.multi_specimen.items():
        with _within("multi_specimen", name):
            plan.multi_specimen[name] = multi_specimen(records, materials)
    return plan


def run_assessments(plan: AssessmentsPlan, models: dict[str, ModelResult], folder: Path) -> AssessmentsResult:
    result = AssessmentsResult(plan, {}, [])
    for name, curve in plan.volumetric.items():
        with _within("volumetric", name):
            try:
                if curve.keys.model is not None:
                    plan.volumetric[name] = volumetric_of(curve.keys, models[curve.keys.model])
            except InputError as error:
                warn(f"There is no result: {error}")
    for name, notches in plan.critical_distances.items():
        with _within("critical_distances", name):
            run_distances(notches, models)
    for name, estimates in plan.j_estimates.items():
        with _within("j_estimates", name):
            run_estimates(estimates, models)
    for name, entry in plan.assessments.items():
        if isinstance(entry, Request):
            with _within("assessments", name) as warnings:
                model = models.get(str(entry.keys.model))
                if not (model and model.k_per_load and model.limit_load and len(model.failure_line.get("lr", ()))):
                    warn(f"Model {entry.keys.model} gave no K or no limit load, so nothing is assessed.")
                    result.unassessed.append(name)
                    continue
                if not (measured := model_curves.with_measures(entry.with_model(model), model, plan.volumetric)):
                    result.unassessed.append(name)
                    continue
                entry = work_out(measured, warnings, model)
        result.assessments[name] = entry
        _write(entry, folder / "assessments" / name)
    return result


@contextmanager
def _within(section: str, name: str) -> Iterator[list[str]]:
    """Name the section in errors and warnings, and keep its warnings for its own chapter."""
    warnings: list[str] = []
    with located(f"{section}.{name}"), collect_warnings(warnings), np.errstate(all="ignore"):
        if section == "assessments" and not NAME.fullmatch(name):
            raise InputError(
                "an assessment's name becomes a folder's. Use up to 120 letters, digits, '-', '_' and '.'."
            )
        try:
            yield warnings
        except ArithmeticError:
            raise InputError("its numbers are too large or too small to work with. Give mm, N and MPa.") from None
    for text in warnings:
        warn(f"Assessment {name}: {text}" if section == "assessments" else f"{section}.{name}: {text}")


def _fitted(material: StudyMaterial) -> dict[str, Any]:
    """What was found from the material's tables."""
    found: dict[str, Any] = {}
    for method, fit in material.notch_tests.fits.items() if material.notch_tests else ():
        found[method.replace("-", "_")] = {
            "toughness_MPa_sqrt_m": fit.toughness,
            "critical_distance_mm": fit.critical_distance,
            "critical_distance_interval_mm": fit.interval and list(fit.interval),
        }
    if material.default_strength:
        found["default_strength_ratio"] = material.default_strength.ratio
    if material.tensile_curve and material.ramberg_osgood:
        found["ramberg_osgood"] = dict(vars(material.ramberg_osgood))
    return found


def _write(outcome: Outcome, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_table(
        folder / "sheet.csv", {each.name: [getattr(step, each.name) for step in outcome.steps] for each in fields(Step)}
    )
    lr = np.linspace(0, outcome.result.end, 201)
    write_table(folder / "line.csv", {"lr": lr.tolist(), "kr": np.asarray(outcome.result.line(lr)).tolist()})
    if sizes := outcome.sizes:
        name = f"critical_{LOAD_NAMES[str(outcome.request.case.leading_load)]}"
        columns = {"notch_size_mm": sizes.size, name: sizes.critical_load, "in_range": sizes.in_range}
        write_table(folder / "notch_size.csv", {name: column.tolist() for name, column in columns.items()})
