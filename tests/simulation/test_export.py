"""An exported deck is the same model, in CalculiX and read back, and so is CalculiX's .dat of it."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import femnotch
from femnotch.files.decks import read_deck, write_deck
from femnotch.study.schema import read_study
from tests.conftest import ROOT
from tests.mirrors import mirrored
from tests.simulation.test_symmetry import THICKNESS, WEIBULL, WIDTH, part

PLANE_STRESS = (ROOT / "tests" / "cases" / "verdicts" / "plane_stress_export.toml").read_text()
needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")


def calculix(name, driven_set=None):
    """Runs a deck, and returns the size of the last total reaction."""
    path = Path(f"{name}.inp")
    if driven_set:
        requests = f"*NODE PRINT, NSET={driven_set}, TIME POINTS=FRAMES\nU\n"
        requests += "*EL PRINT, ELSET=EALL, TIME POINTS=FRAMES\nS, PEEQ, EVOL\n"
        path.write_text(path.read_text().replace("*END STEP", f"{requests}*END STEP"))
    subprocess.run(["ccx", name], check=True, capture_output=True)
    last = re.findall(r"total force.*\s+(.*)", Path(f"{name}.dat").read_text())[-1]
    return np.abs(np.array(last.split(), float)).max()


def stated_factor(name):
    return float(re.search(r"load is (\S+) times the reactions", Path(f"{name}.inp").read_text())[1])


def results(project, name, **keys):
    """The .dat of a deck as a model, with a made-up J."""
    Path("j.csv").write_text("frame,j_kJ_m2\n0.5,1\n1,2\n")
    keys = {"reaction_set": "END", "driven_set": "END"} | keys
    return project.model("dat", geometry="results", file=f"{name}.dat", history="j.csv", **keys)


def dat_warnings(project, *sections):
    """But for that of the pressure's swing, which the coarse crack tip of these decks gives."""
    warnings = project.run(project.steel, *sections)["warnings"]
    return [text for text in warnings if text.startswith("Model dat") and "pressure oscillates" not in text]


def test_a_plane_stress_export_reads_back_as_the_same_body(project):
    project.run(PLANE_STRESS + "limit_load = false\n", WEIBULL)
    femnotch.export("study.toml", ".")
    assert stated_factor("thick") == 2000
    summary = project.run(project.model("back", geometry="deck", file="thick.inp", copies=2, limit_load=False), WEIBULL)
    assert project.table("back")["load_N"][-1] == pytest.approx(9451, rel=1e-3)
    for column in ("j_kJ_m2", "j_esis_kJ_m2", "weibull_m10_MPa"):
        assert project.table("back")[column][-1] == pytest.approx(project.table("thick")[column][-1], rel=0.01)
    assert "copies" not in str(summary["warnings"])


def test_forces_are_thinned_with_the_section_and_an_edited_section_stands(project):
    plate = replace(part("pulled", by_force=True), plane_stress=True)
    write_deck("plate.inp", plate, 1.0)
    again = read_deck("plate.inp").problem
    assert (again.thickness, again.prescribed()[3].sum()) == pytest.approx((THICKNESS, 90 * WIDTH * THICKNESS))
    Path("edited.inp").write_text(Path("plate.inp").read_text().replace("\n0.006\n", "\n1.\n"))
    edited = read_deck("edited.inp").problem
    assert (edited.thickness, edited.prescribed()[3].sum()) == pytest.approx((1, 90 * WIDTH * 0.006))


@needs_calculix
@pytest.mark.slow
def test_the_plane_stress_bar_carries_the_same_load_in_calculix(project):
    femnotch.export(project.write(PLANE_STRESS), ".")
    assert stated_factor("thick") * calculix("thick") == pytest.approx(9451, rel=0.005)


