"""Released names. The code is in `femnotch.sections`."""

from femnotch.sections.cleavage import CleavageKeys, CleavagePlan, CleavageResult, plan_cleavage, run_cleavage

__all__ = ["CleavageKeys", "CleavagePlan", "CleavageResult", "plan_cleavage", "run_cleavage"]
