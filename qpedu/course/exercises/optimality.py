"""Checks for lesson 03."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis import optimality_report
from qpedu.course.feedback import Wrong, attempt, case, check, close, to_decimals, vector
from qpedu.judge.optimality import best_multipliers
from qpedu.linalg.arrays import dense, largest
from qpedu.model.problem import QP
from qpedu.model.text import number, point
from qpedu.problems.examples import pentagon

ZERO = 1e-9  # a slope or a curvature smaller than this is rounding error
ASKEW = 0.01  # radians by which a direction given to two decimals may miss the edge it follows


@check
def way_down(qp: QP, x: Any, answer: Any) -> str:
    """Is this a feasible direction from x, along which f falls at first?"""
    x, p, limits = vector(x, qp.n), vector(answer, qp.n), qp.constraints
    p = p / (largest(p) or 1.0)
    for i in limits.active(x):
        a = dense(limits.A)[i]
        outward = abs(a @ p) if limits.equality[i] else -(a @ p)
        if outward > ASKEW * np.linalg.norm(a) * np.linalg.norm(p):
            raise Wrong(f"That leaves the region through constraint {i + 1}, {qp.formula(i)}.")
        if outward > 0:  # it was meant to follow this constraint
            p = p - a * (a @ p) / (a @ a)
            p = p / largest(p)
    slope, curvature = qp.gradient(x) @ p, p @ qp.H @ p
    said = (
        f"Along {point(p)} the slope g'p is {number(slope)} and the curvature {number(curvature)}"
    )
    if slope > ZERO or (slope > -ZERO and curvature > -ZERO):
        raise Wrong(f"{said}, so f does not fall.")
    return f"{said}, so f falls."


@check
def vertex_test(qp: QP, x: Any, multipliers: Any, direction: Any) -> str:
    """Are these the multipliers of the constraints active at x, and is this a way down?"""
    report = optimality_report(qp, x)
    active, g = report.active, qp.gradient(report.x)
    if isinstance(multipliers, list | tuple | np.ndarray) and len(multipliers) == len(qp.equality):
        lam = vector(multipliers, len(qp.equality), "λ")
    else:
        lam = np.zeros(len(qp.equality))
        lam[active] = vector(multipliers, len(active), "λ", list(active + 1))
    if not to_decimals(lam, report.multipliers):
        raise Wrong(
            f"Your multipliers give A'λ = {point(qp.constraints.combine(lam))}, and g is "
            f"{point(g)}. Use the active normals, each turned to point into the region."
        )
    if not (down := way_down(qp, x, direction)):
        raise Wrong(f"The multipliers are right, but the direction is not. {down.message}")
    return down.message


@check
def kkt_test(function: Callable[..., Any]) -> str:
    """Does function(H, c, A, b, x, lam) test all four first-order conditions?"""
    H, x = np.array([[2.0, 1.0], [1.0, 3.0]]), np.array([1.0, -2.0])
    A = np.array([[1.0, 2.0], [-1.0, 1.0], [3.0, -1.0]])
    cases = [  # the slacks, λ, g − A'λ, and what is wrong
        ([0, 2, 0], [1, 0, 0], [0, 0], ""),
        ([0, 2, -1], [1, 0, 0], [0, 0], "x is infeasible"),
        ([0, 2, 0], [1, 0, 0], [1, 0], "g − A'λ = (1, 0)"),
        ([0, 2, 0], [1, 0, 0], [0, -1], "g − A'λ = (0, −1)"),
        ([0, 2, 0], [1, 0, 0], [1, -1], "g − A'λ = (1, −1)"),
        ([0, 2, 0], [-1, 0, 0], [0, 0], "a multiplier is negative"),
        ([0, 2, 0], [1, 1, 0], [0, 0], "λ₂s₂ = 2"),
        ([1, 2, 3], [0, 0, 0], [0, 0], ""),
        ([0, 2, 0], [1, 0, 2], [0, 0.001], "g − A'λ = (0, 0.001)"),
        ([-1e-11, 2, 1e-11], [1, -1e-11, 2], [1e-11, 0], ""),
    ]
    for slack, multipliers, residual, fault in cases:
        lam = np.array(multipliers, dtype=float)
        inputs = dict(H=H, c=A.T @ lam - H @ x + residual, A=A, b=A @ x - slack, x=x, lam=lam)
        accepted = bool(attempt(function, **inputs))
        if accepted and fault:
            raise Wrong(f"{case(**inputs)} you say True, but {fault}.")
        if not accepted and not fault:
            raise Wrong(f"{case(**inputs)} you say False, but every condition holds to 1e-8.")
    return "It accepts KKT points, and notices the failure of each of the four conditions."


@check
def first_order_test(function: Callable[..., Any]) -> str:
    """Does function(g, A, s) return the nearest λ ≥ 0, and p = A'λ − g?"""
    A = dense(pentagon.constraints.A)
    for x in np.array([[3, 3], [3.5, 2.5], [4, 2], [2, 0], [0, 2], [1, 1]]):
        g, s = pentagon.gradient(x), pentagon.slack(x)
        answer, where = attempt(function, g=g, A=A, s=s), case(g=g, A=A, s=s)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise Wrong(f"{where}, your function must return two things: λ, and then p.")
        lam, p = vector(answer[0], len(s), "λ"), vector(answer[1], len(g), "p")
        said = f"{where}, you return λ = {point(lam)}"
        if lam.min() < -ZERO:
            raise Wrong(f"{said}, but no weight may be negative.")
        if largest(lam * s) > ZERO:
            raise Wrong(f"{said}, which gives weight to a constraint that is not active.")
        if not close(lam, best := best_multipliers(pentagon, x)):
            raise Wrong(f"{said}, but λ = {point(best)} brings A'λ nearer to g.")
        if not close(p, A.T @ lam - g):
            raise Wrong(f"{said}, which is right. But your p = {point(p)} is not q − g.")
    return "It found multipliers at the solution, and a feasible way down at every other point."


@check
def point_of_kind(qp: QP, answer: Any, kind: str) -> str:
    """Does the optimality report call this point by that name?"""
    report = optimality_report(qp, vector(answer, qp.n, keys=qp.names))
    if report.kind != kind:
        raise Wrong(f"The report on {point(report.x)} says '{report.heading}'. {report.verdict}")
    return report.verdict
