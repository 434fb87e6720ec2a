"""Which column of a fracture test's file is which. A name says what a channel may be; its slope then decides."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError, collect_warnings
from femnotch.files.labels import Unit, fold
from femnotch.files.tables import Table, TableFile, read_table
from femnotch.files.vocabulary import closeness

Kind = Literal["mouth", "gauge", "load line", "travel", "crosshead", "unnamed"]

# The first that fits a title is its kind.
_NAMES: dict[Kind, str] = {
    "crosshead": r"cross ?head|travers|stroke|actua[td]|atuador|piston|kolben|mas?chine|\bram\b|\bposi[tcz]|"
    r"ストローク|行程",
    "load line": r"\b(lld|v ?ll|lpd)\b|load ?(line|point)|lastlinie|deflect|deflex|durchbieg|fleche|flecha|"
    r"freccia|挠度",
    "mouth": r"cmod|mouth|front ?face|aufweitung",
    "gauge": r"\b(cod|vg?|ext) ?\d*\b|clip|ga[u]?ge|extensom|estensim|opening|offnung|ouverture|a[bp]ertura|раскрыт|"
    r"引伸计|張開|张开|開口",
    "travel": r"displ|\bdisp\b|extension|travel|weg\b|deplace|desplaza|spostam|desloca|\bcourse\b|\bcorsa\b|lvdt|"
    r"перемещ|変位|位移",
}
# In this order a channel is trusted to tell a pop-in from an unloading.
_ORDER: tuple[Kind, ...] = ("mouth", "gauge", "load line", "travel", "crosshead", "unnamed")
# Lengths that are no reading of an instrument.
_DERIVED = re.compile(
    r"\b(ctod|plasti\w*|command\w*|cmd|soll\w*|consigne|set ?point|error|rate|speed|width|thickness|span|ligament|"
    r"[δ∆] ?a|delta a)\b|^d?a ?0?$|crack (length|size|extension|growth|depth)|notch (depth|radius|length)|risslange"
)
_LOAD = re.compile(r"force|load|kraft|charge|carga|fuerza|forza|forca|нагруз|сила|荷重|载荷|力")
_TIME = re.compile(r"time|zeit|temps|tiempo|tempo|время|時間|时间|^t\b")


@dataclass(frozen=True, eq=False)
class Channel:
    """A travel in mm. `is_chosen` and `has_given_unit` say whether the study names its column and its unit."""

    title: str
    kind: Kind
    travel: Floats
    is_chosen: bool
    has_given_unit: bool
    warnings: list[str]

    @property
    def is_gauge(self) -> bool:
        return self.kind in ("mouth", "gauge")

    @property
    def quantity(self) -> str:
        """Its name under `columns` and `units`."""
        return _quantity(self.kind)


@dataclass(frozen=True, eq=False)
class Channels:
    """The rows that have a load, in N. `lines` are their numbers in the file; `unread` says why a gauge is missing."""

    load: Floats
    travels: list[Channel]
    time: Floats | None
    lines: list[int]
    unread: list[str]

    def where(self, row: int) -> str:
        return f"line {self.lines[row]}"


def read_channels(source: TableFile) -> Channels:
    table = read_table(source, ["load_N", "cmod_mm", "displacement_mm"])
    kinds = _travel_columns(table)
    if not kinds:
        table.column("cmod_mm")
    load = table.values(_load_column(table), "load", Unit("force", 1), allow_empty=True)
    rows, travels, errors = ~np.isnan(load), [], []
    for column, kind in sorted(kinds.items(), key=lambda pair: _ORDER.index(pair[1])):
        try:
            travels.append(_read_travel(table, column, kind, rows))
        except InputError as error:
            errors.append((kind, error))
            if _quantity(kind) in source.columns:
                raise
    if not travels:
        raise errors[0][1]
    unread = [f"A gauge was not used. {error}" for kind, error in errors if _quantity(kind) == "cmod"]
    lines = [line for line, kept in zip(table.lines, rows, strict=True) if kept]
    return Channels(load[rows], travels, _read_time(table, rows), lines, unread)


def _quantity(kind: Kind) -> str:
    return "cmod" if kind in ("mouth", "gauge") else "displacement"


def _plain(title: str) -> str:
    return " ".join(re.sub(r"[_\-.:]", " ", fold(title).casefold()).split())


def _load_column(table: Table) -> int:
    if "load_N" in table:
        return table.column("load_N")
    forces = []
    for column, written in enumerate(table.header):
        unit = table.title(column, "force").unit
        if (unit.kind == "force" if unit else _LOAD.search(_plain(written))) and not _DERIVED.search(_plain(written)):
            forces.append(column)
    with_unit = [column for column in forces if table.title(column, "force").unit] or forces
    named = [column for column in with_unit if _LOAD.search(_plain(table.header[column]))] or with_unit
    return table.only(named, "load") if named else table.column("load_N")


def _travel_columns(table: Table) -> dict[int, Kind]:
    """The columns that may be an opening or a displacement. Those that the study names shut out other gauges."""
    named: dict[str, Kind] = {"cmod": "mouth", "displacement": "load line"}
    kinds = {table.column(f"{name}_mm"): kind for name, kind in named.items() if name in table.source.columns}
    taken = {column for name in table.source.columns for column in table.chosen(name)}
    for column in range(len(table.header)):
        title = table.title(column, "length")
        unit, name = title.unit or table.title(column).unit, _plain(title.name)
        if column in taken or (unit and unit.kind != "length") or _DERIVED.search(name):
            continue
        kind = next((kind for kind, pattern in _NAMES.items() if re.search(pattern, name)), None)
        # The usual names count however they are spaced, as in "C.O.D.".
        kind = kind or next((kind for usual, kind in named.items() if closeness(title.name, usual)), None)
        if "displacement" in table.source.columns or ("cmod" in table.source.columns and kind not in _ORDER[2:5]):
            continue
        if kind or unit:
            kinds[column] = kind or "unnamed"
    return kinds


def _read_travel(table: Table, column: int, kind: Kind, rows: np.ndarray) -> Channel:
    """Empty cells are bridged. After its last number a gauge stays constant, as if it were saturated."""
    quantity, title = _quantity(kind), table.title(column, "length").name
    title = " ".join((title if title in table.header[column] else table.header[column]).split())
    # A warning on a column matters only if that column gives J.
    warnings: list[str] = []
    with collect_warnings(warnings):
        values = table.values(column, quantity, Unit("length", 1), allow_empty=True)[rows]
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < 3 or not np.ptp(values[known]):
        del table.used[column]
        raise InputError(f"{table} needs three or more rows in which '{table.header[column]}' changes.")
    travel = np.interp(np.arange(len(values)), known, values[known])
    return Channel(title, kind, travel, quantity in table.source.columns, quantity in table.source.units, warnings)


def _read_time(table: Table, rows: np.ndarray) -> Floats | None:
    """None unless there is a time that only ever advances."""
    if "time" in table.source.columns:
        columns = [table.column("time_s")]
    else:
        columns = [column for column, title in enumerate(table.header) if _TIME.search(_plain(title))]
    for column in columns:
        try:
            with collect_warnings([]):
                time = table.values(column, "time", Unit("time", 1), allow_empty=True)[rows]
        except InputError:
            continue
        if np.all(np.diff(time) >= 0) and np.ptp(time):
            return time
        del table.used[column]
    return None
