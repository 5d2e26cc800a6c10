"""Checks for lesson 11."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.arrays import dense
from qpedu.exercises.feedback import Wrong, check, close, given, require_feasible, scalar, vector
from qpedu.linalg.curvature import null_space
from qpedu.problem import QP
from qpedu.solve import solve
from qpedu.text import decimal, point


@check
def least_convex_mu(qp: QP, x: Any, answer: Any) -> str:
    """Is this the least μ at which ∇²B is positive semidefinite at x?"""
    mu, A = scalar(answer), dense(qp.constraints.A)
    stiffness = (A.T / qp.slack(vector(x, qp.n)) ** 2) @ A
    if close(mu, np.linalg.eigvals(np.linalg.solve(stiffness, -dense(qp.H))).real.max()):
        return "At that μ the walls' curvature just cancels the objective's."
    least = np.linalg.eigvalsh(dense(qp.H) + mu * stiffness)[0]
    remedy = "B still curves down" if least < 0 else "a smaller μ would do"
    raise Wrong(f"At μ = {decimal(mu)} the least eigenvalue of ∇²B is {decimal(least)}: {remedy}.")


@check
def inertia_test(function: Callable[..., Any]) -> str:
    """Does function(H_B, A) say whether the reduced Hessian is positive definite?"""
    rng = np.random.default_rng(11)
    for _ in range(60):
        S, A = rng.normal(size=(4, 4)), rng.normal(size=(rng.integers(1, 4), 4))
        H, Z = S + S.T + np.eye(4), null_space(A)
        reduced = np.linalg.eigvalsh(Z.T @ H @ Z)
        if (said := bool(given(function(H, A)))) != (reduced[0] > 0):
            raise Wrong(
                f"You return {said} where H_B has eigenvalues {point(np.linalg.eigvalsh(H), 2)} "
                f"and the reduced Hessian has {point(reduced, 2)}. Only the second list matters."
            )
    return "It agreed with the reduced Hessian on all 60 trials."


@check
def start_that_ends_at(qp: QP, start: Any, mu0: Any, target: Any) -> str:
    """From this start and first μ̂, does barqp end at the target, safeguards and all?"""
    require_feasible(qp, x := vector(start, qp.n), strictly=True)
    result = solve(qp, "barqp", x, mu0=scalar(mu0), nu=0)
    story = f"It begins with μ = {decimal(result.steps[0].mu or 0, 2)} and ends at"
    if not close(result.x, target, 1e-2):
        raise Wrong(f"{story} {point(result.x.round(3))}.")
    return f"{story} {point(result.x.round(3))}, where f = {decimal(result.objective)}."
