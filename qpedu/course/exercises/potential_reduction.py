"""Checks for lesson 14."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.course.feedback import Wrong, attempt, case, check, close, scalar, to_decimals, vector
from qpedu.methods.common.primal_dual import largest_step
from qpedu.methods.potential_reduction import TO_BOUNDARY, potential
from qpedu.model.problem import QP
from qpedu.model.text import decimal, number, point
from qpedu.solve import solve


@check
def value(qp: QP, x: Any, gamma: float, answer: Any) -> str:
    """Is this the potential at x, to two decimals, for a problem with x ≥ 0 alone?"""
    x, found = vector(x, qp.n), scalar(answer)
    z, right = qp.gradient(x), potential(x, qp.gradient(x), gamma)
    if to_decimals(found, right / np.log(10)):
        raise Wrong("Those are logarithms to base 10. Use natural ones.")
    if not to_decimals(found, right):
        raise Wrong(f"The products there are {point(x * z)}, so the gap is {number(x @ z)}.")
    even = np.full(qp.n, x @ z / qp.n)
    least = decimal(potential(even, even**0, gamma))
    return f"Equal products with the same gap would give {least}, which is as low as it can be."


@check
def level_for_gap(N: int, gamma: float, epsilon: float, answer: Any) -> str:
    """Is this the highest potential that guarantees a gap of at most ε?"""
    gap = np.exp((scalar(answer) - N * np.log(N)) / (gamma - N))
    if not close(gap / epsilon, 1, 0.05):
        verdict = "too large" if gap > epsilon else "smaller than it need be"
        raise Wrong(f"There equal products have a gap of {decimal(gap, 2)}, which is {verdict}.")
    return (
        f"Each further digit costs the same fall, of about {decimal((gamma - N) * np.log(10), 3)}."
    )


@check
def armijo(function: Callable[..., Any]) -> str:
    """Does function(p, slope) return the first t of 2, 1, ½, … with p(t) − p(0) ≤ −t·slope/2?"""
    for wall, slope in (50.0, 1.0), (1.5, 2.0), (0.3, 3.0), (2.01, 0.5), (1.1, 2.0):

        def p(t: float, wall: float = wall, slope: float = slope) -> float:
            return 7 - (slope + 1 / wall) * t - np.log(1 - t / wall) if t < wall else np.inf

        found = scalar(attempt(function, p=p, slope=slope), "Your step")
        right = next(t for t in 2 * 0.5 ** np.arange(60) if p(t) - p(0) <= -t * slope / 2)
        if found > right:
            change, needed = decimal(p(found) - p(0), 3), decimal(-found * slope / 2, 3)
            step = f"{case(slope=slope)}, your step of {number(found)}"
            raise Wrong(f"{step} changes p by {change}; {needed} is needed.")
        if found < right:
            raise Wrong(f"You return {number(found)}, where {number(right)} already passes.")
    return "A trial outside the region has an infinite potential, so it needs no test of its own."


@check
def first_trial(function: Callable[..., Any]) -> str:
    """Does function(s, lam, ds, dlam, sigma) return the safeguarded first trial step length?"""
    s, lam = np.array([1.0, 2.0]), np.array([3.0, 1.0])
    for ds, dlam, sigma in [
        ([-2.0, 1.0], [1.0, -0.5], 0.5),  # a slack blocks
        ([1.0, -1.0], [-4.0, 0.0], 0.05),  # a multiplier blocks
        ([-0.625, -0.5], [-0.5, 0.5], 0.001),  # beyond a step of 1, and σ is tiny
        ([-0.1, 0.0], [-0.3, 0.2], 0.5),  # the boundary is far off
        ([0.1, 0.0], [0.3, 0.2], 0.5),  # or is never met
    ]:
        inputs = dict(s=s, lam=lam, ds=np.array(ds), dlam=np.array(dlam), sigma=sigma)
        found = scalar(attempt(function, **inputs), "Your step length")
        room = largest_step(np.r_[s, lam], np.r_[ds, dlam])
        right = min(2.0, max(TO_BOUNDARY, 1 - sigma) * room)
        if not close(found, right):
            wall = f"is at {decimal(room)}" if room < np.inf else "is never met"
            should = f"The boundary {wall}, so the first trial is {decimal(right)}."
            raise Wrong(f"{case(**inputs)}, you return {decimal(found)}. {should}")
    return "Such a trial is always inside, so only Armijo's test can refuse it."


@check
def start_that_reaches(qp: QP, best: float, answer: Any) -> str:
    """Does Algorithm PR, forced to run from this start, reach the value `best`?"""
    result = solve(qp, "potential-reduction", vector(answer, qp.n), force=True)
    end = f"{point(np.round(result.x, 4))}, where f = {number(round(result.objective, 4))}"
    if not (result.solved and close(result.objective, best)):
        raise Wrong(f"From there it ends at {end}, with status {result.status}.")
    return f"It ends at {end}."
