"""A released name. The code is in `femnotch.sections`."""

from femnotch.sections.assessments.chapters import chapters

__all__ = ["chapters"]
