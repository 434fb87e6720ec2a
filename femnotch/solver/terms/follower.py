"""A pressure that turns and stretches with the wall of a plane body."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError
from femnotch.faces import outer_faces
from femnotch.problem import Pressure, Problem
from femnotch.solver.unknowns import unknowns_of


class Follower:
    """What the wall's movement adds to the forces of a pressure on its initial shape.

    In a plane those forces are linear in the nodes' places, so that is a constant matrix times the displacement. It is
    symmetric where the wall is closed, or ends on planes of symmetry.
    """

    def __init__(self, problem: Problem, pressure: Pressure) -> None:
        mesh, kind = problem.mesh, problem.element_types[0]
        if any(other.order != kind.order for other in problem.element_types):
            raise InputError("a following pressure needs elements of one order. Use linear or quadratic ones alone.")
        self.by_travel = problem.fixture.by_travel
        self.unknowns = unknowns_of(outer_faces(mesh).within(mesh.nodes(pressure.node_set)).nodes, 2)
        local, weights, axes = kind.face_quadrature(0, 2 * kind.order)
        values, slopes = (array[:, kind.faces[0]] for array in kind.shape_functions(local))
        # ∫ Ni·dNj along an edge.
        products = (weights * values.T) @ (slopes @ axes[:, 0])
        unit = pressure.rate * problem.thickness / 2 * np.kron([[0, -1], [1, 0]], products - products.T)
        if not problem.finite_strain:
            unit[:] = 0
        self.unit = np.broadcast_to(unit, (len(self.unknowns), *unit.shape))

    def add_forces(self, displacement: Floats, drive: float, forces: Floats, loads: Floats) -> float:
        moved = displacement[self.unknowns]
        added = (self.unit @ moved[..., None])[..., 0]
        np.add.at(loads, self.unknowns, added)
        # The pressure works on the change of area, in which these forces count only half.
        return 0.0 if self.by_travel else -float(np.sum(added * moved)) / 2

    def stiffness(self, force_factor: float) -> Floats:
        return -force_factor * self.unit
