"""The standard form, in which the only inequalities are bounds (Ponceleón, §2.4), and the way back.

The other form that methods work in, a list of constraints aᵢ'x ≥ bᵢ, is `qp.constraints`.
"""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.errors import QPError
from qpedu.linalg.arrays import Matrix, Vector, largest, row_sizes, triplets
from qpedu.model.labels import as_point
from qpedu.model.problem import QP

RUIZ_SWEEPS = 6  # each halves the logarithm of the imbalance, so 10¹² comes down to about 1.5
MOST_COLUMN_SCALE = 1e6  # so that a column of nearly zeros is not blown up


class StandardForm:
    """A problem rewritten with slack variables, so that its only inequalities are bounds.

    The new problem is to minimize c'v + v'Hv/2 subject to Av = b and lb ≤ v ≤ ub, where v is x
    followed by the slacks. This is Ponceleón's (2.4.3). A fixed variable is replaced by its value.
    A row is left out if it has no limit, or if no variable is left in it, even if it is violated.

    `lift(x)` takes a point of your problem to its v, and `point(v)` brings it back.

    Parameters
    ----------
    qp : QP
        The problem to rewrite.
    scale : bool, default False
        Whether to rescale the rows and the variables so that their entries are of like size, and
        to multiply f by the attribute `objective_scale`.

    Attributes
    ----------
    qp : QP
        The standard form as a problem in its own right, which you can print or solve.
    H, c, A, b, lb, ub
        Its data. H and A are sparse, of shapes n × n and m × n.
    n, m : int
        The number of its variables, slacks included, and of its rows.
    index, sign, value, number : ndarray
        The finite bounds as one list, so that a method can treat them all as the x ≥ 0 of the
        papers. Bound k reads sign[k]·(v[index[k]] − value[k]) ≥ 0, and it is your constraint
        number[k], counted from 0.

    Examples
    --------
    >>> import qpedu
    >>> x, y = qpedu.variables("x y")
    >>> form = qpedu.analysis.StandardForm(qpedu.QP.minimize(x**2 + y**2, [x + y <= 5]))
    >>> form.qp
    minimize    x² + y²
    subject to  (1) x + y + s₁ = 5
                (2) s₁ ≥ 0
    >>> form.lift([1, 1])
    array([1., 1., 3.])
    """

    def __init__(self, qp: QP, scale: bool = False) -> None:
        if not isinstance(qp, QP):
            raise QPError(f"StandardForm takes a QP, not {type(qp).__name__}.")
        self.original = qp
        H, c, A = self._without_fixed_variables_and_idle_rows()
        self._row = np.ones(A.shape[0])  # what each row is multiplied by
        self._column = np.ones(A.shape[1])  # x = column·v
        self.objective_scale = 1.0
        if scale:
            self._row, self._column, self.objective_scale = _equilibrate(H, c, A)
        self._build_rows(A)
        self._build_objective(H, c)
        self._build_bounds()

    def _without_fixed_variables_and_idle_rows(self) -> tuple[Matrix, Vector, Matrix]:
        """Choose the `columns` and `rows` to keep, and return H, c and A on them."""
        qp = self.original
        self.columns = np.flatnonzero(qp.lb < qp.ub)
        self._fixed = np.where(qp.lb == qp.ub, qp.lb, 0.0)
        H = sp.csr_array(qp.H)
        c = qp.gradient(self._fixed)[self.columns]
        A = sp.csr_array(qp.A)
        if len(self.columns) < qp.n:
            H = H[self.columns][:, self.columns]
            A = A[:, self.columns]
        limited = np.isfinite(qp.row_lb) | np.isfinite(qp.row_ub)
        self.rows = np.flatnonzero(limited & (row_sizes(A) > 0))
        if len(self.rows) < qp.m:
            A = A[self.rows]
        return H, c, A

    def _build_rows(self, A: Matrix) -> None:
        """Av = b, with a slack for each inequality, measured from the smaller of its limits."""
        qp = self.original
        low, high = qp.row_lb[self.rows], qp.row_ub[self.rows]
        from_low = np.abs(low) <= np.abs(high)
        self._slacks = np.flatnonzero(low < high)  # the rows that have one
        self._facing = np.where(from_low, 1.0, -1.0)[self._slacks]
        self.m = len(self.rows)
        self.n = len(self.columns) + len(self._slacks)

        i, j, a = triplets(A)
        where = np.append(i, self._slacks), np.append(j, np.arange(len(self.columns), self.n))
        entries = np.append(self._row[i] * a * self._column[j], -self._facing)
        self.A = sp.csr_array((entries, where), shape=(self.m, self.n))
        self.b = self._row * (np.where(from_low, low, high) - (qp.A @ self._fixed)[self.rows])
        # The user's λ for each unit of y. That of an inequality comes from its slack's bound.
        self._per_y = (low == high) * self._row / self.objective_scale

    def _build_objective(self, H: Matrix, c: Vector) -> None:
        i, j, h = triplets(H)
        entries = self.objective_scale * h * (self._column[i] * self._column[j])
        self.H = sp.csr_array((entries, (i, j)), shape=(self.n, self.n))
        self.c = np.append(self.objective_scale * self._column * c, np.zeros(len(self._slacks)))

    def _build_bounds(self) -> None:
        """lb and ub, the list of the finite ones, and the user's number for each of those."""
        qp, slacks = self.original, self._slacks
        widths = (qp.row_ub - qp.row_lb)[self.rows[slacks]]
        v_scale = np.append(self._column, 1 / self._row[slacks])  # the user's value for v = 1
        self.lb = np.append(qp.lb[self.columns], np.zeros(len(slacks))) / v_scale
        self.ub = np.append(qp.ub[self.columns], widths) / v_scale

        lower = np.flatnonzero(np.isfinite(self.lb))
        upper = np.flatnonzero(np.isfinite(self.ub))
        self.index = np.append(lower, upper)
        self.sign = np.append(np.ones(len(lower)), -np.ones(len(upper)))
        self.value = np.append(self.lb[lower], self.ub[upper])

        limits = qp.constraints
        self._numbers = np.zeros((qp.m + qp.n, 2), dtype=int)  # by source; lower, then upper
        self._numbers[limits.source, (limits.sign < 0).astype(int)] = np.arange(len(limits))
        source = np.append(qp.m + self.columns, self.rows[slacks])[self.index]
        facing = np.append(np.ones(len(self.columns)), self._facing)[self.index] * self.sign
        self.number = self._numbers[source, (facing < 0).astype(int)]
        self._per_z = 1 / (v_scale[self.index] * self.objective_scale)  # the user's λ for z = 1

    @cached_property
    def qp(self) -> QP:
        """The standard form as a problem in its own right. Slack sᵢ belongs to row i."""
        given = self.original
        names = [given.names[j] for j in self.columns]
        letter = "s"
        while any(name.startswith(letter) and name[len(letter) :].isdigit() for name in names):
            letter += "s"
        names += [f"{letter}{i + 1}" for i in self.rows[self._slacks]]
        H, A = (self.H, self.A) if sp.issparse(given.A) else (self.H.toarray(), self.A.toarray())
        constant = self.objective_scale * given.f(self._fixed)
        limits: dict[str, Any] = dict(A_eq=A, b_eq=self.b, lb=self.lb, ub=self.ub)
        return QP(H, self.c, **limits, constant=constant, names=names, maximizing=given.maximizing)

    def gaps(self, v: Vector) -> Vector:
        """The distance from v to each finite bound."""
        return self.sign * (v[self.index] - self.value)

    def rates(self, p: Vector) -> Vector:
        """How fast each gap grows along p."""
        return self.sign * p[self.index]

    def per_variable(self, z: Vector) -> Vector:
        """From one multiplier a bound to their signed sum for each variable (n)."""
        return self.diagonal(self.sign * z)

    def diagonal(self, d: Vector) -> Vector:
        """From one number a bound to their sum for each variable (n)."""
        return np.bincount(self.index, d, self.n).astype(float, copy=False)

    def lift(self, x: Any) -> Vector:
        """The v that stands for the user's x, with each slack at its true value."""
        v = np.zeros(self.n)
        v[: len(self.columns)] = as_point("x", x, self.original.names)[self.columns] / self._column
        v[len(self.columns) :] = self._facing * (self.A @ v - self.b)[self._slacks]
        return v

    def direction(self, p: Vector) -> Vector:
        """A change in v, as a change in the user's x."""
        change = np.zeros(self.original.n)
        change[self.columns] = self._column * p[: len(self.columns)]
        return change

    def point(self, v: Vector) -> Vector:
        """The user's x."""
        return self._fixed + self.direction(v)

    def multipliers(self, v: Vector, y: Vector, z: Vector) -> Vector:
        """The user's λ, from y (m) and z (one a bound), where c + Hv = A'y + per_variable(z)."""
        qp, limits = self.original, self.original.constraints
        lam = np.zeros(len(limits))
        lam[self.rows] = y * self._per_y
        lam[self.number] = z * self._per_z
        if len(self.columns) < qp.n:  # a fixed variable's multiplier takes up what is left
            fixed = np.flatnonzero(qp.lb == qp.ub)
            left = qp.gradient(self.point(v)) - limits.combine(lam)
            lam[self._numbers[qp.m + fixed, 0]] = left[fixed]
        return lam


