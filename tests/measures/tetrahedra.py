"""An edge-cracked plate that gmsh fills with unstructured 10-node tetrahedra."""

import numpy as np

from femnotch.faces import pressure_forces
from femnotch.materials import Material
from femnotch.mesh import Mesh
from femnotch.meshing.engine import gmsh_model
from femnotch.problem import Constraint, Fixture, Force, Problem

WIDTH, DEPTH, HALF_LENGTH, STRESS = 10.0, 3.0, 20.0, 100.0
STEEL = Material(200e3, 0.3)


def plate_mesh(thickness, size, growth=0.3, radius=0.0, whole=False):
    """The notch runs along x, opens along y, and has elements of `size` mm at its root.

    With `whole`, both flanks are meshed, and no face follows the ligament. That needs a `radius`.
    """
    with gmsh_model() as model:
        import gmsh

        gmsh.option.setNumber("Mesh.RecombineAll", 0)
        gmsh.option.setNumber("Geometry.AutoCoherence", 1)
        geo = model.geo
        flank = [(0, radius), (DEPTH - radius, radius)] if radius else [(0, 0)]
        upper = [(WIDTH, HALF_LENGTH), (0, HALF_LENGTH), *flank]
        lower = [(x, -y) for x, y in reversed(upper)] if whole else [(WIDTH, 0)]
        outline = [*upper, (DEPTH, 0), *lower]
        corners, centre = [geo.addPoint(x, y, 0) for x, y in outline], geo.addPoint(DEPTH - radius, 0, 0)
        curves = []
        for index, end in enumerate(corners):
            is_arc = radius and {outline[index - 1][0], outline[index][0]} == {DEPTH, DEPTH - radius}
            start = corners[index - 1]
            curves.append(geo.addCircleArc(start, centre, end) if is_arc else geo.addLine(start, end))
        geo.extrude([(2, geo.addPlaneSurface([geo.addCurveLoop(curves)]))], 0, 0, thickness)
        geo.synchronize()
        field = model.mesh.field.add("MathEval")
        model.mesh.field.setString(field, "F", f"{size} + {growth} * Sqrt((x - {DEPTH})^2 + y^2)")
        model.mesh.field.setAsBackgroundMesh(field)
        model.mesh.generate(3)
        tags, coordinates, _ = model.mesh.getNodes()
        used, cells = np.unique(model.mesh.getElementsByType(11)[1], return_inverse=True)
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]]
    x, y, z = points.T.round(9)
    chosen = {
        "ROOT": (x == DEPTH) & (y == 0),
        "LIGAMENT": (x >= DEPTH) & (y == 0),
        "ENDS": np.abs(y) == HALF_LENGTH,
        "SIDES": (z == 0) | (z == thickness),
        "MIDPLANE": z == 0,
        "MOUTH": (x == 0) & (np.abs(y) == radius),
        "TOP_CORNER": (x == WIDTH) & (y == HALF_LENGTH) & (z == 0),
        "BOTTOM_CORNER": (x == WIDTH) & (y == -HALF_LENGTH) & (z == 0),
    }
    sets = {name: np.flatnonzero(at) for name, at in chosen.items() if at.any()}
    # gmsh and Abaqus differ in the last two mid-side nodes.
    return Mesh(points, cells.reshape(-1, 10)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]], sets)


def pulled(mesh, material=STEEL, held_sides="SIDES"):
    """The plate under STRESS on its ends. With both its sides held it is in plane strain."""
    held = [Constraint(held_sides, 2), Constraint("TOP_CORNER", 0)]
    if "BOTTOM_CORNER" in mesh.node_sets:
        held += [Constraint("BOTTOM_CORNER", 0), Constraint("BOTTOM_CORNER", 1)]
    else:
        held.append(Constraint("LIGAMENT", 1))
    pull = Force("ENDS", 1, -STRESS * pressure_forces(mesh, "ENDS")[:, 1])
    return Problem(mesh, Fixture(tuple(held), (pull,)), (material,), finite_strain=False)
