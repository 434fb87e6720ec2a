"""A study file's text as a table, with a message for the slips that people make in TOML."""

import re
import tomllib
from typing import Any

from femnotch.errors import InputError

MAX_STUDY_BYTES = 10_000_000
_HINTS = {
    r"[“”„‘’]": 'Use straight quotation marks, ".',
    r'=\s*"[^"]*\\': "Write a path with /, since \\ has a meaning of its own between double quotes.",
    r"=\s*[+-]?\d+,\d": "Write numbers with a decimal point, and a list in [ ].",
    r"=\s*\[?\s*[+-]?[\d.]+\s*[^\W\d_eE]": 'Put a value with a unit in quotes, as in "0.5 in".',
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=.*(?<![\d\w])(\.\d|\d+\.(?!\d))": "A number needs a digit on each side of its point, as in 0.5 and 2.0.",
}


def parse_toml(text: str) -> dict[str, Any]:
    # Text from a web page or a chat brings no-break spaces and a code fence.
    text = re.sub(r"^```\w*$", "", re.sub("[\xa0\u202f]", " ", text).replace("\u200b", ""), flags=re.MULTILINE)
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()[:200]
        hints = (hint for pattern, hint in _HINTS.items() if re.search(pattern, line))
        hint = next(hints, "Write it as TOML: key = value, text in quotes, a point in numbers.")
        fault = f"{error}: {line}" if line else error
        raise InputError(f"{fault}\n  {hint}") from None
    except (RecursionError, ValueError):
        raise InputError("its brackets go too deep, or a number is too long. Write it as plain TOML.") from None
    if not table:
        raise InputError("it is empty. `femnotch example` lists studies to start from.")
    return table
