"""EPRI's estimate of J for a Ramberg-Osgood material: an elastic part and a fully plastic one, in kJ/m²."""

from dataclasses import replace

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values
from femnotch.errors import InputError
from femnotch.materials import Material
from femnotch.specimens import Geometry, Senb, Sent, Tube
from femnotch.specimens.checks import check_range, warn_outside
from femnotch.specimens.handbook import covers, interpolate, table
from femnotch.specimens.plate import EPRI
from femnotch.specimens.sent import ligament_factor
from femnotch.specimens.tube_factors import ZAHOOR
from femnotch.specimens.working import note, trial
from femnotch.units import ROOT_MM_PER_ROOT_M, j_from_k

Tabulated = Senb | Sent | Tube


def tabulated(specimen: Geometry | None) -> Tabulated:
    if not isinstance(specimen, Tabulated) or (isinstance(specimen, Sent) and specimen.ends == "clamped"):
        raise InputError(
            'EPRI\'s J is tabulated here for senb, pinned sent and a tube in bending. Use line = "option-2" instead.'
        )
    return specimen


@checked
def epri_h1(specimen: Geometry, n: Values, plane_strain: bool = False) -> Values:
    """EPRI's fully plastic factor: h1 for a/W from 1/8 to 7/8, or a tube's H1 for rm/B from 5 to 20 and θ/π up to 0.5.

    h1 falls by orders of magnitude across its table, so its logarithm is interpolated.

    Args:
        specimen: an SE(B), a pinned SE(T) or a tube.
        n: the Ramberg-Osgood exponent, from 1 to 20.
        plane_strain: otherwise plane stress. A tube has one table for both.
    """
    specimen = tabulated(specimen)
    if isinstance(specimen, Tube):
        rows, slenderness = table("zahoor_h1"), specimen.mean_radius / specimen.thickness
        share = specimen.half_angle / np.pi
        check_range("mean radius/thickness", slenderness, 5, 20, "Zahoor's H1")
        check_range("notch_length/circumference", share, 0, 0.5, "Zahoor's H1")
        check_range("ramberg_osgood.n", n, 1, 20, "Zahoor's H1")
        axes = [rows["rm_over_t"], rows["theta_over_pi"], rows["n"]]
        value = interpolate(axes, rows["H1"], [slenderness, share, np.minimum(n, 20)])
        return note("Plastic factor H1", value, "", "table, linear in rm/B, θ/π and n", ZAHOOR)
    if isinstance(specimen, Senb):
        check_range("span/width", specimen.span / specimen.width, 4, 4, "EPRI's h1")
    rows, x = table("epri_senb" if isinstance(specimen, Senb) else "epri_sent"), specimen.depth_ratio
    axes, point = [rows["a_over_W"], rows["n"]], [np.clip(x, 0.125, 0.875), n]
    check_range("notch_depth/width", x, 0.125, 0.875, "EPRI's h1")
    remark = "past the end of EPRI's table at this notch depth, so h1 is extrapolated."
    warn_outside(~covers(axes, point), "ramberg_osgood.n is", n, remark)
    value = np.exp(interpolate(axes, np.log(rows["plane_strain" if plane_strain else "plane_stress"]), point))
    return note(
        "Plastic factor h1", value, "", "table; ln h1 linear in a/W and n", f"{EPRI}, as given in FFSeval 1.4.1"
    )


def _limit_share(strip: Sent) -> Values:
    """In plane strain a shallow SENT's limit load is its net section's, but h1 goes with EPRI's higher P0."""
    depth = np.maximum(strip.notch_depth / strip.width, 0.125)
    share = np.minimum(2 / np.sqrt(3) / (1.455 * ligament_factor(depth / (1 - depth))), 1)
    return note("Limit load over EPRI's, PL/P0", share, "", "P0 = 1.455·η·B·b·σy, for a/W of 1/8 or more", EPRI)


