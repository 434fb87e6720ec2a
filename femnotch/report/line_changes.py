"""The page's chapter on how far the Option 3 line moves between models that differ in one thing alone."""

from typing import Any

from femnotch.assessment.line_gaps import Curve, load_gap
from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import Series, chart
from femnotch.simulation.plan import ModelPlan

Lines = dict[ModelPlan, Curve]
METHOD = (
    "Two lines are compared along rays from the origin, each with its own K and limit load, up to the cut-off. The "
    "figure given is the largest change in failure load that comes of using one model's line for the other."
)


def line_changes(lines: Lines) -> list[Chapter]:
    plans = [plan for plan in lines if plan.notch_radius is not None]
    rows, largest = [], dict[str, float]()
    for key in dict.fromkeys(key for plan in plans for key in _settings(plan)):
        by_geometry: dict[str, list[tuple[float, str, str]]] = {}
        for family in _families(plans, key):
            pairs = [(one, other) for one in family for other in family if one is not other]
            gaps = [(load_gap(lines[one], lines[other]), one.name, other.name) for one, other in pairs]
            by_geometry.setdefault(family[0].kind.name, []).extend(gaps)
        for geometry, gaps in by_geometry.items():
            gap, one, other = max(gaps)
            rows.append((_words(key), geometry, f"{100 * gap:.1f} %", one, other))
            largest[key] = max(largest.get(key, 0), gap)
    if not rows:
        return []
    header = ("What differs", "Geometry", "Change", "The higher line", "The lower line")
    blocks: list[Block] = [METHOD, Table("The largest change for each thing that varies.", header, rows)]
    parts = [f"{100 * gap:.1f} % for another {_words(key)}" for key, gap in sorted(largest.items(), key=lambda x: x[1])]
    answer = f"An Option 3 line misjudges the failure load by up to {', '.join(parts)}."
    if families := _families(plans, "notch_radius"):
        figure, sentence = _by_radius(families, lines)
        blocks, answer = [*blocks, figure], f"{sentence} {answer}"
    return [Chapter("How far the Option 3 line moves", blocks, [answer])]


def _settings(plan: ModelPlan) -> dict[str, Any]:
    others = ("material", "dimension", "kinematics", "supports", "mesh")
    return vars(plan.specimen) | {key: getattr(plan, key) for key in others}


def _words(key: str) -> str:
    return {"ends": "kind of ends", "supports": "kind of supports"}.get(key, key.replace("_", " "))


def _families(plans: list[ModelPlan], key: str) -> list[list[ModelPlan]]:
    """The sets of models of one geometry that differ in this key alone."""
    families: dict[tuple[Any, ...], dict[Any, ModelPlan]] = {}
    for plan in plans:
        if key in (settings := _settings(plan)):
            value = settings.pop(key)
            families.setdefault((type(plan.specimen), *settings.values()), {})[value] = plan
    return [list(family.values()) for family in families.values() if len(family) > 1]


def _by_radius(families: list[list[ModelPlan]], lines: Lines) -> tuple[Block, str]:
    """Each notch beside the sharpest of its family."""
    points: dict[str, list[tuple[float, float]]] = {}
    for family in families:
        sharpest, *others = sorted(family, key=lambda plan: _settings(plan)["notch_radius"])
        for plan in others:
            body: Any = plan.specimen
            share = body.notch_radius / body.ligament
            points.setdefault(plan.kind.name, []).append((share, 100 * load_gap(lines[sharpest], lines[plan])))
    series = [
        Series(geometry, [x for x, _ in found], [y for _, y in found], "rings", colour)
        for colour, (geometry, found) in enumerate(points.items())
    ]
    shares, gaps = zip(*(point for found in points.values() for point in found), strict=True)
    caption = (
        "The error in failure load when the sharpest notch's line is used for a blunter one. Above zero is unsafe."
    )
    labels = "notch radius over ligament", "error in failure load (%)"
    errors = " to ".join(dict.fromkeys(f"{gap:+.1f}" for gap in (min(gaps), max(gaps))))
    sentence = (
        f"For a notch radius of up to {max(shares):.2g} of the ligament, the sharpest notch's "
        f"Option 3 line gives the failure load with an error of {errors} %."
    )
    return chart(caption, *labels, series), sentence
