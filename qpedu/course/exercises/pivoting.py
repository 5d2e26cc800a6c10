"""Checks for lesson 08."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis.all_kkt_points import kkt_points
from qpedu.course.feedback import (
    Unanswered,
    Wrong,
    attempt,
    case,
    check,
    close,
    require_feasible,
    scalar,
    spelling,
    vector,
)
from qpedu.methods.user.blanks import find_blanks
from qpedu.model.problem import QP
from qpedu.model.text import SUBSCRIPTS, number, point
from qpedu.problems.oh import triangle
from qpedu.solve import solve

RISE = 1e-9  # a smaller rise in f is rounding error


@check
def next_pivot(qp: QP, vertex: Any, enters: Any, leaves: Any) -> str:
    """Are these, written like "s2" and "lambda1", the variables of the first pivot from there?"""
    table = solve(qp, "hashim", vertex).steps[0].tableau
    assert table is not None
    [(row, column)], rows = table.marked, {each[0]: each for each in table.rows}
    new, old = (spelling(name).translate(SUBSCRIPTS) for name in (enters, leaves))
    if new != table.columns[column]:
        raise Wrong(f"{new} does not enter. Raise the slack whose multiplier is most negative.")
    if old not in rows or old in map(str, qp.names):
        raise Wrong(f"{old} cannot leave. Only a basic slack or multiplier can.")
    value, rate = rows[old][1], rows[old][column]
    if old == table.rows[row][0]:
        return f"{old} reaches zero when {new} = {number(-value / rate)}."
    if value * rate >= 0:
        raise Wrong(f"{old} is {number(value)} and changes at rate {number(rate)}: not toward 0.")
    unwatched = old.startswith("λ") and old[1:] != new[1:]
    why = "the other multipliers may change sign" if unwatched else "something else does so sooner"
    raise Wrong(f"{old} reaches zero at {new} = {number(-value / rate)}, but {why}.")


@check
def exchange(function: Callable[..., Any]) -> str:
    """Does function(T, i, j) swap the roles of row i's variable and column j's?"""
    rng = np.random.default_rng(8)
    for rows, columns in (2, 3), (4, 3), (5, 6):
        T = rng.choice([-4.0, -2.0, 2.0, 3.0, 5.0], size=(rows, columns))
        i, j = int(rng.integers(rows)), int(rng.integers(1, columns))
        new = np.asarray(attempt(function, T=T, i=i, j=j), dtype=float)
        tried = case(T=T, i=i, j=j)
        if new.shape != T.shape:
            raise Wrong(f"{tried}, you return the shape {new.shape}. A pivot keeps {T.shape}.")
        nonbasic = np.vstack([np.ones(columns), rng.normal(size=(columns - 1, columns))])
        basic = T @ nonbasic  # solutions of the old equations must solve the new ones
        basic[i], nonbasic[j] = nonbasic[j].copy(), basic[i].copy()
        if not close(new[i] @ nonbasic, basic[i]):
            raise Wrong(f"{tried}, your row i is not the old one solved for the entering variable.")
        if not close(new @ nonbasic, basic):
            raise Wrong(f"{tried}, your row i is right. Now substitute it into each other row.")
    return "The new tableau states the same equations as the old, on every trial."


@check
def sign_rule(function: Callable[..., Any]) -> str:
    """Does function(alpha, beta) return the σ that suits λ_q < 0?"""
    for alpha, beta in (2, 1), (2, -1), (3, 0), (-1, 2), (-1, -2), (-2, 0), (0, 3), (0, -3):
        sigma = scalar(attempt(function, alpha=alpha, beta=beta), "Your σ")
        tried = f"With α = {number(alpha)} and β = {number(beta)} you return {number(sigma)}"
        if abs(sigma) != 1:
            raise Wrong(f"{tried}, but σ is 1 or −1.")
        if sigma * alpha < 0:
            raise Wrong(f"{tried}, which moves back toward constraint q, and so raises f.")
        if alpha == 0 and sigma * beta < 0:
            raise Wrong(f"{tried}, which takes the negative multiplier farther from zero.")
    return "f never rises, and where it cannot fall the multiplier heads for zero."


@check
def start_that_stops_short(qp: QP, answer: Any) -> str:
    """From this start, does Hashim's method end at a point that is not a local minimizer?"""
    require_feasible(qp, x := vector(answer, qp.n))
    result = solve(qp, "hashim", x)
    kinds = [each.kind for each in kkt_points(qp) if close(each.x, result.x)]
    if not kinds or kinds[0].endswith("minimum"):
        raise Wrong(f"From {point(x)} it ends at {point(result.x)}, and nothing near is lower.")
    return f"It stops at {point(result.x)}, a {kinds[0]}: the KKT conditions are all that it asks."


@check
def never_uphill(method: Callable[..., Any]) -> str:
    """Does this pivoting method go downhill to a KKT point where the classical rule goes up?"""
    if find_blanks(method):
        raise Unanswered
    result = solve(triangle, method, [0, 0], max_iter=20)
    for before, after in zip(result.steps, result.steps[1:], strict=False):
        if after.objective > before.objective + RISE:
            move = f"from {point(before.x)} to {point(after.x)}"
            rise = f"from {number(before.objective)} to {number(after.objective)}"
            raise Wrong(f"On the triangle it moves {move}, and f rises {rise}. Look at your σ.")
    if not result.solved:
        raise Wrong(f"On the triangle it ends at {point(result.x)}, which is not a KKT point.")
    return f"On the triangle f never rises, and the run ends at {point(result.x)}."


@check
def complementarity_solver(function: Callable[..., Any]) -> str:
    """Does function(G, r) return λ ≥ 0 with s = r + Gλ ≥ 0 and λ's = 0, for a definite G?"""
    rng = np.random.default_rng(8)
    problems = [(np.array([[2.0, 1], [1, 2]]), np.array(r, float)) for r in ([1, 2], [-4, 1])]
    problems += [(np.array([[2.0, 1], [1, 1]]), np.array([-1.0, -3]))]  # λ₁ enters, and then leaves
    for m in 3, 3, 4, 4, 5, 5:
        F = rng.integers(-2, 3, (m, m))
        problems.append((F @ F.T + np.eye(m), rng.integers(-9, 5, m).astype(float)))
    for G, r in problems:
        lam = vector(attempt(function, G=G, r=r), len(r), "Your λ")
        s = r + G @ lam
        tried = f"{case(G=G, r=r)}, you return λ = {point(lam)}, so s = {point(s)}"
        if not close(np.minimum(lam, 0), 0):
            raise Wrong(f"{tried}. A negative λᵢ must change places with its partner too.")
        if not close(np.minimum(s, 0), 0):
            raise Wrong(f"{tried}. A slack is negative, so the method should not have stopped.")
        if not close(lam * s, 0):
            raise Wrong(f"{tried}. In each pair λᵢ, sᵢ one should be nonbasic, and so zero.")
    return "Every answer was nonnegative and complementary."
