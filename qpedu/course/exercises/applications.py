"""Checks for lesson 17."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from scipy.sparse import issparse

from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    given,
    scalar,
    to_decimals,
    vector,
)
from qpedu.linalg.arrays import dense
from qpedu.model.nonlinear import NLP
from qpedu.model.problem import QP
from qpedu.model.text import decimal, number, point
from qpedu.problems.applications import Market, portfolio, svm, svm_dual
from qpedu.solve import solve


@check
def sqp_step(problem: NLP, x: Any, multiplier: float, answer: Any) -> str:
    """Is this where one SQP step leads, from x with this multiplier?"""
    x, found = vector(x, problem.n), vector(answer, problem.n)
    model = problem.model(x, np.array([multiplier]))
    if to_decimals(found, (right := solve(model)).x):
        return f"The new multiplier is {number(right.multipliers[0])}."
    if to_decimals(found, solve(problem.model(x)).x):
        raise Wrong("That uses the Hessian of f. The Lagrangian's adds the wall's curvature.")
    if to_decimals(found + x, right.x):
        raise Wrong("That is the step p. Give the new point, x + p.")
    if model.slack(found).min() < -1e-3:
        raise Wrong(f"{point(found)} violates the linearized constraint, {model.formula(0)}.")
    raise Wrong(f"The model is {number(model.f(found))} there, and it can go lower.")


@check
def capped(market: Market, aversion: float, cap: float, answer: Any) -> str:
    """Is this the portfolio problem with no holding above `cap`?"""
    if not isinstance(given(answer), QP):
        raise Wrong("Give the problem itself, a qpedu.QP.")
    n, free = len(market.r), portfolio(market, aversion)
    right = solve(free.replace(ub=np.append(np.full(n, cap), free.ub[n:])), "active-set").x[:n]
    if not (result := solve(answer, "active-set")).solved:
        raise Wrong(f"Your problem is {result.status}. {result.message}")
    if (x := result.x[:n]).max() > cap + 1e-6:
        raise Wrong(f"Its solution puts {decimal(x.max(), 3)} into asset {x.argmax() + 1}.")
    if len(x) < n or not close(x, right):
        raise Wrong("Its solution is not the best one. Is anything but the holdings capped?")
    return f"Of the {(right > 1e-9).sum()} assets held, the cap stops {(right > cap - 1e-9).sum()}."


@check
def smoothed(function: Callable[..., Any]) -> str:
    """Does function(F, v, rho) give the H and c of ‖Fx − v‖²/2 + ρΣ(xⱼ₊₁ − xⱼ)²/2?"""
    random = np.random.default_rng(0)
    for rows, n, rho in (2, 2, 0.0), (3, 3, 0.5), (6, 4, 3.0):
        F, v = 1.0 * random.integers(-3, 4, (rows, n)), 1.0 * random.integers(1, 5, rows)
        returned, given_this = attempt(function, F=F, v=v, rho=rho), case(F=F, v=v, rho=rho)
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise Wrong("Return two things: H, and then c.")
        H, c = dense(returned[0]) if issparse(returned[0]) else np.asarray(returned[0]), returned[1]
        if not close(vector(c, n, "Your c"), -F.T @ v):
            raise Wrong(f"{given_this}, c is not the gradient at x = 0. Check its sign.")
        if H.shape != (n, n):
            raise Wrong(f"{given_this}, H should have the shape {(n, n)}. Yours has {H.shape}.")
        D = np.diff(np.eye(n), axis=0)
        if not close(H, F.T @ F + rho * D.T @ D):
            raise Wrong(f"{given_this}, your H is not the Hessian of the objective.")
    return "A sum of squares always gives a positive semidefinite H, so the problem stays convex."


@check
def offset(function: Callable[..., Any]) -> str:
    """Does function(G, labels, lam, C) recover the soft margin's β from the dual's solution?"""
    # On a line. The first point is a stray, with λ = C, and the last three are beyond the kerbs.
    places, C = np.array([[1.0], [5], [2], [0], [6], [9], [-3]]), 2.0
    classes = np.array([1, 1, -1, -1, 1, 1, -1])
    for order, sign in product([slice(None), slice(None, None, -1)], [1, -1]):
        points, labels = places[order], sign * classes[order]
        G = points @ points.T
        lam = solve(svm_dual(G, labels, C), "active-set").x.round(12).clip(0, C)
        right = solve(svm(points, labels, C), "active-set").x[1]
        inputs = dict(G=G, labels=labels, lam=lam, C=C)
        if not close(found := scalar(attempt(function, **inputs), "Your β"), right):
            raise Wrong(
                f"{case(points=points.ravel(), labels=labels, lam=lam, C=C)}, β is "
                f"{decimal(right)}. You return {decimal(found)}. Which points must be on a kerb?"
            )
    return "Only a point with 0 < λ < C is sure to be on its kerb."


@check
def spoiler(points: Any, labels: Any, answer: Any) -> str:
    """Does a new point of class +1 here halve the hard margin or worse, without closing it?"""
    more = np.vstack([points, vector(answer, 2)]), np.append(labels, 1)
    before, after = solve(svm(points, labels)), solve(svm(*more))
    if not after.solved:
        raise Wrong("With a point there, no line separates the classes.")
    old, new = (2 / np.linalg.norm(result.x[:2]) for result in (before, after))
    widths = f"The street was {old:.3g} wide, and is now {new:.3g}."
    if new > old / 2 + 1e-9:
        raise Wrong(widths)
    return f"{widths} One point can do that to a hard margin, however many others there are."
