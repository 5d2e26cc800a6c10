"""The primal active-set method, with inertia control.

Ponceleón, *Barrier Methods for Large-Scale Quadratic Programming*, §2.6.
"""

from collections.abc import Generator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.errors import Stalled
from qpedu.judge.curvature import convex
from qpedu.judge.optimality import second_order
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.linalg.curvature import RANK
from qpedu.methods.active_set.steps import ActiveSetStep, FeasibilityStep
from qpedu.methods.common.choices import Chooser, Drop, by_the_rule
from qpedu.methods.common.ratio_test import CycleGuard, ratio_test
from qpedu.methods.common.working_set import (
    CANCELLATION,
    GRADIENT_ROUNDING,
    WorkingConstraints,
    most_negative_inequality,
)
from qpedu.model.problem import QP
from qpedu.trace import Step, Steps

LEAVING_RATE = 1e-9  # a unit direction that leaves a constraint more slowly than this stays on it


def active_set(
    qp: QP, x0: Vector | None = None, *, safeguards: bool = True, choose: Chooser = by_the_rule
) -> Steps:
    """Find a feasible point, then descend. Without `safeguards` nothing prevents cycling."""
    x = np.clip(0.0, qp.lb, qp.ub) if x0 is None else x0
    inside: Vector | None = x
    if not qp.constraints.feasible(x):
        inside = yield from feasibility_phase(qp, x)
    if inside is not None:
        yield from descend(qp, inside, safeguards, choose)


def descend(qp: QP, x: Vector, safeguards: bool, choose: Chooser, control: bool = True) -> Steps:
    """From a feasible x: minimize on the working set, add what blocks, and drop where λ < 0."""
    W = ActiveSetState(qp, x, control)
    guard = CycleGuard(safeguards)
    lam = W.multipliers(x)  # None unless x minimizes f on the working set
    yield W.step(x, "start", multipliers=lam)
    while True:
        if lam is None:
            p, kind = W.direction(x)  # (2.6.2), or a direction with p'Hp ≤ 0
        else:
            leaving = W.most_negative(x, lam, guard.least_index)
            if leaving is not None:
                if leaving < len(lam):  # a real constraint, not a temporary one
                    leaving = choose(Drop(leaving, W.inequalities(), lam))
                W.drop(leaving)
                yield W.step(x, "drop", dropped=leaving, multipliers=lam, guarded=guard.least_index)
                lam = None
                continue
            escape = W.escape(x, lam)  # λ ≥ 0, but x may be a saddle
            if escape is None:
                return
            p, kind = escape, "escape"

        test = ratio_test(qp.constraints, x, p, 1.0 if kind == "newton" else np.inf, W.real())
        blocking = choose(test)
        if blocking is None and kind != "newton":
            yield W.step(x, "ray", kind=kind, ray=p, ratios=test.ratios)
            return
        alpha = 1.0 if blocking is None else test.ratios[blocking]
        if blocking is not None:
            W.join(blocking)
        x, lam = W.corrected(x + alpha * p, minimized=blocking is None)
        guard.visit(qp.f(x), W.members)
        move = "newton" if blocking is None else "add"
        how: dict[str, Any] = dict(kind=kind, direction=p, alpha=alpha, ratios=test.ratios)
        yield W.step(x, move, added=blocking, multipliers=lam, **how)


def feasibility_phase(qp: QP, x: Vector) -> Generator[Step, None, Vector | None]:
    """Relax each violated constraint by t, and minimize t by `descend`. None if t stays > 0."""
    limits = qp.constraints
    report = partial(FeasibilityStep, problem=qp)
    yield report(x=x, move="start")

    rows = np.flatnonzero(limits.equality)
    if len(rows):  # first satisfy the equalities, by least squares
        size = limits.size[rows]
        A = dense(limits.A[rows]) / size[:, None]
        p = np.linalg.lstsq(A, -limits.slack(x)[rows] / size, rcond=RANK)[0]
        x = x + p
        if (limits.violation(x) > limits.tolerance(x))[rows].any():
            farkas = np.zeros(len(limits))
            farkas[rows] = -limits.slack(x)[rows] / size**2  # what least squares cannot remove
            yield report(x=x, move="project", direction=p, alpha=1.0, farkas=farkas)
            return None
        yield report(x=x, move="project", direction=p, alpha=1.0)

    violated = limits.violation(x) > limits.tolerance(x)
    if not violated.any():
        return x
    start = np.append(x, largest(limits.violation(x) / limits.size))
    for step in descend(relaxed_problem(qp, violated), start, True, by_the_rule, control=False):
        if step.move != "start":
            yield FeasibilityStep.of(qp, step)
            if step.added == len(limits):  # t ≥ 0 blocks
                return step.x[:-1]
    if limits.feasible(step.x[:-1]):
        return step.x[:-1]
    if step.multipliers is None:
        raise Stalled("The feasibility phase ended with no feasible point and no proof.")
    yield report(x=step.x[:-1], move="certificate", farkas=step.multipliers[:-1])
    return None


