import numba
import numpy as np
import pytest
import skfem
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from skfem.models.elasticity import lame_parameters, linear_elasticity

from femnotch.solver.body import Body
from femnotch.solver.cholesky.dissection import cell_unknowns
from femnotch.solver.jit.compiled import Team
from femnotch.solver.jit.tensors import eigen
from tests.solver.blocks import ELASTIC, KINDS, MODULUS, RATIO, block, problem

compiled_eigen = numba.njit(lambda tensor: eigen(tensor))


def assembled(body):
    unknowns = cell_unknowns(body.cells, body.free.shape[1])
    matrices = np.empty((*unknowns.shape, unknowns.shape[1]))
    body.fill_matrices(matrices)
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None])
    return sparse.coo_array((matrices.ravel(), (rows.ravel(), columns.ravel()))).toarray()


@pytest.mark.parametrize("kind", ["brick-20", "plane-strain", "plane-stress"])
def test_stiffness_is_scikit_fems_own(kind):
    mesh = block(kind, distortion=0.2)
    d = mesh.dimension
    kinds = (
        (skfem.MeshHex1, skfem.ElementHex1, skfem.ElementHexS2)
        if d == 3
        else (skfem.MeshQuad1, skfem.ElementQuad1, skfem.ElementQuadS2)
    )
    order = KDTree(mesh.reference_nodes).query(2 * kinds[1].doflocs - 1)[1]
    corners, cells = np.unique(mesh.cells[:, order], return_inverse=True)
    grid = kinds[0](mesh.points[corners].T, cells.reshape(-1, 2**d).T)
    basis = skfem.Basis(grid, skfem.ElementVector(kinds[2]()), intorder=3)
    lame, shear = lame_parameters(MODULUS, RATIO)
    lame = 2 * lame * shear / (lame + 2 * shear) if kind == "plane-stress" else lame
    expected = linear_elasticity(lame, shear).assemble(basis).toarray()
    ours = KDTree(mesh.points).query(basis.doflocs.T)[1] * d + np.arange(basis.N) % d

    body = Body(problem(kind, mesh, [], ELASTIC, finite=False), Team(2))
    displacement = np.random.default_rng(0).normal(size=mesh.dofs)
    forces = body.evaluate(displacement, 0.0).reactions.ravel()
    np.testing.assert_allclose(assembled(body)[np.ix_(ours, ours)], expected, atol=1e-12 * MODULUS)
    np.testing.assert_allclose(forces[ours], expected @ displacement[ours], atol=1e-11 * MODULUS)


@pytest.mark.parametrize("finite", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_tangent_is_the_derivative_of_the_forces_after_plastic_flow(kind, finite):
    mesh, random = block(kind, distortion=0.2), np.random.default_rng(2)
    body = Body(problem(kind, mesh, [], finite=finite), Team(1))
    first, second, direction = 0.01 * random.normal(size=(3, mesh.dofs))
    assert body.commit(body.evaluate(first, 0.0)).plastic_strain.max() > 0.02
    ahead, behind = (body.evaluate(second + step * direction, 0.0).reactions.ravel() for step in (1e-6, -1e-6))
    assert body.evaluate(second, 0.0).largest_flow > 0.02
    difference, matrix = (ahead - behind) / 2e-6, assembled(body)
    np.testing.assert_allclose(body.multiply(direction), difference, atol=1e-7 * np.abs(difference).max())
    np.testing.assert_allclose(matrix @ direction, difference, atol=1e-7 * np.abs(difference).max())
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-11 * MODULUS)


@pytest.mark.parametrize("kind", KINDS)
def test_rigid_rotation_turns_the_stress_and_adds_no_flow(kind):
    mesh = block(kind, distortion=0.2)
    d, body = mesh.dimension, Body(problem(kind, mesh, []), Team(1))
    moved = 0.005 * np.random.default_rng(3).normal(size=mesh.points.shape)
    for _ in range(12):
        before = body.commit(body.evaluate(moved.ravel(), 0.0))
    turn = Rotation.from_rotvec([0.7 * (d - 2), -0.4 * (d - 2), 1.1]).as_matrix()
    after = body.commit(body.evaluate(((mesh.points + moved) @ turn[:d, :d].T - mesh.points).ravel(), 0.0))
    assert before.plastic_strain.max() > 0.01
    np.testing.assert_allclose(after.stress, turn @ before.stress @ turn.T, atol=1e-7)
    np.testing.assert_allclose(after.plastic_strain, before.plastic_strain, atol=1e-12)


@pytest.mark.parametrize("gap", [1, 1e-4, 1e-9, 1e-15, 0])
def test_eigenvectors_stay_sound_as_eigenvalues_meet(gap):
    for turn in Rotation.random(30, 4).as_matrix():
        for values in ([1, 1 + gap, 2], [1 - gap, 1, 1 + gap], [-3, 1, 1 + gap]):
            tensor = turn @ np.diag(values) @ turn.T
            found, axes = compiled_eigen(tuple(tensor.ravel()))
            axes = np.reshape(axes, (3, 3))
            np.testing.assert_allclose(axes @ np.diag(found) @ axes.T, tensor, atol=1e-14)
            np.testing.assert_allclose(axes @ axes.T, np.eye(3), atol=1e-14)
