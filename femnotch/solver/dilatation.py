"""The 8-node brick's pressure, taken from its mean change of volume so that it does not lock.

Its eight points then carry only the deviatoric stress; in Hencky's law the two parts are independent.
"""

import numpy as np

from femnotch.arrays import Floats
from femnotch.problem import Problem
from femnotch.solver.cholesky.dissection import cell_unknowns


class MeanDilatation:
    """After `press`, for each cell: its strain of volume, its Kirchhoff pressure `mean_stress`, and its matrix."""

    def __init__(self, problem: Problem, slopes: Floats, bulk: Floats) -> None:
        inverse, volumes = problem.mesh.mapping
        self.finite, self.bulk, self.nodes = problem.finite_strain, bulk, problem.mesh.cells
        self.cells, self.unknowns = np.arange(len(bulk)), cell_unknowns(self.nodes, 3)
        self.volumes = volumes.sum(axis=1)
        self.initial_slopes = np.einsum("pna,cpaj,cp->cjn", slopes, inverse, volumes / self.volumes[:, None])

    def press(self, displacement: Floats, drive: float, forces: Floats) -> None:
        """Add the pressure's part of the internal forces."""
        gradient = displacement[self.unknowns].reshape(-1, 3, 8) @ self.initial_slopes.swapaxes(1, 2)
        self.slopes, self.strain = self.initial_slopes, np.einsum("cii->c", gradient)
        if self.finite:
            # A cell that is inside out is found at its points.
            self.strain = np.log(np.maximum(np.linalg.det(gradient + np.eye(3)), 1e-30))
            self.slopes = np.linalg.solve(gradient.swapaxes(1, 2) + np.eye(3), self.initial_slopes)
        self.mean_stress = self.bulk * self.strain
        self._add((self.volumes * self.mean_stress)[:, None, None] * self.slopes, forces)

    def multiply(self, vector: Floats, product: Floats) -> None:
        rate = vector[self.unknowns].reshape(-1, 3, 8) @ self.slopes.swapaxes(1, 2)
        flux = (self.bulk * np.einsum("cii->c", rate))[:, None, None] * np.eye(3)
        flux -= self.finite * self.mean_stress[:, None, None] * rate.swapaxes(1, 2)
        self._add(self.volumes[:, None, None] * flux @ self.slopes, product)

    @property
    def matrices(self) -> Floats:
        outer = np.einsum("c,cia,cjb->ciajb", self.volumes, self.slopes, self.slopes)
        turning = np.einsum("c,cjaib->ciajb", self.finite * self.mean_stress, outer)
        return (np.einsum("c,ciajb->ciajb", self.bulk, outer) - turning).reshape(-1, 24, 24)

    def _add(self, nodal: Floats, total: Floats) -> None:
        total += np.bincount(self.unknowns.ravel(), nodal.ravel(), total.size)
