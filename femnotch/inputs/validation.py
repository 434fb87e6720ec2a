"""Checking a table against its keys, with pydantic's findings put in the user's terms."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from femnotch.errors import InputError
from femnotch.inputs.keys import Section

Keys = TypeVar("Keys", bound=Section)


def validate(kind: type[Keys], table: dict[str, Any], folder: Path) -> Keys:
    """`folder` is the study file's, which paths are relative to."""
    try:
        return kind.model_validate(table, context={"folder": folder})
    except ValidationError as error:
        problems: dict[str, list[Any]] = {}
        for problem in error.errors():
            problems.setdefault(_place(table, problem), []).append(problem)
        lines = [f"{place}: {_explain(found)}" if place else _explain(found) for place, found in problems.items()]
        raise InputError("\n  ".join(lines[:10])) from None


def _place(table: Any, problem: Any) -> str:
    """The key's path as the user wrote it, without the names that pydantic gives to the choices of a union."""
    path = ""
    for part in problem["loc"]:
        if isinstance(table, dict) and part in table:
            path, table = f"{path}.{part}", table[part]
        elif isinstance(table, list) and isinstance(part, int) and part < len(table):
            path, table = f"{path} (item {part + 1})", table[part]
    return path.lstrip(".")


def _explain(problems: list[Any]) -> str:
    """One sentence for all that pydantic says of one key. Our own messages say most."""
    for problem in problems:
        if problem["type"] == "value_error":
            return str(problem["ctx"]["error"])
    if missing := [repr(problem["loc"][-1]) for problem in problems if problem["type"] == "missing"]:
        return f"{' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} missing. Add it."
    if long := [problem["ctx"] for problem in problems if problem["type"] == "too_long"]:
        return f"it lists {long[0]['actual_length']} values. Give at most {long[0]['max_length']}."
    telling = [problem for problem in problems if not problem["type"].endswith("_type")] or problems
    wishes = dict.fromkeys(
        problem["msg"].split(" or instance of")[0].removeprefix("Input should be ") for problem in telling
    )
    wish = " or ".join(wishes).replace("a valid ", "a ").replace("dictionary", "table")
    return f"{str(problems[0]['input'])[:60]!r} will not do. It should be {wish}."
