"""Results that go as the same rows to summary.json and to cleavage/NAME.csv."""

from typing import Any

from femnotch.sections.section import SectionResult
from femnotch.sections.weibull.bodies import Bodies

Rows = list[dict[str, Any]]


class TabulatedResult(SectionResult):
    def rows(self) -> dict[str, Rows]:
        """The rows of each table. NaN stands for what a model's history does not reach."""
        raise NotImplementedError

    def summary(self) -> dict[str, Any]:
        return {name: rows for name, rows in self.rows().items() if rows}

    def tables(self) -> dict[str, dict[str, list[Any]]]:
        return {
            f"cleavage/{name}.csv": {column: [row[column] for row in rows] for column in rows[0]}
            for name, rows in self.rows().items()
            if rows
        }


def toughness_columns(bodies: Bodies, name: str, j: float) -> dict[str, float]:
    return {"j_kJ_m2": float(j), "k_MPa_sqrt_m": float(bodies.k_of(j, name))}


def single_scale_columns(bodies: Bodies, name: str, j: float) -> dict[str, float]:
    """The columns that stand beside a toughness by σu for each thickness."""
    return {"j_single_sigma_u_kJ_m2": float(j), "k_single_sigma_u_MPa_sqrt_m": float(bodies.k_of(j, name))}
