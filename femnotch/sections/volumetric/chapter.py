"""The chapter of the volumetric method."""

from collections.abc import Iterator

import numpy as np

from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import BLACK, Series, chart
from femnotch.sections.volumetric.run import VolumetricOutcome

DISTANCE = "Distance from the root (mm)"
WEIGHTS = {"gradient": "(1/X)·∫σ(1 − rχ) dr", "unit": "(1/X)·∫σ dr", "point": "σ(X)"}


def chapter(name: str, outcome: VolumetricOutcome) -> Chapter:
    keys, values = outcome.keys, outcome.values
    if not values:
        return Chapter(f"Volumetric method: {name}", [])
    exponent = values.get("exponent", 0.5)
    unit = "MPa√m" if exponent == 0.5 else f"MPa·m^{exponent:.4g}"
    definition = "σeff·(2πX)^α, eq. 20" if keys.definition == "2pi" else "σeff·(πX)^α, eq. 4"
    found_by = "stated" if keys.effective_distance else f"minimum of χ = (1/σ)·dσ/dr, with smoothing {keys.smoothing:g}"
    between = "{:.3g} to {:.3g} mm".format(*outcome.t_stress.between) if outcome.t_stress else ""
    meanings = {
        "effective_distance_mm": ("Effective distance X", "mm", found_by),
        "effective_stress_MPa": ("Effective stress σeff", "MPa", WEIGHTS[keys.weight]),
        "exponent": ("Exponent α", "", f"eq. 6, at {keys.notch_angle:g}°"),
        "notch_stress_intensity": ("Notch stress intensity factor", unit, definition),
        "t_stress_MPa": ("Effective T-stress", "MPa", "σxx − σyy at X"),
        "t_stress_extrapolated_MPa": (
            "T-stress by extrapolation",
            "MPa",
            f"line through σxx − σyy from {between}, at r = 0",
        ),
        "process_volume_stress_MPa": (
            "Mean stress in the process volume",
            "MPa",
            "(1/V)·∫σyy dV within X of the root, eq. 2",
        ),
        "worst_direction_degrees": ("Worst direction", "°", "the angle from the ligament with the highest mean σθθ"),
        "worst_direction_stress_MPa": ("Mean stress along it", "MPa", "(1/X)·∫σθθ dr, eq. 1"),
    }
    rows = [[label, values[key], each, how] for key, (label, each, how) in meanings.items() if key in values]
    caption = "Equation numbers are those of Pluvinage, “On analysis of failure emanating from a notch”."
    blocks = [Table(caption, ["quantity", "value", "unit", "how"], rows), *_curve_charts(outcome)]
    if outcome.directions:
        angles, means = outcome.directions
        series = [Series("", angles, means)]
        blocks.append(chart("Mean hoop stress by direction.", "Angle from the ligament (°)", "Mean σθθ (MPa)", series))
    text = f"{name}: the effective distance is {values['effective_distance_mm']:.4g} mm"
    if result := outcome.result:
        text += f", the effective stress {result.effective_stress:.4g} MPa and the notch stress intensity factor "
        text += f"{result.stress_intensity:.4g} {unit}, as {definition.split(',')[0]}"
        if (k := values.get("k_MPa_sqrt_m")) and exponent == 0.5:
            relation = "below" if result.stress_intensity < k else "no lower than"
            text += f". That is {relation} the applied K, {k:.4g} {unit}, and the effective T is "
            text += f"{values['t_stress_MPa']:.0f} MPa".replace("-", "−")
    else:
        text += "".join(f"; {label.lower()} {value:.4g} {each}" for label, value, each, _ in rows[1:])
    return Chapter(f"Volumetric method: {name}", blocks, [text + "."])


def _curve_charts(outcome: VolumetricOutcome) -> Iterator[Block]:
    if not (outcome.result and outcome.points):
        return
    curve, reach, (distance, stress) = outcome.result.curve, outcome.result.effective_distance, outcome.points
    t_stress = outcome.t_stress
    far = max(5 * reach, t_stress.between[1] if t_stress else 0)
    near, given = curve.distance <= far, np.flatnonzero(distance <= far)
    given = given[:: len(given) // 300 + 1]
    series = [
        Series("given", distance[given], stress[given], "rings", BLACK),
        Series("smoothed", curve.distance[near], curve.stress[near]),
        Series("σeff over X", [0, reach, reach], np.array([1, 1, 0]) * outcome.result.effective_stress, "dashed", 1),
    ]
    yield chart("Opening stress on the ligament.", DISTANCE, "Opening stress (MPa)", series)
    lowest = np.interp(reach, curve.distance, curve.gradient)
    gradient = np.where(np.abs(curve.gradient) < 3 * abs(lowest), curve.gradient, np.nan)
    series = [Series("χ", curve.distance[near], gradient[near]), Series("effective distance", reach, lowest, "dots", 1)]
    yield chart("Relative stress gradient.", DISTANCE, "χ (1/mm)", series)
    if t_stress:
        ends = np.array([0, t_stress.between[1]])
        series = [
            Series("given", distance[given], t_stress.difference[given], "rings", BLACK),
            Series("extrapolation", ends, t_stress.extrapolated + t_stress.slope * ends, "dashed"),
            Series("at the effective distance", reach, t_stress.effective, "dots", 1),
        ]
        yield chart("T-stress by the stress difference.", DISTANCE, "σxx − σyy (MPa)", series)
