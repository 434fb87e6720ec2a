"""The first of a new geometry's two files: the M(T) specimen's keys and handbook solutions."""

from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values
from femnotch.specimens.base import Collapse, HandbookSpecimen, Loads
from femnotch.specimens.checks import require_below
from femnotch.specimens.keys import Size, SizeOrZero
from femnotch.specimens.working import note
from femnotch.units import ROOT_MM_PER_ROOT_M


@checked
@dataclass(frozen=True)
class CentreCracked(HandbookSpecimen):
    half_width: Size
    """W."""
    thickness: Size
    """B."""
    half_crack: Size
    """a, from the centre line to a root."""
    notch_radius: SizeOrZero = 0.0
    """ρ at each root; by default 0, a crack."""

    notch_key = "half_crack"

    def __post_init__(self) -> None:
        require_below("half_crack", self.half_crack, "half_width", self.half_width)

    @property
    def ligament(self) -> float:
        return self.half_width - self.half_crack

    @property
    def largest_notch(self) -> float:
        return self.half_width

    def nominal_stress(self, load: Values) -> Values:
        return load / (2 * self.half_width * self.thickness)

    def stress_intensity(self, load: Values) -> Values:
        secant = 1 / np.cos(np.pi * self.half_crack / (2 * self.half_width))
        k = self.nominal_stress(load) * np.sqrt(np.pi * self.half_crack * secant) / ROOT_MM_PER_ROOT_M
        return note("Stress intensity K", k, "MPa√m", "σ·√(πa·sec(πa/2W))", "Feddersen")

    def assessed_reference_stress(self, loads: Loads, collapse: Collapse, plane_strain: bool) -> Values:
        net_stress = loads["load"] / (2 * self.ligament * self.thickness)
        return net_stress * (np.sqrt(3) / 2 if plane_strain else 1.0)

    def limit_depends_on_dimension(self, collapse: Collapse | None) -> bool:
        return True
