"""A testing machine's export of a tensile test."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from femnotch.arrays import Booleans, Floats
from femnotch.errors import InputError, located, suggest, warn
from femnotch.files.channels import CHANNELS, candidates, read_channel, unused_channels
from femnotch.files.columns import Table, TableFile
from femnotch.files.extensometer import Extension, read_extension
from femnotch.files.grids import read_grids
from femnotch.files.rows import pack
from femnotch.files.specimen_sizes import Sizes
from femnotch.files.tables import Source, all_tables, as_table_file, choose_table
from femnotch.files.text import reading
from femnotch.materials.tensile import TensileTest, reduce_tensile
from femnotch.materials.tensile_repeat import second_test

# A longer record is downsampled. Its reduction would take some 300 bytes a row, and tell no more.
MOST_ROWS = 500_000
_ROWS = 8
_SPIKES = 5


@dataclass(frozen=True, eq=False)
class TensileFile:
    """`used` says which column, unit or line of the file gave each input. Sizes are in mm and mm²."""

    test: TensileTest
    area: float | None
    gauge_length: float | None
    largest_force: float | None
    used: list[str]


def read_tensile(source: Source, area: float | None = None, gauge_length: float | None = None) -> TensileFile:
    """Read and reduce a tensile record.

    Args:
        source: the testing machine's export.
        area: the original cross-section S0 in mm², which overrules the file's.
        gauge_length: the extensometer's gauge length in mm, which overrules the file's.
    """
    source = as_table_file(source)
    if unknown := sorted({*source.columns, *source.units} - set(CHANNELS)):
        raise InputError(f"a tensile record has no channel '{unknown[0]}'. {suggest(unknown[0], CHANNELS)}")
    with reading(source):
        table, sizes = _find_record(source)
        return _reduce(_downsampled(table), sizes, area, gauge_length)


def _find_record(source: TableFile) -> tuple[Table, Sizes]:
    grids = read_grids(source.path, source.encoding)
    tables = all_tables(source, grids)
    table = choose_table(source, grids, tables, _merit_as_record, "force")
    if not _has_load(table):
        raise InputError(
            f"{table} has no column of force or engineering stress that changes over {_ROWS} rows or more. Its columns "
            f"are: {table.titles()}. Say which it is with {source.how('columns', 'its title', 'force')}."
        )
    return table, Sizes(table, grids, [each for each, _ in tables])


def _merit_as_record(table: Table) -> int:
    """A sheet of results has forces too, but few rows."""
    if not _has_load(table) or len(table) < _ROWS:
        return 0
    return 2 if len(table) >= 60 else 1


def _downsampled(table: Table) -> Table:
    """Rows at even steps, with those around the largest load and the last ones."""
    if len(table) <= MOST_ROWS:
        return table
    column = (candidates(table, "force") or candidates(table, "stress"))[0]
    peak = int(np.nan_to_num(table.values(column, "load", None, allow_empty=True), copy=False).argmax())
    del table.used[column]
    kept = np.zeros(len(table), bool)
    kept[:: 1 + len(table) // MOST_ROWS] = True
    kept[max(peak - _ROWS, 0) : peak + _ROWS] = True
    kept[-_ROWS:] = True
    rows = pack(compress(zip(table.lines, table.rows, strict=True), kept))
    # The two share `used`, so that the reading is told of the table that was opened.
    return replace(table, rows=rows, lines=rows.lines)


def _reduce(table: Table, sizes: Sizes, area: float | None, gauge_length: float | None) -> TensileFile:
    _refuse_restarted_time(table)
    area_from = length_from = "as given"
    force = read_channel(table, "force") if area or not candidates(table, "stress") else None
    if force is None:
        stress = _required(table, "stress")
        if area:
            warn(f"{table} holds stress and no force, so the area is not used.")
        area = largest_force = None
    else:
        largest_force = float(np.nanmax(force[1], initial=0))
        if not area:
            option = "--area" if table.source.from_command else "the key area, as in { file = ..., area = 78.5 }"
            area, label = sizes.area(f"{option}. The largest force is {largest_force / 1000:.4g} kN")
            area_from = f"from {label}"
        stress = force[1] / area

    given = gauge_length is not None
    if not gauge_length and (stated := sizes.get("gauge length")):
        gauge_length, length_from = stated[0], f"from {stated[1]}"
    extension = read_extension(table, stress, gauge_length, given, sizes)
    _refuse_second_test(table, stress, extension)
    kept = _without_spikes(table, stress)
    strain, travel = (None if each is None else each[kept] for each in (extension.strain, extension.travel))
    with located(str(table)), np.errstate(all="ignore"):
        test = reduce_tensile(stress[kept], strain, travel, extension.length)
    if not any(text.startswith(("strain", "extension")) for text in table.used.values()):
        _warn_of_unused_channels(table)
    used = [text for _, text in sorted(table.used.items())]
    if area:
        used.append(f"area {area:.6g} mm² {area_from}")
    if gauge_length:
        used.append(f"gauge length {gauge_length:.6g} mm {length_from}")
    return TensileFile(test, area, gauge_length, largest_force, used)


def _has_load(table: Table) -> bool:
    return bool(candidates(table, "force") or candidates(table, "stress"))


def _required(table: Table, channel: str) -> Floats:
    found = read_channel(table, channel)
    assert found
    return found[1]


def _refuse_restarted_time(table: Table) -> None:
    try:
        columns = [column for column in candidates(table, "time") if table.title(column, "time").unit]
        time = _required(table, "time") if columns else np.zeros(1)
    except InputError:
        return
    for column in columns:
        table.used.pop(column, None)
    if len(back := np.flatnonzero(np.diff(time) < -0.3 * np.nanmax(np.abs(time)))):
        row = int(back[0]) + 1
        # Zwick fills the last rows of a channel that has stopped with zeros.
        if np.nanmax(time[row:]) > time[row]:
            raise InputError(
                f"{table.where(row)}: the time starts again, so a second test begins. Give another test its own file."
            )


def _refuse_second_test(table: Table, stress: Floats, extension: Extension) -> None:
    rows = np.flatnonzero(np.isfinite(stress))
    if len(rows) < _ROWS or stress[rows].max() <= 0:
        return
    with np.errstate(all="ignore"):
        lengths = [None if each is None else each[rows] for each in (extension.strain, extension.travel)]
        found = second_test(stress[rows], lengths)
    if found and found.sure:
        raise InputError(
            f"{table.where(rows[found.row])}: a second test begins; {found}. Give another test its own file."
        )


def _warn_of_unused_channels(table: Table) -> None:
    if titles := unused_channels(table):
        names, how = ", ".join(f"'{title}'" for title in titles[:6]), table.source.how
        warn(
            f"Not used: {names}. If one is an extensometer's, say so with {how('columns', titles[0], 'strain')} or "
            f"{how('columns', titles[0], 'extension')}."
        )


def _without_spikes(table: Table, stress: Floats) -> Booleans:
    """The rows with a load, except a single spike above the whole curve, as by the shock of fracture."""
    kept = np.isfinite(stress)
    for _ in range(_SPIKES):
        rows = np.flatnonzero(kept)
        if len(rows) <= _ROWS or (top := int(stress[rows].argmax())) < _ROWS:
            break
        near = stress[rows[top - _ROWS : top + 2]]
        height = near[_ROWS] - max(near[_ROWS - 1], near[_ROWS + 1 :].max(initial=-np.inf))
        if height <= max(0.02 * near[_ROWS], 10 * np.median(np.abs(np.diff(near[:_ROWS])))):
            break
        kept[rows[top]] = False
        warn(f"{table.where(rows[top])}: a single reading of {near[_ROWS]:.4g} MPa is a spike, and is left out.")
    return kept
