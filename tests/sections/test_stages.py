"""The order in which sections run, and how their wishes for further loading are put together."""

from dataclasses import replace

from femnotch.materials import Material
from femnotch.sections.section import Planning, Run, SectionResult, StudySection
from femnotch.sections.stages import plan_sections, run_sections, solve_models
from femnotch.simulation.plan import ModelPlan, ModelResult, Until
from femnotch.specimens import Senb

MODEL = ModelPlan("a", "a", Senb(20, 10, 10, 0.1), Material(200_000, 0.3), Until("j", 1))


def planned_run(sections, folder):
    planning = Planning(None, {}, {"a": MODEL})
    plan_sections(sections, planning)
    return Run(planning, folder)


def wishing(name, *untils):
    """A section that asks for one `until` in each round."""
    rounds = [[replace(MODEL, until=Until(*until))] for until in untils]
    return StudySection(name, None, lambda keys, planning: rounds, rounds=lambda plan, run: plan)


def test_each_round_takes_the_furthest_wish_in_each_quantity(tmp_path):
    sections = [wishing("one", ("j", 5), ("j", 9), ("j", 20)), wishing("two", ("j", 7), ("load", 100))]
    solved = []

    def solve(plans):
        solved.append(plans["a"].until)
        return {"a": ModelResult(plans["a"], tmp_path, "complete")}

    solve_models(sections, planned_run(sections, tmp_path), solve)
    assert solved == [Until("j", 1), Until("j", 7), Until("j", 9), Until("load", 100), Until("j", 20)]


def test_a_section_runs_after_those_that_it_names_and_only_with_a_plan(tmp_path):
    def section(name, plan=True, **options):
        return StudySection(name, None, lambda keys, planning: plan, lambda plan, run: SectionResult(), **options)

    sections = [
        section("verdict", quotes_models=True),
        section("late", after=("absent", "early")),
        section("absent", plan=None),
        section("early"),
        section("other"),
    ]
    run_sections(sections, run := planned_run(sections, tmp_path), models=())
    assert list(run.results) == ["early", "late", "other", "verdict"]
