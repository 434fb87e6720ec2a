import numpy as np
import pytest

from femnotch.errors import InputError
from femnotch.faces import outer_faces
from femnotch.meshing import build_mesh, check_meshable, quality
from femnotch.specimens import Tube


@pytest.mark.parametrize(
    "tube",
    [
        Tube(260, 5, 45.3, 0.8, 1452, 21.4),
        Tube(200, 3.7, 17.4, 0, 1466, 19.4),
        Tube(100, 12.5, 160, 40, 100, 120),
        Tube(500, 1, 8, 0.01, 5000, 0.4),
        Tube(100, 2, 180, 0.5, 300, 9),
        Tube(100, 2, 20, 5, 300, 300),
    ],
)
def test_the_mesh_is_half_of_the_tube(tube):
    mesh, radius = build_mesh(tube, "draft"), tube.notch_radius
    assert quality(mesh).least_scaled_jacobian > 0.05
    slot = 2 * radius * (tube.half_length - radius) + np.pi * radius**2 / 2
    wall = np.pi * tube.mean_radius * (tube.lever_arm + tube.notch_to_clamp)
    assert mesh.mapping[1].sum() == pytest.approx((wall - slot) * tube.thickness, rel=5e-4)

    x, y, z = mesh.points[mesh.nodes("ROOT")].T
    np.testing.assert_allclose(np.arctan2(x, z), tube.half_angle)
    assert (np.ptp(y), np.ptp(np.hypot(x, z))) == pytest.approx((0, tube.thickness))
    np.testing.assert_allclose(mesh.points[mesh.nodes("MOUTH"), 1], [-radius, radius], atol=1e-9)
    # The two sides are joined: the only faces in the notch's plane are a crack's own.
    faces = mesh.points[outer_faces(mesh).nodes]
    flat = faces[np.abs(faces[..., 1]).max(axis=1) < 1e-9]
    assert bool(len(flat)) == (radius == 0)
    assert np.all(np.arctan2(flat[..., 0], flat[..., 2]) < tube.half_angle + 1e-9)


def test_a_standard_tube_is_smaller_than_a_standard_bar():
    assert build_mesh(Tube(260, 5, 45.3, 0.8, 1452, 21.4)).dofs < 50_000


@pytest.mark.parametrize(
    ("tube", "words"),
    [
        (Tube(260, 5, 45.3, 0.8), "lever_arm"),
        (Tube(260, 5, 45.3, 0.8, 100), "lever_arm is 100"),
        (Tube(260, 5, 45.3, 20, 1452), "notch_radius is 20"),
        (Tube(260, 5, 45.3, 0.8, 1452, 1), "notch_to_clamp is 1"),
        (Tube(260, 50, 45.3, 0.8, 1452), "thickness is 50"),
    ],
)
def test_a_tube_that_cannot_be_meshed_is_refused(tube, words):
    with pytest.raises(InputError, match=words):
        check_meshable(tube)
