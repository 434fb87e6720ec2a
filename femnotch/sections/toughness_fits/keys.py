"""The keys of [toughness_fits.NAME]."""

from typing import Literal

from pydantic import Field

from femnotch.inputs.keys import (
    InputTable,
    Section,
)


class ToughnessFitKeys(Section):
    tests: InputTable
    """Toughness, with notch radius or T-stress."""
    against: Literal["notch-radius", "t-stress"] = "notch-radius"
    """Which of the two it is fitted to."""
    continuous: bool = False
    """Start the rise with the radius from the level, with no jump."""


class ToughnessFitTables(Section):
    toughness_fits: dict[str, ToughnessFitKeys] = Field(default_factory=dict)
    """Toughness against notch radius or T-stress."""
