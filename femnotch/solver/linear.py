"""Solving with the tangent: conjugate gradients, preconditioned by a factor that is renewed only when that pays."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from femnotch.arrays import Floats
from femnotch.solver.body import Body
from femnotch.solver.cholesky.dissection import dissect
from femnotch.solver.cholesky.factor import Factor, nanoseconds

# A fresh factor needs two or three iterations; this many mean that it has failed.
FRESH_LIMIT = 12
# The weight that each earlier solve keeps in the recent cost of a digit.
MEMORY = 0.7
SOLVES_IN_A_STEP = 2


class LinearSolver:
    """Serves every body with the same mesh and held unknowns. `counts` tallies work and seconds."""

    def __init__(self, body: Body) -> None:
        self.counts: dict[str, float] = defaultdict(int)
        with self.timing("ordering"):
            self.factor = Factor(dissect(body.cells, body.free), body.team)
        # A factorisation's price in iterations. It is counted, not timed, so that a run can be repeated exactly.
        factorising, solving = (times.sum() for times in nanoseconds(self.factor.tree))
        size = self.factor.tree.cell_rows.size
        self.price = (factorising + 2 * self.factor.work.matrices.size) / (solving + 4 * size + 1e5 * body.team.size)
        # More threads speed a factorisation more than a solve, which waits for memory.
        self.price /= body.team.size**0.25
        # How many more steps a new factor would serve, if that is known.
        self.steps_left = math.inf
        self.usable = self.worn = False
        self._travel: Floats | None = None
        self._total, self._recent = np.zeros(2), np.zeros(2)

    @contextmanager
    def timing(self, work: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.counts[f"seconds_{work}"] += time.perf_counter() - start

    def factorise(self, body: Body, exact: bool = False) -> None:
        if exact != self.factor.exact:
            tree = self.factor.tree
            del self.factor
            self.factor = Factor(tree, body.team, exact)
        with self.timing("kernels"):
            diagonal = body.fill_matrices(self.factor.work.matrices)
        with self.timing("factorising"):
            self.factor.factorise(diagonal)
        self._travel = None if body.pattern is None else self.factor.solve(body.pattern)
        self.counts["factorisations"] += 1
        self.counts["exact_factorisations"] += exact
        self.usable, self.worn = True, False
        self._total, self._recent = np.array([self.price, 0]), np.zeros(2)

    def solve(self, body: Body, forces: Floats, tolerance: float, near: bool = True) -> Floats:
        """Reduce the residual, as a stress, by `tolerance`; on a stall renew the factor, then make it exact.

        Unless the body is `near` equilibrium its tangent is not worth a factor, nor is a negative curvature believed.
        """
        solution, residual = np.zeros(forces.size), forces.copy()
        goal = tolerance * _size(forces / body.areas)
        limit = max(round(0.8 * self.price), 15)
        if self.usable and not (self.worn and near) and self._iterate(body, solution, residual, goal, limit, near):
            return solution
        # Two failures of the quick factor mean cells too slender for it, as round a fine notch in a thick bar.
        for exact in (False, True) if self.counts["exact_factorisations"] < 2 else (True,):
            self.factorise(body, exact)
            if self._iterate(body, solution, residual, goal, FRESH_LIMIT, near):
                return solution
            solution[:], residual[:] = 0, forces
        return self._precondition(body, forces)

    def _precondition(self, body: Body, forces: Floats) -> Floats:
        """The factor's answer, with as much of the load pattern's as leaves a prescribed travel unchanged."""
        answer = self.factor.solve(forces)
        if body.pattern is None or self._travel is None:
            return answer
        return answer - self._travel * (body.pattern @ answer) / (body.pattern @ self._travel)

    def _iterate(self, body: Body, solution: Floats, residual: Floats, goal: float, limit: int, near: bool) -> bool:
        """Conjugate gradients, in place. Tangent and factor may both be indefinite."""
        weights = 1 / body.areas
        first = size = _size(residual * weights)
        direction, product, curvature, count = np.zeros_like(solution), np.zeros_like(solution), 1.0, 0
        while size > goal and count < limit:
            with self.timing("solving"):
                guess = self._precondition(body, residual)
            direction = guess - (guess @ product) / curvature * direction
            with self.timing("kernels"):
                product = body.unbalanced(body.multiply(direction))
            curvature, count = float(direction @ product), count + 1
            self.counts["solves"] += 1
            if not 0 < abs(curvature) < math.inf:
                return False
            length = (direction @ residual) / curvature
            if curvature < 0 and not near:
                # Keep what has been gained, or else go downhill.
                solution -= length * direction * (count == 1)
                return True
            solution += length * direction
            residual -= length * product
            size = _size(residual * weights)
        if count and size > 0:
            self._account(count, max(math.log10(first / size), 0))
        return size <= goal

    def _account(self, iterations: int, digits: float) -> None:
        """A factor is worn once a digit costs more than it has on average since the factorisation, price included.

        Near the end of the path it serves on, since a new one could not save its price.
        """
        self._total += iterations, digits
        self._recent = MEMORY * self._recent + (iterations, digits)
        dear = self._recent[0] * self._total[1] > self._total[0] * self._recent[1]
        self.worn = bool(dear and SOLVES_IN_A_STEP * (1 - MEMORY) * self._recent[0] * self.steps_left > self.price)


def _size(vector: Floats) -> float:
    return math.sqrt(vector @ vector)
