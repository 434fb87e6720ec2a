"""How the part that a deck meshes stands to the whole body.

Mirror images that lie side by side each carry the part's load. Across a plane that is normal to the load they lie end
to end: they carry one load, and their displacements add.
"""

from dataclasses import dataclass

import numpy as np

from femnotch.measures import Front, tip
from femnotch.measures.front import symmetry_planes
from femnotch.problem import Problem
from femnotch.specimens.sources import SAME_THICKNESS, UNIT_THICKNESS, DeckSource


@dataclass(frozen=True)
class WholeBody:
    """The factors from the deck's volume, load and displacement to the whole body's.

    `thickness` is the length in mm of the crack front that the whole body's volume goes with, or a plane body's
    thickness. `slice` says that the deck is a plane model, or one in 3D that is held on both its sides.
    """

    volume: float
    load: float
    displacement: float
    thickness: float | None
    slice: bool
    warnings: list[str]


def whole_body(problem: Problem, source: DeckSource, front: Front | None, load_axis: int) -> WholeBody:
    """`copies` says how many parts there are, and the planes of symmetry say how they lie."""
    mesh, copies = problem.mesh, source.copies
    held_sides = _held_sides(problem, front)
    ligament = front.normal if front and front.halved and not front.rolled else None
    # A slice between two held faces may be repeated any number of times.
    repeats = [axis for axis, sides in held_sides.items() if sides == 2]
    mirrors = [axis for axis, sides in held_sides.items() if sides == 1]
    # A face that is held against the load may be a mere support. It is a mirror if the count of copies needs it.
    if load_axis in mirrors and load_axis != ligament and copies < 2 ** len(mirrors):
        mirrors.remove(load_axis)
    end_to_end = load_axis in mirrors or load_axis == ligament
    load = max(copies / 2, 1.0) if end_to_end else float(copies)

    expected, warnings = 2 ** len(mirrors), []
    if copies != expected and not (repeats and copies % expected == 0):
        warnings.append(_miscount_warning(copies, load, sorted(mirrors)))
    elif front and not front.halved and not front.rolled and load_axis == front.normal and end_to_end:
        warnings.append(
            f"`copies` is {copies}, so the held end is taken for a plane of symmetry, with a second notch beyond it. "
            "The displacement and the Weibull stress are those of that longer body. If the end is only a support, set "
            f"copies = {copies // 2}."
        )

    along = 2 if mesh.dimension == 2 or not front else front.along
    is_slice = mesh.dimension == 2 or along in repeats
    thickness, scale = None, 1.0
    if is_slice or front:
        meshed = _meshed_thickness(problem, front, along)
        # The copies that the other mirrors do not account for lie along the front.
        stacked = max(copies / 2 ** len(set(mirrors) - {along}), 1.0)
        thickness = meshed if front and front.rolled else meshed * stacked
    if source.thickness and thickness:
        differs = abs(source.thickness / thickness - 1) > SAME_THICKNESS
        if is_slice:
            if differs and mesh.dimension == 2 and problem.thickness != UNIT_THICKNESS:
                warnings.append(
                    f"its section and `copies` make it {thickness:g} mm thick, but `thickness` is "
                    f"{source.thickness:g} mm. The load and the volumes are scaled to {source.thickness:g} mm."
                )
            thickness, scale = source.thickness, source.thickness / thickness
        elif differs and not _is_gross_thickness(problem, front, source.thickness / thickness):
            warnings.append(
                f"`thickness` is {source.thickness:g} mm, but the mesh and `copies` make a body whose notch front is "
                f"{thickness:g} mm long. The load and the Weibull stress are those of that body. Mend one of the keys."
            )
    elif source.thickness:
        warnings.append("thickness has no effect, since a 3D deck is not scaled, and this one has no notch front.")
    return WholeBody(copies * scale, load * scale, 2.0 if end_to_end else 1.0, thickness, is_slice, warnings)


def _held_sides(problem: Problem, front: Front | None) -> dict[int, int]:
    """For each axis, how many of the body's two ends are held along it, as a plane of symmetry is."""
    points, faces = problem.mesh.points, tip.surface(problem.mesh)
    tolerance = tip.tolerance_of(points, faces)
    free, _, rates, _ = problem.prescribed()
    still, sides = ~free & (rates == 0), dict[int, int]()
    for axis, patch in symmetry_planes(problem, faces, tolerance):
        heights = points[:, axis]
        is_end = min(heights.max() - heights[patch[0]], heights[patch[0]] - heights.min()) <= 2 * tolerance
        is_ligament = front is not None and front.halved and np.isin(front.nodes, patch).all() and axis == front.normal
        # A face that is held in every direction is a clamp.
        if is_ligament or (is_end and not still[patch].all()):
            sides[axis] = min(sides.get(axis, 0) + 1, 2)
    return sides


def _meshed_thickness(problem: Problem, front: Front | None, along: int) -> float:
    if problem.mesh.dimension == 2:
        return problem.thickness
    return float(np.ptp(front.points[front.nodes, along] if front else problem.mesh.points[:, along]))


def _is_gross_thickness(problem: Problem, front: Front | None, ratio: float) -> bool:
    """Whether the body is `ratio` times as thick as its front is long, as one with side grooves is."""
    assert front
    gross = np.ptp(front.points[:, front.along]) / _meshed_thickness(problem, front, front.along)
    return bool(abs(ratio / gross - 1) <= SAME_THICKNESS)


def _miscount_warning(copies: int, load: float, mirrors: list[int]) -> str:
    counted = (
        f"`copies` is {copies}, so the Weibull stress takes {copies} × the deck's volume, and load_N is {load:g} ×"
    )
    if not mirrors:
        return f"{counted} its load. But it is held on no plane of symmetry. If it is the whole body, remove `copies`."
    planes = "a plane of symmetry" if len(mirrors) == 1 else "planes of symmetry"
    axes = " and ".join("xyz"[axis] for axis in mirrors)
    return f"{counted} its load. But it has {planes} normal to {axes}: set copies = {2 ** len(mirrors)}."
