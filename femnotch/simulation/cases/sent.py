"""The strip in tension, driven by its ends. It has no J from the area: its η depends on hardening and on length."""

from dataclasses import replace

from femnotch.meshing import check_meshable
from femnotch.simulation.case import Case
from femnotch.simulation.cases.pulled import pulled_case
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import Sent

check = check_meshable


def case(plan: ModelPlan) -> Case:
    strip = plan.specimen
    assert isinstance(strip, Sent)
    return replace(pulled_case(plan, strip, strip.length / 4), limit_words=f"pulled by {strip.ends} ends")
