"""Keeping compiled kernels on disk, so that no state of that store can stop a solve or change its answer."""

import contextlib
import os
import pickle
import tempfile
import zlib
from typing import Any

from numba.core.runtime import rtsys
from numba.core.serialize import dumps


def writable(folder: str) -> str:
    """The folder, or else one of this user's among the temporary files, as where the home cannot be written."""
    with contextlib.suppress(OSError):
        os.makedirs(folder, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    with contextlib.suppress(OSError, AttributeError):
        own = os.path.join(tempfile.gettempdir(), f"femnotch-{os.getuid()}")
        os.makedirs(own, 0o700, exist_ok=True)
        # What it holds is run, so nobody else may be able to write there.
        if (facts := os.lstat(own)).st_uid == os.getuid() and not facts.st_mode & 0o077:
            return os.path.join(own, os.path.basename(folder))
    return folder


class CheckedFiles:
    """Numba's files for one kernel, with a key and a checksum in each.

    Numba itself runs damaged code, fails on a full disk, and can mix up two signatures that are saved at once.
    """

    def __init__(self, files: Any) -> None:
        self.files, self.flush = files, files.flush

    def load(self, key: Any) -> Any:
        with contextlib.suppress(Exception):
            stored_key, checksum, data = self.files.load(key)
            if stored_key == key and zlib.crc32(data) == checksum:
                return pickle.loads(data)
        return None

    def save(self, key: Any, code: Any) -> None:
        data = dumps(code)
        with contextlib.suppress(OSError):
            try:
                self.files.save(key, (key, zlib.crc32(data), data))
            except Exception:
                self.flush()
                self.files.save(key, (key, zlib.crc32(data), data))


def load_quickly(cache: Any) -> None:
    """Numba readies its whole compiler before it loads a stored kernel, which needs only the runtime."""
    load = cache._load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return load(signature, context)

    cache.load_overload = load_overload
