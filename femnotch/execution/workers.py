"""Solving models in processes of their own, so that one that crashes or is killed takes no other down.

A worker is reached through two pipes and listens on nothing. It ends as soon as its parent does. The pools of
`concurrent.futures` and loky do not serve: one killed worker fails all their tasks, and their workers outlive a
killed parent.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from femnotch.errors import InputError
from femnotch.execution.jobs import Job, Paused, Progress, advance

# The parent's path comes first, so that the worker runs the same femnotch. Ctrl-C is silent while that loads.
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); sys.path[:] = sys.argv[1:]; "
    "from femnotch.execution.workers import serve; serve()"
)
# The time that a stopped worker is given to save its increments.
GRACE_SECONDS = 10


class Died(Exception):
    """A worker's process has gone; the message says how."""


class Worker:
    """One solving process."""

    def __init__(self, lock: int | None = None) -> None:
        """`lock` is the results folder's, which stays held for as long as this process could write there."""
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            pass_fds=[lock] if lock is not None and os.name == "posix" else [],
        )

    def advance(self, job: Job, progress: Callable[[float], None]) -> str | None:
        """As `jobs.advance`, but it may raise Died."""
        assert self.process.stdin
        assert self.process.stdout
        try:
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()
            while isinstance(message := pickle.load(self.process.stdout), float):
                progress(message)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            code = self.process.wait()
            how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            hint = ", as when memory runs out" if code == -9 else ""
            raise Died(f"its process ended ({how}){hint}") from None
        if isinstance(message, BaseException):
            raise message
        return message

    def interrupt(self) -> None:
        """Ask it to save a checkpoint and end."""
        self.process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)

    def close(self, grace: float = 0) -> None:
        """Kill it, unless it ends within `grace` seconds."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(grace)
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


class Pool:
    """Up to `size` workers, and fewer while their models would together need more than `memory` bytes."""

    def __init__(self, size: int, memory: float, needs: Callable[[Job], float], lock: int | None) -> None:
        self.size, self.memory = size, memory
        self.needs, self.lock = needs, lock
        self.idle: list[Worker] = []
        self.busy: dict[Job, Worker] = {}
        self.events: queue.SimpleQueue[tuple[Job, Any]] = queue.SimpleQueue()

    def run(self, jobs: list[Job], progress: Progress) -> Iterator[tuple[Job, str | None]]:
        """Each job as it ends, with its failure if it had one. One whose process dies is tried once more, alone."""
        waiting = deque(sorted(jobs, key=self.needs, reverse=True))
        retried: set[Job] = set()
        while waiting or self.busy:
            while waiting and (not self.busy or (waiting[0] not in retried and self._has_room(waiting[0]))):
                job = waiting.popleft()
                self._start(job, 1 if job in retried else min(self.size, len(jobs)))
                progress(job, 0.0)
            job, event = self.events.get()
            if isinstance(event, float):
                progress(job, event)
            elif isinstance(event, Died):
                self.busy.pop(job).close()
                if job in retried:
                    yield job, f"twice {event}"
                else:
                    retried.add(job)
                    waiting.append(job)
            elif isinstance(event, BaseException):
                raise event
            else:
                self.idle.append(self.busy.pop(job))
                yield job, event

    def _has_room(self, job: Job) -> bool:
        return len(self.busy) < self.size and sum(map(self.needs, [job, *self.busy])) <= self.memory

    def _start(self, job: Job, sharers: int) -> None:
        packed = replace(job.with_deck(), sharers=sharers)
        worker = self.busy[job] = self.idle.pop() if self.idle else Worker(self.lock)
        # Idle workers hold memory too.
        while self.idle and not self._has_room(job):
            self.idle.pop().close()

        def relay() -> None:
            try:
                self.events.put((job, worker.advance(packed, lambda share: self.events.put((job, share)))))
            except BaseException as error:
                self.events.put((job, error))

        threading.Thread(target=relay, daemon=True).start()

    def close(self) -> None:
        for worker in self.busy.values():
            worker.interrupt()
        for worker in self.idle:
            worker.close()
        for worker in self.busy.values():
            worker.close(GRACE_SECONDS)


def serve() -> None:
    """A worker's life: a job in, its progress and its end out."""
    gc.set_threshold(200_000)
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(1)

    def answer(message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    def stop(*_: object) -> None:
        # Ctrl-C comes from the terminal and again from the parent, and must not cut the checkpoint short.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    try:
        threading.Thread(target=listen, daemon=True).start()
        while True:
            try:
                answer(advance(jobs.get(), lambda share: answer(float(share))))
            except (InputError, OSError, Paused) as error:
                answer(error)
    finally:
        os._exit(1)
