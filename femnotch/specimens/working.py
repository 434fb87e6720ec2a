"""The working of a calculation. Formulae note their own intermediate values, so a sheet cannot drift from the code."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from femnotch.arrays import Booleans, Values
from femnotch.errors import collect_warnings

Noted = TypeVar("Noted", bound=Values)


@dataclass(frozen=True)
class Step:
    """One line of a calculation sheet."""

    name: str
    value: float
    unit: str
    formula: str
    source: str


_STEPS: ContextVar[list[Step] | None] = ContextVar("steps", default=None)


def note(name: str, value: Noted, unit: str = "", formula: str = "", source: str = "") -> Noted:
    """Return the value. Inside `working`, a single number is also written down, once for each name."""
    steps = _STEPS.get()
    if steps is not None and np.ndim(value) == 0 and all(step.name != name for step in steps):
        steps.append(Step(name, float(value), unit, formula, source))
    return value


@contextmanager
def working() -> Iterator[list[Step]]:
    """Collect the steps of whatever is calculated inside, in order.

    >>> from femnotch.specimens import Senb
    >>> with working() as steps:
    ...     stress = Senb(width=20, thickness=10, notch_depth=10).nominal_stress(1000)
    >>> [(step.name, step.value, step.unit) for step in steps]
    [('Nominal stress σ', 30.0, 'MPa')]
    """
    steps: list[Step] = []
    token = _STEPS.set(steps)
    try:
        yield steps
    finally:
        _STEPS.reset(token)


@dataclass
class Trial:
    """`outside` marks the trial values that left the range of a solution."""

    warnings: list[str] = field(default_factory=list)
    outside: Booleans | bool = False


TRIAL: ContextVar[Trial | None] = ContextVar("trial", default=None)


@contextmanager
def trial() -> Iterator[Trial]:
    """For the trial values of a search: no steps are noted, and warnings are held back from the user."""
    held = Trial()
    token = TRIAL.set(held)
    try:
        with working(), collect_warnings(held.warnings):
            yield held
    finally:
        TRIAL.reset(token)


_CONDITIONS: ContextVar[list[str] | None] = ContextVar("conditions", default=None)


def condition(text: str) -> None:
    """Say what a verdict rests on that its user would not expect. Inside `conditions` it is written down."""
    found = _CONDITIONS.get()
    if found is not None and TRIAL.get() is None and text not in found:
        found.append(text)


@contextmanager
def conditions() -> Iterator[list[str]]:
    """Collect each `condition` that is stated inside."""
    found: list[str] = []
    token = _CONDITIONS.set(found)
    try:
        yield found
    finally:
        _CONDITIONS.reset(token)
