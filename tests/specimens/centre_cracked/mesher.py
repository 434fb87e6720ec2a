"""The second of a new geometry's two files: a quarter of the M(T) specimen's section, with x from its centre line."""

from femnotch.materials import Material
from femnotch.mesh import Mesh
from femnotch.meshing.case import Case
from femnotch.meshing.density import Density
from femnotch.meshing.extrusion import extrude, thinning_levels
from femnotch.meshing.grading import stations
from femnotch.meshing.sketch import Sketch
from femnotch.meshing.strip import Strip, check_ranges, symmetry
from femnotch.problem import Constraint, Fixture, Problem
from tests.specimens.centre_cracked.specimen import CentreCracked


def check(panel: CentreCracked) -> None:
    check_ranges(panel, ("half_crack", 0.1 * panel.half_width, 0.8 * panel.half_width, "0.1 to 0.8 of half_width"))


def mesh(panel: CentreCracked, density: Density, dimension: str, supports: str) -> Mesh:
    layout, sketch = Strip(panel.half_width, panel.half_crack, panel.notch_radius, density), Sketch()
    end = 4 * panel.half_width
    layout.arm(sketch, layout.band(sketch), stations(layout.top, end, layout.along))
    plane = sketch.mesh()
    x, y = plane.points.T
    plane = layout.named(plane, CENTRE=x < 1e-9, PULLED=y > end - 1e-9)
    return extrude(plane, thinning_levels(panel.thickness / 2, density.layers)) if dimension == "3d" else plane


def fixture(panel: CentreCracked, mesh: Mesh, material: Material, supports: str) -> Fixture:
    return Fixture((*symmetry(mesh), Constraint("CENTRE", 0), Constraint("PULLED", 1, rate=0.5)))


def case(panel: CentreCracked, problem: Problem) -> Case:
    side_by_side, pulled = 2 * (problem.mesh.dimension - 1), problem.mesh.nodes("PULLED")
    gauges = {
        "displacement_mm": lambda state: state.drive,
        "load_N": lambda state: side_by_side * float(state.reactions[pulled, 1].sum()),
    }
    return Case(
        problem,
        copies=2 * side_by_side,
        gauges=gauges,
        load_parameter_name="extension in mm",
        root_set="ROOT",
        largest_load_parameter=panel.half_width,
        handbook_k=panel.stress_intensity,
        limit_problem=problem,
        load_factor=side_by_side,
    )