def relaxed_problem(qp: QP, violated: Vector) -> QP:
    """Minimize t ≥ 0 over (x, t), where each violated constraint reads aᵢ'x + sizeᵢ·t ≥ bᵢ."""
    limits = qp.constraints
    t_column = np.where(violated, limits.size, 0.0)[:, None]
    A = sp.hstack([sp.csr_array(limits.A), sp.csr_array(t_column)])
    return QP(
        None,
        np.append(np.zeros(qp.n), 1.0),
        A=A if sp.issparse(limits.A) else A.toarray(),
        row_lb=limits.b,
        row_ub=np.where(limits.equality, limits.b, np.inf),
        lb=np.append(np.full(qp.n, -np.inf), 0.0),
    )


class ActiveSetState(WorkingConstraints):
    """The working set of a QP, which begins with the constraints that are active at x."""

    def __init__(self, qp: QP, x: Vector, control: bool) -> None:
        super().__init__(qp)
        self.qp = qp
        for i in self.limits.active(x):
            if not self.limits.equality[i]:
                self.add(int(i), self.normals[i])
        if control:
            self.control_inertia()

    def control_inertia(self) -> None:
        """Fix each direction of curvature ≤ 0. A drop can then free at most one at a time."""
        values, directions = self.curvatures()
        for j in np.flatnonzero(values <= self.flat):
            self.add_temporary(directions[:, j])

    def noise(self, x: Vector) -> float:
        """The size below which a slope or a multiplier is rounding error."""
        in_c = GRADIENT_ROUNDING * largest(self.qp.c)
        in_Hx = GRADIENT_ROUNDING * largest(self.qp.H @ x)
        return in_c + in_Hx + self.flat * largest(x) / CANCELLATION

    def direction(self, x: Vector) -> tuple[Vector, str]:
        """Newton's step if Z'HZ is positive definite, and otherwise a ray that never turns up."""
        g = self.qp.gradient(x)
        p = self.newton(g)
        if p is not None:
            return p, "newton"
        values, directions = self.curvatures()
        slopes = g @ directions
        flat = values <= self.flat
        if values[0] < -self.flat:
            kind = "negative"
            p = -directions[:, 0] if slopes[0] > 0 else directions[:, 0]
        elif largest(slopes[flat]) > self.noise(x) / 2:
            kind = "flat"
            p = -directions[:, flat] @ slopes[flat]
        else:  # level as well as flat: minimize over the other directions
            return -directions[:, ~flat] @ (slopes / values)[~flat], "newton"
        return p / largest(p), kind

    def multipliers(self, x: Vector, minimized: bool = False) -> Vector | None:
        """λ from g = A'λ over the working set, if x minimizes f there."""
        g = self.qp.gradient(x)
        if not minimized and (largest(g @ self.Z) > self.noise(x) or self._curves_down()):
            return None
        self._member_multipliers = self.combination(g)
        return self.by_constraint(self._member_multipliers)

    def most_negative(self, x: Vector, lam: Vector, least_index: bool) -> int | None:
        """The member to drop: first any temporary one whose multiplier is not zero."""
        members = np.array(self.members, dtype=int)
        temporary = np.where(members >= self.k, np.abs(self._member_multipliers), 0.0)
        if largest(temporary) > self.noise(x):
            return int(members[np.argmax(temporary)])
        return most_negative_inequality(self.limits, lam, self.noise(x), least_index)

    def escape(self, x: Vector, lam: Vector) -> Vector | None:
        """Negative curvature that zero multipliers hide. The members that it leaves are dropped."""
        p = None if convex(self.qp) else second_order(self.qp, x, lam).direction
        if p is None:
            return None
        for i in list(self.members):
            if i >= self.k or self.normals[i] @ p > LEAVING_RATE * self.limits.size[i]:
                self.drop(i)
        return p / largest(p)

    def corrected(self, x: Vector, minimized: bool) -> tuple[Vector, Vector | None]:
        """x without its drift from the working set, and its multipliers if it has any."""
        x = self.without_drift(x)
        return x, self.multipliers(x, minimized)

    def step(self, x: Vector, move: str, dropped: int | None = None, **fields: object) -> Step:
        """A record of the working set at x. To drop a temporary member is to "release" it."""
        if dropped is not None and dropped >= self.k:
            return self.step(x, "release")
        return ActiveSetStep(
            problem=self.qp,
            x=x,
            move=move,
            working=self.real(),
            dropped=dropped,
            temporary=len(self.members) - len(self.real()),
            factorizations=int(move == "start"),
            **fields,  # type: ignore[arg-type]
        )

    def _curves_down(self) -> bool:
        return bool((self.curvatures()[0] < -self.flat).any())
