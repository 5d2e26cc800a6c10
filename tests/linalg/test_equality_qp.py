import numpy as np

from qpedu.linalg.equality_qp import EqualityQP


def test_updates_agree_with_a_fresh_solve():
    rng, n = np.random.default_rng(0), 7
    F, c, A, b = (rng.normal(size=shape) for shape in ((n, n), n, (12, n), 12))
    H = F @ F.T + np.eye(n)
    W = EqualityQP(H, c)
    for i in rng.integers(12, size=300):
        if i in W.members:
            W.drop(i)
        else:
            room = len(W.members) < n
            assert W.add(i, A[i], b[i]) == room
        rows, t = A[W.members], len(W.members)
        K = np.block([[H, -rows.T], [rows, np.zeros((t, t))]])
        expected = np.linalg.solve(K, np.append(-c, b[W.members]))
        assert np.allclose(np.concatenate(W.solve()), expected)


def test_a_dependent_normal_is_refused_and_leaves_the_factors_alone():
    W, A = EqualityQP(np.diag([1.0, 2, 3]), np.ones(3)), np.array([[1.0, 2, 0], [0, 1, 1]])
    assert W.add(0, A[0], 1) and W.add(1, A[1], 2)
    before = np.concatenate(W.solve())
    assert not W.add(2, [3, -2] @ A, 0)
    assert np.allclose(W.combination([3, -2] @ A), [3, -2])
    assert np.array_equal(np.concatenate(W.solve()), before)
