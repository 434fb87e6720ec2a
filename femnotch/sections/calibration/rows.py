"""The calibration's results as rows, for summary.json and the CSV files."""

from itertools import product

from femnotch.sections.calibration.prediction import Prediction
from femnotch.sections.calibration.thickness import ThicknessSeries
from femnotch.sections.weibull.bodies import Bodies
from femnotch.sections.weibull.specimen_tests import SpecimenTest
from femnotch.sections.weibull.tables import Rows, single_scale_columns, toughness_columns


def toughness(predictions: list[Prediction]) -> Rows:
    rows = []
    for each in predictions:
        for (name, size), probability in product(each.thicknesses.items(), each.probabilities):
            row = {"m": each.m, "model": name, "sigma_u_MPa": each.sigma_u(size), "probability": probability}
            row |= toughness_columns(each.bodies, name, float(each.j(name, probability)))
            if each.by_thickness:
                row |= single_scale_columns(each.bodies, name, float(each.with_one_scale().j(name, probability)))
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


def test_loads(bodies: Bodies, tests: list[SpecimenTest]) -> Rows:
    return [
        {
            "specimen": test.name,
            "model": test.model,
            "j_kJ_m2": test.j,
            "load_N": test.load,
            "model_load_N": float(bodies.at_j(test.model, "load_N", test.j)),
        }
        for test in tests
        if test.load > 0 and bodies.solved(test.model) and "load_N" in bodies.results[test.model].history
    ]
