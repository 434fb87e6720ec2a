"""Further rounds of loading, for the models whose `until` a section chose."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from femnotch.sections.section import Run
from femnotch.simulation.plan import ModelPlan, ModelResult, Until

# In the results folder: the rounds that are only a wish have run on the stored models. A new solve removes it.
LOADED_FURTHER = "models/.loaded-further"
_ROUNDS = 2


def load_further(run: Run, growth: Callable[[ModelResult], float]) -> Iterator[list[ModelPlan]]:
    """Two rounds for `StudySection.rounds`. Each multiplies a free model's J by its `growth`, where that is above 1."""
    for _ in range(_ROUNDS):
        wishes = []
        for name, model in run.models.items():
            can_go_on = name in run.planning.free and model.status == "complete" and model.j is not None
            if can_go_on and len(model.j) and (factor := growth(model)) > 1:
                wishes.append(replace(model.plan, until=Until("j", float(factor * model.j[-1]))))
        yield wishes
