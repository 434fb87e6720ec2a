"""The manual: its examples run, its links lead somewhere, and its lists of keys and columns are current."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest
import typer

import femnotch
from femnotch import cli
from femnotch.inputs.models import ModelKeys
from femnotch.study.schema import StudyKeys, validate
from tests.conftest import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
NUMBER = r"\d+(?:\.\d+)?"
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language, marked=False):
    """The page's code in a language. A comment before a block, `not run: why`, sets it apart."""
    found = re.findall(r"^(<!-- not run: .* -->\n)?```(\w*)\n((?s:.*?))^```$", read(page), re.MULTILINE)
    return [code for mark, name, code in found if re.fullmatch(language, name) and bool(mark) == marked]


def test_the_list_of_keys_is_current():
    made = runpy.run_path(str(DOCS / "make_study_file.py"))["page"]()
    assert read(DOCS / "study-file.md") == made, "run: python docs/make_study_file.py"


def test_the_glossary_has_only_real_names():
    source = "\n".join(map(read, (ROOT / "femnotch").rglob("*.py")))
    manual = "\n".join(read(page) for page in PAGES if page.name != "glossary.md")
    # The last three columns give the name in the study file, in the results and in Python.
    texts = read(DOCS / "study-file.md"), manual + source, source
    known = [set(re.findall(r"\w+", text)) for text in texts]
    rows = [line.split("|")[-4:-1] for line in read(DOCS / "glossary.md").splitlines() if line.startswith("| ")]
    assert len(rows) > 80
    for row in rows:
        for cell, words in zip(row, known, strict=True):
            for name in re.findall(r"`(.+?)`", cell):
                assert set(re.findall(r"\w+", name)) <= words, name


@pytest.mark.slow
def test_the_tutorial_shows_its_study_and_what_the_commands_print(project):
    page = DOCS / "tutorial.md"
    for session in re.split(r"^\$ femnotch ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, *shown = session.splitlines()
        assert project.command(*shlex.split(command)) == 0
        assert "warning" not in project.output
        for line in shown:
            pattern = f"({NUMBER})".join(map(re.escape, re.split(NUMBER, line)))
            printed = re.search(pattern, project.output)
            assert printed, f"{line}\nis not in\n{project.output}"
            expected = [float(number) for number in re.findall(NUMBER, line)]
            assert [float(number) for number in printed.groups()] == pytest.approx(expected, rel=0.01), printed[0]
    shipped = tomllib.loads(read(Path("tutorial.toml")))
    assert tomllib.loads("".join(blocks(page, "toml"))) == {
        key: value for key, value in shipped.items() if isinstance(value, dict)
    }


@pytest.mark.parametrize("page", [page for page in PAGES if "```python" in read(page)], ids=lambda page: page.name)
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::femnotch.RangeWarning")
def test_python_examples_run(project, page):
    names = {}
    for shipped in ("meshes", "studies"):
        Path(shipped).symlink_to(ROOT / shipped)
    for code in blocks(page, "python"):
        exec(compile(code, page, "exec"), names)
    for code in blocks(page, "python", marked=True):
        compile(code, page, "exec")


@every_page
def test_study_examples_have_only_real_keys(page):
    for code in blocks(page, "toml"):
        table = tomllib.loads(code)
        for kind, keys in [(StudyKeys, table), *((ModelKeys, each) for each in table.get("models", {}).values())]:
            try:
                validate(kind, keys, DOCS)
            except femnotch.InputError as error:
                # An example may be part of a study, and name files that the reader has.
                if "unknown key" in str(error):
                    raise


@every_page
def test_commands_have_only_real_options(page):
    commands = typer.main.get_command(cli.app).commands
    code = "\n".join([*blocks(page, "sh|bash|console|"), *re.findall(r"`(femnotch [^`]+)`", read(page))])
    for name, rest in re.findall(r"^(?:\$ )?(?:\S*/)?femnotch ([a-z]+)\b([^#\n]*)", code, re.MULTILINE):
        known = {option for each in commands[name].params for option in (*each.opts, *each.secondary_opts)}
        assert set(re.findall(r"(?<= )--?[a-z][a-z-]*", rest)) <= known | {"--help"}


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", read(page)):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(file), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.mark.slow
def test_every_result_file_and_column_is_described(project):
    sections = [
        project.steel + "toughness = 100\n",
        project.bar(dimension="3d", mesh=0.4, supports="pinned", until={"j": 60}),
        project.model("layer", geometry="boundary-layer", mesh="draft"),
        "[weibull]\nm = [9.1]\n[scaling]\nmodel = 'bar'\nj = 20\n[locus]",
        "[assessments.NAME]\ngeometry = 'senb'\nwidth = 18\nthickness = 9\nnotch_depth = 9\nload = 1000",
    ]
    summary = project.run(*sections)
    # Some columns hold a place or an m in their name.
    described = {re.sub(r"-?\d[\d.e+-]*", "", word) for word in re.findall(r"`(.+?)`", read(DOCS / "results.md"))}
    names = {*summary, *summary["models"]["bar"]} - {"models", "assessments", "scaling", "locus"}
    for file in project.results.rglob("*.csv"):
        place = file.relative_to(project.results)
        names |= {file.name if place.parts[0] == "models" else place.as_posix(), *read(file).split("\n")[0].split(",")}
    assert len(names) > 70
    assert {re.sub(r"-?\d[\d.e+-]*", "", name) for name in names} - described == set()
    # This study has every kind of table, so it also shows that a later run leaves none of them behind.
    project.run(project.elastic, project.bar())
    left = {file.parent.name for file in project.results.rglob("*.csv")}
    assert left == {"bar", "layer"}
