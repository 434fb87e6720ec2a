"""The failure probability when inputs scatter, each independently of the others."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femnotch.arrays import Floats, Values
from femnotch.assessment.case import AT_LOAD, SIGNED, Case
from femnotch.assessment.diagram import assess
from femnotch.assessment.distributions import Distribution
from femnotch.errors import InputError, warn
from femnotch.specimens.working import trial, working

SAMPLES, MOST_SAMPLES = 100_000, 10_000_000
TARGET_PROBABILITY = 0.05


@dataclass(frozen=True, eq=False)
class Scatter:
    """The result of `scatter`.

    Attributes:
        safety_factor: of each sample.
        critical_load: of each sample, in the unit of the case's leading load; None where it states no load.
        importance: for each input, the share of the variance of ln(safety factor) that it explains; highest first.
    """

    safety_factor: Floats
    critical_load: Floats | None
    importance: dict[str, float]

    @property
    def samples(self) -> int:
        """How many were drawn."""
        return len(self.safety_factor)

    @property
    def failure_probability(self) -> float:
        """The share of the samples that fail."""
        return float(np.mean(self.safety_factor <= 1))

    @property
    def standard_error(self) -> float:
        """Of the failure probability."""
        return float(np.sqrt(self.failure_probability * (1 - self.failure_probability) / self.samples))

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % interval for the probability, which still says something when no sample fails."""
        share = 1.96**2 / self.samples
        middle, half = self.failure_probability + share / 2, np.hypot(1.96 * self.standard_error, share / 2)
        return max(float(middle - half) / (1 + share), 0.0), min(float(middle + half) / (1 + share), 1.0)

    def acceptable(self, target_probability: float = TARGET_PROBABILITY) -> bool:
        """Whether the samples show the failure probability to be within the target: its whole interval must be."""
        if not 0 < target_probability < 1:
            raise InputError("target_probability must lie between 0 and 1: give 0.05 for 5 %.")
        if target_probability > 0.5:
            warn(
                f"target_probability is {target_probability:g}, which passes a part that is likely to fail. It is the "
                f"chance of failure; for a reliability of {target_probability:g}, give {1 - target_probability:.3g}."
            )
        return self.interval[1] <= target_probability


def scatter(case: Case, inputs: Mapping[str, Distribution], samples: int = SAMPLES, seed: int = 0) -> Scatter:
    """The failure probability of a case whose inputs scatter, by Monte Carlo.

    Each input has its own random stream, so adding one leaves the samples of the others as they were. A given K or
    stress follows a scattered load, and a given limit load and the flow curve follow a scattered yield stress.

    Args:
        case: of single numbers.
        inputs: a distribution for each named field of the case, its specimen or its material, in that field's unit.
        samples: how many to draw.
        seed: of the draws.

    >>> from femnotch.assessment import Normal
    >>> from femnotch.materials import Material
    >>> from femnotch.specimens import Senb
    >>> steel = Material(207000, 0.3, yield_stress=450, tensile_strength=560, toughness=80)
    >>> case = Case(Senb(width=40, thickness=20, notch_depth=20), steel, load=20_000)
    >>> load = Normal(mean=float(assess(case).critical_load), sd=1000)
    >>> round(scatter(case, {"load": load}).failure_probability, 1)
    0.5
    """
    if not inputs or samples < 100:
        raise InputError("scatter needs a distribution for one input or more, and 100 samples or more.")
    if samples < 1000:
        warn(f"{samples} samples give only a rough failure probability. Draw 1,000 or more.")
    with trial():
        if np.ndim(assess(case).safety_factor):
            raise InputError("scatter needs a case of single numbers, not of arrays. Make a call for each value.")
    given = [name for name in (*AT_LOAD, "limit_load") if getattr(case, name) is not None]
    sizes = sorted(inputs.keys() & vars(case.specimen).keys() - {"notch_radius"})
    if given and sizes:
        raise InputError(f"{sizes[0]} scatters, but the given {given[0]} cannot follow it. Give {sizes[0]} one value.")
    drawn = {
        name: distribution.sample(np.random.default_rng([seed, zlib.crc32(name.encode())]), samples)
        for name, distribution in inputs.items()
    }
    with working():
        result = assess(_case_of_samples(case, dict(drawn)))
    factor = np.broadcast_to(result.safety_factor, samples)
    critical = None if result.critical_load is None else np.broadcast_to(result.critical_load, samples)
    # The logarithm keeps a few huge factors, from loads near zero, from hiding everything else.
    lowest, highest = np.maximum(np.quantile(factor, [0.001, 0.999]), 1e-3 * np.median(factor))
    outcome = np.log(np.clip(factor, lowest, highest))
    shares = {name: _sobol_index(values, outcome) for name, values in drawn.items()}
    return Scatter(factor, critical, dict(sorted(shares.items(), key=lambda item: -item[1])))


