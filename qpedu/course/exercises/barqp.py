"""Checks for lesson 15."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu import textbook
from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    scalar,
    to_decimals,
    vector,
)
from qpedu.linalg.arrays import dense
from qpedu.model.problem import QP
from qpedu.model.text import decimal, listing, point
from qpedu.solve import solve

TUNABLE = "mu0", "nu", "beta", "gamma"


@check
def newton_step(qp: QP, x: Any, mu: float, p: Any, q: Any, alpha: Any) -> str:
    """With one row, x ≥ 0 and y = ν = δ = 0: are these p, q and the first step length to try?"""
    x, a = vector(x, qp.n), dense(qp.A)[0]
    p, q, alpha = vector(p, qp.n, "p"), scalar(q, "q"), scalar(alpha, "alpha")
    hessian = dense(qp.H) + np.diag(mu / x**2)
    g_L, r = qp.gradient(x) - mu / x, a @ x - qp.row_lb[0]
    K = np.block([[hessian, a[:, None]], [a, 0]])
    *right, minus_q = np.linalg.solve(K, -np.append(g_L, r))
    if not to_decimals(p, right):
        if not to_decimals(a @ p, -r):
            raise Wrong(f"Here r = {decimal(r)}, and Ap must be −r. Yours is {decimal(a @ p)}.")
        raise Wrong(f"Your p has Ap = −r, but no q fits it. Did you find g_L = {point(g_L)}?")
    if not to_decimals(q, -minus_q):
        raise Wrong("p is right. For q, use one row of (H + μD)p − A'q = −g_L, and mind the sign.")
    longest = min((x[j] / -right[j] for j in range(qp.n) if right[j] < 0), default=np.inf)
    if not to_decimals(alpha, first := min(1, 0.9 * longest)):
        raise Wrong("p and q are right. Try 1, or 0.9 of the way to a bound if that is less.")
    return f"That step length would leave r = {decimal((1 - first) * r)}."


@check
def slack_after_newton(beta: float, answer: Any) -> str:
    """For f = x with x ≥ 0: where does Newton's step for μ = β lead from x*(1) = 1?"""
    x, slope, curvature = scalar(answer), 1 - beta, beta
    if close(x, 1 - slope / curvature):
        return f"The minimizer is {decimal(beta)}: the step is {decimal(1 / beta)} times too long."
    if close(x, beta):
        raise Wrong("That is the new minimizer. Newton's step overshoots it.")
    left = slope + curvature * (x - 1)
    raise Wrong(f"At {decimal(x)} the slope of Newton's quadratic model is {decimal(left)}, not 0.")


@check
def extrapolation(function: Callable[..., Any]) -> str:
    """Does function(x1, mu1, x2, mu2, mu3) follow a straight central path exactly?"""
    rng = np.random.default_rng(15)
    for mus in (1.0, 0.5, 0.25), (10.0, 3.0, 0.1), (2.0, 1.0, 0.0):
        end, slope = rng.integers(1, 9, (2, 2)).astype(float)
        x1, x2, x3 = (end + mu * slope for mu in mus)
        inputs = dict(x1=x1, mu1=mus[0], x2=x2, mu2=mus[1], mu3=mus[2])
        guess = vector(attempt(function, **inputs), 2, "Your x")
        if not close(guess, x3):
            raise Wrong(
                f"The straight path through {point(x1)} at μ = {mus[0]:g} and {point(x2)} at "
                f"μ = {mus[1]:g} reaches {point(x3)} at μ = {mus[2]:g}. You return {point(guess)}."
            )
    return "It is exact on a straight path, and the central path straightens as μ falls."


@check
def parabola(function: Callable[..., Any]) -> str:
    """Does function(mus, xs, mu) follow a path that is quadratic in μ exactly?"""
    rng = np.random.default_rng(15)
    for *mus, mu in (4.0, 2.0, 1.0, 0.5), (10.0, 3.0, 2.0, 0.0), (5.0, 4.0, 1.0, 0.25):
        end, slope, bend = rng.integers(1, 9, (3, 2)).astype(float)
        *xs, wanted = (end + each * slope + each**2 * bend for each in (*mus, mu))
        inputs = dict(mus=np.array(mus), xs=np.array(xs), mu=mu)
        guess = vector(attempt(function, **inputs), 2, "Your x")
        if not close(guess, wanted):
            raise Wrong(
                f"{case(**inputs)}, the parabolas reach {point(wanted)}. You return {point(guess)}."
            )
    return "It is exact on a parabola, so on a smooth path its error is of the order of μ³."


@check
def tuned(qp: QP, options: Any, most: int, digits: int) -> str:
    """With these options, does the thesis's method find f to `digits` in at most `most` steps?"""
    if not isinstance(options, dict) or not set(options) <= set(TUNABLE):
        raise Wrong(f'Give a dict such as {{"beta": 0.3}}, with keys among {listing(TUNABLE)}.')
    values: dict[str, Any] = {name: scalar(value, name) for name, value in options.items()}
    if min(values.values(), default=1) <= 0 or values.get("beta", 0) >= 1:
        raise Wrong("Every option must be positive, and beta must be less than 1.")
    optimum = solve(qp, "mehrotra").objective
    result = solve(qp, textbook.barqp, np.zeros(qp.n), cold_start=True, **values)
    error = abs(result.objective - optimum) / max(1, abs(optimum))
    facts = (
        f"It takes {result.factorizations} Newton steps. The relative error in f is {error:.0e}."
    )
    if result.factorizations > most or not error <= 10.0**-digits:
        raise Wrong(facts)
    return facts


@check
def quicker(qp: QP, options: Any, fewer: int) -> str:
    """With these options, does barqp need at least this many fewer factorizations than usual?"""
    if not isinstance(options, dict):
        raise Wrong('Give the options as a dict, such as {"beta": 0.3}.')
    usual, result = solve(qp, "barqp").factorizations, solve(qp, "barqp", **options)
    if not result.solved:
        raise Wrong(f"The run ends as {result.status}. {result.message}")
    counts = f"It takes {result.factorizations} factorizations, against the usual {usual}."
    if result.factorizations > usual - fewer:
        raise Wrong(counts)
    return counts
