"""Solvers as students write them: other names and orders, their own limit, and what they return."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

import qpedu
from qpedu import solve, textbook
from qpedu.problems import pentagon

START, SOLUTION = [1.0, 1.0], [3.5, 2.5]


def answer(H, c, A, b, x=START):
    *_, last = textbook.active_set(H, c, A, b, np.array(x))
    return last["x"]


def by_scipy(H, c, A, b, x):
    limits = LinearConstraint(A, lb=b)
    return minimize(lambda v: c @ v + v @ H @ v / 2, x, constraints=limits, tol=1e-12)


@pytest.mark.parametrize(
    "method",
    [
        lambda G, d, A, b, max_iter=50: answer(G, d, A, b) * (max_iter == 50),
        lambda P, q, A, b, Aeq=None, beq=None, x0=None: answer(P, q, A, b, x0) * (Aeq is None),
        lambda A, b, Q, c, x0: answer(Q, c, A, b, x0),
        lambda x0, H, c, A, b: answer(H, c, A, b, x0),
        lambda H, A, c, b, x: answer(H, c, A, b, x),
        lambda H, c, A, b, *, start: answer(H, c, A, b, start),
        lambda H, c, A, b, guess=None: answer(H, c, A, b, guess),
        lambda Q, b, A, d, v: answer(Q, b, A, d, v),
        lambda A, b, C, d, v: answer(A, b, C, d, v),
        lambda *arrays: answer(*arrays),
        lambda H, c, A, b, x: answer(H, c, A, b, x)[:, None],
        lambda H, c, A, b, x: dict(x=answer(H, c, A, b, x), iterations=4, status="done"),
        by_scipy,
    ],
)
def test_it_runs(method):
    assert solve(pentagon, method, START).x == pytest.approx(SOLUTION, abs=1e-5)


def test_its_own_max_iter_is_passed_on():
    seen = []

    def method(H, c, A, b, x, max_iter=5):
        seen.append(max_iter)
        return answer(H, c, A, b, x)

    solve(pentagon, method, START)
    solve(pentagon, method, START, max_iter=5000)
    assert qpedu.trial(method, max_iter=77) and seen[:3] == [5, 5000, 77]


@pytest.mark.parametrize("name", ["admm", "augmented-lagrangian", "projected-gradient"])
def test_a_method_that_only_the_textbook_has_runs_by_name(name):
    qp = qpedu.QP(np.eye(2), [-1, 1], lb=0)
    assert solve(qp, name).x == pytest.approx([1, 0], abs=1e-6)
    assert qpedu.views.StepScene(qp, name).result.solved
