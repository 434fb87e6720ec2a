"""The analytical sections of a study: their keys, their plan and their results."""

from femnotch.sections.assessments.keys import AssessmentsKeys
from femnotch.sections.assessments.run import AssessmentsPlan, AssessmentsResult, plan_assessments, run_assessments

__all__ = ["AssessmentsKeys", "AssessmentsPlan", "AssessmentsResult", "plan_assessments", "run_assessments"]
