"""The judge grants each status only to a point that has earned it."""

import numpy as np
import pytest
import scipy.sparse as sp

from qpedu import QP, solve, textbook
from qpedu.judge.certificates import proves_infeasible, proves_unbounded
from qpedu.judge.curvature import convex
from qpedu.judge.optimality import best_multipliers, judge
from qpedu.problems import oh
from qpedu.problems.examples import pentagon, saddle
from tests.support.oracles import trial


def verdict(qp, x):
    x = np.array(x, dtype=float)
    return judge(qp, x, best_multipliers(qp, x))


def orthant(H):
    return QP(H, np.zeros(len(H)), lb=0)


@pytest.mark.parametrize(
    ("qp", "x", "status", "words"),
    [
        (pentagon, [3.5, 2.5], "optimal", "global"),
        (pentagon, [3.501, 2.499], "stalled", "balance"),
        (pentagon, [4, 2], "stalled", "balance"),
        (pentagon, [5, 4], "stalled", "violates constraint 2"),
        (saddle, [1, 2], "local_minimum", "strict"),
        (saddle, [4, 0], "local_minimum", "strict"),
        (saddle, [2.5, 0.5], "kkt_point", "not a minimizer"),
        (orthant([[1, 2], [2, 1]]), [0, 0], "local_minimum", "strict"),
        (orthant([[1, -2], [-2, 1]]), [0, 0], "kkt_point", "not a minimizer"),
        (orthant([[0, 1], [1, 0]]), [0, 0], "kkt_point", "undecided"),
        (orthant(2 - np.eye(30)), np.zeros(30), "kkt_point", "too many"),
        (QP([[1, 0], [0, -1]], [0, 0], A_eq=[0, 1], b_eq=1), [0, 1], "optimal", "convex"),
        (QP([[1e8, 0], [0, -1e-3]], [0, 0], lb=-1, ub=1), [0, 0], "kkt_point", ""),
    ],
)
def test_statuses(qp, x, status, words):
    found = verdict(qp, x)
    assert found.status == status and words in found.message


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_scaling_changes_no_verdict(scale):
    by_f = pentagon.replace(H=scale * pentagon.H, c=scale * pentagon.c, constant=0)
    by_rows = pentagon.replace(
        A=scale * pentagon.A, row_lb=scale * pentagon.row_lb, row_ub=scale * pentagon.row_ub
    )
    for qp in by_f, by_rows:
        assert [verdict(qp, x).status for x in ([3.5, 2.5], [3, 3], [5, 4])] == [
            "optimal",
            "stalled",
            "stalled",
        ]


def test_a_small_violation_with_a_large_multiplier_is_caught_by_the_gap():
    qp = QP(None, [1e6], lb=0)
    assert "objectives still differ" in judge(qp, np.array([-1e-8]), np.array([1e6])).message


def test_a_diverging_point_does_not_pass_as_rounding():
    qp = QP([[1, -1], [-1, 1]], [-1, 0])
    assert verdict(qp, [5e14, 5e14]).status == "stalled"


def test_a_gradient_that_is_zero_only_by_rounding_does_not_pass():
    for method in "barqp", "path-following":  # on this unbounded problem, both reach such a point
        assert trial(method, 9326) == "decided"


def test_a_wrong_sign_counts_as_no_multiplier():
    assert judge(QP(None, [-1], lb=0, ub=1), np.zeros(1), np.array([-1.0, 0])).status == "stalled"


def test_convexity_of_large_sparse_problems():
    n = 3000
    H = sp.diags_array([-np.ones(n - 1), 2 * np.ones(n), -np.ones(n - 1)], offsets=[-1, 0, 1])
    dent = sp.coo_array(([-3.0], ([5], [5])), shape=(n, n))
    assert convex(QP(H, np.ones(n))) and not convex(QP(H + dent, np.ones(n)))
    assert convex(QP(H + dent, np.ones(n), A_eq=dent.tocsr()[[5]], b_eq=0))


def test_false_certificates_are_rejected():
    empty = QP(None, [0, 0], A_ge=[[1, 1], [-1, -1]], b_ge=[2, -1])
    assert proves_infeasible(empty, np.array([1.0, 1]))
    assert not any(proves_infeasible(empty, np.array(w)) for w in ([1, 0.99], [0.0, 0], [-1.0, -1]))
    wedge = QP(None, [0, 0], A_ge=[[1, 1], [-1, -1 - 1e-7]], b_ge=[2, -1])
    assert not proves_infeasible(wedge, np.array([1.0, 1]))

    qp, origin = QP([[1, 0], [0, 0]], [-1, -1], lb=0), np.zeros(2)
    assert proves_unbounded(qp, origin, np.array([0.0, 1]))
    assert not any(
        proves_unbounded(qp, origin, np.array(d)) for d in ([1e-3, 1], [0.0, -1], [0.0, 0])
    )
    assert not proves_unbounded(qp, origin - 1, np.array([0.0, 1]))


def test_the_top_of_a_dome_is_not_called_a_saddle():
    result = solve(oh.hexagon, textbook.active_set, [2.5, 0.5])
    assert result.x.round(9).tolist() == [2, 1] and result.status == "kkt_point"
    assert "not a minimizer" in result.message and "saddle" not in result.message
