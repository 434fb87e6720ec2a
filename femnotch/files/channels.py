"""Which column of a testing machine's export is which. The unit says most, and the words of many languages the rest."""

import re

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError
from femnotch.files.columns import Table
from femnotch.files.labels import Unit, fold, words
from femnotch.files.numerals import read_numeral

_STRAIN = r"strain|dehnung|deform|allong|elonga|alarga|alonga|extenso|\bext(en)? ?\d*\b|\beps|деформ|ひずみ|应变|應變"
_GAUGE = (
    r"extensom|estensim|clip|ga[u]?ge|fein|video|standard ?(travel|weg)|course standard|\bext(en)? ?\d*\b|引伸计|伸び計"
)
_CROSSHEAD = (
    r"crosshead|cross head|travers|stroke|grip|piston|kolben|actuator|mas?chine|position|posici|displace|deplace|"
    r"\bpos(it|n)?\b|\bdispl?\b|\bx ?head|"
    r"desplaza|spostam|desloca|\bweg\b|\bcourse\b|\bcorsa\b|travel|перемещ|ストローク|変位|位移|行程"
)
# A length with such a name may be an extensometer's or the crosshead's.
AMBIGUOUS = (
    r"extension|elongation|verlangerung|langenanderung|allongement|alargamiento|change in length|\bdl\b|δl|"
    r"удлин|伸び|变形"
)
# For each channel: the kind of its unit, and its names from the most to the least certain.
CHANNELS = {
    "force": ("force", (r"^(axial |standard ?)?(force|load|kraft)\b", r"force|load|kraft|charge|carga|fuerza|forza")),
    "stress": ("stress", (r"stress|spannung|contrainte|tensi[oó]n|esfuerzo|sforzo|sigma|напряж|応力|应力",)),
    "strain": ("strain", (rf"^(?!.*({_CROSSHEAD}|\(extension|nominal)).*({_STRAIN})", _STRAIN)),
    "extension": ("length", (_GAUGE, r"strain|dehnung|deform|деформ|lvdt")),
    "crosshead": ("length", (rf"^(?!.*({_GAUGE})).*({_CROSSHEAD})", rf"^(?!.*({_GAUGE})).*({AMBIGUOUS})")),
    "time": ("time", (r"time|zeit|temps|tiempo|tempo|время|時間|时间",)),
}
_OTHERS = re.compile(
    r"\b(true|wahre?|vraie?|plasti\w*|transverse|lateral|radial|diametral|hoop|quer\w*|breiten\w*|width|rate|speed|soll\w*|consigne|"
    r"command\w*|set ?point|error|final|original|initial|max\w*|(?<!in )length|diameter|ver[oa]|flow|flexur\w*|"
    r"flexion|compressive)\b|\btrue|verdade|(esfuerzo|ion|ao) real|rationnel|cauchy|log(arit| strain)|fliess|"
    r"umformgrad|biege|истинн|真"
)
_COUNTER = re.compile(r"index|n[or]?|s/no|#|number|point|scan|row|cycles?|count")


def plain(title: str) -> str:
    """Lower-case words without accents. Brackets stay, since Instron names a strain's source in them."""
    return " ".join(re.sub(r"[_\-.:]", " ", fold(title).casefold()).split())


def from_crosshead(title: str) -> bool:
    return bool(re.search(rf"{_CROSSHEAD}|\(extension", plain(title))) and not from_gauge(title)


def surely_crosshead(title: str) -> bool:
    """A displacement or a travel may yet be an extensometer's."""
    return bool(re.search(r"cross ?head|travers|stroke|actuator|piston|kolben|ストローク", plain(title)))


def from_gauge(title: str) -> bool:
    return bool(re.search(_GAUGE, plain(title)))


