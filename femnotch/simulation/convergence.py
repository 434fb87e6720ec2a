"""Mesh convergence: a model again on the next mesh, and how much its answers move."""

from dataclasses import replace

import numpy as np

from femnotch.simulation.plan import ModelPlan, ModelResult, Until

NEXT_MESH: dict[str | float, str | float] = {"draft": "standard", "standard": "fine", "fine": 2.0}
FINER = 1.4


def finer_plan(plan: ModelPlan, until: Until | None = None) -> ModelPlan:
    """The model on the next finer mesh, as NAME-finer, with no limit load."""
    mesh = NEXT_MESH.get(plan.mesh) or round(FINER * float(plan.mesh), 3)
    return replace(plan, name=f"{plan.name}-finer", mesh=mesh, until=until, limit_load=False, mesh_convergence=False)


def as_far_as(result: ModelResult) -> Until:
    """The end of a model's loading, in a quantity that does not depend on the mesh."""
    history = result.history
    if "displacement_mm" in history:
        return Until("displacement", float(history["displacement_mm"][-1]))
    return Until("k", float(history["k_MPa_sqrt_m"][-1]))


def mesh_changes(coarse: ModelResult, fine: ModelResult) -> dict[str, float]:
    """For load, J and each Weibull stress: the coarse mesh's largest relative departure from the fine one's.

    They are compared at equal displacement (or K), over the last four fifths of what both reach.
    """
    axis = "displacement_mm" if "displacement_mm" in coarse.history else "k_MPa_sqrt_m"
    x, fine_x = coarse.history[axis], fine.history[axis]
    end = min(x[-1], fine_x[-1]) * (1 + 1e-5)
    used = (x >= end / 5) & (x <= end)
    if not used.any():
        return {}
    changes = {}
    for name, values in coarse.history.items():
        if name not in (coarse.plan.load_column, "j_kJ_m2", "j_esis_kJ_m2") and not name.startswith("weibull_"):
            continue
        known = fine.history[name] > 0
        if known.any():
            # J is nearly a power of the displacement, and the others vary slowly, so interpolate logarithms.
            finer = np.exp(np.interp(np.log(x[used]), np.log(fine_x[known]), np.log(fine.history[name][known])))
            change = values[used] / finer - 1
            changes[name] = float(change[np.abs(change).argmax()])
    return changes
