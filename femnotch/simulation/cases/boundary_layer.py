"""The boundary layer, driven by K."""

from femnotch.meshing import check_meshable
from femnotch.simulation.case import Case, meshed_problem
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import BoundaryLayer

check = check_meshable


def case(plan: ModelPlan) -> Case:
    assert isinstance(plan.specimen, BoundaryLayer)
    gauges = {"k_MPa_sqrt_m": lambda state: state.drive}
    # Its history is read on logarithmic axes, over two decades of K, so its steps grow slowly.
    return Case(meshed_problem(plan, plan.specimen.thickness), 2, gauges, "K in MPa√m", "ROOT", growth=0.2)
