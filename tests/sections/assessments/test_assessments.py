"""[assessments.NAME], from a study file to the summary and the page."""

import json
import subprocess
import sys

import numpy as np
import pytest

from femnotch.files.tables import write_table
from tests.sections.analytical import ALLOY, STUDIES, page, refusal, section

TUBE = {"geometry": "tube", "outer_diameter": 312, "thickness": 6, "notch_length": 27.2, "notch_radius": 0.8}
TUBE |= {"lever_arm": 1451, "load": 50_000}
NO_TUBE = dict.fromkeys(TUBE)


def study(project, material=(), **keys):
    return section(project, "materials.al", ALLOY | dict(material)), section(project, "assessments.A", TUBE | keys)


def shipped(project, name):
    assert project.command("example", name) == 0
    assert project.command("run", f"{name}.toml", "-o", project.results) == 0, project.output
    return json.loads((project.results / "summary.json").read_text(encoding="utf-8"))


def test_the_six_tubes(project):
    summary = shipped(project, "tubes")
    fits = [summary["materials"][name]["line_method"] for name in ("al6060", "pvc")]
    assert [fit["toughness_MPa_sqrt_m"] for fit in fits] == pytest.approx([55.6, 6.837], abs=5e-4)
    assert [fit["critical_distance_mm"] for fit in fits] == pytest.approx([0.12429, 0.08064], abs=5e-6)
    for name, notched, cracked, digit in (("AL1", 62_600, 53_300, 50), ("PVC2", 2900, 2260, 5)):
        found = summary["assessments"][name]
        assert found["critical_load_N"] == pytest.approx(notched, abs=digit)
        assert found["without_notch_correction"]["critical_load_N"] == pytest.approx(cracked, abs=digit)
    assert summary["warnings"] == []
    assert not any(each["acceptable"] for each in summary["assessments"].values())
    assert all(words in page(project) for words in ("67.5 kN", "Table M.6", "loading ray", "26.7 MPa√m", "5.6 MPa√m"))


def test_the_x52_pipe(project):
    found = shipped(project, "x52_pipe")["assessments"]
    for name in ("SS", "SE", "LN", "SS-struct", "SE-struct", "LN-struct"):
        assert int(100 * found[name]["kr"]) == round(100 * found[name]["published"]["kr"])
    assert found["LN"]["critical_pressure_MPa"] == pytest.approx(7 * found["LN"]["safety_factor"])
    assert "with the constraint correction" in page(project)


def test_the_sent_series(project):
    summary = shipped(project, "al8011_sent")
    assert np.all(np.diff([each["critical_load_N"] for each in summary["assessments"].values()]) < 0)
    extrapolated = [text.split(":")[0] for text in summary["warnings"] if "extrapolated" in text]
    assert extrapolated == ["Assessment a19.25"]
    assert sum("h1 for the SENT is lower" in text for text in summary["warnings"]) == 6
    assert len(summary["warnings"]) == 7
    assert 0 < summary["assessments"]["a5.5"]["critical_notch_size_mm"] < 5.5
    assert "from a5.5 to a19.25" in page(project)


def test_assessments_alone_load_nothing_heavy(tmp_path):
    heavy = {"gmsh", "numba", "vtk", "vtkmodules", "skfem", "matplotlib", "scipy", "h5py"}
    script = f"import femnotch, sys; femnotch.run(*sys.argv[1:]); print({heavy!r} & sys.modules.keys())"
    ran = subprocess.run([sys.executable, "-c", script, STUDIES / "tubes.toml", tmp_path], capture_output=True)
    assert ran.stdout.strip() == b"set()", ran.stderr


def test_outside_a_range_the_summary_and_the_page_warn(project):
    summary = project.run(*study(project, solution="zahoor"), report=True)
    (warning,) = summary["warnings"]
    assert warning.startswith("Assessment A: mean radius/thickness is 25.5")
    assert "mean radius/thickness is 25.5" in page(project)


