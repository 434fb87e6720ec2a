"""The sheets of a workbook as rows of text."""

import io
import mmap
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from femnotch.errors import InputError
from femnotch.files.numerals import may_be_grouped
from femnotch.files.rows import Row, Rows, pack

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 50_000_000
# What the compiled reader takes for each place of a sheet, filled or not, and for each byte that it unpacks.
_BYTES_A_CELL, _BYTES_A_BYTE = 32, 3


def read_sheets(path: Path, data: bytes) -> list[tuple[str, Rows]]:
    """The name and the rows of each sheet of the workbook `data`. `path` is for messages."""
    from python_calamine import CalamineWorkbook

    try:
        _check_free_memory(_memory_needed(data))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [(name, pack(_rows(book.get_sheet_by_name(name)))) for name in book.sheet_names]
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # The reader is compiled, and its panic is no Exception.
        raise InputError(f"{path} cannot be read as a workbook ({error}). Save it again as .xlsx or CSV.") from None


def _rows(sheet: Any) -> Iterator[Row]:
    if sheet.start is None:
        return
    # The rows count from the top of the sheet, and the cells from its first column that holds something.
    for line, row in enumerate(sheet.iter_rows(), 1):
        if any(cells := [_cell(value) for value in row]):
            yield line, cells


def _memory_needed(data: bytes) -> int:
    """The reader holds every cell up to a sheet's last, so one stray far cell would take all memory."""
    if not data.startswith(b"PK"):
        return 2 * _BYTES_A_BYTE * len(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
    most = 0
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/") and name.endswith(".xml")):
        with archive.open(name) as sheet:
            last = re.search(r'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(5000).decode("latin-1"))
        if last:
            cells = int(last[2]) * sum(26**place * (ord(letter) - 64) for place, letter in enumerate(last[1][::-1]))
            if cells > MAX_CELLS:
                raise ValueError(f"a sheet reaches to {last[1]}{last[2]}; delete its unused rows and columns")
            most = max(most, cells)
    return _BYTES_A_CELL * most + _BYTES_A_BYTE * max((item.file_size for item in archive.infolist()), default=0)


def _check_free_memory(size: int) -> None:
    """Out of memory, the compiled reader ends the process without a word. So ask for as much first."""
    try:
        mmap.mmap(-1, max(size, 1)).close()
    except OSError:
        raise MemoryError from None


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value).replace("\0", " ").replace("\r\n", "\n").replace("\r", "\n").strip()
    # A stored number is beyond doubt, and a further zero shows it.
    text = repr(value).removesuffix(".0")
    return f"{text}0" if may_be_grouped(text) else text
