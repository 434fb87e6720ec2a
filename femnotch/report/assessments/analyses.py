"""The chapters of the volumetric method, of toughness fits and of the multi-specimen J."""

from collections.abc import Iterator

import numpy as np

from femnotch.assessment import ConstraintFit
from femnotch.report.blocks import Block, Chapter, Table
from femnotch.report.chart import BLACK, GREY, Series, chart
from femnotch.sections.assessments.analyses import MultiSpecimenOutcome, ToughnessOutcome, VolumetricOutcome

DISTANCE = "Distance from the root (mm)"
WEIGHTS = {"gradient": "(1/X)·∫σ(1 − rχ) dr", "unit": "(1/X)·∫σ dr", "point": "σ(X)"}


def volumetric(name: str, outcome: VolumetricOutcome) -> Chapter:
    keys, values = outcome.keys, outcome.values
    if not values:
        return Chapter(f"Volumetric method: {name}", [])
    exponent = values.get("exponent", 0.5)
    unit = "MPa√m" if exponent == 0.5 else f"MPa·m^{exponent:.4g}"
    definition = "σeff·(2πX)^α, eq. 20" if keys.definition == "2pi" else "σeff·(πX)^α, eq. 4"
    found_by = "stated" if keys.effective_distance else f"minimum of χ = (1/σ)·dσ/dr, with smoothing {keys.smoothing:g}"
    between = "{:.3g} to {:.3g} mm".format(*values.get("t_stress_range_mm", (0, 0)))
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
    blocks = [Table(caption, ["quantity", "value", "unit", "how"], rows), *_curves(outcome)]
    if outcome.directions:
        series = [Series("", *outcome.directions)]
        blocks.append(chart("Mean hoop stress by direction.", "Angle from the ligament (°)", "Mean σθθ (MPa)", series))
    text = f"{name}: the effective distance is {values['effective_distance_mm']:.4g} mm"
    if result := outcome.result:
        text += f", the effective stress {result.effective_stress:.4g} MPa and the notch stress intensity factor "
        text += f"{result.stress_intensity:.4g} {unit}, as {definition.split(',')[0]}"
        if (k := values.get("k_MPa_sqrt_m")) and exponent == 0.5:
            verdict = "below" if result.stress_intensity < k else "no lower than"
            text += f". That is {verdict} the applied K, {k:.4g} {unit}, and the effective T is "
            text += f"{values['t_stress_MPa']:.0f} MPa".replace("-", "−")
    else:
        text += "".join(f"; {label.lower()} {value:.4g} {each}" for label, value, each, _ in rows[1:])
    return Chapter(f"Volumetric method: {name}", blocks, [text + "."])


def _curves(outcome: VolumetricOutcome) -> Iterator[Block]:
    if not (outcome.result and outcome.points):
        return
    curve, reach, (distance, stress) = outcome.result.curve, outcome.result.effective_distance, outcome.points
    far = max(5 * reach, outcome.values.get("t_stress_range_mm", (0, 0))[1])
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
    if outcome.difference is not None and outcome.t_line:
        ends = np.array([0, outcome.values["t_stress_range_mm"][1]])
        series = [
            Series("given", distance[given], outcome.difference[given], "rings", BLACK),
            Series("extrapolation", ends, outcome.t_line[0] + outcome.t_line[1] * ends, "dashed"),
            Series("at the effective distance", reach, outcome.values["t_stress_MPa"], "dots", 1),
        ]
        yield chart("T-stress by the stress difference.", DISTANCE, "σxx − σyy (MPa)", series)


def toughness_fit(name: str, outcome: ToughnessOutcome) -> Chapter:
    fit, x = outcome.fit, np.linspace(outcome.points[0].min(), outcome.points[0].max(), 400)
    if isinstance(fit, ConstraintFit):
        labels = "T-stress (MPa)", "Toughness (MPa√m)"
        text = f"K = a·T + K0 with a = {fit.slope:.4g} √m and K0 = {fit.reference_toughness:.4g} MPa√m "
        text += "(Pluvinage, eq. 10)."
    else:
        root, unit, number = ("√", "MPa√m", 8) if fit.quantity == "k" else ("", "kJ/m²", 9)
        labels = "Notch radius (mm)", f"Toughness ({unit})"
        rise = f"({root}ρ − {root}ρc)" if fit.continuous else f"{root}ρ"
        text = (
            f"toughness is {fit.crack_toughness:.4g} {unit} up to a critical radius ρc = {fit.critical_radius:.3g} mm, "
            f"between the tested {fit.radius_range[0]:g} and {fit.radius_range[1]:g} mm. From there on, add "
            f"{fit.sensitivity:.4g}·{rise}, with ρ in mm (Pluvinage, eq. {number})."
        )
    series = [Series("tests", *outcome.points, "rings", BLACK), Series("fit", x, fit.toughness(x))]
    return Chapter(
        f"Toughness fit: {name}", [f"Fit: {text}", chart("Tests and fit.", *labels, series)], [f"{name}: {text}"]
    )


def multi_specimen(name: str, outcome: MultiSpecimenOutcome) -> Chapter:
    found, epri = outcome.result, outcome.epri
    count = len(found.displacement)
    energies = [
        Series(f"at {found.displacement[at]:.3g} mm", found.notch_depth, found.energy[:, at], "line", colour)
        for colour, at in enumerate(sorted({count * part // 4 - 1 for part in (1, 2, 3, 4)} - {-1}))
    ]
    curves = [
        Series(f"a = {depth:g} mm", found.load[row] / 1000, found.j[row], "line", row)
        for row, depth in enumerate(found.notch_depth)
    ]
    if epri is not None:
        shown = np.where(epri < 2 * found.j.max(), epri, np.nan)
        curves += [
            Series("", load / 1000, j, "dashed", row)
            for row, (load, j) in enumerate(zip(found.load, shown, strict=True))
        ]
        curves.append(Series("EPRI", np.nan, np.nan, "dashed", GREY))
    last = [
        found.notch_depth,
        found.load[:, -1],
        found.energy[:, -1],
        found.j[:, -1],
        *([] if epri is None else [epri[:, -1]]),
    ]
    header = ["notch depth (mm)", "load (N)", "U (N·mm)", "J (kJ/m²)", "EPRI's J (kJ/m²)"][: len(last)]
    end = f"a displacement of {found.displacement[-1]:.4g} mm"
    blocks: list[Block] = [
        "J = −(1/B)·∂U/∂a at a fixed displacement, with U the area under the record (Begley and Landes). It is least "
        "sure at the shallowest and the deepest notch, where the slope has tests on one side only.",
        Table(f"At {end}", header, np.transpose(last).tolist()),
        chart("Energy against notch depth, at fixed displacements.", "Notch depth (mm)", "U (N·mm)", energies),
        chart("J against load.", "Load (kN)", "J (kJ/m²)", curves),
    ]
    least, most = found.j[:, -1].min(), found.j[:, -1].max()
    text = f"{name}: at {end}, the multi-specimen J runs from {least:.4g} to {most:.4g} kJ/m²."
    return Chapter(f"Multi-specimen J: {name}", blocks, [text])
