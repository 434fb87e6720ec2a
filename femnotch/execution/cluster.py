"""Solving models on a Dask cluster. A model's files travel with its task, so no disk need be shared."""

import queue
import tempfile
import threading
import time
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import distributed

from femnotch.errors import InputError
from femnotch.execution.jobs import Job, Paused, Progress
from femnotch.execution.workers import Died, Worker
from femnotch.files.ledger import is_intact, keeping_ledgers
from femnotch.files.text import write_bytes

CONNECT_SECONDS = 10
# A task sends its checkpoint home after this long, and the next carries on. That is the most that any loss can cost.
SLICE_SECONDS = 300.0
# Checkpoints on their way out wait in the scheduler's memory.
MOST_BYTES_SENT = 1e9
Files = dict[str, bytes]
# Each of a Dask worker's threads keeps a solving process.
_this_thread = threading.local()


@dataclass(frozen=True)
class _Slice:
    """What a task returns: the model's files, whether it has ended, and its failure if it had one."""

    files: Files
    ended: bool
    failure: str | None


class Cluster:
    """At most `size` models at a time, or else as many as the cluster takes."""

    def __init__(self, address: str, size: int | None) -> None:
        self.address, self.size = address, size or float("inf")
        self.events: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.topic = f"femnotch-{uuid.uuid4().hex}"
        # For each future, its job and the bytes that went with it.
        self.sent: dict[distributed.Future, tuple[Job, int]] = {}
        try:
            self.client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"no Dask scheduler answers at '{address}' ({error}). Start one with `dask scheduler`, and give the "
                "address that it prints, such as tcp://127.0.0.1:8786."
            ) from None
        self.client.subscribe_topic(self.topic, lambda event: self.events.put(tuple(event[1])))

    def run(self, jobs: list[Job], progress: Progress) -> Iterator[tuple[Job, str | None]]:
        """Each job as it ends, with its failure if it had one. Dask itself repeats the task of a lost worker."""
        waiting = deque(jobs)
        begun: set[Job] = set()
        losses: Counter[Job] = Counter()
        while waiting or self.sent:
            while waiting and self._has_room():
                if self.client.status != "running":
                    yield waiting.popleft(), f"the scheduler at {self.address} has gone"
                else:
                    self._send(waiting.popleft())
            try:
                event = self.events.get(timeout=1)
            except queue.Empty:
                # So that a wait for workers shows.
                if queued := [job for job, _ in self.sent.values() if job not in begun]:
                    progress(queued[0], None)
                continue
            if isinstance(event, tuple):
                key, share = event
                for future, (job, _) in self.sent.items():
                    if future.key == key:
                        begun.add(job)
                        progress(job, share)
                continue
            job = self.sent.pop(event)[0]
            try:
                outcome: _Slice = event.result()
            except InputError:
                raise
            except Exception as error:
                losses[job] += 1
                outcome = _Slice({}, losses[job] > 1, f"twice the cluster lost it: {str(error) or repr(error)}")
            event.release()
            _unpack(outcome.files, job.folder)
            if outcome.ended:
                yield job, outcome.failure
            else:
                waiting.appendleft(job)

    def _has_room(self) -> bool:
        return len(self.sent) < self.size and sum(size for _, size in self.sent.values()) < MOST_BYTES_SENT

    def _send(self, job: Job) -> None:
        stored = job.folder / "results.h5"
        files = {stored.name: stored.read_bytes()} if is_intact(stored) else {}
        packed = replace(job.with_deck(), threads=job.threads or 1, check_memory=True, pause_seconds=SLICE_SECONDS)
        key = f"femnotch-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self.client.submit(_run_slice, packed, files, self.topic, key=key)
        self.sent[future] = job, sum(map(len, files.values()))
        future.add_done_callback(self.events.put)

    def close(self) -> None:
        self.client.close()


def _unpack(files: Files, folder: Path) -> None:
    """results.h5 goes last, since it vouches for the others."""
    for name in sorted(files, key=lambda name: name == "results.h5"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_bytes(folder / name, files[name])


def _run_slice(job: Job, files: Files, topic: str) -> _Slice:
    """The task, which carries a model on for one slice of time.

    The solve has a process of its own, so that it can neither crash Dask's worker nor hold up its heartbeat.
    """
    host = distributed.get_worker()
    key, last_report = host.get_current_task(), 0.0

    def progress(share: float) -> None:
        nonlocal last_report
        if getattr(host.state.tasks.get(key), "state", None) == "cancelled":
            raise Died("nobody waits for it")
        if time.monotonic() > last_report + 1:
            host.log_event(topic, (key, share))
            last_report = time.monotonic()

    host.log_event(topic, (key, 0.0))
    if not hasattr(_this_thread, "worker") or _this_thread.worker.process.poll() is not None:
        _this_thread.worker = Worker()
    with tempfile.TemporaryDirectory(dir=host.local_directory) as name, keeping_ledgers():
        folder, ended, failure = Path(name), True, None
        _unpack(files, folder)
        try:
            failure = _this_thread.worker.advance(replace(job, folder=folder), progress)
        except Paused:
            ended = False
        except Died:
            _this_thread.worker.close()
            raise
        made = [file for file in folder.rglob("[!.]*") if file.is_file()]
        return _Slice({file.relative_to(folder).as_posix(): file.read_bytes() for file in made}, ended, failure)
