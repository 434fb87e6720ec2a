"""The short path: one import and one call."""

import gc
import subprocess
import sys
import warnings

import numpy as np
import pytest

import femnotch as fn
from femnotch.solver.increments import Stepper
from tests.conftest import ROOT

CURVE = [[0, 500], [0.1, 700], [3, 1300]]
STEEL = fn.Material(210_000, 0.3, flow_curve=CURVE)
STUDY_STEEL = f"[materials.steel]\nyoungs_modulus = 210000\npoisson_ratio = 0.3\nflow_curve = {CURVE}\n"
SIZES = {"width": 18, "thickness": 9, "notch_depth": 9, "notch_radius": 1}
SENB = fn.Senb(**SIZES)
PLANE = {"dimension": "plane-strain", "mesh": "draft"}


@pytest.mark.parametrize(
    ("kind", "geometry", "sizes", "until", "keys"),
    [
        (fn.Senb, "senb", SIZES, {"j": 50}, PLANE),
        (fn.Senb, "senb", SIZES, {"load": 2000}, {"mesh": 0.4, "supports": "pinned", "limit_load": False}),
        (fn.Ct, "ct", SIZES, {"lr": 0.8}, PLANE | {"kinematics": "small"}),
        (fn.Pipe, "pipe", {"outer_diameter": 200, "thickness": 10, "notch_depth": 3}, {"pressure": 30}, PLANE),
        (fn.BoundaryLayer, "boundary-layer", {}, {"k": 5}, PLANE),
    ],
    ids=["senb", "senb in 3D", "ct", "pipe", "boundary layer"],
)
def test_it_gives_the_numbers_and_warnings_of_a_study(project, kind, geometry, sizes, until, keys):
    study = project.write(STUDY_STEEL, project.model("one", geometry=geometry, **sizes, until=until, **keys))
    expected = fn.run(study, "results", report=False).models["one"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fn.RangeWarning)
        model = fn.simulate(kind(**sizes), STEEL, **until, **keys)
    np.testing.assert_equal(model.history, expected.history)
    np.testing.assert_equal(model.process_zone().weibull_stress(10), expected.process_zone().weibull_stress(10))
    assert (model.status, model.limit_load) == ("complete", expected.limit_load)
    assert [str(each.message) for each in caught] == [f"Model {geometry}: {text}" for text in expected.warnings]


def test_the_load_is_that_of_the_whole_body():
    crack, elastic = fn.Senb(18, 9, 9), fn.Material(210_000, 0.3)
    history = fn.simulate(crack, elastic, load=np.float64(1000), supports="pinned", **PLANE).history
    assert history["j_kJ_m2"][-1] == pytest.approx(1000 * crack.stress_intensity(1000) ** 2 * 0.91 / 210_000, rel=0.04)


def test_its_files_last_as_long_as_the_result_or_stay_in_an_output_folder(tmp_path):
    model = fn.simulate(SENB, STEEL, k=10, limit_load=False, **PLANE)
    folder = model.folder
    assert (folder / "fields.pvd").exists()
    del model
    gc.collect()
    assert not folder.parents[1].exists()
    first, second = (fn.simulate(SENB, STEEL, k=10, limit_load=False, output=tmp_path, **PLANE) for _ in range(2))
    assert (first.cached, second.cached) == (False, True)
    assert (tmp_path / "models" / "senb" / "history.csv").exists()


def test_a_result_never_gives_a_later_models_weibull_stress(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = fn.simulate(SENB, STEEL, k=40, limit_load=False, output="out", **PLANE)
    monkeypatch.chdir(tmp_path / "out")
    assert first.process_zone().weibull_stress(12)[-1] > 500
    fn.simulate(fn.Senb(**SIZES | {"thickness": 10}), STEEL, k=40, limit_load=False, output=".", **PLANE)
    with pytest.raises(fn.InputError, match="a later solve has replaced it"):
        first.process_zone()


def test_a_model_that_stops_short_warns_at_the_callers_line():
    with pytest.warns(fn.RangeWarning) as caught:
        model = fn.simulate(SENB, STEEL, load=90_000, supports="pinned", limit_load=False, **PLANE)
    assert "short of load_N = 90000" in str(caught[0].message)
    assert (model.status, caught[0].filename) == ("stopped", __file__)


def test_a_model_that_fails_raises(monkeypatch):
    monkeypatch.setattr(Stepper, "advance", lambda *_: 1 / 0)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        fn.simulate(SENB, STEEL, k=10, limit_load=False, **PLANE)


@pytest.mark.parametrize(
    ("specimen", "material", "keys", "words"),
    [
        (SENB, STEEL, {"j": 5, "load": 100}, "j and load each say"),
        (SENB, STEEL, {"j": -5}, "until.j"),
        (SENB, STEEL, {"j": np.array([5, 6])}, "until.j"),
        (SENB, STEEL, {"pressure": 5}, "a senb has no pressure"),
        (SENB, STEEL, {"dimension": "plane strian"}, "plane-strain"),
        (SENB, STEEL, {"threads": 0}, "threads is 0"),
        (fn.Ct(**SIZES), STEEL, {"supports": "pinned"}, "'supports' does not apply"),
        (STEEL, SENB, {}, "no mesh for a Material"),
        (SENB, "steel", {}, "Give a femnotch.Material"),
        (SENB, fn.Material(210_000, 0.3), {"lr": 1}, "lr needs a limit load"),
        (SENB, fn.Material(np.array([2e5, 2.1e5]), 0.3), {}, "youngs_modulus must be one number"),
        (fn.Senb(18, 9, np.array([8, 9])), STEEL, {}, "notch_depth must be one number"),
    ],
)
def test_bad_input_names_its_cause(specimen, material, keys, words):
    with pytest.raises(fn.InputError, match=words):
        fn.simulate(specimen, material, **keys)


def test_the_import_loads_nothing_and_every_name_is_there():
    code = "import sys, femnotch; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT)
    assert not {"numpy", "pydantic", "femnotch.commands"} & set(loaded.stdout.split())
    assert [getattr(fn, name).__name__ for name in fn.__all__] == fn.__all__
    assert set(fn.__all__) < set(dir(fn))