def _case_of_samples(case: Case, values: dict[str, Any]) -> Case:
    """Samples that are not physical move to the nearest value that is, so that they still count, as failures if so."""

    def bound(name: str, value: Values, low: Values, high: Values, what: str) -> None:
        if count := np.count_nonzero((value < low) | (value > high)):
            warn(f"In {count:,} of the samples {name} is {what}; they are assessed at that bound.")
            values[name] = np.clip(value, low, high)

    for name, value in list(values.items()):
        if name == "constraint_slope":
            bound(name, value, -np.inf, 0, "above zero")
        elif name == "poisson_ratio":
            bound(name, value, 0, 0.4999, "outside 0 to 0.5")
        elif name not in SIGNED:
            least = 1 if name == "ramberg_osgood.n" else 0
            bound(name, value, least + 1e-9 * np.abs(value).mean(), np.inf, f"below {least}")
    material, specimen = case.material, case.handbook
    if {"yield_stress", "tensile_strength"} & values.keys() and (material.tensile_strength or material.flow_curve):
        yield_stress = values.get("yield_stress", material.strength("yield"))
        strength = values.setdefault("tensile_strength", material.strength("ultimate"))
        bound("tensile_strength", strength, yield_stress, np.inf, "below yield_stress")
    if specimen:
        key, sizes = specimen.notch_key, {name: values[name] for name in vars(specimen) if name in values}
        largest = replace(specimen, **sizes | {key: 1e-100}).largest_notch
        bound(key, values.get(key, getattr(specimen, key)), 0, 0.999 * largest, "right through the section")
    return case.with_values(values | _dependent_inputs(case, values))


def _dependent_inputs(case: Case, values: dict[str, Any]) -> dict[str, Any]:
    """Inputs that were stated for one load or one yield stress, and must move with it."""
    moved, stated = {}, [name for name in AT_LOAD if getattr(case, name) is not None]
    if stated and values.keys() & case.loads.keys():
        if len(case.loads) > 1:
            raise InputError(f"{stated[0]} cannot follow one of several loads. Give the distribution to it instead.")
        ((name, load),) = case.loads.items()
        moved = {key: values.get(key, getattr(case, key)) * values[name] / load for key in stated}
    if "yield_stress" in values:
        moved["curve_scale"] = ratio = values["yield_stress"] / case.material.strength("yield")
        if case.limit_load is not None:
            moved["limit_load"] = values.get("limit_load", case.limit_load) * ratio
    return moved


def _sobol_index(values: Floats, outcome: Floats) -> float:
    """Var(E[outcome | input])/Var(outcome), the first-order Sobol index, from bins, corrected for bias."""
    if np.ptp(outcome) < 1e-8:
        return 0.0
    bins = min(50, len(values) // 20)
    which = np.searchsorted(np.quantile(values[:20_000], np.linspace(0, 1, bins + 1)[1:-1]), values)
    counts, centred = np.bincount(which), outcome - outcome.mean()
    share = np.sum(np.bincount(which, centred) ** 2 / np.maximum(counts, 1)) / (centred @ centred)
    return max(float(1 - (1 - share) * (len(values) - 1) / (len(values) - bins)), 0.0)
