"""The page's chapter on the models' own failure assessment lines, and on where the simpler lines are unsafe."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.assessment import lr_max, option_1, option_2
from femnotch.assessment.line_gaps import Curve, load_ratios, smoothed
from femnotch.materials import Material
from femnotch.report.blocks import COLOURS, Block, Chapter, Table, literal, new_axes, picture
from femnotch.report.histories import sweeps
from femnotch.report.line_changes import line_changes
from femnotch.simulation.plan import ModelResult
from femnotch.specimens.working import trial

SHOWN_LR = (0.5, 0.8, 1.0)
# A simpler line counts as above Option 3 once it raises the failure load by this share; less is within a mesh's error.
NOTICED = 0.01
MARKED = "above an Option 3 line: unsafe"
METHOD = (
    "Lr is the load over the model's own limit load: the plateau of an elastic-perfectly plastic run at small strain "
    "with the yield stress, which is the collapse of the whole body, not a handbook's value. Je is the model's linear "
    "elastic J at the same load, and J the domain integral's mean over the front. At finite strain a body that "
    "straightens under its load can have Kr above 1; an assessment then takes 1."
)


@dataclass(frozen=True, eq=False)
class _Compared:
    """`excess` is, for Options 1 and 2, the share by which each overstates the failure load at the line's points.

    That is with the model's limit load. `handbook_excess` is the same with the handbook's, where there is one.
    """

    model: ModelResult
    line: Curve
    excess: dict[str, Floats]
    handbook_excess: dict[str, Floats]

    @classmethod
    def of(cls, model: ModelResult) -> "_Compared":
        material, own = model.plan.material, model.failure_line
        line = smoothed(own["lr"], own["kr_option_3"], float(lr_max(material)))

        def excess(limit_ratio: float) -> dict[str, Floats]:
            return {
                name: np.nan_to_num(load_ratios((lr / limit_ratio, kr), line) - 1, nan=-1)
                for name, (lr, kr) in _simpler_lines(material).items()
            }

        ratio = _over_handbook(model)
        return cls(model, line, excess(1.0), excess(ratio) if ratio else {})


def chapters(models: dict[str, ModelResult]) -> list[Chapter]:
    compared = {name: _Compared.of(model) for name, model in models.items() if len(model.failure_line.get("lr", ()))}
    if not compared:
        return []
    blocks: list[Block] = [METHOD, *_limit_words([each.model for each in compared.values()])]
    for members in sweeps(each.model for each in compared.values()).values():
        for material in dict.fromkeys(model.plan.material for model in members):
            blocks.append(_figure([compared[each.plan.name] for each in members if each.plan.material is material]))
    header = ("Model", "Limit load", "Over the handbook's", *(f"Kr at Lr = {at:g}" for at in SHOWN_LR), "Largest Lr")
    rows = [_line_row(each.model) for each in compared.values()]
    caption = (
        "Option 3. A dash is an Lr that the model did not reach. The handbook's limit load is that of plane stress for "
        "a 3D plate, the net section's for a pipe, and BS 7910's for a tube."
    )
    blocks += [Table(caption, header, rows), _unsafe_table(list(compared.values()))]
    at_limit = [row[-2] for row in rows if np.isfinite(row[-2])]
    span = " to ".join(dict.fromkeys(f"{value:.2f}" for value in (min(at_limit), max(at_limit)))) if at_limit else ""
    answers = [f"Option 3 gives Kr = {span} at the limit load."] if span else []
    answers += [_verdict(option, list(compared.values())) for option in ("Option 1", "Option 2")]
    lines = {each.model.plan: each.line for each in compared.values()}
    return [Chapter("Failure assessment lines", blocks, answers), *line_changes(lines)]


def _simpler_lines(material: Material) -> dict[str, Curve]:
    """Each ends by falling to zero at the cut-off."""
    end = float(lr_max(material))
    lr = np.union1d(np.linspace(0, end, 600), [min(1 - 1e-9, end), min(1, end), end + 1e-9])
    return {"Option 1": (lr, np.asarray(option_1(lr, material))), "Option 2": (lr, np.asarray(option_2(lr, material)))}


def _limit_words(models: list[ModelResult]) -> list[str]:
    groups: dict[str, dict[str, None]] = {}
    for model in models:
        groups.setdefault(model.limit_words or "held and loaded as in its own run", {})[model.plan.group] = None
    return [f"The limit load of {', '.join(names)} is that of the body {words}." for words, names in groups.items()]


def _figure(members: list[_Compared]) -> Block:
    axes, plan = new_axes("Lr = load / limit load", "Kr"), members[0].model.plan
    # Black is kept for the simpler lines.
    axes.set_prop_cycle(color=[colour for colour in COLOURS if colour != "#000000"] + ["#7b3294", "#8c510a"])
    names = [each.model.plan.name.removeprefix(f"{plan.group}-").split("-") for each in members]
    # What all the names begin with goes to the caption, in whole pairs of key and value.
    shared = next((i for i, parts in enumerate(zip(*names, strict=False)) if len(set(parts)) > 1), 0) // 2 * 2
    for each, name in zip(members, names, strict=True):
        own = each.model.failure_line
        label = literal(" ".join(name[shared:])) if len(members) <= 12 else None
        axes.plot(*smoothed(own["lr"], own["kr_option_3"]), linewidth=1.3, label=label)
    for (option, (lr, kr)), style in zip(_simpler_lines(plan.material).items(), ("k--", "k-"), strict=True):
        plateau = option == "Option 1" and plan.material.yield_plateau
        axes.plot(lr, kr, style, linewidth=1, label=f"{option}, discontinuous" if plateau else option)
        for each in members:
            unsafe = each.excess[option] > NOTICED
            if unsafe.any():
                reach = np.where(unsafe, 1 + each.excess[option], np.nan)
                label = None if MARKED in axes.get_legend_handles_labels()[1] else MARKED
                axes.plot(*(reach * np.array(each.line)), color="#ffb3b3", linewidth=7, zorder=1, label=label)
    axes.set(xlim=(0, None), ylim=(0, max(1.05, axes.get_ylim()[1])))
    axes.legend(fontsize=7, frameon=False, loc="lower left")
    title = " ".join([plan.group, *names[0][:shared]])
    return picture(axes, f"{title}: Option 3, √(Je/J), in colour. Options 1 and 2 end at the cut-off Lr,max.")


def _over_handbook(model: ModelResult) -> float | None:
    """The model's limit load over the handbook's for the same state of stress."""
    plan = model.plan
    if plan.handbook is None:
        return None
    assert model.limit_load
    with trial():
        limit = plan.handbook.comparable_limit_load(plan.material.strength("yield"), plan.dimension == "plane-strain")
    return float(model.limit_load / limit)


def _line_row(model: ModelResult) -> tuple[Any, ...]:
    plan, limit, own = model.plan, model.limit_load, model.failure_line
    assert limit
    line = smoothed(own["lr"], own["kr_option_3"])
    values = (float(np.interp(min(at, line[0][-1]), *line)) if at < line[0][-1] + 1e-5 else np.nan for at in SHOWN_LR)
    shown = f"{limit / 1000:.4g} kN" if plan.load_column == "load_N" else f"{limit:.4g} MPa"
    return plan.name, shown, _over_handbook(model), *values, own["lr"][-1]


def _unsafe_table(compared: list[_Compared]) -> Table:
    rows = []
    for each in compared:
        row: list[object] = [each.model.plan.name]
        for excess in each.excess.values():
            edges = np.flatnonzero(np.diff(excess > NOTICED, prepend=False, append=False)).reshape(-1, 2) - (0, 1)
            spans = ", ".join(f"{start:.2f} to {end:.2f}" for start, end in each.line[0][edges])
            row += [spans, f"{100 * excess.max():.1f} %"] if spans else ["nowhere", None]
        for option in each.excess:
            most = each.handbook_excess[option].max() if each.handbook_excess else None
            row.append(most if most is None else f"{100 * most:.1f} %" if most > NOTICED else "nowhere")
        rows.append(row)
    caption = (
        f"Where a simpler line, used with the model's limit load, overstates the failure load by more than "
        f"{100 * NOTICED:g} %, as far as the model went. Lr is that of failure by Option 3. The last two columns "
        "give the most by which it does so with the handbook's limit load."
    )
    header = ("Model", "Option 1 is above at Lr", "by up to", "Option 2 is above at Lr", "by up to")
    return Table(caption, (*header, "Option 1, handbook's limit", "Option 2, handbook's limit"), rows)


def _verdict(option: str, compared: list[_Compared]) -> str:
    text = f"With the model's own limit load, {option} {_finding([(each, each.excess[option]) for each in compared])}."
    if tabulated := [(each, each.handbook_excess[option]) for each in compared if each.handbook_excess]:
        text += f" With the handbook's limit load it {_finding(tabulated)}."
    return text


def _finding(excesses: list[tuple[_Compared, Floats]]) -> str:
    unsafe = [(each, excess) for each, excess in excesses if excess.max() > NOTICED]
    if not unsafe:
        everywhere = f", in all {len(excesses)} models" if len(excesses) > 1 else ""
        return f"is nowhere above Option 3{everywhere}, as far as the lines were computed"
    worst, excess = max(unsafe, key=lambda pair: pair[1].max())
    count, place = "", f"at Lr = {worst.line[0][excess.argmax()]:.2f}"
    if len(excesses) > 1:
        count, place = f" in {len(unsafe)} of {len(excesses)} models", f"{place} in {worst.model.plan.name}"
    return f"lies above Option 3{count}, and overstates the failure load by up to {100 * excess.max():.1f} % ({place})"
