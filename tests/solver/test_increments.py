from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from femnotch.files.decks import read_deck
from femnotch.materials import FlowCurve, Material
from femnotch.meshing import build_fixture, build_mesh
from femnotch.problem import Constraint, Force, Problem, Roller
from femnotch.solver import NotConverged, limit_state, solve
from femnotch.solver.analysis import Analysis
from femnotch.solver.increments import Control, Level, Stepper
from femnotch.specimens import Senb
from tests.conftest import ROOT
from tests.solver.blocks import CURVE, ELASTIC, MODULUS, PLASTIC, RATIO, block, problem, symmetry

TIGHT = Control(tolerance=1e-10)


def pulled(kind, material=PLASTIC, finite=True, counts=(2, 2, 2), distortion=0.2):
    mesh = block(kind, counts, distortion)
    return problem(kind, mesh, [*symmetry(mesh), Constraint("X1", 0, 1.0)], material, finite)


def run(case, stop, control=TIGHT):
    stepper, states = Stepper(Analysis(case), control), []
    while stepper.drive < stop:
        states.append(stepper.advance(stop))
    return states


@pytest.mark.parametrize("kind", ["brick-20", "brick-8", "plane-stress"])
def test_uniaxial_finite_strain_is_the_closed_form(kind):
    *_, before, state = run(pulled(kind, counts=(1, 1, 1)), 0.25)
    # ln λ = τ/E + εp and ln J = (1 − 2ν)·τ/E, with τ = J·σ(εp) and that J from the step before.
    lagged, strain = before.volume_ratio.mean(), np.log(1.25)
    flow = brentq(lambda flow: lagged * CURVE.stress(flow) / MODULUS + flow - strain, 0, 1, xtol=1e-15)
    kirchhoff = lagged * CURVE.stress(flow)
    np.testing.assert_allclose(state.plastic_strain, flow, rtol=1e-8)
    np.testing.assert_allclose(state.principal_strain, strain, rtol=1e-8)
    np.testing.assert_allclose(
        state.principal_stress, kirchhoff / np.exp((1 - 2 * RATIO) * kirchhoff / MODULUS), rtol=1e-8
    )
    assert state.resistance == pytest.approx(kirchhoff / 1.25, rel=1e-8)
    # The lag leaves the true stress on the flow curve all the same.
    np.testing.assert_allclose(state.principal_stress, CURVE.stress(flow), rtol=1e-4)


def test_small_strain_follows_the_flow_curve_through_its_plateau():
    states = list(solve(pulled("brick-20", finite=False, distortion=0), [0.001, 0.007, 0.1]))
    drives = np.array([state.drive for state in states])
    assert {0.001, 0.007, 0.1} <= set(drives)
    expected = np.interp(drives, [0, *(CURVE.plastic_strain + CURVE.true_stress / MODULUS)], [0, *CURVE.true_stress])
    np.testing.assert_allclose([state.resistance for state in states], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("kind", "factor"), [("brick-20", 1), ("brick-8", 1), ("plane-stress", 1), ("plane-strain", 2 / 3**0.5)]
)
def test_limit_load_of_a_bar(kind, factor):
    assert limit_state(pulled(kind)).resistance == pytest.approx(factor * CURVE.proof_stress, rel=3e-3)


def test_bricks_do_not_lock_in_bending():
    """A plane-strain beam's plastic moment is (2/√3)·σy·h²/4."""
    for kind, counts in (("brick-20", (2, 4, 1)), ("brick-8", (16, 8, 1))):
        mesh = block(kind, counts)
        turn = mesh.points[mesh.nodes("X1"), 1] - 0.5
        mesh.node_sets["PIN"] = np.array([0])
        held = [Constraint("X0", 0), Constraint("X1", 0, turn), Constraint("PIN", 1), Constraint("SKIN", 2)]
        assert limit_state(problem(kind, mesh, held)).resistance == pytest.approx(400 / (2 * 3**0.5), rel=0.01)


def test_forces_driven_by_their_travel_pass_the_largest_load():
    mesh = block("brick-8", (1, 1, 1))
    flat = replace(PLASTIC, flow_curve=FlowCurve([0], [400]))
    case = problem("brick-8", mesh, symmetry(mesh), flat, forces=(Force("X1", 0, 0.25),), by_travel=True)
    state = run(case, 0.2)[-1]
    assert state.displacement[mesh.nodes("X1"), 0].mean() == pytest.approx(0.2, rel=1e-9)
    assert state.force_factor == pytest.approx(400 * state.volume_ratio.mean() / 1.2, rel=1e-6)


def test_a_force_beyond_collapse_stops_at_the_last_equilibrium():
    mesh = block("brick-8", (1, 1, 1))
    flat = replace(PLASTIC, flow_curve=FlowCurve([0], [400]))
    states = []
    with pytest.raises(NotConverged, match=r"\) mm"):
        states.extend(
            solve(problem("brick-8", mesh, symmetry(mesh), flat, False, forces=(Force("X1", 0, 0.25),)), [500])
        )
    assert states[-1].drive == pytest.approx(400, rel=0.01)


