"""A model that a deck describes."""

from femnotch.simulation.case import Case
from femnotch.simulation.decks import deck_case
from femnotch.simulation.plan import DeckSource, ModelPlan


def case(plan: ModelPlan) -> Case:
    assert isinstance(plan.specimen, DeckSource)
    return deck_case(plan.specimen)
