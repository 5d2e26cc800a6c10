"""The KKT equations, solved for some of their variables in terms of the rest (Hashim, §2).

The variables are x, the multipliers λ and the slacks s, which the paper calls v.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy.linalg as la

from qpedu.errors import Stalled
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.methods.common.choices import Block
from qpedu.methods.common.ratio_test import ratio_test
from qpedu.methods.common.working_set import GRADIENT_ROUNDING, most_negative_inequality
from qpedu.model.problem import QP
from qpedu.model.text import SUBSCRIPTS, symbol
from qpedu.model.text.table import Table

COLUMN_ROUNDING = 1e-13  # in a column, beside its largest part: a few hundred roundings
ZERO_ALPHA = 1e-11  # a Δs_q this small, beside ‖Δx‖, would make the next basis nearly singular
CANCELLATION = 1e-14  # what cancellation leaves in Hx, beside |H||x|: some fifty roundings
MOST_COLUMNS = 5  # nonbasic variables that a table shows in full, so that it fits a slide


class KKTEquations:
    """Hx − A'λ = −c and Ax − s = b: (2.1).

    After the k constraints of the QP come temporary ones, which hold the variables `pinned` at
    their values in x. Their slacks may take either sign, so their multipliers must end at zero.
    """

    def __init__(self, qp: QP, x: Vector, pinned: list[int]) -> None:
        self.qp = qp
        self.H = dense(qp.H)
        self.k = len(qp.constraints)
        self.pinned = pinned
        self.A = np.vstack([dense(qp.constraints.A), np.eye(qp.n)[pinned]])
        self.b = np.append(qp.constraints.b, x[pinned])
        self.size = np.append(qp.constraints.size, np.ones(len(pinned)))
        self.curvature = largest(self.H)

    def name(self, letter: str, i: int) -> str:
        """s₂ or λ₂; s[x] or λ[x] for the temporary constraint on x."""
        if i >= self.k:
            return f"{letter}[{symbol(self.qp.names[self.pinned[i - self.k]])}]"
        return letter + str(i + 1).translate(SUBSCRIPTS)


class Column(NamedTuple):
    """How fast x, s_q and λ_q change with the variable that drives a pivot: (3.10), (3.11)."""

    x: Vector
    alpha: float  # Δs_q, under Hashim's name for it; this is not a step length
    beta: float  # Δλ_q


@dataclass(frozen=True, eq=False)
class Tableau:
    """One basis. The slacks of the `held` constraints are nonbasic, and so zero.

    In a complementary tableau the basic multipliers are those of the held constraints. In any
    other, constraint q has both its variables basic, and p, the last to be held, has neither.
    """

    equations: KKTEquations
    held: tuple[int, ...]
    q: int | None = None

    @property
    def basic(self) -> list[int]:
        """The constraints whose multipliers are basic."""
        return list(self.held) if self.q is None else [*self.held[:-1], self.q]

    @property
    def working(self) -> Vector:
        """The held constraints, without the temporary ones."""
        return np.array([i for i in self.held if i < self.equations.k], dtype=np.int32)

    def driver(self, q: int) -> tuple[str, int]:
        """The nonbasic variable that is changed next: s_q, or else λ_p."""
        return ("s", q) if self.q is None else ("λ", self.held[-1])

    def pivot(self, q: int, blocking: int | None) -> "Tableau":
        """The driver becomes basic, in place of the blocking slack or, if none blocks, of λ_q."""
        held = tuple(i for i in self.held if i != q)
        if blocking is not None:
            held += (blocking,)
        complementary = blocking is None or blocking == q
        return Tableau(self.equations, held, None if complementary else q)

    @cached_property
    def values(self) -> tuple[Vector, Vector]:
        """x and λ when every nonbasic variable is zero."""
        return self._solve(-self.equations.qp.c, self.equations.b[list(self.held)])

    def rates(self, letter: str, i: int) -> tuple[Vector, Vector]:
        """How fast x and λ change with the nonbasic sᵢ or λᵢ: minus the d of (4.2) or (4.5)."""
        top = self.equations.A[i] * (1.0 if letter == "λ" else 0.0)
        bottom = np.equal(self.held, i) * (1.0 if letter == "s" else 0.0)
        return self._solve(top, bottom)

    def column(self, q: int) -> Column:
        """The driver's column. A Δs_q or Δλ_q that is only rounding error is set to zero."""
        E = self.equations
        dx, dlam = self.rates(*self.driver(q))
        only_lam = E.curvature * largest(dx) <= COLUMN_ROUNDING * largest(dlam * E.size)
        if self.q is not None and only_lam:
            dx = np.zeros_like(dx)
        ds_q = E.A[q] @ dx
        length = np.linalg.norm(dx)
        if self.q is not None and abs(ds_q) <= ZERO_ALPHA * E.size[q] * length:
            return Column(dx, 0.0, dlam[q])
        curvature = dx @ E.H @ dx  # which equals Δs_q·Δλ_q
        flat = abs(curvature) <= COLUMN_ROUNDING * E.curvature * length**2
        return Column(dx, ds_q, 0.0 if flat else dlam[q])

    def most_negative(self, least_index: bool) -> int | None:
        """The q of (4.1). A temporary constraint whose multiplier is not zero goes first."""
        E = self.equations
        x, lam = self.values
        noise = GRADIENT_ROUNDING * (largest(E.qp.c) + largest(E.H @ x))
        noise += CANCELLATION * E.curvature * largest(x)
        if largest(lam[E.k :]) > noise:
            return E.k + int(np.abs(lam[E.k :]).argmax())
        return most_negative_inequality(E.qp.constraints, lam[: E.k], noise, least_index)

    def first_to_vanish(self, q: int, column: Column, sigma: int) -> Block:
        """Which basic slack reaches zero before λ_q does, if any: (4.3), (4.4), (4.6), (4.7)."""
        x, lam = self.values
        rate = sigma * column.beta  # of λ_q
        full = -lam[q] / rate if lam[q] * rate < 0 else np.inf
        return ratio_test(self.equations.qp.constraints, x, sigma * column.x, full, self.working)

    def table(self, pivot: tuple[tuple[str, int], tuple[str, int]] | None = None) -> Table:
        """Each basic variable is its value, plus the entries times the nonbasic variables.

        With many constraints, the multipliers that cannot enter next are left out.
        """
        E = self.equations
        every = [*range(E.k), *self.held, *self.basic]
        idle = sorted(set(every) - set(self.basic))
        if len(idle) + len(self.held) > MOST_COLUMNS:
            idle = [i for i in idle if i in self.held]
        nonbasic = [("s", i) for i in sorted(self.held)] + [("λ", i) for i in idle]
        basic = [("λ", i) for i in sorted(self.basic)]
        basic += [("s", i) for i in sorted(set(every) - set(self.held))]

        columns = [self.values] + [self.rates(letter, i) for letter, i in nonbasic]
        x = np.column_stack([column[0] for column in columns])
        lam = np.column_stack([column[1] for column in columns])
        entries = {"λ": lam, "s": E.A @ x}
        entries["s"][:, 0] -= E.b
        rows = [[symbol(name), *row] for name, row in zip(E.qp.names, x, strict=True)]
        rows += [[E.name(letter, i), *entries[letter][i]] for letter, i in basic]
        kind = "Complementary" if self.q is None else "Non-complementary"
        caption = f"{kind} tableau."
        marked = []
        if pivot:
            leaving, entering = pivot
            marked = [(len(x) + basic.index(leaving), 2 + nonbasic.index(entering))]
            caption += " A mark shows the next pivot."
        return Table(["basic", "value", *(E.name(*v) for v in nonbasic)], rows, caption, marked)

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray, Vector]:
        """The basis matrix (3.1) or (3.2), and its LU. The basic slacks follow from x alone."""
        E = self.equations
        t = len(self.held)
        held = E.A[list(self.held)] / E.size[list(self.held), None]
        basic = E.A[self.basic] / E.size[self.basic, None]
        M = np.block([[E.H / (E.curvature or 1.0), -basic.T], [held, np.zeros((t, t))]])
        lu, order, singular = la.lapack.dgetrf(M)
        if singular:
            raise Stalled("The basis matrix is singular.")
        return M, lu, order

    def _solve(self, top: Vector, bottom: Vector) -> tuple[Vector, Vector]:
        """x (n) and λ with Hx − A'λ = top, and with aᵢ'x = bottomᵢ for the held constraints."""
        E = self.equations
        M, lu, order = self._factors
        h_scale = E.curvature or 1.0
        rhs = np.append(top / h_scale, bottom / E.size[list(self.held)])
        found = la.lu_solve((lu, order), rhs, check_finite=False)
        found += la.lu_solve((lu, order), rhs - M @ found, check_finite=False)  # refine once
        lam = np.zeros(len(E.b))
        lam[self.basic] = h_scale * found[E.qp.n :] / E.size[self.basic]
        return found[: E.qp.n] + 0.0, lam


Rule: TypeAlias = Callable[[Tableau, int, Column], int]  # gives σ, the sign of the driver's change
