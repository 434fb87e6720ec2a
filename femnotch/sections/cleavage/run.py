"""Running the cleavage part of a study."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from femnotch.cleavage.gao import ENOUGH_TESTS
from femnotch.errors import InputError, collect_warnings, warn
from femnotch.sections.cleavage.bodies import Bodies
from femnotch.sections.cleavage.calibration import attempted, run_calibration, vary_calibration
from femnotch.sections.cleavage.distortion import DISTORTED
from femnotch.sections.cleavage.keys import CalibrationKeys
from femnotch.sections.cleavage.locus import layer_materials, run_locus
from femnotch.sections.cleavage.master_curve import run_master_curve
from femnotch.sections.cleavage.plan import CleavagePlan
from femnotch.sections.cleavage.prediction import Prediction, predict, scale_models
from femnotch.sections.cleavage.records import eta_factors, reduce_record
from femnotch.sections.cleavage.result import CleavageResult
from femnotch.sections.cleavage.rounds import LOADED_FURTHER, Solve, load_past_tests, load_to_high_probability
from femnotch.sections.cleavage.scaling import UNKNOWN_THICKNESS, checked_layer, run_constraint, run_scaling
from femnotch.sections.cleavage.thickness import standard_thickness, thickness_series, warn_of_thin_specimens
from femnotch.simulation.plan import ModelResult


def run_cleavage(
    plan: CleavagePlan, solve: Solve, folder: Path, solved: dict[str, ModelResult] | None = None
) -> CleavageResult:
    """Solve the plan's models, load on those that need it, and compute all that the sections ask for."""
    keys, bodies = plan.keys, Bodies(plan, solved or dict(solve(plan.models)))
    result = CleavageResult(plan, bodies)
    if keys.master_curve:
        result.master_curve = run_master_curve(keys.master_curve, plan.toughness_tests)
    load_past_tests(bodies, solve)
    if calibration := keys.calibration:
        _check_reach(bodies, calibration)
        with collect_warnings([]):
            done = folder / LOADED_FURTHER
            load_to_high_probability(bodies, solve, lambda: _in_both_forms(_calibrate(result, calibration)), done)
        _calibrate(result, calibration)
        _describe_calibration(result, calibration)
        if calibration.by_thickness:
            warn(_by_thickness_warning(result))
    if keys.weibull.j == "esis" and (keys.calibration or keys.scaling):
        _warn_of_shallow_notches(bodies)
    for name, record in plan.records.items():
        with attempted(f"Record {name}"):
            result.records[name] = reduce_record(name, record, bodies.results[record.model], keys.weibull.j == "domain")
    for m in result.moduli:
        if keys.scaling:
            with attempted(f"Toughness scaling at m = {m:.3g}"):
                result.scalings.append(run_scaling(bodies, keys.scaling, m))
        for material in layer_materials(plan, with_t_stress=True):
            with attempted(f"Toughness against T-stress at m = {m:.3g}"):
                result.constraint.append(run_constraint(bodies, material, m))
    if keys.locus:
        result.locus = run_locus(bodies, result.moduli, result.curve)
    for name in dict.fromkeys([test.model for test in plan.tests] + [each.model for each in plan.records.values()]):
        if bodies.solved(name) and plan.models[name].bend_specimen:
            result.eta[name] = eta_factors(bodies.results[name])
    result.write_tables(folder)
    return result


def _check_reach(bodies: Bodies, keys: CalibrationKeys) -> None:
    """A test beyond an `until` in another quantity than J, or beyond a deck's step, shows only after the solve."""
    for test in bodies.plan.tests:
        if not bodies.solved(test.model) or test.j <= (end := bodies.j(test.model).max()):
            continue
        beyond = f"{test.name} ended at J = {test.j:g} kJ/m², beyond model '{test.model}', which ends at {end:.4g}"
        if bodies.results[test.model].status == "complete" and (test.cleaved or keys.with_censored):
            raise InputError(
                f"calibration: {test.where}: test {beyond}. Raise that model's 'until' or remove it; in a deck, drive "
                "the step further."
            )
        warn(f"Test {beyond}." + ("" if test.cleaved else " Where censored tests count, it is censored there."))