def test_steps_land_on_a_level():
    stepper, load = Stepper(Analysis(pulled("plane-stress")), Control()), 0
    while load < 480:
        load = stepper.advance(1.0, Level(lambda trial: trial.resistance, 480)).resistance
    assert load == pytest.approx(480, rel=2e-6)


def test_steps_grow_again_after_a_run_of_close_stops():
    stops = [0.001, *np.arange(0.00101, 0.03, 0.00001), 0.06]
    drives = np.array([state.drive for state in solve(pulled("plane-stress", counts=(1, 1, 1)), stops)])
    assert np.count_nonzero(drives > 0.03) < 20


def test_a_checkpoint_carries_on_to_the_same_state():
    first, second = (Stepper(Analysis(pulled("brick-20")), TIGHT) for _ in range(2))
    for _ in range(5):
        first.advance(1.0)
    second.restore(first.checkpoint())
    np.testing.assert_allclose(second.advance(1.0).stress, first.advance(1.0).stress, atol=1e-5)


@pytest.mark.parametrize("kind", ["plane-strain", "brick-20"])
def test_roller_pressure_spreads_as_hertz_found(kind):
    mesh, radius = block(kind, (24, 24, 1)), 2.0
    # Cells shrink toward the roller, which stands on the corner (0, 1).
    grid = np.linspace(0, 1, 25)
    mesh.points[:, 0] = np.interp(mesh.points[:, 0], grid, grid**2)
    mesh.points[:, 1] = np.interp(mesh.points[:, 1], grid, 1 - (1 - grid) ** 2)
    held = [*symmetry(mesh), *([Constraint("SKIN", 2)] if kind == "brick-20" else [])]
    roller = Roller("Y1", (0.0, 1 + radius), radius, (0.0, -1.0))
    # A soft block on a stiff penalty: only the first material sets the penalty.
    case = replace(
        problem(kind, mesh, held, finite=False, rollers=(roller,)),
        materials=(replace(ELASTIC, youngs_modulus=300 * MODULUS), ELASTIC),
        cell_materials=np.ones(len(mesh.cells), int),
    )
    state = list(solve(case, [0.01]))[-1]
    load = -2 * state.roller_forces[0, 1]
    assert load / 2 == pytest.approx(state.reactions[mesh.nodes("Y0"), 1].sum(), rel=1e-5)
    peak = np.sqrt(load * MODULUS / (1 - RATIO**2) / (np.pi * radius))
    under = np.isin(mesh.cells, np.intersect1d(mesh.nodes("X0"), mesh.nodes("Y1"))).any(axis=1)
    assert -state.stress[under, :, 1, 1].mean() == pytest.approx(peak, rel=0.02)


def test_a_converged_step_carries_the_load_of_a_tightly_converged_one():
    bar = Senb(18, 9, 9, 1.2)
    mesh = build_mesh(bar, "draft", "plane-strain")
    case = Problem(mesh, build_fixture(bar, mesh, PLASTIC), (PLASTIC,))
    loose, tight = Stepper(Analysis(case), Control()), Stepper(Analysis(case), Control())
    while loose.drive < 10:
        tight.restore(loose.checkpoint())
        state = loose.advance(10)
        exact, _ = tight.analysis.solve_equilibrium(tight.body, state.displacement.ravel(), state.drive, 1e-4)
        np.testing.assert_allclose(state.roller_forces[:, 0], exact.roller_forces[:, 0], rtol=1.5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("modulus", "ratio", "strength", "n", "end"), [(70750, 0.33, 215, 20, 0.3), (3400, 0.38, 45, 12, 0.6)]
)
def test_stresses_in_a_spreading_plastic_zone_are_those_of_far_shorter_steps(modulus, ratio, strength, n, end):
    strains = np.append(0, np.geomspace(5e-4, 3, 25))
    curve = FlowCurve(strains, strength * (1 + strains * modulus / strength) ** (1 / n))
    deck = read_deck(ROOT / "meshes" / "decks" / "senb_acute_coarse.inp")
    case = replace(deck.problem, materials=(Material(modulus, ratio, flow_curve=curve),))

    def weibull_stresses(control):
        stepper = Stepper(Analysis(case), control)
        for stop in end * np.arange(1, 6) / 10:
            while stepper.drive < stop:
                state = stepper.advance(stop)
            zone = state.plastic_strain > 0
            yield (state.principal_stress[zone] ** 10 @ case.mesh.mapping[1][zone]) ** 0.1

    short = Control(growth=0.1, chord=2e-4, largest_flow=0.03, mean_flow=1e-3, tolerance=1e-3)
    np.testing.assert_allclose(list(weibull_stresses(Control())), list(weibull_stresses(short)), rtol=5e-3)


@pytest.mark.parametrize("finite", [True, False])
def test_a_bar_on_rollers_carries_load_from_the_first_touch(finite):
    bar = Senb(18, 9, 9, 1.2)
    mesh = build_mesh(bar, "draft", "plane-strain")
    case = Problem(mesh, build_fixture(bar, mesh, ELASTIC), (ELASTIC,), finite)
    light, heavy = (list(solve(case, [travel]))[-1] for travel in (1e-6, 0.01))
    stiffnesses = [state.roller_forces[0, 0] / (state.drive - state.overlap) for state in (light, heavy)]
    assert stiffnesses[0] == pytest.approx(stiffnesses[1], rel=0.05)
