import numpy as np
import pytest

PERFECT = "[materials.m]\nyoungs_modulus = 200000\npoisson_ratio = 0.3\nflow_curve = [[0, 400]]\ntoughness = 80\n"


def layer(project, name, **keys):
    return project.model(name, geometry="boundary-layer", mesh="draft", kinematics="small", **keys)


def test_a_boundary_layer_gives_back_its_t_stress(project):
    found = project.run(project.elastic, layer(project, "layer", t_stress=-150, until={"k": 100}))["models"]["layer"]
    assert found["t_stress_MPa"] == pytest.approx(-150, rel=0.01)
    assert found["biaxiality"] is None


def test_the_elastic_measures_do_not_depend_on_yielding(project):
    """7754 MPa at 15 kN is from another solver."""
    bar = project.bar(notch_radius=0.15, supports="pinned", mesh="standard", limit_load=False, until={"load": 15000})
    found = project.run(project.steel, bar, report=True)["models"]["bar"]
    assert project.table(name="ligament_elastic")["opening_stress_MPa"][0] == pytest.approx(7754, rel=0.01)
    assert found["stress_concentration"] == pytest.approx(7754 / (1.5 * 15000 * 72 / (15 * 18**2)), rel=0.01)
    assert found["k_per_load"] * 10000 == pytest.approx(52.92, rel=0.02)
    k = found["k_per_load"] * 15000 * np.sqrt(1000)
    assert found["t_stress_MPa"] == pytest.approx(found["biaxiality"] * k / np.sqrt(9 * np.pi), rel=1e-4)
    assert "q" not in found
    assert "The largest triaxiality" in (project.results / "report.html").read_text(encoding="utf-8")


def test_a_very_blunt_notch_has_no_t(project):
    found = project.run(project.elastic, project.bar(notch_radius=4))["models"]["bar"]
    assert found["biaxiality"] is None
    assert found["stress_concentration"] > 1


def test_q_and_triaxiality_follow_the_slip_line_fields(project):
    """Prandtl's field, which a T in tension brings out, has σ = (2 + π)k and σm = (1 + π)k, with k = σy/√3."""
    summary = project.run(PERFECT, layer(project, "layer", t_stress=[0, 160, -200], until={"j": 24}))["models"]
    plain, tense, pressed = (summary[f"layer-t_stress-{t}"] for t in (0, 160, -200))
    opening = project.table("layer-t_stress-160", "constraint")["opening_stress_MPa"][-1]
    assert opening / 400 == pytest.approx((2 + np.pi) / np.sqrt(3), rel=0.03)
    assert tense["triaxiality"] == pytest.approx((1 + np.pi) / np.sqrt(3), rel=0.03)
    assert plain["q"] == pytest.approx(0, abs=0.05)
    assert 0 < tense["q"] < 0.3
    # The same deviator, under less mean stress.
    assert pressed["q"] < -0.3
    assert pressed["q"] == pytest.approx(pressed["triaxiality"] - plain["triaxiality"], abs=0.1)


def test_triaxiality_falls_toward_the_free_surface(project):
    bar = project.bar(dimension="3d", supports="pinned", limit_load=False, until={"displacement": 0.3})
    project.run(project.steel, bar)
    _, *along = (column[-1] for column in project.table(name="triaxiality_front").values())
    assert np.all(np.diff(along) < 0)
    # A free surface is in plane stress, which allows 2/3 at most.
    assert along[-1] < 0.72 < 0.9 < along[0]


def test_triaxiality_keeps_to_the_bound_of_plane_stress(project):
    sizes = {"width": 22, "thickness": 2, "notch_depth": 19.25, "notch_radius": 0, "kinematics": "small"}
    strip = project.bar(geometry="sent", dimension="plane-stress", until={"displacement": 0.3}, **sizes)
    project.run(project.steel, strip)
    assert 0.55 < np.nanmax(project.table(name="constraint")["triaxiality"]) <= 2 / 3


def test_a_hinge_keeps_its_triaxiality_and_loses_its_q(project):
    """Green and Hunter's hinge has σm/σe near 2 at the root. At its neutral axis, points unload and mean nothing."""
    project.run(project.steel, project.bar(notch_radius=1.2, limit_load=False, until={"displacement": 9}))
    table = project.table(name="constraint")
    late = table["j_kJ_m2"] > 1000
    assert late.sum() > 10
    assert np.all((table["triaxiality"][late] > 1) & (table["triaxiality"][late] < 2.5))
    assert np.isnan(table["opening_stress_MPa"][late]).all()


