"""A digest of the code that some modules may run: theirs, that of all they import, and the tables that those read."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import cache, cached_property
from pathlib import Path

from femnotch.execution.outline import Outline, outline


class SourceCode:
    """A package's source, which is read and never imported.

    Args:
        folder: the package's.
        memo: a file in which to keep outlines between runs. Making them takes longer than a small solve.
    """

    def __init__(self, folder: Path, memo: Path | None = None) -> None:
        self.folder, self.memo = folder, memo
        self._outlines: dict[str, Outline] = {}
        # For each module, the checksum of all that its outline was made from, and that outline.
        self._remembered: dict[str, tuple[str, Outline]] = _read_memo(memo) if memo else {}
        self._has_learnt = False
        self._method = Path(__file__).with_name("outline.py").read_bytes() + str(sys.version_info[:2]).encode()

    def digest(self, roots: Iterable[str]) -> str:
        """It changes with anything that the named modules may do, but not with what they say."""
        closure = self.closure(roots)
        modules = [(name, self._outline(name).digest, closure[name]) for name in sorted(closure)]
        tables = [
            (file.relative_to(self.folder).as_posix(), hashlib.sha256(file.read_bytes()).hexdigest())
            for file in self.tables(closure)
        ]
        if self.memo and self._has_learnt:
            _write_memo(self.memo, self._remembered)
            self._has_learnt = False
        return hashlib.sha256(json.dumps([modules, tables]).encode()).hexdigest()[:16]

    def closure(self, roots: Iterable[str]) -> dict[str, list[str]]:
        """The roots and every module of the package that they reach, each with those that it takes names from."""
        found: dict[str, list[str]] = {}
        waiting = list(roots)
        while waiting:
            if (name := waiting.pop()) not in found:
                found[name] = list(dict.fromkeys(self._dependencies(name)))
                waiting += found[name]
        return found

    def times_of_change(self) -> list[float]:
        """When each module that has been read so far was last written, in seconds since 1970."""
        return [os.path.getmtime(self._files[name]) for name in self._outlines]

    def tables(self, modules: Iterable[str]) -> list[Path]:
        """The data files beside and below those of the modules that look for any."""
        folders = {Path(self._files[name]).parent for name in modules if self._outline(name).reads_data}
        return sorted({file for folder in folders for file in _data_files(folder)})

    def _dependencies(self, name: str) -> Iterator[str]:
        own = self._outline(name)
        if own.computes_imports:
            yield from sorted(self._files)
        for module, taken in own.imports:
            yield from self._sources(module, taken)
        # A package's own code runs before that of its modules. The top one has only the version and the commands.
        package = name.rpartition(".")[0]
        while "." in package:
            if package in self._files and not self._outline(package).only_exports:
                yield package
            package = package.rpartition(".")[0]

    def _sources(self, module: str, taken: str) -> Iterator[str]:
        """Where an imported name is defined. Taking one name from a package does not take all that it exports."""
        if module not in self._files:
            return
        own = self._outline(module)
        exporters = [source for source, name in own.imports if name == taken and source != module]
        is_submodule = f"{module}.{taken}" in self._files
        if is_submodule:
            yield f"{module}.{taken}"
        if taken and own.only_exports and exporters:
            yield from self._sources(exporters[-1], taken)
        elif not is_submodule:
            yield module

    @cached_property
    def _files(self) -> dict[str, str]:
        """Each module's file."""
        files = {}
        for folder, subfolders, names in os.walk(self.folder):
            subfolders[:] = [name for name in subfolders if name != "__pycache__"]
            package = ".".join(Path(folder).relative_to(self.folder.parent).parts)
            for name in names:
                if name.endswith(".py"):
                    files[f"{package}.{name[:-3]}".removesuffix(".__init__")] = os.path.join(folder, name)
        return files

    def _outline(self, name: str) -> Outline:
        if name not in self._outlines:
            file = Path(self._files[name])
            source, package = file.read_bytes(), name if file.name == "__init__.py" else name.rpartition(".")[0]
            checksum = hashlib.sha256(self._method + package.encode() + source).hexdigest()
            if name not in self._remembered or self._remembered[name][0] != checksum:
                self._remembered[name], self._has_learnt = (checksum, outline(source, package)), True
            self._outlines[name] = self._remembered[name][1]
        return self._outlines[name]


@cache
def installed_code() -> SourceCode:
    """femnotch's own, with a memo in the user's cache."""
    folder = Path(__file__).parents[1]
    place = hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
    caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return SourceCode(folder, Path(caches, "femnotch", f"outlines-{place}") if os.path.isabs(caches) else None)


def _data_files(folder: Path) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.name.startswith((".", "__")) or path.suffix == ".py":
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not (path / "__init__.py").exists():
            yield from _data_files(path)


def _read_memo(path: Path) -> dict[str, tuple[str, Outline]]:
    """Nothing, if it is missing, torn or damaged."""
    with suppress(OSError, ValueError, TypeError):
        checksum, text = path.read_bytes().split(b"\n")
        if hashlib.sha256(text).hexdigest().encode() == checksum:
            return {name: (made_from, Outline(**fields)) for name, made_from, fields in json.loads(text)}
    return {}


def _write_memo(path: Path, remembered: dict[str, tuple[str, Outline]]) -> None:
    text = json.dumps([(name, made_from, asdict(each)) for name, (made_from, each) in remembered.items()]).encode()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(hashlib.sha256(text).hexdigest().encode() + b"\n" + text)
