"""What all the load paths on one mesh share: threads, the factor, and the elastic answer that they start from."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from threadpoolctl import ThreadpoolController

from femnotch.arrays import Floats
from femnotch.errors import units_checked
from femnotch.problem import Problem
from femnotch.solver.body import Body, State, Trial
from femnotch.solver.cholesky.dissection import dissect
from femnotch.solver.cholesky.factor import factor_size
from femnotch.solver.jit.compiled import Team, default_threads
from femnotch.solver.linear import LinearSolver
from femnotch.solver.newton import equilibrium

ELASTIC_TOLERANCE = 1e-5
# Fewer cells than this for a thread cost more in waking it than they save.
CELLS_FOR_A_THREAD = {2: 2000, 3: 250}


def _team(problem: Problem, threads: int | None) -> Team:
    useful = len(problem.mesh.cells) // CELLS_FOR_A_THREAD[problem.mesh.dimension]
    return Team(max(min(threads or default_threads(), useful), 1))


def factor_bytes(problem: Problem, threads: int | None = None) -> int:
    """The memory that the problem's factor will take, found without taking it."""
    free = problem.prescribed()[0]
    return factor_size(dissect(problem.mesh.cells, free), _team(problem, threads).size)


class Analysis:
    def __init__(self, problem: Problem, threads: int | None = None) -> None:
        self.problem, self.team = problem, _team(problem, threads)
        self.linear = LinearSolver(self._elastic_body)
        self.libraries = ThreadpoolController()

    def balance(self, body: Body, guess: Floats, drive: float, tolerance: float) -> tuple[Trial, int]:
        with self.libraries.limit(limits=1):
            return equilibrium(body, self.linear, guess, drive, tolerance)

    def commit(self, body: Body, trial: Trial) -> State:
        with self.libraries.limit(limits=1), self.linear.timing("kernels"):
            return body.commit(trial)

    @cached_property
    def _elastic_body(self) -> Body:
        with units_checked():
            materials = tuple(replace(material, flow_curve=None) for material in self.problem.materials)
        return Body(replace(self.problem, materials=materials, finite_strain=False), self.team)

    @cached_property
    def offset(self) -> Floats:
        """The elastic displacement at zero drive."""
        body = self._elastic_body
        if not body.start.any():
            return body.start
        return self.balance(body, body.start, 0.0, ELASTIC_TOLERANCE)[0].displacement.ravel()

    @cached_property
    def elastic(self) -> State:
        """The linear elastic state that some small drive adds to the offset."""
        body, mesh, rollers = self._elastic_body, self.problem.mesh, self.problem.fixture.rollers
        drive, guess = 1.0, self.offset
        if rollers:
            # Contact is not linear, so take a likely travel. All rollers touch if the body moves with their mean.
            drive = 0.01 * rollers[0].radius / np.abs([roller.rate for roller in rollers]).max()
            shift = np.append(np.mean([roller.rate for roller in rollers], axis=0), 0)[: mesh.dimension]
            guess = guess + drive * np.tile(shift, len(mesh.points))
        displacement = self.balance(body, guess, drive, ELASTIC_TOLERANCE)[0].displacement.ravel() - self.offset
        state = self.commit(body, body.evaluate(displacement, drive))
        del self._elastic_body
        return state

    def yield_drives(self, problem: Problem) -> tuple[float, float]:
        """For a problem on this mesh, by its elastic stresses: the drive at which the first point yields, and that at
        which a tenth of the energy lies in points that have. Infinite if they never do."""
        limits = np.array([curve.true_stress[0] if (curve := m.flow_curve) else np.inf for m in problem.materials])
        cell_limits = limits[0] if problem.cell_materials is None else limits[problem.cell_materials, None]
        ratios = (self.elastic.von_mises() / cell_limits).ravel()
        order = np.argsort(-ratios)
        energy = np.cumsum((self.elastic.elastic_energy * problem.mesh.mapping[1]).ravel()[order])
        first, wide = ratios[order[[0, np.searchsorted(energy, energy[-1] / 10)]]]
        return tuple(self.elastic.drive / ratio if ratio else np.inf for ratio in (first, wide))  # type: ignore[return-value]
