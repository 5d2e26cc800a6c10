"""The working set of a method that stays feasible, and the rule for which constraint leaves it."""

import numpy as np

from qpedu.errors import Stalled
from qpedu.linalg.arrays import Vector, dense
from qpedu.linalg.nullspace import WorkingSet
from qpedu.model.constraints import Constraints
from qpedu.model.nonlinear import Problem
from qpedu.model.text import sentence

TIE = 1e-12  # values that agree to 12 digits tie, so that rounding does not choose between them
GRADIENT_ROUNDING = 1e-12  # of a slope or a multiplier, beside g: a few thousand roundings
CANCELLATION = 100  # in Hx, cancellation leaves at most flat·|x| over this: some fifty roundings


class WorkingConstraints(WorkingSet):
    """A working set drawn from a problem's k constraints. It begins with the equalities.

    Members numbered k or more are temporary: they fix a direction, and are no part of the problem.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.linear.H)
        self.problem = problem
        self.limits = problem.linear.constraints
        self.k = len(self.limits)
        self.normals = dense(self.limits.A)  # k × n
        for i in np.flatnonzero(self.limits.equality):
            self.add(int(i), self.normals[i])

    def real(self) -> Vector:
        """The members that are constraints of the problem."""
        members = np.array(self.members, dtype=np.int32)
        return members[members < self.k]

    def inequalities(self) -> list[int]:
        """The real members that may be dropped."""
        return [i for i in self.real().tolist() if not self.limits.equality[i]]

    def join(self, i: int) -> None:
        """Add the constraint that has blocked a step."""
        if not self.add(i, self.normals[i]):
            name = sentence(self.problem.label(i))
            raise Stalled(f"{name} blocks, yet depends on the working set.")

    def add_temporary(self, direction: Vector) -> None:
        """Forbid any move along this direction (n)."""
        self.add(max([self.k, *self.members]) + 1, direction)

    def by_constraint(self, by_member: Vector) -> Vector:
        """From one number a member to one a constraint (k), which is 0 off the working set."""
        values = np.zeros(self.k)
        values[self.real()] = by_member[np.array(self.members) < self.k]
        return values

    def without_drift(self, x: Vector) -> Vector:
        """x, put back on the constraints that rounding has taken it off, if that is feasible."""
        drift = np.zeros(len(self.members))
        drift[np.array(self.members) < self.k] = self.limits.slack(x)[self.real()]
        corrected = x - self.correction(drift)
        return corrected if self.limits.feasible(corrected) else x


def most_negative_inequality(
    limits: Constraints, lam: Vector, noise: float, least_index: bool
) -> int | None:
    """The inequality with the least λ (k), or with `least_index` the first with a negative one."""
    negative = np.flatnonzero((lam * limits.size < -noise) & ~limits.equality)
    if not len(negative):
        return None
    if least_index:
        return int(negative[0])
    tied = negative[lam[negative] <= lam[negative].min() * (1 - TIE)]
    return int(tied[0])
