"""Checks for lesson 10."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis.central_path import CentralPath, analytic_centre
from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    require_feasible,
    scalar,
    to_decimals,
    vector,
)
from qpedu.linalg.arrays import dense
from qpedu.model.problem import QP
from qpedu.model.text import decimal, number, point
from qpedu.solve import solve


@check
def centre(qp: QP, mu: float, answer: Any) -> str:
    """Is this the minimizer of the log barrier function?"""
    require_feasible(qp, x := vector(answer, qp.n), strictly=True)
    best = CentralPath(qp)(mu)
    if not to_decimals(x, best.x):
        slope = qp.gradient(x) - qp.constraints.combine(mu / qp.slack(x))
        raise Wrong(f"The gradient of B there is {point(slope)}, not zero.")
    return f"There the multiplier estimate μ/s is {point(best.multipliers)}."


@check
def gradient(qp: QP, function: Callable[..., Any]) -> str:
    """Does function(x, mu) return the gradient of the log barrier function?"""
    path, A = CentralPath(qp), dense(qp.constraints.A)
    for x, mu in (path(100).x, 3.0), (path(1).x, 0.2):
        found = vector(attempt(function, x=x, mu=mu), qp.n, "Your gradient")
        push = (mu / qp.slack(x)) @ A
        if close(found, qp.gradient(x) + push):
            raise Wrong("The barrier's sign is wrong: it must push x away from each wall.")
        if not close(found, qp.gradient(x) - push):
            here = f"At x = {point(x)} with μ = {number(mu)}"
            raise Wrong(f"{here} you return {point(found)}, not {point(qp.gradient(x) - push)}.")
    return "It vanishes on the central path, and nowhere else."


@check
def tangent(qp: QP, function: Callable[..., Any]) -> str:
    """Does function(H, A, b, x, mu) return the derivative of x*(μ), when x is x*(μ)?"""
    path, H, A, b = CentralPath(qp), dense(qp.H), dense(qp.constraints.A), qp.constraints.b
    for mu in 10.0, 0.5:
        inputs = dict(H=H, A=A, b=b, x=path(mu).x, mu=mu)
        found = vector(attempt(function, **inputs), qp.n, "Your tangent")
        slope = (path(1.001 * mu).x - path(0.999 * mu).x) / (0.002 * mu)
        if close(-found, slope):
            raise Wrong(f"{case(**inputs)}, yours points the wrong way. It is for a rising μ.")
        if not close(found, slope):
            moves = f"the path moves by {point(slope)} for each unit of μ"
            raise Wrong(f"{case(**inputs)}, you return {point(found)}, but {moves}.")
    return "It agrees with the difference between nearby points of the path."


@check
def mu_for_accuracy(qp: QP, accuracy: float, answer: Any) -> str:
    """Is this the largest μ for which the gap guarantees the accuracy?"""
    mu, walls = scalar(answer), int((~qp.constraints.equality).sum())
    if not close(walls * mu / accuracy, 1, 0.01):
        fault = "more than is allowed" if walls * mu > accuracy else "so μ could be larger"
        raise Wrong(f"With {walls} inequalities that makes the gap {decimal(walls * mu)}, {fault}.")
    error = CentralPath(qp)(mu).objective - solve(qp).objective
    return f"The true error there is {decimal(error, 2)}: the bound is safe, and not tight."


@check
def centre_near(qp: QP, target: Any, constraint: Any, copies: Any, within: float = 0.5) -> str:
    """With these extra copies of a constraint, is the analytic centre so near the target?"""
    A, b = dense(qp.constraints.A), qp.constraints.b
    constraint, copies = scalar(constraint, "The constraint"), scalar(copies, "The copies")
    if constraint not in range(1, len(b) + 1) or copies not in range(1001):
        raise Wrong(f"Give a constraint from 1 to {len(b)}, and from 0 to 1000 whole copies.")
    rows = [*range(len(b)), *[int(constraint) - 1] * int(copies)]
    x = analytic_centre(QP(qp.H, qp.c, A_ge=A[rows], b_ge=b[rows]))
    distance = float(np.linalg.norm(x - target))
    found = f"The centre is at {point(x)}, which is {decimal(distance, 3)} from {point(target)}."
    if distance > within:
        raise Wrong(found)
    return f"{found} Yet the region is the same."
