"""The geometries that a model may have. Loads nothing heavy.

Each is a line of KINDS and a module here of the same name, with `check(specimen)`, which refuses what cannot be
meshed, and `case(plan)`. A model's size keys are the fields of its specimen.
"""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType

from femnotch.errors import warn
from femnotch.files.columns import TableFile
from femnotch.specimens import BoundaryLayer, Ct, Pipe, Senb, Sent, Tube

ALL_DIMENSIONS = ("3d", "plane-strain", "plane-stress")
# A deck's plane section has this thickness in mm where none is stated, so it tells nothing of the body.
UNIT_THICKNESS = 1.0
# Two thicknesses that differ by less than this share are the same.
SAME_THICKNESS = 0.02


@dataclass(frozen=True)
class DeckSource:
    file: Path
    copies: int = 1
    reaction_set: str | None = None
    mouth_set: str | None = None
    root_set: str | None = None
    thickness: float | None = None


@dataclass(frozen=True, eq=False)
class ResultsSource:
    """Another solver's integration points. The sets and the ligament's area give J from a CalculiX .dat file."""

    file: TableFile
    copies: int = 1
    history: TableFile | None = None
    reaction_set: str | None = None
    driven_set: str | None = None
    ligament_area: float | None = None
    thickness: float | None = None
    load_copies: float | None = None


@dataclass(frozen=True)
class Kind:
    """The first of `dimensions` and of `supports` is the default. `until` lists what may end the loading."""

    specimen: type
    dimensions: tuple[str, ...] = ALL_DIMENSIONS
    supports: tuple[str, ...] = ()
    until: tuple[str, ...] = ("j", "displacement", "load", "k", "lr")
    load_column: str = "load_N"


KINDS = {
    "senb": Kind(Senb, supports=("rollers", "pinned")),
    "tube": Kind(Tube, ("3d",)),
    "ct": Kind(Ct),
    "sent": Kind(Sent),
    "pipe": Kind(
        Pipe, ("plane-strain",), until=("j", "displacement", "pressure", "k", "lr"), load_column="pressure_MPa"
    ),
    # A boundary layer is in plane strain whichever way it is meshed.
    "boundary-layer": Kind(BoundaryLayer, ("plane-strain", "3d"), until=("k", "j")),
    "deck": Kind(DeckSource, ("3d",)),
    "results": Kind(ResultsSource, ("3d",)),
}


def geometry_of(specimen: object) -> str:
    return next(name for name, kind in KINDS.items() if type(specimen) is kind.specimen)


def module_of(specimen: object) -> ModuleType:
    return import_module(f"{__name__}.{geometry_of(specimen).replace('-', '_')}")


def warn_of_table_choices(file: TableFile, kind: str) -> None:
    """The key `file` takes a table's choices, which say nothing to a `kind` of file that is no table."""
    for choice in ("sheet", "decimal", "encoding", "columns", "units"):
        if getattr(file, choice):
            warn(f"file.{choice} has no effect, since {kind} is no table. It is read as it is, in mm, N and MPa.")
