from itertools import islice

import numpy as np
import pytest

import qpedu
from qpedu.problems.applications import (
    LABELS,
    POINTS,
    barcode,
    market,
    portfolio,
    round_wall,
    sqp,
    svm,
)


@pytest.mark.parametrize("aversion", [0.1, 2, 100])
def test_the_factor_form_gives_the_dense_problems_portfolio(aversion):
    r, d, V = assets = market(15, 2, seed=3)
    covariance = np.diag(d) + V @ V.T
    x = qpedu.solve(qpedu.QP(aversion * covariance, -r, A_eq=np.ones(15), b_eq=1, lb=0)).x
    assert qpedu.solve(portfolio(assets, aversion)).x == pytest.approx([*x, *(x @ V)], abs=1e-8)
    assert assets.risk(x) ** 2 == pytest.approx(x @ covariance @ x)


def test_a_price_above_every_multiplier_gives_the_hard_margin():
    for C in None, 0.26, 100:
        assert qpedu.solve(svm(POINTS, LABELS, C)).x[:3] == pytest.approx([0.5, 0.5, -2])
    assert np.linalg.norm(qpedu.solve(svm(POINTS, LABELS, 0.2)).x[:2]) < 0.7


def test_overlapping_classes_need_the_soft_margin():
    points, labels = [*POINTS, (0, 0.5)], [*LABELS, 1]
    assert qpedu.solve(svm(points, labels)).status == "infeasible"
    soft = qpedu.solve(svm(points, labels, 3))
    assert soft.status == "optimal" and soft.x[-1] > 1 and soft.y[-1] == pytest.approx(3)


def test_prices_must_be_positive():
    with pytest.raises(qpedu.QPError, match="aversion"):
        portfolio(market(), 0)
    with pytest.raises(qpedu.QPError, match="C"):
        svm(POINTS, LABELS, -1)


@pytest.mark.parametrize("seed", range(4))
def test_bounds_restore_a_bar_code_better_than_clipping(seed):
    F, truth, v = barcode(seed=seed)
    bounded = qpedu.solve(qpedu.QP(F.T @ F, -F.T @ v, lb=0, ub=1)).x
    clipped = np.linalg.solve(F, v).clip(0, 1)
    assert np.linalg.norm(bounded - truth) < np.linalg.norm(clipped - truth) / 2


def test_sqp_converges_only_with_the_walls_curvature():
    good, bad = ([*islice(sqp(round_wall, [0.0, 1], on), 7)][-1] for on in (True, False))
    assert [*good.x, *good.multipliers] == pytest.approx([1, 1, 2], abs=1e-9)
    assert np.linalg.norm(bad.x - 1) > 0.5


def test_sqp_ends_at_a_subproblem_with_no_solution():
    linear = qpedu.NLP(qpedu.Smooth(sum, lambda v: [1, 1]), 2, round_wall.curved)
    assert [r.status for r in sqp(linear, np.array([0.0, 1]))] == ["unbounded"]
