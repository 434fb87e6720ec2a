"""The [master_curve] section."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from femnotch.cleavage import MasterCurve, MasterCurveFit
from femnotch.errors import InputError, collect_warnings, warn
from femnotch.inputs.keys import InputTable, Length, OneOrMore, Probability, Section, Temperature
from femnotch.materials import Material
from femnotch.sections.cleavage.toughness_tests import ToughnessTests, read_toughness_tests

Row = tuple[float, float, float, float]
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


def plan_master_curve(keys: MasterCurveKeys, materials: dict[str, Material]) -> list[ToughnessTests] | None:
    """The tests of each material that gives a T0."""
    if keys.tests is None:
        if keys.material is not None:
            warn("master_curve.material has no effect with a given 't0'. Remove it.")
        return None
    sets, faults = read_toughness_tests(keys.tests, keys.material, materials, keys.reference_thickness), {}
    for tests in sets:
        try:
            with collect_warnings([]):
                tests.fit()
        except InputError as error:
            faults[tests.material] = error
    if len(faults) == len(sets):
        raise next(iter(faults.values()))
    for name, fault in faults.items():
        warn(f"Material '{name}' of {keys.tests.name} may be less tough than the Master Curve that is given: {fault}")
    return [tests for tests in sets if tests.material not in faults]


@dataclass(frozen=True)
class MasterCurveResult:
    """`toughness` has the asked-for rows of temperature, thickness, probability and K.

    `lower_tail` has the same rows from the lower tail's T0, if the tests are not homogeneous.
    Where the table has several materials, `materials` has the result of each, and this is that of the highest T0.
    """

    curve: MasterCurve
    fit: MasterCurveFit | None
    toughness: list[Row]
    tests: ToughnessTests | None = None
    lower_tail: list[Row] = field(default_factory=list)
    materials: dict[str, "MasterCurveResult"] = field(default_factory=dict)

    def summary(self) -> dict[str, Any]:
        fit, tests = self.fit, self.tests
        screening = fit.screening if fit else None
        summary = {
            "t0_C": self.curve.t0,
            "valid": fit and fit.valid,
            "standard_deviation_C": fit and fit.standard_deviation,
            "toughness": _named(self.toughness),
            "material": tests.material or None if tests else None,
            "results": fit and int(fit.used.sum()),
            "censored": fit and int(np.sum(fit.used & fit.censored)),
            "limit_checked": tests and bool(np.isfinite(tests.limit).all()),
            "homogeneous": screening and screening.homogeneous,
            "lower_tail": screening
            and {
                "shift_C": screening.shift,
                "allowed_shift_C": screening.allowed,
                "t0_C": screening.t0,
                "toughness": _named(self.lower_tail),
            },
        }
        if self.materials:
            summary["materials"] = {name: each.summary() for name, each in self.materials.items()}
        return summary


def _named(rows: list[Row]) -> list[dict[str, float]]:
    columns = "temperature_C", "thickness_mm", "probability", "k_MPa_sqrt_m"
    return [dict(zip(columns, row, strict=True)) for row in rows]


def run_master_curve(keys: MasterCurveKeys, sets: list[ToughnessTests] | None) -> MasterCurveResult:
    if not sets:
        curve = MasterCurve(float(keys.t0 or 0), keys.reference_thickness)
        return MasterCurveResult(curve, None, _rows(keys, curve, curve.t0))
    if len(sets) == 1:
        return _fitted(keys, sets[0])
    results, messages = {}, list[str]()
    for tests in sets:
        with collect_warnings(messages, f"Master Curve of '{tests.material}'"):
            results[tests.material] = _fitted(keys, tests)
    worst = max(results, key=lambda name: results[name].curve.t0)
    listed = ", ".join(f"'{name}' {each.curve.t0:.1f} °C" for name, each in results.items())
    warn(
        f"The tests' column Material holds {len(results)} materials, and each has its own T0: {listed}. "
        f"The study goes on with the highest, that of '{worst}'. The key 'material' chooses one."
    )
    for message in messages:
        warn(message)
    return replace(results[worst], materials=results)


def _fitted(keys: MasterCurveKeys, tests: ToughnessTests) -> MasterCurveResult:
    fit = tests.fit()
    result = MasterCurveResult(fit.curve, fit, _rows(keys, fit.curve, fit.curve.t0), tests)
    if fit.screening is None or fit.screening.homogeneous:
        return result
    with collect_warnings([]):
        return replace(result, lower_tail=_rows(keys, replace(fit.curve, t0=fit.screening.t0), fit.curve.t0))


def _rows(keys: MasterCurveKeys, curve: MasterCurve, default_temperature: float) -> list[Row]:
    temperatures, thicknesses = keys.temperature or [default_temperature], keys.thickness or [keys.reference_thickness]
    cases = list(product(temperatures, thicknesses, keys.probability))
    temperature, thickness, probability = np.array(cases).T
    toughness = curve.toughness(temperature, thickness, probability)
    return [(case[0], case[1], case[2], float(k)) for case, k in zip(cases, toughness, strict=True)]
