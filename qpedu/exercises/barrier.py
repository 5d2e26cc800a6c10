"""Checks for lesson 10."""

from collections.abc import Callable
from typing import Any

from qpedu.arrays import dense
from qpedu.central_path import CentralPath
from qpedu.exercises.feedback import Wrong, check, close, given, require_feasible, scalar, vector
from qpedu.problem import QP
from qpedu.solve import solve
from qpedu.text import decimal, number, point


@check
def centre(qp: QP, mu: float, answer: Any) -> str:
    """Is this the minimizer of the log barrier function?"""
    require_feasible(qp, x := vector(answer, qp.n), strictly=True)
    best = CentralPath(qp)(mu)
    if not close(x, best.x):
        slope = qp.gradient(x) - qp.constraints.pull(mu / qp.slack(x))
        raise Wrong(f"The gradient of B there is {point(slope)}, not zero.")
    return f"There the multiplier estimate μ/s is {point(best.multipliers)}."


@check
def gradient(qp: QP, function: Callable[..., Any]) -> str:
    """Does function(x, mu) return the gradient of the log barrier function?"""
    path, A = CentralPath(qp), dense(qp.constraints.A)
    for x, mu in (path(100).x, 3.0), (path(1).x, 0.2):
        found, push = vector(function(x, mu), qp.n, "Your gradient"), (mu / qp.slack(x)) @ A
        if close(found, qp.gradient(x) + push):
            raise Wrong("The barrier's sign is wrong: it must push x away from each wall.")
        if not close(found, qp.gradient(x) - push):
            here = f"At x = {point(x)} with μ = {number(mu)}"
            raise Wrong(f"{here} you return {point(found)}, not {point(qp.gradient(x) - push)}.")
    return "It vanishes on the central path, and nowhere else."


@check
def mu_for_accuracy(qp: QP, accuracy: float, answer: Any) -> str:
    """Is this the largest μ for which the gap guarantees the accuracy?"""
    mu, walls = scalar(answer), int((~qp.constraints.equality).sum())
    if not close(walls * mu / accuracy, 1):
        fault = "more than is allowed" if walls * mu > accuracy else "so μ could be larger"
        raise Wrong(f"With {walls} inequalities that makes the gap {decimal(walls * mu)}, {fault}.")
    error = CentralPath(qp)(mu).objective - solve(qp).objective
    return f"The true error there is {decimal(error, 2)}: the bound is safe, and not tight."


@check
def quicker_beta(qp: QP, x0: Any, answer: Any, share: float = 0.5) -> str:
    """Does this β need at most `share` of the Newton steps that β = 1/2 does?"""
    runs = [solve(qp, "barrier", x0, beta=beta) for beta in (scalar(given(answer)), 0.5)]
    mine, timid = (run.factorizations for run in runs)
    if not runs[0].solved:
        raise Wrong(f"That run ends with status {runs[0].status}. {runs[0].message}")
    if mine > share * timid:
        raise Wrong(f"That takes {mine} Newton steps, against {timid} for β = 1/2.")
    return f"{mine} Newton steps, against {timid} for β = 1/2."
