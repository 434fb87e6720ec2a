"""Failure probability: predicted against observed, and each model's toughness."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from femnotch.cleavage.probability import median_ranks
from femnotch.errors import InputError
from femnotch.report import style
from femnotch.report.blocks import Block, Chapter, Picture, Table, literal, new_axes, picture
from femnotch.sections.calibration.prediction import Prediction, scale_models
from femnotch.sections.calibration.thickness import specimen_families
from femnotch.sections.section import Rank
from femnotch.sections.weibull import labels
from femnotch.sections.weibull.distortion import DISTORTED
from femnotch.sections.weibull.models import proportional_limit

if TYPE_CHECKING:
    from femnotch.sections.calibration.run import CalibrationResult

MOST_ANSWERS = 8


def probability_chapter(result: CalibrationResult) -> Chapter | None:
    if not result.predictions or not (first := result.predictions[0]).thicknesses:
        return None
    k_min = first.keys.k_min[0] if first.crack else 0
    blocks: list[Block] = [
        "P = 1 − exp[−((σw − σw,min)/(σu − σw,min))^m], where σw,min is the Weibull stress of a crack of the same "
        f"thickness at Kmin. Toughness is for Kmin = {k_min:g} MPa√m; at P = 63.2 % it does not depend on Kmin. "
        f"A model's history ends at its last increment, or where {DISTORTED}. What lies outside it is marked as not "
        "reached."
    ]
    if k_min:
        law = first.law(size := max(first.thicknesses.values()))
        plain = float(first.law(size, 0).probability(law.stress(0.05)))
        blocks.append(
            "m and σu belong to the law with no σw,min, and Kmin narrows its scatter at both ends. At the toughness "
            f"given for 5 % and B = {size:g} mm, that law has P = {style.percent(plain)}. For it, set k_min = 0."
        )
    tested = {name: size for name, size in first.thicknesses.items() if result.plan.tests_of(name)}
    for size in sorted(set(tested.values())):
        blocks.append(_ranks_figure(result, first, size, [name for name in tested if tested[name] == size]))
    if tested:
        blocks.append(_observed_table(result, list(tested)))
    families = list(specimen_families(first).values())
    if not families or any(len(names) == 1 for names in families):
        families = [list(first.thicknesses)]
    blocks += [_curves_figure(result, first, names) for names in families]
    for each in result.predictions:
        blocks.append(_toughness_table(result, each))
        if each.by_thickness:
            blocks.append(_toughness_table(result, each.with_one_scale()))
    return Chapter("Failure probability", blocks, _answers(result, first), rank=Rank.CALIBRATION)


def _answers(result: CalibrationResult, prediction: Prediction) -> list[str]:
    """Specimens of several thicknesses have their answer in the next chapter."""
    in_series = {name for series in result.series[prediction.m] for name in series.models if len(series.models) > 1}
    names = [name for name in prediction.thicknesses if name not in in_series]
    single, share = prediction.with_one_scale(), style.percent(prediction.keys.probability)
    answers = []
    for name in names[:MOST_ANSWERS]:
        text = f"{name}: toughness at m = {prediction.m:.3g} is {style.toughness(single.k(name))} at P = {share}"
        if prediction.keys.probability != 0.05:
            text += f" and {style.toughness(single.k(name, 0.05))} at 5 %"
        if prediction.by_thickness:
            text += f". Design with that. With σu by thickness it is {style.toughness(prediction.k(name))} at {share}"
        answers.append(f"{text}.")
    if len(names) > MOST_ANSWERS:
        answers.append(f"cleavage/toughness.csv has the toughness of {len(names) - MOST_ANSWERS} more models.")
    return answers


def _is_calibrated_on(result: CalibrationResult, prediction: Prediction, name: str) -> bool:
    return name in scale_models(prediction.keys, list(result.bodies.models))


def _ranks_figure(result: CalibrationResult, prediction: Prediction, thickness: float, names: list[str]) -> Picture:
    axes = new_axes("σw / σ0", "probability of cleavage")
    limit = proportional_limit(result.plan.reference.material)
    probability = np.linspace(0.001, 0.999, 300)
    for index, k_min in enumerate(prediction.keys.k_min if prediction.crack else [0]):
        try:
            stress = prediction.law(thickness, k_min).stress(probability)
        except InputError:
            axes.plot([], [], " ", label=f"Kmin = {k_min:g} MPa√m is above σu")
        else:
            line = ("-", "--", ":", "-.")[index % 4]
            axes.plot(stress / limit, probability, line, color="0.2", label=f"Kmin = {k_min:g} MPa√m")
    for name in names:
        tests = result.plan.tests_of(name)
        j, cleaved = np.array([test.j for test in tests]), np.array([test.cleaved for test in tests])
        shade, used = labels.model_style(result.bodies, name)["color"], _is_calibrated_on(result, prediction, name)
        stress = result.bodies.history(name).stress_at(j, prediction.m)
        label = f"{literal(name)}, {'calibrated on' if used else 'predicted'}"
        axes.plot(stress / limit, median_ranks(j, cleaved), "o", c=shade, mfc=shade if used else "white", label=label)
    axes.set(ylim=(0, 1))
    style.legend(axes, "upper left")
    return picture(
        axes,
        f"Predicted against observed cleavage at B = {thickness:g} mm and "
        f"{labels.modulus(result.bodies, prediction.m)}. Tests "
        f"stand at their median ranks, which allow for censored ones. {labels.like('figure 10')}",
    )


def _observed_table(result: CalibrationResult, names: list[str]) -> Table:
    cells = []
    for each in result.predictions:
        for name in names:
            tests, history = result.plan.tests_of(name), result.bodies.history(name)
            j, cleaved = np.array([test.j for test in tests]), np.array([test.cleaved for test in tests])
            order = np.argsort(j[cleaved])
            ranks, k = median_ranks(j, cleaved)[cleaved][order], result.bodies.k_of(j[cleaved][order], name)
            observed = np.interp(0.5, ranks, k, left=np.nan, right=np.nan) if k.size else np.nan
            chances = each.law(history.thickness).probability(history.stress_at(j[cleaved], each.m))
            cells.append(
                (
                    f"{each.m:.3g}",
                    name,
                    "calibrated on" if _is_calibrated_on(result, each, name) else "predicted",
                    f"{cleaved.sum()} of {len(tests)}",
                    None if np.isnan(observed) else float(observed),
                    style.reached(each.k(name, 0.5)),
                    style.spread(list(np.round(chances, 2))),
                )
            )
    header = "m", "model", "role", "cleaved", "observed median K", "predicted median K", "predicted P at the cleavages"
    return Table("Predicted against observed, K in MPa√m. A good prediction spreads P over 0 to 1.", header, cells)


def _curves_figure(result: CalibrationResult, prediction: Prediction, names: list[str]) -> Picture:
    axes = new_axes(style.J_LABEL, "probability of cleavage")
    for name in names:
        history = result.bodies.history(name)
        if (yielded := history.curve(prediction.m)[0]).size:
            j = np.geomspace(yielded[0], yielded[-1], 200)
            probability = prediction.law(history.thickness).probability(history.stress_at(j, prediction.m))
            axes.plot(j, probability, label=literal(name), **labels.model_style(result.bodies, name))
    axes.axhline(prediction.keys.probability, color="0.3", linestyle=":", linewidth=0.9)
    axes.set(xlim=0, ylim=(0, 1))
    style.legend(axes, "lower right")
    return picture(
        axes,
        f"Toughness scaling at {labels.modulus(result.bodies, prediction.m)}: a level line gives "
        "the J of equal probability in "
        f"each model. Each curve ends where its history does. {labels.like('figure 12(a)')}",
    )


def _toughness_table(result: CalibrationResult, prediction: Prediction) -> Table:
    keys, chosen = prediction.keys, style.percent(prediction.keys.probability)
    ends = result.interval_predictions if result.fit.m == prediction.m else []
    ends = [replace(each, by_thickness=prediction.by_thickness) for each in ends]
    form = "σu by thickness, which is unsafe for a thicker part" if prediction.by_thickness else "one σu"
    header = ["model", f"J at {chosen} (kJ/m²)", *(f"K at {style.percent(p)}" for p in prediction.probabilities)]
    header.append(f"K at {chosen} over σu's interval")
    if ends:
        header.append(f"K at {chosen} over m's interval")
    bounds, cells = prediction.bounds(), []
    for name in prediction.thicknesses:
        row = [name, style.reached(prediction.j(name))]
        row += [style.reached(prediction.k(name, probability)) for probability in prediction.probabilities]
        row.append(style.spread([each.k(name) for each in bounds]))
        if ends:
            row.append(style.spread([each.k(name) for each in (prediction, *ends)]))
        cells.append(row)
    caption = (
        f"Predicted toughness at {labels.modulus(result.bodies, prediction.m)} with {form}, K in "
        "MPa√m. The ranges show "
        f"how far the {style.percent(keys.confidence)} intervals move it, one at a time."
    )
    return Table(caption, header, cells)
