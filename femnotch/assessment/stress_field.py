"""The volumetric method on a stress field. The root is at the origin, x runs along the ligament and y across it."""

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Floats, Values
from femnotch.assessment.fitting import columns
from femnotch.errors import InputError, warn


@checked
def process_volume_stress(
    x: Floats, y: Floats, stress: Floats, volume: Floats, radius: float, weight: Values = 1.0
) -> float:
    """The mean stress in MPa over a cylinder round the root: (1/V)·∫σ·φ dV (Pluvinage, eq. 2).

    Args:
        x, y: the points, in mm, at any place along the front.
        stress: the opening stress at each, in MPa.
        volume: what each stands for, as an integration point does, in mm³.
        radius: of the cylinder, in mm; the effective distance.
        weight: φ.
    """
    x, y, stress, volume = columns(x=x, y=y, stress=stress, volume=volume)
    inside = np.hypot(x, y) <= radius
    if not inside.any() or x.max() < radius or volume.min() <= 0:
        raise InputError(
            f"the field needs points within {radius:.4g} mm of the root and beyond it, each with a volume above zero. "
            "Put the root at x = y = 0."
        )
    if inside.sum() < 20:
        warn(f"Only {inside.sum()} points lie in the process volume, so its mean stress is rough. Refine the mesh.")
    return float((stress * weight * volume)[inside].sum() / volume[inside].sum())


def hoop_stress_by_direction(
    x: Floats, y: Floats, stresses: tuple[Floats, Floats, Floats], radius: float
) -> tuple[Floats, Floats]:
    """Angles from the ligament in degrees, and the mean of σθθ along each as far as `radius`.

    `stresses` are σxx, σyy and σxy; points that share x and y are averaged. Only angles within ±90° that the field
    covers are given: behind a blunt root there is no material, and a sharp one's worst direction lies within them.
    """
    from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
    from scipy.spatial import QhullError

    x, y, *parts = columns(x=x, y=y, stress_xx=stresses[0], stress_yy=stresses[1], stress_xy=stresses[2])
    points, group = np.unique(np.column_stack([x, y]).round(9), axis=0, return_inverse=True)
    values = np.column_stack([np.bincount(group, part) / np.bincount(group) for part in parts])
    angles, edges = np.linspace(-90, 90, 361), radius * np.linspace(0, 1, 101) ** 2
    sine, cosine = np.sin(np.radians(angles))[:, None], np.cos(np.radians(angles))[:, None]
    r = (edges[1:] + edges[:-1]) / 2
    rays = np.stack([r * cosine, r * sine], axis=-1)
    try:
        along = LinearNDInterpolator(points, values)(rays)
    except QhullError:
        raise InputError("the field's points lie on a line. Give points all over the x-y plane.") from None
    # Integration points stop short of the root and of a symmetry plane; the nearest one stands in over that gap.
    missing = np.isnan(along[..., 0])
    along[missing] = NearestNDInterpolator(points, values)(rays[missing])
    covered = ~missing[:, -1] & (missing @ np.diff(edges) < 0.25 * radius)
    if not covered.any():
        raise InputError(f"the field does not reach from the root to {radius:.4g} mm. Put the root at x = y = 0.")
    hoop = along[..., 0] * sine**2 + along[..., 1] * cosine**2 - 2 * along[..., 2] * sine * cosine
    return angles[covered], (hoop @ np.diff(edges) / radius)[covered]


@checked
def worst_direction(
    x: Floats, y: Floats, stresses: tuple[Floats, Floats, Floats], radius: float
) -> tuple[float, float]:
    """The angle from the ligament in degrees with the highest mean σθθ, and that mean in MPa (Pluvinage, eq. 1).

    Args:
        x, y: the points, in mm.
        stresses: σxx, σyy and σxy at each, in MPa.
        radius: how far from the root the mean is taken, in mm.
    """
    angles, means = hoop_stress_by_direction(x, y, stresses, radius)
    return float(angles[means.argmax()]), float(means.max())
