"""T0 of each material, and the toughness that [master_curve] asks for."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from femnotch.cleavage import MasterCurve, MasterCurveFit
from femnotch.errors import collect_warnings, warn
from femnotch.report.blocks import Chapter
from femnotch.sections.master_curve.keys import MasterCurveKeys
from femnotch.sections.master_curve.plan import MasterCurvePlan
from femnotch.sections.master_curve.toughness_tests import ToughnessTests
from femnotch.sections.section import Run, SectionResult

Row = tuple[float, float, float, float]


@dataclass(frozen=True)
class MasterCurveResult(SectionResult):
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
        return {"master_curve": self._values()}

    def chapters(self, run: Run) -> list[Chapter]:
        from femnotch.sections.master_curve.chapter import master_curve_chapter

        return [master_curve_chapter(self, run.planning.keys.master_curve, run.planning.keys.published)]

    def _values(self) -> dict[str, Any]:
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
            summary["materials"] = {name: each._values() for name, each in self.materials.items()}
        return summary


def _named(rows: list[Row]) -> list[dict[str, float]]:
    columns = "temperature_C", "thickness_mm", "probability", "k_MPa_sqrt_m"
    return [dict(zip(columns, row, strict=True)) for row in rows]


def crack_curve(run: Run) -> MasterCurve | None:
    """The study's Master Curve, if it has one, for a section that runs after this."""
    result: MasterCurveResult | None = run.results.get("master_curve")
    return result.curve if result else None


def run_master_curve(plan: MasterCurvePlan, run: Run) -> MasterCurveResult:
    keys, sets = plan.keys, plan.sets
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
