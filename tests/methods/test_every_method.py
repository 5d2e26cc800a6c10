"""What every row of the method table must get right."""

from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from tests.support.oracles import SOLVED, assert_farkas, assert_ray, assert_true, trial

pytestmark = pytest.mark.parametrize("method", qpedu.METHODS)

BOX = dict(lb=-4, ub=5)
FAN = np.array([[1, 0], [0, 1], [1, 1], [2, 1], [1, 2], [3, 1], [1, 3]])
ROWS, SCALES = np.array([[1, 1], [1, -1], [-1, 2], [-2, -1]]), np.array([1e-6, 1e6, 1e-3, 1e3])
REGIONS = {
    "duplicated rows": dict(A_ge=[[1, 1]] * 3, b_ge=[1] * 3, **BOX),
    "duplicated equalities": dict(A_eq=[[1, 1], [1, 1], [2, 2]], b_eq=[1, 1, 2], **BOX),
    "dependent equalities": dict(A_eq=[[1, 0], [0, 1], [1, 1]], b_eq=[1, 2, 3], **BOX),
    "nearly parallel rows": dict(A_ge=[[1, 1], [1, 1 + 1e-7]], b_ge=[1, 1], **BOX),
    "zero rows": dict(A=np.zeros((3, 2)), row_lb=[0, -1, 0], row_ub=[0, 1, None], **BOX),
    "a row without limits": dict(A=[[1, 2]], row_lb=[None], **BOX),
    "a fixed variable": dict(A_ge=[1, 1], b_ge=1, lb=[2, -4], ub=[2, 5]),
    "all variables fixed": dict(A_ge=[1, 1], b_ge=1, lb=[2, 1], ub=[2, 1]),
    "many through one vertex": dict(A_ge=FAN, b_ge=FAN @ [1, 1], ub=5),
    "scaled rows": dict(A_ge=SCALES[:, None] * ROWS, b_ge=SCALES * [1, -2, -3, -9]),
    "sparse ranges": dict(A=sp.csc_array(ROWS), row_lb=-3, row_ub=[4, 3, 2, 1]),
    "far-off bounds": dict(A=ROWS, row_lb=-3, row_ub=4, lb=-1e10, ub=1e10),
}
NO_INTERIOR = {
    "an equality as two rows": dict(A_ge=[[1, 1], [-1, -1]], b_ge=[1, -1], **BOX),
    "a single point": dict(A_ge=[[1, 0], [0, 1], [-1, -1]], b_ge=[1, 2, -3]),
}
HESSIANS = [[[2, 1], [1, 2]], [[1, 1], [1, 1]], None, [[0, 2], [2, 0]], [[-1, 0], [0, -2]]]
EMPTY = {
    "by 1e-4": dict(A_ge=[[1, 1], [-1, -1]], b_ge=[1, -1 + 1e-4]),
    "by 1e-4, scaled": dict(A_ge=[[1e-6, 1e-6], [-1e6, -1e6]], b_ge=[1e-6, -1e6 + 100]),
    "once the bounds count": dict(A_ge=[1, 1], b_ge=3, lb=0, ub=1),
    "an equality and the bounds": dict(A_eq=[1, 1], b_eq=-1e-4, lb=0),
    "equalities": dict(A_eq=[[1, 1], [2, 2]], b_eq=[1, 3]),
    "a zero row": dict(A_ge=[0, 0], b_ge=1, **BOX),
    "fixed variables": dict(A_ge=[1, 1], b_ge=3, lb=1, ub=1),
}
UNBOUNDED = [
    qpedu.QP(None, [-1, -1], A_ge=[1, -2], b_ge=-2, lb=0),
    qpedu.QP([[2, 0], [0, 0]], [1, -1], lb=0),
    qpedu.QP([[1, -1], [-1, 1]], [-1, 0], A_ge=[1, 1], b_ge=1),
    qpedu.QP(None, [1]),
    qpedu.QP([[-1, 0], [0, -1]], [-1, -1], A_ge=[1, -1], b_ge=-1, lb=0),
    qpedu.QP([[1, 0], [0, -1]], [0, -1], lb=[-1, 0], ub=[1, None]),
    qpedu.QP([[0, 1], [1, 0]], [0, 0], lb=[-2, 0], ub=[-1, None]),
    qpedu.QP([[1, 0], [0, -1]], [0, 0], lb=0),  # the default start is a saddle
    qpedu.QP([[-1, 0], [0, 0]], [0, 0], lb=[None, 0]),
]


