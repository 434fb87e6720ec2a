"""The keys of [scaling]."""

from typing import Self

from pydantic import Field, model_validator

from femnotch.errors import InputError
from femnotch.inputs.keys import JIntegral, OneOrMore, Section, Toughness


class ScalingKeys(Section):
    model: str
    """The model that the toughness was measured in."""
    j: OneOrMore[JIntegral] = Field(default_factory=list)
    """That toughness as a J."""
    k: OneOrMore[Toughness] = Field(default_factory=list)
    """That toughness as a K."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.j and not self.k:
            raise InputError("give the toughness to scale, as 'j' in kJ/m² or 'k' in MPa√m.")
        return self


class ScalingTables(Section):
    scaling: ScalingKeys | None = None
    """The toughness in each model that matches a given one in another."""
