"""A geometry for which femnotch has no handbook solution."""

from dataclasses import dataclass

from femnotch.arguments import checked
from femnotch.specimens.base import Specimen
from femnotch.specimens.checks import require_sizes
from femnotch.specimens.keys import Size, SizeOrZero


@checked
@dataclass(frozen=True)
class Custom(Specimen):
    """A body whose K and limit load come from the user or from a model.

    Args:
        notch_radius: ρ, in mm; zero is a crack.
        thickness: B, in mm, for the check of plane stress.
    """

    notch_radius: SizeOrZero = 0.0
    """ρ at the root; by default 0, a crack."""
    thickness: Size | None = None
    """B, for the check of plane stress."""

    load_keys = ("load", "moment", "pressure")

    def __post_init__(self) -> None:
        require_sizes(self, "thickness")