@checked
class EpriJ:
    """EPRI's J against the load, which for a tube is the bending moment. K is Zahoor's there, to go with his H1.

    Loads are in N, or N·mm for a tube, and J is in kJ/m².

    Args:
        specimen: an SE(B), a pinned SE(T) or a tube in bending.
        material: with a Ramberg-Osgood law.
        plane_strain: otherwise plane stress.
        plastic_zone: lengthens the crack in the elastic part, as EPRI does; Sumesh and Arun Narayanan (eq. 6) do not.

    >>> from femnotch.materials import RambergOsgood
    >>> alloy = Material(69000, 0.33, yield_stress=120, ramberg_osgood=RambergOsgood(3.097, 16))
    >>> round(float(EpriJ(Sent(22, 2, 11), alloy, plastic_zone=False).elastic(1000)), 3)
    2.067
    """

    def __init__(
        self, specimen: Geometry, material: Material, plane_strain: bool = False, plastic_zone: bool = True
    ) -> None:
        self.specimen, self.material, self.plastic_zone = tabulated(specimen), material, plastic_zone
        self.plane_strain = plane_strain and not isinstance(specimen, Tube)
        self.law, stress = material.need("ramberg_osgood", "EPRI's J"), material.strength("yield")
        if isinstance(body := self.specimen, Tube):
            self.limit_load = stress / body.reference_stress(moment=1.0, collapse="net-section")
            size, formula = np.pi * body.mean_radius * (1 - body.half_angle / np.pi) ** 2, "π·rm·(1 − θ/π)²·H1"
        else:
            self.limit_load = body.limit_load(stress, self.plane_strain)
            # Sumesh and Arun Narayanan's eq. 8 lacks the a/W that goes with the SENT's table.
            size, formula = (
                (body.ligament * body.depth_ratio, "b·x·h1") if isinstance(body, Sent) else (body.ligament, "b·h1")
            )
        self._share = _limit_share(body) if plane_strain and isinstance(body, Sent) else 1.0
        if np.any(self._share < 1):
            size, formula = size * self._share ** (self.law.n + 1), f"{formula}·(PL/P0)^(n + 1)"
        at_limit = self.law.alpha * stress**2 / material.youngs_modulus * size * epri_h1(body, self.law.n, plane_strain)
        self._at_limit = note("Plastic J at the limit load J0", at_limit, "kJ/m²", f"α·(σy²/E)·{formula}", EPRI)
        with trial():
            self._k_per_load = self._unit_k(body)

    def elastic(self, load: Values) -> Values:
        """K²/E′ at a `load`, with no plastic zone."""
        return self._j(self._k_per_load * load)

    def plastic(self, load: Values) -> Values:
        """The fully plastic part of J at a `load`."""
        ratio = np.minimum(load / self.limit_load, 10.0 ** (200 / self.law.n))
        return note("Plastic J, Jp", self._at_limit * ratio ** (self.law.n + 1), "kJ/m²", "J0·(σref/σy)^(n + 1)", EPRI)

    def total(self, load: Values) -> Values:
        """J at a `load`: the elastic part, with any plastic zone, and the fully plastic part."""
        elastic = note("Elastic J, Je", self.elastic(load), "kJ/m²", "K²(1 − ν²)/E" if self.plane_strain else "K²/E")
        if not self.plastic_zone:
            return note("J", elastic + self.plastic(load), "kJ/m²", "Je + Jp", "Sumesh and Arun Narayanan, eq. 5")
        body, n, share = self.specimen, self.law.n, 6 if self.plane_strain else 2
        reach = (self._k_per_load * load * ROOT_MM_PER_ROOT_M / self.material.strength("yield")) ** 2 / (share * np.pi)
        growth = reach * (n - 1) / (n + 1) / (1 + (self._share * load / self.limit_load) ** 2)
        ratio = "σref/σy·PL/P0" if np.any(self._share < 1) else "σref/σy"
        note("Plastic zone ry", growth, "mm", f"(K/σy)²/({share}π)·(n − 1)/(n + 1)/(1 + ({ratio})²)", EPRI)
        size = getattr(body, body.notch_key)
        grown = np.minimum(size + growth * (2 if isinstance(body, Tube) else 1), (size + body.largest_notch) / 2)
        with trial():
            longer = self._j(self._unit_k(replace(body, **{body.notch_key: grown})) * load)
        note("Elastic J at a + ry, Jy", longer, "kJ/m²", "Je with a + ry for a", EPRI)
        return note("J", longer + self.plastic(load), "kJ/m²", "Jy + Jp", EPRI)

    def line(self, lr: Values) -> Values:
        """√(Je/J) at Lr = load/limit load."""
        load = np.maximum(lr, 1e-12) * self.limit_load
        return np.sqrt(self.elastic(load) / self.total(load))

    def _j(self, k: Values) -> Values:
        return j_from_k(k, self.material.youngs_modulus, self.material.poisson_ratio if self.plane_strain else 0.0)

    @staticmethod
    def _unit_k(body: Tabulated) -> Values:
        return (
            body.stress_intensity(moment=1.0, solution="zahoor")
            if isinstance(body, Tube)
            else body.stress_intensity(1.0)
        )
