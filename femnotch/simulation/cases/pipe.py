"""A slice of pipe in plane strain, driven by the swelling of its bore so that it can pass its highest pressure."""

from femnotch.meshing import check_meshable
from femnotch.simulation.case import Case, meshed_problem
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import Pipe

check = check_meshable


def case(plan: ModelPlan) -> Case:
    pipe = plan.specimen
    assert isinstance(pipe, Pipe)
    problem = meshed_problem(plan, pipe.thickness)
    pressure = problem.fixture.pressure
    assert pressure
    gauges = {
        "displacement_mm": lambda state: state.drive,
        "pressure_MPa": lambda state: pressure.rate * state.force_factor,
    }
    if notched := bool(pipe.notch_depth):
        mouth = problem.mesh.nodes("MOUTH")[0]
        gauges["cmod_mm"] = lambda state: 2 * float(state.displacement[mouth, 1])
    return Case(
        problem,
        2,
        gauges,
        drive_name="mean radial travel of the bore in mm",
        root_set="ROOT" if notched else None,
        reaction_set="LIGAMENT",
        mouth_set="MOUTH" if notched else None,
        last_drive=pipe.inner_radius / 4,
        lr_step=0.05,
        handbook_k=pipe.stress_intensity if notched else None,
        limit_problem=problem,
        load_column="pressure_MPa",
        limit_words="under pressure on its bore",
    )
