"""The results folder: one run at a time, and nothing old that could pass for new."""

import os
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import lock_descriptor

from femnotch.errors import InputError, warn
from femnotch.files.ledger import LEDGER, check_replaceable, keeping_ledgers, remove_own

LOCK = ".femnotch-lock"
PAGES = ("summary.json", "report.html")
# The workers of a killed run hold its lock until they have noticed.
PATIENCE_SECONDS = 3.0


@contextmanager
def sole_use(folder: Path) -> Iterator[int]:
    """Make the folder, lock it and keep ledgers in it. The system lifts the lock however its holder ends."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the results.")
    folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(folder / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    deadline = time.monotonic() + PATIENCE_SECONDS
    try:
        while not _try_lock(handle, folder):
            if time.monotonic() > deadline:
                raise InputError(f"another run is using {folder}. Wait for it to end, or choose another folder.")
            time.sleep(0.05)
        with keeping_ledgers():
            yield handle
    finally:
        os.close(handle)


def _try_lock(handle: int, folder: Path) -> bool:
    """False only if another run holds the lock. Some network drives have no locks."""
    try:
        return lock_descriptor(handle, blocking=False)
    except OSError as error:
        warn(f"{folder} cannot be locked ({error.strerror}), so see to it that no other run uses it at the same time.")
        return True


def clear_old_results(
    folder: Path, models: Collection[str], inputs: Collection[str], patterns: Collection[str]
) -> list[Path]:
    """Delete the pages and tables of earlier runs. Returns those that stay because someone has changed them.

    What cost a solve stays, as do the study's inputs and the whole folders of models that it does not have.
    `patterns` match the folders that a run writes tables to, besides those of its models.
    """
    for name in PAGES:
        check_replaceable(folder / name)
    read = {Path(file).resolve() for file in inputs}
    changed = remove_own(folder, lambda name: name in PAGES)
    parts = [folder / "models" / name for name in sorted(models)]
    parts += [part for pattern in patterns for part in folder.glob(pattern)]
    for part in parts:
        if not (part / LEDGER).exists() or (part / LOCK).exists():
            continue
        kept = {"results.h5", *(file.name for file in read if file.parent == part.resolve())}
        changed += remove_own(part, lambda name: name not in kept)  # noqa: B023
        with suppress(OSError):
            part.rmdir()
    return changed


def other_models(folder: Path, models: Collection[str]) -> list[str]:
    """The models that earlier runs left in the folder."""
    return sorted(file.parent.name for file in folder.glob("models/*/results.h5") if file.parent.name not in models)
