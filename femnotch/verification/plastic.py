"""Elastic-plastic models against other solvers and against the estimates of J."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from femnotch.assessment import epri_h1
from femnotch.specimens import Sent
from femnotch.units import j_from_k
from femnotch.verification.bench import ELASTIC, INDEPENDENT, MODULUS, POISSON_RATIO, S460M, Bench, Check
from femnotch.verification.notches import AL3

WEIBULL = "[weibull]\nm = [9.1, 20]\n"
_SENB = {"geometry": "senb", "width": 18, "notch_depth": 9, "mesh": "draft"}
_PLATE = {"width": 40, "thickness": 20, "notch_depth": 20, "notch_radius": 0.5, "mesh": "draft", "limit_load": False}
_PLANE = _PLATE | {"dimension": "plane-strain"}
_PIPE = {"geometry": "pipe", "outer_diameter": 219, "thickness": 6.1, "notch_depth": 3.05, "notch_radius": 0.25}
_TUBE = AL3 | {"geometry": "tube", "notch_radius": 0.8, "notch_to_clamp": 21.4}
# Models of S460M, and what CalculiX 2.20 gives at the end of each one's exported deck: the load in N, or for the pipe
# the CMOD in mm. A slow test runs it again.
EXPORTED: dict[str, tuple[dict[str, Any], float]] = {
    "CT in 3D": (_PLATE | {"geometry": "ct", "until": {"displacement": 1}}, 55942.8),
    "pinned SENT": (_PLANE | {"geometry": "sent", "until": {"displacement": 1.5}}, 281948),
    "pinned SENB": (_PLANE | {"geometry": "senb", "supports": "pinned", "until": {"displacement": 3}}, 53603),
    "pipe": (_PIPE | {"mesh": "draft", "until": {"pressure": 22}}, 0.282184),
    "tube AL3": (_TUBE | {"mesh": 0.4, "limit_load": False, "until": {"displacement": 28}}, 129539.5),
}


def j_estimates(bench: Bench) -> Iterator[Check]:
    """η of the CT; and, since J = K²/E′ for n = 1, the limit load that EPRI's table of h1 was made with."""
    for dimension in ("plane-strain", "plane-stress"):
        sizes = {"width": 50, "thickness": 25, "notch_depth": 27.5, "dimension": dimension, "kinematics": "small"}
        history = bench.model(S460M, geometry="ct", until={"j": 400}, limit_load=False, **sizes).history
        name = f"domain J, CT, a/W = 0.55, {dimension.replace('-', ' ')}"
        yield Check(name, history["j_kJ_m2"][-1], history["j_esis_kJ_m2"][-1], "(2 + 0.522·b/W)·U/(B·b)", 0.05)
    specimen = Sent(50, 1, 25)
    sizes = {"width": 50, "thickness": 1, "notch_depth": 25, "dimension": "plane-stress", "kinematics": "small"}
    j = bench.model(ELASTIC, geometry="sent", until={"load": 1}, **sizes).history["j_kJ_m2"][-1]
    for plane_strain, state in ((True, "plane strain"), (False, "plane stress")):
        # The power law is incompressible, so in plane strain 1 − ν² is 0.75.
        h1 = j * (0.75 if plane_strain else 1) * MODULUS * specimen.limit_load(1.0, plane_strain) ** 2 / (25 * 0.5)
        source = "EPRI NP-1931, as given in FFSeval 1.4.1"
        yield Check(f"h1, SENT, a/W = 0.5, n = 1, {state}", h1, float(epri_h1(specimen, 1, plane_strain)), source, 0.01)


def boundary_layer(bench: Bench) -> Iterator[Check]:
    history = bench.model(S460M, WEIBULL, geometry="boundary-layer", until={"k": 100}).history
    k = history["k_MPa_sqrt_m"]
    elastic_j = float(j_from_k(k[-1], MODULUS, POISSON_RATIO))
    yield Check("domain J, boundary layer, K = 100", history["j_kJ_m2"][-1], elastic_j, "K²·(1 − ν²)/E", 0.015)
    for m, at, stress in ((9.1, 50.06, 1220), (9.1, 97.24, 1635), (20, 50.06, 1402), (20, 97.24, 1609)):
        found = float(np.exp(np.interp(np.log(at), np.log(k), np.log(history[f"weibull_m{m}_MPa"]))))
        yield Check(f"Weibull stress, boundary layer, m = {m}, K = {at}", found, stress, INDEPENDENT, 0.02)


def rollers(bench: Bench) -> Iterator[Check]:
    """SE(B) specimens in 3D, at finite strain."""
    for thickness, radius, j, stress in ((15, 0.15, 385, 2400), (9, 1.2, 2056, 2078)):
        keys = {"thickness": thickness, "notch_radius": radius, "until": {"j": j}, "limit_load": False}
        history, name = bench.model(S460M, WEIBULL, **_SENB, **keys).history, f"B = {thickness}, ρ = {radius}, J = {j}"
        yield Check(f"Weibull stress, SENB, {name}", history["weibull_m9.1_MPa"][-1], stress, INDEPENDENT, 0.03)
        yield Check(f"domain J, SENB, {name}", history["j_kJ_m2"][-1], history["j_esis_kJ_m2"][-1], "2·U/(B·b)", 0.06)


def calculix(bench: Bench) -> Iterator[Check]:
    """Loads at the same opening, since past general yield a small error in load is a large one in opening."""
    source = "CalculiX 2.20, on the exported deck"
    for name, (keys, reference) in EXPORTED.items():
        if pressure := keys["until"].get("pressure"):
            history = bench.model(S460M, **keys | {"until": {"pressure": 1.01 * pressure}}).history
            found = float(np.interp(reference, history["cmod_mm"], history["pressure_MPa"]))
            yield Check(f"pressure, {name}, finite strain", found, pressure, source, 0.01)
        else:
            yield Check(
                f"load, {name}, finite strain",
                bench.model(S460M, **keys).history["load_N"][-1],
                reference,
                source,
                0.01,
            )
