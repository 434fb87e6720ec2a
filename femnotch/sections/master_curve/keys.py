"""The keys of [master_curve]."""

from typing import Self

from pydantic import Field, model_validator

from femnotch.errors import InputError
from femnotch.inputs.keys import InputTable, Length, OneOrMore, Probability, Section, Temperature

MOST_ROWS = 100_000


class MasterCurveKeys(Section):
    tests: InputTable | None = None
    """Each test's temperature, thickness and KJc or Jc; see [Master Curve](master-curve.md#the-table)."""
    t0: Temperature | None = None
    """A known T0, in place of `tests`."""
    material: str | None = None
    """Gives E and the yield stress, by default as the only one. Of several in the table, it chooses one."""
    reference_thickness: Length = 25.4
    """The thickness that T0 is defined for."""
    temperature: OneOrMore[Temperature] = Field(default_factory=list)
    """Where to give the toughness; by default at T0."""
    thickness: OneOrMore[Length] = Field(default_factory=list)
    """For which thickness; by default `reference_thickness`."""
    probability: OneOrMore[Probability] = Field(default=[0.05, 0.5, 0.95], min_length=1)
    """At which failure probabilities."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.tests is None) == (self.t0 is None):
            raise InputError("give either 'tests', a table of toughness results, or a known 't0' in °C.")
        if (rows := len(self.temperature) * len(self.thickness) * len(self.probability)) > MOST_ROWS:
            raise InputError(f"its lists make {rows:,} rows, and the limit is {MOST_ROWS:,}. Shorten them.")
        return self


class MasterCurveTables(Section):
    master_curve: MasterCurveKeys | None = None
    """T0, and a crack's toughness against temperature."""
