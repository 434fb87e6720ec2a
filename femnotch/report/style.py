"""Words, labels and marks that chapters share."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from femnotch.arrays import Values
from femnotch.report.blocks import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

J_LABEL, K_LABEL, STRESS_LABEL = "J (kJ/m²)", "K (MPa√m)", "Weibull stress σw (MPa)"
NOT_REACHED = "not reached"


def reached(value: Values) -> float | str:
    """A cell for a value that may lie outside a model's history."""
    return NOT_REACHED if math.isnan(value) else float(value)


def toughness(k: Values) -> str:
    return NOT_REACHED if math.isnan(k) else f"{k:.0f} MPa√m"


def spread(values: list[Values]) -> str:
    """From the least to the greatest."""
    known = sorted(float(value) for value in values if not math.isnan(value))
    if not known:
        return NOT_REACHED if values else "–"
    return f"{known[0]:.4g} to " + (f"{known[-1]:.4g}" if len(known) == len(values) else NOT_REACHED)


def percent(share: float) -> str:
    return f"{100 * share:.3g} %"


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def mark(axes: Axes, x: Values, y: Values, shade: str, cleaved: bool = True, label: str | None = None) -> None:
    """A dot for a test that cleaved, and an open square for one that was censored."""
    marker, face = ("o", shade) if cleaved else ("s", "white")
    axes.plot(x, y, linestyle="none", marker=marker, markersize=4.5, color=shade, markerfacecolor=face, label=label)


def key_for_marks(axes: Axes, censored: bool) -> None:
    mark(axes, math.nan, math.nan, "0.35", label="test, cleavage")
    if censored:
        mark(axes, math.nan, math.nan, "0.35", cleaved=False, label="test, censored")


def legend(axes: Axes, place: Any = "best") -> None:
    """None where there are too many entries to read."""
    count = len(axes.get_legend_handles_labels()[1])
    if 0 < count <= 20:
        axes.legend(loc=place, fontsize=7.5, ncols=2 if count > 7 else 1, framealpha=0.85, edgecolor="none")


def plain_log(axes: Axes, axis: str = "x") -> None:
    """A logarithmic axis with plain numbers on it."""
    from matplotlib import ticker

    axes.set(**{f"{axis}scale": "log"})
    line = getattr(axes, f"{axis}axis")
    low, high = line.get_view_interval()
    line.set_major_locator(ticker.LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    line.set_major_formatter(ticker.FormatStrFormatter("%g"))
    line.set_minor_formatter(ticker.NullFormatter())