def test_a_critical_size_outside_the_range_is_withheld(project):
    inside = project.run(*study(project))["assessments"]["A"]
    at_size = project.run(*study(project, notch_length=inside["critical_notch_size_mm"]))["assessments"]["A"]
    assert at_size["safety_factor"] == pytest.approx(1)
    beyond = project.run(*study(project, load=5000))["assessments"]["A"]
    assert beyond["critical_notch_size_mm"] is None
    assert "but there" in beyond["critical_notch_size_remark"]


def test_lists_sweep(project):
    found = project.run(*study(project, notch_length=[20, 27.2], line=["option-1", "strip-yield"]), report=True)
    assert len(found["assessments"]) == 4
    single = project.run(*study(project))["assessments"]["A"]
    assert found["assessments"]["A-notch_length-27.2-line-option-1"] == single


def test_scatter(project):
    load = {"distribution": "normal", "mean": 55_000, "sd": 5000}
    material = {"youngs_modulus": {"distribution": "uniform", "low": 70_000, "high": 71_500}}
    found = project.run(*study(project, material, load=load, samples=40_000), report=True)["assessments"]["A"]
    # The critical load of 62.63 kN lies 1.526 standard deviations above the mean.
    assert found["scatter"]["failure_probability"] == pytest.approx(0.0635, abs=0.004)
    assert found["scatter"]["critical_load_N_percentiles"]["50"] == pytest.approx(62_630, rel=1e-3)
    assert "load matters most" in page(project)


def test_a_geometry_that_we_do_not_know(project):
    given = {"load": 1000, "limit_load": 4000, "stress_intensity": 27.8, "notch_radius": 1.488}
    found = project.run(*study(project, **NO_TUBE | given), report=True)["assessments"]["A"]
    assert (found["kr"], found["lr"], found["limit_load_N"]) == pytest.approx((0.25, 0.25, 4000))


def test_what_the_default_strength_costs(project):
    rows = {"material_class": ["Aluminium.", "aluminium", "aluminum"], "toughness_MPa_sqrt_m": [30, 35, 1]}
    write_table("l.csv", rows | {"critical_distance_mm": [0.1, 0.2, 5], "tensile_strength_MPa": [300, 350, 9]})
    default = {"default_strength": {"table": "l.csv", "material_class": "aluminium"}}
    ratio = 35 / np.sqrt(np.pi * 2e-4) / 350
    stated = project.run(*study(project, {"critical_distance": None, "inherent_strength": 264 * ratio}))
    alone = project.run(*study(project, default | {"critical_distance": None}))
    both = project.run(*study(project, default), report=True)["assessments"]["A"]
    expected = stated["assessments"]["A"]["critical_load_N"]
    assert alone["assessments"]["A"]["critical_load_N"] == pytest.approx(expected)
    assert both["with_default_strength"]["cost"] == pytest.approx(1 - expected / both["critical_load_N"])
    assert "33 % chance" in page(project)
    assert "spell them alike" in page(project)


def test_each_method_takes_its_own_fit(project):
    radius = np.array([0, 0, 1, 2])
    write_table("t.csv", {"notch_radius_mm": radius, "j_kJ_m2": 40 * (1 + 5 * radius) ** 3 / (1 + 10 * radius) ** 2})
    material = {"toughness": None, "critical_distance": None, "notch_tests": "t.csv"}
    summary = project.run(*study(project, material, notch_correction="point-method", notch_radius=3))
    crack = np.sqrt(70.75 * 40 / (1 - 0.33**2))
    assert summary["assessments"]["A"]["toughness_MPa_sqrt_m"] == pytest.approx(crack * 16**1.5 / 31)
    assert "bluntest test" in " ".join(summary["warnings"])


def test_toughness_from_thin_tests_warns_in_a_thick_section(project):
    summary = project.run(*study(project, {"test_thickness": 5}, outer_diameter=1000, thickness=40))
    assert "measured in plane stress" in summary["warnings"][0]


