"""Line and point charts as inline SVG. Importing matplotlib takes longer than a whole analytical study may."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from femnotch.report.blocks import COLOURS, Drawing

Style = Literal["line", "dashed", "dotted", "dots", "rings", "squares", "crosses"]
WIDTH, LEFT, RIGHT, TOP, BOTTOM = 560, 70, 540, 14, 324
GREY = len(COLOURS) - 1
BLACK = GREY - 1
_DASHES = {"line": "none", "dashed": "7 4", "dotted": "2 3"}


@dataclass(frozen=True)
class Series:
    """`colour` counts into the page's colours. A NaN breaks a line. An empty label stays out of the legend."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Style = "line"
    colour: int = 0
    # A name beside each point.
    names: Sequence[str] = ()


class _Axis:
    """From zero, or from below it if the values need that, to a round number. A log axis ends on a 1, 2 or 5."""

    def __init__(self, values: np.ndarray, start: float, end: float, log: bool) -> None:
        values = values[np.isfinite(values) & ((values > 0) | (not log))]
        self.start, self.end, self.log = start, end, log
        low, high = (float(values.min()), float(values.max())) if values.size else (1.0, 2.0)
        if log:
            powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
            marks = np.array(
                [first * 10.0**power for power in powers for first in ((1,) if high > 1e3 * low else (1, 2, 5))]
            )
            self.ticks = marks[np.searchsorted(marks, 1.001 * low) - 1 : np.searchsorted(marks, 1.002 * high) + 1]
            return
        low, high = min(low, 0), max(high * (1.02 if start > end else 1), 0)
        span = (high - low) or 1.0
        unit = 10.0 ** math.floor(math.log10(span / 7))
        step = next(size * unit for size in (1, 2, 5, 10, 20) if span / (size * unit) <= 8)
        self.ticks = step * np.arange(math.floor(low / step), math.ceil((low + span) / step - 1e-9) + 1)

    def place(self, values: np.ndarray) -> np.ndarray:
        scale = (lambda each: np.log(np.where(each > 0, each, np.nan))) if self.log else np.asarray
        low, high = scale(self.ticks[[0, -1]])
        return self.start + (self.end - self.start) * (scale(values) - low) / (high - low)


def chart(
    caption: str, x_label: str, y_label: str, series: Sequence[Series], log_x: bool = False, log_y: bool = False
) -> Drawing:
    points = [
        np.broadcast_arrays(*np.atleast_1d(np.asarray(each.x, float), np.asarray(each.y, float))) for each in series
    ]
    across = _Axis(np.concatenate([x[np.isfinite(y)] for x, y in points]), LEFT, RIGHT, log_x)
    up = _Axis(np.concatenate([y for _, y in points]), BOTTOM, TOP, log_y)
    parts = []
    for value, x in zip(across.ticks, across.place(across.ticks), strict=True):
        parts += [
            f'<path d="M{x:.1f} {TOP}V{BOTTOM}" stroke="#ebebeb"/>',
            _text(x, BOTTOM + 18, _tick(value), "middle"),
        ]
    for value, y in zip(up.ticks, up.place(up.ticks), strict=True):
        parts += [f'<path d="M{LEFT} {y:.1f}H{RIGHT}" stroke="#ebebeb"/>', _text(LEFT - 7, y + 4, _tick(value), "end")]
    parts += [
        f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" stroke="#333" fill="none"/>',
        _text((LEFT + RIGHT) / 2, BOTTOM + 38, x_label, "middle"),
        f'<g transform="translate(14 {(TOP + BOTTOM) / 2}) rotate(-90)">{_text(0, 0, y_label, "middle")}</g>',
    ]
    taken: list[tuple[float, float, float]] = []
    for each, (x, y) in zip(series, points, strict=True):
        parts.append(_marks(each, across.place(x), up.place(y)))
        for name, left, top in zip(each.names, across.place(x), up.place(y), strict=False):
            near_edge = left + 8 * len(name) > WIDTH - 10
            start, end = sorted((left, left + (-8 if near_edge else 8) * (len(name) + 1)))
            while any(start < last and first < end and abs(top - level) < 13 for first, last, level in taken):
                top += 3
            taken.append((start, end, top))
            parts.append(_text(left + (-8 if near_edge else 8), top + 13, name, "end" if near_edge else "start"))
    left, top = LEFT, BOTTOM + 62
    for each in (each for each in series if each.label):
        width = 44 + 7 * len(each.label)
        if left > LEFT and left + width > WIDTH:
            left, top = LEFT, top + 19
        sample = np.array([left, left + 24] if each.style in _DASHES else [left + 12], float)
        parts += [_marks(each, sample, np.full_like(sample, top - 4)), _text(left + 30, top, each.label, "start")]
        left += width
    head = f'viewBox="0 0 {WIDTH} {top + 10}" role="img" aria-label="{escape(caption)}" font-size="13" fill="#1c2330"'
    return Drawing(caption, f"<svg {head}>{''.join(parts)}</svg>")


def _marks(series: Series, x: np.ndarray, y: np.ndarray) -> str:
    colour, drawn = COLOURS[series.colour % len(COLOURS)], np.isfinite(x) & np.isfinite(y)
    places = [f"{left:.1f} {top:.1f}" for left, top in zip(x[drawn].tolist(), y[drawn].tolist(), strict=True)]
    if series.style in _DASHES:
        follows = np.concatenate([[False], drawn[:-1]])[drawn]
        path = "".join(("L" if joined else "M") + place for joined, place in zip(follows.tolist(), places, strict=True))
        dashes = _DASHES[series.style]
        return f'<path d="{path}" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}" fill="none"/>'
    r = 4 if len(places) < 40 else 2
    circle = f"m-{r} 0a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 -{2 * r} 0"
    shape = {"squares": "m-4 -4h8v8h-8z", "crosses": "m-4 -4l8 8m0 -8l-8 8"}.get(series.style, circle)
    path, fill = "".join(f"M{place}{shape}" for place in places), colour if series.style == "dots" else "none"
    return f'<path d="{path}" stroke="{colour}" stroke-width="{0.4 * r}" fill="{fill}"/>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _tick(value: float) -> str:
    return f"{value + 0.0:.5g}".replace("-", "−")
