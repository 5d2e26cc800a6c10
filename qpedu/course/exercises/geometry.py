"""Checks for lesson 01."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis import kkt_points
from qpedu.course.feedback import Wrong, attempt, case, check, close, numbers, spelling, vector
from qpedu.linalg.arrays import as_matrix, dense
from qpedu.model.problem import QP
from qpedu.model.text import count, listing, number, point
from qpedu.model.text.typeset import objective
from qpedu.problems.examples import pentagon

ZERO = 1e-9  # an eigenvalue or a slack smaller than this is rounding error
YES = {"yes", "y", "true", "convex"}
NO = {"no", "n", "false", "notconvex", "nonconvex", "indefinite"}


@check
def matrices(qp: QP, H: Any, c: Any) -> str:
    """Do this H and this c give the problem's objective, but for its constant?"""
    H, c = as_matrix("H", numbers(H), qp.n), vector(c, qp.n, "c")
    yours = qp.replace(H=H, c=c)
    if not close(H, qp.H) or not close(c, qp.c):
        half = " Remember the ½ in front of x'Hx." * (not close(H, qp.H))
        raise Wrong(f"Yours give {objective(yours)}, not {objective(qp)}.{half}")
    return f"The eigenvalues of H are {listing(map(number, np.linalg.eigvalsh(H)))}."


@check
def quadratic(qp: QP, H: Any, c: Any, convex: Any) -> str:
    """As `matrices`, and is the verdict on convexity right?"""
    if not (written := matrices(qp, H, c)):
        raise Wrong(written.message)
    if (word := spelling(convex)) not in YES | NO:
        raise Wrong(f"H and c are right. Say whether f is convex by True or False, not {convex!r}.")
    if (word in YES) != (np.linalg.eigvalsh(dense(qp.H))[0] > -ZERO):
        raise Wrong("H and c are right, but the verdict is not. What signs have H's eigenvalues?")
    return written.message


@check
def convexity_test(function: Callable[..., Any]) -> str:
    """Does function(H) say whether x'Hx is convex?"""
    rng = np.random.default_rng(1)
    factors = [rng.integers(-3, 4, (rank, 3)) for rank in (1, 2, 3) * 8]
    cases = [
        [[1, 2], [2, 1]],
        [[2, -1], [-1, 2]],
        [[1, 1], [1, 1]],
        [[-1, 0], [0, -1]],
        [[0, 0], [0, -1]],  # no leading minor is negative
        [[1, 1, 1], [1, 1, 1], [1, 1, 0]],  # nor here, and nor is a diagonal entry
        [[1, 0], [0, -0.001]],
        [[0, 0], [0, 0]],
        *(F.T @ F for F in factors),
        *(F + F.T for F in factors[2::3]),
    ]
    for H in (np.array(entries, dtype=float) for entries in cases):
        values = np.linalg.eigvalsh(H)
        if (said := bool(attempt(function, H=H))) != (values[0] > -ZERO):
            why = f"{case(H=H)} you say {said}, but the eigenvalues are {point(values)}."
            if abs(values[0]) < ZERO:
                why += " A zero eigenvalue is allowed, and rounding may make it slightly negative."
            raise Wrong(why)
    return "It told convex from nonconvex on every matrix tried, singular ones included."


@check
def lowest_point(function: Callable[..., Any]) -> str:
    """Does function(H, c, A, b) return a global minimizer on a polygon?"""
    A, b = dense(pentagon.constraints.A), pentagon.constraints.b
    objectives = [
        ([[2, 1], [1, 4]], [-5, -6]),  # least inside
        ([[2, 1], [1, 4]], [-13, -17]),  # on an edge
        ([[2, 0], [0, 2]], [-12, -4]),  # at a vertex
        ([[2, 0], [0, -2]], [-2, 2]),  # nonconvex, with a local minimizer on each of two edges
        ([[-2, 0], [0, -2]], [2, 2]),  # concave
        ([[0, 0], [0, 0]], [-1, -2]),  # linear
    ]
    for H, c in objectives:
        qp = QP(H, c, A_ge=A, b_ge=b)
        inputs = dict(H=dense(qp.H), c=qp.c, A=A, b=b)
        x = vector(attempt(function, **inputs), 2, "Your point")
        said = f"{case(**inputs)} you return {point(x)}"
        if (slack := qp.slack(x)).min() < -ZERO:
            raise Wrong(f"{said}, which violates constraint {np.argmin(slack) + 1}.")
        best = kkt_points(qp)[0]
        if not close(qp.f(x), best.objective, 1e-6):
            better = f"{number(best.objective)} at {point(best.x)}"
            raise Wrong(f"{said}, where f is {number(qp.f(x))}. But f is {better}.")
    return "It found the global minimum inside, on an edge and at a vertex, convex or not."


@check
def local_minima(region: QP, objective: Any, how_many: int) -> str:
    """Has this objective, in two variables, so many isolated local minimizers on the region?"""
    written = QP.minimize(objective)
    if written.n != region.n:
        raise Wrong(f"Use {count(region.n, 'variable')} in your objective.")
    found = kkt_points(region.replace(H=written.H, c=written.c))
    minima = [point(each.x) for each in found if "minimum" in each.kind]
    said = f"It has {count(len(minima), 'isolated local minimizer')}: {listing(minima) or 'none'}."
    if len(minima) != how_many:
        raise Wrong(said)
    return said
