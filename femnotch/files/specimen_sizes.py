"""The specimen's size, wherever an export states it: above the data, in a table of results, or in the first row."""

import math
import re
from collections.abc import Iterator

from femnotch.errors import InputError, warn
from femnotch.files.channels import plain
from femnotch.files.columns import Table
from femnotch.files.grids import Grid
from femnotch.files.labels import split_title, unit_of
from femnotch.files.numerals import read_numeral

_SIZES = {
    "area": r"\barea\b|cross ?section|querschnitt|\bsection\b|\bsecci[oó]n|sezione|^s ?[0o]$|площадь|断面積|面积",
    "gauge length": r"gau?ge ?len|messlange|^l ?[0oe]\b|(original|initial) length|longueur (initiale|de jauge)"
    r"|標点|标距",
    "parallel length": r"parallel length|versuchslange|^lc\b|longueur calibree|^(specimen )?length$",
    "diameter": r"diamet|durchmesser|^d ?[0o]$|диаметр|直径",
    "thickness": r"thickness|dicke|epaisseur|espesor|spessore|^a ?[0o]$|толщина|厚",
    "width": r"width|breite\b|largeur|anchura|\bancho\b|larghezza|^b ?[0o]$|ширина|幅|宽",
}
_OTHERS = (
    r"final|after|fractur|break|bruch|rupture|reduc|neck|outer|inner|wall|under|ander|change|grip|^end|minim|kleinst|"
    r"shoulder|\bhead|kopf|thread|gewinde|\bpin\b|hole|piston|kolben|coating|\blab\b|number|bandwidth|"
    # The symbols of sizes after fracture, such as du, Lu and Af.
    r"\b[abdlstw] ?[uf]\b"
)
# The diameter of such a specimen does not give its area.
_HOLLOW = r"wall|wand|paroi|pared|parete|inner|inside|innen|interi|outer|outside|aussen|exteri|стенк|壁厚|肉厚"
# One cell may hold "Width: 12.5 mm", "Thickness a0 = 1.5 mm, width b0 = 12.5 mm" or "Diameter 8 mm".
_JOINED = re.compile(
    r"([^\W\d][^:=;]{0,80}?)(?:\s*[:=]\s*|\s+(?=[\d.,]+ ?(?:mm|in)))"
    # The number, with its unit or at the end; but not one of "12.5 x 4".
    r"(\d+(?:[.,'’]\d+| \d{3}\b)*(?:[eE][+-]?\d+)?"
    r"(?: ?(?:sq\.? )?[^\s\d,;:=.][^\s,;:=]*(?=[\s,;]|$)|(?=\s*[,;]?$|[,;] )))(?!\s*[x×] ?\d)"
)
_TOP_ROWS = 200


