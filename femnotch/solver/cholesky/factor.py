"""A sparse factor of the stiffness: its memory, and which thread takes which front."""

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.solver.cholesky import fronts, sweeps, tiles
from femnotch.solver.cholesky.dissection import Sparsity, Tree, dissect
from femnotch.solver.jit.compiled import Team

SOLVES_FOR_A_FACTOR = 80
# What an entry of the stored factor takes at most, on average.
ENTRY_BYTES = 1.7


def operations(tree: Tree) -> Floats:
    """Floating-point operations of each front."""
    rows = np.diff(tree.row_starts).astype(float)
    return (rows**3 - (rows - tree.pivots) ** 3) / 3


def nanoseconds(tree: Tree) -> tuple[Floats, Floats]:
    """Typical times to factorise each front and to solve with it. Only their ratios matter."""
    entries = tiles.entries(tree)
    return operations(tree) / 170 + 4 * entries, 0.11 * entries


def schedule(tree: Tree, threads: int) -> tuple[list[Integers], list[Integers]]:
    """Whole subtrees for each thread, and the fronts above them in stages of rising height.

    Splitting the largest subtree evens the threads' work, but in a solve only one thread can take a front above it.
    """
    factorising, solving = nanoseconds(tree)
    work = np.concatenate([[0], np.cumsum(factorising / SOLVES_FOR_A_FACTOR + solving)])
    first = np.arange(len(solving))
    for front in np.flatnonzero(tree.children[:, 0] >= 0):
        first[front] = first[tree.children[front, 0]]
    roots, top, plans = [len(first) - 1], list[int](), []
    while len(roots) <= 8 * threads - 7:
        roots.sort(key=lambda root: work[first[root]] - work[root + 1])
        shares: list[list[int]] = [[] for _ in range(threads)]
        loads, height = np.zeros(threads), np.zeros(len(first), int)
        for root in roots:
            shares[loads.argmin()].extend(range(first[root], root + 1))
            loads[loads.argmin()] += work[root + 1] - work[first[root]]
        for parent in sorted(top):
            height[parent] = height[tree.children[parent]].max() + 1
        stages: list[Integers] = [np.flatnonzero(height == level) for level in range(1, height.max() + 1)]
        above = sum(solving[stage].sum() / min(len(stage), threads) for stage in stages)
        above += factorising[top].sum() / SOLVES_FOR_A_FACTOR / threads
        plans.append((loads.max() + above, [np.array(sorted(share), int) for share in shares], stages))
        if tree.children[roots[0], 0] < 0:
            break
        top.append(roots.pop(0))
        roots.extend(tree.children[top[-1]])
    return min(plans, key=lambda plan: plan[0])[1:]


def routes(tree: Tree, shares: list[Integers], stages: list[Integers]) -> list[Integers]:
    """Each thread's fronts in a solve: its subtrees, then those above that it can take soonest."""
    solving = nanoseconds(tree)[1]
    taken, loads = [list(share) for share in shares], np.array([solving[share].sum() for share in shares])
    for stage in stages:
        for front in stage[np.argsort(-solving[stage])]:
            taken[loads.argmin()].append(front)
            loads[loads.argmin()] += solving[front]
    return [np.array(route, int) for route in taken]


def stack_updates(tree: Tree, groups: list[Integers]) -> tuple[Integers, int]:
    """Where each front's update lies, and the space for all. A group of fronts runs in order on two stacks of its own.

    Parents and children take different stacks, so nothing is moved, and the same pages serve again and again.
    """
    sizes = (np.diff(tree.row_starts) - tree.pivots) ** 2
    side, starts, end = np.zeros(len(sizes), int), np.zeros(len(sizes), int), 0
    for front in np.flatnonzero(tree.children[:, 0] >= 0)[::-1]:
        side[tree.children[front]] = 1 - side[front]
    for group in groups:
        stacks: tuple[list[int], list[int]] = ([], [])
        for front in group.tolist():
            own, other = stacks[side[front]], stacks[1 - side[front]]
            starts[front] = starts[own[-1]] + sizes[own[-1]] if own else 0
            own.append(front)
            while other and other[-1] in tree.children[front]:
                other.pop()
        for members in (group[side[group] == 0], group[side[group] == 1]):
            starts[members] += end
            end = int((starts + sizes)[members].max(initial=end))
    return starts, end


def factor_bytes(sparsity: Sparsity, threads: int) -> int:
    """The memory that a Factor will hold, found without taking it: tiles, updates, the small matrices and the tree."""
    tree = dissect(sparsity)
    shares, stages = schedule(tree, threads)
    updates = stack_updates(tree, [*shares, np.sort(np.concatenate([np.zeros(0, int), *stages]))])[1]
    panels = threads * np.max(np.diff(tree.row_starts) * tree.pivots)
    singles = updates + panels + tree.matrix_starts[-1]
    return int(ENTRY_BYTES * tiles.entries(tree).sum() + 4 * singles + sum(array.nbytes for array in tree))


