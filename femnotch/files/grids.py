"""A text file or a workbook as rows of cells, before any is interpreted."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from femnotch.errors import InputError
from femnotch.files.numerals import is_number
from femnotch.files.rows import Row, Rows, pack
from femnotch.files.text import WORKBOOKS, decode_pieces, lines_of, read_bytes
from femnotch.files.workbooks import read_sheets

MAX_TABLE_BYTES = 100_000_000
MAX_LINE_LETTERS = 2_000_000


@dataclass(frozen=True)
class Grid:
    """The rows that hold something. A workbook's sheet has no separator."""

    rows: Rows
    separator: str = ""
    sheet: str = ""


def read_grids(path: Path, encoding: str | None = None) -> list[Grid]:
    """One grid for a text file, or one for each sheet of a workbook."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(WORKBOOKS):
        return [Grid(rows, sheet=name) for name, rows in read_sheets(path, data)]
    pieces = decode_pieces(path, data, encoding)
    del data
    return [split_text(path, pieces)]


def split_text(path: Path, pieces: list[str]) -> Grid:
    """`pieces` is the text, cut at the ends of lines."""
    if any(len(piece.strip()) > MAX_LINE_LETTERS for piece in pieces):
        raise InputError(
            f"{path} has a line of about {MAX_LINE_LETTERS:,} characters or more. Give each reading a row of its own."
        )
    first, end, rest = pieces[0].partition("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', first, re.IGNORECASE):
        pieces = [end + rest, *pieces[1:]]
    separator = stated[1] if stated and stated[1] in ",;\t|" else _guess_separator(pieces)
    # A spreadsheet that did not split the lines saves each in quotation marks.
    quoted = all(re.fullmatch(r'"[^"]*[,;\t][^"]*"|', line) for line in lines_of(pieces))
    if quoted and sum(piece.count('"') for piece in pieces) > 2:
        return split_text(path, [piece.replace('"', "") for piece in pieces])
    # Line by line, a stray quotation mark cannot swallow the rows under it.
    for split in (_split, _split_each):
        try:
            return Grid(pack(row for row in split(lines_of(pieces), separator) if any(row[1])), separator)
        except csv.Error as error:
            fault = str(error)
    raise InputError(f"{path} is not a table: {fault}. Check its quotation marks.")


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        return ((number, _split_at_blanks(line.strip())) for number, line in enumerate(lines, 1))
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    return ((reader.line_num, list(map(str.strip, cells))) for cells in reader)


def _split_each(lines: Iterable[str], separator: str) -> Iterator[Row]:
    return ((number, _split_line(line, separator)) for number, line in enumerate(lines, 1))


def _split_line(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _split_at_blanks(line: str) -> list[str]:
    cells = line.split()
    if not cells or is_number(cells[0]) or is_number(cells[-1]):
        return cells
    # Titles have blanks of their own.
    line = line.removeprefix("#").strip()
    if '"' in line:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if "  " in line:
        return re.split(r"\s{2,}", line)
    return re.split(r"\s" if line.startswith(("(", "[")) else r"\s(?![(\[])", line)


def _guess_separator(pieces: list[str]) -> str:
    """The rarest mark that separates numbers on most lines: a comma may also be a decimal mark, a blank anything."""
    step = 1 + (sum(piece.count("\n") for piece in pieces) + 1) // 200
    sample = [line[:2000] for line in islice(lines_of(pieces), 0, None, step) if not line.startswith("# ")]

    def separates_numbers(line: str, separator: str) -> bool:
        cells = _split_line(line, separator) if separator in line else []
        left_over = r"\d\s+[+-]?\d+$" if separator == "," else r"\d ?[,;]$"
        spoilt = sum(bool(re.search(left_over, cell)) and (" " in cell or separator != ",") for cell in cells)
        numbers = sum(map(is_number, cells))
        return len(cells) > 1 and numbers > 0 and (not spoilt or (separator == "," and "." in line))

    counts = {separator: sum(separates_numbers(line, separator) for line in sample) for separator in "\t;|,"}
    blanks = sum(len(cells := line.split()) > 1 and 2 * sum(map(is_number, cells)) > len(cells) for line in sample)
    if blanks > 2 * max(counts.values()):
        return " "
    if not any(counts.values()):
        return max(",;\t", key="".join(sample).count)
    return next(separator for separator, count in counts.items() if 2 * count > max(counts.values()))
