"""The partition A = [B, E, W] into basic, free and fixed variables (Tůma, §2.1, §2.7 and §3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.linalg.arrays import Vector, largest, row_sizes
from qpedu.linalg.basis import Basis
from qpedu.methods.common.choices import Choice, Chooser, by_the_rule
from qpedu.model.standard_form import StandardForm
from qpedu.model.text import symbol

BASIC, FREE, FIXED = range(3)
NOISE = 1e-11  # an entry this far below the largest in its vector is rounding error
TOLERANCE = 1e-8  # how far a variable may stray past its bound

AT_BOUND = TOLERANCE / 10  # a variable this near to its bound is active, and may stray yet further
V_ROUNDING = 1e-13  # of v, beside itself: a few hundred roundings
FIRST_PIVOT = 0.1  # beside its row: the customary threshold for a stable sparse pivot
GOOD_PIVOT = 1e-5  # beside the largest rate: exchanging on a smaller one loses five digits
LEAST_PIVOT = 1e-7  # no smaller one is taken by choice, as it loses half the digits
PIVOT_SHARE = 0.5  # a candidate's pivot is at least this share of the largest,
MOST_DISCOUNT = 3  # divided by √cₖ up to this, so that several candidates remain


class Partition:
    """A feasible point v of a standard form, and a maximal basis there.

    A variable is *active* if it is at a bound, and otherwise *passive*. The active nonbasics are
    the fixed ones, so steps 10α and 10γ need no work. For each row that depends on the others,
    the basis holds a unit column, numbered past the last variable.
    """

    def __init__(self, form: StandardForm, v: Vector) -> None:
        self.form = form
        self.A = form.A
        self.At = sp.csr_array(form.A.T)
        self.entries = np.maximum(np.diff(self.At.indptr), 1)  # cₖ, the nonzeros in each column
        self.swaps: list[tuple[int, int]] = []  # (leaving, entering), until a step reports them
        self._place(np.clip(v, form.lb, form.ub))
        first = self._diagonal_basis()  # step 1
        self.basis = Basis(sp.hstack([form.A, sp.eye_array(form.m)]), first)
        self.basic = np.isin(np.arange(form.n), first)
        # Passive columns take over all the rows that they can, and active ones the rest.
        active_or_unit = np.append(self.active, np.ones(form.m, dtype=bool))
        for j in first[active_or_unit[first]]:
            self.replace(j, self.free)
        for j in self.basis.columns[self.basis.columns >= form.n]:
            self.replace(j, self.fixed)
        self.swaps.clear()

    @property
    def free(self) -> Vector:
        """The mask of E."""
        return ~self.basic & ~self.active

    @property
    def fixed(self) -> Vector:
        """The mask of W."""
        return ~self.basic & self.active

    def reduce(self, g: Vector) -> tuple[Vector, Vector]:
        """π = B'⁻¹g_B, and g − A'π: that is Z'g on the free variables, and λ on the fixed."""
        pi = self.basis.solve_transposed(np.append(g, np.zeros(self.form.m))[self.basis.columns])
        return pi, np.where(self.basic, 0.0, g - self.At @ pi)

    def complete(self, dN: Vector) -> Vector:
        """Z·d_N: the direction with these nonbasic components, and d_B = −B⁻¹N·d_N."""
        return dN - self._basic_change(self.A @ dN)

    def reduced_hessian_times(self, p: Vector) -> Vector:
        """Z'HZp by two solves, with neither Z nor Z'HZ formed. p is zero outside E."""
        return self.reduce(self.form.H @ self.complete(p))[1] * ~self.active

    def ratios(self, d: Vector) -> Vector:
        """The step along d at which each of the form's passive bounds is reached, or inf."""
        closing = -self.form.rates(d)
        ahead = (closing > NOISE * largest(d)) & ~self.held
        return np.where(ahead, self.form.gaps(self.v) / np.where(ahead, closing, 1.0), np.inf)

    def crossing(self, d: Vector, alpha: float) -> Vector:
        """The active variables that this step takes through a bound (Theorem 2.2).

        A slight crossing that stays within the tolerance is let pass: it would be a bad pivot.
        """
        form = self.form
        closing = -form.rates(d)
        beyond_tolerance = alpha * closing > form.gaps(self.v) + TOLERANCE
        harmful = (closing > GOOD_PIVOT * largest(d)) | beyond_tolerance
        return np.sort(form.index[self.held & (closing > NOISE * largest(d)) & harmful])

    def move(self, change: Vector) -> Vector:
        """Add the change to v, and mend its rounding errors. Returns the basics that got stuck."""
        form = self.form
        before = self.active
        v = self.v + change
        self._place(v)
        mended = np.where(self.fixed & ~before, np.where(self.low, form.lb, form.ub), v)
        mended -= self._basic_change(self.A @ mended - form.b)
        if form.gaps(mended).min(initial=0.0) >= form.gaps(v).min(initial=-AT_BOUND):
            self._place(mended)  # an ill-conditioned B can make the cure worse than the error
        return np.flatnonzero(self.basic & self.active & ~before)

    def replace(
        self, j: int, among: Vector, choose: Chooser = by_the_rule, least: float = LEAST_PIVOT
    ) -> bool:
        """Step 10β: exchange basic j for one with a large pivot y, far from its bounds, sparse."""
        v = self.basis.solve_transposed((self.basis.columns == j).astype(float))
        y = np.abs(self.At @ v) * among
        legal = np.flatnonzero(y > max(least * min(1.0, largest(v)), NOISE * largest(v)))
        if not len(legal):
            return False
        discount = np.minimum(MOST_DISCOUNT, np.sqrt(self.entries[legal]))
        k = legal[y[legal] >= PIVOT_SHARE * y.max() / discount]
        distance = np.minimum(self.v[k] - self.form.lb[k], self.form.ub[k] - self.v[k])
        merit = np.maximum(distance, 0.0) / np.sqrt(self.entries[k])
        best = int(k[np.argmax(np.where(merit == merit.max(), y[k], 0.0))])  # ties go by the pivot
        self.exchange(j, choose(Enter(best, self.form, among, legal)))
        return True

    def exchange(self, leaving: int, entering: int) -> None:
        """Update the factors of B, and the roles."""
        self.basis.exchange(int(np.argmax(self.basis.columns == leaving)), entering)
        if leaving < self.form.n:  # a unit column is no variable
            self.basic[leaving] = False
        self.basic[entering] = True
        self.swaps.append((int(leaving), int(entering)))

    def _diagonal_basis(self) -> Vector:
        """For each row its slack; or else a passive column with one entry; or a unit column."""
        form = self.form
        entries = self.At.tocoo()
        column, row = entries.row, entries.col
        large = np.abs(entries.data) >= FIRST_PIVOT * row_sizes(self.A)[row]
        singleton = large & ~self.active[column] & (self.entries[column] == 1)
        slack = column >= len(form.columns)
        basis = form.n + np.arange(form.m)
        basis[row[singleton]] = column[singleton]
        basis[row[slack]] = column[slack]
        return basis

    def _place(self, v: Vector) -> None:
        form = self.form
        near = AT_BOUND + V_ROUNDING * np.abs(v)
        self.v = v
        self.low = v - form.lb <= near
        self.high = form.ub - v <= near
        self.active = self.low | self.high
        self.held = np.where(form.sign > 0, self.low[form.index], self.high[form.index])  # by bound

    def _basic_change(self, residual: Vector) -> Vector:
        change = np.zeros(self.form.n + self.form.m)
        change[self.basis.columns] = self.basis.solve(residual)
        return change[: self.form.n]


@dataclass(frozen=True)
class Enter(Choice):
    """Which variable enters the basis in step 10β. Any free one with a nonzero pivot may."""

    form: StandardForm
    free: Vector
    legal: Vector
    question = "A basic variable has reached a bound. Which variable should take its place?"

    def options(self) -> dict[str, Any]:
        return {symbol(name): j for j, name in enumerate(self.form.qp.names)}

    def objection(self, answer: int) -> str | None:
        if not self.free[answer]:
            return "It is not superbasic: a newcomer must be outside the basis, and off its bounds."
        return None if answer in self.legal else "Its pivot is 0, so B would become singular."
