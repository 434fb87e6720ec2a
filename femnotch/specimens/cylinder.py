"""What tubes and pipes share."""

from dataclasses import dataclass

from femnotch.specimens.base import HandbookSpecimen
from femnotch.specimens.checks import require_below, require_sizes
from femnotch.specimens.keys import Size
from femnotch.specimens.working import note

ANNEX_M = "BS 7910 Annex M, as given in the program critflaw"
ANNEX_P = "BS 7910 Annex P, as given in the program critflaw"


@dataclass(frozen=True)
class Cylinder(HandbookSpecimen):
    """The base of the specimens with a cylindrical wall. Sizes and radii are in mm."""

    outer_diameter: Size
    """D."""
    thickness: Size
    """B, the wall."""

    def _check_wall(self, *other_sizes: str) -> None:
        require_sizes(self, "outer_diameter", "thickness", *other_sizes)
        require_below("thickness", self.thickness, "half of outer_diameter", self.outer_diameter / 2)

    @property
    def outer_radius(self) -> float:
        return note("Outer radius ro", self.outer_diameter / 2, "mm", "D/2")

    @property
    def mean_radius(self) -> float:
        return note("Mean radius rm", self.outer_radius - self.thickness / 2, "mm", "ro − B/2, B the wall thickness")

    @property
    def inner_radius(self) -> float:
        return note("Inner radius ri", self.outer_radius - self.thickness, "mm", "ro − B")
