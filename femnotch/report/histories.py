"""The page's chapters on the models' histories: load, J and the ligament."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from femnotch.files.results import read_results
from femnotch.report.blocks import Block, Chapter, Heading, literal, new_axes, picture
from femnotch.simulation.plan import ModelResult

J_LABEL = "J (kJ/m²)"


def sweeps(models: Iterable[ModelResult]) -> dict[str, list[ModelResult]]:
    """The models that have a history, by the section that they came from."""
    groups: dict[str, list[ModelResult]] = {}
    for model in models:
        if model.history:
            groups.setdefault(model.plan.group, []).append(model)
    return groups


def _finish(axes: Axes, caption: str) -> list[Block]:
    if not axes.lines:
        return []
    if 1 < len(axes.get_legend_handles_labels()[1]) <= 12:
        axes.legend(fontsize=8, edgecolor="none", framealpha=0.85)
    return [picture(axes, caption)]


def records(models: dict[str, ModelResult]) -> list[Chapter]:
    blocks: list[Block] = []
    for group, members in sweeps(models.values()).items():
        column = members[0].plan.load_column
        load_label, scale = ("load (kN)", 1000) if column == "load_N" else ("pressure (MPa)", 1)
        loads = new_axes("displacement (mm)", load_label)
        rings = new_axes("reach of the ring from the root (mm)", "J over that of the outermost ring")
        front = new_axes("distance from the mid-plane (mm)", J_LABEL)
        ligament = new_axes("distance from the root, before loading (mm)", "opening stress (MPa)")
        for model in members:
            history, label = model.history, literal(model.plan.name.removeprefix(f"{group}-"))
            if column in history and "displacement_mm" in history:
                record = np.append(0, history["displacement_mm"]), np.append(0, history[column]) / scale
                loads.plot(*record, ".-", markersize=4, label=label)
            if model.plan.imported:
                continue
            groups = read_results(model.folder / "results.h5", ("j", "ligament")).groups
            if j := groups.get("j"):
                means = j["values"] @ j["lengths"] / j["lengths"].sum()
                (line,) = rings.plot(j["reaches"], means[-1] / means[-1, -1], ".-", label=label)
                rings.plot(j["reaches"], means[0] / means[0, -1], ":", color=line.get_color())
                if len(j["stations"]) > 1:
                    front.plot(j["stations"], j["values"][-1, -1], ".-", label=label)
            if profile := groups.get("ligament"):
                ligament.plot(profile["distance_mm"], profile["opening_stress_MPa"], label=label)
        for axes in (rings, ligament):
            # A boundary layer spans five decades.
            if axes.lines and np.max(x := axes.lines[0].get_xdata()) > 1e4 * np.asarray(x)[1]:
                axes.set_xscale("log")
        rings.set_ylim(min(rings.get_ylim()[0], 0.9), max(rings.get_ylim()[1], 1.02))
        front.set_ylim(bottom=0)
        drawn = [
            *_finish(loads, "Load against displacement, with a dot for each converged step."),
            *_finish(rings, "J by rings at the last step, and dotted at the first. Rings in heavy flow come out low."),
            *_finish(front, "J along the front at the last step, on the outermost ring."),
            *_finish(ligament, "Opening stress on the mid-plane at the last step."),
        ]
        blocks += [Heading(group), *drawn] if drawn else []
    return [Chapter("Load, J and the ligament", blocks)] if blocks else []
