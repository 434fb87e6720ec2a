"""The columns that tables of fracture tests share: the result as J or K, the crack's size, and the material."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from femnotch.arrays import Booleans, Floats
from femnotch.errors import InputError, warn
from femnotch.files.labels import Unit, fold, words
from femnotch.files.numerals import MISSING
from femnotch.files.tables import Source, Table, as_table_file, read_table

K, K_MEASURED, K_1T, J = "k_j_MPa_sqrt_m", "k_j_measured_MPa_sqrt_m", "k_j_1T_MPa_sqrt_m", "j_kJ_m2"
_QUANTITIES = {K: "k_j", K_MEASURED: "k_j_measured", K_1T: "k_j_1T", J: "j"}
_INCH = 25.4


def read_test_table(source: Source, needed: str, results: list[str]) -> Table:
    """Of several sheets, the one with the column `needed` and a result; the first of `results` counts most."""
    source = as_table_file(source)
    try:
        table = read_table(source, [needed, results[0]])
    except InputError:
        # Sheets that tied for want of that result may differ in another.
        table = read_table(source, [needed, *results[1:]])
        if results[0] in table:
            raise
    # Where no unit follows, the brackets of "KJc(1T)" and "KJc(limit)" would be taken to hold one.
    for column, title in enumerate(table.header):
        qualified = re.fullmatch(r"([^()]*)\((1T|lim|limit)\)", title, re.IGNORECASE)
        if qualified and all(column not in table.chosen(quantity) for quantity in source.columns):
            table.header[column] = f"{qualified[1].strip()} {qualified[2]}"
    return table


def positive(table: Table, name: str, or_zero: bool = False, empty: float | None = None) -> Floats:
    """A column that must be above zero, or with `or_zero` not below it. `empty` stands for an empty cell."""
    values = table.numbers(name, empty)
    if (rows := np.flatnonzero(values < 0 if or_zero else values <= 0)).size:
        least = "of zero or more" if or_zero else "above zero"
        raise InputError(f"{table.where(int(rows[0]))}: {name} is {values[rows[0]]:g}. Give a number {least}.")
    return values


def optional(table: Table, name: str, or_zero: bool = False) -> Floats:
    """A column that refines the answer. It is NaN where it is not given, and throughout if it cannot be read."""
    if name in table:
        try:
            return positive(table, name, or_zero, empty=np.nan)
        except InputError as error:
            warn(f"{error} As it is, {name} is not used.")
            with suppress(InputError):
                table.used[table.column(name)] = f"{name} could not be read"
    return np.full(len(table), np.nan)


def _without_sign(table: Table, name: str, sign: str) -> tuple[Table, Booleans]:
    """The table without a sign, such as >, before that column's numbers; and the rows that had one."""
    column, pattern = table.column(name), re.compile(rf"^{sign}=?\s*(?=[\d.,])")
    signed = np.array([bool(pattern.match(cell)) for cell in table.cells(column)])
    if not signed.any():
        return table, signed
    rows = [[*row[:column], pattern.sub("", row[column]), *row[column + 1 :]] for row in table.rows]
    return replace(table, rows=rows), signed


def read_tearing(table: Table) -> Floats:
    """The ductile crack extension Δa in mm. A cell such as <0.2 counts as none, since a bound must not censor."""
    name, below = "crack_extension_mm", np.zeros(len(table), bool)
    with suppress(InputError):
        table, below = _without_sign(table, name, "[<≤]")
    return np.where(below, 0, optional(table, name, or_zero=True))


def loose_temperatures(table: Table) -> list[int]:
    """The columns that only their unit shows to be the test's temperature: a bare t may be a time or a thickness."""
    titles = [table.title(column, "temperature") for column in range(len(table.header))]
    return [
        column
        for column, title in enumerate(titles)
        if title.unit and title.unit.kind == "temperature"
        if re.fullmatch("(test)?[tθ](test|pruf|essai|exp)?", "".join(words(title.name)).casefold())
    ]


def temperatures_in(table: Table, column: int, allow_empty: bool = False) -> Floats:
    return table.values(column, "temperature", Unit("temperature", 1), allow_empty)


def read_temperature(table: Table) -> Floats:
    """The test temperatures, in °C."""
    if "temperature_C" not in table and (columns := loose_temperatures(table)):
        return temperatures_in(table, table.only(columns, "temperature"))
    return table.numbers("temperature_C")


