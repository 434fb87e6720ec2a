"""What the rest of femnotch asks of a specimen."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import Field
from typing import Any, ClassVar, Literal

from femnotch.arrays import Values
from femnotch.specimens.epri import EpriSolution

Solution = Literal["bs7910", "zang", "zahoor"]
Collapse = Literal["bs7910", "net-section"]
# Each load by its key: load, axial_force, moment or pressure.
Loads = Mapping[str, Any]
# ρ/a up to which Creager and Paris's stress is within 10 % of finite elements, by the study `creager_paris`.
SLENDER_IN_TENSION = 0.03


class Specimen:
    """The base of a frozen dataclass whose fields, typed as in `specimens.keys`, are its geometry's study keys.

    The string under a field is that key's meaning in the manual.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    thickness: float | None
    notch_radius: float

    # The loads that an assessment may give, the usual one first. With none it cannot be assessed.
    load_keys: ClassVar[tuple[str, ...]] = ()
    # Which of an assessment's keys `solution` and `collapse` it takes.
    choice_keys: ClassVar[tuple[str, ...]] = ()
    # A thin wall is in plane stress however it is modelled, so J = K²/E.
    thin_walled: ClassVar[bool] = False

    @property
    def epri(self) -> EpriSolution | None:
        """EPRI's fully plastic solution, where one is tabulated."""
        return None

    def limit_depends_on_dimension(self, collapse: Collapse | None) -> bool:
        """Whether the handbook has one limit load for plane strain and another for plane stress."""
        return False

    def idle_keys(self, loads: Loads) -> Iterator[tuple[str, str]]:
        """Each field that has no effect on an assessment by the handbook, with the reason."""
        yield from ()


class HandbookSpecimen(Specimen, ABC):
    """A specimen with handbook solutions. Any size or load may be an array."""

    # The field that grows when a critical notch size is sought.
    notch_key: ClassVar[str] = "notch_depth"
    load_keys: ClassVar[tuple[str, ...]] = ("load",)
    # The largest ρ/a for the closed forms of the point and line methods.
    slender_limit: ClassVar[float] = SLENDER_IN_TENSION

    @property
    @abstractmethod
    def ligament(self) -> float:
        """The uncracked length ahead of the root, in mm."""

    @property
    @abstractmethod
    def largest_notch(self) -> float:
        """The value of `notch_key` in mm at which no section is left."""

    @property
    def notch_size(self) -> float:
        """The a of K = Y·σ·√(πa), in mm."""
        return getattr(self, self.notch_key)

    @abstractmethod
    def nominal_stress(self, *loads: Any, **named_loads: Any) -> Values:
        """The σ of K = Y·σ·√(πa), in MPa. Its arguments are named as in `load_keys`."""

    @abstractmethod
    def stress_intensity(self, *loads: Any, **named_loads: Any) -> Values:
        """K in MPa√m. Its arguments are named as in `load_keys`."""

    @abstractmethod
    def assessed_reference_stress(self, loads: Loads, collapse: Collapse, plane_strain: bool) -> Values:
        """σref in MPa by an assessment's choices, of which it heeds those that its handbook offers."""

    def assessed_k(self, loads: Loads, solution: Solution) -> Values:
        """K in MPa√m by an assessment's choice of handbook, where there is a choice."""
        return self.stress_intensity(**loads)

    def comparable_limit_load(self, yield_stress: Values, plane_strain: bool) -> Values:
        """The handbook's limit load that a model's is set beside, in the unit of the first of `load_keys`."""
        return yield_stress / self.assessed_reference_stress({self.load_keys[0]: 1.0}, "bs7910", plane_strain)

    def compare_handbooks(self, k_per_load: float) -> dict[str, tuple[float, bool]]:
        """Where there are several: each one's K over a model's, and whether the sizes are within its range."""
        return {}
