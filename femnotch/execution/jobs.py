"""One model from its plan to its files. Only `advance` is costly, and it may run in another process or elsewhere."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from femnotch import __version__
from femnotch.errors import InputError, located, units_checked
from femnotch.execution.cache import bare, find_stored, inputs_of, is_finished, usable
from femnotch.files.fields import frame_file, write_collection
from femnotch.files.ledger import check_replaceable, is_intact, keeping_ledgers, remove_own
from femnotch.files.results import About, Stored
from femnotch.files.text import collect_files
from femnotch.simulation.goal import goal_of
from femnotch.simulation.outputs import model_result
from femnotch.simulation.plan import ModelPlan, ModelResult

# The least time between two checkpoints. A model that is slow to save has them less often.
CHECKPOINT_SECONDS = 5.0


class Paused(Exception):
    """The job's time is up, and its checkpoint is saved."""


@dataclass(frozen=True, eq=False)
class Job:
    """All that a solve needs. Without `threads` it takes its share of the cores, as one of `sharers` jobs."""

    plan: ModelPlan
    inputs: dict[str, Any]
    folder: Path
    threads: int | None
    checkpoint_seconds: float
    sharers: int = 1
    pause_seconds: float = float("inf")
    check_memory: bool = False
    deck: Any = None

    def with_deck(self) -> "Job":
        """With the very deck that was hashed, so that the solve reads no input file."""
        if not self.plan.deck:
            return self
        from femnotch.simulation.decks import load_deck

        with collect_files(dict(self.plan.sources)):
            return replace(self, deck=load_deck(self.plan.deck.file))


# Told a job's share that is done, or None while it waits.
Progress = Callable[[Job, float | None], None]


def solve_model(plan: ModelPlan, folder: Path, threads: int | None = None) -> ModelResult:
    """Solve, continue or find one model, in this process."""
    with keeping_ledgers():
        found = prepare(plan, folder, threads)
        return collect(plan, folder, advance(found.with_deck())) if isinstance(found, Job) else found


def prepare(plan: ModelPlan, folder: Path, threads: int | None, whole: bool = False) -> ModelResult | Job:
    """The stored result if it answers the plan, or else the job that is left. What is out of date is deleted.

    With `whole` the plan's `until` is a least, not the user's own, so steps that go past it serve.
    """
    folder.mkdir(parents=True, exist_ok=True)
    stored = usable(plan, folder, whole)
    frames = {Path(frame_file(step)).name for step in stored.about.frames} if stored else set()
    remove_own(folder / "fields", lambda name: name not in frames)
    if stored and is_finished(plan, stored):
        return _result(plan, folder, stored, cached=True)
    remove_own(folder, lambda name: name != "results.h5" or not stored)
    for name in ("results.h5", "history.csv"):
        check_replaceable(folder / name)
    return Job(bare(plan), inputs_of(plan), folder, threads, CHECKPOINT_SECONDS)


def advance(job: Job, progress: Callable[[float], None] = lambda share: None) -> str | None:
    """Carry results.h5 on to the plan's end. A failure is returned in words, so that it takes no other model down."""
    started = time.monotonic()

    def stepped(share: float) -> None:
        progress(share)
        if time.monotonic() > started + job.pause_seconds:
            raise Paused

    try:
        with located(f"models.{job.plan.name}"), keeping_ledgers(), units_checked():
            _solve(job, stepped)
    except (InputError, OSError, Paused):
        raise
    except Exception as error:
        # Ctrl-C within compiled code comes out wrapped in other errors.
        cause: BaseException | None = error
        while cause := cause and (cause.__cause__ or cause.__context__):
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
        if isinstance(error, MemoryError):
            return str(error).rstrip(".") or "there is not enough memory; try a coarser mesh"
        return f"{type(error).__name__}: {str(error).rstrip('.')}"
    return None


def _solve(job: Job, progress: Callable[[float], None]) -> None:
    import numba
    import numpy as np
    import scipy

    from femnotch.simulation.loading import Loading
    from femnotch.solver.jit.compiled import default_threads

    if inputs_of(job.plan) != job.inputs:
        raise InputError("a worker has another version of femnotch or gmsh than this run. Install the same on all.")
    threads = job.threads or max(default_threads() // job.sharers, 1)
    libraries = {library.__name__: library.__version__ for library in (np, scipy, numba)}
    about = About(__version__, libraries, job.inputs, threads)
    with ExitStack() as stack:
        if job.deck:
            from femnotch.simulation.decks import given_deck

            stack.enter_context(given_deck(job.deck))
        loading = Loading(job.plan, job.folder, about, find_stored(job.folder))
    if job.check_memory:
        from femnotch.execution.memory import shortage

        if words := shortage(loading.case.problem, threads):
            raise MemoryError(words)
    loading.run(partial(goal_of, job.plan), progress, job.checkpoint_seconds)


def collect(plan: ModelPlan, folder: Path, failure: str | None) -> ModelResult:
    """The result of a job that has ended. One that failed keeps the steps of its last checkpoint."""
    stored = find_stored(folder)
    if stored and (not failure or is_finished(plan, stored)):
        return _result(plan, folder, stored)
    result = ModelResult(plan, folder, "failed")
    if stored:
        stored.about.stopped = "it failed"
        result = replace(_result(plan, folder, stored), status="failed")
    result.warnings.insert(0, f"it failed: {failure or 'its results.h5 cannot be read back'}.")
    return result


def _result(plan: ModelPlan, folder: Path, stored: Stored, cached: bool = False) -> ModelResult:
    result, frames = model_result(plan, folder, stored), stored.about.frames
    result.cached, is_sound = cached, is_intact if cached else Path.exists
    sound = {step: result.history["drive"][step - 1] for step in frames if is_sound(folder / frame_file(step))}
    write_collection(folder, sound)
    if len(sound) < len(frames):
        result.warnings.append(
            "some of its fields for ParaView are missing or damaged, and fields.pvd leaves them out. To have them "
            "again, delete its results.h5."
        )
    return result
