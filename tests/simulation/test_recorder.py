"""A measure that femnotch does not have is added with no change to the recorder, the loading or results.h5."""

import json

import h5py
import meshio
import numpy as np
import pytest

from femnotch.files.fields import frame_file, write_frame
from femnotch.files.results import About, ElasticNotch, mesh_arrays, read_results, write_results
from femnotch.mesh import Mesh
from femnotch.simulation import recording
from femnotch.solver.increments import Stepper
from tests.conftest import ROOT

RELEASED = ROOT / "tests/released/0.1.0/stored/output/models/bar/results.h5"
BAR = {"supports": "pinned", "limit_load": False, "until": {"displacement": 0.6}}


class PeakStress(recording.Measure):
    """The largest σ1 that each integration point has had, which no single increment shows."""

    def __init__(self, model):
        super().__init__(model)
        self.peaks, self.seen = np.zeros(model.case.problem.mesh.mapping[1].shape), []

    def record(self, increment):
        self.peaks = np.maximum(self.peaks, increment.state.principal_stress)
        self.seen.append(increment.number)
        increment.row["peak_stress_per_load"] = self.peaks.max() / increment.row["load_N"]

    def save(self):
        return {"peak_stress": {"peaks": self.peaks, "seen": np.array(self.seen)}}

    def restore(self, stored):
        self.peaks, self.seen = stored.groups["peak_stress"]["peaks"], list(stored.groups["peak_stress"]["seen"])


def test_a_new_measure_passes_through_a_checkpoint_into_the_results(project, monkeypatch):
    def advance(self, *arguments, real=Stepper.advance):
        if self.analysis.linear.counts["steps"] == 6:
            raise KeyboardInterrupt
        return real(self, *arguments)

    monkeypatch.setattr(recording, "MEASURES", (*recording.MEASURES, PeakStress))
    path = project.results / "models" / "bar" / "results.h5"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Stepper, "advance", advance)
        project.run(project.steel, project.bar(**BAR), status=130)
    before = read_results(path).groups
    assert before["peak_stress"]["seen"].tolist() == [1, 2, 3, 4, 5, 6]

    model = project.run(project.steel, project.bar(**BAR))["models"]["bar"]
    after, history = read_results(path).groups["peak_stress"], project.table()
    assert model["counts"]["steps"] == model["steps"] > 6
    assert after["seen"].tolist() == list(range(1, model["steps"] + 1))
    assert np.all(after["peaks"] >= before["peak_stress"]["peaks"])
    np.testing.assert_array_equal(history["peak_stress_per_load"][:6], before["history"]["peak_stress_per_load"])
    assert history["peak_stress_per_load"][-1] * history["load_N"][-1] == pytest.approx(after["peaks"].max())


def test_a_measure_cannot_overwrite_the_group_of_another(project, monkeypatch):
    class Namesake(recording.Measure):
        def save(self):
            return {"j": {"values": np.zeros(1)}}

    monkeypatch.setattr(recording, "MEASURES", (*recording.MEASURES, Namesake))
    assert "Namesake saves a group 'j'" in project.run(project.elastic, project.bar(**BAR), status=1)["warnings"][0]


def test_all_that_the_first_release_stored_about_a_model_has_a_field():
    with h5py.File(RELEASED, locking=False) as file:
        written = json.loads(file["about"][:].tobytes())
    about = read_results(RELEASED).about
    assert about.elastic == ElasticNotch(**written.pop("elastic"))
    assert about.goal == tuple(written.pop("goal"))
    assert {name: about[name] for name in written} == written


def test_a_stored_mesh_keeps_its_element_type(project):
    project.run(project.elastic, project.bar(**BAR, dimension="plane-stress"))
    assert read_results(project.results / "models/bar/results.h5").mesh().element_type.name == "CPS8R"
    assert read_results(RELEASED).mesh().element_type.name == "CPE8R"


def test_a_mixed_mesh_is_stored_and_drawn_block_by_block(tmp_path):
    points = np.random.default_rng(0).random((36, 3))
    cells = np.arange(36)
    mesh = Mesh.from_blocks(
        points, [("C3D8", cells[None, :8]), ("C3D20R", cells[None, 8:28]), ("C3D8", cells[None, 28:])]
    )
    write_results(
        tmp_path / "results.h5", About(), {"mesh": mesh_arrays(mesh, [block.element_type for block in mesh.blocks])}
    )
    assert read_results(tmp_path / "results.h5").mesh().element_types == ["C3D8", "C3D20R", "C3D8"]
    write_frame(tmp_path, 1, mesh, {"displacement_mm": points})
    drawn = meshio.read(tmp_path / frame_file(1)).cells_dict
    assert drawn["hexahedron"].tolist() == [list(range(8)), list(range(28, 36))]
    assert drawn["hexahedron20"].tolist() == [list(range(8, 28))]


def test_a_field_that_a_later_version_adds_is_passed_over():
    assert About.from_json(b'{"dofs": 8, "novel": 1}') == About(dofs=8)
