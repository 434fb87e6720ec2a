"""A crack's tip of collapsed elements, in each form that a deck may give it."""

from dataclasses import replace

import numpy as np
import pytest

from femnotch import InputError
from femnotch.elements import element_type
from femnotch.materials import Material
from femnotch.measures import DomainIntegral, Ligament, find_front, t_stress
from femnotch.mesh import Mesh
from femnotch.meshing.extrusion import extrude
from femnotch.problem import Constraint, Fixture, Problem
from femnotch.solver import solve
from femnotch.specimens.boundary_layer import k_field
from tests.conftest import ROOT
from tests.mirrors import mirrored

DECKS = ROOT / "tests" / "cases" / "decks"
STEEL = Material(200e3, 0.3)
# K²(1 − ν²)/E for 1 MPa√m.
J = 1000 * 0.91 / 200e3


def fan(dimension=2, merged=False, quarter_points=False, whole=False, held_tip=False, noise=0.0):
    """Half a disc round a crack's tip, 5 rings of 6 elements, with the displacements of K = 1 MPa√m on its rim."""
    origins = np.indices((5, 6)).reshape(2, -1).T
    places = (2 * origins[:, None] + 1 + element_type("CPE8R").nodes).reshape(-1, 2).astype(int)
    if merged:
        places[places[:, 0] == 0] = 0
    lattice, cells = np.unique(places, axis=0, return_inverse=True)
    ring, spoke = lattice.T
    radius = np.interp(ring, np.arange(0, 11, 2), [0, 0.5, 1.2, 2.5, 5, 10])
    radius[ring == 1] = 0.125 if quarter_points else 0.25
    points = radius[:, None] * np.column_stack([np.cos(np.pi * spoke / 12), np.sin(np.pi * spoke / 12)])
    points[ring == 0] += noise * np.random.default_rng(0).uniform(-1, 1, (np.sum(ring == 0), 2))
    sets = {"RIM": ring == 10, "TIP": ring == 0, "ONE": (ring == 0) & (spoke == spoke[ring == 0].max())}
    sets |= {"LIGAMENT": (spoke == 0) | (held_tip & (ring == 0)), "AHEAD": (spoke == 0) & (ring == 6)}
    mesh = Mesh(points, cells.reshape(-1, 8), {name: np.flatnonzero(chosen) for name, chosen in sets.items()})
    held = [Constraint("LIGAMENT", 1)]
    if dimension == 3:
        mesh = extrude(mesh, np.array([0.0, 1.0, 2.0]))
        mesh.node_sets["FAR"] = np.flatnonzero(mesh.points[:, 2] == 2)
        held += [Constraint("MIDPLANE", 2), Constraint("FAR", 2)]
    moves = k_field(mesh.points[mesh.nodes("RIM"), :2], STEEL)
    held += [Constraint("RIM", axis, moves[:, axis]) for axis in (0, 1)]
    problem = Problem(mesh, Fixture(tuple(held)), (STEEL,), finite_strain=False)
    return mirrored(problem, "LIGAMENT", 1) if whole else problem


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    "tip",
    [
        {},
        {"merged": True},
        {"merged": True, "quarter_points": True},
        {"quarter_points": True},
        {"held_tip": True},
        {"noise": 1e-7},
    ],
    ids=str,
)
def test_j_is_that_of_the_applied_k(dimension, whole, tip):
    problem = fan(dimension, whole=whole, **tip)
    state = list(solve(problem, [1.0]))[-1]
    for root_set in (None, "TIP", "ONE"):
        front = find_front(problem, root_set)
        assert (front.ahead, front.sign, front.normal, front.halved) == (0, 1, 1, not whole)
        integral = DomainIntegral(problem, front)
        np.testing.assert_allclose(integral(state)[1:], J, rtol=0.02)
        # The field has no T. Its stress at the rim is K/√(2πr) = 4 MPa.
        assert abs(t_stress(integral, state.displacement)) < 0.2
        distance = Ligament(problem.mesh, front)(state)[0]["distance_mm"]
        assert np.all(np.diff(distance) > 0.1)


def test_a_root_that_is_named_away_from_the_end_of_the_ligament_is_refused():
    with pytest.raises(InputError, match="not at the root of a notch"):
        find_front(fan(), "AHEAD")


def test_collapsed_elements_in_a_sound_body_are_no_crack():
    problem = fan(merged=True)
    problem.mesh.node_sets["LIGAMENT"] = np.flatnonzero(np.abs(problem.mesh.points[:, 1]) < 1e-9)
    problem = replace(problem, fixture=Fixture((Constraint("LIGAMENT", 1),)))
    assert find_front(problem) is None
    assert find_front(replace(mirrored(problem, "LIGAMENT", 1), fixture=Fixture(()))) is None


@pytest.mark.parametrize("root_set", ["Tip", "One", None])
def test_a_boundary_layer_from_abaqus(project, root_set):
    """K = 1200 MPa√mm, in small-scale yielding."""
    project.run(project.model("bar", geometry="deck", file=DECKS / "collapsed_tip.inp", copies=2, root_set=root_set))
    assert project.table()["j_kJ_m2"][-1] == pytest.approx(6.3922, rel=0.015)


@pytest.mark.parametrize("root_set", ["Tip", None])
def test_an_edge_cracked_strip_from_abaqus(project, root_set):
    """The handbook's K, at a/W = 0.5 and 100 MPa."""
    file = DECKS / "collapsed_tip_strip.inp"
    summary = project.run(project.model("bar", geometry="deck", file=file, copies=2, root_set=root_set))
    assert project.table()["k_MPa_sqrt_m"][-1] == pytest.approx(44.79, rel=0.01)
    assert not summary["warnings"]
