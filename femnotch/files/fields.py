"""Fields for ParaView: a VTU file for some increments, listed in fields.pvd."""

from pathlib import Path

import numpy as np

from femnotch.arrays import Floats
from femnotch.files.ledger import replacing
from femnotch.files.text import write_text
from femnotch.mesh import Mesh


def frame_file(increment: int) -> str:
    """Where an increment's fields go in the model's folder. Increments count from 1."""
    return f"fields/step_{increment:04d}.vtu"


def write_frame(folder: Path, increment: int, mesh: Mesh, fields: dict[str, Floats]) -> None:
    """Write fields at the nodes in single precision. ParaView needs three components to warp by the displacement."""
    import meshio

    def in_space(vectors: Floats) -> Floats:
        return np.pad(vectors, ((0, 0), (0, 3 - mesh.dimension)))

    fields = fields | {"displacement_mm": in_space(fields["displacement_mm"])}
    grid = meshio.Mesh(
        in_space(mesh.points),
        [(block.element_type.vtk_name, block.cells.astype(np.int32)) for block in mesh.blocks],
        point_data={name: values.astype(np.float32) for name, values in fields.items()},
    )
    (folder / "fields").mkdir(exist_ok=True)
    with replacing(folder / frame_file(increment)) as partial:
        # Compressing takes ten times as long.
        meshio.write(partial, grid, file_format="vtu", compression=None)


def write_collection(folder: Path, frames: dict[int, float]) -> None:
    """Write fields.pvd. `frames` gives each written increment its time, which is the load parameter."""
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="Collection" version="0.1">',
        "<Collection>",
        *(f'<DataSet timestep="{time:.9g}" file="{frame_file(increment)}"/>' for increment, time in frames.items()),
        "</Collection>",
        "</VTKFile>",
    ]
    write_text(folder / "fields.pvd", "\n".join(lines) + "\n")
