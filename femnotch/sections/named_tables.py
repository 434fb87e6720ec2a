"""What the sections share whose tables are each [SECTION.NAME], and are worked out one by one."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from femnotch.errors import InputError, collect_warnings, located, warn
from femnotch.report.blocks import Chapter, no_result
from femnotch.sections.section import Run, SectionResult


class HasValues(Protocol):
    @property
    def values(self) -> dict[str, Any]:
        """Its entry in summary.json."""


Given = TypeVar("Given")
Found = TypeVar("Found")
Outcome = TypeVar("Outcome", bound=HasValues)


@contextmanager
def within(place: str, label: str | None = None) -> Iterator[list[str]]:
    """Put a table's `place` in front of its errors, and that or `label` in front of its warnings.

    It yields a list, which holds the warnings once the block has ended.
    """
    warnings: list[str] = []
    with located(place), collect_warnings(warnings), np.errstate(all="ignore"):
        try:
            yield warnings
        except ArithmeticError:
            raise InputError("its numbers are too large or too small to work with. Give mm, N and MPa.") from None
    for text in warnings:
        warn(f"{label or place}: {text}")


def for_each_table(section: str, tables: Mapping[str, Given], work: Callable[[Given], Found]) -> dict[str, Found]:
    """The result of `work` on each of a section's tables, by name. Errors and warnings say which table it was."""
    found = {}
    for name, table in tables.items():
        with within(f"{section}.{name}"):
            found[name] = work(table)
    return found


@dataclass
class NamedResults(SectionResult, Generic[Outcome]):
    """An entry in summary.json and a chapter for each table of a section.

    Attributes:
        section: the key in summary.json.
        outcomes: by the table's name.
        chapter: `chapter(name, outcome)`. If that has no answer, the page says that there is no result.
    """

    section: str
    outcomes: dict[str, Outcome]
    chapter: Callable[[str, Outcome], Chapter]

    def summary(self) -> dict[str, Any]:
        return {self.section: {name: outcome.values for name, outcome in self.outcomes.items()}}

    def chapters(self, run: Run) -> list[Chapter]:
        chapters = [self.chapter(name, outcome) for name, outcome in self.outcomes.items()]
        return [each if each.answers else no_result(each.title, each.blocks) for each in chapters]
