"""Failure assessment lines: Kr = f(Lr), with Lr the reference stress over the yield stress."""

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values
from femnotch.errors import InputError
from femnotch.materials import Material
from femnotch.specimens.working import note

CICERO = "Cicero and others"
PLATEAU = "BS 7910, as given in the program critflaw"


def lr_max(material: Material) -> Values:
    """The cut-off (σy + σu)/(2σy) of a `material`. BS 7910, as given in Cicero and others, eq. 11.

    >>> float(lr_max(Material(210000, 0.3, yield_stress=400, tensile_strength=600)))
    1.25
    """
    return material.strength("flow") / material.strength("yield")


@checked
def option_1(lr: Values, material: Material, discontinuous: bool | None = None) -> Values:
    """Kr on BS 7910's Option 1 line, from the tensile properties alone; zero past `lr_max`.

    Continuous: (1 + Lr²/2)^−½·(0.3 + 0.7·exp(−μ·Lr⁶)), μ = min(0.001·E/σy, 0.6) (Cicero and others, eq. 6 to 11).
    Discontinuous: (1 + Lr²/2)^−½ below Lr = 1, where it drops to (λ + 1/2λ)^−½ with λ = 1 + E·Δε/σy and
    Δε = 0.0375·(1 − σy/1000), for σy < 946 MPa (as given in the program critflaw).
    Past Lr = 1 both are f(1)·Lr^((N − 1)/2N), with N = 0.3·(1 − σy/σu).

    Args:
        lr: the reference stress over the yield stress.
        material: with a yield stress and a tensile strength.
        discontinuous: whether it has a yield plateau; by default `material.yield_plateau`.

    >>> round(float(option_1(1.0, Material(70750, 0.33, yield_stress=215, tensile_strength=264))), 6)
    0.656231
    """
    modulus, yield_stress = material.youngs_modulus, material.strength("yield")
    below = np.minimum(lr, 1.0)
    line = 1 / np.sqrt(1 + below**2 / 2)
    if discontinuous is None:
        discontinuous = material.yield_plateau
    if discontinuous:
        if np.any(yield_stress >= 946):
            raise InputError(
                f"yield_stress is {np.max(yield_stress):g} MPa, but Option 1 estimates a yield plateau only below "
                "946 MPa. Use Option 2 with the flow curve, or remove yield_plateau."
            )
        stretch = 1 + modulus * 0.0375 * (1 - yield_stress / 1000) / yield_stress
        note("Plateau factor λp", stretch, "", "1 + E·0.0375(1 − σy/1000)/σy", PLATEAU)
        line = np.where(below < 1, line, 1 / np.sqrt(stretch + 0.5 / stretch))
    else:
        square, mu = below * below, np.minimum(0.001 * modulus / yield_stress, 0.6)
        note("Line factor μ", mu, "", "min(0.001·E/σy, 0.6)", f"{CICERO}, eq. 9")
        line = line * (0.3 + 0.7 * np.exp(-mu * square * square * square))
    hardening = np.maximum(0.3 * (1 - yield_stress / material.strength("ultimate")), 1e-12)
    note("Hardening N", hardening, "", "0.3(1 − σy/σu)", f"{CICERO}, eq. 10")
    return _zero_past_cut_off(lr, line * np.maximum(lr, 1.0) ** (0.5 - 0.5 / hardening), material)


@checked
def option_2(lr: Values, material: Material) -> Values:
    """Kr on the Option 2 line: (E·ε/σ + Lr²·σ/(2E·ε))^−½ (Cicero and others, eq. 12).

    ε is the true strain at σ = Lr·σy; on a level yield plateau, that of its far end. Kr is zero past `lr_max`, and
    past the flow curve's highest stress.

    Args:
        lr: the reference stress over the yield stress.
        material: with a flow curve or a Ramberg-Osgood law.
    """
    stress = np.asarray(lr) * material.strength("yield")
    plastic = note("Plastic strain εp at σref", material.plastic_strain(stress), "", "from the flow curve")
    stretch = 1 + material.youngs_modulus * plastic / np.maximum(stress, 1e-300)
    note("Strain ratio e", stretch, "", "1 + E·εp/σref", f"{CICERO}, eq. 12")
    return _zero_past_cut_off(lr, 1 / np.sqrt(stretch + np.square(lr) / (2 * stretch)), material)


@checked
def option_3(elastic_j: Values, j: Values) -> Values:
    """Kr on the Option 3 line: √(Je/J), which is 1 for an unloaded body (Cicero and others, eq. 5).

    Args:
        elastic_j: Je, in kJ/m².
        j: the elastic-plastic J at the same load, in kJ/m².

    >>> float(option_3(elastic_j=25, j=100))
    0.5
    """
    unloaded = np.equal(j, 0) & np.equal(elastic_j, 0)
    return np.sqrt(np.where(unloaded, 1.0, elastic_j) / np.where(unloaded, 1.0, j))[()]


@checked
def strip_yield(sr: Values) -> Values:
    """Kr on the strip-yield line: Sr·(8/π²·ln sec(π·Sr/2))^−½; zero from Sr = 1.

    It is √(Je/J) for Dugdale's strip of yielded material, where J = 8σc²·a/(πE)·ln sec(π·Sr/2) (as given in FFSeval
    1.4.1 from Zahoor, EPRI NP-6301-D) and Je = π·a·σ²/E.

    Args:
        sr: the load over the collapse load.

    >>> round(float(strip_yield(0.5)), 3)
    0.943
    """
    angle = np.pi / 2 * np.clip(sr, 1e-8, 1.0)
    # ln sec x = ½·ln(1 + tan² x) keeps its precision near zero.
    return np.where(np.less(sr, 1), angle / np.sqrt(np.log1p(np.tan(angle) ** 2)), 0.0)[()]


def _zero_past_cut_off(lr: Values, line: Values, material: Material) -> Values:
    return np.where(np.less_equal(lr, lr_max(material)), line, 0.0)[()]