def test_the_methods_on_a_slender_notch_find_the_distance_that_set_its_loads(project):
    material = project.elastic + "toughness = 50\ncritical_distance = 0.02\n"
    bars = project.bar(width=100, notch_depth=50, notch_radius=[0.01, 0.1], supports="pinned", mesh="standard")
    section = '[critical_distances.c]\nmodels = "bar"\n'
    notches = project.run(material, bars, section)["critical_distances"]["c"]["models"]
    for each in notches.values():
        line = each["line_method"]
        assert line["closed_form_MPa_sqrt_m"] == pytest.approx(50 * np.sqrt(1 + each["notch_radius_mm"] / 0.08))
        # Near its root, a U-notch has about 6 % more stress than the parabola of the closed form.
        assert 1 < line["closed_form_MPa_sqrt_m"] / line["finite_elements_MPa_sqrt_m"] < 1.07
    loads = [[each["notch_radius_mm"], each["line_method"]["failure_load_N"]] for each in notches.values()]
    found = project.run(material, bars, section + f"failure_loads = {loads}\n", report=True)["critical_distances"]["c"]
    assert found["crossing_by_load"]["line_method"]["critical_distance_mm"] == pytest.approx(0.02, rel=1e-3)
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert "L = 0.02 mm by the line method" in page
    assert "Creager-Paris is within" in page


def test_an_assessment_takes_k_and_t_from_the_volumetric_method(project):
    """Hill's field at a round root, 2k·(1 + ln(1 + r/ρ)), holds up to the peak stress."""
    bar = project.bar(notch_radius=0.3, mesh="standard", kinematics="small", supports="pinned", until={"load": 7000})
    section = '[volumetric.v]\nmodel = "bar"\n'
    assessment = '[assessments.a]\nmodel = "bar"\nvolumetric = "v"\nnotch_correction = "none"\nmodel_t_stress = true\n'
    material = PERFECT + "tensile_strength = 450\nconstraint_slope = -0.05\n"
    summary = project.run(material, bar, section, assessment + "load = 7000\n", report=True)
    found, ligament = summary["volumetric"]["v"], project.table(name="ligament")
    peak = ligament["distance_mm"][ligament["opening_stress_MPa"].argmax()]
    hill = 800 / np.sqrt(3) * (1 + np.log(1.5))
    assert np.interp(0.15, ligament["distance_mm"], ligament["opening_stress_MPa"]) == pytest.approx(hill, rel=0.02)
    assert peak < found["effective_distance_mm"] < 3 * peak
    elastic = project.table(name="ligament_elastic")
    difference = elastic["forward_stress_MPa"] - elastic["opening_stress_MPa"]
    t = np.interp(found["effective_distance_mm"], elastic["distance_mm"], difference)
    assert found["t_stress_MPa"] == pytest.approx(t, rel=1e-4)
    assessed = summary["assessments"]["a"]
    assert assessed["stress_intensity_MPa_sqrt_m"] == pytest.approx(found["notch_stress_intensity"], rel=1e-4)
    plain = project.run(material, bar, section, assessment.replace("true", "false") + "load = 7000\n")
    assert assessed["safety_factor"] > plain["assessments"]["a"]["safety_factor"]

    other = project.run(material, bar, section, assessment + "load = 3000\n")
    assert other["assessments"]["a"]["safety_factor"] is None
    assert any("no result at this load" in text for text in other["warnings"])


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ('[critical_distances.c]\nmodels = "baar"', "Did you mean 'bar'"),
        ('[critical_distances.c]\nmodels = "bar"', "give failure_loads"),
        ('[critical_distances.c]\nmodels = "crack"', "is a crack"),
        ('[critical_distances.c]\nmodels = "bar"\nfailure_loads = [[1.2, 900], [2, 950]]', "two or more"),
        ('[volumetric.v]\nmodel = "baar"', "Did you mean 'bar'"),
        ('[assessments.a]\nmodel = "bar"\nload = 9\nvolumetric = "v"', "no section volumetric.v"),
        (
            '[volumetric.v]\nmodel = "bar"\n[assessments.a]\nmodel = "bar"\nload = 9\nvolumetric = "v"',
            "already allowed",
        ),
        ('[assessments.a]\nmodel = "bar"\nload = 9\nmodel_t_stress = true\nt_stress = 5', "gives T"),
    ],
)
def test_a_section_that_cannot_be_worked_out_is_refused_before_any_solve(project, section, words):
    project.run(PERFECT, project.bar(), project.bar("crack", notch_radius=0), section, status=2)
    assert words in project.output
    assert not list(project.folder.glob("**/results.h5"))


def test_a_load_that_closes_the_notch_is_named(project):
    project.write(project.elastic, project.bar(supports="pinned", kinematics="small", until={"displacement": 0.125}))
    assert project.command("export", "study.toml", "-o", ".") == 0
    deck = project.model("deck", geometry="deck", file="bar.inp", copies=2)
    assert not project.run(deck)["warnings"]
    path = project.folder / "bar.inp"
    path.write_text(path.read_text().replace("PUNCH, 1, 1, -0.125", "PUNCH, 1, 1, 0.125"))
    assert "closes the notch" in project.run(deck)["warnings"][0]
