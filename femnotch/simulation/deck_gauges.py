"""Reading the whole body's load, displacement and opening from a deck's state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femnotch.arrays import Booleans, Floats, Integers, Values
from femnotch.errors import InputError, warn
from femnotch.measures import Front, tip
from femnotch.problem import Problem
from femnotch.simulation.symmetry import WholeBody

if TYPE_CHECKING:
    from femnotch.solver.state import Trial

Gauge = Callable[["Trial"], float]
# The reactions of a `reaction_set` may differ by this share from the load that is applied.
SAME_LOAD = 0.01


@dataclass(frozen=True, eq=False)
class DeckLoading:
    """`pull` is the displacement or the force along `axis` at each of the `driven` nodes, at the step's end.

    It is `simple` if it is one load, or an opposed pair. A field of displacements, such as a boundary layer's, is not.
    """

    axis: int
    driven: Integers
    pull: Floats
    first: Booleans
    by_force: bool
    simple: bool
    # Whether there are forces beside the displacements.
    mixed: bool


def find_loading(problem: Problem) -> DeckLoading:
    """The axis and the nodes that a deck loads most. Prescribed displacements come before forces."""
    _, _, rates, forces = problem.prescribed()
    by_force = not rates.any()
    pull = forces if by_force else rates
    if not pull.any():
        raise InputError("the step moves and loads nothing. Give it a *BOUNDARY with a value, or a *CLOAD.")
    axis = int(np.abs(pull).sum(axis=0).argmax())
    driven = np.flatnonzero(pull[:, axis])
    along = pull[driven, axis]
    # A turned instance, or a pressure made into forces, leaves round-off on the other axes.
    one_axis = np.abs(np.delete(pull, axis, axis=1)).max() <= 1e-9 * np.abs(along).max()
    simple = bool(one_axis and (by_force or np.ptp(np.abs(along)) == 0))
    first = _first_load(along, problem.mesh.points[driven, axis], by_force)
    return DeckLoading(axis, driven, along, first, by_force, simple, mixed=bool(rates.any() and forces.any()))


def _first_load(pull: Floats, places: Floats, by_force: bool) -> Booleans:
    """The driven nodes of the one load, or of one of an opposed pair.

    A force's sign does not tell: under an even traction, the corners of a quadratic face are pulled backwards.
    """
    if by_force:
        for part in (np.ones(len(pull), bool), places < (places.min() + places.max()) / 2):
            if abs(pull[part].sum()) > 0.25 * np.abs(pull[part]).sum():
                return part
    return np.sign(pull) == np.sign(pull[0])


def displacement_gauge(loading: DeckLoading, whole: WholeBody) -> Gauge:
    """The travel that does work with the load: for an opposed pair, that of one side toward the other."""
    pull, first = loading.pull, loading.first
    weights = whole.displacement * pull / np.where(first, abs(pull[first].sum()), abs(pull[~first].sum()))
    return lambda state: float(weights @ state.displacement[loading.driven, loading.axis])


def applied_load_gauge(loading: DeckLoading, whole: WholeBody) -> Gauge:
    """The whole body's load in N: the applied force, or the reactions of the driven nodes."""
    if loading.by_force:
        total = whole.load * abs(float(loading.pull[loading.first].sum()))
        return lambda state: total * abs(state.force_factor)
    return _reactions(loading.driven[loading.first], loading.axis, whole)


def reaction_gauge(problem: Problem, reaction_set: str, loading: DeckLoading, whole: WholeBody) -> Gauge:
    """The whole body's load in N, from the reactions of a node set along the driven axis."""
    nodes = problem.mesh.nodes(reaction_set)
    held = ~problem.prescribed()[0][nodes, loading.axis]
    if not held.any():
        raise InputError(
            f"'{reaction_set}' is not held along the driven axis, {'xyz'[loading.axis]}. Name a set that is, or remove "
            "the key to take the load that the deck applies."
        )
    return _reactions(nodes[held], loading.axis, whole)


def _reactions(nodes: Integers, axis: int, whole: WholeBody) -> Gauge:
    return lambda state: whole.load * abs(float(state.reactions[nodes, axis].sum()))


def check_reactions(reaction_set: str, reactions: Gauge, applied: Gauge, state: Trial) -> None:
    """A set may hold only one of two supports, or both ends of the load's path."""
    if applied(state) and abs((share := reactions(state) / applied(state)) - 1) > SAME_LOAD:
        warn(
            f"the reactions of '{reaction_set}' are {100 * share:.0f} % of the load that the deck applies, and load_N, "
            "K for a unit of load and the limit load go by them. For the whole load, remove reaction_set."
        )


def mouth_gauge(problem: Problem, mouth_set: str, front: Front) -> Gauge:
    """The CMOD: from the plane of symmetry and doubled, or from one flank to the other."""
    mesh, normal = problem.mesh, front.normal
    mouth = mesh.nodes(mouth_set)
    ahead = front.sign * (front.points[mouth, front.ahead] - front.points[front.nodes[0], front.ahead])
    if not mouth.size:
        raise InputError(f"the set '{mouth_set}' holds no node of any element. Name the nodes at the mouth.")
    if np.any(ahead > -front.tolerance):
        warn(f"mouth_set '{mouth_set}' has nodes that are not behind the notch root, so cmod_mm is not the CMOD.")
    elif np.ptp(ahead) > 0.5 * np.abs(ahead).max():
        warn(f"mouth_set '{mouth_set}' runs along the flank, so cmod_mm is its mean opening, and less than the CMOD.")
    if front.halved:
        return lambda state: 2 * abs(float(state.displacement[mouth, normal].mean()))
    # A crack's flanks lie in one plane, so their elements tell them apart.
    is_upper = np.zeros(len(mesh.points), bool)
    is_upper[mesh.cells[front.points[mesh.cells, normal].mean(axis=1) > front.points[front.nodes[0], normal]]] = True
    upper, lower = mouth[is_upper[mouth]], mouth[~is_upper[mouth]]
    if not (upper.size and lower.size):
        raise InputError(f"this notch has both flanks meshed, but '{mouth_set}' is on only one. Give it nodes on both.")
    return lambda state: abs(float(state.displacement[upper, normal].mean() - state.displacement[lower, normal].mean()))


def bending_j(
    problem: Problem, front: Front, loading: DeckLoading, whole: WholeBody
) -> Callable[[Values], Values] | None:
    """J_ESIS = 2·U/(B·b) from the whole body's work U, if it is an SE(B) specimen: loaded along its ligament."""
    if loading.axis != front.ahead or front.rolled or whole.displacement != 1:
        return None
    mesh, depth = problem.mesh, front.sign * front.points[:, front.ahead]
    arm = np.average(mesh.points[loading.driven, front.normal], weights=np.abs(loading.pull))
    off_centre = abs(arm - mesh.points[front.nodes[0], front.normal]) > 0.01 * np.ptp(mesh.points[:, front.normal])
    if off_centre and not front.halved:
        return None
    # With both flanks meshed, the nodes ahead of the root need not reach the back face.
    back = front.ligament[depth[front.ligament] >= depth[front.ligament].max() - front.tolerance]
    if front.on_root()[back].any() or not np.isin(back, tip.surface(mesh)).all():
        return None
    sides = np.ptp(mesh.points[front.ligament], axis=0)
    meshed = sides[front.ahead] * (sides[front.along] if mesh.dimension == 3 else problem.thickness)
    area = meshed * whole.load / (2 if front.halved else 1)
    return lambda work: 2 * work / area
