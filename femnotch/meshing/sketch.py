"""A plane body as four-sided blocks, which gmsh fills with 8-node quadrilaterals."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.elements import element_type
from femnotch.mesh import Mesh
from femnotch.meshing.engine import gmsh_model

Point = tuple[float, ...]
QUADRILATERAL = element_type("CPE8R")
# gmsh's number for it. Its nodes are in Abaqus's order.
_GMSH_QUADRILATERAL = 16


def row(x: Floats | float, y: Floats | float) -> Floats:
    """Points (n, 2) from coordinates, of which one may be the same for all."""
    return np.column_stack(np.broadcast_arrays(x, y)).astype(float)


class Sketch:
    """Blocks between rows of points. Blocks join where they have exactly the same corners."""

    def __init__(self) -> None:
        self._blocks: list[tuple[Point, ...]] = []
        self._divisions: dict[tuple[Point, Point], tuple[int, float]] = {}
        self._centres: dict[frozenset[Point], Point] = {}

    def strip(self, near: Floats, far: Floats, elements: int = 1, growth: float = 1.0) -> None:
        """Join two rows point by point, with `elements` elements across, each `growth` times as long as the last."""
        spokes = list(zip(map(tuple, near), map(tuple, far), strict=True))
        self._blocks += [(*first, *second[::-1]) for first, second in pairwise(spokes)]
        self._divisions |= dict.fromkeys(spokes, (elements, growth))

    def arc(self, points: Floats, centre: Point) -> None:
        """Make the edges along a row arcs of a circle."""
        self._centres |= {frozenset(edge): centre for edge in pairwise(map(tuple, points))}

    def mesh(self) -> Mesh:
        """In plane strain, with no node sets."""
        with gmsh_model() as model:
            geo = model.geo
            corners = dict.fromkeys([point for block in self._blocks for point in block] + [*self._centres.values()])
            points = {point: geo.addPoint(*point, 0) for point in corners}
            curves: dict[tuple[Point, Point], int] = {}

            def curve(start: Point, end: Point) -> int:
                if (start, end) not in curves:
                    first, last = (end, start) if (end, start) in self._divisions else (start, end)
                    if centre := self._centres.get(frozenset((start, end))):
                        tag = geo.addCircleArc(points[first], points[centre], points[last])
                    else:
                        tag = geo.addLine(points[first], points[last])
                    elements, growth = self._divisions.get((first, last), (1, 1.0))
                    geo.mesh.setTransfiniteCurve(tag, elements + 1, coef=growth)
                    curves[first, last], curves[last, first] = tag, -tag
                return curves[start, end]

            for block in self._blocks:
                loop = geo.addCurveLoop([curve(*edge) for edge in pairwise((*block, block[0]))])
                geo.mesh.setTransfiniteSurface(geo.addPlaneSurface([loop]))
            geo.synchronize()
            model.mesh.generate(2)
            tags, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
            used, elements = np.unique(model.mesh.getElementsByType(_GMSH_QUADRILATERAL)[1], return_inverse=True)
        order = np.argsort(tags)
        nodes = coordinates.reshape(-1, 3)[order[np.searchsorted(tags, used, sorter=order)], :2]
        return _anticlockwise(Mesh(nodes, elements.reshape(-1, QUADRILATERAL.node_count)))


def reversed_elements(plane: Mesh) -> Integers:
    """Each element's nodes the other way round, as a mirrored mesh needs them."""
    local = plane.element_type.nodes.tolist()
    return plane.cells[:, [local.index([eta, xi]) for xi, eta in local]]


def _anticlockwise(plane: Mesh) -> Mesh:
    clockwise = np.linalg.det(plane.jacobians(plane.element_type.centre)) < 0
    return replace(plane, cells=np.where(clockwise, reversed_elements(plane), plane.cells))
