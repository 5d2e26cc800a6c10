"""Checks for lesson 18."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from qpedu import textbook
from qpedu.course.feedback import Wrong, attempt, case, check, close, scalar, to_decimals, vector
from qpedu.linalg.arrays import dense
from qpedu.model.problem import QP
from qpedu.model.text import decimal, point
from qpedu.solve import solve

EXACT = 1e-8  # a polished point is right to rounding error, and ADMM's own is not
ROUGH = 1e-2  # the tolerance at which ADMM hands its point over
LONGEST_RUN = 5000  # steps


@check
def admm_step(qp: QP, rho: float, start: Any, x: Any, s: Any, lam: Any) -> str:
    """Are these x, s and λ, to two decimals, after one step from `start` with λ = 0?"""
    H, A, b = dense(qp.H), dense(qp.constraints.A), qp.constraints.b
    x, s, lam = vector(x, qp.n, "x"), vector(s, len(b), "s"), vector(lam, len(b), "λ")
    _, step = islice(textbook.admm(H, qp.c, A, b, vector(start, qp.n), rho), 2)
    slack = A @ step["x"] - b
    if not to_decimals(x, step["x"]):
        raise Wrong(
            f"x = {point(x)} does not solve the system of step 2. Is ρ on both sides of it? "
            "The first s is not zero here."
        )
    if not to_decimals(s, np.maximum(slack, 0)):
        raise Wrong(f"x is right, but s = {point(s)} is not. Step 3 uses the new x, and s ≥ 0.")
    if not to_decimals(lam, step["multipliers"]):
        raise Wrong(f"x and s are right, but λ = {point(lam)} is not. Check its sign, and the ρ.")
    return "In each row either s or λ is zero, as after every step."


@check
def polished(function: Callable[..., Any]) -> str:
    """Does function(H, c, A, b, lam) turn ADMM's rough multipliers into the exact solution?"""
    H, A = np.array([[2.0, 1.0], [1.0, 2.0]]), np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, -2.0]])
    b = np.array([1.0, -1.0, -6.0])
    for c in np.array([[1.0, -4.0], [-9.0, -9.0], [-2.0, -9.0], [-5.0, -4.0]]):
        *_, last = textbook.admm(H, c, A, b, np.zeros(2), tolerance=ROUGH)
        inputs = dict(H=H, c=c, A=A, b=b, lam=last["multipliers"].round(2) + 0.0)
        x = vector(attempt(function, **inputs), 2, "The point that you return")
        right = solve(QP(H, c, A_ge=A, b_ge=b), "active-set").x
        if not close(x, right, EXACT):
            raise Wrong(
                f"{case(**inputs)}, you return {point(x)}, which is "
                f"{decimal(float(np.linalg.norm(x - right)), 2)} from the solution. Hold as "
                "equations exactly the constraints whose multipliers are positive."
            )
    return "One more factorization has turned two digits into full accuracy: the guess was right."


@check
def good_rho(qp: QP, most: int, rho: Any) -> str:
    """Does ADMM, from the origin and with this ρ, stop within `most` steps?"""
    rho = scalar(rho, "ρ")
    if rho <= 0:
        raise Wrong("ρ must be positive.")
    result = solve(qp, textbook.admm, np.zeros(qp.n), rho=rho, max_iter=LONGEST_RUN)
    if result.iterations == LONGEST_RUN or not result.solved:
        raise Wrong(f"With ρ = {rho:g} it has not finished after {result.iterations:,} steps.")
    if result.iterations > most:
        raise Wrong(f"With ρ = {rho:g} it takes {result.iterations:,} steps.")
    return f"It takes {result.iterations} steps. ρ has to be chosen on the scale of H."
