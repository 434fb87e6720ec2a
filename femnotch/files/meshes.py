"""Meshes for other programs."""

from pathlib import Path

import numpy as np

from femnotch.errors import InputError
from femnotch.files.ledger import replacing
from femnotch.mesh import Mesh


def write_mesh(mesh: Mesh, path: str | Path) -> None:
    """Write a mesh as a VTU file, for ParaView.

    Args:
        mesh: each of its node sets becomes a point array that is 1 on the set and 0 elsewhere.
        path: a name that ends in .vtu.
    """
    import meshio

    if Path(path).suffix.lower() != ".vtu":
        raise InputError(f"{path}: a mesh is written as VTU. End the name with .vtu, or export a deck instead.")
    points = np.pad(mesh.points, ((0, 0), (0, 3 - mesh.dimension)))
    cells = [(block.element_type.vtk_name, block.cells) for block in mesh.blocks]
    sets = {name: np.isin(np.arange(len(points)), nodes).astype(np.uint8) for name, nodes in mesh.node_sets.items()}
    try:
        with replacing(Path(path)) as partial:
            meshio.write(partial, meshio.Mesh(points, cells, point_data=sets), file_format="vtu")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose a folder that you can write to.") from None
