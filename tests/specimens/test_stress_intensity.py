"""K against printed values, and against the energy release rate of scikit-fem's elastic models."""

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import linear_elasticity

from femnotch import InputError, RangeWarning
from femnotch.specimens import Ct, Pipe, Senb, Sent, Tube
from femnotch.specimens.tube_factors import zang_surfaces


def finite_element_k(crack, height, load, place=lambda x, y: (x, y)):
    """K in MPa√m of half a body of unit width, cracked along y = 0 from x = 0. E = 1 and ν = 0, so G = K²."""

    def work(a):
        near = np.linspace(0, 1, 13) ** 4
        x = np.concatenate([a * (1 - near[::-1]), a + (1 - a) * near[1:]])
        y = np.concatenate([near, np.linspace(1, height, 25)[1:]])
        grid = skfem.MeshQuad2.from_mesh(skfem.MeshQuad.init_tensor(x, y))
        bent = skfem.MeshQuad2(np.array(place(*grid.doflocs)), grid.t)
        element = skfem.ElementVector(skfem.ElementQuad2())
        flat, basis = skfem.Basis(grid, element), skfem.Basis(bent, element)
        (px, py), axis = flat.doflocs, np.arange(basis.N) % 2
        stiffness = linear_elasticity(0.0, 0.5).assemble(basis)
        force, held, stiffness = load(px, py, axis, stiffness)
        held = held | ((py == 0) & (px >= a - 1e-12) & (axis == 1)) | ((py == 0) & (px == 1) & (axis == 0))
        return force @ skfem.solve(*skfem.condense(stiffness, force, D=np.flatnonzero(held)))

    return np.sqrt((work(crack + 1e-3) - work(crack - 1e-3)) / 2e-3 / 1000)


def simpson(on_edge, along):
    """The share of an edge's length that each of its unknowns carries."""
    nodes = np.flatnonzero(on_edge)[np.argsort(along[on_edge])]
    shares = np.zeros(len(along))
    for start in range(0, len(nodes) - 1, 2):
        shares[nodes[start : start + 3]] += (along[nodes[start + 2]] - along[nodes[start]]) * np.array([1, 4, 1]) / 6
    return shares


@pytest.mark.parametrize(("span", "depth"), [(2.5, 0.3), (8, 0.5), (16, 0.2)])
def test_senb_of_any_span(span, depth):
    def support(x, y, axis, stiffness):
        return simpson(np.isclose(y, span / 2) & (axis == 0), x) / 2, x < 0, stiffness

    expected = finite_element_k(depth, span / 2, support)
    assert Senb(1, 1, depth, span=span).stress_intensity(1) == pytest.approx(expected, rel=0.012)


@pytest.mark.parametrize(("length", "depth"), [(10, 0.3), (10, 0.5), (10, 0.7), (4, 0.5), (4, 0.7)])
def test_clamped_sent(length, depth):
    def grip(x, y, axis, stiffness):
        end = np.flatnonzero(np.isclose(y, length / 2) & (axis == 1))
        stiffness = stiffness.tolil()
        # Stiff springs between neighbours keep the end from turning.
        for pair in zip(end[1:], end[:-1], strict=True):
            stiffness[np.ix_(pair, pair)] += 1e4 * np.array([[1, -1], [-1, 1]])
        return simpson(np.isclose(y, length / 2) & (axis == 1), x), x < 0, stiffness.tocsr()

    expected = finite_element_k(depth, length / 2, grip)
    assert Sent(1, 1, depth, length=length, ends="clamped").stress_intensity(1) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("inner", "depth"), [(17, 0.5), (7, 0.3), (3, 0.7), (14, 0.7)])
def test_pipe_with_an_infinitely_long_flaw(inner, depth):
    half = np.pi * inner

    def pressure(x, y, axis, stiffness):
        across, up = (simpson(np.isclose(x, 1) & (axis == each), y) for each in (0, 1))
        force = up * np.sin(y / inner) - across * np.cos(y / inner)
        return force, np.isclose(y, half) & (axis == 1), stiffness

    def ring(x, y):
        return -(inner + 1 - x) * np.cos(y / inner), (inner + 1 - x) * np.sin(y / inner)

    expected = finite_element_k(depth, half, pressure, ring)
    assert Pipe(2 * inner + 2, 1, depth).stress_intensity(1) == pytest.approx(expected, rel=0.02)


def test_printed_values():
    assert Senb(18, 15, 9).stress_intensity(10_000) == pytest.approx(52.92, abs=0.005)
    # ASTM E399's f(0.5) for the compact specimen, and the edge crack in a half-plane.
    assert Ct(1000, 1, 500).stress_intensity(1000) == pytest.approx(9.66, abs=0.005)
    assert Sent(1e6, 1, 1000 / np.pi).stress_intensity(1e6) == pytest.approx(1.1215, rel=1e-3)


