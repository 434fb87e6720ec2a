"""The compact specimen, the strip in tension, the pipe, and cracks."""

import numpy as np
import pytest

from femnotch.errors import InputError
from femnotch.faces import outer_faces, pressure_forces
from femnotch.meshing import build_mesh, check_meshable, quality
from femnotch.specimens import Ct, Pipe, Senb, Sent


def notch_area(depth, radius):
    return (depth - radius) * radius + np.pi * radius**2 / 4


def area(mesh, outside=None):
    cells = ~np.isin(mesh.cells, mesh.nodes(outside)).all(axis=1) if outside else slice(None)
    return mesh.mapping[1][cells].sum()


def sound(specimen, density):
    mesh = build_mesh(specimen, density, "plane-strain")
    assert quality(mesh).least_scaled_jacobian > 0.05
    np.testing.assert_allclose(mesh.points[mesh.nodes("ROOT")], [[specimen.notch_depth, 0]], atol=1e-12)
    ligament = mesh.points[mesh.nodes("LIGAMENT")]
    assert not ligament[:, 1].any()
    assert np.ptp(ligament[:, 0]) == pytest.approx(specimen.ligament)
    return mesh


@pytest.mark.parametrize("density", [0.4, 0.73, "standard"])
@pytest.mark.parametrize(("depth", "radius"), [(10, 0), (10, 5), (25, 0.5), (45, 0), (45, 5)])
def test_ct(depth, radius, density):
    mesh = sound(Ct(50, 25, depth, radius), density)
    expected = 62.5 * 30 - np.pi * 6.25**2 - notch_area(depth + 12.5, radius)
    assert area(mesh, "GRIP") == pytest.approx(expected, rel=1e-4)
    np.testing.assert_allclose(mesh.points[mesh.nodes("PULLED")], [[0, 13.75]], atol=1e-12)
    np.testing.assert_allclose(mesh.points[mesh.nodes("MOUTH")], [[-12.5, radius]], atol=1e-12)


@pytest.mark.parametrize("density", [0.4, 0.73, "standard"])
@pytest.mark.parametrize(("depth", "radius", "length"), [(1, 0, 40), (10, 5, 40), (18, 0, 800), (18, 9, 40)])
def test_sent(depth, radius, length, density):
    mesh = sound(Sent(20, 5, depth, radius, length), density)
    assert area(mesh, "GRIP") == pytest.approx(10 * length - notch_area(depth, radius), rel=1e-4)
    np.testing.assert_allclose(mesh.points[mesh.nodes("PULLED")], [[10, length / 2]])


@pytest.mark.parametrize("density", [0.4, "standard"])
@pytest.mark.parametrize(("diameter", "depth", "radius"), [(40, 5, 2.5), (40, 9, 0), (360, 5, 0.4), (4000, 0.5, 0)])
def test_pipe_is_round_and_so_is_its_root(diameter, depth, radius, density):
    mesh = sound(Pipe(diameter, 10, depth, radius), density)
    distance = np.linalg.norm(mesh.points - (diameter / 2, 0), axis=1)
    np.testing.assert_allclose(distance[mesh.nodes("BORE")], diameter / 2 - 10)
    assert distance.max() == pytest.approx(diameter / 2)
    assert area(mesh) == pytest.approx(np.pi * 5 * (diameter - 10) - notch_area(depth, radius), rel=1e-3)
    surface = mesh.points[np.unique(outer_faces(mesh).nodes)]
    root = surface[(surface[:, 0] >= depth - radius) & (surface[:, 0] <= depth) & (surface[:, 1] <= 1.01 * radius)]
    np.testing.assert_allclose(np.linalg.norm(root - (depth - radius, 0), axis=1), radius, atol=1e-9)
    np.testing.assert_allclose(pressure_forces(mesh, "BORE").sum(axis=0), [0, diameter - 20], atol=1e-9)


@pytest.mark.parametrize("depth", [0.9, 9, 16.2])
def test_a_crack_has_no_width(depth):
    mesh = sound(Senb(18, 9, depth), "draft")
    assert area(mesh) == pytest.approx(18 * 45)
    assert not mesh.points[mesh.nodes("MOUTH")].any()


def test_pressure_on_bricks_gives_the_area():
    forces = pressure_forces(build_mesh(Sent(20, 6, 8, 1), "draft"), "LIGAMENT")
    np.testing.assert_allclose(forces.sum(axis=0), [0, 12 * 3, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("specimen", "words"),
    [
        (Ct(50, 25, 5), "notch_depth is 5 mm.*load line"),
        (Ct(50, 25, 25, 6), "notch_radius is 6 mm"),
        (Sent(20, 5, 10, length=30), "length is 30 mm"),
        (Pipe(100, 10, 5, notch_length=30), "Remove notch_length"),
        (Pipe(30, 10, 5), "outer_diameter is 30 mm"),
        (Pipe(100, 10, 9.5), "notch_depth is 9.5 mm"),
    ],
)
def test_what_cannot_be_meshed_is_named(specimen, words):
    with pytest.raises(InputError, match=words):
        check_meshable(specimen)
