"""What EPRI's estimate of J needs of a geometry: Jp = α·σy²/E·length·h1·(P/P0)^(n + 1)."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from femnotch.arrays import Values
from femnotch.specimens.checks import check_range, warn_outside
from femnotch.specimens.handbook import covers, interpolate, table
from femnotch.specimens.working import note

EPRI = "Kumar, German and Shih, EPRI NP-1931"


class EpriSolution(ABC):
    """One specimen's fully plastic solution. Its load is a force in N, or a tube's bending moment in N·mm."""

    # The crack tips that the specimen's `notch_key` spans, each of which has a plastic zone.
    tips: ClassVar[int] = 1
    # What every assessment on this line is warned of.
    caution: ClassVar[str | None] = None

    @abstractmethod
    def h1(self, n: Values, plane_strain: bool) -> Values:
        """The tabulated factor for a Ramberg-Osgood exponent n."""

    @abstractmethod
    def length(self) -> tuple[Values, str]:
        """The length in mm that h1 is multiplied by, and their product's formula."""

    @abstractmethod
    def limit_load(self, yield_stress: Values, plane_strain: bool) -> Values:
        """The limit load PL of the assessment."""

    @abstractmethod
    def k_per_load(self) -> Values:
        """K in MPa√m for a unit load, from the handbook that goes with h1."""

    def limit_share(self, plane_strain: bool) -> Values:
        """PL over the reference load P0 that h1 goes with."""
        return 1.0

    def check_assessment(self, loads: Mapping[str, Values], solution: str | None) -> None:
        """Refuse the loads and the handbooks that the table does not go with."""
        return


def plate_h1(table_name: str, depth_ratio: Values, n: Values, plane_strain: bool) -> Values:
    """h1 for a/W from 1/8 to 7/8. It falls by orders of magnitude across its table, so ln h1 is interpolated."""
    rows = table(table_name)
    axes, point = [rows["a_over_W"], rows["n"]], [np.clip(depth_ratio, 0.125, 0.875), n]
    check_range("notch_depth/width", depth_ratio, 0.125, 0.875, "EPRI's h1")
    remark = "past the end of EPRI's table at this notch depth, so h1 is extrapolated."
    warn_outside(~covers(axes, point), "ramberg_osgood.n is", n, remark)
    value = np.exp(interpolate(axes, np.log(rows["plane_strain" if plane_strain else "plane_stress"]), point))
    source = f"{EPRI}, as given in FFSeval 1.4.1"
    return note("Plastic factor h1", value, "", "table; ln h1 linear in a/W and n", source)
