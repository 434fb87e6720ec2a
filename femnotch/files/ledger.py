"""Replacing a file in one move, and knowing which files are femnotch's own.

Each folder of results has a ledger, which lists what femnotch wrote there with a checksum. Only a listed file is
replaced, and only one that still has its checksum is trusted or deleted.
"""

import json
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from femnotch.errors import InputError

FORMAT = 1
LEDGER, PARTIAL = ".femnotch", ".femnotch-partial"
_KEPT = ContextVar("kept", default=False)


@contextmanager
def keeping_ledgers() -> Iterator[None]:
    """Enter each file that is written inside in its folder's ledger, and refuse to replace any other."""
    token = _KEPT.set(True)
    try:
        yield
    finally:
        _KEPT.reset(token)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which then takes the place of `path`. No reader ever sees half of it."""
    partial = path.with_name(f".{path.name[:40]}.{os.getpid()}{PARTIAL}")
    try:
        yield partial
        if _KEPT.get():
            entries = check_replaceable(path)
            # The ledger knows both versions before the move, so that a kill at any moment leaves it true.
            _save(path.parent, entries | {path.name: [*entries.get(path.name, []), _checksum(partial)][-2:]})
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, os.strerror(error.errno) if error.errno else str(error), str(path)) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def check_replaceable(path: Path) -> dict[str, list[int]]:
    """Refuse a path that holds someone else's file. Returns its folder's ledger."""
    entries = _load(path.parent)
    if path.name not in entries and os.path.lexists(path):
        raise InputError(
            f"{path} is in the way, and femnotch has no record of writing it. Move it, or choose another folder."
        )
    return entries


def is_intact(path: Path) -> bool:
    """Whether the file is just as femnotch wrote it."""
    return _matches(path, _load(path.parent).get(path.name, []))


def remove_own(folder: Path, chosen: Callable[[str], bool]) -> list[Path]:
    """Delete femnotch's files with a chosen name, and what a killed run left half written.

    Returns those that were kept because they have been changed since.
    """
    if not (folder / LEDGER).exists():
        return []
    entries, changed = _load(folder), []
    for path in folder.glob(f".*{PARTIAL}"):
        path.unlink()
    for name in list(filter(chosen, entries)):
        if _matches(path := folder / name, entries[name]):
            path.unlink()
        if os.path.lexists(path):
            if entries[name]:
                changed.append(path)
        else:
            del entries[name]
    if entries:
        _save(folder, entries)
    else:
        (folder / LEDGER).unlink()
    return changed


def _matches(path: Path, checksums: list[int]) -> bool:
    return bool(checksums) and path.is_file() and _checksum(path) in checksums


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _load(folder: Path) -> dict[str, list[int]]:
    try:
        with open(os.path.join(folder, LEDGER), "rb", buffering=0) as file:
            ledger = json.loads(file.read())
        if ledger["checksum"] != zlib.crc32(json.dumps(ledger["files"]).encode()):
            raise ValueError
        return {name: checksums for name, checksums in ledger["files"].items() if name == os.path.basename(name)}
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (ValueError, LookupError, TypeError):
        # The folder is femnotch's, so results may replace their namesakes. Nothing in it is trusted or deleted.
        return {name: [] for name in os.listdir(folder)}


def _save(folder: Path, entries: dict[str, list[int]]) -> None:
    """In place and in one write, which is much quicker than replacing it. A torn one would fail its checksum."""
    ledger = {"format": FORMAT, "files": entries, "checksum": zlib.crc32(json.dumps(entries).encode())}
    with open(os.open(folder / LEDGER, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
        file.write(json.dumps(ledger).encode().ljust(os.fstat(file.fileno()).st_size))
