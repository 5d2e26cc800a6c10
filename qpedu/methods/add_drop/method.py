"""A search for the right working set, which starts outside the region.

Oh, *Iterative Methods for Large-Scale Convex Quadratic and Concave Programs*, Algorithm 2.1.
The paper's φᵢ is the slack sᵢ, and its J is the working set.
"""

from typing import Any

import numpy as np

from qpedu.errors import Stalled, require_between
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.linalg.equality_qp import EqualityQP
from qpedu.methods.add_drop.steps import Add, AddDropStep
from qpedu.methods.common.choices import Chooser, Drop, by_the_rule
from qpedu.methods.common.working_set import GRADIENT_ROUNDING, TIE
from qpedu.model.problem import QP
from qpedu.model.text import number
from qpedu.trace import Step, Steps

LEAST_INDEX, ASCENT = "least index", "dual ascent"
PATIENCE = 20  # steps, beyond one for each variable and constraint, before ASCENT takes over
ZERO_SLACK = 1e-9  # a violation that counts as none: well inside what the judge allows
SLACK_ROUNDING = 1e-14  # beside ‖x‖: some fifty roundings
LEAST_PIVOT = 1e-9  # beside the largest rⱼ: just above what the factors call dependent
PENALTY = 100  # the default μ is this many times ‖H‖, so that a slack costs far more than x does


def add_drop(
    qp: QP,
    x0: Vector | None = None,
    *,
    safeguards: bool = True,
    mu: float | None = None,
    choose: Chooser = by_the_rule,
) -> Steps:
    """Add the most violated constraint, drop the most negative multiplier, and solve again.

    The constraints active at x0 are the first working set. Without `safeguards` a constraint too
    many gets Oh's slack variable, with the penalty `mu`, by default 100‖H‖.
    """
    if mu is not None:
        require_between(0, np.inf, mu=mu)
    W = AddDropState(qp, x0, safeguards, mu)  # step 1
    yield W.step("start", factorizations=1, warm=x0 is not None)
    while True:
        s = W.most_violated()  # step 2
        t = W.most_negative()
        if s is None and t is None:  # step 3
            W.require_no_slack()
            return
        if W.guard:  # the search is cycling or slow: change one constraint at a time
            s, t = W.one_change(s, t)
        if s is not None:  # step 4
            s = choose(Add(s, W.slack))
        if t is not None:  # step 5, done first to make room for s
            t = choose(Drop(t, W.inequalities(), W.multipliers))
            W.release(t)
        displaced = None
        if s is not None and not W.join(s):  # its normal depends on the working set
            if safeguards:
                displaced = W.make_room(s)
                if displaced is None:
                    yield W.step("certificate", violated=s, farkas=W.contradiction(s))
                    return
            else:
                W.relax(s)  # step 6
        yield W.advance(s, t, displaced)  # step 7


