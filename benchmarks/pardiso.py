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


def best(work, repeats):
    return min(timeit.repeat(work, number=1, repeat=repeats))


problem = read_deck(sys.argv[1]).problem
analysis = Analysis(problem)
body, factor = Body(problem, analysis.team), analysis.linear.factor
body.evaluate(np.zeros(problem.mesh.dofs), 0.0)
free, forces = body.free.ravel(), np.random.default_rng(0).normal(size=problem.mesh.dofs)

for exact in (False, True):
    factor.set_precision(exact)
    body.fill_matrices(factor.matrices)
    times = best(factor.factorise, 2), best(lambda: factor.solve(forces), 5)
    print(f"femnotch, {'double' if exact else 'as it runs'}: factor {times[0]:.2f} s, solve {1e3 * times[1]:.0f} ms")

unknowns = factor.cliques[0]
rows, columns = (index.ravel() for index in np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None]))
matrix = sparse.triu(sparse.csr_matrix((factor.matrices[0].ravel(), (rows, columns)))[free][:, free], format="csr")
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
