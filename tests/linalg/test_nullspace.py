import numpy as np
import pytest

from qpedu.linalg.nullspace import WorkingSet


def test_updates_agree_with_starting_afresh():
    rng, n = np.random.default_rng(0), 6
    F, A, g = rng.normal(size=(n, n)), rng.normal(size=(15, n)), rng.normal(size=n)
    H = F @ F.T + np.eye(n)
    W = WorkingSet(H)
    for i in rng.integers(0, len(A), 200).tolist():
        if i in W.members:
            assert not W.add(99, 2 * A[i])
            W.drop(i)
        else:
            assert (len(W.members) < n) == W.add(i, A[i])
        rows, t = A[W.members], len(W.members)
        K = np.block([[H, rows.T], [rows, np.zeros((t, t))]])
        p, minus_lam = np.split(np.linalg.solve(K, np.append(-g, np.zeros(t))), [n])
        assert W.newton(g) == pytest.approx(p, abs=1e-9)
        assert W.combination(g + H @ p) == pytest.approx(-minus_lam, abs=1e-7)
