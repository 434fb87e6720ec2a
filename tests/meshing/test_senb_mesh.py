import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from femnotch import InputError
from femnotch.faces import outer_faces
from femnotch.materials import Material
from femnotch.mesh import gauss_points
from femnotch.meshing import build_fixture, build_mesh, check_meshable, quality
from femnotch.specimens import Senb

ACUTE = Senb(width=18, thickness=15, notch_depth=9, notch_radius=0.15)
STEEL = Material(210000, 0.3)


def logarithmic(least, most):
    return st.floats(0, 1).map(lambda share: least * (most / least) ** share)


@st.composite
def bars(draw):
    width = draw(logarithmic(0.5, 2000))
    depth = width * draw(st.floats(0.05, 0.9))
    radius = draw(logarithmic(1e-7 * width, depth / 2) | st.floats(depth / 50, depth / 2))
    return Senb(width, width * draw(st.floats(0.1, 2)), depth, radius, width * draw(logarithmic(1.5, 20)))


def notch_area(bar):
    return bar.notch_radius * (bar.notch_depth - bar.notch_radius) + np.pi * bar.notch_radius**2 / 4


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(
    bars(), st.sampled_from(["draft", "standard", "fine"]) | st.floats(0.4, 1.6), st.sampled_from(["rollers", "pinned"])
)
@example(Senb(18, 1.8, 1.8, 0.001, 36), "draft", "rollers")
@example(Senb(18, 36, 1.8, 0.45, 180), "standard", "pinned")
@example(Senb(18, 36, 14.4, 0.001, 180), "draft", "pinned")
@example(Senb(18, 1.8, 14.4, 3.6, 36), "fine", "rollers")
def test_every_bar_in_range_has_a_sound_mesh_with_its_sets(bar, density, supports):
    mesh = build_mesh(bar, density, "plane-strain", supports)
    width, depth, radius = bar.width, bar.notch_depth, bar.notch_radius
    length = bar.span / 2 + width / (2 if supports == "rollers" else 4)
    assert quality(mesh).least_scaled_jacobian > 0.1
    area = np.linalg.det(mesh.jacobians(gauss_points(2))).sum()
    assert width * length - area == pytest.approx(notch_area(bar), rel=1e-4, abs=1e-12 * area)

    # A hanging node or a slit would add to the outline.
    start, end, middle = mesh.points[outer_faces(mesh).nodes].swapaxes(0, 1)
    outline = np.linalg.norm([middle - start, end - middle], axis=2).sum()
    assert outline == pytest.approx(2 * (width + length) - (2 - np.pi / 2) * radius, abs=0.004 * radius + 1e-10 * width)

    def points(name):
        return mesh.points[mesh.nodes(name)]

    close = {"rtol": 0, "atol": 1e-11 * width}
    np.testing.assert_allclose(points("ROOT"), [[depth, 0]], **close)
    np.testing.assert_allclose(points("MOUTH"), [[0, radius]], **close)
    np.testing.assert_allclose(points("SUPPORT"), [[0, bar.span / 2]], **close)
    for name, low, high in [("LIGAMENT", [depth, 0], [width, 0]), ("PUNCH", [width, 0], [width, width / 20])]:
        np.testing.assert_allclose([points(name).min(axis=0), points(name).max(axis=0)], [low, high], **close)
    np.testing.assert_allclose(points("SUPPORT_FACE")[:, 0], 0, **close)
    np.testing.assert_allclose(points("PUNCH_FACE")[:, 0], width, **close)
    assert {*mesh.nodes("SUPPORT")} < {*mesh.nodes("SUPPORT_FACE")} <= {*mesh.nodes("FAR")}
    assert {*mesh.nodes("PUNCH")} < {*mesh.nodes("PUNCH_FACE")} <= {*mesh.nodes("FAR")}


@pytest.mark.parametrize("bar", [ACUTE, Senb(18, 1.8, 14.4, 3.6), Senb(18, 36, 1.8, 0.001)])
def test_bricks_fill_a_quarter_of_the_bar(bar):
    mesh = build_mesh(bar, "draft", supports="pinned")
    volume = np.linalg.det(mesh.jacobians(gauss_points(3))).sum()
    assert volume == pytest.approx((18 * 40.5 - notch_area(bar)) * bar.thickness / 2, rel=1e-6)
    assert quality(mesh).least_scaled_jacobian > 0.3
    assert np.array_equal(np.unique(mesh.cells), np.arange(len(mesh.points)))
    assert np.array_equal(mesh.nodes("MIDPLANE"), np.flatnonzero(mesh.points[:, 2] == 0))
    assert np.array_equal(mesh.nodes("LIGAMENT"), np.flatnonzero(mesh.points[:, 1] == 0))
    assert mesh.points[mesh.nodes("MOUTH")].tolist() == [[0, bar.notch_radius, 0]]
    for name in ("ROOT", "SUPPORT"):
        assert np.ptp(mesh.points[mesh.nodes(name)], axis=0) == pytest.approx([0, 0, bar.thickness / 2])


