"""How fine a mesh is."""

import math
from dataclasses import dataclass

from femnotch.errors import InputError, suggest

DENSITIES = {"draft": 0.6, "standard": 1.0, "fine": 1.4}
LEAST, MOST = 0.4, 3.0


@dataclass(frozen=True)
class Density:
    """Elements along a line, as a multiple of the standard: that of Horn, Cicero and Andrés (2020), section 4.2.1."""

    factor: float

    @classmethod
    def of(cls, density: str | float) -> "Density":
        if isinstance(density, str):
            if density not in DENSITIES:
                raise InputError(f"there is no mesh density '{density}'. {suggest(density, DENSITIES)}")
            return cls(DENSITIES[density])
        if not LEAST <= density <= MOST:
            raise InputError(f"the mesh density is {density:g}. Give one from {LEAST:g} to {MOST:g}; 1 is standard.")
        return cls(density)

    @property
    def sectors(self) -> int:
        """Elements in the quarter turn of the root."""
        return round(10 * self.factor)

    @property
    def angle(self) -> float:
        """A sector's angle, which is also a ring's thickness over its radius."""
        return math.pi / 2 / self.sectors

    @property
    def layers(self) -> int:
        """Layers in half the thickness. Below standard they go fastest, since they cost the most to factorise."""
        return max(3, round(min(14 * self.factor, 25 * self.factor - 11)))
