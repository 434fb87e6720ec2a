"""What the edge-notched specimens share."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values
from femnotch.specimens.base import Collapse, HandbookSpecimen, Loads
from femnotch.specimens.checks import require_below, require_sizes
from femnotch.specimens.keys import Size, SizeOrZero
from femnotch.specimens.working import note


@dataclass(frozen=True)
class JStandard:
    """How a test standard finds J from a record of load and load-line displacement.

    With `plastic_area_only`, J is K²/E′ plus `j_from_area` of the plastic area, and otherwise that of the whole area.
    `eta` names its η in a message, and `formula` is a sentence for the page.
    """

    plastic_area_only: bool
    eta: str
    formula: str
    # Whether a clip gauge is as likely to sit on the load line as at the mouth.
    gauge_on_load_line: bool = False


@checked
@dataclass(frozen=True)
class Plate(HandbookSpecimen):
    """The base of the specimens with one straight edge notch, loaded by one force in N. Sizes are in mm."""

    width: Size
    """W."""
    thickness: Size
    """B."""
    notch_depth: SizeOrZero
    """a, from the mouth to the root; above 0."""
    notch_radius: SizeOrZero = 0.0
    """ρ at the root; by default 0, a crack."""

    # None where no standard reduces its record to J.
    j_standard: ClassVar[JStandard | None] = None

    def __post_init__(self) -> None:
        require_sizes(self, "width", "thickness", "notch_depth")
        require_below("notch_depth", self.notch_depth, "width", self.width)

    @property
    def ligament(self) -> float:
        return self.width - self.notch_depth

    @property
    def largest_notch(self) -> float:
        return self.width

    @property
    def depth_ratio(self) -> float:
        """a/W."""
        return note("Depth ratio x", self.notch_depth / self.width, "", "a/W")

    @property
    def displacement_per_cmod(self) -> float:
        """About the load-line displacement for each mm of CMOD, once the ligament has yielded."""
        return 1.0

    def limit_load(self, yield_stress: Values, plane_strain: bool = False) -> Values:
        """The load in N at which the ligament yields, for a `yield_stress` in MPa. Plane stress gives the lower."""
        return yield_stress * self._limit_area(plane_strain)

    def reference_stress(self, load: Values, plane_strain: bool = False) -> Values:
        """σy·P/PL in MPa for a load P in N, which does not depend on σy."""
        return note("Reference stress σref", load / self._limit_area(plane_strain), "MPa", "P/(PL/σy)")

    def assessed_reference_stress(self, loads: Loads, collapse: Collapse, plane_strain: bool) -> Values:
        return self.reference_stress(loads["load"], plane_strain)

    def limit_depends_on_dimension(self, collapse: Collapse | None) -> bool:
        return True

    def j_from_area(self, area: Values) -> Values:
        """η·U/(B·b) in kJ/m², for an area U in N·mm. A specimen with a `j_standard` has it."""
        raise NotImplementedError

    @abstractmethod
    def _limit_area(self, plane_strain: bool) -> Values:
        """The limit load over the yield stress, in mm²."""

    def _note_limit(self, area: Values, plane_strain: bool, formula: str, source: str) -> Values:
        note("Ligament b", self.ligament, "mm", "W − a")
        state = "plane strain" if plane_strain else "plane stress"
        return note("Limit load over yield stress PL/σy", area, "mm²", f"{formula}, in {state}", source)


def tension_factor(ratio: Values) -> Values:
    """K/(σ·√(πa)) of an edge crack in a strip that is free to bend, σ = P/(B·W), for any a/W (Tada)."""
    return _width_correction(ratio) * (0.752 + 2.02 * ratio + 0.37 * (1 - np.sin(np.pi / 2 * ratio)) ** 3)


def bending_factor(ratio: Values) -> Values:
    """K/(σ·√(πa)) of an edge crack in pure bending, σ = 6M/(B·W²), for any a/W (Tada)."""
    return _width_correction(ratio) * (0.923 + 0.199 * (1 - np.sin(np.pi / 2 * ratio)) ** 4)


def _width_correction(ratio: Values) -> Values:
    angle = np.pi / 2 * ratio
    return np.sqrt(np.tan(angle) / angle) / np.cos(angle)


TENSION_FORMULA = "√(tan h/h)/cos h·[0.752 + 2.02x + 0.37(1 − sin h)³], h = πx/2"
BENDING_FORMULA = "√(tan h/h)/cos h·[0.923 + 0.199(1 − sin h)⁴], h = πx/2"
