"""Checks for lesson 02."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis import solve_equality
from qpedu.analysis.equality import full_system
from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    require_feasible,
    scalar,
    vector,
)
from qpedu.model.problem import QP
from qpedu.model.text import number, point


@check
def equality_solution(qp: QP, x: Any, multipliers: Any) -> str:
    """Do this point and these multipliers solve the KKT system?"""
    require_feasible(qp, x := vector(x, qp.n, "x", qp.names))
    lam, g = vector(multipliers, len(qp.constraints), "λ"), qp.gradient(x)
    if not close(x, solve_equality(qp).x):
        raise Wrong(f"{point(x)} is feasible, but g = {point(g)} is not normal to the constraints.")
    if not close(pull := qp.constraints.combine(lam), g):
        raise Wrong(f"x is right, but your A'λ is {point(pull)} and the gradient is {point(g)}.")
    return f"g = A'λ = {point(g)}, and f = {number(qp.f(x))}."


@check
def three_ways(qp: QP, x: Any, multipliers: Any, orders: Any) -> str:
    """As `equality_solution`, and are these the orders of the three ways' systems?"""
    if not (solved := equality_solution(qp, x, multipliers)):
        raise Wrong(solved.message)
    n, m = qp.n, len(qp.constraints)
    right = {"full": n + m, "null space": n - m, "range space": m}
    for way, yours in zip(right, vector(orders, 3, "orders", [*right]), strict=True):
        if yours != right[way]:
            raise Wrong(
                f"x and λ are right, but the {way} system does not have order {number(yours)}. "
                f"Count its unknowns, with n = {n} and m = {m}."
            )
    return solved.message


@check
def null_space_method(function: Callable[..., Any]) -> str:
    """Does function(H, c, A, b) return the minimizer on Ax = b, and its multipliers?"""
    problems = [
        ([[2, 0], [0, 4]], [1, -3], [[1, 1]], [3]),
        ([[2, 1, 0], [1, 4, 0], [0, 0, 0]], [1, 0, -2], [[1, 2, 1], [1, 1, -1]], [4, 1]),
        ([[4, 1, 0], [1, 2, 0], [0, 0, -1]], [0, 1, 1], [[1, 0, 2]], [2]),
    ]
    for problem in problems:
        H, c, A, b = (np.array(part, dtype=float) for part in problem)
        answer, where = attempt(function, H=H, c=c, A=A, b=b), case(H=H, c=c, A=A, b=b)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise Wrong(f"{where}, your function must return two things: x, and then λ.")
        x, lam = vector(answer[0], len(c), "x"), vector(answer[1], len(b), "λ")
        right, g = full_system(H, c, A, b), c + H @ x
        if not close(A @ x, b):
            raise Wrong(f"{where}, your x = {point(x)} has Ax = {point(A @ x)}, which is not b.")
        if not close(x, right[0]):
            raise Wrong(f"{where}, your x = {point(x)} is feasible, but Z'g is not zero there.")
        if not close(lam, right[1]):
            pull = point(A.T @ lam)
            raise Wrong(f"{where}, x is right, but your A'λ is {pull} and g is {point(g)}.")
    return "It solved every problem, including one with a singular H and one with an indefinite H."


@check
def unique_minimizer_test(function: Callable[..., Any]) -> str:
    """Does function(H, A) say whether there is exactly one minimizer on Ax = b?"""
    cases = [
        (np.diag([1.0, 0.0]), np.array([[1.0, 0.0]])),
        (np.diag([1.0, 0.0]), np.array([[0.0, 1.0]])),
        (np.diag([1.0, -1.0, -1.0]), np.array([[1.0, 0.0, 0.0]])),  # two signs cancel in det K
        (np.array([[1.0, 2, 0], [2, 1, 0], [0, 0, 1]]), np.array([[0.0, 0.0, 1.0]])),
    ]
    rng = np.random.default_rng(2)
    for n, m in [(2, 1), (3, 1), (3, 2), (4, 2)] * 10:
        F = rng.integers(-3, 4, (n, n))
        A = np.hstack([np.eye(m), rng.integers(-2, 3, (m, n - m))])
        cases.append((F + F.T + np.eye(n), A))
    for H, A in cases:
        found = solve_equality(QP(H, np.zeros(len(H)), A_eq=A, b_eq=0))
        if (said := bool(attempt(function, H=H, A=A))) != (found.case == "unique"):
            raise Wrong(
                f"{case(H=H, A=A)} you say {said}, where Z'HZ has eigenvalues "
                f"{point(found.curvatures, 2)} and K has inertia {found.inertia}."
            )
    return f"It was right on all {len(cases)} problems, singular ones included."


@check
def line_with_case(qp: QP, a: Any, b: Any, case: str) -> str:
    """With the constraint a'x = b added, does the problem fall in this case?"""
    if not (a := vector(a, qp.n, "a")).any():
        raise Wrong("With a = 0 that is not a line.")
    found = solve_equality(qp.replace(A_eq=[a], b_eq=scalar(b, "b")))
    if found.case != case:
        raise Wrong(f"That is the case '{found.heading}'. {found.message}")
    return found.message
