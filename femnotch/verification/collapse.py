"""Limit loads against closed forms."""

import math
from collections.abc import Iterator

import numpy as np

from femnotch.specimens import Ct, Senb
from femnotch.verification.bench import S460M, YIELD_STRESS, Bench, Check

EPRI, HINGE = "EPRI NP-1931, as given in FFSeval 1.4.1", "EPRI's hinge under tension and bending"
WIDTH, THICKNESS = 50, 25
MISES = 2 / math.sqrt(3)


def hinge_load(ligament: float, arm: float, plane_strain: bool) -> float:
    """The limit load over σy·B, in mm, of a deep notch that is pulled `arm` mm from the middle of its ligament.

    In pure bending the moment is m·s·b²/4, where s is σy, or 2σy/√3 in plane strain, and m·s/σy is EPRI's 1.072 or
    1.455. The back of the ligament is in uniform compression s. Taking a strip n·b off that zone leaves a tension
    n·s·b and a moment [m·(1 + n)² − 2n·(1 + n)]·s·b²/4. It holds while some of the zone is left.
    """
    strength = MISES if plane_strain else 1.0
    m = (1.455 if plane_strain else 1.072) / strength
    return strength * ligament * float(np.roots([m - 2, 2 * m - 2 - 4 * arm / ligament, m]).max())


def limit_loads(bench: Bench) -> Iterator[Check]:
    """In N. EPRI's own forms for the CT and the pinned SENT are lower bounds, so the hinge stands in for them."""
    section = YIELD_STRESS * THICKNESS
    for dimension in ("plane-strain", "plane-stress"):
        plane_strain = dimension == "plane-strain"
        for a_over_w in (0.5, 0.7):
            depth, ligament = a_over_w * WIDTH, (1 - a_over_w) * WIDTH
            sizes = {"width": WIDTH, "thickness": THICKNESS, "notch_depth": depth, "dimension": dimension}
            net = section * ligament * (MISES if plane_strain else 1)
            references = [
                (
                    "SENB",
                    {"geometry": "senb"},
                    Senb(WIDTH, THICKNESS, depth).limit_load(YIELD_STRESS, plane_strain),
                    EPRI,
                ),
                ("CT", {"geometry": "ct"}, section * hinge_load(ligament, depth + ligament / 2, plane_strain), HINGE),
                ("pinned SENT", {"geometry": "sent"}, section * hinge_load(ligament, depth / 2, plane_strain), HINGE),
                ("clamped SENT", {"geometry": "sent", "ends": "clamped"}, net, "yield of the net section"),
            ]
            for name, keys, reference, source in references:
                found = bench.model(S460M, until={"lr": 0.1}, **sizes, **keys).limit_load or math.nan
                title = f"limit load, {name}, a/W = {a_over_w}, {dimension.replace('-', ' ')}"
                yield Check(title, found, float(reference), source, 0.03)
                if name == "CT" and not plane_strain:
                    lower = float(Ct(WIDTH, THICKNESS, depth).limit_load(YIELD_STRESS))
                    yield Check(f"{title}, by EPRI", found, lower, "EPRI NP-1931, 1.072·η·σy·B·b", 0.03)
    for depth, name, tolerance in ((0, "plain pipe", 0.01), (5, "pipe, a/B = 0.5", 0.03)):
        pipe = {"geometry": "pipe", "outer_diameter": 100, "thickness": 10, "notch_depth": depth}
        found = bench.model(S460M, until={"lr": 0.1}, **pipe).limit_load or math.nan
        reference = MISES * YIELD_STRESS * math.log((50 - depth) / 40)
        yield Check(f"limit pressure, {name}, ri/B = 4", found, reference, "(2/√3)·σy·ln((ro − a)/ri)", tolerance)
