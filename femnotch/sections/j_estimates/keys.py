"""The keys of [j_estimates.NAME]."""

from typing import Annotated

from pydantic import Field

from femnotch.inputs.keys import (
    Section,
)


class JEstimateKeys(Section):
    models: str | Annotated[list[str], Field(min_length=1)]
    """The models, or the name of their sweep."""
