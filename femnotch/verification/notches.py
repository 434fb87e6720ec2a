"""The T-stress against a known one, published values and another solver, and the tube against the handbooks."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from femnotch.specimens import Tube
from femnotch.specimens.tube_factors import ZAHOOR, ZANG
from femnotch.verification.bench import ELASTIC, YIELD_STRESS, Bench, Check

# T·√(πa)/K at these a/W, from `python benchmarks/biaxiality.py`.
A_OVER_W = (0.3, 0.5, 0.7)
BIAXIALITY = {"senb": (-0.1237, 0.1270, 0.4468), "ct": (0.3241, 0.5526, 0.6030), "sent": (-0.3679, -0.1495, 0.2141)}
# The SENT's, by a/W: table 2 of Sohn, Lim, Cho, Kim and Im (2011), doi:10.1016/j.jcp.2011.05.016.
PUBLISHED = {0.2: -0.423, 0.3: -0.361, 0.4: -0.266, 0.5: -0.142, 0.6: 0.014, 0.7: 0.215}
YANG = "Yang and Ravi-Chandar (1999), as given in Sohn and others (2011)"
AL3: dict[str, Any] = {"outer_diameter": 260, "thickness": 5, "notch_length": 45.3, "lever_arm": 1452}


def t_stresses(bench: Bench) -> Iterator[Check]:
    for applied in (-150, 100):
        layer = bench.model(ELASTIC, geometry="boundary-layer", t_stress=applied, kinematics="small", until={"k": 100})
        name = f"T, boundary layer, K = 100, T = {applied}"
        yield Check(name, layer.constraint["t_stress_MPa"][-1], applied, "the applied T", 0.01)
    plate: dict[str, Any] = {"width": 50, "thickness": 1, "dimension": "plane-strain", "kinematics": "small"}

    @cache
    def biaxiality(geometry: str, a_over_w: float) -> float:
        found = bench.model(ELASTIC, geometry=geometry, notch_depth=50 * a_over_w, **plate).biaxiality
        return np.nan if found is None else found

    for geometry, references in BIAXIALITY.items():
        for a_over_w, reference in zip(A_OVER_W, references, strict=True):
            name, source = f"biaxiality, {geometry.upper()}, a/W = {a_over_w}", "WARP3D 18.4.2, on the fine mesh"
            yield Check(name, biaxiality(geometry, a_over_w), reference, source, 0.03, absolute=True)
    for a_over_w, reference in PUBLISHED.items():
        name = f"biaxiality, SENT, a/W = {a_over_w}, published"
        yield Check(name, biaxiality("sent", a_over_w), reference, YANG, 0.03, absolute=True)


def tube(bench: Bench) -> Iterator[Check]:
    """Tube AL3 with a crack far from the clamp. K is √(E·J), with J the mean through the wall."""
    material = f"youngs_modulus = 70750\npoisson_ratio = 0.33\nflow_curve = [[0, {YIELD_STRESS}]]\n"
    model = bench.model(material, geometry="tube", kinematics="small", mesh="draft", until={"load": 1000}, **AL3)
    k = model.history["k_MPa_sqrt_m"][-1]
    for name, words, source in (("zang_mid_wall", "Zang at mid-wall", ZANG), ("zahoor", "Zahoor", ZAHOOR)):
        yield Check(f"K, tube AL3, against {words}", k, k * model.handbook_ratios[name][0], source, 0.03)
    limit = float(Tube(**AL3).limit_load(YIELD_STRESS, "net-section"))
    source = "4σy·rm²·B·(cos θ/2 − ½·sin θ)/lever_arm; a lower bound, with axial stress alone"
    yield Check("limit load, tube AL3", model.limit_load or np.nan, limit, source, 0.05)
