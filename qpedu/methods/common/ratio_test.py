"""How far a point can move before it leaves the region, and a guard for when it cannot move."""

from collections.abc import Sequence

import numpy as np

from qpedu.linalg.arrays import Vector, largest
from qpedu.linalg.nullspace import DEPENDENT
from qpedu.methods.common.choices import Block
from qpedu.model.constraints import Constraints

PARALLEL = 2 * DEPENDENT  # p runs along a constraint at this angle, so it could not be added
OVERSHOOT = 1e-13  # beside x: a step may pass a constraint by a few hundred roundings
STEEP_ENOUGH = 0.01  # beside the steepest of the tied: a shallower one is a poor pivot
REAL_FALL = 1e-14  # beside f: a smaller fall may be rounding error


def ratio_test(
    limits: Constraints, x: Vector, p: Vector, full: float, working: Sequence[int] | Vector
) -> Block:
    """The step sᵢ/(−aᵢ'p) at which each constraint blocks p, and the first to do so before `full`.

    Of those that tie, the one with the least index is taken, unless p all but runs along it.
    """
    slack = np.maximum(limits.slack(x), 0.0)
    closing = -(limits.A @ p)  # how fast each slack falls
    closing[np.asarray(working, dtype=int)] = 0.0
    approaches = closing > PARALLEL * np.linalg.norm(p) * limits.size
    ahead = np.flatnonzero(approaches & ~limits.equality)
    ratios = np.full(len(limits), np.inf)
    ratios[ahead] = slack[ahead] / closing[ahead]

    overshoot = OVERSHOOT * (1 + largest(x)) * limits.size[ahead] / closing[ahead]
    longest = (ratios[ahead] + overshoot).min(initial=np.inf)
    if longest >= full:
        return Block(None, ratios, full, p)
    tied = ahead[ratios[ahead] <= longest]
    steepness = closing[tied] / limits.size[tied]
    first = tied[np.argmax(steepness >= STEEP_ENOUGH * steepness.max())]
    return Block(int(first), ratios, full, p)


class CycleGuard:
    """Switches to Bland's least-index rule when a working set recurs, until f falls again."""

    def __init__(self, enabled: bool) -> None:
        self.enabled = enabled
        self.least_index = False
        self.level = np.inf  # the least f so far
        self.seen: set[int] = set()  # the working sets met at that f

    def visit(self, f: float, members: list[int]) -> None:
        """Record the working set after a step."""
        if f < self.level - REAL_FALL * abs(f):
            self.level = f
            self.least_index = False
            self.seen = set()
        key = hash(frozenset(members))
        if self.enabled and key in self.seen:
            self.least_index = True
        self.seen.add(key)
