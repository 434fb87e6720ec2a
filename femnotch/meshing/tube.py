"""Half of the cantilever tube. Its axis is y, the notch lies in y = 0 on the side z > 0, and the load points along −z.

The wall is meshed flat, with x round the mid-wall from the middle of the notch, and is then rolled up.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.errors import InputError
from femnotch.materials import Material
from femnotch.mesh import Mesh
from femnotch.meshing.case import Case
from femnotch.meshing.density import Density
from femnotch.meshing.extrusion import extrude
from femnotch.meshing.grading import bridge, stations, thinned
from femnotch.meshing.rings import Rings
from femnotch.meshing.sketch import Sketch, reversed_elements, row
from femnotch.meshing.strip import check_ranges
from femnotch.problem import Constraint, Fixture, Problem
from femnotch.specimens import Tube


def clamp_distance(tube: Tube) -> float:
    """Where none is given: three diameters, but at most half the lever arm."""
    assert tube.lever_arm
    return tube.notch_to_clamp or min(3 * tube.outer_diameter, tube.lever_arm / 2)


def check(tube: Tube) -> None:
    if tube.lever_arm is None:
        raise InputError("a tube's model needs the key 'lever_arm', the distance from the notch to the load. Add it.")
    diameter, circumference, half = tube.outer_diameter, 2 * math.pi * tube.mean_radius, tube.notch_length / 2
    check_ranges(
        replace(tube, notch_to_clamp=clamp_distance(tube)),
        ("thickness", diameter / 500, diameter / 8, "1/500 to 1/8 of outer_diameter"),
        ("notch_length", 0.005 * circumference, 0.6 * circumference, "0.005 to 0.6 of the mean circumference"),
        ("notch_radius", 1e-5 * half, half / 2, "up to a quarter of notch_length, or 0 for a crack"),
        ("lever_arm", diameter, 50 * diameter, "1 to 50 diameters"),
        ("notch_to_clamp", max(3 * tube.notch_radius, half / 10), 50 * diameter, "from 3 radii and notch_length/20"),
    )


def mesh(tube: Tube, density: Density, dimension: str, supports: str) -> Mesh:
    if dimension != "3d":
        raise InputError("a tube has no plane model. Give dimension = '3d'.")
    return _rolled(tube, extrude(_flat_wall(tube, density), _layer_radii(tube, density)))


def _layer_radii(tube: Tube, density: Density) -> Floats:
    """The radii between layers: an even number of layers, so that one lies at mid-wall, and thinner at the surfaces."""
    share = np.linspace(-1, 1, 2 * max(1, round(3 * density.factor - 1)) + 1)
    return tube.mean_radius + tube.thickness / 2 * np.sin(share) / np.sin(1)


def _flat_wall(tube: Tube, density: Density) -> Mesh:
    """The clamp's side is meshed as the load's is, mirrored, and joined to it along the ligament."""
    assert tube.lever_arm
    # A tube has two flanks and a thin wall, which stiffens the equations. Past draft, mostly its layers are refined.
    layout = _Layout(tube, Density(min(density.factor, 0.39 + 0.35 * density.factor)))
    front, back = (layout.side(length).mesh() for length in (tube.lever_arm, clamp_distance(tube)))
    tolerance = 1e-3 * layout.rings.first

    def seam(side: Mesh) -> Integers:
        nodes = np.flatnonzero((side.points[:, 1] < tolerance) & (side.points[:, 0] > tube.half_length - tolerance))
        return nodes[side.points[nodes, 0].argsort()]

    front_seam, back_seam = seam(front), seam(back)
    own = np.setdiff1d(np.arange(len(back.points)), back_seam)
    number = np.empty(len(back.points), int)
    number[own], number[back_seam] = len(front.points) + np.arange(len(own)), front_seam
    points = np.vstack([front.points, back.points[own] * (1, -1)])
    x, y = points.T
    middle = x < tolerance
    sets = {
        "SYMMETRY": middle | (x > layout.half_circumference - tolerance),
        "FLANKS": middle & (abs(y) < layout.rings.radius + tolerance),
        "CLAMP": y < tolerance - clamp_distance(tube),
        "END": y > tube.lever_arm - tolerance,
    }
    named: dict[str, Integers] = {name: np.flatnonzero(chosen) for name, chosen in sets.items()}
    elements = np.vstack([front.cells, number[reversed_elements(back)]])
    named |= {"LIGAMENT": np.sort(front_seam), "ROOT": front_seam[:1]}
    return Mesh(points, elements, named)


def _rolled(tube: Tube, flat: Mesh) -> Mesh:
    """Roll the wall up. MOUTH is the two flanks' nodes at mid-wall, the clamp's side first."""
    arc, y, radius = flat.points.T
    if tube.notch_to_clamp is None:
        # The notch is to be far from any support, as in the handbooks, but a plain tube would then collapse at its
        # clamp. So the wall thickens on that side, and the stress falls away from the notch as on the other.
        radius = radius + (radius - tube.mean_radius) * 2 * np.maximum(-y, 0) / tube.lever_arm
    angle, sets = arc / tube.mean_radius, dict(flat.node_sets)
    points = np.column_stack([radius * np.sin(angle), y, radius * np.cos(angle)])
    points[sets["SYMMETRY"], 0] = 0
    del sets["MIDPLANE"]
    sets["MIDWALL"] = np.flatnonzero(abs(radius - tube.mean_radius) < 1e-6 * tube.thickness)
    mouth = np.intersect1d(sets.pop("FLANKS"), sets["MIDWALL"])
    return replace(flat, points=points, node_sets=sets | {"MOUTH": mouth[::-1]})


def fixture(tube: Tube, mesh: Mesh, material: Material, supports: str) -> Fixture:
    """The load parameter is the end's deflection in mm. The end is free to turn and to move along the axis."""
    clamp = (Constraint("CLAMP", axis) for axis in range(3))
    return Fixture((Constraint("SYMMETRY", 0), *clamp, Constraint("END", 2, rate=-1.0)))


