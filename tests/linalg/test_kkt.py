import numpy as np
import pytest
import scipy.sparse as sp

from qpedu.linalg.kkt import KKTSystem, inertia


def test_inertia_matches_the_eigenvalues():
    rng = np.random.default_rng(0)
    for signs in [1, 1, -1, 0], [0, 0, 0], [-1, -1, 1, 1, 1], [1]:
        F = rng.normal(size=(len(signs),) * 2)
        assert inertia(F * signs @ F.T) == tuple(map(signs.count, (1, -1, 0)))


@pytest.mark.parametrize("n", [8, 300])
@pytest.mark.parametrize("dependent", [False, True])
def test_solves_with_a_changing_diagonal(n, dependent):
    rng, m = np.random.default_rng(1), n // 2
    A = sp.csr_array(sp.random_array((m, n), density=3 / n, rng=rng) + sp.eye_array(m, n))
    A = sp.vstack([A, A[:2]]) if dependent else A
    kkt = KKTSystem(sp.csr_array((n, n)), A)
    for spread in 0, 6:
        D, top, bottom = 10 ** rng.uniform(-spread, spread, n), rng.normal(size=n), A @ np.ones(n)
        kkt.factor(D)
        u, w = kkt.solve(top, bottom)
        assert D * u + A.T @ w == pytest.approx(top, abs=1e-5)
        assert A @ u == pytest.approx(bottom, abs=1e-5)


@pytest.mark.parametrize("n", [6, 200])
def test_inertia_shows_negative_curvature_on_the_null_space(n):
    kkt = KKTSystem(sp.eye_array(n), sp.eye_array(1, n))
    for dented, expected in (0, (n, 1, 0)), (1, (n - 1, 2, 0)):
        kkt.factor(-3.0 * (np.arange(n) == dented))
        assert kkt.inertia() == expected


def test_a_zero_pivot_is_survived():
    n = 200
    swap = sp.kron(sp.eye_array(n // 2), np.array([[0.0, 1], [1, 0]]))
    kkt = KKTSystem(swap, sp.csr_array((0, n)))
    kkt.factor(np.full(n, 2.0))
    kkt.factor(np.full(n, -1e-10))  # cancels the regularization exactly
    assert swap @ kkt.solve(np.arange(n), np.zeros(0))[0] == pytest.approx(np.arange(n), abs=1e-6)
