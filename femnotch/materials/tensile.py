"""A tensile test reduced to properties, with the definitions of ISO 6892-1. docs/tensile.md gives each rule."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError, warn
from femnotch.materials.flow_curve import PROOF_STRAIN, FlowCurve
from femnotch.materials.ramberg_osgood import RambergOsgood, fit_ramberg_osgood
from femnotch.materials.tensile_curve import measured_rows, true_flow_curve, yield_points
from femnotch.materials.tensile_end import load_shows_failure, necks_or_breaks
from femnotch.materials.tensile_repeat import second_test
from femnotch.materials.tensile_strain import StrainRecord, best_strain

PROPERTIES = (
    "youngs_modulus", "yield_stress", "upper_yield_stress", "lower_yield_stress", "tensile_strength", "largest_stress",
    "uniform_strain", "yield_plateau", "ramberg_osgood", "flow_curve",
)  # fmt: skip


@dataclass(eq=False)
class TensileTest:
    """A reduced tensile test. Stresses are in MPa. What the record cannot support is None, and `reasons` says why.

    Attributes:
        stress, largest_stress: the engineering stress of each row, and its maximum.
        strain: the toe-corrected engineering strain of each row; NaN where it is not known.
        elastic_slope: the slope of the elastic line, even where it is not fit to be `youngs_modulus`.
        yield_stress: the 0.2 % proof stress, Rp0.2.
        upper_yield_stress, lower_yield_stress: ReH and ReL.
        tensile_strength: Rm.
        uniform_strain: Agt, the total engineering strain at the largest force.
        yield_plateau: whether the material has a Lüders plateau.
        ramberg_osgood: a fit to the engineering curve.
        flow_curve: true stress against true plastic strain.
        extended_from: the plastic strain beyond which the flow curve is extrapolated by a power law.
    """

    stress: Floats
    largest_stress: float
    strain: Floats | None = None
    elastic_slope: float | None = None
    youngs_modulus: float | None = None
    yield_stress: float | None = None
    upper_yield_stress: float | None = None
    lower_yield_stress: float | None = None
    tensile_strength: float | None = None
    uniform_strain: float | None = None
    yield_plateau: bool | None = None
    ramberg_osgood: RambergOsgood | None = None
    flow_curve: FlowCurve | None = None
    extended_from: float | None = None
    reasons: dict[str, str] = field(default_factory=dict)

    def explain(self, reason: str, *names: str) -> None:
        """Give the reason for these missing values, or for all that have none yet."""
        for name in names or PROPERTIES:
            if getattr(self, name) is None:
                self.reasons.setdefault(name, reason)

    def properties(self) -> dict[str, Any]:
        """Plain values, for JSON."""
        found = {name: getattr(self, name) for name in PROPERTIES}
        if curve := self.flow_curve:
            found["flow_curve"] = np.column_stack([curve.plastic_strain, curve.true_stress]).tolist()
        if self.ramberg_osgood:
            found["ramberg_osgood"] = vars(self.ramberg_osgood)
        return found


def reduce_tensile(
    stress: Floats, strain: Floats | None = None, travel: Floats | None = None, length: float | None = None
) -> TensileTest:
    """Reduce a tensile record to its properties and flow curve. It needs `strain`, `travel` or both for most of them.

    Args:
        stress: the engineering stress of each row, in MPa.
        strain: the extensometer's engineering strain, as a fraction; NaN where it was off the specimen.
        travel: the crosshead's travel, in mm.
        length: the length that the travel is spread over, in mm: the specimen's parallel length.

    >>> strain = np.linspace(0, 0.02, 401)
    >>> test = reduce_tensile(np.interp(strain, [0, 0.002, 0.02], [0, 400, 490]), strain)
    >>> round(test.youngs_modulus), round(test.yield_stress), test.tensile_strength
    (200000, 410, None)
    """
    stress = np.asarray(stress, float)
    _check_stress(stress)
    if second := second_test(stress, [strain, travel]):
        warn(f"A second test seems to begin at row {second.row + 1} of the record; {second}. Reduce each by itself.")
    test = TensileTest(stress, float(stress.max()))
    record = best_strain(stress, strain, travel, length)
    if isinstance(record, str):
        if load_shows_failure(stress, int(stress.argmax())):
            test.tensile_strength = test.largest_stress
        test.explain("the load does not show that the specimen necked or broke", "tensile_strength")
        test.explain(record)
        return test
    test.youngs_modulus = record.modulus
    test.explain(record.no_modulus, "youngs_modulus")
    plastic, loaded = record.loading()
    start = 0
    if points := yield_points(plastic, loaded):
        test.upper_yield_stress, test.lower_yield_stress, hardens_from = points
        start = int(np.argmax(record.plastic >= hardens_from))
    test.explain("the load does not drop at yield", "upper_yield_stress", "lower_yield_stress")
    peak = start + int(stress[start:].argmax())
    if necks_or_breaks(record, peak):
        test.tensile_strength = float(stress[peak])
    else:
        reach = f" at {100 * np.nanmax(record.strain):.2g} % strain" if record.scaled else ""
        reason = f"the record stops{reach}, before necking or fracture; its largest stress is {stress.max():.1f} MPa"
        test.explain(reason, "tensile_strength", "uniform_strain", "flow_curve")
    if not record.scaled:
        test.explain(record.no_modulus)
        return test
    test.strain, test.elastic_slope = record.strain, record.slope
    if plastic[-1] < PROOF_STRAIN:
        test.explain("the strain was not measured as far as 0.2 % plastic strain")
        return test
    test.yield_stress = float(np.interp(PROOF_STRAIN, plastic, loaded))
    early, *later = np.diff(np.interp([0.002, 0.008, 0.02, 0.04, 0.06], plastic, loaded)) / [0.006, 0.012, 0.02, 0.02]
    flat_at_first = 0.006 * early < 0.01 * test.yield_stress and max(later) > 2 * early
    test.yield_plateau = bool(
        points or (flat_at_first and (test.tensile_strength or np.inf) > 1.05 * test.yield_stress)
    )
    _add_hardening(test, record, peak)
    return test


def _check_stress(stress: Floats) -> None:
    if stress.ndim != 1 or len(stress) < 8 or not np.isfinite(stress).all():
        raise InputError("a tensile record needs at least 8 rows, each with its force or stress.")
    if stress.max() <= max(-stress.min(), 0):
        raise InputError("the force is mostly negative, as in compression. Give a record with tension positive.")
    if np.median(np.abs(np.diff(stress))) > 0.15 * np.ptp(stress) or np.ptp(stress) < 0.05 * stress.max():
        raise InputError("the force does not rise from row to row as in a tensile test. Check its column.")
    if not 1 < stress.max() < 7000:
        warn(f"The largest stress, {stress.max():.3g} MPa, is absurd. Check the force's unit and the area.")
    _check_load_cell(stress)


def _check_load_cell(stress: Floats) -> None:
    top, tail = stress.max(), stress[-5:]
    at_top = np.sum(stress == top)
    if at_top >= 10 and at_top > 5 * np.sum((stress > 0.99 * top) & (stress < top)):
        warn(
            f"{at_top} rows hold the same largest stress, {top:.4g} MPa. If the load cell was saturated, Rm is higher."
        )
    # A preload shows at the start alone. A zero that was not set shows after fracture too.
    rest = float(np.median(tail))
    if 0.02 * top < abs(rest) < 0.5 * top and np.ptp([*tail, stress[0]]) < 0.2 * abs(rest):
        warn(f"The stress is {rest:.3g} MPa before the test and after it. If that is an offset, subtract it.")


def _add_hardening(test: TensileTest, record: StrainRecord, peak: int) -> None:
    assert test.yield_stress
    plastic, loaded = record.loading()
    necks = bool(test.tensile_strength and plastic[-1] >= record.plastic[peak])
    end = plastic[-1]
    if necks:
        # The top of the curve is flat, so its middle is found more reliably than its highest row.
        top = plastic[(loaded >= 0.998 * record.stress[peak]) & (plastic > record.plastic[peak] / 2)]
        end = (top[0] + top[-1]) / 2 if len(top) and top[-1] < plastic[-1] else record.plastic[peak]
        test.uniform_strain = float(end + record.stress[peak] / record.modulus if record.modulus else end)
        if plastic[-1] < 1.1 * end and np.interp(0.9 * end, plastic, loaded) < 0.99 * record.stress[peak]:
            warn("The specimen breaks while the load still rises, so the flow curve's extrapolation is too flat.")
    test.explain("the strain was not measured as far as the largest force", "uniform_strain")
    if end < 2 * PROOF_STRAIN:
        test.explain("the record holds too little plastic strain")
        return
    rows, stress = measured_rows(plastic, loaded, end)
    if test.tensile_strength:
        test.flow_curve, test.extended_from = true_flow_curve(
            rows, stress, record.modulus, test.tensile_strength, necks
        )
    if record.modulus is None:
        test.explain("there is no modulus")
        return
    try:
        total = rows + stress / record.modulus
        test.ramberg_osgood = fit_ramberg_osgood(total, stress, record.modulus, test.yield_stress)
    except InputError as error:
        test.explain(str(error).rstrip("."))