class AddDropState(EqualityQP):
    """The working set, with the x, the slacks and the multipliers that (7) gives for it."""

    def __init__(self, qp: QP, x0: Vector | None, safeguards: bool, mu: float | None) -> None:
        super().__init__(dense(qp.H), qp.c)
        self.qp = qp
        self.limits = qp.constraints
        self.normals = dense(self.limits.A)  # k × n
        self.safeguards = safeguards
        self.mu = mu or 0.0
        self.relaxed: list[int] = []  # in the working set beyond its n members, each with a slack
        self.seen: set[int] = set()  # the working sets that have been tried
        self.solves = 0
        self.dual_point = np.zeros(len(self.limits))  # the multipliers ≥ 0 that ASCENT keeps

        # Equalities join first and stay, so no slack or multiplier of theirs is ever at fault.
        equality = self.limits.equality
        self.slack_scale = np.where(equality, np.inf, self.limits.size)
        self.multiplier_scale = np.where(equality, 0.0, self.limits.size)
        for i in np.flatnonzero(equality).tolist():
            self.join(i)
        self.permanent = len(self.members)
        if x0 is not None:
            for i in self.limits.active(x0):
                self.join(i)
        self.backsolve()

    def backsolve(self) -> None:
        """Solve (7), and notice whether this working set has been tried before."""
        self.x, lam = self.solve()
        self.slack = self.limits.slack(self.x)
        self.multipliers = np.zeros(len(self.normals))
        self.working = self.members
        self.variables = np.zeros(0)  # the slack variables of the relaxed constraints
        if self.relaxed:  # (9): the n members fix x, and x fixes the slack variables
            self.working = np.append(self.members, self.relaxed)
            self.variables = -self.slack[self.relaxed]
            self.multipliers[self.relaxed] = self.mu * self.variables
            lam -= self.combination(self.limits.combine(self.multipliers))
        self.multipliers[self.members] = lam
        self.slack[self.working] = 0.0

        key = hash(np.sort(self.working).tobytes())
        self.recurred = key in self.seen
        self.seen.add(key)
        self.solves += 1
        if self.safeguards and self.solves > PATIENCE + self.qp.n + len(self.normals):
            self.guard = ASCENT
        elif self.safeguards and self.recurred:
            self.guard = LEAST_INDEX
        else:
            self.guard = ""

    def most_violated(self) -> int | None:
        """The least sᵢ, if it is negative. Of those that tie, the one with the greatest g'aᵢ."""
        noise = ZERO_SLACK + SLACK_ROUNDING * float(self.x.dot(self.x)) ** 0.5
        violated = (self.slack < -noise * self.slack_scale).nonzero()[0]
        if not len(violated):
            return None
        if len(violated) == 1 or self.guard == LEAST_INDEX:
            return int(violated[0])
        slack = self.slack[violated]
        tied = violated[slack <= slack[slack.argmin()] * (1 - TIE)]
        if len(tied) == 1:
            return int(tied[0])
        return int(tied[np.argmax(self.normals[tied] @ self.qp.gradient(self.x))])

    def most_negative(self) -> int | None:
        """The inequality with the least multiplier, if that is negative."""
        scaled = self.multipliers * self.multiplier_scale
        noise = GRADIENT_ROUNDING * float(scaled.dot(scaled)) ** 0.5
        self.negative = (scaled < -noise).nonzero()[0]
        if not len(self.negative):
            return None
        return int(self.negative[self.multipliers[self.negative].argmin()])

    def one_change(self, s: int | None, t: int | None) -> tuple[int | None, int | None]:
        """Least index cannot cycle, so it reaches a new working set, but it can be very slow.

        The last resort is Goldfarb and Idnani's ascent. It keeps multipliers u ≥ 0, moves them
        toward λ, and drops the first to reach zero, so that the dual objective never falls.
        """
        lam, negative = self.multipliers, self.negative
        if t is None:
            self.dual_point = np.maximum(lam, 0.0) if self.guard == ASCENT else np.zeros(len(lam))
            return s, None
        if self.guard == LEAST_INDEX:
            if s is not None and s < negative[0]:
                return s, None
            return None, int(negative[0])
        u = self.dual_point
        ratios = u[negative] / (u - lam)[negative]
        self.dual_point = np.maximum(u + ratios.min() * (lam - u), 0.0)
        return None, int(negative[ratios.argmin()])

    def inequalities(self) -> list[int]:
        return self.working[self.permanent :].tolist()

    def join(self, i: int) -> bool:
        """Update the factors with constraint i, unless that would make the KKT matrix singular."""
        return self.add(i, self.normals[i], self.limits.b[i])

    def release(self, t: int) -> None:
        """Downdate the factors. A relaxed constraint takes the vacancy, and loses its slack."""
        if t in self.relaxed:
            self.relaxed.remove(t)
            return
        self.drop(t)
        if self.relaxed:
            first = self.relaxed.pop(0)
            if not self.join(first):
                raise self.singular(first)

    def relax(self, s: int) -> None:
        """As printed: a constraint too many gets a slack variable xₛ, at the cost of μxₛ²/2."""
        if len(self.members) < self.qp.n:
            raise self.singular(s)
        self.mu = self.mu or PENALTY * float(np.linalg.norm(dense(self.qp.H), 2))
        self.relaxed.append(s)

    def singular(self, i: int) -> Stalled:
        why = f"the normal of {self.qp.label(i)} depends on the others in the working set"
        return Stalled(f"The KKT matrix is singular: {why}.")

    def require_no_slack(self) -> None:
        if largest(self.variables) > ZERO_SLACK:
            left = number(largest(self.variables))
            raise Stalled(f"The test of step 3 is passed, but with a slack variable at {left}.")

    def make_room(self, s: int) -> int | None:
        """The safeguard. Where aₛ = Σ rⱼaⱼ, s replaces the member with the least λⱼ/rⱼ, rⱼ > 0."""
        r = self.combination(self.normals[s])
        share = r * self.limits.size[self.members]
        able = (share > LEAST_PIVOT * largest(share)) & ~self.limits.equality[self.members]
        if not able.any():
            return None
        among = self.members[able]
        ratios = self.multipliers[among] / r[able]
        j = int(among[np.argmin(among if self.guard == LEAST_INDEX else ratios)])
        if self.guard == ASCENT:
            self.dual_point[self.members] -= ratios.min() * r
            self.dual_point[s] = ratios.min()
        self.drop(j)
        if not self.join(s):
            raise self.singular(s)
        return j

    def contradiction(self, s: int) -> Vector:
        """With no rⱼ > 0, constraint s less Σ rⱼ times constraint j reads 0 ≥ −sₛ > 0."""
        weights = np.zeros(len(self.normals))
        weights[self.members] = -self.combination(self.normals[s])
        weights[s] = 1.0
        return weights

    def advance(self, s: int | None, t: int | None, displaced: int | None) -> Step:
        """Solve on the new working set, and report the change."""
        x_before = self.x
        guard = self.guard
        slack = 0.0 if s is None else self.slack[s]
        multiplier = 0.0 if t is None else self.multipliers[t]
        self.backsolve()
        dropped = displaced if t is None else t
        if s is None:
            move = "drop"
        elif s in self.relaxed:
            move = "add with slack"
        else:
            move = "add" if dropped is None else "add and drop"
        return self.step(
            move,
            direction=self.x - x_before,
            alpha=1.0,
            added=s,
            dropped=dropped,
            displaced=displaced,
            reasons=(slack, multiplier),
            guard=guard,
        )

    def step(self, move: str, **fields: Any) -> Step:
        return AddDropStep(
            problem=self.qp,
            x=self.x,
            move=move,
            working=self.working,
            recurred=self.recurred,
            multipliers=self.multipliers,
            slack_variables=self.variables,
            **fields,
        )
