"""Frictionless contact with rigid rollers, by a penalty integrated over the cells' faces."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from femnotch.arrays import Floats
from femnotch.errors import InputError
from femnotch.faces import face_nodes, outer_faces
from femnotch.mesh import shape_functions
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
        inside = np.zeros(len(mesh.points), bool)
        inside[mesh.nodes(roller.node_set)] = True
        outer = np.column_stack(outer_faces(mesh))
        faces = [
            (cell, axis, side)
            for cell, axis, side in outer[inside[mesh.cells[outer[:, 0]]].any(axis=1)].tolist()
            if inside[mesh.cells[cell, face_nodes(d, axis, side)]].all()
        ]
        if not faces:
            raise InputError(f"the set {roller.node_set} holds no whole face for its roller to touch.")
        self.all_cells = np.array([face[0] for face in faces])
        self.nodes = mesh.cells[self.all_cells]
        self.shapes, self.areas = _face_rules(problem, faces)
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


def _face_rules(problem: Problem, faces: list[tuple[int, int, int]]) -> tuple[Floats, Floats]:
    """Shape functions (faces, points, nodes) and areas (faces, points) at each face's contact points."""
    mesh, d = problem.mesh, problem.mesh.dimension
    pairs = ROLLING_POINTS // 2
    rolling = (np.arange(1 - pairs, pairs, 2)[:, None] + leggauss(2)[0]).ravel() / pairs
    across, weights = leggauss(3) if d == 3 else (np.zeros(1), np.array([problem.thickness]))
    weights = np.tile(weights / pairs, ROLLING_POINTS)
    centre_slopes = shape_functions(np.zeros((1, d)))[1][0]
    rules, shapes, areas = {}, [], []
    for cell, axis, side in faces:
        points = mesh.points[mesh.cells[cell]]
        # In 3D the face's axis that lies most along z goes last.
        axes = sorted(set(range(d)) - {axis}, key=lambda other: abs(points[:, -1] @ centre_slopes[:, other]))
        if (key := (*axes, side)) not in rules:
            local = np.full((len(weights), d), float(side))
            local[:, axes] = np.column_stack([np.repeat(rolling, len(across)), np.tile(across, len(rolling))])[
                :, : d - 1
            ]
            rules[key] = shape_functions(local)
        values, slopes = rules[key]
        edges = points.T @ slopes[:, :, axes]
        shapes.append(values)
        areas.append(weights * np.sqrt(np.linalg.det(edges.swapaxes(1, 2) @ edges)))
    return np.array(shapes), np.array(areas)
