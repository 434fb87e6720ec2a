"""The body at one load: as a trial, and once it has converged."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from femnotch.arrays import Floats


@dataclass(frozen=True, eq=False)
class Trial:
    """The body at a displacement that is not yet accepted. Forces are those of the mesh, not of its mirror images."""

    drive: float  # the load parameter
    displacement: Floats  # (nodes, d), in mm
    reactions: Floats  # (nodes, d), in N; where an unknown is free, the residual
    roller_forces: Floats  # (rollers, 2), on the body
    overlap: float  # of all the rollers, in mm
    resistance: float  # the force that does work on the load parameter
    force_factor: float  # on the fixture's forces
    largest_stress: float
    largest_flow: float  # of plastic strain since the last converged state
    _: KW_ONLY
    time: float = 0.0  # within the load step
    conjugate_force: float = 0.0  # the force that does work on `time`


@dataclass(frozen=True, eq=False)
class State(Trial):
    """A converged increment. The arrays below are over (elements, points), in MPa; tensors are 3 × 3 in a plane too."""

    finite_strain: bool
    stress: Floats  # Cauchy
    displacement_gradient: Floats  # du/dX
    principal_stress: Floats  # the largest
    principal_strain: Floats  # along it, logarithmic
    plastic_strain: Floats  # equivalent
    elastic_energy: Floats  # for each initial volume
    volume_ratio: Floats  # det F, or 1 at small strain
    _: KW_ONLY
    plastic_work: Floats | None = None  # for each initial volume
    load_step: int = 1
    # Whether all loads have grown together from zero at one temperature, which J needs.
    is_proportional: bool = True

    def von_mises(self) -> Floats:
        """The equivalent stress (elements, points), in MPa."""
        square, trace = np.einsum("cpij,cpij->cp", self.stress, self.stress), np.einsum("cpii->cp", self.stress)
        return np.sqrt(np.maximum(1.5 * square - trace**2 / 2, 0))
