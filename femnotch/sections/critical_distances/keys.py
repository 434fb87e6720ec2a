"""The keys of [critical_distances.NAME]."""

from typing import Annotated

from pydantic import Field

from femnotch.inputs.keys import (
    InputTable,
    Load,
    Radius,
    Section,
)


class CriticalDistanceKeys(Section):
    models: str | Annotated[list[str], Field(min_length=1)]
    """Notched models of one material, or the name of their sweep."""
    failure_loads: list[tuple[Radius, Load]] | InputTable | None = None
    """Failure loads by notch radius, to find L from where the stress curves cross."""


class CriticalDistanceTables(Section):
    critical_distances: dict[str, CriticalDistanceKeys] = Field(default_factory=dict)
    """The point and line methods on the elastic stresses of models."""
