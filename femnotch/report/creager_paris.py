"""The page's chapter on how far Creager and Paris's stress holds, against the models' own."""

from collections.abc import Iterator

import numpy as np

from femnotch.arrays import Floats
from femnotch.report.blocks import Block, Chapter, Heading, Table
from femnotch.report.chart import Series, chart
from femnotch.report.histories import sweeps
from femnotch.simulation.plan import ModelResult

TOLERANCES = (0.05, 0.1)


def valid_stretch(distance: Floats, error: Floats, tolerance: float) -> tuple[float, float]:
    """The longest stretch of distance over which the error is within the tolerance; NaN if there is none."""
    fine = np.unique(np.linspace(distance[:-1], distance[1:], 20))
    within = np.abs(np.interp(fine, distance, error)) <= tolerance
    if not within.any():
        return np.nan, np.nan
    edges = np.flatnonzero(np.diff(np.concatenate([[False], within, [False]]))).reshape(-1, 2)
    stretches = fine[edges - (0, 1)]
    start, end = stretches[np.diff(stretches).argmax()]
    return float(start), float(end)


def chapter(models: list[ModelResult]) -> Chapter:
    """For elastic models only, since a study of plastic flow does not ask this."""
    chosen = [m for m in models if "creager_paris_MPa" in m.elastic_ligament and m.notch_depth]
    blocks: list[Block] = []
    rows, answers = [], []
    for group, members in sweeps([model for model in chosen if not model.plan.material.flow_curve]).items():
        bluntness = np.array([vars(model.plan.specimen)["notch_radius"] / model.notch_depth for model in members])
        curves = [_error_curve(model) for model in members]
        stretches = np.array([[valid_stretch(*curve, tolerance) for tolerance in TOLERANCES] for curve in curves])
        roots = np.array([error[0] for _, error in curves])
        for model, ratio, root, spans in zip(members, bluntness, roots, stretches, strict=True):
            texts = [None if np.isnan(start) else f"{start:.2g} to {end:.2g}" for start, end in spans]
            rows.append([model.plan.name, ratio, f"{100 * root:+.1f} %".replace("-", "−"), *texts])
        blocks += [Heading(group), *_charts(bluntness, curves, stretches)]
        answers.append(_answer(group, bluntness, roots, stretches))
    if rows:
        header = ["Model", "ρ/a", "Error at the root", *(f"r/a within {100 * each:g} %" for each in TOLERANCES)]
        blocks.append(
            Table("Creager and Paris's error. Below zero it understates the stress, which is unsafe.", header, rows)
        )
    return Chapter("Creager-Paris against finite elements", blocks, answers)


def _error_curve(model: ModelResult) -> tuple[Floats, Floats]:
    """r/a and the formula's relative error, for as long as the formula is below twice the stress."""
    table = model.elastic_ligament
    stress, formula = table["opening_stress_MPa"], table["creager_paris_MPa"]
    near = slice(max(int(np.append(formula < 2 * stress, False).argmin()), 2))
    return table["distance_mm"][near] / model.notch_depth, formula[near] / stress[near] - 1


def _charts(bluntness: Floats, curves: list[tuple[Floats, Floats]], stretches: Floats) -> Iterator[Block]:
    order = np.argsort(bluntness)
    shown = order[:: len(order) // 7 + 1]
    series = []
    for colour, index in enumerate(shown):
        r, error = curves[index]
        kept = (r > 1e-3) & (error < 0.4)
        series.append(Series(f"ρ/a = {bluntness[index]:.2g}", r[kept], 100 * error[kept], "line", colour))
    yield chart(
        "The error along the ligament.", "Distance from the root, r/a", "Creager-Paris / FE − 1 (%)", series, log_x=True
    )
    if len(set(bluntness)) == len(bluntness) > 2:
        series = []
        for colour, tolerance in enumerate(TOLERANCES):
            start, end = stretches[order, colour].T
            label = f"within {100 * tolerance:g} %"
            series += [
                Series(f"{label}: up to", bluntness[order], end, "line", colour),
                Series(f"{label}: from", bluntness[order], start, "dashed", colour),
            ]
        caption = "Between each dashed line and its solid one, Creager-Paris is within the tolerance."
        yield chart(caption, "Notch radius over depth, ρ/a", "Distance from the root, r/a", series, log_x=True)


def _answer(group: str, bluntness: Floats, roots: Floats, stretches: Floats) -> str:
    phrases = []
    for column, tolerance in enumerate(TOLERANCES):
        start, end = stretches[:, column].T
        # From the root if the sharpest notch allows that, and else from half a radius.
        for words, first in (("the root", 0 * bluntness), ("r = ρ/2", bluntness / 2)):
            shortest = np.array([end[bluntness <= each].min() for each in bluntness])
            if (good := bluntness < bluntness[~(start <= first) | (shortest <= first)].min(initial=np.inf)).any():
                limits = f"to r = {end[good].min():.2g}a for ρ/a up to {bluntness[good].max():.2g}"
                phrases.append(f"within {100 * tolerance:g} % from {words} {limits}")
                break
    worst = np.abs(roots).argmax()
    root = (
        f"at ρ/a = {bluntness[worst]:.2g} it is {100 * abs(roots[worst]):.0f} % {'low' if roots[worst] < 0 else 'high'}"
    )
    lead = (
        f"Creager-Paris is {', and '.join(phrases)}; "
        if phrases
        else "Creager-Paris is not within 10 % near the root: "
    )
    return f"{group}: {lead}{root} at the root."