def candidates(table: Table, channel: str) -> list[int]:
    """The columns that may be a channel, all equally likely."""
    if channel in table.source.columns:
        return table.chosen(channel)
    kind, patterns = CHANNELS[channel]
    taken = {column for other in table.source.columns for column in table.chosen(other)} | _of_other_tests(table)
    fitting = {}
    for column, written in enumerate(table.header):
        title = table.title(column, kind)
        any_unit = title.unit or table.title(column).unit
        if column not in taken and not _OTHERS.search(plain(written)) and _varies(table, column):
            if title.unit and title.unit.kind == kind:
                fitting[column] = True
            elif channel in table.source.units or not any_unit:
                fitting[column] = False
    if channel == "strain" and "extension" in table.source.units and "strain" not in table.source.units:
        fitting = {column: has_unit for column, has_unit in fitting.items() if has_unit or not _is_gauge(table, column)}
    if channel == "extension":
        strains = candidates(table, "strain")
        fitting = {column: has_unit for column, has_unit in fitting.items() if column not in strains}
    for pattern in patterns:
        if named := [column for column in fitting if re.search(pattern, plain(table.header[column]))]:
            return [column for column in named if fitting[column]] or named
    symbols = {"force": ("F", "P"), "stress": ("σ", "s"), "strain": ("ε", "e")}.get(channel, ())
    by_symbol = [column for column in fitting if "".join(words(table.title(column, kind).name)) in symbols]
    by_unit = [column for column, has_unit in fitting.items() if has_unit]
    if channel == "crosshead":
        return [column for column in by_unit if column not in candidates(table, "extension")]
    return by_symbol or ([] if channel == "extension" or (channel == "strain" and len(by_unit) > 1) else by_unit)


def _is_gauge(table: Table, column: int) -> bool:
    return bool(re.search("|".join(CHANNELS["extension"][1]), plain(table.header[column])))


def in_units_of(table: Table, kind: str) -> list[int]:
    """The free columns, whatever their names, that could measure the specimen's extension in a unit of this kind."""
    taken = {column for name in table.source.columns for column in table.chosen(name)} | _of_other_tests(table)
    return [
        column
        for column, title in enumerate(table.header)
        if column not in taken and not _OTHERS.search(plain(title))
        if (unit := table.title(column, kind).unit) and unit.kind == kind and _varies(table, column)
    ]


def unused_channels(table: Table) -> list[str]:
    """The titles of the columns that change, were not used, and may be a strain or a length."""
    skipped = {*table.used, *_of_other_tests(table), *candidates(table, "time")}
    skipped |= {*candidates(table, "force"), *candidates(table, "stress")}
    return [
        title
        for column, title in enumerate(table.header)
        if title and column not in skipped and not _OTHERS.search(plain(title)) and not _COUNTER.fullmatch(plain(title))
        if not (unit := table.title(column).unit) or unit.kind in ("strain", "length")
        if _varies(table, column)
    ]


def _of_other_tests(table: Table) -> set[int]:
    """Where tests stand side by side under the same titles, the columns of all but the one whose load is chosen."""
    loads = [table.chosen(name) for name in ("force", "stress") if name in table.source.columns]
    if not loads or len(loads[0]) != 1:
        return set()
    # Spreadsheet programs and pandas number the repeats of a title.
    titles, own = [re.sub(r"\d", "", plain(title)).replace(" ", "") for title in table.header], loads[0][0]
    repeats = [column for column, title in enumerate(titles) if title == titles[own]]
    if len(repeats) < 2 or (width := repeats[1] - repeats[0]) < 2:
        return set()
    first = repeats[0]
    while first and titles[first - 1] and titles[first - 1] == titles[first - 1 + width]:
        first -= 1
    start = own - (repeats[0] - first)
    return set(range(first, len(titles))) - set(range(start, start + width))


def ambiguous_lengths(table: Table) -> list[int]:
    """The columns whose names fit an extensometer as well as a crosshead."""
    titles = {column: table.header[column] for column in in_units_of(table, "length")}
    return [
        column for column, title in titles.items() if re.search(AMBIGUOUS, plain(title)) and not from_crosshead(title)
    ]


def _varies(table: Table, column: int) -> bool:
    """A specimen's size stands in one row or repeats, and a spare channel is all zeros."""
    return len({cell for cell in table.sample(column) if read_numeral(cell, ".")}) > 2


def read_channel(table: Table, channel: str) -> tuple[int, Floats] | None:
    """A channel's column and its values in femnotch's units, NaN where a cell is empty."""
    if not (columns := candidates(table, channel)):
        if channel in table.source.columns:
            raise InputError(
                f"{table} has no column '{table.source.columns[channel]}'. Its columns are: {table.titles()}."
            )
        return None
    wanted = Unit(CHANNELS[channel][0], 1)
    if channel in ("time", "crosshead"):
        columns = columns[:1]
    read = [table.values(column, channel, wanted, allow_empty=True) for column in columns[:8]]
    for column in columns[1:8]:
        del table.used[column]
    # One signal in two units is no choice.
    if not all(
        np.allclose(other, read[0], rtol=1e-3, atol=1e-3 * np.nanmax(read[0]), equal_nan=True) for other in read
    ):
        table.only(columns, channel)
    return columns[0], read[0]
