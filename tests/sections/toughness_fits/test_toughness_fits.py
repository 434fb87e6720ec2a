import pytest

from femnotch.files.tables import write_table
from tests.sections.analytical import STUDIES, page, section


def test_against_the_t_stress(project):
    write_table("t.csv", {"t_stress_MPa": [-300, 0], "toughness_MPa_sqrt_m": [98, 77.3]})
    summary = project.run(section(project, "toughness_fits.t", {"tests": "t.csv", "against": "t-stress"}), report=True)
    assert summary["toughness_fits"]["t"] == pytest.approx(
        {"constraint_slope_sqrt_m": -0.069, "toughness_MPa_sqrt_m": 77.3}
    )
    assert "a = -0.069 √m" in page(project)


def test_against_the_notch_radius(project):
    write_table("j.csv", {"notch_radius_mm": [0, 0.25, 1, 4], "j_kJ_m2": [50, 50, 70, 130]})
    summary = project.run(
        section(project, "toughness_fits.j", {"tests": "j.csv"}),
        section(project, "toughness_fits.k", {"tests": STUDIES / "pvc_notch_toughness.csv"}),
        report=True,
    )
    found = summary["toughness_fits"]["j"]
    assert (found["j_kJ_m2"], found["sensitivity"], found["critical_radius_mm"]) == pytest.approx((50, 20, 1))
    assert found["critical_radius_range_mm"] == [0.25, 1]
    assert all(f"(Pluvinage, eq. {number})" in page(project) for number in (8, 9))
