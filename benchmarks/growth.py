"""How time and memory grow with the mesh and with the number of steps. Run it on a quiet machine.

python benchmarks/growth.py --threads 2
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from side_by_side import ours

import femnotch
from femnotch.simulation.case import build_case
from femnotch.solver.body import sparsity
from femnotch.solver.cholesky.dissection import dissect
from femnotch.solver.cholesky.factor import operations
from femnotch.solver.cholesky.tiles import entries

# Nested dissection of a solid: n^2 operations and n^(4/3) entries (George; Lipton, Rose and Tarjan).
THEORY = {"operations": 2, "entries": 4 / 3, "seconds": 2, "memory": 4 / 3}


def measure(density: str, travel: float, threads: int) -> dict[str, float]:
    study = ours.bar_study("3d", "draft", "rollers", f"displacement = {travel}").replace('"draft"', density)
    with tempfile.TemporaryDirectory() as name:
        run = ours.run_study(study, Path(name), threads)
        checked, sizes = femnotch.check(Path(name, "study.toml"))
    problem = build_case(checked.models["bar"]).problem
    tree = dissect(sparsity(problem))
    return {
        "unknowns": problem.mesh.dofs,
        "steps": run.steps,
        "operations": operations(tree).sum(),
        "entries": entries(tree).sum(),
        "seconds": run.seconds,
        "memory": run.peak_bytes,
        "expected": sizes["bar"].memory_bytes,
    }


def show(row: dict[str, float]) -> dict[str, float]:
    print(
        f"| {row['unknowns']:,} | {row['steps']} | {row['operations'] / 1e9:,.0f} | {row['entries'] / 1e6:,.0f} "
        f"| {row['seconds']:.1f} | {row['memory'] / 1e6:,.0f} | {row['expected'] / row['memory'] - 1:+.0%} |",
        flush=True,
    )
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--densities", nargs="+", default=['"draft"', "0.8", "1.0", "1.3", "1.7"])
    options = parser.parse_args()
    measure('"draft"', 0.1, options.threads)

    print("| unknowns | increments | GFlop a factor | million entries | seconds | peak MB | `check` is off by |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    rows = [show(measure(density, 0.4, options.threads)) for density in options.densities]
    print("\nThe smallest mesh, loaded further:\n")
    for travel in (2, 10):
        show(measure(options.densities[0], travel, options.threads))

    print("\nExponents, fitted without the smallest mesh, whose cost is mostly start-up:")
    for name, theory in THEORY.items():
        slope = np.polyfit(*np.log([[row["unknowns"], row[name]] for row in rows[1:]]).T, 1)[0]
        print(f"  {name:11}{slope:5.2f}   nested dissection: {theory:.2f}")


if __name__ == "__main__":
    main()
