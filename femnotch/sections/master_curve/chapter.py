"""The Master Curve, with its tests and bounds."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from femnotch.cleavage import MasterCurveFit
from femnotch.cleavage.master_curve import WINDOW
from femnotch.cleavage.reference_temperature import SMALL_SET
from femnotch.report import style
from femnotch.report.blocks import Block, Chapter, Heading, Picture, Table, new_axes, picture
from femnotch.sections.master_curve.keys import MasterCurveKeys
from femnotch.sections.master_curve.toughness_tests import ToughnessTests
from femnotch.sections.published.keys import PublishedKeys
from femnotch.sections.section import Rank

if TYPE_CHECKING:
    from femnotch.sections.master_curve.run import MasterCurveResult, Row

# The page leads with up to this many values of toughness, and with the lowest of any more.
_MOST_ANSWERS = 12


def master_curve_chapter(found: MasterCurveResult, keys: MasterCurveKeys, published: PublishedKeys | None) -> Chapter:
    blocks: list[Block] = []
    answers = []
    for each in found.materials.values() or [found]:
        verdict, name = _t0(each), each.tests.material if each.tests else ""
        if name:
            blocks.append(Heading(name))
        blocks += _basis(each.fit, each.tests, verdict) if each.fit and each.tests else [verdict]
        blocks += [_figure(each), _table(each, published)]
        if each.fit and each.fit.screening and (each.lower_tail or each.fit.used.sum() >= SMALL_SET):
            verdict += f" {_screening(each.fit)}"
        answers.append(f"{name}: {verdict}" if name else verdict)
        if found.fit is None or keys.model_fields_set & {"temperature", "thickness", "probability"}:
            answers.append(_toughness(each, name))
    if found.fit is None:
        answers = [" ".join(answers)]
    return Chapter("Master Curve", blocks, answers, rank=Rank.MASTER_CURVE)


def _t0(found: MasterCurveResult) -> str:
    if not (fit := found.fit):
        return f"T0 = {found.curve.t0:g} °C is given."
    verdict = "valid" if fit.valid else "not valid"
    if fit.valid and found.tests and not found.tests.checked:
        verdict += " if no result lies above its specimen's limit, which was not checked"
    return f"T0 = {fit.curve.t0:.1f} °C, standard deviation {fit.standard_deviation:.1f} °C; {verdict}."


def _basis(fit: MasterCurveFit, tests: ToughnessTests, verdict: str) -> list[Block]:
    causes = {
        "above the limit on K": tests.toughness > tests.limit,
        "torn too far": tests.torn,
        "marked in the table": tests.censored,
    }
    counted = ", ".join(f"{np.sum(rows & fit.used)} {cause}" for cause, rows in causes.items() if any(rows & fit.used))
    text = f"{verdict} It rests on {fit.used.sum()} of {fit.used.size} results, of which "
    text += f"{np.sum(fit.used & fit.censored)} are censored" + (f" ({counted})." if counted else ".")
    text += f" Their weighted count is {fit.weight:.2f}, where ASTM E1921 asks for 1."
    if unknown := np.sum(np.isinf(tests.limit)):
        text += f" The specimen's limit on K is not known for {unknown} of them."
        if np.any(tests.censored & np.isinf(tests.limit)):
            text += " Marked results are censored at the table's value; if their limit is lower, T0 is higher."
    if not (screening := fit.screening):
        return [text]
    tail = (
        f"{_screening(fit)} With each result above the median curve censored on it, T0 rises by "
        f"{screening.shift:.1f} °C, where chance explains up to {screening.allowed:.1f} °C."
    )
    if fit.used.sum() < 2 * SMALL_SET:
        tail += f" With only {fit.used.sum()} results, this screening often misses a mixed set."
    return [text, tail]


def _screening(fit: MasterCurveFit) -> str:
    assert fit.screening
    if fit.screening.homogeneous:
        return "The lower tail shows no inhomogeneity."
    return f"The results look inhomogeneous: design with the lower tail's T0 = {fit.screening.t0:.1f} °C."


def _toughness(found: MasterCurveResult, material: str) -> str:
    """The toughness that was asked for, with each condition that it does not meet."""
    rows, curve = found.toughness, found.curve
    subject = f"The Master Curve of {material}" if material else "The Master Curve"
    text = f"{subject} gives {_values(rows)}."
    if found.lower_tail:
        text += f" The lower tail, which is the one to design with, gives {_values(found.lower_tail)}."
    if outside := sorted({row[0] for row in rows if not curve.holds_at(row[0])}):
        listed = ", ".join(f"{each:g}" for each in outside[:6]) + (", ..." if outside[6:] else "")
        text += f" At {listed} °C that is an extrapolation: the curve holds within {WINDOW:g} °C of T0."
    if found.fit and not found.fit.valid:
        text += " This rests on a T0 that is not valid."
    return text


def _values(rows: list[Row]) -> str:
    if len(rows) > _MOST_ANSWERS:
        return f"{len(rows)} values, of which the lowest is {_values([min(rows, key=lambda row: row[3])])}"
    cases: dict[tuple[float, float], list[str]] = {}
    for temperature, thickness, probability, k in rows:
        cases.setdefault((temperature, thickness), []).append(f"{k:.4g} ({style.percent(probability)})")
    return "; ".join(
        f"K = {', '.join(values)} MPa√m at {temperature:.4g} °C and B = {thickness:g} mm"
        for (temperature, thickness), values in cases.items()
    )


def _table(found: MasterCurveResult, published: PublishedKeys | None) -> Table:
    header = ["temperature (°C)", "B (mm)", "probability", style.K_LABEL]
    cells: list[list[object]] = [[each, size, style.percent(p), k] for each, size, p, k in found.toughness]

    def add(title: str, values: list[object]) -> None:
        header.append(title)
        for row, value in zip(cells, values, strict=True):
            row.append(value)

    if found.lower_tail:
        add("K from the lower tail (MPa√m)", [row[3] for row in found.lower_tail])
    if published and (printed := dict(published.median_toughness)):
        add(published.source, [printed.get(size) if p == 0.5 else None for _, size, p, _ in found.toughness])
    if not all(inside := found.curve.holds_at(np.array([row[0] for row in found.toughness]))):
        add(f"within {WINDOW:g} °C of T0", ["yes" if each else "no: extrapolated" for each in inside])
    doubt = ", from a T0 that is not valid" if found.fit and not found.fit.valid else ""
    return Table(f"The toughness of a crack{doubt}.", header, cells)


def _figure(found: MasterCurveResult) -> Picture:
    curve, tests = found.curve, found.tests
    axes = new_axes("temperature (°C)", f"K at B = {curve.reference_thickness:g} mm (MPa√m)")
    temperature = np.linspace(curve.t0 - WINDOW, curve.t0 + WINDOW, 100)
    axes.plot(temperature, curve.toughness(temperature), color="0.2", label="median")
    for probability, label in ((0.05, "5 % and 95 %"), (0.95, None)):
        axes.plot(temperature, curve.toughness(temperature, probability=probability), "--", color="0.2", label=label)
    if (fit := found.fit) and tests:
        if fit.screening and found.lower_tail:
            tail = replace(curve, t0=fit.screening.t0).toughness(temperature, probability=0.05)
            axes.plot(temperature, tail, "-.", color=style.colour(2), label="5 % from the lower tail")
        kinds = [
            (fit.used & ~fit.censored, style.colour(0), True, "test"),
            (fit.used & fit.censored, style.colour(1), False, "test, censored"),
            (~fit.used & ~fit.censored, "0.65", True, "left out, too far from T0"),
            (~fit.used & fit.censored, "0.65", False, "left out, and censored"),
        ]
        for chosen, shade, cleaved, label in kinds:
            if chosen.any():
                style.mark(axes, tests.temperature[chosen], fit.adjusted[chosen], shade, cleaved, label)
    axes.axvline(curve.t0, color="0.3", linestyle=":", linewidth=0.9, label="T0")
    axes.set(ylim=0)
    style.legend(axes, "upper left")
    return picture(axes, f"The Master Curve within {WINDOW:g} °C of T0. Any tests are adjusted to its thickness.")
