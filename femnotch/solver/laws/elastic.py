"""Hooke's law; at finite strain Hencky's, in which the Kirchhoff stress is linear in the logarithmic strain."""

import math

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.solver.jit.compiled import kernel
from femnotch.solver.jit.tensors import BATCH
from femnotch.solver.laws.law import BULK, SHEAR, Law, put_mises_response

LAW = Law(
    "elastic",
    applies=lambda material: material.flow_curve is None,
    parameters=lambda material: np.zeros(0),
    first_yield=lambda material: math.inf,
)


@kernel
def update(points: Floats, old: Floats, new: Floats, parameters: Floats, materials: Integers) -> None:
    for lane in range(BATCH):
        shear = parameters[materials[lane], SHEAR]
        put_mises_response(points, lane, parameters[materials[lane], BULK], shear, shear)
