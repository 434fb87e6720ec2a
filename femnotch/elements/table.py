"""The element types. Numbering is that of Abaqus's Elements Guide, "Continuum elements"."""

from femnotch.elements.element_type import ElementType, Shape, StressState
from femnotch.errors import InputError, suggest

QUADRILATERAL = Shape(
    "MeshQuad",
    corners=((-1, -1), (1, -1), (1, 1), (-1, 1)),
    edges=((1, 2), (2, 3), (3, 4), (4, 1)),
    faces=((1, 2), (2, 3), (3, 4), (4, 1)),
)
HEXAHEDRON = Shape(
    "MeshHex",
    corners=((-1, -1, -1), (1, -1, -1), (1, 1, -1), (-1, 1, -1), (-1, -1, 1), (1, -1, 1), (1, 1, 1), (-1, 1, 1)),
    edges=((1, 2), (2, 3), (3, 4), (4, 1), (5, 6), (6, 7), (7, 8), (8, 5), (1, 5), (2, 6), (3, 7), (4, 8)),
    faces=((1, 2, 3, 4), (5, 8, 7, 6), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 8, 4), (4, 8, 5, 1)),
)
TETRAHEDRON = Shape(
    "MeshTet",
    corners=((-1, -1, -1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)),
    edges=((1, 2), (2, 3), (3, 1), (1, 4), (2, 4), (3, 4)),
    faces=((1, 2, 3), (1, 4, 2), (2, 4, 3), (3, 4, 1)),
)

# A mesh that names no type gets the first that has its dimension and number of nodes.
ELEMENT_TYPES = (
    ElementType("C3D20R", HEXAHEDRON, 2, "ElementHexS2", 3, "hexahedron20"),
    ElementType("C3D8", HEXAHEDRON, 1, "ElementHex1", 3, "hexahedron", f_bar=True),
    ElementType("C3D10", TETRAHEDRON, 2, "ElementTetP2", 2, "tetra10", locks=True),
    ElementType("CPE8R", QUADRILATERAL, 2, "ElementQuadS2", 3, "quad8", "plane-strain"),
    ElementType("CPS8R", QUADRILATERAL, 2, "ElementQuadS2", 3, "quad8", "plane-stress"),
)


def element_type(name: str) -> ElementType:
    """The type that has this name in Abaqus, in either letter case."""
    for row in ELEMENT_TYPES:
        if row.name == name.upper():
            return row
    raise InputError(f"there is no element type '{name}'. {suggest(name, [row.name for row in ELEMENT_TYPES])}")


def default_type(dimension: int, node_count: int) -> ElementType:
    """The type of elements that are given by their nodes alone."""
    for row in ELEMENT_TYPES:
        if (row.dimension, row.node_count) == (dimension, node_count):
            return row
    known = ", ".join(f"{row.name} ({row.dimension}D, {row.node_count} nodes)" for row in ELEMENT_TYPES)
    raise InputError(f"no element type has {node_count} nodes in {dimension} dimensions. Use one of {known}.")


def in_stress_state(given: ElementType, state: StressState) -> ElementType:
    """The plane type with the same nodes and points, in another stress state. A solid stays as it is."""
    if given.dimension == 3:
        return given
    wanted = (given.skfem_element, given.quadrature_order, state)
    for row in ELEMENT_TYPES:
        if (row.skfem_element, row.quadrature_order, row.stress_state) == wanted:
            return row
    raise InputError(f"{given.name} has no {state} form. Use another element type.")
