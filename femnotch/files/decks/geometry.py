"""A deck's nodes, elements and sets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.elements import ElementType, element_type
from femnotch.elements.table import default_type, in_stress_state
from femnotch.errors import InputError, suggest
from femnotch.files.decks.assembly import local_system
from femnotch.files.decks.cards import MAX_LABEL, Card, Instance
from femnotch.mesh import Mesh


@dataclass(eq=False)
class Numbering:
    """The deck's numbers for its nodes or its elements, and their sets as positions in the order of definition."""

    kind: str
    # The card, and the row of each number in it.
    blocks: Sequence[tuple[Card, Integers]]
    labels: Integers
    instances: dict[str, Instance]
    sets: dict[str, Integers] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._order = np.argsort(self.labels, kind="stable")
        self._sorted = self.labels[self._order]
        repeated = self._order[1:][np.diff(self._sorted) == 0]
        if repeated.size:
            raise self.error(repeated[0], "is defined twice. Give each its own number.")
        start = 0
        for card, rows in self.blocks:
            if (parameter := "NSET" if self.kind == "node" else "ELSET") in card.parameters:
                self.add(card.defines(parameter), start + np.arange(len(rows)))
            start += len(rows)

    def error(self, position: int, message: str) -> InputError:
        """An error at the line that defines a node or element."""
        card, row = [(card, row) for card, rows in self.blocks for row in rows][position]
        return card.error(f"{self.called(self.labels[position])} {message}", row)

    def called(self, label: int) -> str:
        """How a message names a label, such as "node 7 of PART-1"."""
        index, number = divmod(int(label), MAX_LABEL + 1)
        return f"{self.kind} {number}" + (f" of {list(self.instances)[index - 1]}" if index else "")

    def number(self, text: str) -> tuple[float, int] | None:
        """A field such as 7 or PART-1.7 as a number and its instance's offset; None for the name of a set."""
        instance, _, number = text.rpartition(".")
        if not number.isdecimal() or (instance and instance not in self.instances):
            return None
        return float(number), self.instances[instance].offset if instance else 0

    def find(self, card: Card, values: Floats, rows: Integers, offsets: Integers | int = 0) -> Integers:
        """The positions of the labels `values`, which stand in these rows of a card."""
        labels = card.labels(values, rows) + np.where(offsets, offsets - card.offset, 0)
        found = np.searchsorted(self._sorted, labels).clip(max=len(self._sorted) - 1)
        missing = np.flatnonzero(self._sorted[found] != labels)
        if missing.size:
            at = missing[0]
            raise card.error(
                f"{self.called(labels[at])} is not defined. Add it under *{self.kind.upper()} or correct the number.",
                rows[at],
            )
        return self._order[found]

    def members(self, card: Card, name: str, row: int | None = None) -> Integers:
        if (name := card.within(name)) not in self.sets:
            raise card.error(f"the {self.kind} set '{name}' is not defined. {suggest(name, self.sets)}", row)
        return self.sets[name]

    def add(self, name: str, positions: Integers) -> None:
        inside = np.zeros(len(self.labels), bool)
        inside[positions] = inside[self.sets.get(name, [])] = True
        self.sets[name] = np.flatnonzero(inside)

    def listed(self, card: Card) -> Integers:
        """What the data lines of an *NSET or *ELSET name: ranges, or numbers and earlier sets."""
        parts = [np.zeros(0, int)]
        if "GENERATE" in card.parameters:
            for row, (first, last, step) in enumerate(card.table("first, last, increment")):
                if not 0 < first <= last or step < 0 or first % 1 or step % 1:
                    raise card.error("GENERATE needs whole numbers: first, last (not below it), increment.", row)
                # A range may span gaps in the numbering.
                first, last = first + card.offset, min(last, MAX_LABEL) + card.offset
                span = slice(*np.searchsorted(self._sorted, [first, last + 0.5]))
                parts.append(self._order[span][(self._sorted[span] - first) % (step or 1) == 0])
            return np.concatenate(parts)
        fields = [(text, self.number(text), row) for row in range(len(card.rows)) for text in card.fields(row) if text]
        numbers, offsets, rows = np.array([(*number, row) for _, number, row in fields if number]).reshape(-1, 3).T
        parts += [self.members(card, text, row) for text, number, row in fields if not number]
        return np.concatenate([*parts, self.find(card, numbers, rows.astype(int), offsets.astype(np.int64))])


@dataclass(frozen=True, eq=False)
class Geometry:
    """`kept` maps a node's position in the deck to its place in the mesh, or to −1 where no element uses it."""

    mesh: Mesh
    nodes: Numbering
    elements: Numbering
    kept: Integers
    plane_stress: bool


