"""Checks for lesson 04."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis import dual_value, shifted
from qpedu.course.feedback import Wrong, attempt, case, check, close, scalar, to_decimals, vector
from qpedu.linalg.arrays import Vector, largest
from qpedu.model.problem import QP
from qpedu.model.text import decimal, number, point
from qpedu.solve import solve

ZERO = 1e-9  # a multiplier or a gap smaller than this is rounding error
LAST_PLACE = 0.01  # of an answer given to two decimals
CANCELS = 0.005  # beside its terms, a sum of weights given to two decimals that counts as zero


def _multipliers(qp: QP, answer: Any) -> Vector:
    """One number a constraint. A dict may have the keys 1, 2, ... or "lam1", "lam2", ..."""
    m = len(qp.constraints)
    named = isinstance(answer, dict) and not all(str(key).isdigit() for key in answer)
    return vector(answer, m, "λ", [f"λ{i + 1}" for i in range(m)] if named else ())


@check
def proves_optimal(qp: QP, answer: Any) -> str:
    """Do these multipliers, to two decimals, prove the best bound that there is?"""
    lam, best = _multipliers(qp, answer), solve(qp)
    bound = dual_value(qp, lam)
    short = abs(best.objective - bound)
    if short > ZERO and not to_decimals(lam, best.multipliers):
        raise Wrong(
            f"They prove the bound {decimal(bound, 8)}, which is true, but the best bound is "
            f"better by {decimal(short, 2)}."
        )
    return f"The best bound is {number(best.objective)}, and x = {point(best.x)} attains it."


@check
def bounds(qp: QP, guess: Any, bound: Any, best: Any) -> str:
    """Is this the bound that the guessed multipliers prove, and are those the best multipliers?"""
    if not to_decimals(bound := scalar(bound, "The bound"), dual_value(qp, guess)):
        raise Wrong(
            f"With λ = {point(guess)}, the least value of L is not {number(bound)}. Find the w at "
            "which the gradient of L is zero, and put it into L, with the term b'λ."
        )
    if not (proved := proves_optimal(qp, best)):
        raise Wrong(f"The first bound is right. Now look again at your best λ. {proved.message}")
    return proved.message


@check
def dual_function(function: Callable[..., Any]) -> str:
    """Does function(H, c, A, b, lam) return the least value of the Lagrangian?"""
    rng = np.random.default_rng(4)
    for n, m in (1, 1), (2, 1), (2, 3), (4, 2):
        F, c, A, b = (1.0 * rng.integers(1, 4, shape) for shape in ((n, n), n, (m, n), m))
        H, lam = F @ F.T + np.eye(n), 1.0 * rng.integers(2, 5, m)
        inputs = dict(H=H, c=c, A=A, b=b, lam=lam)
        value, right = (
            scalar(attempt(function, **inputs)),
            dual_value(QP(H, c, A_ge=A, b_ge=b), lam),
        )
        if not close(value, right):
            missing = " The term b'λ is missing." * close(value + b @ lam, right)
            raise Wrong(f"{case(**inputs)} you return {value:.4g}, not {right:.4g}.{missing}")
    return "It gave the least value of the Lagrangian on every problem tried."


@check
def standard_form(function: Callable[..., Any]) -> str:
    """Does function(H, c, A) restate f and Ax ≥ b in the variables (x⁺, x⁻, s)?"""
    H, c = np.array([[2.0, 1.0], [1.0, 4.0]]), np.array([1.0, -3.0])
    A = np.array([[1.0, 2.0], [-1.0, 1.0], [3.0, 0.0]])
    answer, where = attempt(function, H=H, c=c, A=A), case(H=H, c=c, A=A)
    if not isinstance(answer, tuple | list) or len(answer) != 3:
        raise Wrong(f"{where}, your function must return three things: the new H, c and A.")
    m, n = A.shape
    to_x = np.eye(n, 2 * n + m) - np.eye(n, 2 * n + m, n)
    to_s = np.eye(m, 2 * n + m, 2 * n)
    rights = to_x.T @ H @ to_x, c @ to_x, A @ to_x - to_s
    for name, yours, right in zip("HcA", map(np.asarray, answer), rights, strict=True):
        said = f"{where}, your new {name}"
        if yours.shape != right.shape:
            raise Wrong(f"{said} has shape {yours.shape}, and it needs {right.shape}.")
        for place in np.argwhere(~np.isclose(yours, right))[:1]:
            part = ("x⁺", "x⁻", "s")[min(place[-1] // n, 2)]
            found, needed = number(yours[*place]), number(right[*place])
            raise Wrong(
                f"{said}{place.tolist()}, which multiplies {part}, is {found}, not {needed}."
            )
    return "The objective is f(x⁺ − x⁻), and the rows say that A(x⁺ − x⁻) − s = b."


@check
def certificate(qp: QP, answer: Any) -> str:
    """Do these weights add the constraints up to 0 ≥ something positive?"""
    lam, limits = _multipliers(qp, answer), qp.constraints
    if (lam[~limits.equality] < 0).any():
        raise Wrong("A negative weight turns an inequality round. Write each with ≥ first.")
    left, right = limits.combine(lam), limits.b @ lam
    if largest(left) > CANCELS * largest(limits.combine_magnitudes(lam)):
        raise Wrong(f"The variables do not cancel: A'λ = {point(left)}.")
    if right <= 0:
        raise Wrong(f"They add up to 0 ≥ {number(right)}, which is no contradiction.")
    return f"They add up to 0 ≥ {number(right)}, so no point is feasible."


@check
def where_price_vanishes(qp: QP, constraint: int, answer: Any) -> str:
    """Is this the least that must be added to a ≤ constraint for its multiplier to be zero?"""
    shift = scalar(answer)
    at, before = (solve(shifted(qp, constraint, shift + d)) for d in (LAST_PLACE, -LAST_PLACE))
    if not at.solved:
        raise Wrong(f"With that shift the problem is {at.status}.")
    if (price := at.multipliers[constraint - 1]) > ZERO:
        raise Wrong(f"Just beyond that, the multiplier is still {number(price, 2)}. Go farther.")
    if before.multipliers[constraint - 1] <= ZERO:
        raise Wrong("The multiplier is zero there, but it was already zero for a smaller shift.")
    return f"From there on the solution stays at {point(at.x)}, and more is worth nothing."
