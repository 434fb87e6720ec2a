import numpy as np
import pytest

from femnotch.files.tables import write_table
from tests.sections.analytical import ALLOY, page, section


def test_a_ramberg_osgood_law_from_a_curve(project):
    stress = np.linspace(1, 300, 200)
    strain = (stress + 2 * 215 * (stress / 215) ** 10) / 70750
    write_table("s.csv", {"engineering_strain": np.expm1(strain), "engineering_stress_MPa": stress / np.exp(strain)})
    summary = project.run(section(project, "materials.al", ALLOY | {"ramberg_osgood": {"curve": "s.csv"}}), report=True)
    assert summary["materials"]["al"]["ramberg_osgood"] == pytest.approx({"alpha": 2, "n": 10})
    assert "α = 2 and n = 10" in page(project)


def test_a_material_with_nothing_fitted_has_no_entry(project):
    assert "materials" not in project.run(section(project, "materials.al", ALLOY), report=True)
    assert "Material al" not in page(project)