def _equilibrate(H: Matrix, c: Vector, A: Matrix) -> tuple[Vector, Vector, float]:
    """Ruiz's scaling, which brings the largest entry in each row of [[H, A'], [A, 0]] near 1.

    Returns the factors for the rows (m), for the columns (n) and for f.
    """
    m, n = A.shape
    hi, hj, h = triplets(H)
    ai, aj, a = triplets(A)
    i = np.concatenate([hi, n + ai, aj])
    j = np.concatenate([hj, aj, n + ai])
    h_scale = 1 / (max(largest(H), largest(c)) or 1.0)
    entries = np.abs(np.concatenate([h_scale * h, a, a]))

    scale = np.append(np.ones(n), 1 / row_sizes(A))  # first undo any scaling of the user's rows
    for _ in range(RUIZ_SWEEPS):
        sizes = np.zeros(n + m)
        np.maximum.at(sizes, i, entries * scale[j])
        scale /= np.sqrt(np.where(sizes > 0, sizes * scale, 1.0))
    column = np.clip(scale[:n], 1 / MOST_COLUMN_SCALE, MOST_COLUMN_SCALE)

    # Scale f so that a typical entry of c, or a typical row of H, is 1.
    h_sizes = np.zeros(n)
    np.maximum.at(h_sizes, hi, np.abs(h) * column[hj])
    typical = max((column * np.abs(c)).mean(), (column * h_sizes).mean()) if n else 0.0
    return scale[n:], column, 1 / (float(typical) or 1.0)
