"""A deck's *BOUNDARY and *CLOAD cards. Every value is reached at the end of the step, at a load parameter of 1."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from femnotch.arrays import Integers, Values
from femnotch.files.decks.cards import MAX_LABEL, Card
from femnotch.files.decks.geometry import Geometry
from femnotch.mesh import Mesh
from femnotch.problem import Constraint, Fixture, Force

# The axes that each named condition holds. It also holds rotations, which solid elements do not have.
NAMED_CONDITIONS = {
    "XSYMM": (0,),
    "YSYMM": (1,),
    "ZSYMM": (2,),
    "XASYMM": (1, 2),
    "YASYMM": (0, 2),
    "ZASYMM": (0, 1),
    "PINNED": (0, 1, 2),
    "ENCASTRE": (0, 1, 2),
}


class _Entry(NamedTuple):
    """One axis of one data line. `node_set` is None where the line gives a node's number."""

    node_set: str | None
    nodes: Integers
    axis: int
    value: float


def read_fixture(cards: list[Card], step: Card, geometry: Geometry) -> Fixture:
    """Nodes that lines name by number are gathered into new sets of the mesh: _NODES1, _NODES2 and so on."""
    start = cards.index(step)
    before = [card for card in cards[:start] if card.keyword == "BOUNDARY"]
    inside = [card for card in cards[start:] if card.keyword == "BOUNDARY"]
    loads = [card for card in cards if card.keyword == "CLOAD"]
    renewed = [card.parameters.get("OP", "").upper() == "NEW" for card in inside]
    if any(renewed) and not renewed[0]:
        raise inside[renewed.index(True)].error("*BOUNDARY, OP=NEW must be the first *BOUNDARY of the step.")
    boundaries = inside if any(renewed) else before + inside
    fixture = Fixture(
        tuple(Constraint(name, axis, rate) for name, axis, rate in _by_set(boundaries, geometry, add=False)),
        tuple(Force(name, axis, rate) for name, axis, rate in _by_set(loads, geometry, add=True)),
    )
    if not any(np.any(item.rate) for items in (fixture.constraints, fixture.forces) for item in items):
        raise step.error("the step has no load. Add a *BOUNDARY with a displacement, or a *CLOAD.")
    if _free_rigid_motions(geometry.mesh, fixture):
        raise step.error("the model is free to translate or rotate as a rigid body. Hold it with more *BOUNDARY lines.")
    if len(geometry.nodes.instances) > 1:
        _check_instances_are_held(geometry, fixture, step)
    return fixture


def _check_instances_are_held(geometry: Geometry, fixture: Fixture, step: Card) -> None:
    for instance in geometry.nodes.instances.values():
        own = geometry.kept[geometry.nodes.labels // (MAX_LABEL + 1) == instance.offset // (MAX_LABEL + 1)]
        if np.any(own >= 0) and _free_rigid_motions(geometry.mesh, fixture, own):
            raise step.error(
                f"the instance {instance.name} is free to translate or rotate, since instances share no nodes. "
                "Merge their meshes, or partition one part and give each region its section."
            )


def _by_set(cards: list[Card], geometry: Geometry, add: bool) -> Iterator[tuple[str, int, Values]]:
    """Set, axis and rate, in the deck's order. On one node and axis, forces add and the later displacement holds."""
    sets = geometry.mesh.node_sets
    entries = (entry for card in cards for row in range(len(card.rows)) for entry in _entries(card, row, geometry))
    for node_set, run in groupby(entries, lambda entry: entry.node_set):
        if node_set is not None:
            yield from ((node_set, entry.axis, entry.value) for entry in run)
            continue
        axes: dict[int, dict[int, float]] = {}
        for entry in run:
            values, node = axes.setdefault(entry.axis, {}), int(entry.nodes[0])
            values[node] = entry.value + (values.get(node, 0) if add else 0)
        for axis, values in axes.items():
            name = next(name for count in range(1, len(sets) + 2) if (name := f"_NODES{count}") not in sets)
            sets[name] = np.array(list(values))
            yield name, axis, np.array(list(values.values()))


def _entries(card: Card, row: int, geometry: Geometry) -> Iterator[_Entry]:
    target, *fields = card.fields(row)
    axes, value = _axes_and_value(card, row, fields)
    if by_number := geometry.nodes.number(target):
        nodes = geometry.kept[geometry.nodes.find(card, np.array(by_number[:1]), np.array([row]), by_number[1])]
    else:
        nodes = geometry.kept[geometry.nodes.members(card, target, row)]
    # A force on a loose node would be lost; a displacement is lost only if it moves nothing else.
    loose = nodes < 0
    if value and (loose.all() or (loose.any() and card.keyword == "CLOAD")):
        raise card.error(f"*{card.keyword} loads {target}, but no element is joined to it. Load the mesh's nodes.", row)
    dimension = geometry.mesh.dimension
    if value and max(axes) >= dimension:
        raise card.error(f"these elements have no degree of freedom {max(axes) + 1}. Use 1 to {dimension}.", row)
    if not loose.all():
        yield from (_Entry(None if by_number else target, nodes, axis, value) for axis in axes if axis < dimension)


def _axes_and_value(card: Card, row: int, fields: list[str]) -> tuple[tuple[int, ...], float]:
    numbers = []
    if card.keyword == "CLOAD":
        form = "node or set, degree of freedom (1 to 3), force"
        if len(fields) == 2:
            numbers = [card.number(text, row) for text in (fields[0], *fields)]
    else:
        form = f"node or set, first and last degree of freedom (1 to 6), displacement; or {', '.join(NAMED_CONDITIONS)}"
        if len(fields) == 1 and fields[0] in NAMED_CONDITIONS:
            return NAMED_CONDITIONS[fields[0]], 0.0
        if len(fields) <= 3 and not "".join(fields[:1]).isalpha():
            numbers = [card.number(text, row) for text in fields]
    first, last, value = [*numbers, 0.0, 0.0, 0.0][:3]
    last = last or first
    if first % 1 or last % 1 or not 1 <= first <= last <= 6:
        raise card.error(f"*{card.keyword} does not support '{card.rows[row].strip()[:80]}'. Give: {form}.", row)
    return tuple(range(int(first) - 1, int(last))), value


def _free_rigid_motions(mesh: Mesh, fixture: Fixture, among: Integers | None = None) -> int:
    """How many rigid motions the constraints leave to the mesh, or to some of its nodes."""
    points = (
        np.pad(mesh.points - mesh.points.mean(axis=0), ((0, 0), (0, 3 - mesh.dimension))) / np.ptp(mesh.points, 0).max()
    )
    held = [np.zeros((1, 6))]
    for constraint in fixture.constraints:
        nodes = mesh.nodes(constraint.node_set)
        at, along = points[nodes if among is None else nodes[np.isin(nodes, among)]], np.eye(3)[constraint.axis]
        held.append(np.hstack([np.broadcast_to(along, at.shape), np.cross(at, along)]))
    return 3 * (mesh.dimension - 1) - int(np.linalg.matrix_rank(np.vstack(held), tol=1e-9))
