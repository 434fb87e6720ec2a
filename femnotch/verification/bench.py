"""What a verification case works with, and what it gives."""

import json
from dataclasses import dataclass
from pathlib import Path

from femnotch import commands
from femnotch.simulation.plan import ModelResult

MODULUS, POISSON_RATIO, YIELD_STRESS = 215400, 0.3, 615.7
ELASTIC = f"youngs_modulus = {MODULUS}\npoisson_ratio = {POISSON_RATIO}\n"
S460M = f'{ELASTIC}yield_stress = {YIELD_STRESS}\ntensile_strength = 719.3\nflow_curve = "s460m_flow_curve.csv"\n'
# The source of references that another program gave.
INDEPENDENT = "an independent finite-element model"
_ROW = "| {:58} | {:>9} | {:>9} | {:>8} | {:>6} | {:6} | {} |"
HEADER = "\n".join(
    [
        _ROW.format("check", "value", "reference", "error", "within", "result", "source"),
        _ROW.format(*("-" * width for width in (58, 9, 9, 8, 6, 6, 6))),
    ]
)


@dataclass(frozen=True)
class Check:
    """A computed value beside its reference.

    Attributes:
        name: what is compared.
        value, reference: femnotch's value and the expected one, in the same unit.
        source: where the reference comes from.
        tolerance: the largest `error` that passes.
        absolute: whether `error` and `tolerance` are in the value's own unit, and not relative to the reference.

    >>> Check("K", value=99, reference=100, source="a handbook", tolerance=0.02).passed
    True
    """

    name: str
    value: float
    reference: float
    source: str
    tolerance: float
    absolute: bool = False

    @property
    def error(self) -> float:
        """value/reference − 1, or value − reference if the check is `absolute`."""
        return float(self.value - self.reference if self.absolute else self.value / self.reference - 1)

    @property
    def passed(self) -> bool:
        """Whether the error is within the tolerance. NaN fails."""
        return abs(self.error) <= self.tolerance

    def __str__(self) -> str:
        """A row of the table that HEADER begins."""
        if self.absolute:
            error, within = f"{self.error:+.3f}", f"{self.tolerance:g}"
        else:
            error, within = f"{100 * self.error:+.2f} %", f"{100 * self.tolerance:g} %"
        result = "pass" if self.passed else "FAIL"
        return _ROW.format(
            self.name, _rounded(self.value), _rounded(self.reference), error, within, result, self.source
        )


class Bench:
    """A scratch folder in which models are run from study files, as a user's are."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.count = folder, 0
        commands.example("demo", folder)

    def model(self, material: str, sections: str = "", /, **keys: object) -> ModelResult:
        """Run one model to its end. `material` is the lines of its material, and `sections` any more of the study."""
        self.count += 1
        study = self.folder / f"study{self.count}.toml"
        lines = "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())
        study.write_text(f"[materials.m]\n{material}\n[models.m]\n{lines}\n{sections}", encoding="utf-8")
        result = commands.run(study, study.with_suffix(""), report=False).models["m"]
        if result.status != "complete":
            raise RuntimeError(" ".join(result.warnings))
        return result


def _rounded(number: float) -> str:
    return f"{number:.0f}" if abs(number) >= 1e4 else f"{number:.5g}"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)
