"""The limit load: the plateau of an elastic-perfectly plastic body at small strain."""

import math
from dataclasses import replace

import numpy as np

from femnotch.materials import FlowCurve
from femnotch.problem import Problem
from femnotch.solver.analysis import Analysis
from femnotch.solver.body import State
from femnotch.solver.increments import Control, Stepper
from femnotch.solver.newton import NotConverged

# The plateau is reached when the load rises by less than this share as the drive doubles.
PLATEAU = 0.008
# The plateau does not depend on the path to it, so only convergence limits the steps.
CONTROL = Control(growth=0.4, degree=1, chord=math.inf, largest_flow=math.inf, mean_flow=math.inf, few_points=0)


def limit_state(problem: Problem, threads: int | None = None) -> State:
    """The state of plastic collapse, with each material flowing at its yield stress."""
    return collapse(Analysis(problem, threads), problem)


def collapse(analysis: Analysis, problem: Problem) -> State:
    """`problem` may differ from the analysis's own in how its materials yield."""
    materials = [
        replace(material, flow_curve=FlowCurve(np.zeros(1), np.array([material.strength("yield")])))
        if material.flow_curve or material.yield_stress
        else material
        for material in problem.materials
    ]
    stepper = Stepper(analysis, CONTROL, replace(problem, materials=tuple(materials), finite_strain=False))
    # Strain at the root grows without bound and adds nothing to the load, so small cells may balance loosely.
    stepper.body.areas = np.maximum(stepper.body.areas, 0.1 * stepper.body.areas.max())
    if math.isfinite(wide := analysis.yield_drives(stepper.body.problem)[1]):
        stepper.step = wide
    for _ in range(60):
        drive, load = stepper.drive, stepper.resistances[-1]
        state = stepper.advance(math.inf)
        if drive and math.log(state.resistance / load) < PLATEAU * math.log2(state.drive / drive):
            return state
    raise NotConverged("the load reaches no plateau")
