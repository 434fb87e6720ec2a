"""How much memory a model will need, and whether this machine has it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from femnotch.errors import InputError, collect_warnings, located
from femnotch.problem import Problem
from femnotch.simulation.case import build_case
from femnotch.simulation.plan import ModelPlan

# Python with numba, gmsh and matplotlib loaded.
BASE_BYTES = 300e6
# What is kept for each integration point.
POINT_BYTES = 1900
MOST_UNKNOWNS = 5_000_000


def expected_bytes(problem: Problem, threads: int | None = None) -> float:
    """The peak of a run in bytes. The factor is counted from the true order of elimination, and is not allocated."""
    from femnotch.solver.analysis import factor_bytes

    points = sum(len(block.cells) * block.element_type.point_count for block in problem.mesh.blocks)
    return BASE_BYTES + POINT_BYTES * points + factor_bytes(problem, threads)


def available_bytes() -> float:
    """Free memory, or less if this process's container or batch job allows less."""
    return min([float(psutil.virtual_memory().available), *_cgroup_limits()])


def _cgroup_limits(root: Path = Path("/sys/fs/cgroup"), own: Path = Path("/proc/self/cgroup")) -> Iterator[float]:
    """The limits of this process's control groups and of those above them, in either version's layout."""
    with suppress(OSError):
        for line in own.read_text().splitlines():
            _, controller, group = line.split(":", 2)
            if name := {"": "memory.max", "memory": "memory.limit_in_bytes"}.get(controller):
                inner = Path(group.lstrip("/"))
                for part in (inner, *inner.parents):
                    with suppress(OSError, ValueError):
                        yield float((root / controller / part / name).read_text())


def sized_problem(plan: ModelPlan) -> Problem:
    """The model's problem, unless it is past the limit of size."""
    with located(f"models.{plan.name}"), collect_warnings([]):
        problem = build_case(plan).problem
        if (dofs := problem.mesh.dofs) > MOST_UNKNOWNS:
            raise InputError(f"it has {dofs:,} unknowns, and the limit is {MOST_UNKNOWNS:,}. Use a coarser mesh.")
    return problem


def needed_bytes(plan: ModelPlan, threads: int | None = None, jobs: int = 1) -> float:
    """At least the model's peak. One that cannot fit is refused, with the name of a mesh that would."""
    try:
        problem = sized_problem(plan)
    except (InputError, OSError):
        raise
    except Exception:
        # The solve will meet this too, and fail alone.
        return BASE_BYTES
    available = available_bytes()
    if (needed := _estimate_bytes(problem, available / jobs, threads)) <= available:
        return needed
    mesh = _finest_mesh_that_fits(plan, threads)
    fix = f'It would fit with mesh = "{mesh}".' if mesh else "Free some memory, or use a coarser mesh."
    raise InputError(f"models.{plan.name}: {_shortage_message(needed, available)}. {fix}")


def _finest_mesh_that_fits(plan: ModelPlan, threads: int | None) -> str | None:
    if plan.deck:
        return None
    for mesh in ("fine", "standard", "draft"):
        if mesh != plan.mesh and not shortage(build_case(replace(plan, mesh=mesh)).problem, threads):
            return mesh
    return None


def shortage(problem: Problem, threads: int | None) -> str | None:
    """A message on the lack of memory, if there is one."""
    available = available_bytes()
    needed = _estimate_bytes(problem, available, threads)
    return _shortage_message(needed, available) if needed > available else None


def _shortage_message(needed: float, available: float) -> str:
    return f"it needs about {needed / 1e9:.1f} GB of memory, of {available / 1e9:.1f} GB free"


def _estimate_bytes(problem: Problem, available: float, threads: int | None) -> float:
    """Ordering takes time, so a generous bound serves where it settles the matter."""
    bound = BASE_BYTES + 1000 * problem.mesh.dofs ** (4 / 3)
    return bound if bound < available else expected_bytes(problem, threads)
