"""From a specimen to its mesh and fixture."""

from dataclasses import replace
from importlib import import_module
from typing import Any, Protocol, cast

import numpy as np

from femnotch.errors import InputError
from femnotch.materials import Material
from femnotch.mesh import Mesh
from femnotch.meshing.case import Case
from femnotch.meshing.density import Density
from femnotch.problem import Fixture, Problem
from femnotch.specimens.kinds import DIMENSIONS, model_kinds

SUPPORTS = ("rollers", "pinned")


class Mesher(Protocol):
    """The module that a `GeometryKind` names. Each function takes that kind's specimen."""

    def check(self, specimen: Any, /) -> None:
        """Raise an InputError for sizes that cannot be meshed, without loading gmsh."""

    def mesh(self, specimen: Any, density: Density, dimension: str, supports: str, /) -> Mesh:
        """The symmetric part, with named node sets."""

    def fixture(self, specimen: Any, mesh: Mesh, material: Material, supports: str, /) -> Fixture:
        """How that mesh is held and loaded."""

    def case(self, specimen: Any, problem: Problem, /) -> Case:
        """How the whole body's load and opening are read from that problem's states."""


def mesher_of(specimen: object) -> Mesher:
    """The mesher of a specimen's own class. A subclass may have another shape, so it needs a line of its own."""
    modules = {kind.specimen: kind.mesher for kind in model_kinds().values() if kind.mesher}
    for owner, module in modules.items():
        if type(specimen) is owner:
            return cast(Mesher, import_module(module))
    known = ", ".join(owner.__name__ for owner in modules)
    raise InputError(f"there is no mesh for a {type(specimen).__name__}. Use one of {known}, or bring a deck.")


def check_meshable(specimen: object) -> None:
    """Raise an InputError if the specimen cannot be meshed. This does not load gmsh."""
    mesher = mesher_of(specimen)
    for name, size in vars(specimen).items():
        if np.ndim(size):
            raise InputError(f"{name} must be one number for a mesh. Build one for each value.")
    mesher.check(specimen)


def build_mesh(
    specimen: object, density: str | float = "standard", dimension: str = "3d", supports: str = "rollers"
) -> Mesh:
    """The specimen's symmetric part, with named node sets.

    Args:
        specimen: one of `femnotch.specimens`, with a single number in mm for each size.
        density: "draft", "standard", "fine", or a number from 0.4 to 3, where 1 is standard.
        dimension: "3d" for C3D20R, "plane-strain" for CPE8R, or "plane-stress" for CPS8R.
        supports: "rollers" or "pinned", for an SE(B) specimen.

    >>> from femnotch.specimens import BoundaryLayer
    >>> sorted(build_mesh(BoundaryLayer(), "draft", "plane-strain").node_sets)
    ['BODY', 'LIGAMENT', 'OUTER', 'ROOT']
    """
    check_meshable(specimen)
    _check_choice("dimension", dimension, DIMENSIONS)
    _check_choice("supports", supports, SUPPORTS)
    mesh = mesher_of(specimen).mesh(specimen, Density.of(density), dimension, supports)
    if dimension == "plane-stress":
        return replace(mesh, plane_stress=True)
    return mesh


def build_fixture(specimen: object, mesh: Mesh, material: Material, supports: str = "rollers") -> Fixture:
    """How a specimen's mesh is held and loaded.

    Args:
        specimen, supports: as they were given to `build_mesh`.
        mesh: what that returned.
        material: its elastic constants set the displacements of a boundary layer's rim.

    >>> from femnotch.specimens import Senb
    >>> specimen = Senb(width=18, thickness=15, notch_depth=9)
    >>> mesh = build_mesh(specimen, "draft", "plane-strain")
    >>> [roller.radius for roller in build_fixture(specimen, mesh, Material(210_000, 0.3)).rollers]
    [4.5, 4.5]
    """
    _check_choice("supports", supports, SUPPORTS)
    return mesher_of(specimen).fixture(specimen, mesh, material, supports)


def _check_choice(key: str, value: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise InputError(f"{key} is '{value}', which cannot be meshed. Choose from: {', '.join(known)}.")
