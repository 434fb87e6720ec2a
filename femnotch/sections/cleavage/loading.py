"""How far to load the models for which the study states no `until`."""

from dataclasses import replace

import numpy as np

from femnotch.materials import Material
from femnotch.sections.cleavage.models import layers, same_material, yield_stress
from femnotch.simulation.plan import ModelPlan, Until
from femnotch.specimens import BoundaryLayer
from femnotch.units import j_from_k, k_from_j

_MARGIN = 1.02
# J/(σy·ρ) in a boundary layer: the end of a full history, and the least that gives a fair fit of σw^m to K⁴.
_FULL_OPENING, _LEAST_OPENING = 46, 10


def load_for_tests(models: dict[str, ModelPlan], needed: dict[str, float]) -> dict[str, ModelPlan]:
    """Past each model's largest test. An untested member of a sweep goes as far as its nearest tested sibling."""

    def distance(one: ModelPlan, other: ModelPlan) -> float:
        sizes = ("width", "thickness", "notch_depth", "notch_radius")
        ours, theirs = (np.array([getattr(model.specimen, size) for size in sizes]) for model in (one, other))
        return float(np.abs(np.log((ours + 1e-6) / (theirs + 1e-6))).sum())

    filled = {}
    for name, model in models.items():
        siblings = [models[other] for other in needed if models[other].group == model.group]
        if model.until is None and siblings and model.plate:
            nearest = model if name in needed else min(siblings, key=lambda other: distance(model, other))
            filled[name] = replace(model, until=Until("j", _MARGIN * needed[nearest.name]))
    return filled


def load_layer(model: ModelPlan, layer: BoundaryLayer) -> ModelPlan:
    """To the end of the range in which it behaves as a crack."""
    j = _FULL_OPENING * yield_stress(model.material) * layer.notch_radius
    k = float(k_from_j(j, model.material.youngs_modulus, model.material.poisson_ratio))
    return model if model.until else replace(model, until=Until("k", float(f"{k:.3g}")))


def find_crack(material: Material, models: dict[str, ModelPlan]) -> str | None:
    """The sharpest boundary layer of this material that has no T-stress and is loaded far enough to be a crack."""

    def blunts(model: ModelPlan, layer: BoundaryLayer) -> bool:
        if model.until is None or model.until.quantity not in ("j", "k"):
            return model.until is None
        value = model.until.value
        j = value if model.until.quantity == "j" else j_from_k(value, material.youngs_modulus, material.poisson_ratio)
        return bool(j >= _LEAST_OPENING * yield_stress(material) * layer.notch_radius)

    fit = [
        (layer.notch_radius, model.name)
        for model, layer in layers(models.values())
        if layer.t_stress == 0 and same_material(model.material, material) and blunts(model, layer)
    ]
    return min(fit)[1] if fit else None


def new_crack(like: ModelPlan, models: dict[str, ModelPlan]) -> ModelPlan:
    name = "boundary-layer"
    while name.casefold() in {other.casefold() for other in models}:
        name += "-ssy"
    layer = BoundaryLayer()
    model = ModelPlan(name, name, layer, like.material, dimension="plane-strain", mesh=like.mesh, limit_load=False)
    return load_layer(model, layer)
