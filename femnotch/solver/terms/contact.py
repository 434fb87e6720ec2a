"""Frictionless contact with rigid rollers, by a penalty integrated over the elements' faces."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from femnotch.arrays import Floats, Integers
from femnotch.elements import Block
from femnotch.errors import InputError
from femnotch.faces import outer_faces
from femnotch.problem import Problem, Roller
from femnotch.solver.unknowns import unknowns_of

# Pressure for each overlap, in E/R. The overlap is then about R/1000, and is taken off the reported travel.
STIFFNESS = 20.0
# The overlap, in R, over which the stiffness builds up, so that touching is smooth.
ONSET = 5e-4
# Points along each face, close enough that several touch at any time and the roller does not feel them pass.
ROLLING_POINTS = 16
# A roller that rests on a face between two points clears both, by less than this many R.
GRAZE = 2e-3


class Contact:
    """One roller. After `add_forces`: the force that it puts on the body, and its mean overlap."""

    def __init__(self, problem: Problem, roller: Roller) -> None:
        mesh = problem.mesh
        self.roller, self.finite_strain = roller, problem.finite_strain
        self.penalty = STIFFNESS * problem.materials[0].youngs_modulus / roller.radius
        faces = outer_faces(mesh).within(mesh.nodes(roller.node_set))
        if not faces.elements.size:
            raise InputError(f"the set {roller.node_set} holds no whole face for its roller to touch.")
        rules = [_on_face_nodes(block, face, faces.nodes.shape[1]) for block, face in faces.by_type(mesh)]
        nodes, self.shapes, self.areas = (np.concatenate(parts) for parts in zip(*rules, strict=True))
        if mesh.dimension == 2:
            self.areas *= problem.thickness
        # Along x and y; a roller does not push along its own axis.
        self.unknowns = unknowns_of(nodes, mesh.dimension)[:, : 2 * nodes.shape[1]]
        self.places = self.shapes @ mesh.points[nodes, :2] - roller.centre
        towards = self.places.reshape(-1, 2)[np.linalg.norm(self.places, axis=2).argmin()]
        self.first_normal = np.eye(2)[np.abs(towards).argmax()] * np.sign(towards)
        # Such a clearance is not real, and would let a lightly loaded body float.
        nearest = float(np.linalg.norm(self.places, axis=2).min())
        self.radius = nearest if 0 < nearest / roller.radius - 1 < GRAZE else roller.radius

    def add_forces(self, displacement: Floats, drive: float, forces: Floats, loads: Floats) -> float:
        nodal = displacement[self.unknowns].reshape(len(self.unknowns), 2, -1).swapaxes(1, 2)
        moved = self.shapes @ nodal - drive * np.array(self.roller.rate)
        if self.finite_strain:
            distance = np.linalg.norm(self.places + moved, axis=2)
            normals, overlap = (self.places + moved) / distance[..., None], self.radius - distance
        else:
            distance = np.linalg.norm(self.places, axis=2)
            normals = np.broadcast_to(self.first_normal, moved.shape)
            overlap = self.radius - distance - moved @ self.first_normal
        on = (overlap > 0).any(axis=1)
        normals, overlap, shapes = normals[on], np.maximum(overlap[on], 0), self.shapes[on]
        onset, size = ONSET * self.radius, self.unknowns.shape[1]
        share = np.minimum(overlap / onset, 1)
        spring = self.penalty * self.areas[on] * share
        push = spring * (overlap - share * onset / 2)

        def along(direction: Floats) -> Floats:
            return (direction[..., None] * shapes[:, :, None]).reshape(*shapes.shape[:2], size)

        normal = along(normals)
        self.matrices = np.zeros((len(on), size, size))
        self.matrices[on] = normal.swapaxes(1, 2) @ (spring[..., None] * normal)
        if self.finite_strain:
            sliding = along(normals[..., ::-1] * (1, -1))
            self.matrices[on] -= sliding.swapaxes(1, 2) @ ((push / distance[on])[..., None] * sliding)
        np.subtract.at(forces, self.unknowns[on], (push[:, None] @ normal)[:, 0])
        self.force = np.einsum("fp,fpi->i", push, normals)
        self.overlap = float((push * overlap).sum() / (push.sum() or 1))
        return float(self.force @ self.roller.rate)

    def stiffness(self, force_factor: float) -> Floats:
        return self.matrices


def _on_face_nodes(block: Block, face: int, width: int) -> tuple[Integers, Floats, Floats]:
    """`width` nodes of each element's face, their shape functions and the areas. A repeated node's functions are 0."""
    shapes, areas = _face_rules(block, face)
    own = np.unique(block.element_type.faces[face])
    nodes = np.pad(block.cells[:, own], ((0, 0), (0, width - len(own))), "edge")
    return nodes, np.pad(shapes[..., own], ((0, 0), (0, 0), (0, width - len(own)))), areas


def _face_rules(block: Block, face: int) -> tuple[Floats, Floats]:
    """Shape functions (elements, points, nodes) and areas (elements, points) at the contact points of one face."""
    kind, points = block.element_type, block.points[block.cells]
    if kind.dimension == 2:
        start, end = kind.nodes[kind.faces[face, :2]]
        along, weights = _gauss_rule(ROLLING_POINTS // 2, 2)
        values, slopes = kind.shape_functions(start + along[:, None] * (end - start))
        lengths = np.linalg.norm(slopes @ (end - start) @ points, axis=2)
        return np.broadcast_to(values, (len(points), *values.shape)), weights * lengths
    if len(kind.shape.faces[face]) == 4:
        (along, weights), (across, across_weights) = _gauss_rule(ROLLING_POINTS // 2, 2), _gauss_rule(1, 3)
    else:
        # A triangle has no two sides along the roller, so the same number of points is spread evenly.
        (along, weights), (across, across_weights) = _gauss_rule(ROLLING_POINTS // 4, 2), _gauss_rule(3, 2)
    u, v = np.repeat(along, len(across))[:, None], np.tile(across, len(along))[:, None]
    weights = np.outer(weights, across_weights).ravel()

    def rule(corners: Integers) -> tuple[Floats, Floats]:
        a, b, c, d = kind.nodes[corners]
        values, slopes = kind.shape_functions((1 - v) * (a + u * (b - a)) + v * (d + u * (c - d)))
        axes = (1 - v) * (b - a) + v * (c - d), (1 - u) * (d - a) + u * (c - b)
        along_u, along_v = (np.einsum("pna,pa->pn", slopes, axis) @ points for axis in axes)
        return values, weights * np.linalg.norm(np.cross(along_u, along_v), axis=2)

    # The few points go along whichever of the face's sides lies most along the roller.
    corners = kind.faces[face, :4]
    a, b, c, d = points[:, corners, 2].T
    is_turned = np.abs(b - a + c - d) > np.abs(d - a + c - b)
    (values, areas), (turned_values, turned_areas) = rule(corners), rule(corners[[0, 3, 2, 1]])
    return np.where(is_turned[:, None, None], turned_values, values), np.where(is_turned[:, None], turned_areas, areas)


def _gauss_rule(parts: int, count: int) -> tuple[Floats, Floats]:
    """Points and weights on [0, 1], with `count` in each of so many equal parts."""
    points, weights = leggauss(count)
    return (np.arange(parts)[:, None] + (points + 1) / 2).ravel() / parts, np.tile(weights / 2, parts) / parts
