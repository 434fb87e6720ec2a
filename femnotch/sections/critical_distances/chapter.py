"""The chapter of the point and line methods on the stresses of models."""

from collections.abc import Iterator

import numpy as np

from femnotch.assessment import apparent_toughness
from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import BLACK, Series, chart
from femnotch.sections.critical_distances.run import Crossing, DistanceOutcome


def chapter(name: str, outcome: DistanceOutcome) -> Chapter:
    blocks: list[Block] = []
    answers = []
    if any(notch.predictions for notch in outcome.notches):
        blocks, answer = _closed_forms_against_models(outcome)
        answers.append(f"{name}: {answer}")
    for crossing in outcome.crossings:
        blocks += _crossing_blocks(crossing)
        if crossing.found:
            answers.append(f"{name}: {_crossing_answer(crossing)}")
    return Chapter(f"Critical distances: {name}", blocks, answers)


def _closed_forms_against_models(outcome: DistanceOutcome) -> tuple[list[Block], str]:
    rows, series, phrases = list[list[object]](), list[Series](), list[str]()
    for colour, (method, (toughness, length)) in enumerate(outcome.constants.items()):
        if not (notches := [notch for notch in outcome.notches if method in notch.predictions]):
            continue
        words, radii = method.replace("-", " "), [notch.radius for notch in notches]
        computed = [notch.predictions[method].finite_elements for notch in notches]
        excesses = []
        for notch in notches:
            closed_form, own = notch.predictions[method].closed_form, notch.predictions[method].finite_elements
            excesses.append(closed_form / own - 1)
            rows.append([notch.plan.name, words, length, closed_form, own, _percent(excesses[-1]), notch.tested])
        line = np.linspace(0, radii[-1], 200)
        series += [
            Series(f"{words}, closed form", line, apparent_toughness(toughness, line, length, method), "line", colour),
            Series(f"{words}, finite elements", radii, computed, "dots", colour),
        ]
        least, most = _percent(min(excesses)), _percent(max(excesses))
        phrases.append(f"{least} for the {words}" if least == most else f"{least} to {most} for the {words}")
    if tests := getattr(outcome.plans[0].material, "notch_tests", None):
        series.append(Series("tests", tests.notch_radius, tests.toughness, "crosses", BLACK))
    header = ["model", "method", "L (mm)", "closed form", "finite elements", "difference", "tests' mean"]
    blocks: list[Block] = [
        "The closed forms apply each method to Creager and Paris's stress. Here it is also applied to the model's "
        "own linear elastic stress on the mid-plane, with the same L and inherent strength.",
        chart("Apparent toughness against notch radius.", "Notch radius (mm)", "Apparent toughness (MPa√m)", series),
        Table("Apparent toughness in MPa√m.", header, rows),
    ]
    answer = (
        f"for radii up to {radii[-1]:g} mm, the closed-form apparent toughness differs from that on finite-element "
        f"stresses by {', and by '.join(phrases)}. So use an L only with the kind of stress that it was fitted with."
    )
    return blocks, answer


def _crossing_answer(crossing: Crossing) -> str:
    sharper, blunter = crossing.radii
    lengths = [f"{length:.3g} mm by the {method.replace('-', ' ')}" for method, (length, _) in crossing.found.items()]
    return (
        f"the stress curves of radii {sharper:g} and {blunter:g} mm, at the failure {crossing.basis}, give "
        f"L = {' and '.join(lengths)}."
    )


def _crossing_blocks(crossing: Crossing) -> Iterator[Block]:
    point = crossing.found.get("point-method")
    far = max(2 * crossing.radii[1] if point is None else 2 * point[0], crossing.radii[0] / 2)
    series = []
    for colour, (radius, (distance, stress)) in enumerate(zip(crossing.radii, crossing.curves, strict=True)):
        near = slice(int(np.searchsorted(distance, far)) + 1)
        series.append(Series(f"radius {radius:g} mm", distance[near], stress[near], "line", colour))
    if point:
        series.append(Series("L/2", point[0] / 2, point[1], "dots", BLACK))
    caption = f"Elastic opening stress at the mean failure {crossing.basis} of each radius."
    yield chart(caption, "Distance from the root (mm)", "Opening stress (MPa)", series)
    if crossing.found:
        rows = [[method.replace("-", " "), *values] for method, values in crossing.found.items()]
        caption = "The curves cross at L/2, and their running means at 2L."
        yield Table(caption, ["method", "L (mm)", "inherent strength (MPa)"], rows)


def _percent(share: float) -> str:
    return f"{100 * share:+.1f} %".replace("-", "−")
