"""The compact specimen, driven by its pins."""

from dataclasses import replace

from femnotch.meshing import check_meshable
from femnotch.simulation.case import Case
from femnotch.simulation.cases.pulled import pulled_case
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import Ct

check = check_meshable


def case(plan: ModelPlan) -> Case:
    ct = plan.specimen
    assert isinstance(ct, Ct)
    pulled = pulled_case(plan, ct, last_drive=ct.width / 2)
    return replace(pulled, j_from_area=ct.j_from_area, limit_words="pulled by its pins")