@pytest.mark.parametrize(("depth", "aspect", "factor"), [(0.2, 0.2, 1.092), (0.5, 0.4, 1.139), (0.5, 1, 0.807)])
def test_semi_elliptical_notch_against_raju_and_newman(depth, aspect, factor):
    """Their finite elements for a cylinder with ri/t = 10, as given in FFSeval 1.4.1. Ours may be higher, not lower."""
    pipe = Pipe(22, 1, depth, notch_length=2 * depth / aspect)
    ours = pipe.stress_intensity(1) / (10 * np.sqrt(np.pi * depth / 1000))
    assert factor <= ours <= 1.15 * factor


def test_a_long_semi_ellipse_is_the_infinitely_long_flaw():
    long, infinite = Pipe(219, 6.1, 3.05, notch_length=1e6), Pipe(219, 6.1, 3.05)
    assert long.stress_intensity(7) == infinite.stress_intensity(7)
    for collapse in ("bs7910", "net-section"):
        assert long.limit_load(465, collapse) == pytest.approx(infinite.limit_load(465, collapse), rel=1e-3)


def test_the_handbooks_disagree_on_tube_al1():
    tube, root = Tube(312, 6, 27.2, lever_arm=1451), np.sqrt(np.pi * 0.0136)
    assert tube.stress_intensity(1) / (tube.nominal_stress(1) * root) == pytest.approx(1.17, abs=0.005)
    with pytest.warns(RangeWarning, match="Zahoor"):
        k = tube.stress_intensity(1, solution="zahoor")
    assert k / (1451 / (np.pi * 153**2 * 6) * root) == pytest.approx(1.04, abs=0.005)


@pytest.mark.parametrize(("ratio", "share", "zang", "zahoor"), [(10, 0.1, 1.170, 1.170), (20, 0.3, 2.326, 2.480)])
def test_tube_in_tension(ratio, share, zang, zahoor):
    by_inner = Tube(2 * ratio + 2, 1, share * 2 * np.pi * (ratio + 0.5))
    assert np.mean(zang_surfaces(by_inner, 1, 0)) == pytest.approx(zang, abs=6e-4)
    tube = Tube(2 * ratio + 1, 1, share * 2 * np.pi * ratio)
    k = tube.stress_intensity(axial_force=2 * np.pi * ratio, solution="zahoor")
    assert k / np.sqrt(np.pi * tube.half_length / 1000) == pytest.approx(zahoor, abs=6e-4)


def test_pressure_pulls_on_the_ends_and_on_the_notch_faces():
    tube = Tube(210, 10, 60)
    assert tube.stress_intensity(pressure=2) == pytest.approx(tube.stress_intensity(axial_force=2 * np.pi * 105**2))


def test_a_thick_tube_gets_zangs_k_and_says_so():
    tubes = Tube(100, np.array([7.0, 4.0]), 40)
    with pytest.warns(RangeWarning, match="Zang"):
        k = tubes.stress_intensity(moment=1e6)
    thick, thin = Tube(100, 7, 40), Tube(100, 4, 40)
    assert k == pytest.approx([thick.stress_intensity(moment=1e6, solution="zang"), thin.stress_intensity(moment=1e6)])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Senb(18, 9, 9, span=36).stress_intensity(1), "span/width"),
        (lambda: Ct(50, 25, 5).stress_intensity(1), "notch_depth/width is 0.1"),
        (lambda: Sent(10, 1, 8, ends="clamped").stress_intensity(1), "clamped"),
        (lambda: Pipe(219, 6, 5.5).stress_intensity(1), "notch_depth/thickness"),
        (lambda: Pipe(219, 6, 3, notch_length=2).stress_intensity(1), "Newman"),
        (lambda: Tube(500, 2, 20).stress_intensity(moment=1), "mean radius/thickness"),
        (lambda: Tube(312, 6, 600).stress_intensity(moment=1), "extrapolated"),
        (lambda: Tube(312, 6, 27).stress_intensity(moment=1, solution="zang"), "Zang"),
        (lambda: Tube(312, 6, 300).reference_stress(moment=1), "reference stress"),
    ],
)
def test_outside_a_range_warns(call, words):
    with pytest.warns(RangeWarning, match=words):
        assert call() > 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Senb(18, -9, 9), "thickness is -9"),
        (lambda: Ct(50, 25, np.array([20, 50])), r"notch_depth \(50 mm\)"),
        (lambda: Sent(10, 1, 5, -1), "notch_radius"),
        (lambda: Sent(10, 1, 5, ends="fixed"), "ends"),
        (lambda: Tube(100, 5, 400), "notch_length"),
        (lambda: Tube(100, 50, 4), "thickness"),
        (lambda: Tube(100, 4, 40).stress_intensity(1000), "lever_arm"),
        (lambda: Pipe(219, 6, 6), "notch_depth"),
    ],
)
def test_impossible_sizes_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
