"""The keys of [published]."""

from pydantic import Field

from femnotch.inputs.keys import Length, Positive, Section, Toughness
from femnotch.sections.weibull.keys import Modulus


class PublishedKeys(Section):
    """Another author's results, to be shown beside the study's own. Pairs are thickness in mm and value."""

    source: str
    """The name to show them under."""
    m: Modulus | None = None
    """Their Weibull modulus."""
    sigma_u_ratio: list[tuple[Length, Positive]] = Field(default_factory=list)
    """Pairs of thickness and their ratio of σu."""
    median_toughness: list[tuple[Length, Toughness]] = Field(default_factory=list)
    """Pairs of thickness and their median toughness."""
    least_thickness: Length | None = None
    """The thickness from which their toughness no longer changes."""
    crack_thickness: Length | None = None
    """The thickness that they find a crack to need."""


class PublishedTables(Section):
    published: PublishedKeys | None = None
    """Another author's results, to show beside the study's own."""
