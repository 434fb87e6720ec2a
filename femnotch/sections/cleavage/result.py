"""What the cleavage part of a study found, and its forms in summary.json and as tables."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from femnotch.arrays import Floats
from femnotch.cleavage import MasterCurve
from femnotch.files.tables import write_table
from femnotch.sections.cleavage import rows
from femnotch.sections.cleavage.bodies import Bodies
from femnotch.sections.cleavage.calibration import FORMS, CalibrationResult
from femnotch.sections.cleavage.locus import LocusResult
from femnotch.sections.cleavage.master_curve import MasterCurveResult
from femnotch.sections.cleavage.plan import CleavagePlan
from femnotch.sections.cleavage.prediction import Prediction
from femnotch.sections.cleavage.records import ReducedRecord
from femnotch.sections.cleavage.scaling import ConstraintCurve, Scaling
from femnotch.sections.cleavage.thickness import ThicknessSeries


@dataclass
class CleavageResult:
    """`predictions` has the calibration's m first, if it found one; `interval_predictions` the ends of its interval."""

    plan: CleavagePlan
    bodies: Bodies
    calibration: CalibrationResult | None = None
    predictions: list[Prediction] = field(default_factory=list)
    interval_predictions: list[Prediction] = field(default_factory=list)
    series: dict[float, list[ThicknessSeries]] = field(default_factory=dict)
    standard_thickness: tuple[float, str] | None = None
    scalings: list[Scaling] = field(default_factory=list)
    constraint: list[ConstraintCurve] = field(default_factory=list)
    master_curve: MasterCurveResult | None = None
    locus: LocusResult | None = None
    records: dict[str, ReducedRecord] = field(default_factory=dict)
    eta: dict[str, dict[str, Floats]] = field(default_factory=dict)

    @property
    def moduli(self) -> list[float]:
        """The calibration's m, then those of the [weibull] section."""
        found = [self.calibration.m] if self.calibration and self.calibration.m else []
        return list(dict.fromkeys(found + self.plan.keys.weibull.m))

    @property
    def curve(self) -> MasterCurve | None:
        return self.master_curve.curve if self.master_curve else None

    def summary(self) -> dict[str, Any]:
        """Top-level keys for summary.json. What was not found or not reached is null."""
        summary = {name: table for name, table in self._tables().items() if table}
        sections = {
            "calibration": self._calibration(),
            "master_curve": self.master_curve and self.master_curve.summary(),
        }
        ends = {name: record.summary() for name, record in self.records.items()}
        return _plain({name: part for name, part in (sections | {"records": ends}).items() if part} | summary)

    def write_tables(self, folder: Path) -> None:
        for name, table in self._tables().items():
            if table:
                path = folder / "cleavage" / f"{name}.csv"
                path.parent.mkdir(parents=True, exist_ok=True)
                write_table(path, {key: [row[key] for row in table] for key in table[0]})
        for name, record in self.records.items():
            (folder / "records").mkdir(parents=True, exist_ok=True)
            write_table(folder / "records" / f"{name}.csv", record)
        for name, columns in self.eta.items():
            write_table(self.bodies.results[name].folder / "eta.csv", columns)

    def _calibration(self) -> dict[str, Any]:
        found, keys = self.calibration, self.plan.keys.calibration
        if not found or not keys:
            return {}
        own = [each for each in self.predictions if each.m == found.m]
        fit = found.likelihood
        return {
            "m": found.m,
            "m_interval": found.interval,
            "m_interval_open": found.interval and [end in keys.m_range for end in found.interval],
            "confidence": keys.confidence,
            "sigma_u_MPa": {
                f"{size:g}": each.sigma_u(size) for each in own for size in sorted(each.thicknesses.values())
            },
            "method": "fixed" if keys.m else keys.method,
            "forms": [
                {
                    "censored": "include" if form.with_censored else "omit",
                    "sigma_u": "by-thickness" if form.by_thickness else "single",
                    "m": each.m,
                    "m_interval": each.m and each.interval,
                    "roots": each.roots,
                    "roots_after_change": {label: roots[FORMS.index(form)] for label, roots in found.changes.items()},
                }
                for form, each in found.forms.items()
            ],
            "likelihood": fit
            and {
                "m": fit.m,
                "m_interval": fit.m and fit.interval,
                "sigma_u_MPa": {"all" if key is None else f"{key:g}": value for key, value in fit.sigma_u.items()},
            },
            "crack_thickness_mm": self.standard_thickness and self.standard_thickness[0],
        }

    def _tables(self) -> dict[str, rows.Rows]:
        return {
            "toughness": rows.toughness(self.predictions),
            "thickness_effect": rows.thickness_effect(self.series),
            "test_loads": rows.test_loads(self.bodies),
            "scaling": rows.scaling(self.bodies, self.scalings),
            "constraint": rows.constraint(self.plan, self.constraint),
            "locus": rows.locus(self.plan, self.locus),
        }


def _plain(value: Any) -> Any:
    """Python's own types, with None for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