def test_standard_is_as_dense_as_the_paper():
    mesh = build_mesh(ACUTE)
    x, y, _ = (mesh.points[mesh.nodes("MIDPLANE")] - [8.85, 0, 0]).T
    on_root = (x > -1e-9) & (np.hypot(x, y) < 0.151)
    assert np.hypot(x, y)[on_root] == pytest.approx(0.15, rel=1e-9)
    assert np.sort(np.degrees(np.arctan2(y, x)[on_root])) == pytest.approx(np.linspace(0, 90, 21), abs=1e-4)
    rings = np.sort(x[y == 0])[::2]
    assert np.all((np.diff(rings) <= 1.001 * 2 * np.pi * rings[:-1] / 40)[rings[:-1] < 5])
    layers = np.diff(np.sort(mesh.points[mesh.nodes("ROOT"), 2])[::2])
    assert len(layers) == 14
    assert np.all(np.diff(layers) < 0)


def test_unknowns_grow_with_the_density():
    draft, between, standard, fine = (build_mesh(ACUTE, density).dofs for density in ("draft", 0.8, 1.0, "fine"))
    assert draft < 20_000 < between < standard < 140_000 < 2.2 * standard < fine


@pytest.mark.parametrize(("density", "longest"), [("draft", 1.6), ("standard", 1.0)])
def test_faces_are_short_where_the_support_slides(density, longest):
    """By 20° of rotation the contact has moved from y = 36 to about 31.5, toward the notch."""
    mesh = build_mesh(ACUTE, density, "plane-strain")
    corners = np.sort(mesh.points[np.intersect1d(mesh.nodes("SUPPORT_FACE"), mesh.cells[:, :4]), 1])
    assert corners[0] < 31
    assert np.diff(corners)[(corners[1:] > 31.5) & (corners[:-1] < 36.1)].max() < longest


def test_rollers_just_touch_the_bar():
    mesh = build_mesh(ACUTE, "draft")
    fixture = build_fixture(ACUTE, mesh, STEEL)
    assert [(held.node_set, held.axis) for held in fixture.constraints] == [("LIGAMENT", 1), ("MIDPLANE", 2)]
    assert [(roller.centre, roller.rate) for roller in fixture.rollers] == [((-4.5, 36), (0, 0)), ((22.5, 0), (-1, 0))]
    for roller in fixture.rollers:
        distance = np.linalg.norm(mesh.points[mesh.nodes(roller.node_set), :2] - roller.centre, axis=1)
        assert distance.min() == pytest.approx(roller.radius)


def test_a_pinned_plane_bar_is_driven_by_its_pad():
    fixture = build_fixture(ACUTE, build_mesh(ACUTE, "draft", "plane-strain", "pinned"), STEEL, "pinned")
    held = [(held.node_set, held.axis, held.rate) for held in fixture.constraints]
    assert held == [("LIGAMENT", 1, 0), ("SUPPORT", 0, 0), ("PUNCH", 0, -1)]
    assert not fixture.rollers


@pytest.mark.parametrize(
    ("bar", "message"),
    [
        (Senb(18, 9, 9, 5), "notch_radius is 5 mm.* to 4.5 mm"),
        (Senb(18, 9, 9, 1e-9), "notch_radius"),
        (Senb(18, 9, 0.5, 0.1), "notch_depth is 0.5 mm.* from 0.9 to 16.2 mm"),
        (Senb(18, 9, 17, 0.1), "notch_depth"),
        (Senb(18, 0.01, 9, 0.1), "thickness"),
        (Senb(18, 9, 9, 0.1, span=18), "span"),
        ("ct", "no mesh for a str"),
    ],
)
def test_what_cannot_be_meshed_is_refused(bar, message):
    for call in (check_meshable, build_mesh):
        with pytest.raises(InputError, match=message):
            call(bar)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"density": "standart"}, "Did you mean 'standard'"),
        ({"density": 0.0}, "from 0.4 to 3"),
        ({"dimension": "2d"}, "3d, plane-strain"),
        ({"supports": "clamped"}, "rollers, pinned"),
    ],
)
def test_an_unknown_option_is_refused(option, message):
    with pytest.raises(InputError, match=message):
        build_mesh(ACUTE, **option)
