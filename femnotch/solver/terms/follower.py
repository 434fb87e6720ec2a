"""A pressure that turns and stretches with the wall of a plane body."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.faces import outer_faces
from femnotch.problem import Pressure, Problem
from femnotch.solver.cholesky.dissection import cell_unknowns

# ∫ Ni·dNj along an edge whose nodes are (start, end, middle).
EDGE_SLOPES = np.array([[-3, -1, 4], [1, 3, -4], [-4, 4, 0]]) / 6


class Follower:
    """What the wall's movement adds to the forces of a pressure on its initial shape.

    In a plane those forces are linear in the nodes' places, so that is a constant matrix times the displacement. It is
    symmetric where the wall is closed, or ends on planes of symmetry.
    """

    def __init__(self, problem: Problem, pressure: Pressure) -> None:
        mesh = problem.mesh
        wet = outer_faces(mesh).within(mesh.nodes(pressure.node_set))
        self.cells, edges = wet.elements, mesh.element_type.faces[wet.numbers]
        self.unknowns = cell_unknowns(mesh.cells[self.cells], 2)
        turning = np.zeros((len(edges), 8, 8))
        turning[np.arange(len(edges))[:, None, None], edges[:, :, None], edges[:, None]] = EDGE_SLOPES - EDGE_SLOPES.T
        self.unit = pressure.rate * problem.thickness / 2 * np.kron([[0, -1], [1, 0]], turning)
        self.matrices = 0 * self.unit

    def added(self, displacement: Floats) -> Floats:
        """To the forces, for a factor of 1."""
        parts = self.unit @ displacement[self.unknowns][..., None]
        return np.bincount(self.unknowns.ravel(), parts.ravel(), displacement.size).astype(float)

    def scale(self, factor: float) -> None:
        """Set the load's part of the tangent."""
        self.matrices = -factor * self.unit

    def multiply(self, vector: Floats, product: Floats) -> None:
        np.add.at(product, self.unknowns.ravel(), (self.matrices @ vector[self.unknowns][..., None]).ravel())
