"""A geometry from outside the package: the two files of centre_cracked/, and one line in the registry."""

import math
import runpy

import pytest

from femnotch.specimens import kinds
from femnotch.specimens.kinds import GeometryKind
from tests.conftest import ROOT
from tests.specimens.centre_cracked.specimen import CentreCracked

PANEL = {"geometry": "centre-cracked", "half_width": 25.4, "thickness": 10, "half_crack": "0.5 in"}
MODEL = PANEL | {"dimension": "plane-strain", "mesh": "draft", "kinematics": "small"}
LOAD, YIELD_STRESS = 100_000, 615.7
# At a/W = 0.5, K = 1.1867·σ·√(πa) (Isida), and in plane strain the net section yields at 2/√3 of σy.
K = 1.1867 * LOAD / (50.8 * 10) * math.sqrt(math.pi * 0.0127)
LIMIT_LOAD = 2 / math.sqrt(3) * YIELD_STRESS * 25.4 * 10


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    line = GeometryKind("centre-cracked", CentreCracked, "tests.specimens.centre_cracked.mesher")
    monkeypatch.setattr(kinds, "GEOMETRIES", (*kinds.GEOMETRIES, line))


def assessment(project, name, **keys):
    return project.model(name, **keys).replace("[models.", "[assessments.")


def test_its_model_and_its_assessments_run_from_a_study_file(project):
    summary = project.run(
        project.steel + "toughness = 60\n",
        project.model("panel", **MODEL, until={"lr": 0.8}),
        assessment(project, "handbook", **PANEL, load=LOAD, dimension="plane-strain"),
        assessment(project, "modelled", model="panel", load=LOAD),
        report=True,
    )
    model, handbook, modelled = summary["models"]["panel"], *summary["assessments"].values()
    assert model["k_per_load"] * LOAD == pytest.approx(K, rel=0.01)
    assert project.table("panel")["load_N"][-1] == pytest.approx(0.8 * LIMIT_LOAD, rel=0.03)
    assert (handbook["kr"], handbook["lr"]) == pytest.approx((K / 60, LOAD / LIMIT_LOAD), rel=0.003)
    assert modelled["safety_factor"] == pytest.approx(handbook["safety_factor"], rel=0.02)
    assert "12.7 mm" in (project.results / "report.html").read_text(encoding="utf-8")


def test_its_keys_sweep_and_scatter(project):
    scattered = {"distribution": "normal", "mean": "0.5 in", "sd": 1}
    summary = project.run(
        project.steel + "toughness = 60\n",
        assessment(project, "swept", **PANEL | {"half_crack": [5, "1 cm"]}, load=LOAD),
        assessment(project, "scattered", **PANEL | {"half_crack": scattered}, load=1.1 * LOAD, samples=1000),
    )
    found = summary["assessments"]
    assert found["swept-half_crack-5"]["safety_factor"] > found["swept-half_crack-10"]["safety_factor"]
    assert 0.01 < found["scattered"]["scatter"]["failure_probability"] < 0.99


@pytest.mark.parametrize("section", ["models", "assessments"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"half_widht": 9}, "unknown key 'half_widht'. Did you mean 'half_width'?"),
        ({"span": 80}, "'span' does not apply to geometry 'centre-cracked': it takes half_width, thickness, half_c"),
        ({"geometry": "senb", "width": 20, "notch_depth": 5}, "'half_crack' does not apply to geometry 'senb'"),
        ({"half_crack": None}, "geometry 'centre-cracked' needs the key 'half_crack'"),
        ({"half_width": -1}, "half_width: '-1' will not do. It should be greater than 0"),
        ({"half_width": True}, "half_width: 'True' will not do. It should be a number"),
        ({"half_width": "3 kN"}, "half_width: '3 kN' is not a length"),
        ({"half_crack": 30}, "half_crack (30 mm) must be less than half_width"),
    ],
)
def test_its_bad_input_is_named(project, section, change, message):
    project.run(project.elastic, project.model("a", **PANEL | change).replace("[models.", f"[{section}."), status=2)
    assert message in project.output


def test_the_manual_lists_its_keys():
    page = runpy.run_path(str(ROOT / "docs" / "make_study_file.py"))["page"]()
    assert page.count("| `half_crack` | mm, > 0 |  | *centre-cracked:* a, from the centre line to a root. |") == 2
    assert '| `"centre-cracked"` | `half_width`, `thickness`, `half_crack` | `notch_radius` |' in page