def case(tube: Tube, problem: Problem) -> Case:
    assert tube.lever_arm
    clamp, (near, far) = problem.mesh.nodes("CLAMP"), problem.mesh.nodes("MOUTH")
    return Case(
        problem,
        copies=2,
        gauges={
            "displacement_mm": lambda state: state.drive,
            "load_N": lambda state: 2 * float(state.reactions[clamp, 2].sum()),
            "cmod_mm": lambda state: float(state.displacement[far, 1] - state.displacement[near, 1]),
        },
        load_parameter_name="end deflection in mm",
        root_set="ROOT",
        reaction_set="CLAMP",
        mouth_set="MOUTH",
        largest_load_parameter=0.25 * tube.lever_arm,
        limit_problem=problem,
        limit_words="as a cantilever, loaded at its end",
        load_factor=2,
    )


@dataclass(frozen=True)
class _Layout:
    """A box of rings round the root, a strip from it to each symmetry line, and rows that coarsen away from them."""

    tube: Tube
    density: Density

    @property
    def half_circumference(self) -> float:
        return math.pi * self.tube.mean_radius

    @cached_property
    def rings(self) -> Rings:
        tube = self.tube
        return Rings.at_root(tube.half_length, tube.notch_radius, min(tube.half_length, tube.ligament), self.density)

    def side(self, length: float) -> Sketch:
        """From the notch's plane to `length` along the tube."""
        sketch, radius, centre = Sketch(), self.rings.radius, self.rings.centre
        top = min(
            radius + min(0.6 * self.tube.ligament, centre), 0.7 * clamp_distance(self.tube), self.half_circumference / 6
        )
        top = max(top, 2 * radius)
        back = centre - (top - radius) if centre > 1.3 * (top - radius) else 0.0
        back_y, across, front_y = self.rings.fill_box(sketch, back, centre + top, top)

        ahead = stations(across[-1], self.half_circumference, lambda x: self.size_round_tube(x, 0.0))
        for near, far in pairwise(ahead):
            coarser = thinned(front_y, np.full(len(front_y), 1.5 * (far - near)))
            bridge(sketch, row(near, front_y), row(far, coarser))
            front_y = coarser
        behind = stations(0, back, lambda x: self.size_round_tube(x, top)) if back else np.zeros(1)
        for near, far in pairwise(behind):
            sketch.strip(row(near, back_y), row(far, back_y))

        across = np.concatenate([behind[:-1], across, ahead[1:]])
        for near, far in pairwise(stations(top, length, lambda y: self.size_along_tube(y, length))):
            coarser = thinned(across, np.minimum(1.3 * self.size_round_tube(across, near), 2 * (far - near)))
            bridge(sketch, row(across, near), row(coarser, far))
            across = coarser
        return sketch

    def size_round_tube(self, x: Floats, y: float) -> Floats:
        """Elements grow with their distance from the root, up to an arc that a parabola still follows."""
        distance = np.hypot(x - self.tube.half_length, y)
        return np.minimum(0.28 * distance, self.half_circumference / 14) / self.density.factor

    def size_along_tube(self, y: Floats, length: float) -> Floats:
        """Also short by the clamp, where the wall bends over a length √(rm·B)."""
        tube = self.tube
        size = np.minimum(0.28 * y, 0.9 * tube.mean_radius)
        if length == clamp_distance(tube):
            size = np.minimum(size, 0.25 * math.sqrt(tube.mean_radius * tube.thickness) + 0.5 * (length - y))
        return size / self.density.factor
