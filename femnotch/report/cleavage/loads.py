"""The models' loads beside the tests', and test records reduced to J."""

import numpy as np

from femnotch.report.blocks import Block, Chapter, Picture, Table, literal, new_axes, picture
from femnotch.report.cleavage import style
from femnotch.sections.cleavage import CleavageResult, rows
from femnotch.sections.cleavage.record_match import LOAD_LINE, MOUTH, Reading
from femnotch.sections.cleavage.records import Findings, ReducedRecord

_PLACES = {MOUTH: "CMOD", LOAD_LINE: "load-line displacement"}
_ENDS = {
    "last row": "its last row",
    "pop-in": "its first pop-in",
    "fracture": "its fracture",
    "unloading": "the start of its final unloading",
    "saturation": "the end of its gauge's range",
}


def loads_chapter(result: CleavageResult) -> Chapter | None:
    bodies = result.bodies
    tested = [name for name in dict.fromkeys(test.model for test in result.plan.tests) if bodies.solved(name)]
    tested = [name for name in tested if {"load_N", "displacement_mm"} <= bodies.results[name].history.keys()]
    if not tested:
        return None
    groups = dict.fromkeys(result.plan.models[name].group for name in tested)
    blocks: list[Block] = [
        _load_figure(result, [name for name in tested if result.plan.models[name].group == group]) for group in groups
    ]
    loads, answers, means = rows.test_loads(bodies), [], []
    for name in tested:
        pairs = [(row["load_N"], row["model_load_N"]) for row in loads if row["model"] == name]
        if pairs := [pair for pair in pairs if not np.isnan(pair[1])]:
            test, model = np.array(pairs).T
            means.append((name, len(pairs), test.mean() / 1000, model.mean() / 1000, 100 * np.mean(model / test - 1)))
    if means:
        header = "model", "tests reached", "mean test load (kN)", "mean model load (kN)", "mean error (%)"
        cells = [(*row[:4], _signed(row[4])) for row in means]
        blocks.append(Table("Load at the tests' J. Nothing was fitted to these loads.", header, cells))
        each = [
            (row["specimen"], row["model"], row["j_kJ_m2"], row["load_N"] / 1000, style.reached(kilo), _signed(error))
            for row in loads
            for kilo, error in [(row["model_load_N"] / 1000, 100 * (row["model_load_N"] / row["load_N"] - 1))]
        ]
        columns = "test", "model", style.J_LABEL, "test load (kN)", "model load (kN)", "error (%)"
        blocks.append(Table("Each test, and its model's load at the same J.", columns, each))
        errors = [row[4] for row in means]
        span = _signed(min(errors)) + (f" to {_signed(max(errors))}" if len(errors) > 1 else "")
        answers.append(f"At the tests' J, the models' mean loads differ from the tests' by {span} %.")
    return Chapter("Models against tests", blocks, answers, supporting=True)


def _signed(error: float) -> str:
    return style.NOT_REACHED if np.isnan(error) else f"{error:+.1f}"


def _load_figure(result: CleavageResult, names: list[str]) -> Picture:
    axes = new_axes("load-line displacement (mm)", "load (kN)")
    for name in names:
        history, line = result.bodies.results[name].history, style.model_style(result, name)
        displacement, load = np.append(0, history["displacement_mm"]), np.append(0, history["load_N"])
        axes.plot(displacement, load / 1000, label=literal(name), **line)
        for test in (test for test in result.plan.tests if test.model == name):
            place = result.bodies.at_j(name, "displacement_mm", test.j)
            style.mark(axes, place, test.load / 1000, line["color"], test.cleaved)
    style.key_for_marks(axes, any(not test.cleaved for test in result.plan.tests if test.model in names))
    axes.set(xlim=0, ylim=0)
    style.legend(axes, "lower right")
    return picture(
        axes,
        "Load against displacement. The tests give load and J but no displacement, so each is drawn where its model "
        f"has the same J. {style.like('figure 7')}",
    )


def records_chapter(result: CleavageResult) -> Chapter | None:
    blocks: list[Block] = []
    if result.records:
        blocks += [_method(result), _ends(result)]
        blocks += [
            _record_figure(name, record.findings, record.findings.reading)
            for name, record in result.records.items()
            if record.findings.reading
        ]
    if result.eta:
        columns = "eta_total", "eta_plastic", "eta_plastic_cmod"
        cells = [(name, *(_range(each[column]) for column in columns)) for name, each in result.eta.items()]
        caption = (
            "The η with which an area gives each model's domain J, least to greatest over its history. The plastic "
            "factors count from where the plastic area equals the elastic one. J_ESIS takes 2 for the whole area."
        )
        header = "model", "whole area, load line", "plastic area, load line", "plastic area, CMOD"
        blocks.append(Table(caption, header, cells))
    answers = [_answer(name, record) for name, record in result.records.items()]
    return Chapter("J from a test record", blocks, answers) if blocks else None


