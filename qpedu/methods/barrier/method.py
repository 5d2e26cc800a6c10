"""BARALG, the model barrier algorithm.

Ponceleón, *Barrier Methods for Large-Scale Quadratic Programming*, §3.6. The subproblems are
solved by Newton's method on the null space of the equalities, §4.4.
"""

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from qpedu.errors import NotApplicable, Stalled, require_between
from qpedu.judge.residuals import measure
from qpedu.linalg.arrays import Vector
from qpedu.methods.barrier.barrier_function import BarrierFunction, margin_problem
from qpedu.methods.common.choices import Chooser, NextMu, by_the_rule
from qpedu.model.nonlinear import Problem
from qpedu.model.text import decimal, point
from qpedu.trace import Step, Steps

# Errors are multiples of the judge's tolerance.
AIM = 0.01  # two digits more than the judge asks for
SLOW = 1.5  # an error that falls by less than this factor has met rounding, so 1 will do
LEAST_MU = 1e-40  # even the inverse barrier's slacks, about √μ, are lost in rounding by now

# The search for an interior point.
UNMOVED = 1e-12  # x0 satisfied the equalities if projecting it moves it by less
SEARCH_BETA = 0.1  # each μ is this share of the last,
SEARCH_SUBPROBLEMS = 16  # down to the precision of the first
SEARCH_DELTA = 0.01  # tighter than usual, since the duality gap serves as a bound on t
SEARCH_DECREMENT = 0.1  # times μ: nor is a subproblem solved while Newton's step promises more
OUTSIDE = 1e-7  # a least t above this is a violation that the judge would see
NO_INTERIOR = 1e-9  # if t is known this closely and is not negative, no slack can be told from 0


def barrier(
    problem: Problem,
    x0: Vector | None = None,
    *,
    kind: str = "log",
    mu0: float | None = None,
    beta: float = 0.1,
    delta: float = 0.1,
    safeguards: bool = True,
    choose: Chooser = by_the_rule,
) -> Steps:
    """Minimize B(x, μ) for μ = μ₀, βμ₀, β²μ₀, ... `kind` is "log" or "inverse".

    `delta` is the δ of (3.6.3). Without `safeguards` every Newton step is taken in full.
    """
    require_between(0, 1, beta=beta)
    require_between(0, np.inf, delta=delta, mu0=1.0 if mu0 is None else mu0)
    B = BarrierFunction(problem, kind)
    x = yield from interior_start(B, x0)  # BA1
    mu = mu0 or B.natural_mu(x)
    error = np.inf
    report = partial(BarrierStep, problem=problem, barrier=kind)
    yield report(x=x, move="start", mu=mu, multipliers=B.multipliers(x, mu))
    while True:
        newton = B.newton(x, mu)
        while not newton.close_enough(delta):  # BA2, until (3.6.3) and (3.6.4) hold
            alpha = B.line_search(newton) if safeguards else 1.0
            x = x + alpha * newton.p
            move = "curvature" if newton.curves_down else "newton"
            how: dict[str, Any] = dict(direction=newton.p, alpha=alpha, factorizations=1)
            yield report(x=x, move=move, mu=mu, multipliers=B.multipliers(x, mu), **how)
            newton = B.newton(x, mu)

        # BA3: x estimates x*(μ), and (3.4.2) estimates the multipliers.
        before = error
        error = measure(problem, x, newton.multipliers).remaining
        if error <= AIM or before / SLOW < error <= 1:
            yield report(x=x, move="stop", mu=mu, multipliers=newton.multipliers)
            return
        mu = choose(NextMu(beta * mu, mu))  # BA4
        yield report(x=x, move="reduce", mu=mu, multipliers=newton.multipliers)
        if mu < LEAST_MU:
            raise Stalled("μ is as small as it can usefully be.")


def interior_start(B: BarrierFunction, x0: Vector | None) -> Generator[Step, None, Vector]:
    """A point strictly inside, found by the barrier method itself.

    Every inequality is relaxed by t, which makes any point interior, and t is driven below zero.
    """
    report = partial(Step, problem=B.problem, move="phase 1")
    given = np.zeros(B.problem.n) if x0 is None else x0
    x = B.onto_equalities(given)
    if x is not None and B.strictly_inside(x) and np.allclose(x, given, rtol=UNMOVED, atol=UNMOVED):
        return x
    yield report(
        x=given, note=f"{point(given)} is not strictly inside, so first find such a point."
    )
    if x is None:
        raise Stalled("Least squares found no point at which all the equalities hold.")
    if B.strictly_inside(x):
        return x
    relaxed, w = margin_problem(B, x)
    inner = BarrierFunction(relaxed, "log")
    inner.length_scale = max(1.0, w[-1] / 10)  # x may have as far to go as t has
    for mu in inner.natural_mu(w) * SEARCH_BETA ** np.arange(SEARCH_SUBPROBLEMS):
        while True:
            newton = inner.newton(w, mu)
            if newton.close_enough(SEARCH_DELTA) and -newton.slope <= SEARCH_DECREMENT * mu:
                break
            alpha = inner.line_search(newton)
            w = w + alpha * newton.p
            note = "Find an interior point: relax each inequality by t, and push t below zero."
            yield report(
                x=w[:-1], direction=newton.p[:-1], alpha=alpha, note=note, factorizations=1
            )
            if w[-1] < 0 and B.strictly_inside(w[:-1]):
                return w[:-1]
        gap = mu * len(inner.inequalities)  # the least t is within this of the present one
        if w[-1] > 2 * gap + OUTSIDE:
            raise Stalled("The search for an interior point ended outside the region.")
        if gap < NO_INTERIOR:
            break
    raise NotApplicable(
        "barrier needs a point that satisfies every inequality strictly, and found none. If some "
        "inequalities act as an equality, write them as one. Or try 'active-set' or 'mehrotra'."
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BarrierStep(Step):
    @property
    def explanation(self) -> str:
        mu = f"μ = {decimal(self.mu or 0.0, 3)}"
        if self.move == "start":
            return f"Start from {point(self.x)}, strictly inside the region, with {mu}."
        if self.move == "reduce":
            return f"x is close to the minimizer of B, so weaken the barrier: now {mu}."
        if self.move == "stop":
            return f"At {mu} the barrier hardly matters any more, so stop."
        taken = "in full" if self.alpha == 1 else f"with step {decimal(self.alpha or 0.0, 3)}"
        if self.move == "curvature":
            return f"B is not convex here at {mu}, so follow its negative curvature {taken}."
        why = "" if self.alpha == 1 else " A full step would hit a wall, or lower B too little."
        return f"Follow Newton's direction for B at {mu} {taken}.{why}"
