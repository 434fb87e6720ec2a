"""The volumetric method on a table of stresses, or on a model's ligament."""

from dataclasses import dataclass, field
from typing import Any

from femnotch.arrays import Floats
from femnotch.assessment import (
    process_volume_stress,
    t_stress_at,
    t_stress_line,
    volumetric_method,
)
from femnotch.assessment.stress_field import hoop_stress_by_direction
from femnotch.assessment.volumetric import Volumetric
from femnotch.errors import InputError, located, suggest
from femnotch.files.columns import TableFile
from femnotch.files.tables import read_table
from femnotch.files.toughness import positive
from femnotch.sections.volumetric.keys import VolumetricKeys
from femnotch.simulation.plan import ModelPlan, ModelResult


@dataclass(eq=False)
class VolumetricOutcome:
    """`values` go to the summary; the rest is for the figures."""

    keys: VolumetricKeys
    values: dict[str, Any] = field(default_factory=dict)
    result: Volumetric | None = None
    points: tuple[Floats, Floats] | None = None
    difference: Floats | None = None
    t_line: tuple[float, float] | None = None
    directions: tuple[Floats, Floats] | None = None


def volumetric(keys: VolumetricKeys, elastic: tuple[Floats, Floats] | None = None) -> VolumetricOutcome:
    """`elastic` is the forward and the opening stress to read T from, if not the curve's own."""
    if not (keys.curve or (keys.field and keys.effective_distance)):
        raise InputError("give curve, the stress along the ligament, or else field with effective_distance.")
    outcome = VolumetricOutcome(keys, {"effective_distance_mm": keys.effective_distance})
    if keys.curve:
        table = read_table(keys.curve, ["opening_stress_MPa"])
        outcome.points = distance, stress = positive(table, "distance_mm", True), table.numbers("opening_stress_MPa")
        options = keys.model_dump(exclude={"model", "curve", "field", "t_stress_range"})
        with located(str(keys.curve)):
            outcome.result = result = volumetric_method(distance, stress, **options)
        outcome.values |= {
            "effective_distance_mm": result.effective_distance,
            "effective_stress_MPa": result.effective_stress,
            "notch_stress_intensity": result.stress_intensity,
            "exponent": result.exponent,
            "definition": keys.definition,
            "weight": keys.weight,
        }
        if "forward_stress_MPa" in table or keys.t_stress_range:
            forward, reach = table.numbers("forward_stress_MPa"), result.effective_distance
            forward, stress = elastic or (forward, stress)
            between = keys.t_stress_range or (reach, min(4 * reach, float(distance.max())))
            outcome.difference, outcome.t_line = forward - stress, t_stress_line(distance, forward, stress, between)
            outcome.values |= {
                "t_stress_MPa": t_stress_at(distance, forward, stress, reach),
                "t_stress_extrapolated_MPa": outcome.t_line[0],
                "t_stress_range_mm": list(between),
            }
    if keys.field:
        table, reach = read_table(keys.field, ["stress_yy_MPa"]), outcome.values["effective_distance_mm"]
        x, y, opening = (table.numbers(name) for name in ("x_mm", "y_mm", "stress_yy_MPa"))
        in_plane = "stress_xx_MPa" in table or "stress_xy_MPa" in table
        if "volume_mm3" in table or not in_plane:
            mean = process_volume_stress(x, y, opening, positive(table, "volume_mm3"), reach)
            outcome.values["process_volume_stress_MPa"] = mean
        if in_plane:
            stresses = table.numbers("stress_xx_MPa"), opening, table.numbers("stress_xy_MPa")
            outcome.directions = angles, means = hoop_stress_by_direction(x, y, stresses, reach)
            outcome.values["worst_direction_degrees"] = float(angles[means.argmax()])
            outcome.values["worst_direction_stress_MPa"] = float(means.max())
    return outcome


def check_volumetric(keys: VolumetricKeys, models: dict[str, ModelPlan]) -> None:
    if keys.curve or keys.field:
        raise InputError("model gives the stresses. Remove curve and field, or else model.")
    if keys.model not in models:
        raise InputError(f"there is no model '{keys.model}'. {suggest(str(keys.model), models)}")
    if not (models[keys.model].material.flow_curve or keys.effective_distance):
        raise InputError(f"model '{keys.model}' is elastic, so it has no effective distance. State effective_distance.")


def volumetric_of(keys: VolumetricKeys, model: ModelResult) -> VolumetricOutcome:
    """At the model's last step. As in Pluvinage's paper, T is read from the elastic stresses at the same load."""
    if not (elastic := model.elastic_ligament):
        raise InputError(f"model '{keys.model}' gave no stress along a ligament.")
    curve = keys.model_copy(update={"curve": TableFile(model.folder / "ligament.csv")})
    outcome = volumetric(curve, (elastic["forward_stress_MPa"], elastic["opening_stress_MPa"]))
    for name in (model.plan.load_column, "k_MPa_sqrt_m"):
        if name in model.history:
            outcome.values[name] = float(model.history[name][-1])
    return outcome
