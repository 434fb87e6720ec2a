"""What is to be assessed, and by which choices."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.errors import InputError, suggest
from femnotch.materials import Material
from femnotch.materials.material import Strength
from femnotch.specimens.base import Collapse, HandbookSpecimen, Solution, Specimen
from femnotch.specimens.checks import require_choice
from femnotch.specimens.kinds import kind_of
from femnotch.specimens.plate import Plate

LineName = Literal["option-1", "option-2", "option-3", "strip-yield", "epri"]
Correction = Literal["line-method", "point-method", "locus", "none"]
Dimension = Literal["3d", "plane-strain", "plane-stress"]

# The first of these that is given is the one that a critical load or a limit load is stated in.
LOAD_UNITS = {"load": "N", "axial_force": "N", "moment": "N·mm", "pressure": "MPa"}
# The ways to state the constraint.
CONSTRAINTS = ("t_stress", "constraint_beta", "critical_t_stress")
SIGNED = ("stress_intensity_ii", "stress_intensity_iii", *CONSTRAINTS)
# Stated for one load, and in proportion to it.
AT_LOAD = (
    "stress_intensity",
    "stress_intensity_ii",
    "stress_intensity_iii",
    "t_stress",
    "reference_stress",
    "nominal_stress",
)


@checked
@dataclass(frozen=True, eq=False)
class Case:
    """A flawed part under load, for `assess`. Any number may be an array. All loads rise together.

    Attributes:
        specimen: the geometry, in mm.
        material: with its strengths and toughness.
        load, axial_force: in N. Each geometry takes its own kinds of load.
        moment: in N·mm.
        pressure: in MPa.
        line: the failure assessment line.
        notch_correction: how the notch's radius raises the toughness.
        lr_basis: the strength that divides the reference stress. It only scales the Lr axis.
        cut_off: the reference stress that counts as collapse.
        dimension: which limit load, and which relation of K to J.
        solution, collapse: the handbooks of K and of the reference stress, where a geometry has several.
        plastic_zone: whether EPRI's elastic J allows for the plastic zone.
        failure_line: Option 3's Lr and Kr, with Lr on the yield stress.
        curve_scale: Option 2's factor on the flow curve's stresses, by which it follows a scattered yield stress.
        stress_intensity: K at the stated load in MPa√m, in place of the handbook's.
        stress_intensity_ii, stress_intensity_iii: K of modes II and III at the stated load, in MPa√m.
        limit_load: at the yield stress, in the unit of the load, in place of the handbook's.
        reference_stress, nominal_stress: at the stated load in MPa, in place of the handbook's.
        t_stress: T at the stated load, in MPa.
        constraint_beta: the same as β = T/(σy·Lr).
        critical_t_stress: T at failure, in MPa.

    >>> from femnotch.specimens import Senb
    >>> steel = Material(207000, 0.3, yield_stress=450, tensile_strength=560, toughness=80)
    >>> Case(Senb(width=40, thickness=20, notch_depth=20), steel, load=20_000).loads
    {'load': 20000}
    """

    specimen: Specimen
    material: Material
    load: Values | None = None
    axial_force: Values | None = None
    moment: Values | None = None
    pressure: Values | None = None

    line: LineName = "option-1"
    notch_correction: Correction = "line-method"
    lr_basis: Strength = "yield"
    cut_off: Strength = "flow"
    dimension: Dimension = "3d"
    solution: Solution | None = None
    collapse: Collapse | None = None
    plastic_zone: bool = True
    failure_line: tuple[Floats, Floats] | None = None
    curve_scale: Values = 1.0

    stress_intensity: Values | None = None
    stress_intensity_ii: Values | None = None
    stress_intensity_iii: Values | None = None
    limit_load: Values | None = None
    reference_stress: Values | None = None
    nominal_stress: Values | None = None
    t_stress: Values | None = None
    constraint_beta: Values | None = None
    critical_t_stress: Values | None = None

    def __post_init__(self) -> None:
        choices = {"line": LineName, "notch_correction": Correction, "lr_basis": Strength, "cut_off": Strength}
        for name, kind in (choices | {"dimension": Dimension}).items():
            require_choice(name, getattr(self, name), get_args(kind))
        for name in self._given(*LOAD_UNITS, "stress_intensity", "limit_load", "reference_stress", "nominal_stress"):
            if not np.all(np.isfinite(value := getattr(self, name)) & np.greater_equal(value, 0)):
                raise InputError(f"{name} is {np.min(value):g}. Give the size of one that opens the notch.")
        for name in self._given(*SIGNED):
            if not np.all(np.isfinite(getattr(self, name))):
                raise InputError(f"{name} is not a finite number. Give one, with its sign.")
        for group in (("limit_load", "reference_stress"), CONSTRAINTS):
            if len(both := self._given(*group)) > 1:
                raise InputError(f"{both[0]} and {both[1]} both set the same thing. Keep one.")
        self._check_geometry()

    def _check_geometry(self) -> None:
        specimen = self.specimen
        kind, takes = kind_of(specimen).name, specimen.load_keys + specimen.choice_keys
        if not specimen.load_keys:
            raise InputError(f"a {kind} cannot be assessed. Use Custom, with stress_intensity and reference_stress.")
        for name in self._given(*LOAD_UNITS, "solution", "collapse"):
            if name not in takes:
                raise InputError(f"a {kind} takes no {name}. It is loaded by {' or '.join(specimen.load_keys)}.")
        if self.handbook:
            if not self.loads:
                raise InputError(
                    f"the key '{specimen.load_keys[0]}' is missing. Give the load to assess the {kind} at."
                )
        elif self.stress_intensity is None or not self._given("limit_load", "reference_stress"):
            raise InputError(
                "give a geometry, or else stress_intensity with reference_stress, or with limit_load and load."
            )
        if self.limit_load is not None and (len(self.loads) != 1 or not np.all(self.limit_load)):
            raise InputError("limit_load must be above zero and go with one load. Otherwise give reference_stress.")

    def _given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    @property
    def handbook(self) -> HandbookSpecimen | None:
        """The specimen, if it has handbook solutions."""
        return self.specimen if isinstance(self.specimen, HandbookSpecimen) else None

    @property
    def plate(self) -> Plate | None:
        """The specimen, if it is edge-notched, with a width and a notch depth."""
        return self.specimen if isinstance(self.specimen, Plate) else None

    @property
    def loads(self) -> dict[str, Values]:
        """The loads that are given, by name."""
        return {name: getattr(self, name) for name in self._given(*LOAD_UNITS)}

    @property
    def leading_load(self) -> str | None:
        """The name of the first load that is not zero. A critical load or a limit load is stated in it."""
        return next((name for name, value in self.loads.items() if np.any(value)), None)

    @property
    def from_handbook(self) -> bool:
        """Whether everything that depends on the notch's size follows from the geometry."""
        return not self._given("stress_intensity", "limit_load", "reference_stress", "failure_line", *SIGNED)

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """A copy with other values for fields of the case, its specimen or its material, or `ramberg_osgood.n`."""
        left, law = dict(values), self.material.ramberg_osgood

        def taken(owner: Any, prefix: str = "") -> dict[str, Any]:
            return {each.name: left.pop(prefix + each.name) for each in fields(owner) if prefix + each.name in left}

        if law and (changes := taken(law, "ramberg_osgood.")):
            left["ramberg_osgood"] = replace(law, **changes)
        specimen, material, own = taken(self.specimen), taken(self.material), taken(self)
        if left:
            name = next(iter(left))
            known = [each.name for owner in (self, self.specimen, self.material) for each in fields(owner)]
            raise InputError(f"the case has no input '{name}'. {suggest(name, known)}")
        own.setdefault("specimen", replace(self.specimen, **specimen))
        own.setdefault("material", replace(self.material, **material))
        return replace(self, **own)
