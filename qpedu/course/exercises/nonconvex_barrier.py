"""Checks for lesson 11."""

from collections.abc import Callable
from typing import Any

import numpy as np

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
from qpedu.course.scenes import inertia_control as method
from qpedu.linalg.arrays import dense
from qpedu.linalg.curvature import null_space
from qpedu.model.problem import QP
from qpedu.model.text import decimal, point
from qpedu.solve import solve


@check
def least_convex_mu(qp: QP, x: Any, answer: Any) -> str:
    """Is this the least μ at which ∇²B is positive semidefinite at x?"""
    mu, A = scalar(answer), dense(qp.constraints.A)
    stiffness = (A.T / qp.slack(vector(x, qp.n)) ** 2) @ A
    if to_decimals(mu, np.linalg.eigvals(np.linalg.solve(stiffness, -dense(qp.H))).real.max()):
        return "At that μ the walls' curvature just cancels the objective's."
    least = np.linalg.eigvalsh(dense(qp.H) + mu * stiffness)[0]
    remedy = "B still curves down" if least < 0 else "a smaller μ would do"
    raise Wrong(f"At μ = {decimal(mu)} the least eigenvalue of ∇²B is {decimal(least)}: {remedy}.")


@check
def inertia_control(function: Callable[..., Any]) -> str:
    """Does function(H, A, D, gradient, mu) double μ until the inertia is right, and solve for p?"""
    rng = np.random.default_rng(11)
    for _ in range(20):
        S, A, gradient = rng.normal(size=(4, 4)), rng.normal(size=(2, 4)), rng.normal(size=4)
        H, D, Z, mu = S + S.T, np.diag(rng.uniform(0.5, 2, 4)), null_space(A), 0.1
        p = vector(attempt(function, H=H, A=A, D=D, gradient=gradient, mu=mu), 4, "Your p")
        while np.linalg.eigvalsh(reduced := Z.T @ (H + mu * D) @ Z)[0] <= 0:
            mu *= 2
        if not close(A @ p, 0):
            raise Wrong(f"Your p has Ap = {point(A @ p, 2)}, so it leaves the equalities.")
        if (slope := p @ gradient) >= 0:
            raise Wrong(f"Your p leads uphill, with a slope of {decimal(slope, 2)}.")
        if not close(p, -Z @ np.linalg.solve(reduced, Z.T @ gradient)):
            raise Wrong(
                f"From μ = 0.1 the inertia is first right at μ = {decimal(mu)}. "
                "Your p leads downhill, but it is not the step for that K."
            )
    return "It led downhill on all 20 trials, whatever the curvature of B."


@check
def modified_newton(residuals: Callable[..., Any], step: Callable[..., Any]) -> str:
    """Are these lesson 11's `residuals` and `modified_newton`, whether or not μ must be raised?"""
    c, b, y = np.array([1.0, -2, 0]), np.array([2.0]), np.array([0.5])
    for H, A, x in _small_problems():
        inputs = dict(H=H, c=c, A=A, b=b, x=x, y=y, mu=0.3)
        g_L, r = method.residuals(H, c, A, b, x, y, 0.3)
        _compare(attempt(residuals, **inputs), {"g_L": g_L, "r": r}, inputs)
        inputs = dict(H=H, A=A, x=x, g_L=g_L, r=r, mu=0.3)
        p, q, mu_K = method.modified_newton(H, A, x, g_L, r, 0.3)
        _compare(attempt(step, **inputs), {"p": p, "q": q, "mu_K": mu_K}, inputs)
    return "Your step is Newton's where the inertia is right, and is modified where it is wrong."


@check
def threshold(function: Callable[..., Any]) -> str:
    """Does function(H, A, x) return the least μ ≥ 0 above which K has the right inertia?"""
    for H, A, x in _small_problems():
        found = scalar(attempt(function, H=H, A=A, x=x), "Your μ")
        least = max(0.0, method.singular_mus(H, A, x)[-1])
        if not close(found, least):
            fault = f"you return {decimal(found)}, but the least such μ is {decimal(least)}"
            raise Wrong(f"{case(H=H, A=A, x=x)}, {fault}.")
    return "It found the threshold with no search, and 0 where the problem is convex on Ax = b."


@check
def run_that_ends_at(qp: QP, start: Any, mu0: Any, target: Any) -> str:
    """From this start and first μ, does lesson 11's algorithm end at the target?"""
    require_feasible(qp, x := vector(start, qp.n, "The start"), strictly=True)
    if not (mu := scalar(mu0, "μ₀")) > 0:
        raise Wrong("μ₀ must be positive.")
    result = solve(qp, method.nonconvex_barrier, x, mu0=mu)
    first = decimal(result.steps[0].mu or 0, 3)
    story = f"After step 1 of the box μ is {first}, and the run ends at {point(result.x.round(3))}"
    if not to_decimals(result.x, target):
        raise Wrong(f"{story}.")
    return f"{story}, where f = {decimal(result.objective)}."


@check
def start_that_ends_at(qp: QP, start: Any, mu0: Any, target: Any) -> str:
    """From this start and first μ̂, does barqp end at the target, safeguards and all?"""
    require_feasible(qp, x := vector(start, qp.n), strictly=True)
    result = solve(qp, "barqp", x, mu0=scalar(mu0), nu=0)
    story = f"It begins with μ = {decimal(result.steps[0].mu or 0, 2)} and ends at"
    if not close(result.x, target, 1e-2):
        raise Wrong(f"{story} {point(result.x.round(3))}.")
    return f"{story} {point(result.x.round(3))}, where f = {decimal(result.objective)}."


def _small_problems() -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """H, A and x. H is definite; definite only where Ap = 0; and then negative there too."""
    A, x = np.array([[1.0, 1, 2]]), np.array([1.0, 2, 0.5])
    hessians = np.diag([2.0, 1, 3]), np.diag([4.0, 4, -3]), [[-1.0, 2, 0], [2, -3, 1], [0, 1, -2]]
    return [(np.array(H), A, x) for H in hessians]


def _compare(returned: Any, expected: dict[str, Any], inputs: dict[str, Any]) -> None:
    """Object to the last value that is wrong: μ_K comes last, and a wrong one spoils the rest."""
    if not isinstance(returned, tuple | list) or len(returned) != len(expected):
        raise Wrong(f"Return {len(expected)} things: {', '.join(expected)}.")
    for found, (name, right) in reversed([*zip(returned, expected.items(), strict=True)]):
        right = np.atleast_1d(right)
        found = vector(found, len(right), f"Your {name}")
        if not close(found, right):
            sign = " Look at its sign." if close(-found, right) else ""
            raise Wrong(
                f"{case(**inputs)}, your {name} is {point(found)}, not {point(right)}.{sign}"
            )
