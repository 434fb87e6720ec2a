"""Geometries: their dimensions and handbook solutions. Any dimension or load may be an array."""

from femnotch.specimens.boundary_layer import BoundaryLayer
from femnotch.specimens.ct import Ct
from femnotch.specimens.custom import Custom
from femnotch.specimens.pipe import Pipe
from femnotch.specimens.senb import Senb
from femnotch.specimens.sent import Sent
from femnotch.specimens.tube import Tube

__all__ = ["BoundaryLayer", "Ct", "Custom", "Pipe", "Senb", "Sent", "Tube"]
