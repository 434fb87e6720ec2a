"""Past a stated limit a study is refused at once, and no name leads out of the results folder."""

import json

import pytest

from femnotch.execution import memory
from femnotch.inputs import models
from femnotch.study import schema
from tests.execution.test_folder import MATERIAL, assessment


def test_too_many_models_are_refused_before_any_is_planned(project, monkeypatch):
    monkeypatch.setattr(schema, "plan_model", None)
    sizes = [10 + step / 100 for step in range(40)]
    sweep = {"width": sizes, "thickness": sizes}
    project.run(project.elastic, project.bar("a", **sweep), project.bar("b", **sweep), status=2)
    assert f"3,200 models, and the limit is {models.MOST_MODELS:,}" in project.output


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MATERIAL + assessment(load=list(range(1, 2002))), "2,001"),
        (f"[weibull]\nm = {[5 + step / 10 for step in range(1001)]}", "at most 1000"),
        ("[master_curve]\nt0 = 0\ntemperature = {0}\nthickness = {0}".format(list(range(1, 400))), "rows"),
        ("#" * 10_000_001, "larger than 10 MB"),
    ],
    ids=["assessments", "list", "rows", "file"],
)
def test_a_study_past_a_limit_is_refused(project, text, words):
    project.run(text, status=2)
    assert words in project.output
    assert len(project.output) < 400


def test_a_model_with_too_many_unknowns_is_refused(project, monkeypatch):
    monkeypatch.setattr(memory, "MOST_UNKNOWNS", 100)
    project.run(project.elastic, project.bar(), status=2)
    assert "unknowns, and the limit is 100" in project.output


@pytest.mark.parametrize("name", ["..", "../out", "/tmp/out", "a/b", "a\\b", "", ".hidden", "a\nb", "a\n", "長" * 100])
def test_a_name_that_is_no_plain_folder_is_refused(project, name):
    quoted = json.dumps(name)
    for section in (project.bar(quoted), assessment().replace('"bar"', quoted)):
        project.run(MATERIAL, section, status=2)
        assert "name" in project.output
    assert [file.name for file in project.folder.iterdir()] == ["study.toml"]


def test_a_swept_text_cannot_lead_out_either(project):
    steels = [project.elastic.replace("steel", f'"{name}"') for name in ("../../a", "b")]
    summary = project.run(*steels, project.bar(material=["../../a", "b"]))
    assert sorted(folder.name for folder in (project.results / "models").iterdir()) == sorted(summary["models"])


@pytest.mark.parametrize("other", ["BAR", "bar-finer"])
def test_two_models_never_share_a_folder(project, other):
    project.run(project.elastic, project.bar(mesh_convergence=True), project.bar(other), status=2)
    assert "would share the folder" in project.output
