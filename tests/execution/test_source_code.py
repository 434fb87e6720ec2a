"""The digest of the code changes with whatever a solve may do, and with nothing that it only says."""

import shutil

import pytest

from femnotch.execution import source_code
from femnotch.execution.cache import SOLVING_MODULE
from femnotch.execution.source_code import SourceCode, installed_code

SOLVE = '''"""Solving."""
from typing import TYPE_CHECKING
from pack.tools import used
if TYPE_CHECKING:
    from pack.page import Page

MESHER = "pack.mesher"
LIMIT: float = 2.0


def solve(load: float, kind: str) -> float:
    """Solve it."""
    from . import lazy

    assert load, "no load"
    if load > LIMIT:  # too high
        raise ValueError(f"load: {load}")
    if kind == "with a notch" or kind.startswith("at the tip") or kind in "a b of c".split():
        warn(f"{kind} overloaded, {load:g}")
    notes = ["the load is applied at the pins", {"end of the step": 1}["end of the step"]]
    return used(load, "ij, jk -> ik", "SOLID SECTION") * 3
'''
FILES = {
    "__init__.py": "__version__ = '1'",
    "solve.py": SOLVE,
    "tools/__init__.py": "from pack.tools.one import used\nfrom pack.tools.other import idle\n__all__ = ['used']",
    "tools/one.py": "import pack.deep.down\nused = open(__file__ + '/../tables/table.csv')",
    "tools/other.py": "idle = used = 1",
    "tools/tables/table.csv": "1,2",
    "deep/__init__.py": "setting = 1",
    "deep/down.py": "x = 1",
    **dict.fromkeys(["lazy.py", "mesher.py", "page.py"], "x = 1"),
}


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture
def pack(tmp_path):
    for name, text in FILES.items():
        (file := tmp_path / "pack" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return tmp_path / "pack"


def digest(folder, root="pack.solve"):
    return SourceCode(folder, folder.parent / "memo").digest([root])


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("solve.py", "* 3", "* 4"),
        ("solve.py", "= 2.0", "= 2"),
        ("solve.py", "load > LIMIT", "load >= LIMIT"),
        ("solve.py", "ValueError", "KeyError"),
        ("solve.py", "{load:g}", "{2 * load:g}"),
        ("solve.py", "with a notch", "with a crack"),
        ("solve.py", "at the tip", "at the root"),
        ("solve.py", "a b of c", "a b of d"),
        ("solve.py", "end of the step", "end of the path"),
        ("solve.py", "-> ik", "-> ki"),
        ("solve.py", "SOLID", "SHELL"),
        ("tools/__init__.py", "one import used", "other import used"),
        ("tools/tables/table.csv", "2", "3"),
        *((name, "1", "2") for name in ("lazy.py", "mesher.py", "deep/down.py", "deep/__init__.py")),
    ],
)
def test_what_the_code_does_counts(pack, name, old, new):
    before = digest(pack)
    edit(pack / name, old, new)
    assert digest(pack) != before


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("solve.py", '"""Solve it."""', ""),
        ("solve.py", "too high", "past the limit"),
        ("solve.py", "float", "int"),
        ("solve.py", "used(load, ", "used(\n        load,\n"),
        ("solve.py", "no load", "zero"),
        ("solve.py", "load: {load}", "{load} passes {LIMIT}"),
        ("solve.py", "{kind} overloaded, {load:g}", "{load:.3f}: {kind}"),
        ("solve.py", "is applied at the pins", "acts at the pins"),
        ("tools/__init__.py", "__all__ = [", "from pack.page import x\n__all__ = ['x', "),
        *((name, "1", "2") for name in ("page.py", "tools/other.py", "__init__.py")),
    ],
)
def test_what_it_says_and_what_it_never_imports_do_not(pack, name, old, new):
    before = digest(pack)
    edit(pack / name, old, new)
    assert digest(pack) == before


def test_an_import_whose_name_is_put_together_may_be_of_any_module(pack):
    (pack / "lazy.py").write_text("x = importlib.import_module(f'pack.{name}')")
    assert "pack.page" in SourceCode(pack).closure(["pack.solve"])


def test_the_memo_spares_the_parsing_and_never_changes_the_digest(pack, monkeypatch):
    expected, memo = SourceCode(pack).digest(["pack.solve"]), pack.parent / "memo"
    assert digest(pack) == expected
    with monkeypatch.context() as patch:
        patch.setattr(source_code, "outline", None)
        assert digest(pack) == expected
    edit(memo, "pack.mesher", "pack.masher")
    assert digest(pack) == expected
    assert SourceCode(pack, memo / "under a file").digest(["pack.solve"]) == expected


def test_femnotchs_own_code(tmp_path):
    folder = shutil.copytree(installed_code().folder, tmp_path / "femnotch", ignore=shutil.ignore_patterns("__pyc*"))
    digests = [digest(folder, SOLVING_MODULE)]
    assert digests == [installed_code().digest([SOLVING_MODULE])]

    def changes(name, addition="\nNEW = 1\n"):
        with (folder / name).open("a", encoding="utf-8") as file:
            file.write(addition)
        digests.append(digest(folder, SOLVING_MODULE))
        return digests[-1] != digests[-2]

    kernels = [file for file in (folder / "solver").rglob("*.py") if "\n@kernel" in file.read_text(encoding="utf-8")]
    for name in (*kernels, "meshing/tube.py", "materials/material.py", "files/decks/reader.py"):
        assert changes(name), name
    assert changes("specimens/tables/zang.csv", "1\n")
    for name in ("cli.py", "report/new_chapter.py", "files/columns.py", "execution/workers.py", "__init__.py"):
        assert not changes(name), name
    edit(folder / "simulation/loading.py", "is past its maximum", "has passed its peak")
    assert not changes(kernels[0], "# A comment.\n")


def test_no_part_that_only_reads_results_is_in_femnotchs_digest():
    parts = {name.split(".")[1] for name in installed_code().closure([SOLVING_MODULE])}
    assert not parts & {"assessment", "execution", "inputs", "report", "sections", "study", "cli", "verification"}
