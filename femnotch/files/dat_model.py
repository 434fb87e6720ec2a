"""What the stresses in a CalculiX .dat file show of the model, since the file holds no mesh and no supports."""

from dataclasses import dataclass

import numpy as np

from femnotch.arrays import Floats
from femnotch.files.calculix import Printed, point_tables, stress_tensors

# The shear stresses on the two sides of a notch cancel. More than this fraction is left if only one side is meshed.
ONE_SIDED = 0.35
# A body is in tension if the cosine² between the load and the largest principal stress at its notch is above this.
PULLED = 0.6


@dataclass(frozen=True)
class DatModel:
    """At the last frame, where the stress is high and the material has yielded.

    Attributes:
        one_layer: whether the elements are plane ones, which CalculiX expands to one layer of bricks.
        plane_strain: whether they also carry no out-of-plane shear.
        thickness_stress: σzz/σ1.
        opening: for each axis, the mean cosine² to the maximum principal stress.
        one_sided: whether only one side of the crack plane is meshed, as in a symmetry model.
    """

    one_layer: bool
    plane_strain: bool
    thickness_stress: float
    opening: Floats
    one_sided: bool

    def is_pulled_along(self, axis: int) -> bool:
        return bool(self.opening[axis] > PULLED)


def dat_model(printed: Printed) -> DatModel:
    stresses, strains, volumes = point_tables(printed, max(printed["stresses"]))
    element, counts = np.unique(stresses[:, 0], return_inverse=True, return_counts=True)[1:]
    tensors = stress_tensors(stresses)
    values, directions = np.linalg.eigh(tensors)
    largest, peak = values[:, -1].clip(0), max(np.abs(values).max(), 1e-30)
    weights = volumes[element, 1] * (strains[:, 2] > 0) * (largest / peak) ** 4
    weights /= weights.sum() or 1
    opening = weights @ directions[:, :, -1] ** 2
    # On one side of a root the shear has one sign, in the band of plastic flow and at the peak of stress.
    zones = weights * np.array([strains[:, 2].clip(0), (largest / peak) ** 8])
    shears = np.delete(tensors[:, opening.argmax()], opening.argmax(), axis=1)
    shear = shears[:, (weights @ np.abs(shears)).argmax()]
    one_sided = np.any(np.abs(zones @ shear) > zones @ (ONE_SIDED * np.abs(shear) + 1e-3 * peak))

    # CalculiX makes a plane element a brick, whose two layers of points are each other's mirror images.
    one_layer = plane_strain = False
    if np.all(counts == 8):
        lower, upper = np.moveaxis(stresses[:, 2:].reshape(-1, 2, 4, 6), 1, 0)
        one_layer = bool(np.abs(lower - upper * [1, 1, 1, 1, -1, -1]).max() < 1e-3 * peak)
        plane_strain = one_layer and bool(np.abs(lower[..., 4:]).max() < 1e-6 * peak)
    thickness_stress = float(weights @ np.abs(tensors[:, 2, 2]) / (weights @ largest or 1))
    return DatModel(one_layer, plane_strain, thickness_stress, opening, bool(one_sided))


def driven_axis(printed: Printed, driven_set: str) -> int:
    """The axis along which a node set has its largest mean displacement."""
    moves = printed["displacements"]
    last = max(time for time, sets in moves.items() if driven_set.upper() in sets)
    return int(np.abs(moves[last][driven_set.upper()][:, 1:].mean(axis=0)).argmax())
