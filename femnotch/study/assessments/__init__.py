"""Released names. The code is in `femnotch.sections`."""

from femnotch.sections.assessments import (
    AssessmentsKeys,
    AssessmentsPlan,
    AssessmentsResult,
    plan_assessments,
    run_assessments,
)

__all__ = ["AssessmentsKeys", "AssessmentsPlan", "AssessmentsResult", "plan_assessments", "run_assessments"]
