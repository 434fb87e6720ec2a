"""Pictures of meshes and of the fields on them, drawn with no display."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from femnotch.arrays import Floats, Integers
from femnotch.faces import outer_faces
from femnotch.mesh import Mesh

_RIM = [0, 4, 1, 5, 2, 6, 3, 7]
_TRIANGLES = [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]]
_FILL = np.array([0.80, 0.88, 0.95])
# How far a point moves across and up the page for each mm of depth.
_OBLIQUE = np.array([-0.55, 0.35])
_CLOSE_UP_CELLS = 14


def mesh_figure(mesh: Mesh) -> Figure:
    """The whole model and, if it has a ROOT set, the cells round the root on the mid-plane."""
    flat = unrolled_wall(mesh) or mesh
    figure, section = Figure(figsize=(10, 3.4)), _section(flat)
    close_up = len(section) > 0 and len(mesh.node_sets.get("ROOT", ())) > 0
    whole = figure.add_axes((0.07, 0.14, 0.53 if close_up else 0.9, 0.77))
    # A tube is seen from its side, with the notch on top.
    _draw_whole(whole, mesh if flat is mesh else Mesh(mesh.points[:, ::-1] * (1, 1, -1), mesh.cells))
    whole.set_ylabel(whole.get_ylabel() if flat is mesh else "z (mm)")
    whole.set_title(f"{len(mesh.cells):,} cells, {mesh.dofs:,} unknowns", fontsize=10)
    if close_up:
        points, axes = flat.points[:, :2], figure.add_axes((0.675, 0.14, 0.315, 0.77))
        root, reach = _root(flat, points, section)
        _draw_cells(axes, points[section[:, _RIM]], _FILL)
        _frame(axes, _window(points, root, reach))
        axes.set_title("The root" if flat is mesh else "The root, on the unrolled mid-wall", fontsize=10)
    return figure


def unrolled_wall(mesh: Mesh) -> Mesh | None:
    """A tube's mid-wall as a plane mesh; None for any other body."""
    if "MIDWALL" not in mesh.node_sets:
        return None
    from femnotch.measures.wall import mid_wall

    return mid_wall(mesh)


def field_figure(mesh: Mesh, displacement: Floats, fields: Mapping[str, Floats], reach: float | None = None) -> Figure:
    """Contours of nodal values on the deformed mid-plane: a column for each field, whose label gives its unit.

    The first row shows `reach` mm round the root, by default the whole ligament; the second is a close-up.
    A mesh with no ROOT set is shown whole. Each panel has its own scale, and an arrow where values pass its end.
    """
    section = _section(mesh)
    points = (mesh.points + np.reshape(displacement, mesh.points.shape))[:, :2]
    windows = [np.array([points.min(axis=0), points.max(axis=0)])]
    if len(section) and len(mesh.node_sets.get("ROOT", ())):
        root, close = _root(mesh, points, section)
        ligament = points[mesh.node_sets.get("LIGAMENT", section.ravel())]
        reach = reach or 1.15 * float(np.linalg.norm(ligament - root, axis=1).max())
        windows = [_window(points, root, reach), _window(points, root, min(close, reach / 3))]

    rows, columns = len(windows), max(len(fields), 1)
    figure = Figure(figsize=(5.2 * columns, 2.9 * rows))
    if not len(section):
        figure.text(0.5, 0.5, "The mesh has no flat face across z to draw the fields on.", ha="center")
        return figure
    for row, window in enumerate(windows):
        corners = points[section]
        seen = section[np.all((corners.max(axis=1) >= window[0]) & (corners.min(axis=1) <= window[1]), axis=1)]
        for column, (label, values) in enumerate(fields.items()):
            box = ((column + 0.14) / columns, (rows - row - 0.82) / rows, 0.66 / columns, 0.77 / rows)
            axes = figure.add_axes(box)
            _draw_field(axes, points, seen, np.asarray(values, float), label, whole_range=row == rows - 1)
            _frame(axes, window)
    return figure


def _section(mesh: Mesh) -> Integers:
    """The quadrilaterals of a plane mesh, or the faces at the z of MIDPLANE, or else at the least z."""
    if mesh.dimension == 2:
        return mesh.cells
    z, faces = mesh.points[:, 2], _faces(mesh)
    for level in (*z[mesh.node_sets.get("MIDPLANE", [])][:1], z[faces].min()):
        if (flat := np.all(abs(z[faces] - level) <= 1e-6 * np.ptp(z), axis=1)).any():
            break
    return faces[flat]