def test_a_plateau_that_is_not_declared_warns(project):
    material = {"flow_curve": [[0, 215], [0.02, 216], [0.1, 290]]}
    assert "yield_plateau" in project.run(*study(project, material))["warnings"][0]
    assert project.run(*study(project, material | {"yield_plateau": True}))["warnings"] == []


def test_option_3_comes_from_the_model_and_ends_with_it(project):
    def assessed(name, material):
        keys = {"model": "bar", "line": "option-3", "load": 5000, "notch_correction": "none", "material": material}
        return section(project, f"assessments.{name}", keys)

    tough = project.steel.replace("s460m]", "tough]") + "toughness = 500\n"
    model = project.bar(material="s460m", supports="pinned", until={"lr": 0.9})
    sections = project.steel + "toughness = 60\n", tough, model, assessed("A", None), assessed("B", "tough")
    summary = project.run(*sections)
    history, (found, beyond) = project.table(), summary["assessments"].values()
    # On the Option 3 line J equals the toughness.
    at_toughness = np.interp(60, np.sqrt(215.4 * history["j_kJ_m2"] / 0.91), history["load_N"])
    assert found["critical_load_N"] == pytest.approx(at_toughness, rel=0.01)
    assert found["limit_load_N"] == pytest.approx(summary["models"]["bar"]["limit_load_N"])
    assert beyond["lower_bound"]
    assert beyond["critical_load_N"] == pytest.approx(history["load_N"].max())


def test_names_are_escaped_in_figures(project):
    material, assessment = study(project, test_load=60_000, load=[1e4, 2e4])
    project.run(material.replace("materials.al", 'materials."<b>"'), assessment, report=True)
    assert "<b>" not in page(project)


@pytest.mark.parametrize(
    ("material", "keys", "words"),
    [
        ({"tensile_strength": 200}, {}, "tensile_strength"),
        ({"tensile_strength": None}, {}, "no tensile_strength"),
        ({"toughness": None}, {}, "no toughness"),
        ({"toughness_j": 40}, {}, "toughness_j"),
        ({"critical_distance": None}, {}, "no critical_distance"),
        ({"toughness": {"distribution": "gauss", "mean": 50}}, {}, "toughness: distribution is 'gauss'"),
        ({"toughness": {"distribution": "normal", "mean": 50}}, {}, "mean, sd"),
        ({"toughness": {"distribution": "normal", "mean": -50, "sd": 1}}, {}, "toughness"),
        ({}, {"notch_length": 1000}, "notch_length"),
        ({}, {"outer_diameter": 1e200}, "too large"),
        ({}, {"thickness": -6}, "thickness"),
        ({}, {"notch_radius": [1, -1]}, "notch_radius"),
        ({}, {"notch_length": None}, "notch_length"),
        ({}, {"load": None}, "'load' is missing"),
        ({}, {"load": None, "pressure": 0}, "pressure is zero"),
        ({}, {"lever_arm": None}, "lever_arm"),
        ({}, {"width": 10}, "'width' does not apply"),
        ({}, {"geometry": "tub"}, "'tube'"),
        ({}, {"geometry": None}, "geometry"),
        ({}, {"line": "option-2"}, "flow_curve"),
        ({}, {"line": "option-3"}, "model"),
        ({}, {"line": "option-3", "model": "none"}, "no model 'none'"),
        ({}, {"line": "epri"}, "ramberg_osgood"),
        ({}, {"cut_off": "ultimate"}, "cut_off"),
        ({}, {"notch_correction": "locus"}, "locus_gamma"),
        ({}, {"t_stress": -100}, "constraint_alpha"),
        ({"yield_stress": None, "flow_curve": [[0, 300], [1, 400]]}, {}, "tensile_strength (264 MPa) is below"),
        ({}, {"plastic_zone": {"distribution": "normal", "mean": 1, "sd": 1}}, "plastic_zone"),
        ({}, {"outer_diameter": {"distribution": "normal", "mean": 312, "sd": 200}}, "with scatter: thickness"),
        ({}, {"stress_intensity": 30, "load": [1e4, 2e4]}, "holds for one load"),
        ({}, {"published": {"critical_load": 1}}, "critical_load_N"),
        ({}, NO_TUBE | {"stress_intensity": 30}, "reference_stress"),
    ],
)
def test_bad_input_names_the_key(project, material, keys, words):
    project.run(*study(project, material, **keys), status=2)
    assert words in project.output
    assert not project.results.exists()


