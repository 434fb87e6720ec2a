"""The figure of a tensile test: the whole record, its start, and the true flow curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femnotch.materials.flow_curve import PROOF_STRAIN
from femnotch.materials.tensile import TensileTest
from femnotch.report.blocks import COLOURS, literal

_RECORD, _FOUND, _FITTED = COLOURS[:3]


def tensile_figure(test: TensileTest, title: str) -> Figure:
    panels = [_draw_record]
    if test.strain is not None:
        panels.append(_draw_yield_point)
    if test.flow_curve:
        panels.append(_draw_flow_curve)
    figure = Figure(figsize=(4.6 * len(panels), 4.1), layout="constrained")
    figure.suptitle(literal(title))
    for draw, axes in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
        draw(axes, test)
        axes.set_ylim(bottom=0)
        axes.grid(color="0.92")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="lower right", frameon=False)
    return figure


def _draw_record(axes: Axes, test: TensileTest) -> None:
    along = np.arange(len(test.stress)) if test.strain is None else 100 * test.strain
    axes.plot(along, test.stress, color=_RECORD, label="record")
    axes.set(xlabel="Row" if test.strain is None else "Engineering strain (%)", ylabel="Engineering stress (MPa)")
    if test.tensile_strength:
        axes.axhline(test.tensile_strength, color=_FOUND, ls=":", label=f"Rm = {test.tensile_strength:.1f} MPa")
    if test.uniform_strain and test.tensile_strength:
        uniform = 100 * test.uniform_strain
        axes.plot(uniform, test.tensile_strength, "o", color=_FOUND, label=f"uniform strain = {uniform:.1f} %")


def _draw_yield_point(axes: Axes, test: TensileTest) -> None:
    assert test.strain is not None
    assert test.elastic_slope
    top = test.yield_stress or test.largest_stress
    line, reach = np.array([0, 1.08 * top]), top / test.elastic_slope + 0.006
    axes.plot(100 * np.where(test.strain < 2 * reach, test.strain, np.nan), test.stress, color=_RECORD)
    name = f"E = {test.youngs_modulus / 1000:.4g} GPa" if test.youngs_modulus else "elastic line (no modulus)"
    axes.plot(100 * line / test.elastic_slope, line, color=_FITTED, ls="--", lw=1, label=name)
    if test.yield_stress:
        axes.plot(100 * (line / test.elastic_slope + PROOF_STRAIN), line, color=_FOUND, ls="--", lw=1)
        at = 100 * (top / test.elastic_slope + PROOF_STRAIN)
        axes.plot(at, top, "o", color=_FOUND, label=f"Rp0.2 = {top:.1f} MPa")
    for name, value, style in (("ReH", test.upper_yield_stress, ":"), ("ReL", test.lower_yield_stress, "-.")):
        if value:
            axes.axhline(value, color="0.4", ls=style, lw=0.8, label=f"{name} = {value:.1f} MPa")
    axes.set(xlabel="Engineering strain (%)", ylabel="Engineering stress (MPa)", xlim=(-10 * reach, 100 * reach))


def _draw_flow_curve(axes: Axes, test: TensileTest) -> None:
    assert test.flow_curve
    assert test.extended_from
    strain, stress, end = test.flow_curve.plastic_strain, test.flow_curve.true_stress, test.extended_from
    axes.plot(strain[strain <= end], stress[strain <= end], ".-", color=_RECORD, label="measured")
    beyond = np.linspace(end, max(0.5, 2 * end), 100)
    axes.plot(beyond, test.flow_curve.stress(beyond), "--", color=_RECORD, label="extended")
    if (law := test.ramberg_osgood) and test.youngs_modulus and test.yield_stress:
        along, name = np.linspace(0.002, beyond[-1], 300), f"Ramberg-Osgood: α = {law.alpha:.3g}, n = {law.n:.3g}"
        fitted = law.flow_curve(test.youngs_modulus, test.yield_stress).stress(along)
        axes.plot(along, fitted, color=_FITTED, lw=1, label=name)
    axes.set(xlabel="True plastic strain", ylabel="True stress (MPa)")
