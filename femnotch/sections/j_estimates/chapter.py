"""The chapter on EPRI's J and the multi-specimen J, beside the domain J."""

from typing import Any

import numpy as np

from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import Series, chart
from femnotch.sections.j_estimates.run import JEstimates

Models = dict[str, dict[str, Any]]
EPRI = (
    "EPRI's J is the elastic part, with its plastic zone, plus α·σy·εy·b·h1·(P/P0)^(n + 1), times a/W for a SENT. The "
    "models' h1 is what makes that their domain J at the last step. An error in load comes back n + 1 times as large "
    "in J, so the load at which EPRI reaches the same J is given too."
)
MULTI_SPECIMEN = (
    "The multi-specimen J is −(1/B)·∂U/∂a from the models' own records, with the slope of a parabola through each "
    "depth and its neighbours. The records have no scatter, so its error is that of the spacing of the depths."
)


def j_estimates(name: str, outcome: JEstimates) -> Chapter:
    blocks, answers = list[Block](), list[str]()
    for key, part in (("multi_specimen_over_domain", _multi_specimen), ("j_epri_kJ_m2", _epri)):
        if models := {model: found for model, found in outcome.models.items() if key in found}:
            more, answer = part(models)
            blocks, answers = [*blocks, *more], [f"{name}: {answer}", *answers]
    return Chapter(f"Estimates of J: {name}", blocks, answers)


def _label(found: dict[str, Any]) -> str:
    return f"a/W = {found['depth_ratio']:.3g}"


def _percent(ratios: list[Any]) -> str:
    every = 100 * (np.concatenate(ratios) - 1)
    return f"{every.min():+.1f} to {every.max():+.1f} %"


def _multi_specimen(models: Models) -> tuple[list[Block], str]:
    ratios = [found["multi_specimen_over_domain"] for found in models.values()]
    series = [
        Series(_label(found), found["displacement_mm"], 100 * (ratio - 1), "line", colour)
        for colour, (found, ratio) in enumerate(zip(models.values(), ratios, strict=True))
    ]
    figure = chart("The multi-specimen J beside the domain J.", "displacement (mm)", "error in J (%)", series)
    inner = f"{_percent(ratios[1:-1])} at the inner depths, and by " if len(ratios) > 2 else ""
    answer = f"the multi-specimen J errs by {inner}{_percent([ratios[0], ratios[-1]])} at the first and the last."
    return [MULTI_SPECIMEN, figure], answer


def _epri(models: Models) -> tuple[list[Block], str]:
    curves, errors, rows = [], [], []
    for colour, (name, found) in enumerate(models.items()):
        load, j, theirs, ratio = (found[key] for key in ("load_N", "j_kJ_m2", "j_epri_kJ_m2", "epri_load_over_model"))
        curves.append(Series(_label(found), load / 1000, j, "line", colour))
        curves.append(Series("", load / 1000, np.where(theirs < 10 * j.max(), theirs, np.nan), "dashed", colour))
        errors.append(Series(_label(found), j, 100 * (ratio - 1), "line", colour))
        rows.append((name, found["depth_ratio"], found["h1"], found["h1_table"], theirs[-1] / j[-1], _percent([ratio])))
    header = ("Model", "a/W", "h1, model", "h1, table", "EPRI's J over the domain J, last step", "Error in load")
    caption = "The error in the load at which EPRI's estimate reaches the domain J. Above zero is unsafe."
    blocks: list[Block] = [
        EPRI,
        Table("h1 from the models, beside EPRI's table.", header, rows),
        chart("The domain J, and dashed EPRI's.", "load (kN)", "J (kJ/m²)", curves, log_x=True, log_y=True),
        chart(caption, "J (kJ/m²)", "error in load (%)", errors, log_x=True),
    ]
    ratios = np.concatenate([found["j_epri_kJ_m2"] / found["j_kJ_m2"] for found in models.values()])
    answer = (
        f"at a given load EPRI's J is {ratios.min():.2g} to {ratios.max():.3g} times the domain J; the load at a given "
        f"J errs by {_percent([found['epri_load_over_model'] for found in models.values()])}."
    )
    if factors := [found["h1"] / found["h1_table"] for found in models.values() if found["h1"]]:
        answer += f" The models' h1 is {min(factors):.2g} to {max(factors):.3g} times the table's."
    return blocks, answer
