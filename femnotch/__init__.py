"""Fracture of notched parts, in mm, N, MPa and °C, with K in MPa√m and J in kJ/m².

`femnotch.run("study.toml", "results")` does what `femnotch run` does. `femnotch.simulate` solves one specimen with no
study file.
"""

import time as _time
from importlib import import_module
from typing import TYPE_CHECKING, Any

from femnotch.errors import InputError, RangeWarning

if TYPE_CHECKING:
    from femnotch.commands import check, example, export, mesh_study, run
    from femnotch.materials import FlowCurve, Material, RambergOsgood
    from femnotch.scripting import simulate
    from femnotch.specimens import BoundaryLayer, Ct, Pipe, Senb, Sent, Tube
    from femnotch.tensile_command import tensile

__version__ = "0.1.0"
_IMPORTED_AT = _time.time()
__all__ = [
    "BoundaryLayer",
    "Ct",
    "FlowCurve",
    "InputError",
    "Material",
    "Pipe",
    "RambergOsgood",
    "RangeWarning",
    "Senb",
    "Sent",
    "Tube",
    "check",
    "example",
    "export",
    "mesh_study",
    "run",
    "simulate",
    "tensile",
]
# These load on first use, so that a script that needs one formula does not wait for the rest.
_LAZY_NAMES = {
    "femnotch.commands": ("check", "example", "export", "mesh_study", "run"),
    "femnotch.materials": ("FlowCurve", "Material", "RambergOsgood"),
    "femnotch.scripting": ("simulate",),
    "femnotch.specimens": ("BoundaryLayer", "Ct", "Pipe", "Senb", "Sent", "Tube"),
    "femnotch.tensile_command": ("tensile",),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY_NAMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'femnotch' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
