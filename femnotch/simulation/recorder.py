"""Measuring each converged state of a model, and keeping what is needed of it."""

from pathlib import Path
from typing import Any

import numpy as np

from femnotch.errors import InputError
from femnotch.files.fields import write_collection, write_frame
from femnotch.files.results import Arrays, Stored, ZoneLog, write_results
from femnotch.materials import Material
from femnotch.measures import DomainIntegral, Front, Ligament, find_front, nodal_fields, t_stress
from femnotch.measures.front import notch_depth
from femnotch.simulation.case import Case
from femnotch.solver import State
from femnotch.solver.analysis import Analysis

MOST_FRAMES = 50
# T is that of a slit, so the rings must reach this many of the notch's half-widths ahead.
T_REACH = 4
# Farther along the ligament than this share, the stress is that of the whole body's bending, not of the root.
Q_REACH = 0.25
# A point below this share of the first yield stress has unloaded.
FLOWING = 0.98


class Recorder:
    """`about` and `history` are the growing record; `publish` makes it the model's results.h5."""

    def __init__(self, case: Case, folder: Path, about: dict[str, Any], earlier: Stored | None) -> None:
        self.case, self.folder = case, folder
        self.about: dict[str, Any] = (
            earlier.about if earlier else about | {"frames": [], "warnings": list(case.warnings)}
        )
        self.groups: dict[str, Arrays] = earlier.groups if earlier else {}
        self.history = {name: list(column) for name, column in self.groups.get("history", {}).items()}
        self.j = list(self.groups["j"]["values"]) if "j" in self.groups else []
        self.steps = {name: list(rows) for name, rows in self.groups.get("constraint", {}).items()}
        self.zone = ZoneLog(folder, folder / "results.h5" if earlier else None)
        self.state: State | None = None
        self.front: Front | None = None
        self.integral: DomainIntegral | None = None
        try:
            self.front = find_front(case.problem, case.root_set)
            self.integral = DomainIntegral(case.problem, self.front) if self.front else None
        except InputError as error:
            self.warn(f"there is no J, since {error}")
        self.ligament = Ligament(case.problem.mesh, self.front) if self.front else None

    def warn(self, text: str) -> None:
        if text not in self.about["warnings"]:
            self.about["warnings"].append(text)

    def last(self, column: str) -> float:
        return self.history[column][-1] if self.history else 0.0

    def record_elastic(self, analysis: Analysis, material: Material) -> None:
        """The ligament, J on the mid-plane and T in the linear elastic body, for a unit of drive."""
        state, integral = analysis.elastic, self.integral
        if not self.ligament:
            return
        self.about["yield_stress"] = float(material.strength("yield")) if material.flow_curve else None
        profile = self.ligament(state)[0]
        if profile["opening_stress_MPa"][0] < 0:
            self.warn("the load closes the notch, so its K, J and CMOD, which have no sign, say nothing of fracture.")
        stresses = {name: values / state.drive for name, values in profile.items() if name.endswith("stress_MPa")}
        self.groups["elastic_ligament"] = {"distance_mm": profile["distance_mm"]} | stresses
        if not integral:
            return
        self.about["elastic"] = found = {
            "j_mid": float(integral(state)[-1, integral.middle]) / state.drive**2,
            "notch_depth": notch_depth(self.case.problem, integral.front),
        }
        if integral.reaches[-1] >= T_REACH * integral.half_width:
            offset = analysis.offset.reshape(state.displacement.shape)
            found["t_stress"] = t_stress(integral, state.displacement) / state.drive
            found["t_stress_start"] = t_stress(integral, offset) if offset.any() else 0.0

    def record(self, state: State) -> None:
        case, problem = self.case, self.case.problem
        row = {name: gauge(state) for name, gauge in case.gauges.items()}
        if (load := row.get(case.load_column)) is not None and (case.handbook_k or self.about.get("k_per_load")):
            k = case.handbook_k(load) if case.handbook_k else self.about["k_per_load"] * load
            row["k_MPa_sqrt_m"] = float(k)
        if self.integral:
            self.j.append(self.integral(state))
            row["j_kJ_m2"] = float(self.integral.mean(self.j[-1])[-1])
        if case.j_from_area:
            area = (row["load_N"] + self.last("load_N")) / 2 * (row["displacement_mm"] - self.last("displacement_mm"))
            row["j_esis_kJ_m2"] = self.last("j_esis_kJ_m2") + float(case.j_from_area(area))
        row |= {"largest_plastic_strain": float(state.plastic_strain.max()), "drive": state.drive}
        for name, value in row.items():
            self.history.setdefault(name, []).append(value)
        self._record_ligament(state)
        whole = case.copies * (problem.thickness if problem.mesh.dimension == 2 else 1)
        self.zone.append(
            principal_stress=state.principal_stress,
            volume=whole * problem.mesh.mapping[1] * state.volume_ratio,
            plastic_strain=state.plastic_strain,
            principal_strain=state.principal_strain,
        )
        self.state = state
        # Fields are large, so they are written at a deck's time points, or else each time that the drive doubles.
        frames = self.about["frames"]
        doubled = not frames or state.drive >= 2 * self.history["drive"][frames[-1] - 1]
        if state.drive in case.frames if 0 < len(case.frames) <= MOST_FRAMES else doubled:
            self._write_frame(nodal_fields(problem.mesh, state))

    def publish(self, checkpoint: Arrays, last: bool) -> None:
        mesh, groups = self.case.problem.mesh, self.groups
        if self.state:
            groups["fields"] = nodal_fields(mesh, self.state)
        if last and "fields" in groups:
            self._write_frame(groups["fields"])
        if self.steps:
            groups["constraint"] = {name: np.array(rows) for name, rows in self.steps.items()}
        groups["history"] = {name: np.array(column) for name, column in self.history.items()}
        groups["checkpoint"] = checkpoint
        groups["mesh"] = {"points": mesh.points, "cells": mesh.cells}
        groups["node_sets"] = {name: mesh.node_sets[name] for name in ("MIDPLANE", "MIDWALL") if name in mesh.node_sets}
        if self.front:
            groups["node_sets"] |= {"ROOT": self.front.nodes, "LIGAMENT": self.front.ligament}
        if self.integral and self.j:
            integral = self.integral
            groups["j"] = {
                "values": np.array(self.j),
                "reaches": integral.reaches,
                "stations": integral.stations,
                "lengths": integral.lengths,
            }
        write_results(self.folder / "results.h5", Stored(self.about, groups), self.zone)
        write_collection(self.folder, {step: self.history["drive"][step - 1] for step in self.about["frames"]})

    def _record_ligament(self, state: State) -> None:
        """Constraint is measured in lengths of J/σy, about the opening, within which stresses depend on the mesh."""
        if not self.ligament:
            return
        integral, yield_stress = self.integral, self.about.get("yield_stress")
        length = self.j[-1][-1, integral.middle] / yield_stress if integral and yield_stress else None
        span = self.ligament.distance[-1]
        curves = [material.flow_curve for material in self.case.problem.materials if material.flow_curve]
        flowing = FLOWING * min((curve.true_stress[0] for curve in curves), default=0.0)
        profile, triaxiality = self.ligament(state, min(length or 0.0, span / 10), flowing)
        self.groups["ligament"] = profile
        if length is not None:
            distance, opening = profile["distance_mm"], profile["opening_stress_MPa"]
            resolved = distance[min(2, len(distance) - 1)] <= 2 * length <= Q_REACH * span
            ahead = np.interp(2 * length, distance, opening, right=np.nan) if resolved else np.nan
            for name, value in {"opening_stress": ahead, "triaxiality": triaxiality}.items():
                self.steps.setdefault(name, []).append(value)

    def _write_frame(self, fields: Arrays) -> None:
        if (step := len(self.history["drive"])) not in self.about["frames"]:
            write_frame(self.folder, step, self.case.problem.mesh, fields)
            self.about["frames"].append(step)
