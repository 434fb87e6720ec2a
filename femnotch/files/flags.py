"""The columns that say whether a test ended in cleavage or is censored: outcome words, Censored, Valid and δ."""

import re
from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Booleans
from femnotch.errors import InputError, suggest, warn
from femnotch.files.columns import Table
from femnotch.files.labels import unit_of, words
from femnotch.files.numerals import MISSING
from femnotch.files.vocabulary import closeness

_CLEAVED = (
    "cleavage, cleaved, cleavage fracture, brittle, brittle fracture, unstable, unstable fracture, pop in, jc, ju, "
    "kjc, uncensored, not censored, valid, spaltbruch, sprodbruch, sprod, gultig, clivage, fragile, valide"
)
_SURVIVED = (
    "max load, stopped, censored, maximum load, max force, maximum force, jm, ductile, ductile tearing, tearing, "
    "no cleavage, no fracture, no failure, not broken, unbroken, unloaded, interrupted, run out, runout, invalid, "
    "not valid, above limit, duktil, kein bruch, abgebrochen, zensiert, ungultig, censure, invalide, non valide"
)
# Whether each word means cleavage. These say so themselves, whatever their column is called.
_OUTCOMES = dict.fromkeys(_CLEAVED.split(", "), True) | dict.fromkeys(_SURVIVED.split(", "), False)
_YES = {"yes", "y", "true", "t", "1", "1 0", "1 00", "ja", "j", "wahr", "oui", "vrai", "si", "да", "是"}
_NO = {"no", "n", "false", "f", "0", "0 0", "0 00", "nein", "falsch", "non", "faux", "нет", "否"}
_MARKS = dict.fromkeys("✓✔√☑", "yes") | dict.fromkeys("✗✘", "no") | dict.fromkeys("*×", "x")

# Titles, as patterns of their letters in lower case.
_VALID = "valid(e|o|ity|ite|ez|ita)?|gultig(keit)?|qualified|(below|within)(kjc?)?limit"
_INVALID = "invalide?|(not|non)valide?|ungultig"
_DELTA = "(censor(ed|ing)?|kronecker)?(δ|delta)i?(censor(ed|ing)?)?|di?"
_YES_IS_CLEAVAGE = f"{_VALID}|{_DELTA}|(un|not|non)censored|unzensiert|cleavage(fracture)?|cleaved|spaltbruch|clivage"
_YES_IS_CENSORED = (
    f"{_INVALID}|(right)?cens(or|ored|oring|uree?|urado|urato)?|zensiert|runout|suspended|nocleavage"
    "|(above|over|exceeds)(kjc?)?limit|limitexceeded"
)
_HOLDS_OUTCOMES = (
    "status|mode|event|type|kind|(fracture|failure)(type|mechanism)|(type|mode)of(fracture|failure)|bruchart"
)
_CHOICES = re.compile(r"\b(y|yes|j|ja|o|oui|true|t|1|0)\s*(/|or|_)\s*(n|no|nein|non|false|f|1|0)\b")
_FILLERS = {"is", "flag", "data", "datum", "test", "result", "point", "indicator", "parameter", "k", "kjc", "jc"}
_FILLERS |= {"per", "acc", "according", "to", "by", "nach", "selon", "astm", "e", "1921", "e1921"}
_LEGENDS = (
    re.compile(r"\b(?P<digit>[01])\s*(=|:|if|for)\s*(?P<word>[^\W\d]+( [^\W\d]+)?)"),
    re.compile(r"(?P<word>(not |no )?[^\W\d]+)\s*[=:]\s*(?P<digit>[01])\b"),
)


@dataclass(frozen=True)
class Flag:
    """A column of flags. `yes` says whether a yes or a 1 in it means cleavage, and is None where it takes only words.

    A `strict` one is the table's outcome or censoring beyond doubt, so a word that is not known in it is an error.
    """

    table: Table
    column: int
    yes: bool | None
    strict: bool = False

    @property
    def title(self) -> str:
        return " ".join(self.table.header[self.column].split())

    @property
    def is_validity(self) -> bool:
        return bool(re.fullmatch(f"{_VALID}|{_INVALID}", _letters(self.title)))

    def cleaved(self) -> list[bool | None]:
        """For each row; None where the cell is not understood. A result that is not marked is not censored."""
        known = _OUTCOMES | {"": None if self.yes is None and self.strict else True}
        if self.yes is not None:
            known |= dict.fromkeys(_YES, self.yes) | dict.fromkeys(_NO, not self.yes)
            if self.yes:
                known |= {"ok": True, "nok": False, "not ok": False}
            else:
                known |= {"x": False, "c": False, "u": True}
        cells = list(map(_normalised, self.table.cells(self.column)))
        # A reason may follow: "No (above the limit)".
        return [known.get(cell, known.get(re.sub(r"^(yes|no|ja|nein|oui|non) .*", r"\1", cell))) for cell in cells]


