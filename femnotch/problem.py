"""What the solver is given: a mesh, its materials, and how it is held and driven.

All loading is linear in one number, the drive, which starts at zero: a punch's travel, an applied K,
or the share of a deck's step.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Booleans, Floats, Integers, Values
from femnotch.materials import Material
from femnotch.mesh import Mesh

if TYPE_CHECKING:
    from femnotch.solver.terms import Term


@dataclass(frozen=True, eq=False)
class Constraint:
    """Moves a node set along an axis by `start + rate * drive` mm: one value, or one for each node."""

    node_set: str
    axis: int
    rate: Values = 0.0
    start: Values = 0.0


@dataclass(frozen=True, eq=False)
class Force:
    """Pulls each node of a set along an axis with `rate` N for each unit of drive: one rate, or one for each node."""

    node_set: str
    axis: int
    rate: Values


@dataclass(frozen=True)
class Roller:
    """A rigid, frictionless cylinder along z. It may touch the cell faces whose nodes all lie in the set."""

    node_set: str
    centre: tuple[float, float]
    radius: float
    rate: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Pressure:
    """Says that a plane fixture's forces are `rate` MPa on the edges of a set. At finite strain they then follow it."""

    node_set: str
    rate: float


@dataclass(frozen=True)
class Fixture:
    """Supports and loads. Where two constraints name one unknown, the later one holds.

    With `by_travel` the forces are only a pattern, and the drive is the travel that does work with it, Σ rate·u. The
    solver finds their factor, so it can follow a load past its maximum.
    """

    constraints: tuple[Constraint, ...]
    forces: tuple[Force, ...] = ()
    rollers: tuple[Roller, ...] = ()
    by_travel: bool = False
    pressure: Pressure | None = None
    terms: tuple[Callable[["Problem"], "Term"], ...] = ()


@checked
@dataclass(frozen=True, eq=False)
class Problem:
    """`cell_materials` indexes `materials` where there are several.

    A plane mesh is `thickness` mm thick, and in plane strain unless `plane_stress` is set.
    """

    mesh: Mesh
    fixture: Fixture
    materials: tuple[Material, ...]
    finite_strain: bool = True
    thickness: float = 1.0
    cell_materials: Integers | None = None
    plane_stress: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.materials, Material):
            object.__setattr__(self, "materials", (self.materials,))
        if all(block.element_type.stress_state == "plane-stress" for block in self.mesh.blocks):
            object.__setattr__(self, "plane_stress", True)

    @property
    def material_indexes(self) -> Integers:
        """Each element's place in `materials`."""
        return np.broadcast_to(0 if self.cell_materials is None else self.cell_materials, len(self.mesh.cells))

    def prescribed(self) -> tuple[Booleans, Floats, Floats, Floats]:
        """As (nodes, d): which unknowns are free; the others' starts and rates; the forces for a unit of drive."""
        shape = self.mesh.points.shape
        free, starts, rates, forces = np.ones(shape, bool), np.zeros(shape), np.zeros(shape), np.zeros(shape)
        for constraint in self.fixture.constraints:
            place = self.mesh.nodes(constraint.node_set), constraint.axis
            free[place], starts[place], rates[place] = False, constraint.start, constraint.rate
        for force in self.fixture.forces:
            np.add.at(forces[:, force.axis], self.mesh.nodes(force.node_set), force.rate)
        return free, starts, rates, forces
