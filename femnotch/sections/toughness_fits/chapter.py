"""The chapter of a toughness fit."""

import numpy as np

from femnotch.assessment import ConstraintFit
from femnotch.report.blocks import Chapter
from femnotch.report.chart import BLACK, Series, chart
from femnotch.sections.toughness_fits.run import ToughnessOutcome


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
