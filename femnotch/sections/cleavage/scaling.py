"""Toughness scaling by equal Weibull stress: from one model to the others, and from no T-stress to each T-stress."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Floats
from femnotch.cleavage import SmallScaleYielding, constraint_factor, fit_constraint
from femnotch.errors import InputError, warn
from femnotch.materials import Material
from femnotch.sections.cleavage.bodies import Bodies
from femnotch.sections.cleavage.calibration import attempted
from femnotch.sections.cleavage.keys import ScalingKeys
from femnotch.sections.cleavage.models import is_layer, layers, same_material, yield_stress

# The largest error in σw at which σw^m ∝ K⁴ is taken to hold.
SIMILARITY_TOLERANCE = 0.02
UNKNOWN_THICKNESS = "the thickness of a deck or a table of results is not known. Give it the key 'thickness'"


@dataclass(frozen=True, eq=False)
class Scaling:
    """`j` holds, for each model, the J with the failure probability of each J of the source; NaN if not reached.

    `crack_j` is the same for a crack in small-scale yielding, as thick as the source. `single_j` is `j` with one σu.
    """

    m: float
    by_thickness: bool
    j: dict[str, Floats]
    single_j: dict[str, Floats]
    crack_j: Floats


def run_scaling(bodies: Bodies, keys: ScalingKeys, m: float) -> Scaling:
    plan, source = bodies.plan, keys.model
    material = plan.models[source].material
    by_thickness = bool(plan.keys.calibration and plan.keys.calibration.by_thickness and bodies.thickness(source))
    given = np.append(keys.j, bodies.j_of(np.array(keys.k), source))
    history = bodies.history(source)
    if is_layer(plan.models[source]):
        stress = bodies.layer(source, m).stress_at(given, history.thickness)
    else:
        stress = history.stress_at(given, m)
    if np.isnan(stress).any():
        warn(f"J = {given[np.isnan(stress)][0]:g} kJ/m² is outside the history of '{source}', and cannot be scaled.")

    targets = {name: bodies.history(name) for name in bodies.specimens(material) if name != source}
    scaled = single = {source: given} | {name: target.j_at(stress, m) for name, target in targets.items()}
    if by_thickness:
        scaled = {source: given} | {
            name: target.j_at(stress * (target.thickness / history.thickness) ** (1 / m), m)
            for name, target in targets.items()
            if bodies.thickness(name)
        }
    short = [name for name, j in scaled.items() if np.any(np.isnan(j) & ~np.isnan(stress))]
    if short:
        warn(f"At m = {m:.3g}, the scaled toughness lies outside the history of {', '.join(short)}. Raise its 'until'.")
    crack_j = np.full(len(given), np.nan)
    with attempted("Scaling to small-scale yielding"):
        if bodies.thickness(source):
            crack_j = bodies.layer(bodies.crack(material), m).j_at(stress, history.thickness)
        else:
            warn(f"'{source}' is not scaled to small-scale yielding: {UNKNOWN_THICKNESS}.")
    return Scaling(m, by_thickness, scaled, single, crack_j)


@dataclass(frozen=True, eq=False)
class ConstraintCurve:
    """K(T)/K(0) against T/σy, and Annex N's α and k with their largest relative error, if there are points to fit."""

    material: Material
    m: float
    stress_ratio: Floats
    toughness_ratio: Floats
    alpha: float | None = None
    k: float | None = None
    deviation: float | None = None


def checked_layer(bodies: Bodies, name: str, m: float) -> SmallScaleYielding:
    layer = bodies.layer(name, m)
    if layer.deviation > SIMILARITY_TOLERANCE:
        warn(
            f"In boundary layer '{name}' at m = {m:.3g}, σw strays {100 * layer.deviation:.1f} % from σw^m ∝ K⁴. "
            "What is scaled from it is less sure; try a finer mesh."
        )
    return layer


def run_constraint(bodies: Bodies, material: Material, m: float) -> ConstraintCurve:
    """Both obey σw^m = C·B·K⁴, so at equal σw and thickness K(T)/K(0) = (C(0)/C(T))^¼ at every probability."""
    reference = checked_layer(bodies, bodies.crack(material), m)
    points = {0.0: 1.0}
    for model, layer in layers(bodies.plan.models.values()):
        if layer.t_stress and same_material(model.material, material):
            with attempted(f"Toughness at T = {layer.t_stress:g} MPa"):
                ratio = (reference.unit_stress / checked_layer(bodies, model.name, m).unit_stress) ** (m / 4)
                points.setdefault(layer.t_stress / yield_stress(material), ratio)
    x, y = np.array(sorted(points.items())).T
    try:
        alpha, k = fit_constraint(x, y)
    except InputError:
        return ConstraintCurve(material, m, x, y)
    return ConstraintCurve(
        material, m, x, y, alpha, k, float(np.abs(constraint_factor(x, alpha, k) / y - 1)[x < 0].max())
    )