def _calibrate(result: CleavageResult, keys: CalibrationKeys) -> list[Prediction]:
    result.calibration, result.predictions = run_calibration(result.bodies, keys), []
    for m in result.moduli[:1] if keys.scale else result.moduli:
        with attempted(f"Failure probability at m = {m:.3g}"):
            result.predictions.append(predict(result.bodies, keys, m))
    return result.predictions


def _in_both_forms(predictions: list[Prediction]) -> list[Prediction]:
    shown = [each for each in predictions if each.shows_both]
    return [*predictions, *(form for each in shown for form in (each.with_one_scale(), each.with_scale_by_thickness()))]


def _describe_calibration(result: CleavageResult, keys: CalibrationKeys) -> None:
    """What moves m, how far its interval moves the toughness, and the effect of thickness."""
    bodies, calibration = result.bodies, result.calibration
    assert calibration
    if calibration.forms:
        vary_calibration(bodies, keys, calibration)
    for m in calibration.interval or ():
        with collect_warnings([]), attempted("A bound"):
            result.interval_predictions.append(predict(bodies, keys, m))
    for prediction in result.predictions:
        result.series[prediction.m] = thickness_series(prediction)
        _warn_of_distorted_tests(bodies, prediction.m)
        if prediction.crack:
            checked_layer(bodies, bodies.crack(bodies.plan.models[prediction.reference].material), prediction.m)
    for first in result.predictions[:1]:
        for series in result.series[first.m]:
            warn_of_thin_specimens(first, series)
            if series.plane and len(series.models) > 1:
                warn(
                    f"The models of '{series.label}' are plane, so their thickness changes only the volume. They show "
                    'no loss of constraint and no least thickness; those need dimension = "3d".'
                )
        result.standard_thickness = standard_thickness(first.with_one_scale(), result.curve)
        if short := [name for name in first.thicknesses if np.isnan(first.j(name))]:
            warn(f"A failure probability of {100 * keys.probability:g} % is not reached in {', '.join(short)}.")
        if keys.m is not None and 0 < first.cleaved < ENOUGH_TESTS:
            warn(f"σu rests on too few tests: {first.cleaved} cleaved, where about {ENOUGH_TESTS} are advised.")
        _warn_of_omissions(first)
        _warn_of_early_cleavage(first)
        _warn_of_k_min(first)
        _warn_of_given_scale(first)


def _by_thickness_warning(result: CleavageResult) -> str:
    text = (
        'sigma_u = "by-thickness" cancels the size effect, so its toughness is unsafe for a part thicker than the '
        "tests. Design with the value for one σu that stands beside it"
    )
    if not result.predictions or not (sizes := result.predictions[0].thicknesses):
        return f"{text}."
    first, thickest = result.predictions[0], max(sizes, key=sizes.__getitem__)
    single, own = first.with_one_scale().k(thickest), first.k(thickest)
    if np.isnan(single + own):
        return f"{text}."
    return f"{text}: {single:.0f} in place of {own:.0f} MPa√m for {thickest}."


def _warn_of_omissions(prediction: Prediction) -> None:
    """Censored tests that a fixed m's σu leaves out, and models that get no toughness."""
    bodies, keys, plan = prediction.bodies, prediction.keys, prediction.bodies.plan
    tests = [test for name in scale_models(keys, list(plan.models)) for test in plan.tests_of(name)]
    if keys.m is not None and not keys.with_censored and (count := sum(not test.cleaved for test in tests)):
        warn(
            f"σu leaves out {count} censored test{'s' * (count > 1)}, so it and the toughness are too low. "
            'Set censored = "include".'
        )
    names = bodies.specimens(plan.models[prediction.reference].material)
    if unknown := [name for name in names if name not in prediction.thicknesses]:
        warn(f"No toughness is given for {', '.join(unknown)}: {UNKNOWN_THICKNESS}.")


