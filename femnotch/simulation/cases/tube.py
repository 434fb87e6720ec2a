"""The cantilever tube, driven by the deflection of its end."""

from femnotch.meshing import check_meshable
from femnotch.simulation.case import Case, meshed_problem
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import Tube

check = check_meshable


def case(plan: ModelPlan) -> Case:
    tube = plan.specimen
    assert isinstance(tube, Tube)
    assert tube.lever_arm
    problem = meshed_problem(plan, tube.thickness)
    clamp, (near, far) = problem.mesh.nodes("CLAMP"), problem.mesh.nodes("MOUTH")
    return Case(
        problem,
        copies=2,
        gauges={
            "displacement_mm": lambda state: state.drive,
            "load_N": lambda state: 2 * float(state.reactions[clamp, 2].sum()),
            "cmod_mm": lambda state: float(state.displacement[far, 1] - state.displacement[near, 1]),
        },
        drive_name="end deflection in mm",
        root_set="ROOT",
        reaction_set="CLAMP",
        mouth_set="MOUTH",
        last_drive=0.25 * tube.lever_arm,
        limit_problem=problem,
        limit_words="as a cantilever, loaded at its end",
        load_factor=2,
    )
