"""Knowing whether a model's stored results still answer its plan.

A solve is given `plan.for_solver()` and runs code that `simulation.loading` imports. The key holds all of both, so a
new field or module enters it by itself. How far the model goes is no part of it, since a solve can be carried on.
"""

import dataclasses
import math
import time
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import femnotch
from femnotch.execution.source_code import installed_code
from femnotch.files.ledger import is_intact
from femnotch.files.results import RESULTS, Stored, read_results
from femnotch.simulation.goal import goal_of
from femnotch.simulation.plan import ModelPlan

SOLVING_MODULE = "femnotch.simulation.loading"
# These make the mesh and the elements. Other libraries change only round-off, as the number of threads does.
MODELLING_LIBRARIES = ("gmsh", "scikit-fem")


def inputs_of(plan: ModelPlan) -> dict[str, Any]:
    """The cache's key: all that can change a model's increments, as plain JSON."""
    classes: set[type] = set()
    described = _describe(plan.for_solver(), plan.sources, classes)
    # A value's methods may run though the solver never imports its class.
    modules = {each.__module__ for each in classes if each.__module__.startswith("femnotch.")}
    return described | {
        "files": list(plan.sources.values()),
        "code": _code_digest(frozenset({SOLVING_MODULE, *modules})),
        "libraries": _library_versions(),
    }


def _describe(value: Any, sources: dict[str, str], classes: set[type]) -> Any:
    """A value as JSON that differs if the value does. The dataclasses met on the way are added to `classes`."""
    kind = type(value)
    if value is None or kind in (bool, int, str):
        return value
    if kind is float:
        return value if math.isfinite(value) else {"float": repr(value)}
    if (
        (kind is np.ndarray or isinstance(value, np.generic))
        and value.dtype.kind in "biufU"
        and value.dtype.char != "g"
    ):
        return _describe(value.tolist(), sources, classes)
    if kind in (list, tuple):
        return [_describe(item, sources, classes) for item in value]
    if kind is dict:
        return {"items": _describe(list(value.items()), sources, classes)}
    if isinstance(value, Path) and str(value) in sources:
        return {"file": value.name, "sha256": sources[str(value)]}
    if "__dataclass_fields__" in vars(kind):
        classes.add(kind)
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return {"class": kind.__qualname__} | {name: _describe(each, sources, classes) for name, each in fields.items()}
    raise TypeError(
        f"the cache cannot tell when a {kind.__name__} changes. A plan and its material may hold numbers, text, "
        "arrays, lists, dicts, dataclasses, and the paths in the plan's `sources`."
    )


@cache
def _code_digest(modules: frozenset[str]) -> str:
    code = installed_code()
    digest = code.digest(modules)
    # After an upgrade under a running notebook, some modules are the old ones. Such a solve serves no other process.
    if any(femnotch._IMPORTED_AT < changed <= time.time() for changed in code.times_of_change()):
        return f"{digest}, changed after {femnotch._IMPORTED_AT}"
    return digest


@cache
def _library_versions() -> dict[str, str | None]:
    """Without importing them, which a run that finds its models stored need not do."""
    from importlib.metadata import distributions

    return {name: next((each.version for each in distributions(name=name)), None) for name in MODELLING_LIBRARIES}


def find_stored(folder: Path) -> Stored | None:
    """The folder's results, if there are any and every byte of them is as it was written."""
    return read_results(path) if is_intact(path := folder / RESULTS) else None


def find_usable(plan: ModelPlan, folder: Path, may_overshoot: bool) -> Stored | None:
    """Stored increments that end where the plan does or fall short of it, or with `may_overshoot` go past it."""
    stored = find_stored(folder)
    if not stored or stored.about.inputs != inputs_of(plan):
        return None
    goal = goal_of(plan, stored.about)
    overshoots = goal.reached(stored.groups["history"]) and stored.about.goal != (goal.column, goal.value)
    return None if overshoots and not may_overshoot else stored


def is_finished(plan: ModelPlan, stored: Stored) -> bool:
    """Whether usable increments reach the plan's end, or have already been found unable to."""
    goal, about = goal_of(plan, stored.about), stored.about
    given_up = about.stopped is not None and about.goal == (goal.column, goal.value)
    return given_up or goal.reached(stored.groups["history"])
