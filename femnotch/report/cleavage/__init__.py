"""A released name. The code is in `femnotch.sections`."""

from femnotch.sections.cleavage import chapters

__all__ = ["chapters"]
