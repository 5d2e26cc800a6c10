"""Checks for lessons 00 and 05."""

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
from qpedu.linalg.arrays import Vector, dense
from qpedu.linalg.curvature import null_space
from qpedu.model.problem import QP
from qpedu.model.text import count, listing, number, point
from qpedu.solve import solve

ZERO = 1e-9  # a slack or multiplier smaller than this is rounding error
OFF_THE_LINE = 0.02  # more slack than rounding a point to two decimals can explain


@check
def minimizer(qp: QP, answer: Any) -> str:
    """Is this the minimizer of a strictly convex problem?"""
    x, best = vector(answer, qp.n), solve(qp, "active-set")
    require_feasible(qp, x)
    if close(x, best.x):
        held = listing(qp.constraints.active(best.x) + 1) or "none"
        return f"f = {number(best.objective)} there. Active constraints: {held}."
    active = np.flatnonzero(np.abs(qp.slack(x)) < 1e-3)
    A, g = dense(qp.constraints.A)[active], qp.gradient(x)
    lam = np.linalg.lstsq(A.T, g)[0]
    if np.linalg.norm(downhill := A.T @ lam - g) > 1e-6:
        raise Wrong(
            f"{point(x)} is feasible, but f still falls from there along {point(downhill)}."
        )
    i = np.argmin(lam)
    raise Wrong(
        f"{point(x)} is feasible, but constraint {active[i] + 1} has multiplier {number(lam[i])}, "
        "so leaving it lowers f."
    )


def require_multipliers(qp: QP, x: Vector, answer: Any) -> Vector:
    """Object unless these are the active constraints' multipliers, to two decimals."""
    active = qp.constraints.active(x)
    A, g = dense(qp.constraints.A)[active], qp.gradient(x)
    lam = vector(answer, len(active), "Your list of multipliers", (active + 1).tolist())
    right = np.linalg.lstsq(A.T, g)[0]
    if not to_decimals(lam, right):
        flipped = to_decimals(np.abs(lam), np.abs(right))
        hint = " Only signs are off: write each constraint as a'x ≥ b first." * flipped
        raise Wrong(f"Your Σ λᵢaᵢ is {point(lam @ A)}, but the gradient is {point(g)}.{hint}")
    return right


@check
def multipliers(qp: QP, x: Any, answer: Any) -> str:
    """Are these the multipliers at x, given in order or as {constraint number: λ}?"""
    lam = require_multipliers(qp, x := vector(x, qp.n), answer)
    if lam.min() >= -ZERO:
        return "None is negative, so the method stops here."
    return f"So the method drops constraint {qp.constraints.active(x)[np.argmin(lam)] + 1}."


@check
def drop_and_move(qp: QP, vertex: Any, lam: Any, answer: Any) -> str:
    """Are these the multipliers at the vertex, and the point to which the method moves next?"""
    require_multipliers(qp, start := vector(vertex, qp.n), lam)
    x, (_, drop, move, *_) = vector(answer, qp.n), solve(qp, "active-set", start).steps
    if to_decimals(x, move.x):
        return f"{drop.explanation} The next step lowers f to {number(move.objective)}."
    for i in np.asarray(drop.working):
        if abs(qp.slack(x)[i]) > OFF_THE_LINE * qp.constraints.size[i]:
            why = "stays in the working set"
            raise Wrong(f"The multipliers are right. But {qp.label(i)} {why}, and you leave it.")
    raise Wrong(f"{point(x)} is on the right line, but is not the lowest feasible point of it.")


@check
def ratio_test(function: Callable[..., Any]) -> str:
    """Does function(A, b, x, p) return the longest feasible step, up to 1?"""
    rng = np.random.default_rng(5)
    for _ in range(40):
        A, x, p = (rng.integers(-3, 4, shape).astype(float) for shape in ((4, 2), 2, 2))
        b = A @ x - rng.integers(0, 9, 4)
        alpha = scalar(attempt(function, A=A, b=b, x=x, p=p), "What you return")
        said = f"With slacks {point(A @ x - b)} and Ap = {point(A @ p)} you return {alpha:.4g}"
        if not 0 <= alpha <= 1:
            raise Wrong(f"{said}, but a step length lies between 0 and 1.")
        if (A @ (x + alpha * p) - b < -ZERO).any():
            raise Wrong(f"{said}, which leaves the region.")
        if alpha < 1 and (A @ (x + (alpha + 1e-6) * p) - b >= 0).all():
            raise Wrong(f"{said}, but a longer step is still feasible.")
    return "It gave the longest feasible step on all 40 trials."


