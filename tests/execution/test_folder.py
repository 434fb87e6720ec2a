"""The results folder: a user's files are safe in it, nothing old passes for new, and two runs do not mix."""

import errno
import os
from pathlib import Path

import pytest

import femnotch
from femnotch.execution import folder

MATERIAL = """[materials.al]
youngs_modulus = 70000
poisson_ratio = 0.3
yield_stress = 215
tensile_strength = 264
toughness = 50
"""


def assessment(name="bar", load=1000):
    sizes = "width = 18\nthickness = 9\nnotch_depth = 9\n"
    return f'[assessments."{name}"]\ngeometry = "senb"\n{sizes}load = {load}\n'


def files(root):
    return {str(file.relative_to(root)): file.read_bytes() for file in root.rglob("*") if file.is_file()}


def test_a_users_files_outlive_every_change_of_the_study(project):
    project.run(MATERIAL, assessment(), project.bar(), report=False)
    names = ["notes.txt", "models/bar/mine.csv", "models/bar/fields/step_9999.vtu", "assessments/bar/mine.csv"]
    for name in names:
        (project.results / name).write_text("mine")
    project.run(MATERIAL, assessment("other"), project.bar(notch_radius=1))
    assert [files(project.results)[name] for name in names] == [b"mine"] * 4
    assert [file.name for file in project.results.glob("assessments/bar/*")] == ["mine.csv"]


@pytest.mark.parametrize("name", ["summary.json", "report.html", "assessments/bar/line.csv", "models/bar/results.h5"])
def test_a_file_that_femnotch_did_not_write_is_never_replaced(project, name):
    (project.results / name).parent.mkdir(parents=True)
    (project.results / name).write_text("mine")
    project.run(MATERIAL, assessment(), project.bar() * name.startswith("models"), status=2)
    assert f"{name} is in the way" in project.output
    assert (project.results / name).read_text() == "mine"


def test_export_and_mesh_replace_only_their_own_files(project):
    study = project.write(MATERIAL, project.bar(until={"displacement": 1}))
    for command, name in (("export", "bar.inp"), ("mesh", "bar.vtu")):
        Path(name).write_text("mine")
        assert project.command(command, study, "-o", ".") == 2
        assert Path(name).read_text() == "mine"
    assert [project.command("export", study, "-o", name) for name in ("results", "results", "results/decks")] == [0] * 3
    project.run(MATERIAL, assessment())
    assert {"bar.inp", "decks/bar.inp"} < set(files(project.results))


def test_a_table_that_the_user_has_changed_is_left_and_named(project):
    project.run(MATERIAL, assessment())
    (sheet := project.results / "assessments" / "bar" / "sheet.csv").write_text("my remarks")
    assert "sheet.csv is from an earlier run" in project.run(MATERIAL, assessment("other"))["warnings"][-1]
    assert sheet.read_text() == "my remarks"


def test_no_old_page_or_table_stays_beside_new_results(project):
    project.run(MATERIAL, assessment(), report=True)
    project.run(project.steel, project.bar(until={"displacement": 0.4}), project.bar("old", until={"k": 5}))
    assert (project.results / "models" / "bar" / "fal.csv").exists()
    summary = project.run(project.elastic, project.bar())
    left = files(project.results)
    assert not {"report.html", "assessments/bar/sheet.csv", "models/bar/fal.csv"} & set(left)
    assert all(Path(name).name.encode() in left["models/bar/fields.pvd"] for name in left if "bar/fields/step" in name)
    assert summary["other_models"] == ["old"]
    assert "no part of this one: old" in project.output
    assert "models/old/results.h5" in left


def test_bad_input_leaves_the_last_results_and_a_cut_off_run_leaves_no_page(project):
    project.run(MATERIAL, assessment(), report=True)
    before = files(project.results)
    project.run(MATERIAL, assessment(load=-1), status=2)
    assert files(project.results) == before

    with pytest.raises(ZeroDivisionError):
        femnotch.run(project.write(MATERIAL, project.bar()), project.results, progress=lambda *_: 1 / 0)
    assert not {"summary.json", "report.html"} & set(files(project.results))


def test_another_runs_folder_inside_this_one_is_left_alone(project):
    study = project.write(MATERIAL, assessment())
    femnotch.run(study, project.results / "cleavage")
    before = files(project.results / "cleavage")
    project.run(MATERIAL, assessment())
    assert files(project.results / "cleavage") == before


def test_a_second_run_on_a_folder_is_refused(project, monkeypatch):
    monkeypatch.setattr(folder, "PATIENCE_SECONDS", 0.1)
    with folder.sole_use(project.results):
        project.run(MATERIAL, assessment(), status=2)
    assert "another run is using" in project.output
    assert list(files(project.results)) == [folder.LOCK]
    project.run(MATERIAL, assessment())


def test_a_drive_without_locks_gives_a_warning(project, monkeypatch):
    def refuse(handle, blocking):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(folder, "lock_descriptor", refuse)
    assert "cannot be locked" in project.run(MATERIAL, assessment())["warnings"][0]


def test_a_full_disk_gives_a_message_and_no_half_file(project):
    def write_half(path, data, real=Path.write_bytes):
        real(path, data[: len(data) // 2] if "line.csv" in path.name else data)
        if "line.csv" in path.name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_half)
        project.run(MATERIAL, assessment(), status=2)
    assert "line.csv: No space left on device. Free some space" in project.output
    assert not [name for name in files(project.results) if "line.csv" in name or "summary" in name]
    project.run(MATERIAL, assessment())
