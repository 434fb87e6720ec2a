"""The sections of a study file that concern cleavage."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from femnotch.errors import InputError
from femnotch.inputs.keys import (
    InputTable,
    JIntegral,
    KOrZero,
    Length,
    Number,
    OneOrMore,
    Positive,
    Probability,
    Section,
    Stress,
    StressOrZero,
    Switch,
    Temperature,
    Toughness,
    Volume,
)
from femnotch.plausible import CONFIDENCES, WEIBULL_MODULI
from femnotch.sections.cleavage.master_curve import MasterCurveKeys
from femnotch.sections.cleavage.records import RecordKeys

Modulus = Annotated[Number, Field(ge=WEIBULL_MODULI[0], le=WEIBULL_MODULI[1])]


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w .+-]{0,99}", name):
        raise InputError(f"'{name}' names a file, so it may hold only letters, digits, spaces and . + - _")
    return name


FileName = Annotated[str, AfterValidator(_file_name)]


class WeibullKeys(Section):
    m: OneOrMore[Modulus] = Field(default_factory=list)
    """Weibull moduli. Each gives a column of `history.csv`, and costs no solve."""
    reference_volume: Volume = 1.0
    """V0."""
    largest_so_far: Switch = False
    """Use each point's largest σ1 since it yielded."""
    threshold_stress: StressOrZero = 0.0
    """Taken off σ1."""
    strain_correction: Switch = False
    """Multiply σ1 by Beremin's exp(−ε1/2)."""
    j: Literal["esis", "domain"] = "esis"
    """The J that tests, scaling and records are in."""

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of ProcessZone.weibull_stress besides m."""
        return self.model_dump(exclude={"m", "j"})


class VariantKeys(Section):
    high_constraint: str
    """Another high-constraint model for the same tests."""
    low_constraint: str
    """Another low-constraint model for the same tests."""


class CalibrationKeys(Section):
    tests: InputTable | None = None
    """Each test's J, outcome and sizes; see [calibration](cleavage.md#calibration)."""
    high_constraint: str | None = None
    """The model of the high-constraint tests."""
    low_constraint: str | None = None
    """The model of the low-constraint tests."""
    censored: Literal["omit", "include"] = "omit"
    """What to do with tests that did not cleave."""
    sigma_u: Literal["by-thickness", "single"] | None = None
    """One σu, or one for each thickness, which is unsafe. Left out, Gao's m is by thickness and toughness by one σu."""
    method: Literal["gao", "likelihood"] = "gao"
    """How m is found."""
    m: Modulus | None = None
    """A fixed m, in place of a calibration."""
    scale: Stress | None = None
    """With `m`, a known σu; no tests are then needed."""
    m_range: tuple[Modulus, Modulus] = (4.0, 50.0)
    """Where to search for m."""
    confidence: Annotated[Number, Field(ge=CONFIDENCES[0], le=CONFIDENCES[1])] = 0.95
    """Of the intervals."""
    seed: Annotated[int, Field(strict=True, ge=0)] = 0
    """Of the bootstrap."""
    temperature: Temperature | None = None
    """Which tests the predictions are for; by default that of the tests."""
    k_min: OneOrMore[KOrZero] = Field(default=[0.0, 20.0, 50.0], min_length=1)
    """Kmin. The first sets the toughness, and the others are drawn beside it."""
    probability: Probability = 0.632
    """Of the toughness that is reported, besides 5 % and 95 %."""
    thickness_tolerance: Probability = 0.1
    """The share within which toughness counts as settled."""
    variants: dict[str, VariantKeys] = Field(default_factory=dict)
    """Other pairs of models, to show what moves m."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        named = self.pair
        if self.scale is not None and self.m is None:
            raise InputError("'scale' is σu for one m. Add the key 'm'.")
        if self.tests is None and (self.scale is None or named):
            raise InputError("the key 'tests' is needed: a table of tests. With no tests, give only 'm' and 'scale'.")
        if len(named) == 1 or (not named and (self.variants or (self.m is None and self.method == "gao"))):
            raise InputError(
                "Gao's calibration needs both 'high_constraint' and 'low_constraint', each the name of a model. "
                "Without them, give a fixed 'm', or method = \"likelihood\"."
            )
        if len(set(named)) < len(named):
            raise InputError(f"high_constraint and low_constraint are both '{named[0]}'. Name two different models.")
        if self.m_range[0] >= self.m_range[1]:
            raise InputError("m_range must rise, as in [4, 50].")
        if self.method == "likelihood" and self.m is not None:
            raise InputError("a fixed 'm' takes the place of a 'method'. Remove one of the two.")
        if self.by_thickness and not self.m_by_thickness:
            raise InputError("'scale' and the likelihood method have one σu for all thicknesses. Remove 'sigma_u'.")
        if "censored" in self.model_fields_set and self.censored == "omit" and self.with_censored:
            raise InputError("the likelihood method always includes censored tests. Remove 'censored'.")
        return self

    @property
    def by_thickness(self) -> bool:
        """Whether toughness takes a σu for each thickness, which cancels the size effect."""
        return self.sigma_u == "by-thickness"

    @property
    def m_by_thickness(self) -> bool:
        """Whether Gao's method corrects each set to a crack of its own thickness."""
        return self.sigma_u != "single" and self.method == "gao" and self.scale is None

    @property
    def with_censored(self) -> bool:
        return self.censored == "include" or self.method == "likelihood"

    @property
    def pair(self) -> list[str]:
        """The high- and low-constraint models, or nothing."""
        return [name for name in (self.high_constraint, self.low_constraint) if name is not None]


