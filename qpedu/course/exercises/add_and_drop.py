"""Checks for lesson 06."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    scalar,
    spelling,
    to_decimals,
    vector,
)
from qpedu.linalg.arrays import dense
from qpedu.methods.user.errors import MethodError
from qpedu.model.problem import QP
from qpedu.model.text import count, listing, number, point
from qpedu.result import Result
from qpedu.solve import solve
from qpedu.textbook.add_drop import add_drop

MOST_STEPS = 30  # a run in the plane that is longer than this has cycled
PENALTIES = np.geomspace(1e-2, 1e4, 25)  # where to look for one that suits several problems


@check
def next_working_set(qp: QP, working: set[int], answer: Any) -> str:
    """Does one step of Algorithm 2.1 lead from this working set to the answer?"""
    return _require_next(qp, working, answer)


@check
def one_step(qp: QP, working: set[int], x: Any, lam: Any, answer: Any) -> str:
    """Are these the point and the multipliers of this working set, and the next working set?"""
    face, members = _solve_on(qp, working), sorted(working)
    if not to_decimals(x := vector(x, qp.n, "Your point"), face.x):
        held = listing(qp.formula(i - 1) for i in members)
        raise Wrong(f"{point(x)} is not the minimizer of f with {held} held as an equality.")
    if not to_decimals(vector(lam, len(members), "Your multiplier", members), face.y):
        g = point(qp.gradient(face.x))
        raise Wrong(f"The point is right, but your λ does not give Σ λᵢaᵢ = g = {g}.")
    return _require_next(qp, working, answer)


def _solve_on(qp: QP, working: set[int]) -> Result:
    rows = np.array(sorted(working)) - 1
    A, b = dense(qp.constraints.A)[rows], qp.constraints.b[rows]
    return solve(QP(qp.H, qp.c, A_eq=A, b_eq=b), "add-drop")


def _require_next(qp: QP, working: set[int], answer: Any) -> str:
    rows, face = np.array(sorted(working)) - 1, _solve_on(qp, working)
    slack, where = qp.slack(face.x), f"At {point(face.x)}"
    joins = {int(slack.argmin()) + 1} if slack.min() < -1e-9 else set()
    leaves = {int(rows[face.y.argmin()]) + 1} if face.y.min() < -1e-9 else set()
    chosen = {scalar(i) for i in (answer if np.iterable(answer) else [answer])}
    if chosen - working != joins:
        raise Wrong(f"{where} the slacks are {point(slack)}. The most negative, if any, joins.")
    if working - chosen != leaves:
        values = listing(
            f"constraint {i + 1} has multiplier {number(lam)}"
            for i, lam in zip(rows, face.y, strict=True)
        )
        raise Wrong(f"{where}, {values}. Only the most negative leaves, if any is negative.")
    return (
        f"{where} it adds {listing(joins) or 'nothing'} and drops {listing(leaves) or 'nothing'}."
    )


@check
def makes_room(function: Callable[..., Any]) -> str:
    """Does function(A_W, lam, a) return the multipliers once the first of them has reached zero?"""
    rng = np.random.default_rng(6)
    for n in 2, 2, 3, 3, 3, 4, 4, 5, 5:
        A = rng.integers(-2, 3, (n, n)) + 2 * n * np.eye(n)  # a heavy diagonal keeps it invertible
        lam = rng.integers(1, 9, n).astype(float)
        r = rng.permutation([*rng.integers(1, 5, n - 1), -rng.integers(1, 5)])
        found = vector(attempt(function, A_W=A, lam=lam, a=r @ A), n, "What you return")
        said = f"{case(A_W=A, lam=lam, a=r @ A)}, r is {point(r)}. You return {point(found)}"
        if not close(found, lam - (t := (lam - found) @ r / (r @ r)) * r) or t <= 0:
            raise Wrong(f"{said}, which is not λ − tr for any t > 0.")
        if not close(found.min(), 0):
            fault = "a multiplier has gone negative" if found.min() < 0 else "none has reached zero"
            raise Wrong(f"{said}: {fault}.")
    return "Each time one multiplier reached zero, and the others stayed at or above it."


@check
def penalty_that_works(qp: QP, answer: Any) -> str:
    """With this μ, does the method without its safeguards reach the solution?"""
    result = solve(qp, "add-drop", safeguards=False, mu=scalar(answer), max_iter=50)
    if not result.solved:
        lam = result.steps[-1].multipliers
        also = "" if lam is None else f", with multipliers {point(lam)}"
        raise Wrong(f"With μ = {number(scalar(answer))} it ends at {point(result.x)}{also}.")
    return f"It reaches {point(result.x)} in {count(result.iterations, 'step')}."


@check
def penalties(first: QP, for_first: Any, second: QP, for_second: Any, one_for_both: Any) -> str:
    """Does the textbook function solve each problem with its penalty? Would one do for both?"""
    for qp, answer in (first, for_first), (second, for_second):
        if (penalty := scalar(answer, "A penalty")) <= 0:
            raise Wrong("A penalty must be positive.")
        if not (run := _textbook_run(qp, penalty)).solved:
            end = "cycles" if run.status == "iteration_limit" else f"stops at {point(run.x)}"
            raise Wrong(f"On '{qp.name}' with penalty = {penalty:g}, the method {end}.")
    said = {"true": True, "yes": True, "false": False, "no": False}.get(spelling(one_for_both))
    if said is None:
        raise Wrong("Answer the last question with True or False.")
    shared = any(all(_textbook_run(qp, p).solved for qp in (first, second)) for p in PENALTIES)
    if said != shared:
        raise Wrong(
            "Both penalties work. But try each of them on the other problem, and think again."
        )
    return f"Both penalties work, and {'one' if shared else 'no single one'} suits both problems."


def _textbook_run(qp: QP, penalty: float) -> Result:
    try:
        return solve(qp, add_drop, penalty=penalty, max_iter=MOST_STEPS)
    except MethodError as error:
        return error.result
