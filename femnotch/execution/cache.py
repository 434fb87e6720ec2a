"""Knowing whether a model's stored results still answer its plan."""

import dataclasses
import hashlib
import json
import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from femnotch import __version__
from femnotch.files.ledger import is_intact
from femnotch.files.results import Stored, read_results
from femnotch.materials import Material
from femnotch.simulation.goal import goal_of
from femnotch.simulation.plan import ModelPlan

# These lists name what is left out of the hash, so that whatever is added later is in it.
_NOT_INPUTS = ("name", "group", "specimen", "material", "sources", "until", "mesh_convergence")
# Code that only reads stored results. A test checks that no solve runs any of it.
NOT_NUMERICS = ("report", "assessment", "cleavage", "assessments", "verification", "studies", "__pycache__")


def bare(plan: ModelPlan) -> ModelPlan:
    """The plan that the solver is given. Its material has nothing that the hash leaves out."""
    kept = ("youngs_modulus", "poisson_ratio", "yield_stress", "tensile_strength", "flow_curve")
    return dataclasses.replace(plan, material=Material(**{name: getattr(plan.material, name) for name in kept}))


def inputs_of(plan: ModelPlan) -> dict[str, Any]:
    """All that affects a model's steps, as plain JSON. How far it goes, which the tensile strength may set, is not."""
    material = plan.material
    curve = material.flow_curve
    inputs = {
        "geometry": plan.kind.name,
        "specimen": dataclasses.asdict(plan.specimen),
        "files": list(plan.sources.values()),
        "youngs_modulus": material.youngs_modulus,
        "poisson_ratio": material.poisson_ratio,
        "yield_stress": material.yield_stress,
        "flow_curve": curve and np.column_stack([curve.plastic_strain, curve.true_stress]),
        **{name: value for name, value in vars(plan).items() if name not in _NOT_INPUTS},
        "code": _code_digest(),
        "gmsh": None if plan.deck else _gmsh_version(),
    }
    return json.loads(json.dumps(inputs, default=lambda each: each.name if isinstance(each, Path) else each.tolist()))


@cache
def _code_digest() -> str:
    digest = hashlib.sha256(__version__.encode())
    for folder, parts, names in os.walk(Path(__file__).parents[1]):
        parts[:] = sorted(part for part in parts if part not in NOT_NUMERICS)
        for name in sorted(name for name in names if name.endswith((".py", ".csv"))):
            with open(os.path.join(folder, name), "rb", buffering=0) as file:
                digest.update(file.read())
    return digest.hexdigest()[:16]


@cache
def _gmsh_version() -> str | None:
    """Another gmsh may give another mesh. The other libraries change only round-off."""
    from importlib import metadata

    return next((each.version for each in metadata.distributions(name="gmsh")), None)


def find_stored(folder: Path) -> Stored | None:
    """The folder's results, if there are any and every byte of them is as it was written."""
    return read_results(path) if is_intact(path := folder / "results.h5") else None


def usable(plan: ModelPlan, folder: Path, whole: bool) -> Stored | None:
    """Stored steps that end where the plan does, or fall short of it, or with `whole` go past it."""
    stored = find_stored(folder)
    if not stored or stored.about.inputs != inputs_of(plan):
        return None
    goal = goal_of(plan, stored.about)
    ends_elsewhere = goal.reached(stored.groups["history"]) and stored.about.goal != (goal.column, goal.value)
    return None if ends_elsewhere and not whole else stored


def is_finished(plan: ModelPlan, stored: Stored) -> bool:
    """Whether usable steps reach the plan's end, or have already been found unable to."""
    goal, about = goal_of(plan, stored.about), stored.about
    given_up = about.stopped is not None and about.goal == (goal.column, goal.value)
    return given_up or goal.reached(stored.groups["history"])
