"""Checks for the active-set assignment. Each draws its problems from the student's id."""

from collections.abc import Callable
from typing import Any

import numpy as np

import qpedu
from qpedu.course.feedback import Wrong, case, scalar, vector
from qpedu.course.marking import (
    check,
    feasible_problem,
    forbid_solvers,
    require_solved,
    run,
    seeded,
    unpack,
)
from qpedu.problems.applications import market

CAP = 0.25  # the most that may go into one asset
ACCURACY = 1e-6


def assets(student: str) -> tuple[np.ndarray, np.ndarray]:
    """The mean returns and the covariance of twelve made-up assets."""
    r, d, V = market(12, seed=int(seeded(student, "market").integers(10**9)))
    return r, np.diag(d) + V @ V.T


@check
def independent(function: Callable[..., Any], student: str) -> str:
    """Does function(A, rows) keep each row that is independent of those kept before it?"""
    random = seeded(student, "independent")
    for n in 2, 3, 4, 5:
        A = random.integers(-3, 4, (n + 3, n)).astype(float)
        rows = random.permutation(n + 3)[: n + 2].tolist()
        A[rows[1]] = -2 * A[rows[0]]
        ranks = [0] + [np.linalg.matrix_rank(A[rows[: k + 1]]) for k in range(len(rows))]
        right = [row for row, rise in zip(rows, np.diff(ranks), strict=True) if rise]
        kept = run(function, A=A, rows=rows)
        if np.ndim(kept) != 1:
            raise Wrong("Return a list of row numbers.")
        found = np.ravel(kept).tolist()
        if found != right:
            raise Wrong(f"{case(A=A, rows=rows)}, you keep {found}, and not {right}.")
    return "It kept the right rows each time."


@check
def equalities(method: Callable[..., Any], student: str) -> str:
    """Does the method solve problems with equalities, one of them given twice?"""
    random = seeded(student, "equalities")
    for n in 3, 4, 6, 10:
        qp, inside = feasible_problem(random, n, equalities=n // 2)
        require_solved(method, qp, inside)
        last = qp.A[-1]
        require_solved(method, qp.replace(A_eq=2 * last, b_eq=2 * last @ inside), inside)
    return "It solved all eight."


@check
def feasibility(function: Callable[..., Any], student: str) -> str:
    """Does function(A, b, x, equality) give a feasible x with t = 0, or else a positive t?"""
    random = seeded(student, "feasibility")
    for n in 2, 3, 5, 8:
        qp, inside = feasible_problem(random, n, equalities=n // 3)
        start = inside + random.normal(0, 30, n).round(1)
        if n == 3:
            start[0] = 200.0  # too far away for one proximal step
        too_much = qp.replace(A_ge=np.ones(n), b_ge=10 * n + 1)  # each variable is at most 10
        for problem in qp, too_much:
            limits = problem.constraints
            inputs = dict(A=limits.A, b=limits.b, x=start, equality=limits.equality)
            x, t = unpack(run(function, **inputs), "x", "t")
            x, t = vector(x, n, "Your x"), scalar(t, "Your t")
            if problem is too_much and t <= ACCURACY:
                raise Wrong(f"{case(**inputs)}, no point is feasible, but your t is {t:.3g}.")
            if problem is qp and abs(t) > ACCURACY:
                raise Wrong(f"{case(**inputs)}, some point is feasible, but your t is {t:.3g}.")
            if problem is qp and limits.violation(x).max() > ACCURACY:
                raise Wrong(f"{case(**inputs)}, your t is 0, but your x is not feasible.")
    return "It found four feasible points, and knew the four problems that have none."


@check
def any_start(method: Callable[..., Any], student: str) -> str:
    """Does the method solve problems from a start far outside, and refuse an infeasible one?"""
    random = seeded(student, "any start")
    for n in 2, 3, 5, 10:
        qp, inside = feasible_problem(random, n, equalities=n // 3)
        require_solved(method, qp, inside - 20 * random.uniform(1, 2, n).round(2))
    qp, inside = feasible_problem(random, 2)
    try:
        qpedu.solve(qp.replace(A_ge=np.ones(2), b_ge=21), forbid_solvers(method), inside)
    except qpedu.QPError as fault:
        if isinstance(fault.__cause__, ValueError):
            return "It solved all four, and refused a problem with no feasible point."
    raise Wrong("It solved all four. But when no point is feasible, it must raise a ValueError.")


@check
def portfolio(function: Callable[..., Any], student: str) -> str:
    """Does function(r, S, target, cap) give the holdings of least variance?"""
    r, S = assets(student)
    for target in 0.03, 0.07, 0.1:
        qp = qpedu.QP(S, 0 * r, A_ge=r, b_ge=target, A_eq=np.ones(len(r)), b_eq=1, lb=0, ub=CAP)
        x = vector(run(function, r=r, S=S, target=target, cap=CAP), len(r), "Your x")
        broken = qp.constraints.violation(x)
        if broken.max() > ACCURACY:
            raise Wrong(f"With target {target}, you violate {qp.formula(int(broken.argmax()))}.")
        least = qpedu.solve(qp, "active-set").x
        if np.abs(x - least).max() > 100 * ACCURACY:
            variances = f"{x @ S @ x:.6f}, and it can be {least @ S @ least:.6f}"
            raise Wrong(f"With target {target}, your variance is {variances}.")
    return "Your holdings have the least variance for all three targets."