def _faces(mesh: Mesh) -> Integers:
    """The outer faces with 8 nodes each. Where there are no mid-side nodes, the corners stand in for them."""
    return np.tile(outer_faces(mesh).nodes, 1 + mesh.linear)


def _root(mesh: Mesh, points: Floats, section: Integers) -> tuple[Floats, float]:
    """Where the root meets the section, and a distance that shows the cells round it."""
    nodes = np.unique(section)
    front = mesh.points[mesh.nodes("ROOT")]
    node = nodes[np.linalg.norm(mesh.points[nodes, None] - front, axis=2).min(axis=1).argmin()]
    touching = section[np.any(section == node, axis=1)]
    return points[node], _CLOSE_UP_CELLS * float(np.ptp(points[touching], axis=1).max())


def _window(points: Floats, centre: Floats, reach: float) -> Floats:
    """The lower and upper corners of a square round a point, cut to the body."""
    return np.clip([centre - reach, centre + reach], points.min(axis=0), points.max(axis=0))


def _frame(axes: Axes, window: Floats) -> None:
    axes.set(xlim=window[:, 0], ylim=window[:, 1], xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    axes.locator_params(nbins=4)
    axes.ticklabel_format(useOffset=False)


def _draw_cells(axes: Axes, rims: Floats, colours: Floats) -> None:
    axes.add_collection(PolyCollection(rims, facecolors=colours, edgecolors="0.15", linewidths=0.35))  # type: ignore[arg-type]


def _draw_whole(axes: Axes, mesh: Mesh) -> None:
    """An oblique view with the longer of x and y across the page, so that the axes measure the nearest face truly."""
    across = int(np.ptp(mesh.points[:, 1]) > np.ptp(mesh.points[:, 0]))
    page = mesh.points[:, [across, 1 - across]]
    if mesh.dimension == 2:
        _draw_cells(axes, page[mesh.cells[:, _RIM]], _FILL)
    else:
        # Depth runs whichever way along z keeps the picture from being a mirror image.
        depth = mesh.points[:, 2] * (1 if across else -1)
        view = np.column_stack([page, depth - depth.min()])
        faces = view[_faces(mesh)]
        inward = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])
        inward /= np.maximum(np.linalg.norm(inward, axis=1, keepdims=True), 1e-300)
        # Far faces are painted first, and those that look away not at all.
        order = np.argsort(-faces[:, :, 2].mean(axis=1))
        order = order[inward[order] @ [*-_OBLIQUE, 1] > 0]
        rims = faces[order][:, _RIM]
        light = np.clip(0.62 + inward[order] @ [0.12, -0.25, 0.38], 0.4, 1)
        _draw_cells(axes, rims[..., :2] + rims[..., 2:] * _OBLIQUE, light[:, None] * _FILL)
    axes.autoscale_view()
    axes.set(xlabel=f"{'xy'[across]} (mm)", ylabel=f"{'yx'[across]} (mm)", aspect="equal")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_field(axes: Axes, points: Floats, cells: Integers, values: Floats, label: str, whole_range: bool) -> None:
    """Unless `whole_range`, the scale leaves out the highest 0.5 % of the area, where the root would take it all."""
    triangles = cells[:, _TRIANGLES].reshape(-1, 3)
    triangles = triangles[np.all(triangles != np.roll(triangles, 1, axis=1), axis=1)]
    triangles = triangles[np.isfinite(values[triangles]).all(axis=1)]
    if not len(triangles):
        return
    nodes, triangles = np.unique(triangles, return_inverse=True)
    points, values, triangles = points[nodes], values[nodes], triangles.reshape(-1, 3)
    low, high = values.min(), values.max()
    if not whole_range:
        areas = abs(np.linalg.det(points[triangles[:, 1:]] - points[triangles[:, :1]]))
        most = np.quantile(values[triangles].max(axis=1), 0.995, weights=areas, method="inverted_cdf")
        high = most if most > low else high
    levels = np.asarray(MaxNLocator(12).tick_values(low, high if high > low else low + 1))
    grid = Triangulation(points[:, 0], points[:, 1], triangles)
    contours = axes.tricontourf(grid, values, levels=levels, extend="max" if values.max() > levels[-1] else "neither")
    axes.figure.colorbar(contours, cax=axes.inset_axes((1.04, 0, 0.04, 1)), label=label)
