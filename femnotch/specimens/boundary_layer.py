"""The boundary layer: a notch tip in an infinite body, in plane strain."""

from dataclasses import dataclass

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats
from femnotch.errors import InputError
from femnotch.materials import Material
from femnotch.specimens.base import Specimen
from femnotch.specimens.keys import SignedStress, Size, SizeOrZero
from femnotch.units import ROOT_MM_PER_ROOT_M

RADIUS_RATIO = 1e5


@checked
@dataclass(frozen=True)
class BoundaryLayer(Specimen):
    """A disc of radius 10⁵·ρ round a notch's centre of curvature, whose rim follows the elastic K field.

    Args:
        thickness: the length of the front, in mm.
        notch_radius: ρ, in mm.
        t_stress: in MPa; it is held while K rises.

    >>> BoundaryLayer(notch_radius=0.01).radius
    1000.0
    """

    thickness: Size = 1.0
    """The length of the front; by default 1 mm."""
    notch_radius: SizeOrZero = 0.0025
    """ρ at the root, above 0; by default 0.0025 mm."""
    t_stress: SignedStress = 0.0
    """The T-stress that is applied; by default 0."""

    def __post_init__(self) -> None:
        for name in ("thickness", "notch_radius"):
            if not getattr(self, name) > 0:
                raise InputError(f"{name} is {getattr(self, name):g} mm. A boundary layer needs one above zero.")

    @property
    def radius(self) -> float:
        """Of the disc, in mm."""
        return RADIUS_RATIO * self.notch_radius


def k_field(points: Floats, material: Material) -> Floats:
    """Plane-strain displacement in mm for K = 1 MPa√m, at points (x, y) measured from the tip.

    u = K·(1 + ν)/E·√(r/2π)·(3 − 4ν − cos θ)·(cos θ/2, sin θ/2). Horn, Cicero and Andrés (2020), eq. 9 and 10.
    """
    ratio = material.poisson_ratio
    r, angle = np.hypot(points[:, 0], points[:, 1]), np.arctan2(points[:, 1], points[:, 0])
    size = ROOT_MM_PER_ROOT_M * (1 + ratio) / material.youngs_modulus * np.sqrt(r / (2 * np.pi))
    return (size * (3 - 4 * ratio - np.cos(angle)))[:, None] * np.column_stack([np.cos(angle / 2), np.sin(angle / 2)])


def t_field(points: Floats, material: Material) -> Floats:
    """Plane-strain displacement in mm for T = 1 MPa: u = T/E·((1 − ν²)·x, −ν·(1 + ν)·y), by Hooke's law."""
    ratio = material.poisson_ratio
    return points[:, :2] * np.array([1 - ratio**2, -ratio * (1 + ratio)]) / material.youngs_modulus
