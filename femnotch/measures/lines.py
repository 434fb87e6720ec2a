"""The lines that run ahead from a front, through nodes where the mesh has them and across elements where it has not."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from femnotch.arrays import Booleans, Floats, Integers
from femnotch.faces import all_faces, triangles_of
from femnotch.measures.curve import AHEAD, NORMAL, FrontCurve
from femnotch.mesh import Mesh

# A weight that is this small is round-off.
_NO_WEIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Samples:
    """Points on the lines, by rising distance from the front.

    Args:
        lines: the line that each is on.
        distances: ahead of the front, in mm.
        weights: (samples, nodes of the mesh), which interpolate nodal values.
    """

    lines: Integers
    distances: Floats
    weights: sparse.csr_array


def sample_lines(mesh: Mesh, curve: FrontCurve, places: Floats) -> Samples:
    """For each arc length in `places`: the ligament's nodes on its line, and the points where that crosses a face."""
    ahead, heights = curve.coordinates[:, AHEAD], _snapped(curve.coordinates[:, NORMAL], curve.tolerance)
    heights[curve.ligament] = 0
    pieces = _face_pieces(mesh, heights, ahead > curve.tolerance)
    # A pipe's far wall lies in the plane of symmetry too.
    end = ahead[curve.ligament].max() + curve.tolerance if curve.halved else np.inf
    lines, nodes, weights = [], [], []
    for line, place in enumerate(places):
        sideways = _snapped(curve.arc_between(place, curve.places), curve.tolerance)
        on_line = curve.ligament[sideways[curve.ligament] == 0]
        crossed, shares = _crossings(pieces, heights, sideways, curve.period)
        distances = (ahead[crossed] * shares).sum(axis=1)
        order = np.argsort(distances)
        # Several pieces meet where the line crosses an edge.
        order = order[(np.diff(distances[order], prepend=0) > curve.tolerance) & (distances[order] <= end)]
        lines.append(np.full(len(on_line) + len(order), line))
        nodes += [np.repeat(on_line[:, None], mesh.dimension, axis=1), crossed[order]]
        weights += [np.tile(np.eye(mesh.dimension)[0], (len(on_line), 1)), shares[order]]

    columns, values = np.concatenate(nodes), np.concatenate(weights)
    distances = (ahead[columns] * values).sum(axis=1)
    order = np.argsort(distances, kind="stable")
    rows = np.repeat(np.arange(len(order)), mesh.dimension)
    matrix = sparse.csr_array((values[order].ravel(), (rows, columns[order].ravel())), (len(order), len(ahead)))
    matrix.eliminate_zeros()
    return Samples(np.concatenate(lines)[order], distances[order], matrix)


def _snapped(lengths: Floats, tolerance: float) -> Floats:
    return np.where(np.abs(lengths) <= tolerance, 0, lengths)


def _face_pieces(mesh: Mesh, heights: Floats, is_ahead: Booleans) -> Integers:
    """The triangles, or in a plane the segments, between the nodes of faces that meet the ligament's plane."""

    def meeting(nodes: Integers) -> Integers:
        own = heights[nodes]
        return nodes[(own.min(axis=1) <= 0) & (own.max(axis=1) >= 0) & own.any(axis=1) & is_ahead[nodes].any(axis=1)]

    faces = meeting(all_faces(mesh).nodes)
    if mesh.dimension == 3:
        return meeting(triangles_of(faces))
    # An edge's last node is its middle, or else its end.
    return meeting(np.concatenate([faces[:, [0, -1]], faces[:, [-1, 1]]]))


def _crossings(pieces: Integers, heights: Floats, sideways: Floats, period: float | None) -> tuple[Integers, Floats]:
    """The pieces that the line crosses between their nodes, and the crossings' weights on those nodes."""
    sides = sideways[pieces]
    is_beside = (sides.min(axis=1) > 0) | (sides.max(axis=1) < 0)
    if period is not None:
        is_beside |= np.ptp(sides, axis=1) > period / 2
    pieces = pieces[~is_beside]
    pieces = pieces[((heights[pieces] != 0) | (sideways[pieces] != 0)).all(axis=1)]
    y, s = heights[pieces], sideways[pieces]
    if pieces.shape[1] == 2:
        shares, scale = y[:, ::-1] * (1, -1), np.ptp(y, axis=1)
    else:
        # Twice the area that the line and each side of the triangle span, seen along the line.
        shares = np.roll(y, -1, axis=1) * np.roll(s, -2, axis=1) - np.roll(y, -2, axis=1) * np.roll(s, -1, axis=1)
        scale = np.ptp(y, axis=1) * np.ptp(s, axis=1)
    totals = shares.sum(axis=1)
    is_across = np.abs(totals) > _NO_WEIGHT * scale
    pieces, shares = pieces[is_across], shares[is_across] / totals[is_across, None]
    is_inside = shares.min(axis=1) >= -_NO_WEIGHT
    return pieces[is_inside], np.where(shares > _NO_WEIGHT, shares, 0)[is_inside]
