"""femnotch's factor beside MKL PARDISO on a deck's elastic stiffness. Needs `pip install pypardiso`.

OMP_NUM_THREADS=1 python benchmarks/pardiso.py DECK.inp
"""

import sys
import timeit

import numpy as np
from pypardiso import PyPardisoSolver
from scipy import sparse

from femnotch.files.decks import read_deck
from femnotch.solver.analysis import Analysis
from femnotch.solver.body import Body
from femnotch.solver.cholesky.dissection import cell_unknowns
from femnotch.solver.cholesky.factor import Factor


def best(work, repeats):
    return min(timeit.repeat(work, number=1, repeat=repeats))


problem = read_deck(sys.argv[1]).problem
analysis = Analysis(problem)
body, tree = Body(problem, analysis.team), analysis.linear.factor.tree
body.evaluate(np.zeros(problem.mesh.dofs), 0.0)
free, forces = body.free.ravel(), np.random.default_rng(0).normal(size=problem.mesh.dofs)

for exact in (False, True):
    factor = Factor(tree, analysis.team, exact)
    diagonal = body.fill_matrices(factor.work.matrices)
    times = best(lambda: factor.factorise(diagonal), 2), best(lambda: factor.solve(forces), 5)  # noqa: B023
    print(f"femnotch, {'double' if exact else 'as it runs'}: factor {times[0]:.2f} s, solve {1e3 * times[1]:.0f} ms")

unknowns = cell_unknowns(body.cells, problem.mesh.dimension)
rows, columns = (index.ravel() for index in np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None]))
matrix = sparse.triu(sparse.csr_matrix((factor.work.matrices.ravel(), (rows, columns)))[free][:, free], format="csr")
pardiso, right = PyPardisoSolver(mtype=2), np.asfortranarray(forces[free, None])


def phase(number):
    pardiso.set_phase(number)
    return pardiso._call_pardiso(matrix, right)


phase(11)
times = best(lambda: phase(22), 2), best(lambda: phase(33), 5)
ours = factor.solve(forces)[free]
difference = np.linalg.norm(phase(33).ravel() - ours) / np.linalg.norm(ours)
print(
    f"PARDISO, double: factor {times[0]:.2f} s, solve {1e3 * times[1]:.0f} ms; the answers differ by {difference:.0e}"
)
