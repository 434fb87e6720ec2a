"""What the tests of the analytical sections share."""

import re
from xml.etree import ElementTree

from tests.conftest import ROOT

STUDIES = ROOT / "studies"
ALLOY = {"youngs_modulus": 70750, "poisson_ratio": 0.33, "yield_stress": 215, "tensile_strength": 264}
ALLOY |= {"toughness": 55.6, "critical_distance": 0.124}
PERFECT = "[materials.m]\nyoungs_modulus = 200000\npoisson_ratio = 0.3\nflow_curve = [[0, 400]]\ntoughness = 80\n"


def section(project, title, keys):
    return project.model("x", **keys).replace("models.x", title)


def page(project):
    """The page's text. Every figure must be well-formed and have no coordinate that is not a number."""
    text = (project.results / "report.html").read_text(encoding="utf-8")
    for figure in re.findall("<svg.*?</svg>", text, re.S):
        assert not any(re.search("nan|inf", part.get("d", "")) for part in ElementTree.fromstring(figure).iter())
    return text


def refusal(project, *sections):
    """What is printed of sections that cannot be worked out on a notch and a crack. Neither may have been solved."""
    project.run(PERFECT, project.bar(), project.bar("crack", notch_radius=0), *sections, status=2)
    assert not list(project.folder.glob("**/results.h5"))
    return project.output
