"""Concave minimization: slide to a vertex, then walk along edges.

Oh, *Iterative Methods for Large-Scale Convex Quadratic and Concave Programs*, Algorithm 3.1.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.errors import NotApplicable, Stalled, require_between
from qpedu.linalg.arrays import Vector, largest
from qpedu.methods.add_drop.method import add_drop
from qpedu.methods.common.choices import Chooser, Drop, by_the_rule
from qpedu.methods.common.ratio_test import CycleGuard, ratio_test
from qpedu.methods.common.working_set import (
    CANCELLATION,
    GRADIENT_ROUNDING,
    WorkingConstraints,
    most_negative_inequality,
)
from qpedu.methods.concave.steps import ConcaveStep, SearchStep
from qpedu.model.nonlinear import NLP, Problem
from qpedu.trace import Step, Steps

LENGTHENING = 10  # after an unblocked step, or a gentle slope would take for ever
NLP_GRADIENT_ERROR = 1e-8  # beside g: finite differences give about half the digits
FAR_AWAY = 1e3  # this many times |x| along a line, the slope of f is taken to be its last
REAL_RISE = 1e-6  # beside the terms of f: a smaller rise is within the judge's accuracy


def concave(
    problem: Problem, x0: Vector | None = None, *, eta: float = 0.01, choose: Chooser = by_the_rule
) -> Steps:
    """Follow the projected gradient, in steps of about ‖x‖/eta, until no edge leads down."""
    require_between(0, np.inf, eta=eta)
    if isinstance(problem, NLP) and problem.curved:
        raise NotApplicable("concave takes only linear constraints. Try 'barrier'.")
    x = yield from feasible_start(problem, x0)  # step 1
    if x is None:
        return
    W = ConcaveState(problem, x)
    guard = CycleGuard(True)
    step_factor = 1.0
    while True:
        dropped = None
        lam = W.multipliers()  # step 2, with (13); None unless x is a vertex
        if lam is not None:
            dropped = W.most_negative(lam, guard.least_index)
            if dropped is None:
                return
            dropped = choose(Drop(dropped, W.inequalities(), lam))
            W.drop(dropped)
        theta = eta / step_factor * W.steepness()  # step 3
        slope = W.g @ W.Z
        level = dropped is None and largest(slope) <= W.noise()
        p = W.level_direction() if level else -W.Z @ slope / theta  # x̄ − x, from (12)
        why: dict[str, Any] = dict(dropped=dropped, leaving=lam, theta=None if level else theta)

        test = ratio_test(W.limits, W.x, p, np.inf if level else 1.0, W.real())  # step 4, with (14)
        if np.isinf(test.ratios).all():  # nothing lies ahead, however far
            ray = W.falling_along(p) if level else p
            if ray is not None:
                yield W.step("ray", ray=ray, **why)
                raise Stalled("No constraint was found ahead, so there is no next vertex.")
            yield W.pin(p)
            continue
        s = choose(test)
        alpha = 1.0 if s is None else test.ratios[s]
        rose = W.advance(alpha * p, s)  # step 5
        step_factor = LENGTHENING * step_factor if s is None else 1.0
        guard.visit(W.f, W.members)
        move = move_name(s, dropped)
        yield W.step(move, direction=p, alpha=alpha, added=s, ratios=test.ratios, **why)
        if rose:
            raise Stalled("f rose along a direction of descent, which a concave f cannot do.")


def move_name(added: int | None, dropped: int | None) -> str:
    """What a step is called, by how it changed the working set."""
    if added is None:
        return "slide"
    return "add" if dropped is None else "edge"


def feasible_start(problem: Problem, x0: Vector | None) -> Generator[Step, None, Vector | None]:
    """x0 if it is feasible; otherwise the nearest point that is, which Algorithm 2.1 finds."""
    region = problem.linear
    x = np.clip(0.0, region.lb, region.ub) if x0 is None else x0
    yield ConcaveStep(problem=problem, x=x, move="start", working=(), factorizations=1)
    if region.constraints.feasible(x):
        return x
    identity = sp.eye_array(region.n) if sp.issparse(region.H) else np.eye(region.n)
    for step in add_drop(region.replace(H=identity, c=-x)):
        if step.move != "start" or step.working_set:
            yield SearchStep(
                problem=problem,
                x=step.x,
                move="phase 1",
                working=step.working,
                added=step.added,
                dropped=step.dropped,
                farkas=step.farkas,
                inner=step,
            )
    return step.x if region.constraints.feasible(step.x) else None


class ConcaveState(WorkingConstraints):
    """A feasible point x, with f and g there, and its working set. At first that is empty."""

    def __init__(self, problem: Problem, x: Vector) -> None:
        super().__init__(problem)
        self.x = x
        self.f = problem.f(x)
        self.g = problem.gradient(x)

    def steepness(self) -> float:
        """‖g‖/‖x‖, kept finite at x = 0."""
        return float(np.linalg.norm(self.g) / max(1.0, float(np.linalg.norm(self.x))))

    def noise(self) -> float:
        """The size below which a slope or a multiplier is rounding error."""
        if isinstance(self.problem, NLP):
            return NLP_GRADIENT_ERROR * largest(self.g)
        terms = largest(self.g) + largest(self.problem.c)
        return GRADIENT_ROUNDING * terms + self.flat * largest(self.x) / CANCELLATION

    def multipliers(self) -> Vector | None:
        """λ from g = A'λ, if x is a vertex."""
        if len(self.members) < len(self.x):
            return None
        return self.by_constraint(self.combination(self.g))

    def most_negative(self, lam: Vector, least_index: bool) -> int | None:
        """The constraint to drop, if any."""
        return most_negative_inequality(self.limits, lam, self.noise(), least_index)

    def level_direction(self) -> Vector:
        """With no slope on the working set, a concave f never rises: head for a constraint."""
        _, directions = self.curvatures()
        p = directions[:, 0]
        p = p / p[np.abs(p).argmax()]
        blocking = ratio_test(self.limits, self.x, p, np.inf, self.real()).default
        return -p if blocking is None else p

    def falling_along(self, p: Vector) -> Vector | None:
        """On a line that nothing blocks, a concave f is constant or falls for ever at one end."""
        far = FAR_AWAY * max(1.0, largest(self.x))
        for d in p, -p:
            if self.problem.gradient(self.x + far * d) @ d < -self.noise() - far * self.flat:
                return d
        return None

    def pin(self, p: Vector) -> Step:
        """Give up the freedom to move along p."""
        self.add_temporary(p)
        return self.step("pin")

    def advance(self, change: Vector, blocking: int | None) -> bool:
        """Move, and add the constraint that blocks. Says whether f rose."""
        if blocking is not None:
            self.join(blocking)
        x = self.without_drift(self.x + change)
        x = np.clip(x, self.problem.linear.lb, self.problem.linear.ub)  # f may end at a bound
        terms = abs(self.f) + np.abs(self.g) @ (1 + np.abs(self.x))
        ceiling = self.f + REAL_RISE * terms
        self.x = x
        self.f = self.problem.f(x)
        self.g = self.problem.gradient(x)
        return bool(self.f > ceiling + self.flat * (x @ x))

    def step(self, move: str, **fields: Any) -> Step:
        return ConcaveStep(
            problem=self.problem,
            x=self.x,
            move=move,
            working=self.real(),
            multipliers=self.multipliers(),
            **fields,
        )
