"""From a specimen to its mesh and fixture."""

from dataclasses import replace
from types import ModuleType

import numpy as np

from femnotch.errors import InputError
from femnotch.materials import Material
from femnotch.mesh import Mesh
from femnotch.meshing import boundary_layer, ct, pipe, senb, sent, tube
from femnotch.meshing.density import Density
from femnotch.meshing.extrusion import extrude
from femnotch.problem import Fixture
from femnotch.specimens import BoundaryLayer, Ct, Pipe, Senb, Sent, Tube

# A geometry's module has `check`, `plane_mesh`, `levels` (the z between its layers) and `fixture`.
# It may have `shaped`, which bends the extruded mesh into the body.
GEOMETRIES: dict[type, ModuleType] = {
    Senb: senb,
    Ct: ct,
    Sent: sent,
    Pipe: pipe,
    Tube: tube,
    BoundaryLayer: boundary_layer,
}
DIMENSIONS = ("3d", "plane-strain", "plane-stress")
SUPPORTS = ("rollers", "pinned")


def check_meshable(specimen: object) -> None:
    """Raise an InputError if the specimen cannot be meshed. This does not load gmsh."""
    geometry = _geometry(specimen)
    for name, size in vars(specimen).items():
        if np.ndim(size):
            raise InputError(f"{name} must be one number for a mesh. Build one for each value.")
    geometry.check(specimen)


def build_mesh(
    specimen: object, density: str | float = "standard", dimension: str = "3d", supports: str = "rollers"
) -> Mesh:
    """The specimen's symmetric part, with named sets. `density` is draft, standard, fine or a number (1: standard).

    >>> sorted(build_mesh(BoundaryLayer(), "draft", "plane-strain").node_sets)
    ['BODY', 'LIGAMENT', 'OUTER', 'ROOT']
    """
    check_meshable(specimen)
    _check_choice("dimension", dimension, DIMENSIONS)
    _check_choice("supports", supports, SUPPORTS)
    geometry, fineness = _geometry(specimen), Density.of(density)
    plane = geometry.plane_mesh(specimen, fineness, supports)
    mesh = extrude(plane, geometry.levels(specimen, fineness)) if dimension == "3d" else plane
    mesh = geometry.shaped(specimen, mesh) if hasattr(geometry, "shaped") else mesh
    return replace(mesh, element_types="CPS8R") if dimension == "plane-stress" else mesh


def build_fixture(specimen: object, mesh: Mesh, material: Material, supports: str = "rollers") -> Fixture:
    """How the mesh is held and driven. Give the `supports` that the mesh was built for."""
    _check_choice("supports", supports, SUPPORTS)
    return _geometry(specimen).fixture(specimen, mesh, material, supports)


def _geometry(specimen: object) -> ModuleType:
    if type(specimen) not in GEOMETRIES:
        known = ", ".join(kind.__name__ for kind in GEOMETRIES)
        raise InputError(f"there is no mesh for a {type(specimen).__name__}. Use one of {known}, or bring a deck.")
    return GEOMETRIES[type(specimen)]


def _check_choice(key: str, value: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise InputError(f"{key} is '{value}', which cannot be meshed. Choose from: {', '.join(known)}.")