def suited(method, problems):
    return [qp for qp in problems if qpedu.METHODS[method].suits(qp)]


def on_region(method, region):
    problems = suited(method, [qpedu.QP(H, [3, 1], **region) for H in HESSIANS])
    assert problems
    return problems


@pytest.mark.parametrize("region", [*REGIONS, *NO_INTERIOR])
@pytest.mark.parametrize("x0", [None, [7, -9]])
def test_awkward_regions(method, region, x0):
    for qp in on_region(method, (REGIONS | NO_INTERIOR)[region]):
        if method == "barrier" and region in NO_INTERIOR:
            with pytest.raises(qpedu.NotApplicable, match="strictly.*active-set"):
                qpedu.solve(qp, method, x0)
            continue
        result = qpedu.solve(qp, method, x0)
        assert result.status in SOLVED, (qp, result)
        assert_true(qp, result)


def test_no_constraints_and_one_variable(method):
    problems = [qpedu.QP([[2, 1], [1, 2]], [1, -1]), qpedu.QP(None, [0, 0]), qpedu.QP(2, -2, lb=3)]
    for qp in suited(method, [*problems, qpedu.QP(-2, 1, lb=-1, ub=2), qpedu.QP([[1]], [1])]):
        result = qpedu.solve(qp, method)
        assert result.status in SOLVED, (qp, result)
        assert_true(qp, result)


@pytest.mark.parametrize("x0", [None, [0, 0, 0, 0]])
def test_beales_cycling_example(method, x0):
    A = [[1 / 4, -8, -1, 9], [1 / 2, -12, -1 / 2, 3], [0, 0, 1, 0]]
    lp = qpedu.QP(None, [-3 / 4, 20, -1 / 2, 6], A_le=A, b_le=[0, 0, 1], lb=0)
    qp = suited(method, [lp, lp.replace(H=1e-3 * np.eye(4))])[0]
    result = qpedu.solve(qp, method, x0)
    assert result.status == "optimal" and result.x == pytest.approx([1, 0, 1, 0], abs=1e-5)


@pytest.mark.parametrize("region", EMPTY)
def test_infeasible(method, region):
    for qp in on_region(method, EMPTY[region]):
        result = qpedu.solve(qp, method)
        assert result.status == "infeasible", (qp, result)
        assert_farkas(qp, result)


def test_unbounded(method):
    for qp in UNBOUNDED:
        if not suited(method, [qp]):
            with pytest.raises(qpedu.NotApplicable, match="Try 'active-set'"):
                qpedu.solve(qp, method)
            continue
        result = qpedu.solve(qp, method)
        assert result.status == "unbounded", (qp, result)
        assert_ray(qp, result)


def test_limits_return_the_steps_so_far(method):
    rng = np.random.default_rng(0)
    A, c = rng.normal(size=(20, 6)), 30 * rng.normal(size=6)
    problems = [qpedu.QP(sign * np.eye(6), c, A_ge=A, b_ge=-1, **BOX) for sign in (1, -1)]
    qp = suited(method, problems)[0]
    whole, cut = qpedu.solve(qp, method), qpedu.solve(qp, method, max_iter=2)
    assert whole.solved and (cut.status, cut.iterations) == ("iteration_limit", 2)
    assert np.allclose(cut.path, whole.path[:3])
    timed = qpedu.solve(qp, method, time_limit=0)
    assert (timed.status, timed.iterations) == ("iteration_limit", 0)


def test_a_problem_past_the_size_limit_is_refused(method, monkeypatch):
    from dataclasses import replace

    monkeypatch.setitem(qpedu.METHODS, method, replace(qpedu.METHODS[method], most_variables=40))
    with pytest.raises(qpedu.NotApplicable, match="at most 40 variables"):
        qpedu.solve(qpedu.QP(sp.eye_array(41), np.ones(41)), method, force=True)


@pytest.mark.long
def test_random_problems(method):
    outcomes = Counter(trial(method, seed) for seed in range(120))
    assert outcomes["decided"] >= 30
    assert outcomes["missed"] <= 0.01 * outcomes["decided"]
