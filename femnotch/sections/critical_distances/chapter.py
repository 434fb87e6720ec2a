"""The chapter of the point and line methods on the stresses of models."""

from collections.abc import Iterator

import numpy as np

from femnotch.assessment import apparent_toughness
from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import BLACK, Series, chart
from femnotch.sections.critical_distances.run import Crossing, DistanceOutcome

FORMULA, COMPUTED = "closed_form_MPa_sqrt_m", "finite_elements_MPa_sqrt_m"


def critical_distances(name: str, outcome: DistanceOutcome) -> Chapter:
    blocks: list[Block] = []
    rows, series, phrases = list[list[object]](), list[Series](), list[str]()
    for colour, (method, (toughness, length)) in enumerate(outcome.constants.items()):
        key, words = method.replace("-", "_"), method.replace("-", " ")
        if not (notches := {model: row for model, row in outcome.notches.items() if key in row}):
            continue
        radii = np.array([row["notch_radius_mm"] for row in notches.values()])
        formula, computed = (np.array([row[key][each] for row in notches.values()]) for each in (FORMULA, COMPUTED))
        excess = 100 * (formula / computed - 1)
        rows += [
            [model, words, length, *values, _percent(share), row["tested_MPa_sqrt_m"]]
            for (model, row), *values, share in zip(notches.items(), formula, computed, excess, strict=True)
        ]
        line = np.linspace(0, radii[-1], 200)
        series += [
            Series(f"{words}, closed form", line, apparent_toughness(toughness, line, length, method), "line", colour),
            Series(f"{words}, finite elements", radii, computed, "dots", colour),
        ]
        phrases.append(f"{' to '.join(dict.fromkeys(map(_percent, (excess.min(), excess.max()))))} for the {words}")
    answers = []
    if rows:
        if tests := getattr(outcome.plans[0].material, "notch_tests", None):
            series.append(Series("tests", tests.notch_radius, tests.toughness, "crosses", BLACK))
        header = ["model", "method", "L (mm)", "closed form", "finite elements", "difference", "tests' mean"]
        blocks += [
            "The closed forms apply each method to Creager and Paris's stress. Here it is also applied to the model's "
            "own linear elastic stress on the mid-plane, with the same L and inherent strength.",
            chart(
                "Apparent toughness against notch radius.", "Notch radius (mm)", "Apparent toughness (MPa√m)", series
            ),
            Table("Apparent toughness in MPa√m.", header, rows),
        ]
        answers.append(
            f"{name}: for radii up to {radii[-1]:g} mm, the closed-form apparent toughness differs from that on "
            f"finite-element stresses by {', and by '.join(phrases)}. So use an L only with the kind of stress that "
            "it was fitted with."
        )
    for crossing in outcome.crossings:
        blocks += _crossing(crossing)
        if found := " and ".join(
            f"{length:.3g} mm by the {method.replace('-', ' ')}" for method, (length, _) in crossing.found.items()
        ):
            radii_text = "{:g} and {:g} mm".format(*crossing.radii)
            answers.append(
                f"{name}: the stress curves of radii {radii_text}, at the failure {crossing.basis}, give L = {found}."
            )
    return Chapter(f"Critical distances: {name}", blocks, answers)


def _crossing(crossing: Crossing) -> Iterator[Block]:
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


def _percent(value: float) -> str:
    return f"{value:+.1f} %".replace("-", "−")
