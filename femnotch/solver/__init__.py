"""The finite-element solver: a `Problem` in, converged states out, one by one.

for state in solve(problem, stops=[0.5, 1.0]):
    print(state.drive, state.plastic_strain.max())
"""

from femnotch.solver.increments import solve
from femnotch.solver.limit import limit_state
from femnotch.solver.newton import NotConverged
from femnotch.solver.state import State

__all__ = ["NotConverged", "State", "limit_state", "solve"]
