"""The biaxiality T·√(πa)/K of cracked plates, by femnotch and by WARP3D's own interaction integrals.

    python benchmarks/biaxiality.py /path/to/warp3d

WARP3D gets the fine plane mesh as one layer of bricks that cannot stretch along the front. The references of
`femnotch verify t-stress` are its column.
"""

import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from side_by_side.process import measure
from side_by_side.runs import BendDeck
from side_by_side.warp3d_input import Settings, warp3d_input

from femnotch.execution.jobs import solve_model
from femnotch.files.decks import write_deck
from femnotch.materials import Material
from femnotch.meshing import build_fixture, build_mesh
from femnotch.meshing.extrusion import extrude
from femnotch.problem import Constraint, Problem
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import Ct, Senb, Sent

STEEL, WIDTH = Material(200e3, 0.3), 50
DOMAIN = """domain tip
 normal plane nx 0.0 ny 1.0 nz 0.0
 symmetric
 front nodes {} q3disop
 q-values automatic rings 1-12
 function type d
compute domain interaction integrals
stop
"""


def by_warp3d(executable, plate, folder):
    mesh = extrude(build_mesh(plate, "fine", "plane-strain", "pinned"), np.array([0.0, 1.0]))
    mesh.node_sets["BODY"] = np.arange(len(mesh.points))
    fixture = build_fixture(plate, mesh, STEEL, "pinned")
    problem = Problem(
        mesh, replace(fixture, constraints=(*fixture.constraints, Constraint("BODY", 2))), (STEEL,), False
    )
    write_deck(folder / "tip.inp", problem, 1.0)
    text = warp3d_input(BendDeck(folder / "tip.inp", 1), Settings())
    front = " ".join(str(node + 1) for node in mesh.nodes("ROOT"))
    (folder / "tip.wrp").write_text(text.removesuffix("stop\n") + DOMAIN.format(front))
    measure([executable], folder, 1, "tip.log", stdin="tip.wrp")
    log = (folder / "tip.log").read_text(errors="replace")
    k, t = (
        float(re.search(rf"{name} \(pstrn\).*?^ +12 ([^\n]*)", log, re.S | re.M)[1].split()[9])
        for name in ("KI", "T11")
    )
    return t * np.sqrt(np.pi * plate.notch_depth) / k


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("specimen  a/W  femnotch  WARP3D")
    for kind in (Senb, Ct, Sent):
        for share in (0.3, 0.5, 0.7):
            plate = kind(WIDTH, 1, share * WIDTH)
            plan = ModelPlan("m", "m", plate, STEEL, None, "plane-strain", "small", "pinned")
            with tempfile.TemporaryDirectory() as folder:
                ours, theirs = solve_model(plan, Path(folder)).biaxiality, by_warp3d(sys.argv[1], plate, Path(folder))
            print(f"{kind.__name__:8}  {share}  {ours:8.4f}  {theirs:6.4f}")