class Factor:
    """Fill `matrices`, one array for each of the sparsity's, then `factorise`, then `solve` as often as wanted.

    It is computed in single precision and stored in 8 or 16 bits, to precondition; or, once `exact`, all in double.
    `price` is the cost of a factorisation in solves. It is counted, not timed, so that a run can be repeated exactly.
    """

    def __init__(self, sparsity: Sparsity, team: Team) -> None:
        self.tree = tree = dissect(sparsity)
        self.team, self.cliques = team, [*sparsity.elements, *sparsity.terms]
        self.shares, stages = schedule(tree, team.size)
        self.top = np.sort(np.concatenate([np.zeros(0, int), *stages]))
        self.routes = routes(tree, self.shares, stages)
        factorising, solving = (times.sum() for times in nanoseconds(tree))
        entries = sum(array.size * array.shape[1] for array in sparsity.elements)
        size = sum(array.size for array in sparsity.elements)
        # More threads speed a factorisation more than a solve, which waits for memory.
        self.price = (factorising + 2 * entries) / (solving + 4 * size + 1e5 * team.size) / team.size**0.25
        self._allocate(exact=False)

    def set_precision(self, exact: bool) -> None:
        """Change between the quick and the exact factor. That empties `matrices` and the factor."""
        if exact != self.exact:
            del self.work, self.matrices, self.panels
            self._allocate(exact)

    def _allocate(self, exact: bool) -> None:
        tree, team, self.exact = self.tree, self.team, exact
        real, size = np.float64 if exact else np.float32, len(tree.unknowns)
        update_starts, update_size = stack_updates(tree, [*self.shares, self.top])
        panel_sizes = np.diff(tree.row_starts) * tree.pivots
        # A thread stores the strips of its own fronts, and by turns those of the fronts above.
        strip_fronts, places, counts = tiles.strips(tree)
        owners = places % team.size
        for thread, share in enumerate(self.shares):
            owners[np.isin(strip_fronts, share)] = thread
        self.tile_starts = np.cumsum([0, *np.bincount(owners, counts, team.size)]).astype(int)
        groups = [np.concatenate([self.shares[0], self.top]), *self.shares[1:]]
        self.panels = [np.zeros(panel_sizes[group].max(initial=0), real) for group in groups]
        self.halfway, self.owed = np.zeros(size, real), np.zeros((team.size, size), real)
        self.work = fronts.Work(
            matrices=np.empty(tree.matrix_starts[-1], real),
            scales=np.ones(size, real),
            updates=np.empty(update_size, real),
            update_starts=update_starts,
            signs=np.ones(size, real),
            least_pivot=1e-13 if exact else 1e-6,
            triangle=tiles.empty_triangle(tree, self.tile_starts, exact),
        )
        ends = tree.matrix_starts[np.cumsum([len(array) for array in self.cliques])]
        self.matrices = [
            flat.reshape(*array.shape, array.shape[1])
            for array, flat in zip(self.cliques, np.split(self.work.matrices, ends[:-1]), strict=True)
        ]

    def factorise(self) -> None:
        """Factorise the sum of `matrices`."""
        tree, work, team, panel = self.tree, self.work, self.team, self.panels[0]
        unknowns = np.concatenate([array.ravel() for array in self.cliques])
        entries = np.concatenate([each.diagonal(axis1=1, axis2=2).ravel() for each in self.matrices])
        diagonal = np.abs(np.bincount(unknowns, entries)[tree.unknowns])
        work.scales[:] = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        work.triangle.narrow.ends[:] = work.triangle.wide.ends[:] = self.tile_starts[:-1]
        threads = range(team.size)
        team.run(fronts.factorise_fronts, [(tree, work, self.shares[i], self.panels[i], i) for i in threads])
        for front in self.top:
            pivots = int(tree.pivots[front])
            below = team.shares(int(tree.row_starts[front + 1] - tree.row_starts[front]) - pivots)
            parts = [(tree, work, front, panel, part, team.size) for part in threads]
            team.run(fronts.assemble, parts)
            if pivots:
                fronts.eliminate(tree, work, front, panel, 0, pivots)
                team.run(fronts.eliminate, [(tree, work, front, panel, pivots + a, pivots + b) for a, b in below])
            team.run(fronts.finish, [(*part, thread) for thread, part in enumerate(parts)])

    def solve(self, forces: Floats) -> Floats:
        """Displacements for the forces, both over all the mesh's unknowns; zero where those are held."""
        displacements, done = np.zeros(len(forces)), np.zeros((2, len(self.tree.pivots)), np.int32)
        common = (self.tree, self.work.triangle, self.work.scales, forces, displacements, self.halfway, self.owed, done)
        try:
            self.team.run(sweeps.solve, [(*common, route, thread) for thread, route in enumerate(self.routes)])
        finally:
            # After Ctrl-C the other threads must not wait for this one.
            done[:] = 1
        return displacements
