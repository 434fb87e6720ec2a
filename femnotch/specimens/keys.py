"""The types of a specimen's fields. They are plain numbers, marked with what a study file may give for them."""

from dataclasses import dataclass
from typing import Annotated, get_args, get_type_hints


@dataclass(frozen=True)
class Measured:
    """A number's unit, one of `inputs.quantities.UNITS` or None, and its lower bound."""

    unit: str | None = None
    above: float | None = None
    at_least: float | None = None


Size = Annotated[float, Measured("mm", above=0)]
SizeOrZero = Annotated[float, Measured("mm", at_least=0)]
Area = Annotated[float, Measured("mm**2", above=0)]
SignedStress = Annotated[float, Measured("MPa")]
Positive = Annotated[float, Measured(above=0)]
Count = Annotated[int, Measured(at_least=1)]


def field_units(specimen: object) -> dict[str, str]:
    """The unit of each of a specimen's fields that has one."""
    units: dict[str, str] = {}
    for name, hint in get_type_hints(type(specimen), include_extras=True).items():
        # An optional field is a union, with the mark one level down.
        for mark in [mark for choice in (hint, *get_args(hint)) for mark in get_args(choice)]:
            if isinstance(mark, Measured) and mark.unit:
                units[name] = mark.unit
    return units
