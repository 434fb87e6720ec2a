"""Rollers for a deck. CalculiX has no analytical rigid surface, so each is an arc of cells with every node driven."""

from dataclasses import replace

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.errors import InputError
from femnotch.faces import outer_faces
from femnotch.mesh import REFERENCE_NODES, Mesh
from femnotch.problem import Constraint, Problem, Roller

ARC = np.radians(150)
ARC_CELLS = 20
# Contact pressure for each overclosure, in Young's moduli for each radius: a roller sinks in by about 2e-4 radii.
PENALTY = 50
# The deck's number for an arc's outer face, by the mesh's dimension.
OUTSIDE = {2: 2, 3: 4}


def roller_set(index: int) -> str:
    return f"RIGID_ROLLER_{index + 1}"


def with_roller_bodies(problem: Problem) -> Problem:
    """The problem with cells, an elastic material and constraints in place of its rollers."""
    mesh, fixture = problem.mesh, problem.fixture
    if not fixture.rollers:
        return problem
    points, cells, sets, constraints = mesh.points, mesh.cells, dict(mesh.node_sets), list(fixture.constraints)
    for index, roller in enumerate(fixture.rollers):
        arc_points, arc_cells = _arc(roller, mesh)
        sets[roller_set(index)] = len(points) + np.arange(len(arc_points))
        points, cells = np.vstack([points, arc_points]), np.vstack([cells, arc_cells + len(points)])
        rates = (*roller.rate, 0.0)[: mesh.dimension]
        constraints += [Constraint(roller_set(index), axis, rate) for axis, rate in enumerate(rates)]
    cell_materials = np.full(len(cells), len(problem.materials))
    cell_materials[: len(mesh.cells)] = 0 if problem.cell_materials is None else problem.cell_materials
    return replace(
        problem,
        mesh=Mesh(points, cells, sets, mesh.element_types),
        fixture=replace(fixture, constraints=tuple(constraints), rollers=()),
        materials=(*problem.materials, replace(problem.materials[0], flow_curve=None)),
        cell_materials=cell_materials,
    )


def contact_cards(problem: Problem) -> list[str]:
    """The surfaces and contact pairs between a problem's mesh and the bodies of `with_roller_bodies`."""
    mesh, lines = problem.mesh, []
    for index, roller in enumerate(problem.fixture.rollers):
        touched = outer_faces(mesh).within(mesh.nodes(roller.node_set))
        if not touched.elements.size:
            raise InputError(f"the set {roller.node_set} holds no whole face for its roller to touch. Widen the set.")
        name, first = roller_set(index), len(mesh.cells) + index * ARC_CELLS + 1
        faces = zip(touched.elements, touched.numbers, strict=True)
        lines += [
            f"*SURFACE, NAME={name}_TOUCHED, TYPE=ELEMENT",
            *(f"{cell + 1}, S{number + 1}" for cell, number in faces),
            f"*SURFACE, NAME={name}_OUTSIDE, TYPE=ELEMENT",
            *(f"{first + cell}, S{OUTSIDE[mesh.dimension]}" for cell in range(ARC_CELLS)),
            f"*SURFACE INTERACTION, NAME={name}_CONTACT",
            "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR",
            f"{PENALTY * problem.materials[0].youngs_modulus / roller.radius:.6e}",
            f"*CONTACT PAIR, INTERACTION={name}_CONTACT, TYPE=SURFACE TO SURFACE",
            f"{name}_TOUCHED, {name}_OUTSIDE",
        ]
    return lines


def _arc(roller: Roller, mesh: Mesh) -> tuple[Floats, Integers]:
    """Points and cells of the part of a roller that faces the mesh. The local axes are radius, angle and z."""
    offsets = mesh.points[mesh.nodes(roller.node_set), :2] - roller.centre
    x, y = offsets[np.hypot(*offsets.T).argmin()]
    steps = REFERENCE_NODES[mesh.dimension] + 2 * np.arange(ARC_CELLS)[:, None, None] * np.eye(mesh.dimension)[1]
    grid, cells = np.unique(steps.reshape(-1, mesh.dimension), axis=0, return_inverse=True)
    radius = roller.radius * (0.9 + 0.1 * grid[:, 0])
    angle = np.arctan2(y, x) + ARC * ((grid[:, 1] + 1) / (2 * ARC_CELLS) - 0.5)
    points = roller.centre + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    if mesh.dimension == 3:
        # Longer than the body, which swells sideways under it.
        low, high = mesh.points[:, 2].min(), mesh.points[:, 2].max()
        points = np.column_stack([points, (low + high) / 2 + grid[:, 2] * ((high - low) / 2 + roller.radius)])
    return points, cells.reshape(ARC_CELLS, -1)
