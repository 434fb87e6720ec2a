"""Finding the tables in a grid of cells: the header, a row of units, the data, and what stands around them."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

from femnotch.errors import InputError
from femnotch.files.labels import fold, unit_of
from femnotch.files.numerals import is_number
from femnotch.files.rows import Row, Rows, pack
from femnotch.files.vocabulary import is_title

MAX_TABLES = 10_000
_SUMMARY = re.compile(
    r"(grand )?((sub)?totals?|sum|summe|gesamt|mean|average|avg|median|mittelwert|mittel|moyenne|media|promedio|x̄"
    r"|std?\.? ?dev|std|s\.?d|standard deviation|standardabweichung|[eé]cart.type|variance|cov|cv|count|range"
    r"|min|minimum|max|maximum)\.?( values?)?( \(.*\))?:?",
    re.IGNORECASE,
)


@dataclass
class Block:
    """`left_out` counts the lines under the header that are no data: remarks, rows behind a #, and totals.

    `examples` holds the line number and the first words of some of them.
    """

    line: int
    header: list[str]
    units: list[str]
    rows: Rows = field(default_factory=lambda: Rows([]))
    left_out: int = 0
    examples: list[tuple[int, str]] = field(default_factory=list)


class _Head(NamedTuple):
    """A header in the row `at`, over data from the row `start`."""

    at: int
    start: int
    header: list[str]
    units: list[str]


def find_blocks(rows: Rows, titles: frozenset[str] = frozenset()) -> list[Block]:
    """Each header with the rows down to the next. A logger's repeats of one header make one block.

    `titles` are those that the user has named, in lower case. If some are numbers, the table needs no header.
    """
    heads = _known_heads(rows, titles)
    first = next(heads, None) or _unknown_head(rows, any(title.isdecimal() for title in titles))
    if first is None:
        return []
    blocks: list[Block] = []
    block, spans = _block(rows, first), array("q")
    for head, following in pairwise(chain([first], heads, [None])):
        assert head
        stop = following.at if following else len(rows)
        repeats = following and (following.header, following.units) == (head.header, head.units)
        top = spans[0] if spans else head.start
        if repeats and top < stop and is_number(rows[top][0]):
            # Each repeat has a caption, with words where the data have a number.
            while stop > head.start and re.match(r"[^\W\d]", rows[stop - 1][0]):
                stop -= 1
        if stop > head.start:
            spans.extend((head.start, stop))
        if repeats:
            continue
        _fill(block, rows, spans)
        if block.rows:
            blocks.append(block)
        if len(blocks) > MAX_TABLES:
            raise InputError(f"it has more than {MAX_TABLES:,} different header lines. Give each table its own file.")
        if following:
            block, spans = _block(rows, following), array("q")
    return blocks or [block]


def _block(rows: Rows, head: _Head) -> Block:
    return Block(rows.lines[head.at], head.header, head.units)


def _head(rows: Rows, at: int, has_units: bool = False) -> _Head:
    first, *others = rows[at]
    header = [first.removeprefix("#").strip() or first, *others]
    below = rows[at + 1] if has_units else []
    start = at + 2 if has_units else at + 1
    return _Head(at, start, header, (below + [""] * len(header))[: len(header)])


def _known_heads(rows: Rows, titles: frozenset[str]) -> Iterator[_Head]:
    """The rows that have known titles, or units under them."""
    is_units = False
    for at, (cells, below) in enumerate(pairwise(chain(rows, [[]]))):
        wordy = _is_mostly_words(cells)
        has_units = wordy and bool(below) and _is_mostly_words(below) and _is_units(below, cells, titles)
        if wordy and not is_units and _is_header(cells, has_units, titles):
            yield _head(rows, at, has_units)
        is_units = has_units


def _unknown_head(rows: Rows, by_number: bool) -> _Head | None:
    """The fullest row of words; or titles that are made up, for a table whose columns are chosen by number."""
    plain = ((-_count_filled(cells), at) for at, cells in enumerate(rows) if _has_no_numbers(cells))
    at = min(plain, default=(0, None))[1]
    if at is not None:
        # A title may have as many commas as the header under it.
        last = at
        while last + 1 < len(rows) and _has_no_numbers(rows[last + 1]):
            last += 1
        data = [cell for row in rows[last + 1 : last + 2] for cell in row if cell]
        if data and all(map(is_number, data)) and _count_filled(rows[last]) >= len(data):
            at = last
    bare = _made_up_head(rows) if by_number else None
    if bare and (at is None or at > bare.start + 1 or 2 * _count_filled(rows[at]) <= _count_filled(rows[bare.start])):
        return bare
    if bare and at is not None and len(rows[at]) < _count_filled(rows[bare.start]):
        return bare
    if at is None:
        return None
    return _head(rows, at, at + 1 < len(rows) and _is_mostly_words(rows[at + 1]) and _is_units(rows[at + 1], rows[at]))


def _made_up_head(rows: Rows) -> _Head | None:
    """The data start at the first row that is of their usual form, or that starts with a number."""
    sample = [cells for cells in rows[:: 1 + len(rows) // 200] if any(map(is_number, cells))]
    if not sample:
        return None
    width, numbered = Counter((len(cells), is_number(cells[0])) for cells in sample).most_common(1)[0][0]
    start = next(
        at
        for at, cells in enumerate(rows)
        if (is_number(cells[0]) and (_count_filled(cells) > 1 or width == 1 or len(cells) == width))
        or (not numbered and len(cells) == width and any(map(is_number, cells)))
    )
    return _Head(start, start, [f"column {number}" for number in range(1, width + 1)], [""] * width)


def _count_filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _is_mostly_words(cells: list[str]) -> bool:
    return not is_number(cells[0]) and 2 * sum(map(is_number, cells)) < _count_filled(cells)


def _has_no_numbers(cells: list[str]) -> bool:
    return not any(map(is_number, cells)) and not cells[0].startswith("# ")


def _is_units(cells: list[str], above: list[str], titles: frozenset[str] = frozenset()) -> bool:
    if not "".join(cells).strip("-–:"):
        return True
    known = sum(bool(unit_of(cell)) for cell in cells if cell not in "-–")
    others = _count_filled(cells) - sum(
        bool(unit_of(cell)) or cell[:1] + cell[-1:] in ("()", "[]") for cell in cells if cell
    )
    if not known or others > known or any(is_number(cell) and cell != "1" for cell in cells):
        return False
    # "strain", "K" and "F" are units and titles both, so under a title line they may be the header.
    if _count_filled(above) == 1 < _count_filled(cells):
        return False
    return not others or _known_titles(cells, titles) <= max(_known_titles(above, titles), 1)


def _known_titles(cells: list[str], titles: frozenset[str]) -> int:
    return len({cell for cell in cells if cell and (fold(cell).casefold() in titles or is_title(cell))})


def _is_header(cells: list[str], has_units: bool, titles: frozenset[str]) -> bool:
    if has_units:
        return _count_filled(cells) > 1
    return not any(map(is_number, cells)) and _known_titles(cells, titles) > 1


def _fill(block: Block, rows: Rows, spans: "array[int]") -> None:
    """Give a block the rows between each start and stop in `spans`, but for remarks."""

    def every_row() -> Iterator[Row]:
        return chain.from_iterable(map(rows.between, spans[::2], spans[1::2]))

    numbered = all(cells[0].startswith("#") for _, cells in every_row() if _count_filled(cells) > 1)
    one_column = _count_filled(block.header) == 1

    def is_remark(cells: list[str]) -> bool:
        if cells[0].startswith("# ") and not numbered:
            return True
        if _SUMMARY.fullmatch(next(filter(None, cells))):
            return True
        if one_column or _count_filled(cells) > 1:
            return False
        # A row with another separator, or behind a stray quotation mark, is one cell too, but it is data.
        return not is_number(text := "".join(cells)) and not re.search(r"\d\s*[,;\t|]\s*-?\d+[,;\t|.]", text)

    def data() -> Iterator[Row]:
        for line, cells in every_row():
            if not is_remark(cells):
                yield line, cells
            elif not cells[0].startswith("```"):
                block.left_out += 1
                if len(block.examples) < 5:
                    block.examples.append((line, next(filter(None, cells))[:30]))

    block.rows = pack(data())
