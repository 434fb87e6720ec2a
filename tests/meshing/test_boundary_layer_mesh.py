import numpy as np
import pytest

from femnotch import InputError
from femnotch.faces import outer_faces
from femnotch.materials import Material
from femnotch.mesh import gauss_points
from femnotch.meshing import build_fixture, build_mesh, check_meshable, quality
from femnotch.specimens import BoundaryLayer


@pytest.mark.parametrize(("radius", "density"), [(0.0025, "standard"), (1e-6, "draft"), (1000, 0.4), (1.2, "fine")])
def test_the_half_disc_is_sound_at_any_scale(radius, density):
    mesh = build_mesh(BoundaryLayer(notch_radius=radius), density, "plane-strain")
    points = mesh.points / radius
    distance = np.hypot(*points.T)
    assert quality(mesh).least_scaled_jacobian > 0.6
    assert np.linalg.det(mesh.jacobians(gauss_points(2))).sum() / radius**2 == pytest.approx(np.pi / 2 * 1e10, rel=1e-4)
    np.testing.assert_allclose(points[mesh.nodes("ROOT")], [[1, 0]])
    assert distance[mesh.nodes("OUTER")] == pytest.approx(1e5)

    free = np.setdiff1d(outer_faces(mesh).nodes, np.union1d(mesh.nodes("OUTER"), mesh.nodes("LIGAMENT")))
    assert np.where(points[free, 0] > 0, distance[free], points[free, 1]) == pytest.approx(1, rel=1e-9)


def test_the_solid_form_is_one_layer_in_plane_strain():
    layer = BoundaryLayer(thickness=9)
    mesh = build_mesh(layer, "draft")
    assert np.unique(mesh.points[:, 2]).tolist() == [0, 4.5, 9]
    (held,) = [held for held in build_fixture(layer, mesh, Material(2e5, 0.3)).constraints if held.axis == 2]
    assert len(mesh.nodes(held.node_set)) == len(mesh.points)


def test_the_rim_is_driven_by_k_and_starts_from_t():
    layer = BoundaryLayer(t_stress=-100)
    mesh = build_mesh(layer, "draft", "plane-strain")
    along, across, symmetry = build_fixture(layer, mesh, Material(2e5, 0.3)).constraints
    x = mesh.points[mesh.nodes("OUTER"), 0]
    # The flank opens by 4·K·(1 − ν²)/E·√(r/2π), and T stretches the ligament by T·(1 − ν²)/E.
    assert across.rate[x.argmin()] == pytest.approx(4 * 1000**0.5 * 0.91 / 2e5 * (250 / 2 / np.pi) ** 0.5)
    assert along.start[x.argmax()] == pytest.approx(-100 * 0.91 / 2e5 * 250)
    assert (symmetry.node_set, symmetry.axis) == ("LIGAMENT", 1)


def test_an_absurd_radius_is_refused():
    with pytest.raises(InputError, match="notch_radius is 1e-09 mm"):
        check_meshable(BoundaryLayer(notch_radius=1e-9))