@needs_calculix
@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"geometry": "ct", "dimension": "plane-stress"},
        {"geometry": "sent", "ends": "clamped"},
        {"supports": "rollers"},
        {"geometry": "sent", "dimension": "3d", "mesh": 0.4, "kinematics": "small", "until": {"displacement": 0.01}},
    ],
    ids=str,
)
def test_the_stated_factor_gives_the_whole_load(project, keys):
    project.run(project.steel, project.bar(**{"until": {"displacement": 0.3}, "limit_load": False} | keys))
    femnotch.export("study.toml", ".")
    assert stated_factor("bar") * calculix("bar") == pytest.approx(project.table()["load_N"][-1], rel=0.005)


@needs_calculix
@pytest.mark.parametrize("plane_stress", [False, True])
def test_the_dat_of_a_pulled_half_gives_the_whole_body(project, plane_stress):
    write_deck("job.inp", replace(part("pulled"), plane_stress=plane_stress), 1.0, [0.5], reaction_set="END")
    solved = project.model("bar", geometry="deck", file="job.inp", copies=2, limit_load=False)
    calculix("job", "END")
    assert not dat_warnings(project, solved, results(project, "job", copies=2), WEIBULL)
    for column in ("load_N", "displacement_mm", "weibull_m10_MPa"):
        assert project.table("dat")[column][-1] == pytest.approx(project.table()[column][-1], rel=0.01)
    assert "`copies` is 1" in dat_warnings(project, results(project, "job"))[0]


@needs_calculix
def test_a_dat_that_does_not_show_its_symmetry_asks_for_it(project):
    write_deck("job.inp", mirrored(part("pulled"), "LIGAMENT", 1), 1.0, [0.5], reaction_set="END_OWN")
    load = calculix("job", "END_OWN")
    sets = {"reaction_set": "END_OWN", "driven_set": "END_OWN"}
    assert "load_copies = 1, or 2" in dat_warnings(project, results(project, "job", copies=2, **sets))[0]
    assert not dat_warnings(project, results(project, "job", copies=2, load_copies=2, **sets))
    assert project.table("dat")["load_N"][-1] == pytest.approx(2 * load)
    assert "are not scaled" in dat_warnings(project, results(project, "job", thickness=25, **sets))[0]
    idle = results(project, "job", ligament_area=30, reaction_set=None, driven_set=None)
    assert "nothing uses ligament_area" in dat_warnings(project, idle)[0]


@needs_calculix
def test_a_dat_of_thick_plane_stress_elements_gets_a_warning(project):
    write_deck("job.inp", part("pulled"), 1.0, [0.5], reaction_set="END")
    Path("job.inp").write_text(Path("job.inp").read_text().replace("CPE8R", "CPS8R"))
    calculix("job", "END")
    (warning,) = dat_warnings(project, results(project, "job", copies=2))
    assert "is not in plane stress" in warning


@needs_calculix
def test_the_dat_of_a_plane_model_is_held_against_its_thickness(project):
    write_deck("job.inp", part("pulled", thickness=0.5), 1.0, [0.5], reaction_set="END")
    calculix("job", "END")
    Path("job.inp").write_text(Path("job.inp").read_text().replace("\n0.5\n*", "\n.5D0\n*"))
    assert not dat_warnings(project, results(project, "job", copies=2, thickness=0.5))
    assert not dat_warnings(project, results(project, "job", copies=100, thickness=25))
    # The two copies are the two sides of the ligament, so they cannot make up the thickness too.
    for thickness in (0.25, 1):
        assert "are not scaled" in dat_warnings(project, results(project, "job", copies=2, thickness=thickness))[0]
    plan = read_study(Path(project.write(project.steel, results(project, "job", copies=2)))).models["dat"]
    assert (plan.meshed_thickness, plan.dimension) == (0.5, "plane-strain")
    Path("job.inp").unlink()
    assert "put the job's job.inp" in dat_warnings(project, results(project, "job", copies=2, thickness=25))[0]


@needs_calculix
def test_k_of_a_plane_stress_dat_is_the_root_of_e_times_j(project):
    write_deck("job.inp", replace(part("pulled"), plane_stress=True), 1.0, [0.5], reaction_set="END")
    calculix("job", "END")
    plan = read_study(Path(project.write(project.steel, results(project, "job", copies=2)))).models["dat"]
    assert plan.j_constants == (215400, 0)