def read_geometry(cards: list[Card], instances: dict[str, Instance]) -> Geometry:
    nodes, points = _read_nodes(cards, instances)
    element_cards = [card for card in cards if card.keyword == "ELEMENT"]
    kind = element_type(element_cards[0].name("TYPE"))
    elements, cells = _read_elements(element_cards, kind, nodes)
    for card in cards:
        if card.keyword == "ELSET":
            elements.add(card.defines("ELSET"), elements.listed(card))
    for card in cards:
        if card.keyword == "NSET":
            nodes.add(card.defines("NSET"), nodes.listed(card))
            if "ELSET" in card.parameters:
                nodes.add(card.defines("NSET"), cells[elements.members(card, card.name("ELSET"))].ravel())

    used = np.zeros(len(points), bool)
    used[cells] = True
    kept = np.where(used, np.cumsum(used) - 1, -1)
    if kind.dimension == 2:
        off_plane = np.abs(points[:, 2] - points[cells[0, 0], 2]) > 1e-9 * np.ptp(points[used])
        stray = np.flatnonzero(used & off_plane)
        if stray.size:
            raise nodes.error(
                stray[0], "lies off the x-y plane of the other nodes. Plane elements need one z throughout."
            )
        points = points[:, :2]
    sets = {name: kept[members[used[members]]] for name, members in nodes.sets.items()}
    # A part's set also goes by its short name, where no other has that.
    short = Counter(name.partition(".")[2] for name in sets if name.partition(".")[0] in instances)
    sets = {own: sets[name] for name in sets if short[own := name.partition(".")[2]] == 1} | sets
    # The stress state goes to the Problem, where a script may change it, and so does not stay with the mesh.
    plain = in_stress_state(kind, "plane-strain")
    name = None if plain is default_type(kind.dimension, kind.node_count) else plain.name
    mesh = Mesh(points[used], kept[cells], sets, element_types=name)
    inverted = _inverted_elements(mesh)
    if inverted.size:
        raise elements.error(
            inverted[0],
            "is inverted or flat: its Jacobian is not positive. Check its coordinates and the order of its nodes.",
        )
    return Geometry(mesh, nodes, elements, kept, kind.stress_state == "plane-stress")


def _read_nodes(cards: list[Card], instances: dict[str, Instance]) -> tuple[Numbering, Floats]:
    blocks, labels, points, systems = [], [], [], {}
    for card in cards:
        if card.keyword == "SYSTEM":
            systems[card.instance] = local_system(card)
        elif card.keyword == "NODE":
            # A normal may follow the coordinates; solid elements do not use it.
            table = card.table("node, x, y, z, normal x, normal y, normal z")
            blocks.append((card, np.arange(len(table))))
            labels.append(card.labels(table[:, 0], blocks[-1][1]))
            points.append(table[:, 1:4])
            if card.instance in systems:
                rotation, origin = systems[card.instance]
                points[-1] = points[-1] @ rotation.T + origin
            if card.instance:
                points[-1] = points[-1] @ card.instance.rotation.T + card.instance.translation
    return Numbering("node", blocks, np.concatenate(labels), instances), np.concatenate(points)


def _read_elements(cards: list[Card], kind: ElementType, nodes: Numbering) -> tuple[Numbering, Integers]:
    width = 1 + kind.node_count
    blocks, labels, cells = [], [], []
    for card in cards:
        if card.name("TYPE") != kind.name:
            raise card.error(f"{card.name('TYPE')} and {kind.name} elements cannot be mixed. Use one type.")
        values, counts = card.numbers()
        rows = np.repeat(np.arange(len(counts)), counts)
        # An element may run over several lines, but the next one must start a line.
        ends_line = np.zeros(len(values) + width, bool)
        ends_line[np.cumsum(counts)] = True
        malformed = np.flatnonzero(~ends_line[width::width])
        if malformed.size:
            at = malformed[0] * width
            raise card.error(
                f"element {values[at]:.12g} does not have the {kind.node_count} nodes of a {kind.name}.", rows[at]
            )
        first = np.arange(len(values)) % width == 0
        blocks.append((card, rows[first]))
        labels.append(card.labels(values[first], rows[first]))
        cells.append(nodes.find(card, values[~first], rows[~first]).reshape(-1, kind.node_count))
    return Numbering("element", blocks, np.concatenate(labels), nodes.instances), np.concatenate(cells)


def _inverted_elements(mesh: Mesh) -> Integers:
    """Those whose Jacobian is not positive at every integration point."""
    inverted = np.zeros(len(mesh.cells), bool)
    for block in mesh.blocks:
        with np.errstate(all="ignore"):
            determinants = np.linalg.det(block.jacobians(block.element_type.quadrature[0]))
        inverted[block.elements] = ~(determinants > 0).all(axis=1)
    return np.flatnonzero(inverted)
