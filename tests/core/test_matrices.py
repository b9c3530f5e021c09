import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

from saekit.core.matrices import with_eigenvalues


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_function_of_a_matrix_is_scipys(size):
    roots = np.random.default_rng(size).normal(size=(40, size, size))
    matrices = roots + roots.mT
    matrices[:3] = np.multiply.outer([0, -1, 2], np.eye(size))  # equal eigenvalues
    matrices[3] = 1  # singular
    assert_allclose(with_eigenvalues(matrices, np.exp), expm(matrices), rtol=1e-10, atol=1e-12)
