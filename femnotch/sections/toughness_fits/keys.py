"""The keys of [toughness_fits.NAME]."""

from typing import Literal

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
