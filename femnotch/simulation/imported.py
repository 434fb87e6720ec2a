"""Models of geometry "results": another solver has done the work, and nothing is solved here."""

from dataclasses import dataclass, replace
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from femnotch.cleavage import ProcessZone, area_under
from femnotch.errors import InputError, warn
from femnotch.files.calculix import is_dat, read_dat
from femnotch.files.imported import Columns, Imported, read_calculix, read_history, read_points_table
from femnotch.simulation.dat_body import DatBody, dat_body
from femnotch.simulation.plan import ModelPlan, ModelResult
from femnotch.specimens.sources import ResultsSource

# Straight lines between fewer points, or over a longer rise of the load, cut the corner of its record.
_ENOUGH_POINTS = 20
_LONGEST_RISE = 0.3


@dataclass(frozen=True, eq=False)
class Results:
    """`thickness` and `dimension` are those of the body, where the file shows them."""

    history: Columns
    zone: ProcessZone
    thickness: float | None
    dimension: str


_LOADED = WeakKeyDictionary[ResultsSource, Results]()


@dataclass(eq=False)
class ImportedResult(ModelResult):
    """It has no results.h5, so it holds its process zone itself."""

    zone: ProcessZone | None = None

    def process_zone(self) -> ProcessZone:
        assert self.zone
        return self.zone


def imported_result(plan: ModelPlan, folder: Path) -> ModelResult:
    """The result of a model that another solver has solved. Its frames stand for the load parameter."""
    assert plan.imported
    found = load_results(plan.imported)
    folder.mkdir(parents=True, exist_ok=True)
    history = {"drive" if name == "frame" else name: column for name, column in found.history.items()}
    history["largest_plastic_strain"] = found.zone.plastic_strain.max(axis=1).astype(float)
    return ImportedResult(plan, folder, "complete", history, zone=found.zone)


def load_results(source: ResultsSource) -> Results:
    """The loaded frames, with the volumes of the whole body. They are read once for each reading of a study."""
    if source not in _LOADED:
        _LOADED[source] = _read_source(source)
    return _LOADED[source]


def _read_source(source: ResultsSource) -> Results:
    dat_keys = [key for key in ("reaction_set", "driven_set", "ligament_area", "load_copies") if getattr(source, key)]
    if is_dat(source.file.path):
        found, whole = _read_dat(source, dat_keys)
        copies, thickness, dimension = whole.volume, whole.thickness, whole.dimension
    elif dat_keys:
        raise InputError(
            f"{source.file} is no CalculiX .dat file, which {', '.join(dat_keys)} would need. Remove that."
        )
    else:
        found = read_points_table(source.file)
        copies, thickness, dimension = source.copies, None, "3d"
    history = dict(found.history)
    if source.history:
        given = read_history(source.history, history["frame"])
        replaced = [name for name in given if name in history and not np.allclose(given[name], history[name], 0.01)]
        if replaced:
            warn(f"{source.history} and {source.file} differ in {' and '.join(replaced)}. The first is used.")
        history |= given
    j = history.get("j_kJ_m2", history.get("j_esis_kJ_m2"))
    if j is None:
        raise InputError(
            f"{source.file} has no J. Add a column j_kJ_m2, or name a table of frame and J with 'history'. For a deep "
            "notch in bending, a .dat file may give it by reaction_set, driven_set and ligament_area."
        )
    falls = np.flatnonzero((np.diff(j) < -1e-3 * j[:-1]) | (j[:-1] < 0))
    if falls.size:
        at = falls[0]
        raise InputError(
            f"J goes from {j[at]:g} to {j[at + 1]:g} kJ/m² after frame {history['frame'][at]:g}. Give frames of rising "
            "load only, numbered in order through all steps."
        )
    loaded = j > 0
    if loaded.sum() < 2:
        raise InputError(f"{source.file} has fewer than two frames with a J above zero. Give more of the history.")
    history.setdefault("j_kJ_m2", j)
    arrays = {name: array[loaded] for name, array in vars(found.zone).items() if array is not None}
    arrays["volume"] = arrays["volume"] * copies
    zone = replace(found.zone, **arrays)
    return Results({name: column[loaded] for name, column in history.items()}, zone, thickness, dimension)


def _read_dat(source: ResultsSource, dat_keys: list[str]) -> tuple[Imported, DatBody]:
    """With the whole body's load and displacement, but the file's own volumes."""
    source.file.warn_of_choices("a .dat file")
    if bool(source.reaction_set) != bool(source.driven_set):
        raise InputError("load and displacement need both reaction_set and driven_set. Add the other.")
    if dat_keys and not source.reaction_set:
        warn(f"without reaction_set and driven_set there is no load, so nothing uses {' or '.join(dat_keys)}.")
    printed = read_dat(source.file.path)
    found, record = read_calculix(source.file.path, source.reaction_set, source.driven_set, printed)
    whole = dat_body(source, printed)
    if record:
        record["load_N"] = record["load_N"] * whole.load
        record["displacement_mm"] = record["displacement_mm"] * whole.displacement
        if source.ligament_area:
            record["j_esis_kJ_m2"] = _bending_j(record, source.ligament_area)
        at_frames = np.isin(record["frame"], found.history["frame"])
        found = replace(found, history=found.history | {name: column[at_frames] for name, column in record.items()})
    return found, whole


def _bending_j(record: Columns, ligament_area: float) -> np.ndarray:
    """J = 2·U/(B·b), as for a test of an SE(B) specimen."""
    load = np.append(0, record["load_N"])
    if len(load) <= _ENOUGH_POINTS or np.diff(load).max() > _LONGEST_RISE * load.max():
        warn(
            f"J comes from the area under only {len(record['frame'])} points of the load record, and so is low. "
            "Give more time points, several of them before the ligament yields through."
        )
    work = area_under(np.append(0, record["displacement_mm"]), load)[1:]
    return 2 * work / ligament_area
