"""The keys of [volumetric.NAME]."""

from typing import Annotated

from pydantic import Field

from femnotch.assessment.volumetric import SMOOTHING, Definition, Weight
from femnotch.inputs.keys import (
    InputTable,
    Length,
    Number,
    Radius,
    Section,
    unit,
)


class VolumetricKeys(Section):
    model: str | None = None
    """The model whose ligament stress is used, in place of `curve`."""
    curve: InputTable | None = None
    """Distance from the root and elastic-plastic opening stress."""
    field: InputTable | None = None
    """Stresses at points round the root, for the process volume and the worst direction."""
    weight: Weight = "gradient"
    """How the stress is weighted up to the effective distance X."""
    definition: Definition = "2pi"
    """Whether the notch stress intensity has √(2πX) or √(πX)."""
    notch_angle: Annotated[Number, Field(ge=0, lt=180), unit("degree")] = 0.0
    """A V-notch's opening."""
    smoothing: Annotated[Number, Field(gt=0, le=1)] = SMOOTHING
    """The width of the smoothing, as a fraction of the distance."""
    effective_distance: Length | None = None
    """X; by default where the relative gradient is least."""
    t_stress_range: tuple[Radius, Length] | None = None
    """The two distances that T is extrapolated from; by default X and 4X."""


class VolumetricTables(Section):
    volumetric: dict[str, VolumetricKeys] = Field(default_factory=dict)
    """The volumetric method on a stress curve."""
