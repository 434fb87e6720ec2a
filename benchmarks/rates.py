"""Where a deck's time goes, each part's rate beside this machine's limit, and the cost of a new m.

python benchmarks/rates.py DECK.inp --threads 1
"""

import argparse
import tempfile
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from side_by_side import ours
from side_by_side.runs import BendDeck
from threadpoolctl import threadpool_info, threadpool_limits

import femnotch
from femnotch.files.decks import read_deck
from femnotch.solver.analysis import Analysis
from femnotch.solver.body import Body
from femnotch.solver.cholesky.factor import operations
from femnotch.solver.cholesky.tiles import stored_bytes


def best(work, repeats=3):
    return min(timeit.repeat(work, number=1, repeat=repeats))


def machine_limits(threads):
    """Single-precision operations and bytes read in a second, with each thread on its own arrays."""
    squares = [np.ones((2500, 2500), np.float32) for _ in range(threads)]
    vectors = [np.ones(10**8, np.float32) for _ in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        product = best(lambda: list(pool.map(lambda square: square @ square, squares)))
        reading = best(lambda: list(pool.map(lambda vector: vector @ vector, vectors)))
    return threads * 2 * 2500**3 / product, threads * 4e8 / reading


def show_rates(options):
    problem = read_deck(options.deck).problem
    with threadpool_limits(1):
        flops, bandwidth = machine_limits(options.threads)
        analysis = Analysis(problem, options.threads)
        body, factor = Body(problem, analysis.team), analysis.linear.factor
        vector = analysis.elastic.displacement.ravel() * 0.1
        update = best(lambda: body.evaluate(vector, 0.1))
        product, sweeps = best(lambda: body.multiply(vector), 10), best(lambda: factor.solve(vector), 10)
        body.fill_matrices(factor.matrices)
        factorising = best(factor.factorise, 2)
    kinds = {library.get("architecture") for library in threadpool_info()} - {None}
    print(f"BLAS kernels: {', '.join(kinds)}. Limits: {flops / 1e9:.0f} GFlop/s, {bandwidth / 1e9:.0f} GB/s.\n")
    groups = [group.arrays for group in body.groups]
    streamed = sum(group.geometry.nbytes + group.history.nbytes + group.tangents.nbytes for group in groups)
    multiplied = sum(group.tangents.nbytes + group.cells.nbytes for group in groups)
    for name, seconds, amount, limit, unit in (
        ("factorisation", factorising, operations(factor.tree).sum(), flops, "GFlop/s"),
        ("triangular solves", sweeps, 2 * stored_bytes(factor.work.triangle), bandwidth, "GB/s"),
        ("tangent product", product, multiplied, bandwidth, "GB/s"),
        ("stress update", update, streamed, bandwidth, "GB/s"),
    ):
        rate = amount / seconds
        print(f"{name:18}{1e3 * seconds:8.1f} ms {rate / 1e9:6.0f} {unit:8}{rate / limit:5.0%} of the limit")
    print(f"{'':18}{1e9 * update / body.volumes.size:8.0f} ns a point")


def show_shares(options):
    with tempfile.TemporaryDirectory() as name:
        study = Path(name, "study.toml")
        study.write_text(ours.deck_study(BendDeck(options.deck, copies=4)), "utf-8")
        start = time.perf_counter()
        model = femnotch.run(study, name, threads=options.threads, report=False).models["bar"]
        seconds = time.perf_counter() - start
        new_m = best(lambda: model.process_zone().weibull_stress(13.7))
    shares = {part: model.counts[f"seconds_{part}"] / seconds for part in ("factorising", "solving", "kernels")}
    shares["the rest"] = 1 - sum(shares.values())
    print(f"\nA run of {seconds:.1f} s: {', '.join(f'{part} {share:.0%}' for part, share in shares.items())}.")
    print(f"σw for a new m, read from results.h5: {1e3 * new_m:.1f} ms, {seconds / new_m:.0f} times faster.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("deck", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    show_rates(options)
    show_shares(options)


if __name__ == "__main__":
    main()
