import numpy as np
import pytest
import scipy.sparse as sp

from qpedu.linalg.basis import PERIOD, Basis


def test_solves_stay_right_through_updates_and_refactoring():
    rng = np.random.default_rng(0)
    A = np.hstack([np.eye(8), rng.normal(size=(8, 20))])
    basis, rhs = Basis(sp.csr_array(A), np.arange(8)), rng.normal(size=8)
    for _ in range(4 * PERIOD):
        column = rng.choice(np.setdiff1d(range(28), basis.columns))
        basis.exchange(np.argmax(np.abs(basis.solve(A[:, column]))), column)
        B = A[:, basis.columns]
        assert column in basis.columns
        assert B @ basis.solve(rhs) == pytest.approx(rhs, abs=1e-9)
        assert B.T @ basis.solve_transposed(rhs) == pytest.approx(rhs, abs=1e-9)
    assert basis.factorizations == 4


def test_a_small_pivot_refactors_and_a_zero_one_is_refused():
    basis = Basis(sp.csr_array([[1, 0, 1e-9, 0], [0, 1, 1, 2]]), [0, 1])
    basis.exchange(0, 2)
    assert basis.factorizations == 2
    with pytest.raises(np.linalg.LinAlgError):
        basis.exchange(0, 3)
