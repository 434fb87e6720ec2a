"""F-bar: an element that would lock takes one change of volume, that of its mean deformation gradient.

The kernels give each point that change in place of its own, before the law, and then carry only the deviatoric stress.
The pressure's forces are added here. They are exact for every law; the tangent leaves out how pressure and deviator
answer one another, which is nothing in a law whose flow keeps the volume.
"""

import numpy as np

from femnotch.arrays import Floats
from femnotch.elements import Block
from femnotch.solver.unknowns import unknowns_of


class MeanDilatation:
    """Call `strain`, then the kernels, then `add_forces`. The product and the matrices are at that displacement."""

    def __init__(self, block: Block, finite_strain: bool) -> None:
        kind = block.element_type
        inverse, volumes = block.mapping
        slopes = kind.shape_functions(kind.quadrature[0])[1]
        self.finite_strain, self.identity = finite_strain, np.eye(kind.dimension)
        self.unknowns = unknowns_of(block.cells, kind.dimension)
        self.initial_slopes = np.einsum("pna,cpaj,cp->cjn", slopes, inverse, volumes / volumes.sum(axis=1)[:, None])

    def strain(self, displacement: Floats) -> Floats:
        """Each element's strain of volume, logarithmic at finite strain."""
        self.slopes = self.initial_slopes
        gradient = self._gradient(displacement)
        if not self.finite_strain:
            return np.einsum("cii->c", gradient)
        self.slopes = np.linalg.solve(gradient.swapaxes(1, 2) + self.identity, self.initial_slopes)
        # An inverted element is found at its points.
        return np.log(np.maximum(np.linalg.det(gradient + self.identity), 1e-30))

    def add_forces(self, sums: Floats, forces: Floats) -> None:
        """`sums` holds each element's mean Kirchhoff stress and bulk modulus, times its volume."""
        mean_stress, self.bulk = sums[: len(self.slopes)].T[:, :, None, None]
        self.turning = mean_stress if self.finite_strain else np.zeros_like(mean_stress)
        self._add(mean_stress * self.slopes, forces)

    def add_product(self, vector: Floats, product: Floats) -> None:
        rate = self._gradient(vector)
        flux = self.bulk * np.einsum("cii->c", rate)[:, None, None] * self.identity - self.turning * rate.swapaxes(1, 2)
        self._add(flux @ self.slopes, product)

    def matrices(self) -> Floats:
        size = self.unknowns.shape[1]
        outer = np.einsum("cia,cjb->ciajb", self.slopes, self.slopes)
        return self.bulk * outer.reshape(-1, size, size) - self.turning * outer.swapaxes(1, 3).reshape(-1, size, size)

    def _gradient(self, vector: Floats) -> Floats:
        return vector[self.unknowns].reshape(self.slopes.shape) @ self.slopes.swapaxes(1, 2)

    def _add(self, nodal: Floats, total: Floats) -> None:
        total += np.bincount(self.unknowns.ravel(), nodal.ravel(), total.size)
