"""How far along each model's history the cleavage results reach."""

from collections.abc import Iterator

import numpy as np

from femnotch.arrays import Values
from femnotch.cleavage.small_scale import SIMILAR_RANGE
from femnotch.sections.cleavage.models import layers, yield_stress
from femnotch.sections.cleavage.result import CleavageResult


def largest_j_used(result: CleavageResult) -> dict[str, float]:
    """For each solved model that a section reads, the largest J in kJ/m² of a test, a record or a toughness."""
    largest: dict[str, float] = {}
    for name, j in _uses(result):
        if result.bodies.solved(name):
            largest[name] = float(np.fmax.reduce(np.atleast_1d(j), initial=largest.get(name, 0)))
    return largest


def _uses(result: CleavageResult) -> Iterator[tuple[str, Values]]:
    plan = result.plan
    yield from plan.needed.items()
    for name, record in result.records.items():
        yield plan.records[name].model, record["j_kJ_m2"]
    for prediction in result.predictions:
        for name in prediction.thicknesses:
            for form in (prediction, prediction.with_one_scale()):
                yield name, form.j(name, np.array(prediction.probabilities))
    for scaling in result.scalings:
        yield from (*scaling.j.items(), *scaling.single_j.items())
    if plan.keys.calibration or plan.keys.scaling or plan.keys.locus or result.constraint:
        for model, layer in layers(plan.models.values()):
            yield model.name, SIMILAR_RANGE[1] * yield_stress(model.material) * layer.notch_radius
