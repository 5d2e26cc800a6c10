"""The solution of a parametric QP as a piecewise affine function of its parameter θ."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from qpedu.errors import QPError, require_size
from qpedu.linalg.arrays import Vector, as_vector
from qpedu.linalg.largest_ball import largest_ball
from qpedu.problems.cart import ParametricQP

MOST_CONSTRAINTS = 16  # every subset is tried, so each one more doubles the work
ZERO = 1e-9  # a slack or multiplier this far below zero is rounding error
THINNEST = 1e-7  # a region that holds no ball of this radius has no interior


@dataclass(frozen=True, eq=False)
class Region:
    """Where one working set is the right one. Each matrix multiplies the vector (θ, 1)."""

    working: tuple[int, ...]
    solution: np.ndarray  # a row for each variable
    multipliers: np.ndarray  # a row for each member of the working set
    slacks: np.ndarray  # a row for each of the other constraints

    @property
    def limits(self) -> np.ndarray:
        """The region is where limits @ (θ, 1) ≥ 0."""
        return np.vstack([self.multipliers, self.slacks])

    def at(self, state: Any) -> Vector:
        """The region's formula for the solution. It is right only inside the region."""
        return self.solution @ self._extended(state)

    def holds(self, state: Any) -> bool:
        """Whether θ = state is in the region."""
        return bool((self.limits @ self._extended(state) >= -ZERO).all())

    def _extended(self, state: Any) -> Vector:
        return np.append(as_vector("state", state, self.solution.shape[1] - 1), 1.0)


def region(family: ParametricQP, working: Iterable[int]) -> Region:
    """Solve the KKT system of a working set, whose rows count from 0, for every θ at once."""
    H, C, A, b, E = family
    W, n = sorted(working), len(H)
    if not _independent(A[W]):
        raise QPError("The constraints of a working set must have independent normals.")
    linear_term, right_side = np.column_stack([C, np.zeros(n)]), np.column_stack([E, b])
    K = np.block([[H, -A[W].T], [A[W], np.zeros((len(W), len(W)))]])
    solution, multipliers = np.split(
        np.linalg.solve(K, np.vstack([-linear_term, right_side[W]])), [n]
    )
    slacks = np.delete(A @ solution - right_side, W, axis=0)
    return Region(tuple(W), solution, multipliers, slacks)


def regions(family: ParametricQP) -> list[Region]:
    """Every region that has an interior, found by trying each working set. H must be definite."""
    m, n = family.A.shape
    require_size("The map", "constraints", m, MOST_CONSTRAINTS, "Take a shorter horizon.")
    subsets = (list(W) for size in range(n + 1) for W in combinations(range(m), size))
    candidates = (region(family, W) for W in subsets if _independent(family.A[W]))
    return [each for each in candidates if _has_interior(each.limits)]


def locate(among: Sequence[Region], state: Any) -> Region | None:
    """The first region that holds θ = state. If there is none, that QP is infeasible."""
    return next((each for each in among if each.holds(state)), None)


def _independent(normals: np.ndarray) -> bool:
    return len(normals) == 0 or np.linalg.matrix_rank(normals) == len(normals)


def _has_interior(limits: np.ndarray) -> bool:
    """Whether the region holds a ball of some size."""
    limits = np.where(np.abs(limits) > ZERO, limits, 0.0)  # a row of rounding errors is no limit
    ball = largest_ball(limits[:, :-1], -limits[:, -1], most=1.0)
    return ball is not None and ball.radius > THINNEST