def _warn_of_k_min(prediction: Prediction) -> None:
    """Eq. 12 keeps m and σu and adds a least σw, which raises the toughness at every probability below 63.2 %."""
    keys = prediction.keys
    if not (keys.k_min[0] and prediction.crack and prediction.thicknesses):
        return
    name, probability = (
        max(prediction.thicknesses, key=prediction.thicknesses.__getitem__),
        min(prediction.probabilities),
    )
    single = prediction.with_one_scale()
    plain = replace(single, keys=keys.model_copy(update={"k_min": [0.0]}))
    raised, lower = single.k(name, probability), plain.k(name, probability)
    example = f": {raised:.0f} MPa√m at {100 * probability:g} % in {name}, where k_min = 0 gives {lower:.0f}"
    warn(
        f"k_min = {keys.k_min[0]:g} MPa√m raises the toughness at low probabilities above the law that m and σu belong "
        f"to{'' if np.isnan(raised + lower) else example}. For a safe lower bound, leave k_min out."
    )


def _warn_of_given_scale(prediction: Prediction) -> None:
    """Tests beside a given σu are only compared with it, so say where they contradict it."""
    bodies, keys = prediction.bodies, prediction.keys
    if keys.scale is None or not bodies.plan.tests:
        return
    try:
        with collect_warnings([]):
            own = keys.model_copy(update={"scale": None, "censored": "include", "k_min": [0.0]})
            fitted = predict(bodies, own, prediction.m)
    except InputError as error:
        warn(f"The given scale is used, and could not be held against the tests: {error}")
        return
    low, high = (each.single_scale for each in fitted.bounds())
    if not low <= keys.scale <= high:
        warn(
            f"The given scale of {keys.scale:.0f} MPa is used, but the tests give σu = {fitted.single_scale:.0f} MPa "
            f"({low:.0f} to {high:.0f}), so the toughness is too {'high' if keys.scale > high else 'low'} for them. "
            "Remove 'scale' to fit it to the tests."
        )


def _warn_of_early_cleavage(prediction: Prediction) -> None:
    """More tests cleaved below the 5 % toughness than chance would give once in a hundred times."""
    from scipy.special import bdtrc

    plan, early, count = prediction.bodies.plan, 0, 0
    for name in filter(plan.tests_of, prediction.thicknesses):
        tests, bound = plan.tests_of(name), prediction.j(name, 0.05)
        early += sum(bool(test.cleaved and test.j < bound) for test in tests)
        count += len(tests)
    if early and bdtrc(early - 1, count, 0.05) < 0.01:
        hint = " Kmin narrows the scatter that m and σu stand for; try k_min = 0." * bool(prediction.keys.k_min[0])
        warn(
            f"{early} of {count} tests cleaved below the toughness predicted for 5 % at m = {prediction.m:.3g}, so "
            f"that toughness is not a safe lower bound.{hint}"
        )


def _warn_of_distorted_tests(bodies: Bodies, m: float) -> None:
    for name in filter(bodies.solved, dict.fromkeys(test.model for test in bodies.plan.tests)):
        history = bodies.history(name)
        spoilt = history.j[np.isnan(history.weibull_stress(m))]
        if spoilt.size and spoilt[0] <= max(test.j for test in bodies.plan.tests if test.model == name):
            warn(
                f"In model '{name}' at m = {m:.3g}, {DISTORTED}, from J = {spoilt[0]:.4g} kJ/m² on. It has tests "
                "beyond that, so the calibration may be wrong. Try a larger notch_radius, or another mesh."
            )


def _warn_of_shallow_notches(bodies: Bodies) -> None:
    errors = {
        name: np.median(result.history["j_esis_kJ_m2"] / result.history["j_kJ_m2"]) - 1
        for name, result in bodies.results.items()
        if "j_esis_kJ_m2" in result.history
    }
    if listed := ", ".join(f"{name} ({100 * error:+.0f} %)" for name, error in errors.items() if abs(error) > 0.15):
        warn(
            f"J_ESIS, which takes η = 2, is far from the domain J in {listed}. Unless the tests' J was found with "
            'η = 2 too, set j = "domain" under [weibull].'
        )
