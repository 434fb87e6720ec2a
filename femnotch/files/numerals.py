"""Numbers as people write them: with either decimal mark, thousands separators, or a unit beside them."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from femnotch.arrays import Floats

_BODY = r"(?:\d{1,3}(?:[ '’.,]\d{3})+(?:[.,]\d*)?|\d+(?:[.,]\d*)?|[.,]\d+)"
_NUMERAL = re.compile(rf"([+\-−–]?) ?({_BODY})([eE][+\-−]?\d+)?(?: ?([^\d\s.,+\-−].{{0,30}}))?")
_GROUPED = r"[+\-−–]?[1-9]\d{0,2}[.,]\d{3}"
_ANY_GROUPED = re.compile(f"^{_GROUPED}$", re.MULTILINE)
# A footnote's mark, a power or a fraction. Made plain, 120¹ would be 1201.
_RAISED = re.compile(r"(?<=[\d.,])(?=[²³¹¼-¾⁰-₉⅐-⅞①-⒛])")
_EVIDENCE = {
    mark: re.compile(
        rf"^(?!{_GROUPED}$)[+\-−–]?(?:\d*|\d{{1,3}}(?:[{other} '’\xa0\u202f]\d{{3}})+)[{mark}]\d+(?:[eE][+-]?\d+)?$",
        re.MULTILINE,
    )
    for mark, other in (".,", ",.")
}
MISSING = {"", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "nan", "#n/a", "#nv", "null", "none"}


def _normalised(cell: str) -> str:
    return unicodedata.normalize("NFKC", _RAISED.sub("^", cell))


def is_number(cell: str) -> bool:
    match = _NUMERAL.fullmatch(cell if cell.isascii() else _normalised(cell))
    return bool(match and not match[4])


def may_be_grouped(cell: str) -> bool:
    """1,146 is about one, or about a thousand."""
    return bool(re.fullmatch(_GROUPED, cell))


def decimal_marks(lines: str) -> set[str]:
    """The marks that some number, one on each line, uses beyond doubt as its decimal mark."""
    return {mark for mark, pattern in _EVIDENCE.items() if mark in lines and pattern.search(lines)}


def plain_numbers(cells: list[str], mark: Callable[[], str | None]) -> Floats | None:
    """All the cells at once, if all are bare finite numbers. `mark()` is asked only to settle one such as 1,146."""
    text = "\n".join(cells)
    used = "," if "," in text else "."
    if "_" in text or (used == "," and "." in text) or (_ANY_GROUPED.search(text) and mark() != used):
        return None
    try:
        values = np.array([cell.replace(",", ".") for cell in cells] if used == "," else cells, float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def read_numeral(cell: str, mark: str | None) -> tuple[float, str] | None:
    """The value and the text after it, or None. `mark` settles a number such as 1,146; without it that gives NaN."""
    match = _NUMERAL.fullmatch(cell if cell.isascii() else _normalised(cell))
    if not match:
        return None
    sign, body, exponent, rest = (part or "" for part in match.groups())
    marks = re.findall("[.,]", body)
    if may_be_grouped(body) and not exponent:
        if mark is None:
            return math.nan, rest
    else:
        mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else "#"
        if mark == "#" and len(set(marks)) > 1:
            return None
    digits = re.sub(r"[^\d#]", "", body.replace(mark, "#")).replace("#", ".")
    value = float(digits + exponent.replace("−", "-"))
    return (-value if sign not in "+" else value, rest) if math.isfinite(value) else None
