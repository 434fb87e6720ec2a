"""Half of a pipe's section. x runs from the outer surface at the notch through the axis, at x = D/2."""

from dataclasses import replace

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.errors import InputError
from femnotch.faces import pressure_forces
from femnotch.materials import Material
from femnotch.mesh import Mesh
from femnotch.meshing.case import Case
from femnotch.meshing.density import Density
from femnotch.meshing.grading import stations
from femnotch.meshing.sketch import Sketch, row
from femnotch.meshing.strip import Strip, check_ranges
from femnotch.problem import Constraint, Fixture, Force, Pressure, Problem
from femnotch.specimens import Pipe


def check(pipe: Pipe) -> None:
    wall = pipe.thickness
    if pipe.notch_length is not None:
        raise InputError("a pipe's model is a section through an infinitely long flaw. Remove notch_length.")
    check_ranges(pipe, ("outer_diameter", 4 * wall, 400 * wall, "4 to 400 times the thickness"))
    if pipe.notch_depth:
        check_ranges(
            pipe,
            ("notch_depth", 0.05 * wall, 0.9 * wall, "0.05 to 0.9 of the thickness, or 0 for a plain pipe"),
            ("notch_radius", 1e-7 * wall, pipe.notch_depth / 2, "1e-7 of the thickness to half the notch_depth, or 0"),
        )


def mesh(pipe: Pipe, density: Density, dimension: str, supports: str) -> Mesh:
    """The wall is meshed flat, and then bent."""
    if dimension == "3d":
        raise InputError("a pipe has no 3d model. Give the dimension plane-strain.")
    wall, end, sketch = pipe.thickness, np.pi * pipe.mean_radius, Sketch()
    layout = Strip(wall, pipe.notch_depth, pipe.notch_radius, density)
    longest = min(0.1 * pipe.mean_radius, 3 * wall) / density.factor
    if pipe.notch_depth:
        along = stations(layout.top, end, lambda y: np.minimum(0.25 * y / density.factor, longest))
        layout.arm(sketch, layout.band(sketch), along)
    else:
        across = np.linspace(0, wall, round(6 * density.factor) + 1)
        sketch.strip(row(across, 0.0), row(across, end), round(end / longest))
    flat = sketch.mesh()
    (x, y), tolerance = flat.points.T, 1e-10 * wall
    bore, opposite = x > wall - tolerance, y > end * (1 - 1e-10)
    sets = {"BORE": bore, "OPPOSITE": opposite, "ANCHOR": opposite & (x < tolerance)}
    if pipe.notch_depth:
        return replace(layout.named(flat, **sets), points=_bent(pipe, flat.points, layout.top))
    named: dict[str, Integers] = {
        name: np.flatnonzero(chosen) for name, chosen in (sets | {"LIGAMENT": y < tolerance}).items()
    }
    return replace(flat, points=_bent(pipe, flat.points, 0.0), node_sets=named)


def fixture(pipe: Pipe, mesh: Mesh, material: Material, supports: str) -> Fixture:
    """The load parameter is the mean radial displacement of the bore, in mm. The slice is as long as B."""
    rate = 1 / (np.pi * pipe.inner_radius * pipe.thickness)
    forces = rate * pipe.thickness * pressure_forces(mesh, "BORE")
    return Fixture(
        (Constraint("LIGAMENT", 1), Constraint("OPPOSITE", 1), Constraint("ANCHOR", 0)),
        tuple(Force("BORE", axis, forces[:, axis]) for axis in (0, 1)),
        by_travel=True,
        pressure=Pressure("BORE", rate),
    )


def case(pipe: Pipe, problem: Problem) -> Case:
    """The swelling of the bore is prescribed, so that the pipe can pass its highest pressure."""
    pressure = problem.fixture.pressure
    assert pressure
    gauges = {
        "displacement_mm": lambda state: state.drive,
        "pressure_MPa": lambda state: pressure.rate * state.force_factor,
    }
    if notched := bool(pipe.notch_depth):
        mouth = problem.mesh.nodes("MOUTH")[0]
        gauges["cmod_mm"] = lambda state: 2 * float(state.displacement[mouth, 1])
    return Case(
        problem,
        copies=2,
        gauges=gauges,
        load_parameter_name="mean radial displacement of the bore in mm",
        root_set="ROOT" if notched else None,
        reaction_set="LIGAMENT",
        mouth_set="MOUTH" if notched else None,
        largest_load_parameter=pipe.inner_radius / 4,
        lr_increment=0.05,
        handbook_k=pipe.stress_intensity if notched else None,
        limit_problem=problem,
        limit_words="under pressure on its bore",
    )


def _bent(pipe: Pipe, flat: Floats, top: float) -> Floats:
    """Lines of equal x become circles, but up to `top` the notch keeps its parallel flanks and its round root."""
    (x, y), outer, depth = flat.T, pipe.outer_radius, pipe.notch_depth
    radius, near = outer - x, np.minimum(y, top)
    beyond = (y - near) / (np.pi * pipe.mean_radius - top)
    angle = (1 - beyond) * np.arcsin(near / radius) + beyond * np.pi
    kept = np.interp(x, [0, depth - pipe.notch_radius, depth, pipe.thickness], [0, 1, 1, 0]) * (1 - beyond)
    sag = radius - np.sqrt(radius**2 - near**2)
    return row(x + 2 * radius * np.sin(angle / 2) ** 2 - kept * sag, np.where(beyond < 1, radius * np.sin(angle), 0))
