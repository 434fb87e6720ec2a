"""The cleavage part of a study: its keys, what they ask of the models, and the results."""

from femnotch.sections.cleavage.keys import CleavageKeys
from femnotch.sections.cleavage.plan import CleavagePlan, plan_cleavage
from femnotch.sections.cleavage.result import CleavageResult
from femnotch.sections.cleavage.run import run_cleavage

__all__ = ["CleavageKeys", "CleavagePlan", "CleavageResult", "plan_cleavage", "run_cleavage"]