def _answer(name: str, record: ReducedRecord) -> str:
    found, j, k = record.findings, record["j_kJ_m2"][-1], record["k_j_MPa_sqrt_m"][-1]
    if found.no_j or not found.reading:
        return " ".join([f"Record {name} gives no J.", found.no_j, *found.notes])
    ends = f"Record {name} ends at J = {j:.4g} kJ/m², K = {k:.4g} MPa√m"
    source = f"from '{found.reading.channel.title}' as the {_PLACES[found.reading.column]}"
    sentences = [f"{ends}: at {_ENDS[found.ends_at]}, {source}.", *found.notes]
    if found.unseen_pop_in:
        size = f"{100 * found.unseen_pop_in:.0f} %"
        sentences.append(f"Its rows lie so far apart that a pop-in of up to about {size} could pass for yielding.")
    return " ".join(sentences)


def _method(result: CleavageResult) -> str:
    standards = [record.specimen.j_standard for record in result.plan.records.values()]
    sentences = list(dict.fromkeys(standard.formula for standard in standards if standard))
    if result.plan.keys.weibull.j == "domain":
        sentences.append("That J is scaled to the model's domain J at the same displacement.")
    return " ".join([*sentences, "CMOD is turned into displacement by the model's own relation between the two."])


def _ends(result: CleavageResult) -> Table:
    cells = []
    for name, record in result.records.items():
        end = record.summary()
        slope = end["slope_over_model"]
        cells.append(
            (
                name,
                result.plan.records[name].model,
                end["ends_at"],
                None if slope is None or np.isnan(slope) else slope,
                end["load_N"] / 1000,
                style.reached(end["j_kJ_m2"]),
                style.reached(end["k_j_MPa_sqrt_m"]),
            )
        )
    header = "record", "model", "ends at", "elastic slope / model's", "load (kN)", style.J_LABEL, style.K_LABEL
    return Table("The end of each record.", header, cells)


def _record_figure(name: str, found: Findings, reading: Reading) -> Picture:
    axes = new_axes(f"{_PLACES[reading.column]} (mm)", "load (kN)")
    travel, load, end = reading.travel, reading.load / 1000, reading.end
    saturation, history = reading.trace.saturation, reading.model.history
    sound = min(saturation.row, end) if saturation else end
    if reading.has_machine:
        with_machine = reading.unit.travel * reading.trace.travel
        axes.plot(with_machine[: end + 1], load[: end + 1], color=style.colour(5), label="with the machine's travel")
    axes.plot(travel[: sound + 1], load[: sound + 1], color=style.colour(0), label=literal(reading.channel.title))
    if sound < end:
        axes.plot(travel[sound : end + 1], load[sound : end + 1], "--", color=style.colour(1), label="carried on")
    # The test sets the scales: a gauge that flies off, or a model that goes far beyond, would dwarf it.
    reach = axes.dataLim.x1 * 1.1
    if end < len(load) - 1:
        axes.plot(travel[end:], load[end:], color="0.7", linewidth=1, label="not counted")
    if found.ends_at == "pop-in":
        reach = float(np.clip(1.05 * travel[load > load[end] / 3].max(), reach, 4 * reach))
    model_travel, model_load = np.append(0, history[reading.column]), np.append(0, history["load_N"]) / 1000
    top = 1.15 * max(load[travel <= reach].max(), min(np.interp(reach, model_travel, model_load), 2 * load.max()))
    axes.plot(model_travel, model_load, ":", color="black", label="model")
    elastic = [0, 1000 * top * reading.model_compliance]
    axes.plot(elastic, [0, top], "-.", color=style.colour(2), linewidth=1, label="model's elastic line")
    style.mark(axes, travel[end], load[end], style.colour(1), label=f"J taken: {found.ends_at}")
    axes.set(xlim=(0, reach), ylim=(0, top))
    style.legend(axes, "lower right")
    return picture(axes, f"Record {name} as it was reduced, beside its model.")


def _range(values: np.ndarray) -> str:
    return style.NOT_REACHED if np.isnan(values).all() else f"{np.nanmin(values):.2f} to {np.nanmax(values):.2f}"
