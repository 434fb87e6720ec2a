"""Running a study's plan, and its summary."""

import json
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from femnotch import __version__
from femnotch.arrays import Floats
from femnotch.errors import collect_warnings
from femnotch.execution.batches import Batches, Progress, Settings
from femnotch.execution.folder import PAGES, clear_old_results, other_models, sole_use
from femnotch.files.ledger import is_intact
from femnotch.files.text import write_text
from femnotch.sections.assessments import AssessmentsResult, run_assessments
from femnotch.sections.cleavage import CleavageResult, run_cleavage
from femnotch.sections.cleavage.rounds import LOADED_FURTHER
from femnotch.sections.late_doubts import add_late_doubts
from femnotch.simulation import measures
from femnotch.simulation.convergence import as_far_as, finer_plan, mesh_changes
from femnotch.simulation.plan import ModelPlan, ModelResult
from femnotch.study.schema import Study

FORMAT = 1


@dataclass(frozen=True)
class StudyResult:
    study: Study
    folder: Path
    models: dict[str, ModelResult]
    cleavage: CleavageResult
    assessments: AssessmentsResult
    warnings: list[str]
    settings: Settings
    # The folders under models/ that earlier runs left, and that this study has no model for.
    other_models: list[str]
    # The sentences that the page leads with, once it is written.
    answers: list[str] = field(default_factory=list)

    @property
    def succeeded(self) -> bool:
        return all(model.status == "complete" for model in self.models.values())

    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        models = {
            name: {
                **{key: getattr(model, key) for key in ("status", "dofs", "seconds", "cached", "biaxiality")},
                "limit_load_N": None,
                f"limit_{model.plan.load_column}": model.limit_load,
                "steps": len(model.history.get("drive", ())),
                **measures.summary(model),
                "counts": model.counts,
                **({"mesh_changes": model.mesh_changes} if model.mesh_changes else {}),
            }
            for name, model in self.models.items()
        }
        head = {"format": FORMAT, "version": __version__, "title": self.study.title, "warnings": self.warnings}
        return (
            head
            | {"tables": self.study.readings, "unused_properties": self.study.unused, "models": models}
            | self.cleavage.summary()
            | self.assessments.summary()
            | {"other_models": self.other_models, "settings": vars(self.settings)}
            | {"inputs": {"sha256": self.study.files, "study": self.study.text}}
        )


def run_study(
    study: Study,
    folder: Path,
    settings: Settings,
    progress: Progress,
    write_page: Callable[[StudyResult], list[str]] | None = None,
) -> StudyResult:
    """Solve what is not yet in the folder, and write the results. `write_page` returns the page's answers."""
    warnings, names = list(study.warnings), {plan.name for plan in study.all_models()}
    with ExitStack() as stack:
        with collect_warnings(warnings):
            lock = stack.enter_context(sole_use(folder))
            with closing(_batches(study, folder, settings, progress, lock)) as solve:
                if names:
                    solve.check(study.all_models())
                changed = clear_old_results(folder, names, study.files)
                cleavage = run_cleavage(study.cleavage, solve, folder)
                _check_meshes(solve)
            measures.add_q(solve.results.values())
            add_late_doubts(solve.results, cleavage, study.assessments)
            assessments = run_assessments(study.assessments, solve.results, folder)
        warnings += [
            f"{file} is from an earlier run. It has been changed since, so femnotch leaves it."
            for file in changed
            if file.name not in PAGES and not is_intact(file)
        ]
        failures = [model for model in solve.results.values() if model.status != "complete"]
        others = [model for model in solve.results.values() if model.status == "complete"]
        warnings = [*_model_warnings(failures), *warnings, *_model_warnings(others)]
        left = other_models(folder, solve.results)
        result = StudyResult(study, folder, solve.results, cleavage, assessments, warnings, settings, left)
        summary = json.dumps(result.summary(), indent=2, ensure_ascii=False, allow_nan=False)
        write_text(folder / "summary.json", summary + "\n")
        result.answers.extend(write_page(result) if write_page else [])
    return result


def _batches(study: Study, folder: Path, settings: Settings, progress: Progress, lock: int) -> Batches:
    free = study.cleavage.free

    def may_overshoot(plan: ModelPlan) -> bool:
        return plan.name not in study.exact and (plan.until is not None or plan.name in free)

    def weibull_columns(result: ModelResult) -> dict[str, Floats]:
        has_zone = result.plan.material.flow_curve or result.plan.imported
        return study.cleavage.weibull_columns(result.process_zone()) if has_zone else {}

    def forget_rounds(names: list[str]) -> None:
        if any(name in free for name in names):
            (folder / LOADED_FURTHER).unlink(missing_ok=True)

    return Batches(folder, settings, progress, lock, may_overshoot, weibull_columns, forget_rounds)


def _check_meshes(solve: Batches) -> None:
    coarse = [result for result in solve.results.values() if result.plan.mesh_convergence and result.history]
    twins = [finer_plan(result.plan, as_far_as(result)) for result in coarse]
    for result, finer in zip(coarse, solve({plan.name: plan for plan in twins}).values(), strict=True):
        if finer.history:
            result.mesh_changes = mesh_changes(result, finer)


def _model_warnings(models: list[ModelResult]) -> list[str]:
    """The same words from several models are said once."""
    names: dict[str, list[str]] = {}
    for model in models:
        for text in model.warnings:
            names.setdefault(text, []).append(model.plan.name)
    return [f"Model{'s' * (len(group) > 1)} {', '.join(group)}: {text}" for text, group in names.items()]
