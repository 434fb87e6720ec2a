"""Frictionless contact with rigid rollers, by a penalty integrated over the cells' faces."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from femnotch.arrays import Floats, Integers
from femnotch.elements import Block
from femnotch.errors import InputError
from femnotch.faces import outer_faces
from femnotch.problem import Problem, Roller
from femnotch.solver.cholesky.dissection import cell_unknowns

# Pressure for each overlap, in E/R. The overlap is then about R/1000, and is taken off the reported travel.
STIFFNESS = 20.0
# The overlap, in R, over which the stiffness builds up, so that touching is smooth.
ONSET = 5e-4
# Points along each face, close enough that several touch at any time and the roller does not feel them pass.
ROLLING_POINTS = 16
# A roller that rests on a face between two points clears both, by less than this many R.
GRAZE = 2e-3


class Contact:
    """One roller. After `press`: the force on it, its mean overlap, and the matrices of the cells that it touches."""

    def __init__(self, problem: Problem, roller: Roller) -> None:
        mesh, d = problem.mesh, problem.mesh.dimension
        self.roller, self.finite = roller, problem.finite_strain
        self.stiffness = STIFFNESS * problem.materials[0].youngs_modulus / roller.radius
        faces = outer_faces(mesh).within(mesh.nodes(roller.node_set)).by_type(mesh)
        if not faces:
            raise InputError(f"the set {roller.node_set} holds no whole face for its roller to touch.")
        self.all_cells = np.concatenate([block.elements for block, _ in faces])
        self.nodes = mesh.cells[self.all_cells]
        rules = [_face_rules(block, face) for block, face in faces]
        self.shapes, self.areas = (np.concatenate(parts) for parts in zip(*rules, strict=True))
        self.areas *= problem.thickness if d == 2 else 1
        self.places = self.shapes @ mesh.points[self.nodes][..., :2] - roller.centre
        towards = self.places.reshape(-1, 2)[np.linalg.norm(self.places, axis=2).argmin()]
        self.first_normal = np.eye(2)[np.abs(towards).argmax()] * np.sign(towards)
        # Such a clearance is not real, and would let a lightly loaded body float.
        nearest = float(np.linalg.norm(self.places, axis=2).min())
        self.radius = nearest if 0 < nearest / roller.radius - 1 < GRAZE else roller.radius
        self.press(np.zeros(mesh.dofs), 0.0, np.zeros(mesh.dofs))

    def press(self, displacement: Floats, drive: float, forces: Floats) -> None:
        """Add the contact's part of the internal forces."""
        d, radius = 3 if self.nodes.shape[1] == 20 else 2, self.radius
        moved = self.shapes @ displacement.reshape(-1, d)[self.nodes, :2] - drive * np.array(self.roller.rate)
        distance = np.linalg.norm(self.places + moved * self.finite, axis=2)
        if self.finite:
            normals, overlap = (self.places + moved) / distance[..., None], radius - distance
        else:
            normals, overlap = np.broadcast_to(self.first_normal, moved.shape), radius - distance
            overlap = overlap - moved @ self.first_normal
        on = (overlap > 0).any(axis=1)
        normals, overlap, shapes = normals[on], np.maximum(overlap[on], 0), self.shapes[on]
        ramp = np.minimum(overlap / (ONSET * radius), 1)
        push = self.stiffness * self.areas[on] * ramp * (overlap - ramp * ONSET * radius / 2)

        def along(direction: Floats) -> Floats:
            rows = np.zeros((*shapes.shape[:2], d, shapes.shape[2]))
            rows[:, :, :2] = direction[..., None] * shapes[:, :, None]
            return rows.reshape(*shapes.shape[:2], d * shapes.shape[2])

        normal, sliding = along(normals), along(normals[..., ::-1] * (1, -1))
        self.cells = self.all_cells[on]
        self.unknowns = cell_unknowns(self.nodes, d)[on]
        self.matrices = normal.swapaxes(1, 2) @ ((self.stiffness * self.areas[on] * ramp)[..., None] * normal)
        if self.finite:
            self.matrices -= sliding.swapaxes(1, 2) @ ((push / distance[on])[..., None] * sliding)
        np.subtract.at(forces, self.unknowns, (push[:, None] @ normal)[:, 0])
        self.force = np.einsum("fp,fpi->i", push, normals)
        self.overlap = float((push * overlap).sum() / (push.sum() or 1))

    def multiply(self, vector: Floats, product: Floats) -> None:
        np.add.at(product, self.unknowns.ravel(), (self.matrices @ vector[self.unknowns][..., None]).ravel())


def _face_rules(block: Block, face: int) -> tuple[Floats, Floats]:
    """Shape functions (elements, points, nodes) and areas (elements, points) at the contact points of one face."""
    kind, points = block.element_type, block.points[block.cells]
    pairs = ROLLING_POINTS // 2
    rolling = (np.arange(pairs)[:, None] + (leggauss(2)[0] + 1) / 2).ravel() / pairs
    if kind.dimension == 2:
        start, end = kind.nodes[kind.faces[face, :2]]
        values, slopes = kind.shape_functions(start + rolling[:, None] * (end - start))
        lengths = np.linalg.norm(slopes @ (end - start) @ points, axis=2)
        return np.broadcast_to(values, (len(points), *values.shape)), lengths / ROLLING_POINTS
    across, weights = leggauss(3)
    u, v = np.repeat(rolling, 3)[:, None], np.tile((across + 1) / 2, ROLLING_POINTS)[:, None]
    weights = np.tile(weights / 2, ROLLING_POINTS) / ROLLING_POINTS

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