@check
def face_step(function: Callable[..., Any]) -> str:
    """Does function(H, g, A_W) return the step to the minimizer on the working set?"""
    rng = np.random.default_rng(6)
    for n, rows in (2, 1), (3, 1), (3, 2), (5, 2):
        F, g, A = rng.normal(size=(n, n)), rng.normal(size=n), rng.normal(size=(rows, n))
        H = F @ F.T + np.eye(n)
        p = vector(attempt(function, H=H, g=g, A_W=A), n, "Your p")
        said = f"{case(H=H, g=g, A_W=A)}, your p is {point(p)}"
        if not close(A @ p, 0):
            raise Wrong(f"{said}. A_W p is not zero, so that step leaves the working set.")
        if not close((g + H @ p) @ null_space(A), 0):
            sign = " Its sign is wrong." * close((g - H @ p) @ null_space(A), 0)
            raise Wrong(f"{said}. It stays on the working set, but f still slopes at x + p.{sign}")
    return "It reached the minimizer on every working set tried."


@check
def steepest_edge(function: Callable[..., Any]) -> str:
    """Does function(A_W, g) return the unit vector along the edge on which f falls fastest?"""
    rng = np.random.default_rng(5)
    for n in [2] * 20 + [3] * 10 + [5] * 5:
        A, lam = rng.integers(-4, 5, (n, n)).astype(float), rng.integers(-5, 3, n)
        if np.linalg.matrix_rank(A) < n or lam.min() >= 0:
            continue
        g, edges = lam @ A, np.linalg.inv(A).T
        edges /= np.linalg.norm(edges, axis=1, keepdims=True)
        p = vector(attempt(function, A_W=A, g=g), n, "Your direction")
        said = f"{case(A_W=A, g=g)}, you return {point(p)}"
        if not close(np.linalg.norm(p), 1):
            raise Wrong(f"{said}, which does not have length 1.")
        if not any(close(p, edge) for edge in edges):
            edge = "An edge keeps all the constraints active but one, and goes inside that one"
            raise Wrong(f"{said}. {edge}, but A_W p = {point(np.round(A @ p, 9))}.")
        if not close(g @ p, least := np.min(edges @ g)):
            raise Wrong(f"{said}, with slope {g @ p:.4g}. Another edge has slope {least:.4g}.")
    return "It found the steepest edge at every vertex tried."


@check
def relaxation(function: Callable[..., Any]) -> str:
    """Does function(A, b, x) return the feasibility problem's matrix, right side and start?"""
    rng = np.random.default_rng(5)
    for m, n, worst in (3, 2, 2), (4, 2, 5), (5, 3, 3), (3, 2, -1):
        A, x = rng.integers(-3, 4, (m, n)).astype(float), rng.integers(-3, 4, n).astype(float)
        violation = worst - 2.0 * rng.permutation(m)  # the last x is strictly feasible
        b = A @ x + violation
        found, said = attempt(function, A=A, b=b, x=x), case(A=A, b=b, x=x)
        if not isinstance(found, tuple | list) or len(found) != 3:
            raise Wrong("Return three things: the matrix, the right-hand side and the start.")
        if np.shape(found[0]) != (m + 1, n + 1) or np.shape(found[1]) != (m + 1,):
            need = f"{m + 1} constraints, with t ≥ 0 among them, in {n + 1} variables"
            shapes = f"{np.shape(found[0])} and {np.shape(found[1])}"
            raise Wrong(f"{said}, there should be {need}. Your arrays have shapes {shapes}.")
        rows = np.column_stack(found[:2])
        for row in *np.column_stack([A, violation > 0, b]), np.eye(n + 2)[n]:
            if not any(close(row, each) for each in rows):
                lost = f"the row {point(row[:-1])} with right-hand side {number(row[-1])}"
                raise Wrong(f"{said}, your problem lacks {lost}.")
        start = vector(found[2], n + 1, "Your start")
        if not close(start, np.append(x, max(worst, 0))):
            right = "x followed by the least t that satisfies every row"
            raise Wrong(f"{said}, your start is {point(start)}. It should be {right}.")
    return "Each time it relaxed just the violated constraints, and gave a feasible start."


@check
def start_that_visits(qp: QP, answer: Any, constraint: int) -> str:
    """From this start, strictly inside, is the constraint added and later dropped?"""
    require_feasible(qp, x := vector(answer, qp.n), strictly=True)
    result = solve(qp, "active-set", x)
    added = [step.added + 1 for step in result.steps if step.added is not None]
    if not any(step.dropped == constraint - 1 for step in result.steps):
        met = listing(added) or "nothing"
        raise Wrong(f"From {point(x)} the method adds {met}, and never drops {constraint}.")
    return f"The method adds {listing(added)}, and needs {count(result.iterations, 'step')}."
