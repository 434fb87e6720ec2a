"""The bar in three-point bending, driven by its punch."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from femnotch.faces import pressure_forces
from femnotch.materials import Material
from femnotch.meshing import check_meshable
from femnotch.meshing.strip import symmetry
from femnotch.problem import Constraint, Fixture, Force, Problem
from femnotch.simulation.case import Case, meshed_problem
from femnotch.simulation.plan import ModelPlan
from femnotch.specimens import Senb

if TYPE_CHECKING:
    from femnotch.solver.body import Trial

check = check_meshable


def case(plan: ModelPlan) -> Case:
    specimen = plan.specimen
    assert isinstance(specimen, Senb)
    problem = meshed_problem(plan, specimen.thickness)
    mesh, fixture = problem.mesh, problem.fixture
    copies, support, mouth = 2 * (mesh.dimension - 1), mesh.nodes("SUPPORT"), mesh.nodes("MOUTH")[0]

    def load(state: Trial) -> float:
        return copies * float(
            state.roller_forces[0, 0] if len(state.roller_forces) else state.reactions[support, 0].sum()
        )

    return Case(
        problem,
        copies,
        gauges={
            "displacement_mm": lambda state: state.drive - state.overlap,
            "load_N": load,
            "cmod_mm": lambda state: 2 * float(state.displacement[mouth, 1]),
        },
        drive_name="punch travel in mm",
        root_set="ROOT",
        reaction_set="SUPPORT_FACE" if fixture.rollers else "SUPPORT",
        mouth_set="MOUTH",
        # At about 30° the bar would slip through its supports.
        last_drive=0.25 * specimen.span,
        handbook_k=specimen.stress_intensity,
        j_from_area=specimen.j_from_area,
        limit_problem=_bending_collapse(plan, problem),
        limit_words="on pins, loaded evenly over its ligament so that no punch adds to its strength",
        load_factor=copies,
    )


def _bending_collapse(plan: ModelPlan, problem: Problem) -> Problem:
    """A pinned bar with its load spread evenly over the ligament, whatever its supports. The moment there is P·S/4.

    A bar would wrap round a roller and reach no plateau; a narrow punch sinks in, and a wide one shortens the span.
    The cells by the support stay elastic, since a pin is a line and would sink in.
    """
    mesh, material = problem.mesh, plan.material
    areas = pressure_forces(mesh, "LIGAMENT")[:, 1]
    held, shear = (*symmetry(mesh), Constraint("SUPPORT", 0)), Force("LIGAMENT", 0, -areas / areas.sum())
    fixture = Fixture(held, (shear,), by_travel=True)
    distance = np.linalg.norm(mesh.points[:, :2] - mesh.points[mesh.nodes("SUPPORT")[0], :2], axis=1)
    near = (distance[mesh.cells] < np.ptp(mesh.points[:, 0]) / 4).any(axis=1)
    elastic = Material(material.youngs_modulus, material.poisson_ratio)
    return replace(problem, fixture=fixture, materials=(material, elastic), cell_materials=near.astype(int))
