"""A released name. The code is in `femnotch.sections`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from femnotch.report.blocks import Chapter

if TYPE_CHECKING:
    from femnotch.study.assessments import AssessmentsResult

__all__ = ["chapters"]


def chapters(result: AssessmentsResult) -> list[Chapter]:
    """The page's chapters on the analytical sections."""
    return result.chapters()
