"""The wall of a tube, unrolled so that a notch round it is straight."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.faces import all_faces, as_quadratic
from femnotch.mesh import Mesh


def mean_radius(mesh: Mesh) -> float | None:
    """A mesh is a tube's, x ≥ 0, if its set MIDWALL lies on a cylinder round the y axis. None if it is not."""
    if mesh.dimension == 2 or not len(nodes := mesh.node_sets.get("MIDWALL", ())):
        return None
    radii = np.hypot(*mesh.points[nodes][:, ::2].T)
    return float(radii.mean()) if np.ptp(radii) < 1e-6 * radii.max() and mesh.points[:, 0].min() >= 0 else None


def unrolled(points: Floats, radius: float) -> Floats:
    """The arc at `radius` from the side z > 0, the distance along the axis, and the distance from it."""
    x, y, z = points.T
    return np.column_stack([radius * np.arctan2(np.abs(x), z), y, np.hypot(x, z)])


def cylinder_axes(angle: Floats) -> Floats:
    """At each angle round the tube, as rows: the unit vectors round it, along it and outward."""
    axes = np.zeros((len(angle), 3, 3))
    axes[:, 0, 0], axes[:, 0, 2], axes[:, 1, 1] = np.cos(angle), -np.sin(angle), 1
    axes[:, 2, 0], axes[:, 2, 2] = np.sin(angle), np.cos(angle)
    return axes


def mid_wall(mesh: Mesh) -> Mesh | None:
    """A tube's mid-wall laid flat, as a plane mesh with the same node numbers, for pictures. None if it is no tube."""
    if not (radius := mean_radius(mesh)):
        return None
    faces = as_quadratic(all_faces(mesh).within(mesh.nodes("MIDWALL")).nodes)
    # The elements on both sides have each face.
    first = np.unique(np.sort(faces, axis=1), axis=0, return_index=True)[1]
    return Mesh(unrolled(mesh.points, radius)[:, :2], faces[first], mesh.node_sets)
