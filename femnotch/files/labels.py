"""The title of a column as people write it: a name, and a unit in brackets, after the name or in a row of its own.

Labels are spelt too loosely for a units library ("KN", "kJ_m2", "MPa m1/2"), so their letters are looked up.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_INCH, _POUND = 25.4, 4.4482216152605
_PSI, _KILOPOND = _POUND / _INCH**2, 9.80665


class Unit(NamedTuple):
    """A value in this unit is `value * factor + offset` in femnotch's."""

    kind: str
    factor: float
    offset: float = 0.0


# For each kind, factors and their spellings as `_letters` leaves them.
_SPELLINGS = {
    "length": {1: "mm мм", 1e-3: "um micron microns", 10: "cm", 1e3: "m", _INCH: "in inch inches", 0.0254: "mil mils"},
    "area": {1: "mm2 мм2 sqmm", 100: "cm2", 1e6: "m2", _INCH**2: "in2 sqin"},
    "volume": {1: "mm3", 1e-9: "um3", 1e3: "cm3", 1e9: "m3", _INCH**3: "in3"},
    "force": {
        1: "n н newton newtons",
        10: "dan",
        1e3: "kn кн",
        1e6: "mn",
        1e-3: "millin",
        _POUND: "lbf lb lbs",
        1e3 * _POUND: "kip kips klbf",
        _KILOPOND: "kgf kp",
        1e3 * _KILOPOND: "tf",
    },
    "stress": {
        1: "mpa nmm2 мпа mnm2",
        1e3: "gpa knmm2",
        1e-3: "kpa",
        1e-6: "pa nm2",
        _PSI: "psi lbfin2",
        1e3 * _PSI: "ksi",
        1e6 * _PSI: "msi",
        _KILOPOND: "kgfmm2",
    },
    "J": {1: "kjm2 nmm knm", 1e-3: "jm2 nm", 1e3: "mjm2 jmm2 knmm mpam", _POUND / _INCH: "lbfin lbin inlbin2 inlbfin2"},
    "K": {
        1: "mpasqrtm mnm32 mnm15 mnm2sqrtm мпаsqrtм",
        1e-3**0.5: "mpasqrtmm nmm32 nmm15 nmm2sqrtmm",
        1e-6: "pasqrtm nm32 nm15",
        1e3**0.5: "knmm32 knmm15",
        _KILOPOND * 1e-3**0.5: "kgfmm32 kgfmm15",
        1e3 * _PSI * 0.0254**0.5: "ksisqrtin",
        _PSI * 0.0254**0.5: "psisqrtin",
    },
    "strain": {1: "mmmm inin m/m strain", 0.01: "% percent pct", 1e-3: "‰ mm/m", 1e-6: "umm ue microstrain ustrain"},
    "time": {1: "s sec secs second seconds с", 1e-3: "ms", 60: "min", 3600: "h"},
    "temperature": {1: "c degc celsius oc"},
}
_UNITS = {
    spelling: Unit(kind, factor)
    for kind, factors in _SPELLINGS.items()
    for factor, spellings in factors.items()
    for spelling in spellings.split()
}
_UNITS |= dict.fromkeys(("k", "kelvin"), Unit("temperature", 1, -273.15))
_UNITS |= dict.fromkeys(("f", "degf", "fahrenheit"), Unit("temperature", 5 / 9, -160 / 9))
EXAMPLES = {
    "length": "mm, in",
    "area": "mm2, in2",
    "volume": "mm3, in3",
    "force": "N, kN, lbf",
    "stress": "MPa, ksi",
    "J": "kJ/m2, N/mm, lbf/in",
    "K": "MPa√m, ksi√in",
    "strain": "%, mm/mm",
    "time": "s",
    "temperature": "°C, K, °F",
}
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*(?:\([^()]*\))?)[)\]}>]")
_ROOT = re.compile(r"(mm|m|in|м)\W*(?:0[.,·]5|\.5|1[/⁄∕ᐟ]2|05|12)\W*$")
_GREEK = str.maketrans({"μ": "u", "ε": "e", "√": "sqrt", "º": ""})
_LONGEST_TITLE = 200


def fold(text: str) -> str:
    """Text without accents, full-width forms and raised digits."""
    text = unicodedata.normalize("NFKD", text)
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def _letters(label: str) -> str:
    text = fold(label.translate(_GREEK)).translate(_GREEK).strip(" ()[]{}<>")
    text = {"mN": "millin"}.get(text, text).lower()
    # A code page that has no root sign saves it as v or ?.
    text = re.sub(r"^(mpa|ksi|psi) ?[v?\ufffd] ?(?=mm?$|in$)", r"\1sqrt", text)
    if text in _UNITS:
        return text
    return re.sub(r"[^\w%‰]|_", "", _ROOT.sub(r"sqrt\1", text).replace("root", "sqrt"))


@lru_cache(4096)
def unit_of(label: str) -> Unit | None:
    """The unit that a label spells, or None.

    >>> unit_of("[kN]")
    Unit(kind='force', factor=1000.0, offset=0.0)
    """
    if label.strip(" ()[]") in ("-", "–", "1", "/"):
        return _UNITS["strain"]
    return _UNITS.get(_letters(label)) if len(label) < 40 else None


class Title(NamedTuple):
    """`label` is the unit as written. It is empty where none is, and `unit` is None where it is not understood."""

    name: str
    label: str
    unit: Unit | None


@lru_cache(4096)
def split_title(title: str, below: str = "", kind: str | None = None) -> Title:
    """`below` is the cell of a row of units. A bare word at the end counts as a unit only if it is of `kind`.

    >>> split_title("Load (kN)").name, split_title("j_kJ_m2").label
    ('Load', 'kJ_m2')
    """
    title, below = unicodedata.normalize("NFKC", title[:_LONGEST_TITLE]), below.strip(" ()[]")
    title = re.sub(r"(sqrt|√|\^|\*\*)[({]([^(){}]*)[)}]", r"\1\2", title)
    bracketed = [text.strip() for text in _BRACKETS.findall(title)]
    name = _BRACKETS.sub(" ", title).strip()
    label = next((text for text in reversed(bracketed) if unit_of(text) and (text != "1" or kind == "strain")), "")
    if not label:
        for gap in re.finditer(r"(?<=[^\s_,/])(?:[\s_,/]+(?:in |en )?|(?=[%°]))", name):
            unit = unit_of(tail := name[gap.end() :])
            if unit and kind in (None, unit.kind) and tail.lower() not in ("1", "-", "strain"):
                name, label = name[: gap.start()].strip(), tail
                break
    own, other = unit_of(label), unit_of(below)
    if own and other and own != other and own.kind == other.kind and below not in "-–":
        return Title(name, f"{label} and {below}", None)
    if label or unit_of(below):
        # Other brackets qualify the name: "Stress (engineering)" is not "Stress".
        name = " ".join([name, *(text for text in bracketed if not unit_of(text) or text == "1" != label)])
    label = label or below or "".join(bracketed[-1:])
    return Title(name, label, unit_of(label) if label else None)
