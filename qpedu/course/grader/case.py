"""One problem of the trial, with its start."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.solve import solve

ROUNDING = 1e-9  # the data are whole numbers, so a slack or an eigenvalue this small is zero
CLEAR = 0.02  # a relative slack or multiplier below this is too near zero to be a fair test
LONGEST_LINE = 70  # a matrix longer than this is written one row to a line
MOST_VERTICES = 2000  # with more candidates than this, degenerate vertices are not looked for


class Traits(NamedTuple):
    """What a method may assume. A smaller problem is a fair substitute if these are the same."""

    curvature: int  # the sign of H's least eigenvalue
    start: int  # the sign of the start's least slack
    status: str
    degenerate: bool


@dataclass(frozen=True, eq=False)
class Case:
    """Minimize c'x + x'Hx/2 subject to Ax ≥ b and x ≥ 0, from x0.

    The bounds are always there so that standard form never has to split a free variable.
    """

    H: np.ndarray
    c: Vector
    A: np.ndarray
    b: Vector
    x0: Vector
    kind: str = "convex"  # or "concave" or "bounds": the set of levels that it belongs to

    @property
    def is_of_its_kind(self) -> bool:
        """Whether a concave problem's region is surely bounded, and a box is still a box."""
        if self.kind == "concave":
            return bool((self.A < 0).all(axis=1).any())
        return self.kind != "bounds" or np.array_equal(self.A, -np.eye(len(self.c)))

    @cached_property
    def qp(self) -> QP:
        """The problem."""
        return QP(self.H, self.c, A_ge=self.A, b_ge=self.b, lb=0)

    @cached_property
    def reference(self) -> Result:
        """The right answer."""
        return solve(self.qp, "active-set", self.x0)

    @cached_property
    def traits(self) -> Traits:
        """Which of the usual assumptions hold."""
        curvature = _sign(np.linalg.eigvalsh(self.H)[0] / (largest(self.H) or 1.0))
        start = _sign(self.qp.slack(self.x0).min())
        return Traits(curvature, start, self.reference.status, self._degenerate())

    def _degenerate(self) -> bool:
        """Whether too many constraints meet somewhere, or one is only just active or inactive."""
        if not self.reference.solved:
            return False
        limits = self.qp.constraints
        slack = limits.slack(self.reference.x) / limits.size
        force = self.reference.multipliers * limits.size / (largest(self.H) or 1.0)
        # The margin keeps a value of exactly CLEAR on the same side on every processor.
        unclear = (np.maximum(slack, force) < CLEAR - ROUNDING).any()
        return bool(unclear) or _has_crowded_vertex(dense(limits.A), limits.b)

    def code(self) -> str:
        """Python that builds the problem as `qp`."""
        arrays = {"H": self.H, "c": self.c}
        if len(self.b):
            arrays |= {"A_ge": self.A, "b_ge": self.b}
        lines = []
        for name, array in arrays.items():
            line = f"    {name}={written(array)},"
            row_break = "],\n" + " " * len(f"    {name}=[")
            lines.append(line.replace("], ", row_break) if len(line) > LONGEST_LINE else line)
        return "\n".join(["qp = qpedu.QP(", *lines, "    lb=0,", ")"])


def written(array: np.ndarray) -> str:
    """An array as a list in Python, with no .0 after a whole number."""
    return repr((array + 0.0).tolist()).replace(".0,", ",").replace(".0]", "]")


def _sign(value: float) -> int:
    return 0 if abs(value) < ROUNDING else int(np.sign(value))


def _has_crowded_vertex(A: np.ndarray, b: Vector) -> bool:
    """Whether more than n constraints meet at a vertex of the region."""
    m, n = A.shape
    if comb(m, n) > MOST_VERTICES:
        return False
    choices = np.array(list(combinations(range(m), n)))
    choices = choices[np.linalg.matrix_rank(A[choices]) == n]
    crossings = np.linalg.solve(A[choices], b[choices][..., None])[..., 0]
    slacks = crossings @ A.T - b
    vertices = slacks[(slacks > -ROUNDING).all(axis=1)]
    return bool(((vertices < ROUNDING).sum(axis=1) > n).any())
