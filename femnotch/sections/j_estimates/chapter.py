"""The chapter on EPRI's J and the multi-specimen J, beside the domain J."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import Series, chart
from femnotch.sections.j_estimates.run import Comparison, EpriEstimate, JEstimates, MultiSpecimenEstimate

EPRI = (
    "EPRI's J is the elastic part, with its plastic zone, plus α·σy·εy·b·h1·(P/P0)^(n + 1), times a/W for a SENT. The "
    "models' h1 is what makes that their domain J at the last increment. An error in load comes back n + 1 times as "
    "large in J, so the load at which EPRI reaches the same J is given too."
)
MULTI_SPECIMEN = (
    "The multi-specimen J is −(1/B)·∂U/∂a from the models' own records, with the slope of a parabola through each "
    "depth and its neighbours. The records have no scatter, so its error is that of the spacing of the depths."
)


def chapter(name: str, outcome: JEstimates) -> Chapter:
    blocks, answers = list[Block](), list[str]()
    if series := [(model, model.multi_specimen) for model in outcome.models.values() if model.multi_specimen]:
        blocks += [MULTI_SPECIMEN, _multi_specimen_chart(series)]
    if tabulated := {key: (model, model.epri) for key, model in outcome.models.items() if model.epri}:
        blocks += _epri_blocks(tabulated)
        answers.append(f"{name}: {_epri_answer(list(tabulated.values()))}")
    if series:
        answers.append(f"{name}: {_multi_specimen_answer([estimate.ratio for _, estimate in series])}")
    return Chapter(f"Estimates of J: {name}", blocks, answers)


def _label(model: Comparison) -> str:
    return f"a/W = {model.depth_ratio:.3g}"


def _error_range(ratios: list[Floats]) -> str:
    errors = 100 * (np.concatenate(ratios) - 1)
    return f"{errors.min():+.1f} to {errors.max():+.1f} %"


def _multi_specimen_chart(models: list[tuple[Comparison, MultiSpecimenEstimate]]) -> Block:
    series = [
        Series(_label(model), estimate.displacement, 100 * (estimate.ratio - 1), "line", colour)
        for colour, (model, estimate) in enumerate(models)
    ]
    return chart("The multi-specimen J beside the domain J.", "displacement (mm)", "error in J (%)", series)


def _multi_specimen_answer(ratios: list[Floats]) -> str:
    inner = f"{_error_range(ratios[1:-1])} at the inner depths, and by " if len(ratios) > 2 else ""
    return f"the multi-specimen J errs by {inner}{_error_range([ratios[0], ratios[-1]])} at the first and the last."


def _epri_blocks(models: dict[str, tuple[Comparison, EpriEstimate]]) -> list[Block]:
    curves, errors, rows = [], [], []
    for colour, (name, (model, epri)) in enumerate(models.items()):
        shown = np.where(epri.j < 10 * model.j.max(), epri.j, np.nan)
        curves.append(Series(_label(model), model.load / 1000, model.j, "line", colour))
        curves.append(Series("", model.load / 1000, shown, "dashed", colour))
        errors.append(Series(_label(model), model.j, 100 * (epri.load_ratio - 1), "line", colour))
        last = epri.j[-1] / model.j[-1]
        rows.append((name, model.depth_ratio, epri.h1, epri.h1_table, last, _error_range([epri.load_ratio])))
    header = ("Model", "a/W", "h1, model", "h1, table", "EPRI's J over the domain J, last increment", "Error in load")
    caption = "The error in the load at which EPRI's estimate reaches the domain J. Above zero is unsafe."
    return [
        EPRI,
        Table("h1 from the models, beside EPRI's table.", header, rows),
        chart("The domain J, and dashed EPRI's.", "load (kN)", "J (kJ/m²)", curves, log_x=True, log_y=True),
        chart(caption, "J (kJ/m²)", "error in load (%)", errors, log_x=True),
    ]


def _epri_answer(models: list[tuple[Comparison, EpriEstimate]]) -> str:
    ratios = np.concatenate([epri.j / model.j for model, epri in models])
    answer = (
        f"at a given load EPRI's J is {ratios.min():.2g} to {ratios.max():.3g} times the domain J; the load at a given "
        f"J errs by {_error_range([epri.load_ratio for _, epri in models])}."
    )
    if factors := [epri.h1 / epri.h1_table for _, epri in models if epri.h1]:
        answer += f" The models' h1 is {min(factors):.2g} to {max(factors):.3g} times the table's."
    return answer
