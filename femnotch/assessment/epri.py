"""EPRI's estimate of J for a Ramberg-Osgood material: an elastic part and a fully plastic one, in kJ/m²."""

from dataclasses import replace

import numpy as np

from femnotch.arguments import checked
from femnotch.arrays import Values
from femnotch.errors import InputError
from femnotch.materials import Material
from femnotch.specimens.base import HandbookSpecimen, Specimen
from femnotch.specimens.epri import EPRI, EpriSolution
from femnotch.specimens.working import note, trial
from femnotch.units import ROOT_MM_PER_ROOT_M, j_from_k


def epri_solution(specimen: Specimen | None) -> EpriSolution:
    if specimen is None or specimen.epri is None:
        raise InputError(
            'EPRI\'s J is tabulated here for senb, pinned sent and a tube in bending. Use line = "option-2" instead.'
        )
    return specimen.epri


@checked
def epri_h1(specimen: Specimen, n: Values, plane_strain: bool = False) -> Values:
    """EPRI's fully plastic factor: h1 for a/W from 1/8 to 7/8, or a tube's H1 for rm/B from 5 to 20 and θ/π up to 0.5.

    h1 falls by orders of magnitude across its table, so its logarithm is interpolated.

    Args:
        specimen: an SE(B), a pinned SE(T) or a tube.
        n: the Ramberg-Osgood exponent, from 1 to 20.
        plane_strain: otherwise plane stress. A tube has one table for both.
    """
    return epri_solution(specimen).h1(n, plane_strain)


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
    >>> from femnotch.specimens import Sent
    >>> alloy = Material(69000, 0.33, yield_stress=120, ramberg_osgood=RambergOsgood(3.097, 16))
    >>> round(float(EpriJ(Sent(22, 2, 11), alloy, plastic_zone=False).elastic(1000)), 3)
    2.067
    """

    def __init__(
        self, specimen: HandbookSpecimen, material: Material, plane_strain: bool = False, plastic_zone: bool = True
    ) -> None:
        solution = epri_solution(specimen)
        self.specimen, self.material, self.plastic_zone = specimen, material, plastic_zone
        self.plane_strain = plane_strain and not specimen.thin_walled
        self.law, stress = material.need("ramberg_osgood", "EPRI's J"), material.strength("yield")
        self.limit_load = solution.limit_load(stress, self.plane_strain)
        size, formula = solution.length()
        self._limit_share, self._tips = solution.limit_share(self.plane_strain), solution.tips
        if np.any(self._limit_share < 1):
            size, formula = size * self._limit_share ** (self.law.n + 1), f"{formula}·(PL/P0)^(n + 1)"
        h1 = solution.h1(self.law.n, self.plane_strain)
        at_limit = self.law.alpha * stress**2 / material.youngs_modulus * size * h1
        self._j_at_limit = note("Plastic J at the limit load J0", at_limit, "kJ/m²", f"α·(σy²/E)·{formula}", EPRI)
        with trial():
            self._k_per_load = solution.k_per_load()

    def elastic(self, load: Values) -> Values:
        """K²/E′ at a `load`, with no plastic zone."""
        return self._j_from_k(self._k_per_load * load)

    def plastic(self, load: Values) -> Values:
        """The fully plastic part of J at a `load`."""
        ratio = np.minimum(load / self.limit_load, 10.0 ** (200 / self.law.n))
        return note(
            "Plastic J, Jp", self._j_at_limit * ratio ** (self.law.n + 1), "kJ/m²", "J0·(σref/σy)^(n + 1)", EPRI
        )

    def total(self, load: Values) -> Values:
        """J at a `load`: the elastic part, with any plastic zone, and the fully plastic part."""
        elastic = note("Elastic J, Je", self.elastic(load), "kJ/m²", "K²(1 − ν²)/E" if self.plane_strain else "K²/E")
        if not self.plastic_zone:
            return note("J", elastic + self.plastic(load), "kJ/m²", "Je + Jp", "Sumesh and Arun Narayanan, eq. 5")
        body, n = self.specimen, self.law.n
        beta = 6 if self.plane_strain else 2
        irwin = (self._k_per_load * load * ROOT_MM_PER_ROOT_M / self.material.strength("yield")) ** 2 / (beta * np.pi)
        growth = irwin * (n - 1) / (n + 1) / (1 + (self._limit_share * load / self.limit_load) ** 2)
        ratio = "σref/σy·PL/P0" if np.any(self._limit_share < 1) else "σref/σy"
        note("Plastic zone ry", growth, "mm", f"(K/σy)²/({beta}π)·(n − 1)/(n + 1)/(1 + ({ratio})²)", EPRI)
        size = getattr(body, body.notch_key)
        grown = np.minimum(size + growth * self._tips, (size + body.largest_notch) / 2)
        with trial():
            longer = self._j_from_k(epri_solution(replace(body, **{body.notch_key: grown})).k_per_load() * load)
        note("Elastic J at a + ry, Jy", longer, "kJ/m²", "Je with a + ry for a", EPRI)
        return note("J", longer + self.plastic(load), "kJ/m²", "Jy + Jp", EPRI)

    def line(self, lr: Values) -> Values:
        """√(Je/J) at Lr = load/limit load."""
        load = np.maximum(lr, 1e-12) * self.limit_load
        return np.sqrt(self.elastic(load) / self.total(load))

    def _j_from_k(self, k: Values) -> Values:
        return j_from_k(k, self.material.youngs_modulus, self.material.poisson_ratio if self.plane_strain else 0.0)