def test_an_assessment_must_match_its_model(project):
    keys = {"model": "bar", "load": 1, "geometry": "senb", "thickness": 9}
    project.run(project.steel, project.bar(), section(project, "assessments.A", keys), status=2)
    assert "thickness is 9" in project.output


def test_option_2_takes_the_flow_curve_of_a_tensile_test(project):
    strain = np.append(np.linspace(0, 0.002, 60), np.linspace(0.0021, 0.15, 400))
    hardening = 200 * (1 - np.exp(-40 * np.maximum(strain - 0.02, 0))) - 2000 * np.maximum(strain - 0.12, 0)
    write_table("test.csv", {"strain": strain, "stress_MPa": np.minimum(200e3 * strain, 400) + hardening})
    material = dict.fromkeys(ALLOY) | {"tensile_test": "test.csv", "poisson_ratio": 0.3, "toughness": 100}
    point = NO_TUBE | {"stress_intensity": 50, "reference_stress": 200, "line": "option-2"}
    found = project.run(*study(project, material, **point), report=True)["assessments"]["A"]
    # Below yield the line is (1 + Lr²/2)^−½, which the ray Kr = Lr meets at Lr² = √3 − 1.
    assert found["lr_at_failure"] == pytest.approx(np.sqrt(np.sqrt(3) - 1), rel=0.005)


def test_a_stale_table_of_notch_sizes_goes_but_a_users_own_stays(project):
    table, given = project.results / "assessments" / "A" / "notch_size.csv", study(project, stress_intensity=20)
    project.run(*study(project))
    assert table.exists()
    project.run(*given)
    assert not table.exists()
    table.write_text("mine", encoding="utf-8")
    project.run(*given)
    assert table.read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize(
    ("material", "words"),
    [
        ({"toughness": 1758}, "MPa√mm"),
        ({"tensile_strength": 364, "flow_curve": [[0, 215], [0.1, 292], [1, 350]]}, "above the flow curve's 264"),
    ],
)
def test_a_slip_that_flatters_the_material_warns(project, material, words):
    assert any(words in text for text in project.run(*study(project, material))["warnings"])


def test_mixed_mode_warns_of_a_models_limit_load(project):
    keys = {"model": "bar", "load": 5000, "notch_correction": "none", "stress_intensity_ii": 10}
    path = project.write(project.steel + "toughness = 60\n", project.bar(), section(project, "assessments.A", keys))
    assert project.command("check", path) == 0
    assert "ignores the shear" in project.output


def test_epris_line_does_not_go_with_a_model(project):
    keys = NO_TUBE | {"model": "bar", "load": 5000, "line": "epri"}
    project.run(project.steel, project.bar(), section(project, "assessments.A", keys), status=2)
    assert "Remove model" in project.output


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('[assessments.a]\nmodel = "bar"\nload = 9\nvolumetric = "v"', "no section volumetric.v"),
        (
            '[volumetric.v]\nmodel = "bar"\n[assessments.a]\nmodel = "bar"\nload = 9\nvolumetric = "v"',
            "already allowed",
        ),
        ('[assessments.a]\nmodel = "bar"\nload = 9\nmodel_t_stress = true\nt_stress = 5', "gives T"),
    ],
)
def test_what_a_model_cannot_give_is_refused_before_any_solve(project, table, words):
    assert words in refusal(project, table)
