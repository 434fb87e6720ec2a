"""The keys of [j_estimates.NAME]."""

from typing import Annotated

from pydantic import Field

from femnotch.inputs.keys import (
    Section,
)


class JEstimateKeys(Section):
    models: str | Annotated[list[str], Field(min_length=1)]
    """The models, or the name of their sweep."""


class JEstimateTables(Section):
    j_estimates: dict[str, JEstimateKeys] = Field(default_factory=dict)
    """EPRI's J and the multi-specimen J beside the domain J of models."""
