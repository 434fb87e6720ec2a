import numba
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from femnotch.solver.jit.tensors import eigen

compiled_eigen = numba.njit(lambda tensor: eigen(tensor))


@pytest.mark.parametrize("gap", [1, 1e-4, 1e-9, 1e-15, 0])
def test_eigenvectors_stay_sound_as_eigenvalues_meet(gap):
    for turn in Rotation.random(30, 4).as_matrix():
        for values in ([1, 1 + gap, 2], [1 - gap, 1, 1 + gap], [-3, 1, 1 + gap]):
            tensor = turn @ np.diag(values) @ turn.T
            found, axes = compiled_eigen(tuple(tensor.ravel()))
            axes = np.reshape(axes, (3, 3))
            np.testing.assert_allclose(axes @ np.diag(found) @ axes.T, tensor, atol=1e-14)
            np.testing.assert_allclose(axes @ axes.T, np.eye(3), atol=1e-14)