class ScalingKeys(Section):
    model: str
    """The model that the toughness was measured in."""
    j: OneOrMore[JIntegral] = Field(default_factory=list)
    """That toughness as a J."""
    k: OneOrMore[Toughness] = Field(default_factory=list)
    """That toughness as a K."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.j and not self.k:
            raise InputError("give the toughness to scale, as 'j' in kJ/m² or 'k' in MPa√m.")
        return self


class LocusKeys(Section):
    tests: InputTable | None = None
    """Bend bars of two notch radii, with their loads; by default the calibration's."""
    material: str | None = None
    """The material's name; needed only where there are several."""
    temperature: Temperature | None = None
    """Where the Master Curve gives the crack's toughness."""
    n: Annotated[Number, Field(gt=1)] | None = None
    """The hardening exponent for the look-up table; by default from the flow curve."""


class PublishedKeys(Section):
    """Another author's results, to be shown beside the study's own. Pairs are thickness in mm and value."""

    source: str
    """The name to show them under."""
    m: Modulus | None = None
    """Their Weibull modulus."""
    sigma_u_ratio: list[tuple[Length, Positive]] = Field(default_factory=list)
    """Pairs of thickness and their ratio of σu."""
    median_toughness: list[tuple[Length, Toughness]] = Field(default_factory=list)
    """Pairs of thickness and their median toughness."""
    least_thickness: Length | None = None
    """The thickness from which their toughness has settled."""
    crack_thickness: Length | None = None
    """The thickness that they find a crack to need."""


class CleavageKeys(Section):
    weibull: WeibullKeys = Field(default_factory=WeibullKeys)
    """The Weibull stress of every plastic model."""
    calibration: CalibrationKeys | None = None
    """m and σu from tests, and the failure probabilities that follow."""
    scaling: ScalingKeys | None = None
    """The toughness in each model that matches a given one in another."""
    master_curve: MasterCurveKeys | None = None
    """T0, and a crack's toughness against temperature."""
    locus: LocusKeys | None = None
    """γ and l of the notch locus."""
    records: dict[FileName, RecordKeys] = Field(default_factory=dict)
    """J and K from a test's record."""
    published: PublishedKeys | None = None
    """Another author's results, to show beside the study's own."""