class Sizes:
    """In mm and mm². A size that is stated with two different values is not known."""

    def __init__(self, record: Table, grids: list[Grid], tables: list[Table]) -> None:
        self.record = record
        self.stated: dict[str, dict[float, tuple[str, bool]]] = {}
        self.hollow = False
        own = [grid for grid in grids if grid.sheet == record.sheet or not _holds_record(grid.sheet, tables)]
        for label, cell, below in [*_labelled_along_rows(own), *_labelled_down_columns(record, tables)]:
            self._add(label, cell, below)

    def _add(self, label: str, cell: str, below: str) -> None:
        name = plain(split_title(label, "", "area").name), plain(split_title(label, "", "length").name)
        sizes = [size for size, pattern in _SIZES.items() if any(re.search(pattern, each) for each in name)]
        mark = self.record.source.decimal or ("," if "," in cell and self.record.separator != "," else ".")
        if not sizes or not (numeral := read_numeral(cell, mark)):
            return
        # "Section width" is a width, and "Area (width x thickness)" an area.
        unit = unit_of(numeral[1] or below) or split_title(label).unit
        size = sizes[1] if sizes[0] == "area" and len(sizes) > 1 and unit and unit.kind == "length" else sizes[0]
        self.hollow |= size in ("diameter", "thickness") and numeral[0] > 0 and bool(re.search(_HOLLOW, plain(label)))
        if re.search(_OTHERS, plain(label)):
            return
        kind = "area" if size == "area" else "length"
        title = split_title(label, numeral[1] or (below if unit_of(below) else ""), kind)
        unit_fits = title.unit.kind == kind if title.unit else not (numeral[1] or " and " in title.label)
        if 0 < numeral[0] < 1e9 and unit_fits:
            value = numeral[0] * (title.unit.factor if title.unit else 1)
            self.stated.setdefault(size, {}).setdefault(value, (label.strip(" :="), bool(title.unit)))

    def get(self, size: str) -> tuple[float, str] | None:
        """The value, and the label that it stands under."""
        values = self.stated.get(size, {})
        if not values or max(values) > 1.005 * min(values):
            return None
        value, (label, has_unit) = next(iter(values.items()))
        if not has_unit:
            warn(f"{self.record}: '{label}' states no unit, so {'mm²' if size == 'area' else 'mm'} is assumed.")
        return value, f"'{label}'"

    def area(self, option: str) -> tuple[float, str]:
        """As stated, or else from a diameter, or from width and thickness. `option` is how to give it instead."""
        found = []
        hollow = self.hollow or ("thickness" in self.stated and "width" not in self.stated)
        if not hollow and (diameter := self.get("diameter")):
            found.append((math.pi * diameter[0] ** 2 / 4, diameter[1]))
        if (width := self.get("width")) and (thickness := self.get("thickness")):
            found.append((width[0] * thickness[0], f"{width[1]} × {thickness[1]}"))
        if area := self.get("area"):
            if found and all(abs(value / area[0] - 1) > 0.03 for value, _ in found):
                warn(
                    f"{self.record}: {area[1]}, {area[0]:.4g} mm², is used, but {found[0][1]} gives {found[0][0]:.4g}."
                )
            return area
        if len(found) == 1 and "area" not in self.stated:
            return found[0]
        several = len(found) > 1 or any(len(self.stated.get(size, ())) > 1 for size in ("area", "diameter", "width"))
        fault = "states several cross-sections" if several else "does not state the specimen's cross-section"
        raise InputError(f"{self.record} {fault}. Give the area in mm² with {option}.")


def _holds_record(sheet: str, tables: list[Table]) -> bool:
    return any(table.sheet == sheet and len(table) > _TOP_ROWS for table in tables)


def _labelled_along_rows(grids: list[Grid]) -> Iterator[tuple[str, str, str]]:
    """Label, value and unit along a row, in cells of their own or as "Width: 12.5 mm"."""
    for grid in grids:
        for cells in grid.rows[:_TOP_ROWS]:
            filled = [" ".join(cells)] if grid.separator == " " else [cell for cell in cells[:50] if cell]
            for label, value, after in zip(filled, [*filled[1:], ""], [*filled[2:], "", ""], strict=False):
                if joined := _JOINED.findall(label[:500]):
                    # A comma that separates the cells may have cut a decimal number in two.
                    if grid.separator == "," and value[:1].isdigit():
                        joined.pop()
                    yield from ((name.lstrip("# "), number.strip(), value) for name, number in joined)
                elif re.search(r"[^\W\de]", label):
                    yield (label, after, value) if unit_of(value) and value != "1" else (label, value, after)


def _labelled_down_columns(record: Table, tables: list[Table]) -> Iterator[tuple[str, str, str]]:
    """Label, value and unit down a column. Of a table of specimens, the row that names the record's sheet."""
    for table in tables:
        is_record = (table.sheet, table.lines[:1]) == (record.sheet, record.lines[:1])
        if len(table) > _TOP_ROWS and not is_record:
            continue
        names = {record.sheet, record.sheet.partition(" ")[2]} - {""}
        rows = table.rows[:: 1 + len(table) // 9] if is_record else [row for row in table.rows if names & set(row)]
        for row in rows or table.rows:
            yield from zip(table.header, row, table.units, strict=False)
