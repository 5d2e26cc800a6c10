"""Checks for lesson 09."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.course.exercises.tuma import conjugate_gradients, reduced_product
from qpedu.course.feedback import Wrong, attempt, case, check, require_feasible, to_decimals, vector
from qpedu.linalg.arrays import dense
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text import listing, number, point
from qpedu.solve import solve

__all__ = [
    "candidates",
    "conjugate_gradients",
    "reduced_gradient",
    "reduced_product",
    "start_that_enters",
]


@check
def reduced_gradient(qp: QP, x: Any, basis: str, answer: Any) -> str:
    """Is this, to two decimals, the reduced gradient at x of the variables outside the basis?"""
    form = StandardForm(qp)
    A, names, g = dense(form.A), form.qp.names, form.qp.gradient(form.lift(x))
    basic = np.isin(names, basis.split())
    slopes = dict(zip(names, g - np.linalg.solve(A[:, basic].T, g[basic]) @ A, strict=True))
    nonbasic = [name for name in names if name not in basis.split()]
    values = vector(answer, len(nonbasic), keys=nonbasic)
    for name, value in zip(nonbasic, values, strict=True):
        if to_decimals(value, slopes[name]):
            continue
        if to_decimals(value, g[names.index(name)]):
            raise Wrong(f"{number(value)} is the slope in {name} alone, but the basics move too.")
        if to_decimals(-value, slopes[name]):
            raise Wrong(f"The sign for {name} is wrong: give the change in f as {name} rises.")
        raise Wrong(f"Raising {name} does not change f at the rate {number(value)}. Find y first.")
    falling = [name for name in nonbasic if slopes[name] < -1e-9]
    return f"Raising {listing(falling)} lowers f." if falling else "None of them should rise."


@check
def candidates(function: Callable[..., Any]) -> str:
    """Does function(A, B, S, leaving) list the members of S that can replace `leaving`?"""
    rng = np.random.default_rng(9)
    for m in [2] * 6 + [3] * 12:
        A = rng.choice([0.0, 0.0, 1.0, -1.0, 2.0], (m, m + 3))
        order = rng.permutation(m + 3).tolist()
        B, S, leaving = order[:m], sorted(order[m:]), order[rng.integers(m)]
        if np.linalg.matrix_rank(A[:, B]) < m:
            continue
        stay = [j for j in B if j != leaving]
        right = [j for j in S if np.linalg.matrix_rank(A[:, [*stay, j]]) == m]
        yours = sorted(int(j) for j in attempt(function, A=A, B=B, S=S, leaving=leaving))
        tried = f"{case(A=A, B=B, S=S, leaving=leaving)}, you return {yours}"
        if not set(yours) <= set(S):
            raise Wrong(f"{tried}. Return members of S, and not their positions in it.")
        for j in sorted(set(yours) ^ set(right))[:1]:
            fault = "makes the basis singular" if j in yours else "would do as well"
            raise Wrong(f"{tried}, but column {j} {fault}.")
    return "You listed exactly the variables that keep the basis nonsingular, on every trial."


@check
def start_that_enters(qp: QP, answer: Any, name: str) -> str:
    """From this start, strictly inside, is the named variable the first to enter the basis?"""
    require_feasible(qp, x := vector(answer, qp.n), strictly=True)
    steps: Any = solve(qp, "reduced-gradient", x).steps
    for step in (step for step in steps if step.swaps):
        leaving, entering = (step.form.qp.names[j] for j in step.swaps[0])
        if entering != name:
            raise Wrong(f"At {point(step.x)} it is {entering} that replaces {leaving}.")
        return f"At {point(step.x)}, {name} replaces {leaving}."
    raise Wrong(f"From {point(x)} the basis never changes.")
