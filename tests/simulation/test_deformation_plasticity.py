from dataclasses import replace

import numpy as np
import pytest

import femnotch as fn
from femnotch.assessment import epri_h1
from femnotch.errors import RangeWarning
from femnotch.problem import Constraint
from femnotch.solver import solve
from tests.simulation.test_export import calculix, needs_calculix, stated_factor
from tests.solver.blocks import block, problem, symmetry

LAW = """[materials.steel]
youngs_modulus = 200000
poisson_ratio = 0.3
yield_stress = 400
ramberg_osgood = { alpha = 1, n = 5 }
plasticity = "%s"
"""
CRACK = {"notch_radius": 0, "kinematics": "small", "limit_load": False, "supports": "pinned"}
PLANE = {"dimension": "plane-strain", "mesh": "draft"} | {key: CRACK[key] for key in CRACK if key != "notch_radius"}
STEEL = fn.Material(200e3, 0.3, 400, ramberg_osgood=fn.RambergOsgood(1, 5), plasticity="deformation")


def test_a_study_and_a_script_agree_and_the_theories_nearly_do(project):
    keys, loads = CRACK | {"until": {"j": 100}}, {}
    for theory in ("incremental", "deformation"):
        assert not project.run(LAW % theory, project.bar(**keys))["models"]["bar"]["cached"]
        loads[theory] = project.table()["load_N"][-1]
        model = fn.simulate(fn.Senb(18, 15, 9), replace(STEEL, plasticity=theory), j=100, **PLANE)
        assert model.history["load_N"][-1] == pytest.approx(loads[theory], rel=1e-5)
    assert 1e-5 < abs(loads["incremental"] / loads["deformation"] - 1) < 0.01


@pytest.mark.parametrize(
    ("material", "message"),
    [
        (LAW % "deformation" + "flow_curve = [[0, 400]]\n", "not a flow curve"),
        ((LAW % "deformation").replace("ramberg_osgood", "#"), "needs ramberg_osgood"),
        (LAW % "total", "deformation"),
    ],
)
def test_a_material_that_cannot_follow_it_is_refused(project, material, message):
    assert project.command("run", project.write(material, project.bar())) == 2
    assert message in project.output


def test_an_export_reads_back(project):
    project.run(LAW % "deformation", project.bar(**CRACK, until={"displacement": 0.3}))
    load, deck = project.table()["load_N"][-1], fn.export("study.toml", ".")[0]
    assert "at finite strain" in deck.read_text()
    project.run(project.model("deck", geometry="deck", file=deck, copies=2, reaction_set="SUPPORT", limit_load=False))
    assert project.table("deck")["load_N"][-1] == pytest.approx(load, rel=1e-3)


def test_a_root_that_localises_at_finite_strain_is_warned_of(project):
    model = project.bar(notch_radius=0.1, supports="pinned", limit_load=False, until={"j": 60})
    warnings = project.run((LAW % "deformation").replace("n = 5", "n = 10"), model)["warnings"]
    assert any("gathers it in the root's elements" in text for text in warnings)


def test_unloading_is_warned_of():
    mesh = block("brick-8", (1, 1, 1))
    with pytest.warns(RangeWarning, match="goes back along its curve"):
        *_, state = solve(problem("brick-8", mesh, [*symmetry(mesh), Constraint("X1", 0, 1)], STEEL), [0.05, 0])
    assert np.abs(state.stress).max() < 1


@pytest.mark.parametrize("dimension", ["plane-strain", "plane-stress"])
def test_j_is_the_same_on_every_contour_and_is_epris(dimension):
    """Far past yield J = α·σ0·ε0·b·h1·(P/P0)^(n+1), with P0 = (1.455 or 1.072)·B·b²·σ0/S (EPRI NP-1931)."""
    specimen, is_plane_strain = fn.Senb(18, 15, 9), dimension == "plane-strain"
    history = fn.simulate(specimen, STEEL, displacement=17, **PLANE | {"dimension": dimension}).history
    modulus = 200e3 / (1 - 0.3**2 if is_plane_strain else 1)
    load = history["load_N"]
    plastic_j = history["j_kJ_m2"] - 1e3 * specimen.stress_intensity(load) ** 2 / modulus
    assert history["j_spread"][-1] < 0.005
    is_far = history["displacement_mm"] > 8
    assert np.polyfit(np.log(load[is_far]), np.log(plastic_j[is_far]), 1)[0] == pytest.approx(6, rel=0.01)
    # The table is from coarse meshes of 1981, and good to a few per cent in the load at a given J.
    limit = (1.455 if is_plane_strain else 1.072) * 15 * 9**2 * 400 / 72
    epri_load = limit * (plastic_j[-1] / (400 * 0.002 * 9 * epri_h1(specimen, 5, is_plane_strain))) ** (1 / 6)
    assert load[-1] == pytest.approx(epri_load, rel=0.03)


@needs_calculix
@pytest.mark.slow
def test_calculix_carries_the_same_load(project):
    keys = {"until": {"displacement": 0.3}, "limit_load": False, "supports": "pinned"}
    project.run(LAW % "deformation", project.bar(**keys))
    fn.export("study.toml", ".")
    assert stated_factor("bar") * calculix("bar") == pytest.approx(project.table()["load_N"][-1], rel=0.005)
