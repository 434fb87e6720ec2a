"""What a page is made of. All text is plain; the page escapes it."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")


@dataclass(frozen=True)
class Table:
    """Floats are shown to four figures and None as a dash; format a cell as text for anything else."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Picture:
    caption: str
    png: bytes
    wide: bool = False


@dataclass(frozen=True)
class Drawing:
    """`svg` is a whole <svg> element with its text escaped. The page inlines it and sizes it like a Picture."""

    caption: str
    svg: str


@dataclass(frozen=True)
class Heading:
    text: str


Block = str | Heading | Table | Picture | Drawing


@dataclass(frozen=True)
class Chapter:
    """`answers` are sentences for the top of the page; `supporting` ones follow the rest.

    A string among the blocks is a paragraph. Chapters stand in the order of their `rank`.
    """

    title: str
    blocks: list[Block]
    answers: list[str] = field(default_factory=list)
    supporting: bool = False
    rank: int = 0


def no_result(title: str, blocks: list[Block] | None = None, rank: int = 0) -> Chapter:
    """What a study asked for stands among the answers even when there is none."""
    return Chapter(title, blocks or [], [f"{title} has no result. The warnings say why."], rank=rank)


def new_axes(x_label: str, y_label: str) -> Axes:
    """Axes in the page's style, with fixed margins since automatic layout draws everything twice."""
    from matplotlib.figure import Figure

    axes = Figure(figsize=(5.6, 4.0)).add_axes((0.135, 0.125, 0.835, 0.84))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_prop_cycle(color=COLOURS)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def literal(text: str) -> str:
    """A user's name for a label: matplotlib would read $...$ as a formula and hide a leading underscore."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def picture(drawing: Axes | Figure, caption: str, wide: bool = False) -> Picture:
    figure = drawing.get_figure(root=True)
    assert figure is not None
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return Picture(caption, buffer.getvalue(), wide)
