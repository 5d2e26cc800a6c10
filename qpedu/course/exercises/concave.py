"""Checks for lesson 07."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis.all_kkt_points import kkt_points
from qpedu.course.exercises.working_sets import require_multipliers
from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    require_feasible,
    to_decimals,
    vector,
)
from qpedu.linalg.arrays import Vector, dense
from qpedu.linalg.curvature import null_space
from qpedu.model.problem import QP
from qpedu.model.text import number, point
from qpedu.problems.oh import hexagon
from qpedu.solve import solve

ZERO = 1e-9  # a slack or a rate smaller than this is rounding error


@check
def vertex_after(qp: QP, vertex: Any, answer: Any) -> str:
    """Is this where the first move along an edge from the vertex ends?"""
    return _require_next_vertex(qp, vertex, answer)


@check
def multipliers_and_edge(qp: QP, vertex: Any, lam: Any, answer: Any) -> str:
    """Are these the multipliers at the vertex, and the vertex that the method visits next?"""
    require_multipliers(qp, vector(vertex, qp.n), lam)
    return _require_next_vertex(qp, vertex, answer)


def _far_ends(A: np.ndarray, b: Vector, x: Vector) -> np.ndarray:
    """The other end of each edge at the vertex x: one row for each constraint that is left."""
    slack, ends = A @ x - b, []
    for p in np.linalg.inv(A[slack < ZERO]).T:  # leaves one constraint, and keeps the others
        ahead = A @ p < -ZERO
        ends.append(x + np.min(slack[ahead] / -(A @ p)[ahead], initial=np.inf) * p)
    return np.array(ends)


def _require_next_vertex(qp: QP, vertex: Any, answer: Any) -> str:
    require_feasible(qp, x := vector(answer, qp.n))
    limits, start = qp.constraints, vector(vertex, qp.n)
    active, A = limits.active(start), dense(limits.A)
    lam = np.linalg.solve(A[active].T, qp.gradient(start))
    if lam.min() >= 0:
        if close(x, start):
            return "No multiplier is negative, so the method stays there."
        raise Wrong(f"No multiplier is negative at {point(start)}, so the method stays there.")
    if to_decimals(x, _far_ends(A, limits.b, start)[lam.argmin()]):
        return f"f goes from {number(qp.f(start))} to {number(qp.f(x))}."
    if qp.slack(x)[leaving := active[lam.argmin()]] < 1e-3:
        raise Wrong(f"That keeps {qp.label(leaving)} active, but its multiplier is negative.")
    raise Wrong("Keep the other constraint active, and go on until a new one blocks.")


@check
def projection(function: Callable[..., Any]) -> str:
    """Does function(A_W, g) return −g projected onto the directions with A_W p = 0?"""
    rng = np.random.default_rng(7)
    for n, rows in (2, 1), (3, 1), (3, 2), (6, 3):
        A, g = rng.normal(size=(rows, n)), rng.normal(size=n)
        p, Z = vector(attempt(function, A_W=A, g=g), n, "Your p"), null_space(A)
        if not close(A @ p, 0):
            raise Wrong(f"A_W p = {point(A @ p)}, not zero, so your p leaves the working set.")
        if g @ p > 0:
            raise Wrong(f"g'p = {number(g @ p)}, so your p points uphill.")
        if not close((p + g) @ Z, 0):
            raise Wrong("Your p stays on the working set, but is not the nearest such to −g.")
    return "It gave the projection on every working set tried."


@check
def lowest_neighbour(function: Callable[..., Any]) -> str:
    """Does function(f, A, b, x) return the lowest of the vertices that share an edge with x?"""
    cut_box = QP(-np.diag([1, 2, 3]), [1, 3, 2], A_le=[[1, 2, 3]], b_le=[13], lb=0, ub=[4, 3, 2])
    corners = [(6, 2), (0, 0), (0, 3), (5, 5), (4, 0), (0, 0, 0), (4, 3, 1), (0, 3, 2), (4, 0, 0)]
    for x in (np.array(corner, dtype=float) for corner in corners):
        qp = hexagon if len(x) == 2 else cut_box
        A, b = dense(qp.constraints.A), qp.constraints.b
        found = vector(attempt(function, f=qp.f, A=A, b=b, x=x), qp.n, "Your vertex")
        said, ends = f"{case(A=A, b=b, x=x)}, you return {point(found)}", _far_ends(A, b, x)
        if not any(close(found, end) for end in ends):
            raise Wrong(f"{said}, which is not at the far end of an edge from x.")
        if not close(qp.f(found), qp.f(best := min(ends, key=qp.f))):
            values = f"f = {number(qp.f(found))}. But {point(best)} has f = {number(qp.f(best))}"
            raise Wrong(f"{said}, where {values}.")
    return "It found the lowest neighbour of every vertex tried."


@check
def better_start_ends_worse(qp: QP, first: Any, second: Any) -> str:
    """Is f lower at the first start, although only the second reaches the global minimum?"""
    starts, best = [vector(x, qp.n) for x in (first, second)], kkt_points(qp).objective
    for x in starts:
        require_feasible(qp, x)
    f, ends = [qp.f(x) for x in starts], [solve(qp, "concave", x) for x in starts]
    values = f"f is {number(f[0])} at the first start and {number(f[1])} at the second"
    if f[0] >= f[1]:
        raise Wrong(f"{values}. It should be lower at the first.")
    if close(ends[0].objective, best):
        raise Wrong("The first start reaches the global minimum too.")
    if not close(ends[1].objective, best):
        raise Wrong(f"The second ends with f = {number(ends[1].objective)}, not {number(best)}.")
    return f"{values}, yet they end at {number(ends[0].objective)} and {number(best)}."
