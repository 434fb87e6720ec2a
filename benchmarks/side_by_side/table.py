"""The benchmark's table, in Markdown."""

from dataclasses import dataclass

from .runs import TOLERANCE, Run

HEADER = (
    "| case | solver | seconds | ratio | peak MB | increments | iterations | factorisations | difference | note |\n"
    "|---|---|--:|--:|--:|--:|--:|--:|--:|---|"
)


@dataclass(frozen=True)
class Row:
    """`ratio` is the time over that of the case's first row; `difference` is None where nothing was compared."""

    case: str
    run: Run
    ratio: float
    difference: float | None = None

    @property
    def agrees(self) -> bool:
        return self.difference is None or self.difference <= TOLERANCE

    def __str__(self) -> str:
        run = self.run
        difference = "" if self.difference is None else f"{100 * self.difference:.2f} %"
        cells = (
            *(self.case, run.solver, f"{run.seconds:.2f}", f"{self.ratio:.1f}", f"{run.peak_bytes / 1e6:.0f}"),
            *(run.steps, run.iterations, run.factorisations),
            *(difference if self.agrees else f"**{difference}, too large**", run.note),
        )
        return f"| {' | '.join(map(str, cells))} |"
