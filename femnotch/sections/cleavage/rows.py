"""The cleavage results as rows, for summary.json and the CSV files. NaN stands for what a history does not reach."""

from itertools import product
from typing import Any

from femnotch.sections.cleavage.bodies import Bodies
from femnotch.sections.cleavage.locus import LocusResult
from femnotch.sections.cleavage.plan import CleavagePlan
from femnotch.sections.cleavage.prediction import Prediction
from femnotch.sections.cleavage.scaling import ConstraintCurve, Scaling
from femnotch.sections.cleavage.thickness import ThicknessSeries

Rows = list[dict[str, Any]]


def _both(bodies: Bodies, name: str, j: float) -> dict[str, float]:
    return {"j_kJ_m2": float(j), "k_MPa_sqrt_m": float(bodies.k_of(j, name))}


def _single(bodies: Bodies, name: str, j: float) -> dict[str, float]:
    """The columns that stand beside a toughness by σu for each thickness."""
    return {"j_single_sigma_u_kJ_m2": float(j), "k_single_sigma_u_MPa_sqrt_m": float(bodies.k_of(j, name))}


def toughness(predictions: list[Prediction]) -> Rows:
    rows = []
    for each in predictions:
        for (name, size), probability in product(each.thicknesses.items(), each.probabilities):
            row = {"m": each.m, "model": name, "sigma_u_MPa": each.sigma_u(size), "probability": probability}
            row |= _both(each.bodies, name, float(each.j(name, probability)))
            if each.by_thickness:
                row |= _single(each.bodies, name, float(each.with_one_scale().j(name, probability)))
            rows.append(row)
    return rows


def thickness_effect(series: dict[float, list[ThicknessSeries]]) -> Rows:
    return [
        {
            "m": m,
            "model": name,
            "thickness_mm": each.thickness[row],
            "k_MPa_sqrt_m": each.toughness[row],
            "k_single_sigma_u_MPa_sqrt_m": each.single[row],
            "weakest_link_factor": each.weakest_link[row],
            "constraint_factor": each.constraint[row],
            "least_thickness_mm": each.least,
        }
        for m in series
        for each in series[m]
        for row, name in enumerate(each.models)
        if len(each.models) > 1
    ]


def test_loads(bodies: Bodies) -> Rows:
    return [
        {
            "specimen": test.name,
            "model": test.model,
            "j_kJ_m2": test.j,
            "load_N": test.load,
            "model_load_N": float(bodies.at_j(test.model, "load_N", test.j)),
        }
        for test in bodies.plan.tests
        if test.load > 0 and bodies.solved(test.model) and "load_N" in bodies.results[test.model].history
    ]


def scaling(bodies: Bodies, scalings: list[Scaling]) -> Rows:
    rows = []
    for each in scalings:
        source, given = next(iter(each.j.items()))
        crack = {"small-scale yielding": each.crack_j}
        for (name, values), case in product((each.j | crack).items(), range(len(given))):
            row = {"m": each.m, "source_j_kJ_m2": given[case], "model": name} | _both(bodies, source, values[case])
            if each.by_thickness:
                row |= _single(bodies, source, (each.single_j | crack)[name][case])
            rows.append(row)
    return rows


def constraint(plan: CleavagePlan, curves: list[ConstraintCurve]) -> Rows:
    return [
        {"material": plan.material_name(each.material), "m": each.m, "t_stress_ratio": x, "toughness_ratio": y}
        | {"alpha": each.alpha, "k": each.k}
        for each in curves
        for x, y in zip(each.stress_ratio, each.toughness_ratio, strict=True)
    ]


def locus(plan: CleavagePlan, result: LocusResult | None) -> Rows:
    return [
        {
            "way": fit.way,
            "material": plan.material_name(fit.material),
            "thickness_mm": fit.thickness,
            "m": fit.m,
            "n": fit.n,
            "gamma": fit.locus.gamma,
            "l": fit.locus.exponent,
            "deviation": fit.locus.deviation,
        }
        for fit in (result.fits if result else ())
    ]