@dataclass(frozen=True, eq=False)
class Results:
    """J in kJ/m² or K in MPa√m. `adjusted_to` is the thickness in mm that they have been adjusted to, if any.

    Those that are written as lower bounds, such as >155, are `censored`.
    """

    values: Floats
    is_j: bool
    adjusted_to: float | None
    censored: Booleans


def read_results(table: Table, preferred: list[str]) -> Results:
    """The column that the user has named, or else the first of `preferred` that the table has."""
    named = [name for name in preferred if _QUANTITIES[name] in table.source.columns]
    name = next((name for name in named + preferred if name in table), preferred[0])
    plain, censored = _without_sign(table, name, "[>≥]")
    values, title = positive(plain, name), table.header[table.column(name)]
    if censored.any():
        table.used[table.column(name)] += ", where > is censored"
    size = adjusted_thickness(title) or (_INCH if name == K_1T else None)
    if size is None and re.search(r"(?<!un)adj|corr|korr|norm|equiv|eq\b", title.casefold()):
        warn(
            f"{table}: '{title}' is taken as measured at each specimen's own thickness. If it has been adjusted to "
            f"1T, say so with {table.source.how('columns', title, 'k_j_1T')}."
        )
    if size:
        table.used[table.column(name)] += f", already adjusted to {size:g} mm"
    return Results(values, name == J, size, censored)


def adjusted_thickness(title: str) -> float | None:
    """The thickness in mm that a column's title says its values have been adjusted to."""
    if re.search(r"(?<![\d.\-−])25(?![.,]?\d| ?(°|deg|[CF]\b))", title):
        return 25.0
    one_inch = r"(?<!\d)(?<!\d[.,/])1[ -]?t(?!e)|25[.,]4|(size|thickness)[ _-]?(adj|corr|norm)"
    return _INCH if re.search(one_inch, title.casefold()) else None


def read_ligament(table: Table) -> tuple[Floats, Floats]:
    """b0 in mm and a0/W, from whichever of b0, W, a0 and a0/W each row gives; NaN where it gives too few."""
    # Beside a0, a notch depth is that of the machined notch, and a crack length the final one.
    is_initial = "initial_crack_mm" in table and "notch_depth" not in table.source.columns
    names = "ligament_mm", "width_mm", "initial_crack_mm" if is_initial else "notch_depth_mm", "a_over_W"
    ligament, width, depth, ratio = (optional(table, name) for name in names)
    ratio = first_known(depth / width, ratio, 1 - ligament / width, depth / (depth + ligament))
    if (rows := np.flatnonzero((ratio >= 1) | (ratio <= 0))).size:
        warn(
            f"{table.where(int(rows[0]))}: a/W is {ratio[rows[0]]:.3g}, but a crack lies within the width. Such rows "
            "give no ligament; check their sizes and units."
        )
        ratio[rows] = np.nan
    return first_known(ligament, width * (1 - ratio), depth * (1 / ratio - 1)), ratio


def first_known(first: Floats, *others: Floats | float) -> Floats:
    """For each row, the first of these values that is not NaN."""
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first


def read_materials(table: Table) -> list[str]:
    """Each row's material, spelt as at its first row; empty if the table names none.

    An empty cell continues the one above, as under a workbook's merged cells.
    """
    try:
        cells = table.texts("material") if "material" in table else []
    except InputError:
        # Of two such columns, each that matters is reported as unused.
        if "material" in table.source.columns:
            raise
        cells = []
    spellings: dict[str, str] = {}
    names, last = [], "unnamed"
    for cell in cells:
        if cell.casefold() not in MISSING:
            last = spellings.setdefault(material_key(cell), " ".join(cell.split()))
        names.append(last)
    if not spellings:
        return [""] * len(table)
    if len(set(names)) > 1 and (empty := [row for row, cell in enumerate(cells) if cell.casefold() in MISSING]):
        warn(f"{table.where(empty[0])}: the material is empty, and is taken as '{names[empty[0]]}'. Fill in every row.")
    return names


def material_key(name: str) -> str:
    """Names that differ only in letter case, accents, blanks, hyphens, underscores and a last full stop are one."""
    return re.sub(r"[\s_-]+", "", fold(name)).rstrip(".").casefold()
