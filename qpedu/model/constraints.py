"""A problem's limits as one numbered list of constraints aᵢ'x ≥ bᵢ (or = bᵢ).

Row i of A is constraint i, counted from 1. The upper sides of two-sided rows come next, and then
the bounds on the variables. Sentences, tables and pictures all use these numbers; arrays and
working sets count from 0.
"""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from qpedu.linalg.arrays import Matrix, Vector, frozen, row_sizes

# The violation that counts as none is the sum of three terms.
ROW_TOLERANCE = 1e-7  # of the row's largest coefficient: a digit inside the judge's accuracy
LIMIT_TOLERANCE = 1e-11  # of |b|, which the data give to about 12 digits
SUM_ROUNDING = 1e-12  # of |A||x|: what a solve leaves in the sum,
MOST_ROUNDING = 3e-5  # up to this share of the largest coefficient, so that a huge x is no excuse
ACTIVE_SHARE = 0.01  # of that tolerance, so that an active constraint is well within it


class Constraints:
    """A (k × n), b (k) and the mask `equality` (k); `source` and `sign` lead back to the limits.

    Constraint i comes from row source[i] of the stacked matrix [A; I]. Its sign is +1 for a lower
    limit or an equality, −1 for an upper limit, and 0 for a row that has no limit at all.
    """

    def __init__(self, A: Matrix, lower: Vector, upper: Vector) -> None:
        """A (m × n), and the limits (m + n) on its rows and then on the variables."""
        m, n = A.shape
        self.m, self.n = m, n
        has_lower = np.isfinite(lower)
        has_upper = np.isfinite(upper) & (lower < upper)
        row_sign = np.where(has_lower[:m], 1, np.where(has_upper[:m], -1, 0))
        ranges = np.flatnonzero(has_lower[:m] & has_upper[:m])
        variable, is_upper = np.nonzero(np.column_stack([has_lower[m:], has_upper[m:]]))

        self.source = np.concatenate([np.arange(m), ranges, m + variable])
        self.sign = np.concatenate([row_sign, -np.ones(len(ranges)), np.where(is_upper, -1, 1)])
        self.equality = (lower == upper)[self.source]
        limit = np.where(self.sign > 0, lower[self.source], -upper[self.source])
        # A row with no limit reads 0 ≥ −1. Adding 0.0 turns −0.0 into 0.0.
        self.b = frozen(np.where(self.sign == 0, -1.0, limit) + 0.0)
        if sp.issparse(A):
            one_a_row = np.ones(len(variable)), variable, np.arange(len(variable) + 1)
            bounds = sp.csr_array(one_a_row, (len(variable), n))
            rows = sp.vstack([A, A[ranges], bounds], format="csr")
            rows.data *= np.repeat(self.sign, np.diff(rows.indptr))
            self.A = rows
        else:
            bounds = variable[:, None] == np.arange(n)
            self.A = frozen(self.sign[:, None] * np.vstack([A, A[ranges], bounds]) + 0.0)

    def __len__(self) -> int:
        return len(self.b)

    @cached_property
    def size(self) -> Vector:
        """The largest coefficient of each constraint, or 1 if it has none: its unit of measure."""
        sizes = row_sizes(self.A)
        return np.where(sizes > 0, sizes, 1.0)

    @cached_property
    def magnitudes(self) -> Matrix:
        """|A|, which bounds the rounding error in Ax."""
        return abs(self.A)

    def slack(self, x: Vector) -> Vector:
        """sᵢ = aᵢ'x − bᵢ, which is negative where x is on the wrong side."""
        return self.A @ x - self.b

    def combine(self, multipliers: Vector) -> Vector:
        """A'λ (n): the constraints' normals, combined with these multipliers (k)."""
        return self._transposes[0] @ multipliers

    def combine_magnitudes(self, multipliers: Vector) -> Vector:
        """|A|'|λ|, which bounds the rounding error in A'λ."""
        return self._transposes[1] @ np.abs(multipliers)

    @cached_property
    def _transposes(self) -> tuple[Matrix, Matrix]:
        return self.A.T, self.magnitudes.T  # SciPy takes longer to transpose than to multiply

    def violation(self, x: Vector) -> Vector:
        """By how much x misses each constraint; 0 where it holds."""
        slack = self.slack(x)
        return np.where(self.equality, np.abs(slack), np.maximum(-slack, 0.0))

    def tolerance(self, x: Vector) -> Vector:
        """The violation that counts as none. Rescaling a row rescales its tolerance."""
        rounding = np.minimum(self.magnitudes @ np.abs(SUM_ROUNDING * x), MOST_ROUNDING * self.size)
        return self._allowance + rounding

    @cached_property
    def _allowance(self) -> Vector:
        return ROW_TOLERANCE * row_sizes(self.A) + LIMIT_TOLERANCE * np.abs(self.b)

    def feasible(self, x: Vector) -> bool:
        """Whether x satisfies every constraint."""
        return bool((self.violation(x) <= self.tolerance(x)).all())

    def active(self, x: Vector) -> Vector:
        """The indices of the constraints that hold with equality at x."""
        return np.flatnonzero(np.abs(self.slack(x)) <= ACTIVE_SHARE * self.tolerance(x))

    def split(self, multipliers: Vector) -> tuple[Vector, Vector]:
        """From one multiplier λᵢ a constraint to y, one a row, and z, one a variable."""
        signed = np.bincount(self.source, self.sign * multipliers, self.m + self.n) + 0.0
        return signed[: self.m], signed[self.m :]

    def join(self, y: Vector, z: Vector) -> Vector:
        """From y and z to λ. A sign that no limit allows is lost."""
        signed = self.sign * np.concatenate([y, z])[self.source]
        return np.where(self.equality, signed, np.maximum(signed, 0.0))
