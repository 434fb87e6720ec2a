import numpy as np
import pytest

from femnotch.solver import linear
from femnotch.solver.body import Body, sparsity
from femnotch.solver.cholesky import Factor, Sparsity, factor_bytes
from femnotch.solver.cholesky.tiles import stored_bytes
from femnotch.solver.jit.compiled import Team
from femnotch.solver.jit.tensors import BATCH
from tests.solver.blocks import ELASTIC, block, problem, summed, symmetry


def stiff_body(threads, counts=(5, 4, 3)):
    mesh = block("brick-20", counts, distortion=0.2)
    body = Body(problem("brick-20", mesh, symmetry(mesh), ELASTIC, finite=False), Team(threads))
    body.evaluate(np.zeros(mesh.dofs), 0.0)
    return body


@pytest.mark.parametrize("threads", [1, 2, 3, 5])
@pytest.mark.parametrize(("exact", "shift", "tolerance"), [(False, 0, 2e-3), (True, 0, 1e-10), (True, 1500, 1e-7)])
def test_factor_solves_like_a_dense_solver(threads, exact, shift, tolerance):
    body = stiff_body(threads)
    free, factor = body.free.ravel(), Factor(sparsity(body.problem), body.team)
    factor.set_precision(exact)
    body.fill_matrices(factor.matrices)
    factor.matrices[0] -= shift * np.eye(60)
    factor.factorise()
    dense = summed(factor.cliques, factor.matrices, free.size)
    dense, forces = dense[np.ix_(free, free)], np.random.default_rng(0).normal(size=free.size)

    expected, found = np.linalg.solve(dense, forces[free]), factor.solve(forces)
    assert np.linalg.norm(found[free] - expected) < tolerance * np.linalg.norm(expected)
    assert not found[~free].any()
    # Sylvester's law: as many negative pivots as negative eigenvalues.
    negative = (np.linalg.eigvalsh(dense) < 0).sum() if shift else 0
    assert (factor.work.signs < 0).sum() == negative
    assert (negative > 10) == bool(shift)


@pytest.mark.parametrize("threads", [1, 3])
def test_matrices_of_any_size_may_join_any_unknowns(threads):
    random, own = np.random.default_rng(0), sparsity(stiff_body(1).problem)
    # The last node belongs to no element, as a coupling's reference node does not.
    free = np.vstack([own.free, [True, True, True]])
    springs, coupling = random.integers(free.size, size=(30, 2)), np.arange(free.size)[None, ::-17]
    hub = np.array([[free.size - 3, free.size - 2, 0]])
    factor = Factor(Sparsity(free, own.elements, [springs, coupling, springs[:0], hub]), Team(threads))
    factor.set_precision(exact=True)
    for matrices in factor.matrices:
        roots = random.normal(size=matrices.shape)
        matrices[:] = roots @ roots.swapaxes(1, 2) + np.eye(matrices.shape[1])
    factor.factorise()
    free, forces = free.ravel(), random.normal(size=free.size)
    dense = summed(factor.cliques, factor.matrices, free.size)[np.ix_(free, free)]
    np.testing.assert_allclose(factor.solve(forces)[free], np.linalg.solve(dense, forces[free]), atol=1e-10)


def test_size_is_foretold():
    body = stiff_body(2)
    factor = Factor(sparsity(body.problem), body.team)
    body.fill_matrices(factor.matrices)
    factor.factorise()
    *work, triangle = factor.work
    held = stored_bytes(triangle) + sum(np.asarray(array).nbytes for array in (*work, *factor.panels, *factor.tree))
    assert factor_bytes(sparsity(body.problem), 2) == pytest.approx(held, rel=0.1)


def test_a_factor_that_stalls_gives_way_to_an_exact_one(monkeypatch):
    body = stiff_body(1)
    solver = linear.LinearSolver(sparsity(body.problem), body.team)
    forces = body.unbalanced(np.random.default_rng(0).normal(size=body.free.size))
    monkeypatch.setattr(linear, "FRESH_LIMIT", 1)
    found = solver.solve(body, forces, 1e-9)
    assert solver.counts["exact_factorisations"] == 1
    np.testing.assert_allclose(body.unbalanced(body.multiply(found)), forces, atol=1e-8)


@pytest.mark.parametrize(("increments_left", "factorisations"), [(np.inf, 2), (0.1, 1)])
def test_a_worn_factor_is_renewed_unless_the_path_is_at_its_end(increments_left, factorisations):
    body = stiff_body(1)
    solver = linear.LinearSolver(sparsity(body.problem), body.team)
    forces = body.unbalanced(np.random.default_rng(0).normal(size=body.free.size))
    solver.increments_left = increments_left
    for _ in range(20):
        solver.solve(body, forces, 1e-3)
    # Uneven moduli stand for yielding, which the factor knows nothing of.
    body.groups[0].arrays.tangents.reshape(-1, BATCH)[:, ::2] *= 1.3
    for _ in range(10):
        solver.solve(body, forces, 1e-3)
    assert solver.counts["factorisations"] == factorisations
