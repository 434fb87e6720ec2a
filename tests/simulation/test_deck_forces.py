import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from femnotch.files.decks import read_deck, write_deck
from femnotch.materials import FlowCurve, Material
from femnotch.mesh import REFERENCE_NODES, Mesh
from femnotch.problem import Constraint, Fixture, Force, Problem
from femnotch.simulation.decks import deck_case
from femnotch.simulation.plan import DeckSource
from femnotch.study.schema import read_study
from tests.simulation.test_symmetry import part


@pytest.mark.parametrize("opposed", [False, True])
def test_an_even_traction_on_quadratic_faces(project, opposed):
    """A cube of 2 mm under 500 N stretches by F·L/(E·A). Its corners take −1/12 of the force, the mid-sides 1/3."""
    points = REFERENCE_NODES[3]
    sets = {name: np.flatnonzero(points[:, axis] == -1) for axis, name in enumerate("XYZ")}
    sets |= {"TOP": np.flatnonzero(points[:, 0] == 1), "MIDDLE": np.flatnonzero(points[:, 0] == 0)}
    shares = {name: 500 * np.where(sets[name] < 8, -1 / 12, 1 / 3) for name in ("TOP", "X")}
    held = (Constraint("MIDDLE" if opposed else "X", 0), Constraint("Y", 1), Constraint("Z", 2))
    forces = (Force("TOP", 0, shares["TOP"]), Force("X", 0, -shares["X"]))[: 1 + opposed]
    cube = Problem(Mesh(points, np.arange(20)[None], sets), Fixture(held, forces), (Material(2e5, 0.3),), False)
    write_deck("cube.inp", cube, 1.0)
    project.run(project.model("bar", geometry="deck", file="cube.inp"))
    assert project.table()["load_N"][-1] == pytest.approx(500)
    assert project.table()["displacement_mm"][-1] == pytest.approx(500 * 2 / (2e5 * 4))


def test_a_half_model_with_one_copy_and_a_root_in_two_materials_get_warnings(project):
    project.write(project.steel, project.bar(supports="pinned", until={"displacement": 0.1}))
    assert project.command("export", "study.toml", "-o", ".") == 0
    problem = read_deck("bar.inp").problem
    halves = deck_case(DeckSource(Path("bar.inp"), copies=2))
    assert halves.warnings == []
    assert "`copies` is 1" in deck_case(DeckSource(Path("bar.inp"))).warnings[0]

    # The outer layers of bricks are of another metal.
    whole = read_deck(Path(__file__).parents[2] / "meshes" / "decks" / "senb_blunt_coarse.inp").problem
    depth = whole.mesh.points[whole.mesh.cells, 2].mean(axis=1)
    materials = (problem.materials[0], Material(1e5, 0.3))
    write_deck("two.inp", replace(whole, materials=materials, cell_materials=(depth > np.median(depth)) * 1), 1.0)
    assert "several materials meet" in deck_case(DeckSource(Path("two.inp"), copies=4)).warnings[0]


@pytest.mark.parametrize(
    ("modulus", "ratio", "stress", "words"),
    [
        (210, 0.3, 0.45, "looks like GPa"),
        (210, 0.3, 450, "looks like GPa"),
        (29_000, 0.3, 60, "looks like ksi"),
        (210_000, 0.3, 0.45, "absurd beside a modulus"),
        (210_000, 0.3, 65_000, "absurd beside a modulus"),
        (210_000, 0.3, 450, None),
        (30_000, 0.2, 30, None),
    ],
)
def test_a_doubtful_unit_is_named_once_for_each_model(project, modulus, ratio, stress, words):
    with warnings.catch_warnings(action="ignore"):
        material = Material(modulus, ratio, flow_curve=FlowCurve([0, 1], [stress, stress]))
    write_deck("bar.inp", replace(part("pulled"), materials=(material,)), 1.0)
    study = project.write(*(project.model(name, geometry="deck", file="bar.inp", copies=2) for name in "ab"))
    # The second reading finds the deck in memory.
    for _ in range(2):
        found = read_study(study).warnings
        assert [text[:7] for text in found] == (["Model a", "Model b"] if words else [])
        assert all(words in text for text in found)


def test_a_deck_in_metres_or_under_mixed_loads_is_named(project):
    plate = part("pulled")
    write_deck("small.inp", replace(plate, mesh=replace(plate.mesh, points=plate.mesh.points / 1000)), 1.0)
    assert ["in metres" in text for text in deck_case(DeckSource(Path("small.inp"), 2)).warnings] == [True]
    write_deck("both.inp", replace(plate, fixture=replace(plate.fixture, forces=(Force("MOUTH", 1, 50.0),))), 1.0)
    assert ["both displacements" in text for text in deck_case(DeckSource(Path("both.inp"), 2)).warnings] == [True]


def test_a_model_key_with_no_effect_is_named(project):
    layer = Path(__file__).parents[1] / "cases" / "decks" / "collapsed_tip.inp"
    pipe = {"geometry": "pipe", "outer_diameter": 100, "thickness": 10, "notch_depth": 0}
    study = project.write(
        project.steel,
        project.model("deck", geometry="deck", file=layer, copies=2, limit_load=True),
        project.model("layer", geometry="boundary-layer", limit_load=True),
        project.model("pipe", notch_radius=0.5, **pipe),
        project.bar(limit_load=True),
    )
    assert [text.split(" has no effect")[0] for text in read_study(study).warnings] == [
        "Model deck: limit_load",
        "Model layer: limit_load",
        "Model pipe: notch_radius",
    ]
