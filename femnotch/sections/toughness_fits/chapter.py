"""The chapter of a toughness fit."""

import numpy as np

from femnotch.assessment import ConstraintFit
from femnotch.report.blocks import Chapter
from femnotch.report.chart import BLACK, Series, chart
from femnotch.sections.toughness_fits.run import ToughnessOutcome


def chapter(name: str, outcome: ToughnessOutcome) -> Chapter:
    fit, (tested, measured) = outcome.fit, outcome.points
    if isinstance(fit, ConstraintFit):
        x_label, y_label = "T-stress (MPa)", "Toughness (MPa√m)"
        text = f"K = a·T + K0 with a = {fit.slope:.4g} √m and K0 = {fit.reference_toughness:.4g} MPa√m "
        text += "(Pluvinage, eq. 10)."
    else:
        root, unit, number = ("√", "MPa√m", 8) if fit.quantity == "k" else ("", "kJ/m²", 9)
        x_label, y_label = "Notch radius (mm)", f"Toughness ({unit})"
        rise = f"({root}ρ − {root}ρc)" if fit.continuous else f"{root}ρ"
        text = (
            f"toughness is {fit.crack_toughness:.4g} {unit} up to a critical radius ρc = {fit.critical_radius:.3g} mm, "
            f"between the tested {fit.radius_range[0]:g} and {fit.radius_range[1]:g} mm. From there on, add "
            f"{fit.sensitivity:.4g}·{rise}, with ρ in mm (Pluvinage, eq. {number})."
        )
    x = np.linspace(tested.min(), tested.max(), 400)
    series = [Series("tests", tested, measured, "rings", BLACK), Series("fit", x, fit.toughness(x))]
    figure = chart("Tests and fit.", x_label, y_label, series)
    return Chapter(f"Toughness fit: {name}", [f"Fit: {text}", figure], [f"{name}: {text}"])
