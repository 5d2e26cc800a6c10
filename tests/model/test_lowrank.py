import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from qpedu.model.lowrank import diagonalized, with_factors

rng = np.random.default_rng(0)
V, M, c = rng.normal(size=(8, 2)), np.diag(rng.uniform(1, 2, 8)), rng.normal(size=8)
REGION = dict(A_eq=np.ones(8), b_eq=1, lb=0)


def assert_same_problem(rewritten, qp, added):
    assert (rewritten.n, rewritten.m) == (qp.n + added, qp.m + added)
    assert sp.triu(rewritten.H, 1).count_nonzero() == 0
    ours, theirs = qpedu.solve(rewritten), qpedu.solve(qp)
    assert ours.status == "optimal" and ours.objective == pytest.approx(theirs.objective)
    assert ours.x[: qp.n] == pytest.approx(theirs.x, abs=1e-6)


@pytest.mark.parametrize("factors", [V, V.tolist(), sp.csr_array(V)])
def test_factors_become_variables(factors):
    rewritten = with_factors(qpedu.QP(M, c, **REGION), factors)
    assert_same_problem(rewritten, qpedu.QP(M + V @ V.T, c, **REGION), 2)


@pytest.mark.parametrize(
    "H, added", [(V @ V.T, 2), (3 * np.eye(8) + V @ V.T, 2), (M + V @ V.T, 7), (None, 0)]
)
def test_any_convex_problem_can_be_made_diagonal(H, added):
    qp = qpedu.QP(H, c, **REGION)
    assert_same_problem(diagonalized(qp), qp, added)


def test_new_names_do_not_clash_and_a_flat_list_is_one_factor():
    qp = qpedu.QP(
        None, [1, 1], A_ge=[1, 1], b_ge=1, names="u1 v", row_names=["budget"], maximizing=True
    )
    rewritten = with_factors(qp, [1, 2])
    assert rewritten.names == ("u1", "v", "uu1") and rewritten.row_names == ("budget", "uu1")
    assert rewritten.objective([1, 1, 3]) == -6.5


def test_bad_input_is_named():
    with pytest.raises(qpedu.QPError, match="one row for each variable"):
        with_factors(qpedu.QP(M, c), V.T)
    with pytest.raises(qpedu.QPError, match="negative eigenvalue"):
        diagonalized(qpedu.QP(-M, c))
