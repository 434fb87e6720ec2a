"""The command's line of progress."""

import shutil
import sys
import time

LOG_SECONDS = 15


class ProgressLine:
    """A line for each model that ends, and one for those at work: rewritten on a terminal, repeated in a log."""

    def __init__(self) -> None:
        self.terminal = sys.stderr.isatty()
        self.fractions: dict[str, float | None] = {}
        self.starts: dict[str, float] = {}
        self.began = self.shown = time.monotonic()

    def __call__(self, name: str, fraction: float | None) -> None:
        """Note the `fraction` of the model `name` that is solved: None while it waits, and 1 once it has ended."""
        now = time.monotonic()
        if fraction == 1 and self.fractions.get(name, 1) == 1:
            self._write(f"{name}: stored", "\n")
            return
        if all(each == 1 for each in self.fractions.values()):
            self.fractions, self.starts, self.began, self.shown = {}, {}, now, now
        self.fractions[name] = fraction
        if fraction is not None:
            self.starts.setdefault(name, now)
        if fraction == 1:
            self._write(f"{name}: ended after {_duration(now - self.starts[name])}", "\n")
        elif self.terminal:
            self._write(self._status(now)[: shutil.get_terminal_size().columns - 1], "")
        elif now > self.shown + LOG_SECONDS:
            self.shown = now
            self._write(self._status(now), "\n")

    def close(self) -> None:
        self._write("", "")

    def _status(self, now: float) -> str:
        fractions, spent = list(self.fractions.values()), now - self.began
        done = sum(fraction or 0 for fraction in fractions) / len(fractions)
        line = f"[{'#' * int(12 * done):-<12}] {_duration(spent)}"
        if done * len(fractions) > 0.1:
            line += f", about {_duration(spent * (1 - done) / done)} left"
        if len(fractions) > 1:
            line += f"; {fractions.count(1)} of {len(fractions)} models done"
        working = [
            f"{name} {fraction:.0%}"
            for name, fraction in self.fractions.items()
            if fraction is not None and fraction < 1
        ]
        return f"{line}; {', '.join(working[:8]) or 'waiting for a worker'}"

    def _write(self, text: str, end: str) -> None:
        clear_line = "\r\x1b[K" if self.terminal else ""
        sys.stderr.write(clear_line + text + end)
        sys.stderr.flush()


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
