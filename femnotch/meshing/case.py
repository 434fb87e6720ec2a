"""A model made ready to solve: its problem, and how to read the whole body's load and opening from a state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from femnotch.arrays import Values
from femnotch.problem import Problem

if TYPE_CHECKING:
    from femnotch.solver.body import Trial


@dataclass(frozen=True, eq=False)
class Case:
    """`gauges` give columns of the history. `copies` of the mesh make the whole body's volume."""

    problem: Problem
    copies: float
    gauges: dict[str, Callable[[Trial], float]]
    drive_name: str
    root_set: str | None = None
    reaction_set: str | None = None
    mouth_set: str | None = None
    # Drives to land on, and the farthest that the model may go.
    frames: tuple[float, ...] = ()
    last_drive: float = float("inf")
    # The most that the drive may grow in a step, where that is less than the solver allows.
    growth: float = float("inf")
    # The longest step in Lr. Where the load hardly bends before collapse, steps would leave the Option 3 line coarse.
    lr_step: float = float("inf")
    handbook_k: Callable[[Values], Values] | None = None
    j_from_area: Callable[[Values], Values] | None = None
    # The problem whose collapse gives the limit load, if there is one.
    limit_problem: Problem | None = None
    warnings: list[str] = field(default_factory=list)
    # The gauge that is the load. `handbook_k`, K for each load and the limit load are in its unit.
    load_column: str = "load_N"
    # How the limit problem is held and loaded, for the page: "under a flat punch".
    limit_words: str = ""
    # The whole body's load over the mesh's reactions. None where the load is no force.
    load_factor: float | None = None
    # Each is given the elastic state, and may warn.
    checks: tuple[Callable[[Trial], None], ...] = ()
