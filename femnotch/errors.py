"""How femnotch refuses and how it warns."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix.

    >>> from femnotch.cleavage import MasterCurve
    >>> try:
    ...     MasterCurve(t0=-80).toughness(-80, probability=5)
    ... except InputError as error:
    ...     print(error)
    a probability must lie between 0 and 1: give 0.05 for 5 %.
    """


class RangeWarning(UserWarning):
    """A result that lies outside its method's range of validity, or rests on too few data.

    A study collects these for its summary and its report. To make a script stop at one, call
    `warnings.simplefilter("error", femnotch.RangeWarning)`.
    """


class UnitWarning(RangeWarning):
    """An argument of a call that a study file would refuse, such as a modulus in GPa."""


def warn(message: str, kind: type[RangeWarning] = RangeWarning) -> None:
    """Warn at the user's own line, however deep in femnotch the cause lies."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("femnotch."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, kind, stacklevel=level)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    choices = list(known)
    if nearest := difflib.get_close_matches(word.lower(), [choice.lower() for choice in choices], n=1):
        return f"Did you mean '{next(choice for choice in choices if choice.lower() == nearest[0])}'?"
    return f"Choose from: {', '.join(choices)}." if choices else "None is defined."


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a file or key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


@contextmanager
def units_checked() -> Iterator[None]:
    """No UnitWarning comes from inside: a study or a deck has checked its own values, and an odd one may be meant."""
    with warnings.catch_warnings(action="ignore", category=UnitWarning):
        yield


@contextmanager
def collect_warnings(into: list[str], where: str = "") -> Iterator[None]:
    """Move each distinct RangeWarning raised inside to a list, for the summary and the page."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RangeWarning)
            with units_checked():
                yield
    finally:
        for item in caught:
            if not issubclass(item.category, RangeWarning):
                warnings.warn_explicit(item.message, item.category, item.filename, item.lineno)
            elif (text := f"{where}: {item.message}" if where else str(item.message)) not in into:
                into.append(text)
