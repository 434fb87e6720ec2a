"""The released calls that take the analytical sections as one give what a study gives."""

import json
import tomllib

import pytest

import femnotch
from femnotch.report.assessments import chapters
from femnotch.study.assessments import AssessmentsKeys, AssessmentsPlan, plan_assessments, run_assessments
from tests.conftest import ROOT

STUDY = ROOT / "tests" / "released" / "0.1.0" / "studies" / "analytical.toml"
TABLES = ("assessments", "volumetric", "toughness_fits", "multi_specimen")


@pytest.mark.filterwarnings("ignore::femnotch.RangeWarning")
def test_plan_run_and_chapters(tmp_path):
    whole = femnotch.run(STUDY, tmp_path / "whole", report=False)
    study = tomllib.loads(STUDY.read_text(encoding="utf-8"))
    keys = AssessmentsKeys.model_validate({name: study[name] for name in TABLES}, context={"folder": STUDY.parent})
    plan = plan_assessments(keys, whole.study.assessments.materials, {})
    result = run_assessments(plan, {}, tmp_path / "parts")

    summary = json.loads((tmp_path / "whole" / "summary.json").read_text(encoding="utf-8"))
    assert result.summary() == whole.assessments.summary() == {name: summary[name] for name in (*TABLES, "materials")}
    assert [request.name for request in plan.requests] == list(result.assessments) == ["bar", "tube", "pipe"]
    assert (tmp_path / "parts/assessments/bar/sheet.csv").read_bytes() == (
        tmp_path / "whole/assessments/bar/sheet.csv"
    ).read_bytes()
    assert [chapter.title for chapter in chapters(result)] == [
        "Assessments",
        "Material steel",
        "bar",
        "tube",
        "pipe",
        "Volumetric method: gouge",
        "Toughness fit: radius",
        "Toughness fit: constraint",
        "Multi-specimen J: strips",
    ]


def test_an_empty_plan_gives_nothing(tmp_path):
    result = run_assessments(AssessmentsPlan(), {}, tmp_path)
    assert (result.summary(), chapters(result), list(tmp_path.iterdir())) == ({}, [], [])
