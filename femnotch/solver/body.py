"""The discrete body: its out-of-balance forces, its tangent, and its converged states."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Floats
from femnotch.errors import InputError
from femnotch.mesh import gauss_points
from femnotch.problem import Problem
from femnotch.solver import kernels as elements
from femnotch.solver import plasticity
from femnotch.solver.cholesky.dissection import cell_unknowns
from femnotch.solver.dilatation import MeanDilatation
from femnotch.solver.jit.compiled import Team
from femnotch.solver.terms.contact import Contact
from femnotch.solver.terms.follower import Follower


@dataclass(frozen=True, eq=False)
class Trial:
    """The body at a displacement that is not yet accepted. Forces are those of the mesh, not of its mirror images."""

    drive: float
    displacement: Floats  # (nodes, d)
    reactions: Floats  # (nodes, d); where an unknown is free, what is out of balance
    roller_forces: Floats  # (rollers, 2), on the body
    overlap: float  # of all the rollers, in mm
    resistance: float  # the force that does work on the drive
    force_factor: float  # on the fixture's forces
    largest_stress: float
    largest_flow: float  # of plastic strain since the last converged state


@dataclass(frozen=True, eq=False)
class State(Trial):
    """A converged state. The arrays below are over (cells, points); tensors are 3 × 3 in a plane too."""

    finite_strain: bool
    stress: Floats  # Cauchy
    displacement_gradient: Floats  # du/dX
    principal_stress: Floats  # the largest
    principal_strain: Floats  # along it, logarithmic
    plastic_strain: Floats  # equivalent
    elastic_energy: Floats  # for each initial volume
    volume_ratio: Floats  # det F, or 1 at small strain

    def von_mises(self) -> Floats:
        square, trace = np.einsum("cpij,cpij->cp", self.stress, self.stress), np.einsum("cpii->cp", self.stress)
        return np.sqrt(np.maximum(1.5 * square - trace**2 / 2, 0))


class Body:
    """Vectors are flat, over all unknowns. Products and matrices use the tangent of the latest `evaluate`."""

    def __init__(self, problem: Problem, team: Team) -> None:
        mesh, d = problem.mesh, problem.mesh.dimension
        self.problem, self.team = problem, team
        self.cells = np.ascontiguousarray(mesh.cells, np.int64)
        slopes = mesh.shape_functions(gauss_points(d))[1]
        self.gradients = np.pad(slopes, ((0, 0), (0, 0), (0, 3 - d))).swapaxes(1, 2).reshape(-1, self.cells.shape[1])
        inverse, volumes = mesh.mapping
        if not np.all(volumes > 0):
            raise InputError(f"cell {np.argmin(volumes.min(axis=1)) + 1} is inside out. Check its node order.")
        volumes = volumes * (problem.thickness if d == 2 else 1)
        mappings = np.pad(inverse, ((0, 0), (0, 0), (0, 3 - d), (0, 3 - d))).reshape(*volumes.shape, 9)
        self.volumes, self.geometry = volumes.ravel(), elements.batched(np.dstack([mappings, volumes]))
        self.batches = team.shares(-(-len(self.cells) // elements.BATCH))
        # The area over which a unit stress pulls on each unknown; it turns a residual into a stress.
        areas = np.einsum("cpn,cp->cn", np.sqrt(np.einsum("cpnj,cpnj->cpn", *[slopes @ inverse] * 2)), volumes)
        self.areas = np.repeat(np.bincount(self.cells.ravel(), areas.ravel(), len(mesh.points)), d)

        self.free, start, rate, loads = problem.prescribed()
        self.start, self.rate, self.loads = start.ravel(), rate.ravel(), loads.ravel()
        self.pattern = self.loads * self.free.ravel() if problem.fixture.by_travel else None
        self.contacts = [Contact(problem, roller) for roller in problem.fixture.rollers]

        self.tables = plasticity.material_tables(problem.materials)
        self.cell_materials = np.zeros(len(self.cells), np.int64)
        self.cell_materials[:] = 0 if problem.cell_materials is None else problem.cell_materials
        self.dilatation = None
        if mesh.linear:
            self.dilatation = MeanDilatation(problem, slopes, self.tables[self.cell_materials, 0, 0])
            self.tables[:, 0, 0] = 0
        self.extras: list[Contact | MeanDilatation] = [*self.contacts, *([self.dilatation] if self.dilatation else [])]
        pressure = problem.fixture.pressure
        self.follower = Follower(problem, pressure) if pressure and problem.finite_strain else None
        self.stiffeners: list[Contact | MeanDilatation | Follower] = [*self.extras, *filter(None, [self.follower])]
        self.tangents = np.zeros(self.geometry.size // elements.GEOMETRY_SIZE * elements.TANGENT_SIZE)
        self.history = np.zeros((volumes.size, plasticity.HISTORY_SIZE))
        self.history[:, :9] = np.eye(3).ravel() * problem.finite_strain
        self.history[:, plasticity.VOLUME_RATIO] = 1

    def evaluate(self, displacement: Floats, drive: float, output: Floats | None = None, damping: float = 0.0) -> Trial:
        sums = np.zeros((self.team.size, displacement.size))
        arguments = (
            *(displacement, self.cells, self.gradients, self.geometry, self.tables, self.cell_materials),
            *(self.problem.finite_strain, self.problem.plane_stress, damping),
            *(self.history.ravel(), self.tangents, np.zeros(0) if output is None else output.ravel()),
        )
        calls = [(*share, own, *arguments) for share, own in zip(self.batches, sums, strict=True)]
        stress, flow = np.max(self.team.run(elements.internal_forces, calls), axis=0)
        forces = sums.sum(axis=0)
        for extra in self.extras:
            extra.press(displacement, drive, forces)
        if self.dilatation:
            stress += np.abs(self.dilatation.mean_stress).max()
        loads = self.loads + self.follower.added(displacement) if self.follower else self.loads
        factor = drive if self.pattern is None else float(forces @ self.pattern / (loads @ self.pattern))
        forces -= factor * loads
        if self.follower:
            self.follower.scale(factor)
        rollers = np.reshape([contact.force for contact in self.contacts], (-1, 2))
        resistance = forces @ self.rate + (self.loads @ displacement if self.pattern is None else factor)
        resistance += sum(contact.force @ contact.roller.rate for contact in self.contacts)
        overlap, shape = sum(contact.overlap for contact in self.contacts), self.free.shape
        return Trial(
            drive,
            displacement.reshape(shape),
            forces.reshape(shape),
            rollers,
            overlap,
            resistance,
            factor,
            stress,
            flow,
        )

    def commit(self, trial: Trial) -> State:
        """Accept a trial: its plastic strain becomes the history that later trials start from."""
        output, shape = np.empty((len(self.history), elements.OUTPUT_SIZE)), (len(self.cells), -1)
        self.evaluate(trial.displacement.ravel(), trial.drive, output)
        if self.dilatation:
            self._add_pressure(output, self.dilatation)
        return State(
            **vars(trial),
            finite_strain=self.problem.finite_strain,
            stress=output[:, elements.STRESS : elements.STRESS + 9].reshape(*shape, 3, 3),
            displacement_gradient=output[:, elements.GRADIENT : elements.GRADIENT + 9].reshape(*shape, 3, 3),
            principal_stress=output[:, elements.PRINCIPAL_STRESS].reshape(shape),
            principal_strain=output[:, elements.PRINCIPAL_STRAIN].reshape(shape),
            plastic_strain=self.history[:, plasticity.EQUIVALENT].reshape(shape).copy(),
            elastic_energy=output[:, elements.ENERGY].reshape(shape),
            volume_ratio=self.history[:, plasticity.VOLUME_RATIO].reshape(shape).copy(),
        )

    def _add_pressure(self, output: Floats, dilatation: MeanDilatation) -> None:
        """Give each point of a brick its cell's pressure and volume."""
        mean_stress, strain = (np.repeat(values, 8) for values in (dilatation.mean_stress, dilatation.strain))
        ratio = np.exp(strain * self.problem.finite_strain)
        stresses = [*range(elements.STRESS, elements.STRESS + 9), elements.PRINCIPAL_STRESS]
        kirchhoff = output[:, stresses] * self.history[:, plasticity.VOLUME_RATIO, None]
        output[:, stresses] = (kirchhoff + np.outer(mean_stress, [*np.eye(3).ravel(), 1])) / ratio[:, None]
        output[:, elements.ENERGY] += mean_stress * strain / 2
        self.history[:, plasticity.VOLUME_RATIO] = ratio

    def admissible(self, guess: Floats, drive: float) -> Floats:
        """The nearest displacement that the fixture allows at this drive."""
        guess = np.where(self.free.ravel(), guess, self.start + drive * self.rate)
        if self.pattern is None:
            return guess
        return guess + self.pattern * (drive - self.loads @ guess) / (self.pattern @ self.pattern)

    def unbalanced(self, forces: Floats) -> Floats:
        """The part of some forces that no support or travel-driven load can take up."""
        forces = forces * self.free.ravel()
        if self.pattern is None:
            return forces
        return forces - self.pattern * (forces @ self.pattern) / (self.pattern @ self.pattern)

    def most_distorted_node(self) -> int:
        """A node of the cell that had flowed most, or else been squeezed most, at the last converged state."""
        worst = np.argmax(self.history[:, plasticity.EQUIVALENT] - self.history[:, plasticity.VOLUME_RATIO])
        return int(self.cells[worst * len(self.cells) // len(self.history), 0])

    def multiply(self, vector: Floats) -> Floats:
        """The tangent times a vector."""
        sums = np.zeros((self.team.size, vector.size))
        shares = zip(self.batches, sums, strict=True)
        calls = [(*share, own, vector, self.cells, self.gradients, self.tangents) for share, own in shares]
        self.team.run(elements.tangent_product, calls)
        product = sum(sums[1:], sums[0])
        for extra in self.stiffeners:
            extra.multiply(vector, product)
        return product

    def fill_matrices(self, matrices: Floats) -> Floats:
        """Write each cell's tangent matrix, and return the diagonal of their sum."""
        shares = self.team.shares(len(self.cells))
        self.team.run(elements.cell_matrices, [(*share, matrices, self.gradients, self.tangents) for share in shares])
        for extra in self.stiffeners:
            np.add.at(matrices, extra.cells, extra.matrices.astype(matrices.dtype))
        unknowns = cell_unknowns(self.cells, self.free.shape[1])
        return np.bincount(unknowns.ravel(), matrices.diagonal(axis1=1, axis2=2).ravel(), self.free.size).astype(float)
