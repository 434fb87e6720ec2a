"""From quadrilaterals to bricks."""

import numpy as np

from femnotch.arrays import Floats
from femnotch.elements import element_type
from femnotch.errors import InputError
from femnotch.mesh import Mesh

BRICK = element_type("C3D20R")
THICKEST_OVER_THINNEST = 8


def thinning_levels(half_thickness: float, layers: int) -> Floats:
    """The z between layers that thin from the mid-plane to the free surface, where constraint is lost."""
    levels = np.concatenate([[0], np.cumsum(np.geomspace(THICKEST_OVER_THINNEST, 1, layers))])
    return half_thickness * (levels / levels[-1])


def extrude(plane: Mesh, levels: Floats) -> Mesh:
    """Layers of 20-node bricks between rising z. Sets run through the thickness, but for MOUTH; MIDPLANE is added."""
    section = plane.element_type
    # A brick has the section's nodes on two faces, and one halfway up from each corner.
    if 2 * section.node_count + section.corner_count != BRICK.node_count:
        raise InputError(f"a mesh of {section.name} cannot be extruded to {BRICK.name}. Use 8-node quadrilaterals.")
    corners, sides = np.hsplit(plane.cells, [section.corner_count])
    heights = np.interp(np.arange(2 * len(levels) - 1) / 2, np.arange(len(levels)), levels)
    # Halfway up a layer there are nodes only above the corners.
    present = np.ones((len(heights), len(plane.points)), bool)
    present[1::2] = np.isin(np.arange(len(plane.points)), corners)
    number = np.cumsum(present).reshape(present.shape) - 1
    height, node = np.nonzero(present)

    low, middle, high = number[:-1:2], number[1::2], number[2::2]
    in_abaqus_order = [low[:, corners], high[:, corners], low[:, sides], high[:, sides], middle[:, corners]]
    elements = np.concatenate(in_abaqus_order, axis=2)
    sets = {
        name: nodes if name == "MOUTH" else np.flatnonzero(np.isin(node, nodes))
        for name, nodes in plane.node_sets.items()
    }
    points = np.column_stack([plane.points[node], heights[height]])
    return Mesh(points, elements.reshape(-1, BRICK.node_count), sets | {"MIDPLANE": number[0]})