def find_flags(table: Table) -> list[Flag]:
    """The strict column comes first. There is one at most, besides those that the user has named."""
    named: dict[int, bool | None] = {}
    for quantity, yes in (("outcome", None), ("censored", False), ("valid", True)):
        if quantity in table.source.columns:
            named[table.column(quantity)] = yes
    flags = [Flag(table, column, yes, strict=True) for column, yes in named.items()]
    others = [flag for column in range(len(table.header)) if column not in named and (flag := _as_flag(table, column))]
    for quantity in ("outcome", "censored"):
        for flag in others:
            if not flags and closeness(table.title(flag.column, "none").name, quantity):
                flags.append(Flag(table, flag.column, flag.yes, strict=True))
    return flags + [flag for flag in others if all(flag.column != each.column for each in flags)]


def read_flags(table: Table) -> dict[Flag, Booleans]:
    """For each column that can be read, whether each test cleaved."""
    found = {}
    for flag in find_flags(table):
        cleaved, cells = flag.cleaved(), table.cells(flag.column)
        if None in cleaved:
            row = cleaved.index(None)
            choices = ["cleavage", "max load", "stopped", "censored"] if flag.yes is None else ["yes", "no", "1", "0"]
            fault = f"{table.where(row)}: {flag.title} is '{cells[row][:60]}'. {suggest(cells[row][:60], choices)}"
            if flag.strict:
                raise InputError(fault)
            warn(f"{fault} As it is, the column is not used, so it censors no result.")
            table.used[flag.column] = f"'{flag.title}' could not be read"
            continue
        blank = [row for row, cell in enumerate(cells) if not _normalised(cell)]
        if blank and flag.yes and sum(map(bool, cleaved)) > len(blank):
            warn(f"{table.where(blank[0])}: {flag.title} is empty. Such results are not censored; fill in every row.")
        sense = "" if flag.yes is None else f", where {'no or 0' if flag.yes else 'yes or 1'} is censored"
        table.used[flag.column] = f"{'outcome' if flag.yes is None else 'censored'} from '{flag.title}'{sense}"
        found[flag] = np.array(cleaved, bool)
    return found


def holds_yes_and_no(cells: list[str]) -> bool:
    found = set(map(_normalised, cells)) - {""}
    return bool(found & _YES and found & _NO) and found <= _YES | _NO


def _as_flag(table: Table, column: int) -> Flag | None:
    title, unit = table.header[column][:200].casefold(), unit_of(table.units[column])
    if column in table.used or (unit and unit.kind != "strain"):
        return None
    for legend in _LEGENDS:
        for match in legend.finditer(title):
            if (cleaved := _OUTCOMES.get(_normalised(match["word"]))) is not None:
                return Flag(table, column, cleaved == (match["digit"] == "1"))
    # "Censored (0 = yes)"
    inverted = bool(re.search(r"\b(0\s*[=:]\s*yes|1\s*[=:]\s*no|yes\s*[=:]\s*0|no\s*[=:]\s*1)\b", title))
    letters, name = _letters(title), table.title(column, "none").name
    if re.fullmatch(_YES_IS_CLEAVAGE, letters):
        flag = Flag(table, column, not inverted)
        # δ is also the symbol of an opening or a deflection.
        is_length = re.fullmatch("δ|delta|di?", letters) and None in flag.cleaved()
        return flag if any(table.cells(column)) and not is_length else None
    if re.fullmatch(_YES_IS_CENSORED, letters) or closeness(name, "censored"):
        return Flag(table, column, inverted)
    if closeness(name, "outcome"):
        return Flag(table, column, None)
    flag = Flag(table, column, None)
    is_outcome = re.fullmatch(_HOLDS_OUTCOMES, letters) and None not in flag.cleaved() and any(table.cells(column))
    return flag if is_outcome else None


def _letters(title: str) -> str:
    """A title without the words that leave its sense as it is."""
    text = re.sub(r"[01]\s*[=:]\s*(yes|no)|(yes|no)\s*[=:]\s*[01]", " ", title.casefold())
    text = _CHOICES.sub(" ", text).replace(">", " above ").replace("<", " below ")
    return "".join(word for word in words(text) if word not in _FILLERS)


def _normalised(cell: str) -> str:
    if cell.casefold() in MISSING:
        return ""
    cell = cell.replace("\ufe0f", "")
    return _MARKS.get(cell) or " ".join(words(cell[:60])).casefold() or cell
