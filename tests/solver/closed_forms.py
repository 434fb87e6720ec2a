"""A material for each law, and its stress under proportional straining, found without the solver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from femnotch.materials import FlowCurve, Material, RambergOsgood
from tests.solver.blocks import ELASTIC, MODULUS, RATIO

BULK, SHEAR = MODULUS / (3 - 6 * RATIO), MODULUS / (2 + 2 * RATIO)
YIELD, HARDENING = 400.0, 20e3


class Example(NamedTuple):
    material: Material
    plastic_strain: Callable  # at a von Mises stress, on first loading


EXAMPLES = {
    "elastic": Example(ELASTIC, lambda stress: 0 * stress),
    "j2": Example(
        Material(MODULUS, RATIO, flow_curve=FlowCurve([0, 0.002, 5], YIELD + HARDENING * np.array([0, 0.002, 5]))),
        lambda stress: np.maximum(stress - YIELD, 0) / HARDENING,
    ),
    "Ramberg-Osgood deformation": Example(
        Material(MODULUS, RATIO, YIELD, ramberg_osgood=RambergOsgood(1.5, 5), plasticity="deformation"),
        lambda stress: 1.5 * YIELD / MODULUS * (stress / YIELD) ** 5,
    ),
}


def root(rising, low, high):
    """By bisection, on arrays."""
    for _ in range(48):
        middle = (low + high) / 2
        is_past = rising(middle) > 0
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return (low + high) / 2


def von_mises(law, equivalent_strain):
    """From ε_eq = σ_eq/3G + εp(σ_eq)."""
    plastic = EXAMPLES[law].plastic_strain
    return root(lambda q: q / (3 * SHEAR) + plastic(q) - equivalent_strain, 0.0, 3 * SHEAR * equivalent_strain)


def stress(law, strain, stress_state="3d"):
    """Hencky's total-strain relation for strains (..., d, d), as (..., 3, 3)."""
    missing = 3 - strain.shape[-1]
    strain = np.pad(strain, [(0, 0)] * (strain.ndim - 2) + [(0, missing)] * 2)
    if stress_state == "plane-stress":
        along_z, bound = np.diag([0, 0, 1]), 2 * np.abs(strain).max() + np.zeros(strain.shape[:-2])
        thinning = root(lambda z: stress(law, strain + z[..., None, None] * along_z)[..., 2, 2], -bound, bound)
        strain = strain + thinning[..., None, None] * along_z
    trace = np.einsum("...ii", strain)[..., None, None]
    deviator = strain - trace / 3 * np.eye(3)
    equivalent = np.sqrt(2 / 3 * np.sum(deviator**2, axis=(-2, -1), keepdims=True))
    return BULK * trace * np.eye(3) + 2 / 3 * von_mises(law, equivalent) / equivalent * deviator
