"""What the specimens that are pulled apart share."""

from dataclasses import replace

import numpy as np

from femnotch.errors import units_checked
from femnotch.materials import Material
from femnotch.meshing.case import Case
from femnotch.problem import Problem
from femnotch.specimens.base import HandbookSpecimen

# Pins and grips are elastic, and this many times as stiff as the specimen.
GRIP_STIFFNESS = 100


def pulled_case(specimen: HandbookSpecimen, problem: Problem, largest_load_parameter: float, limit_words: str) -> Case:
    """For a mesh with the sets of `Strip.named`, the set PULLED, and the stiff elements that lie in GRIP."""
    mesh, material = problem.mesh, problem.materials[0]
    with units_checked():
        grip = Material(GRIP_STIFFNESS * material.youngs_modulus, material.poisson_ratio)
    in_grip = np.isin(mesh.cells, mesh.nodes("GRIP")).all(axis=1)
    problem = replace(problem, materials=(material, grip), cell_materials=in_grip.astype(int))
    # The half beyond the ligament carries the same load; only the half beyond the mid-plane adds to it.
    halves, pulled, mouth = mesh.dimension - 1, mesh.nodes("PULLED"), mesh.nodes("MOUTH")[0]
    return Case(
        problem,
        copies=2 * halves,
        gauges={
            "displacement_mm": lambda state: state.drive,
            "load_N": lambda state: halves * float(state.reactions[pulled, 1].sum()),
            "cmod_mm": lambda state: 2 * float(state.displacement[mouth, 1]),
        },
        load_parameter_name="load-line displacement in mm",
        root_set="ROOT",
        reaction_set="PULLED",
        mouth_set="MOUTH",
        largest_load_parameter=largest_load_parameter,
        lr_increment=0.08,
        handbook_k=specimen.stress_intensity,
        limit_problem=problem,
        limit_words=limit_words,
        load_factor=halves,
    )
