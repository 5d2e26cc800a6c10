"""The choices in a pivot, what a pivot step records, and the sentences that explain it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qpedu.methods.common.choices import Block, Drop
from qpedu.methods.common.ratio_test import CycleGuard
from qpedu.methods.pivoting.tableau import Column, Rule, Tableau
from qpedu.model.text import SUBSCRIPTS, number
from qpedu.model.text.table import Table
from qpedu.trace import Step


@dataclass(frozen=True)
class PivotColumn(Drop):
    """Which nonbasic slack is increased. Any whose multiplier is negative may be."""

    question = "Pivot column: which slack should rise from zero?"

    def options(self) -> dict[str, Any]:
        return {f"s{i + 1}".translate(SUBSCRIPTS): i for i in sorted(self.among)}


@dataclass(frozen=True)
class PivotRow(Block):
    """Which basic variable leaves: the slack of a constraint, or None for λ_q."""

    multiplier: str = ""  # the name of λ_q
    question = "Pivot row: which basic variable reaches zero first?"

    def options(self) -> dict[str, Any]:
        slacks = {f"s{i + 1}".translate(SUBSCRIPTS): i for i in range(len(self.ratios))}
        unbounded = self.default is None and np.isinf(self.full)
        return slacks | {"none" if unbounded else self.multiplier: None}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PivotStep(Step):
    basis: Tableau  # after the step; its entries are worked out when they are viewed
    rule: Rule
    least_index: bool  # whether the rule against cycling picks the next column
    q: int = 0  # the constraint whose multiplier is being brought to zero
    driver: tuple[str, int] = "s", 0
    column: Column | None = None
    sigma: int = 1

    @classmethod
    def at(cls, T: Tableau, rule: Rule, guard: CycleGuard, **fields: Any) -> "PivotStep":
        x, lam = T.values
        E = T.equations
        return cls(
            problem=E.qp,
            x=x,
            multipliers=lam[: E.k],
            working=T.working,
            rule=rule,
            basis=replace(T),  # a copy without the factors
            least_index=guard.least_index,
            factorizations=int("ray" not in fields),
            **fields,
        )

    @property
    def tableau(self) -> Table:
        """The tableau at x, with the pivot that the method's rule takes next."""
        T = replace(self.basis)
        q = T.most_negative(self.least_index) if T.q is None else T.q
        if q is None:
            return T.table()
        column = T.column(q)
        test = T.first_to_vanish(q, column, self.rule(T, q, column))
        if test.default is None and np.isinf(test.full):
            return T.table()
        leaving = ("λ", q) if test.default is None else ("s", test.default)
        return T.table((leaving, T.driver(q)))

    @property
    def explanation(self) -> str:
        if self.column is None or self.move == "start":
            return self.note
        name = self.basis.equations.name
        ds_q, dlam_q = self.column.alpha, self.column.beta
        change = f"{'increase' if self.sigma > 0 else 'decrease'} {name(*self.driver)}"
        if self.driver[0] == "s":
            why = f"{name('λ', self.q)} is {'negative' if self.sigma > 0 else 'positive'}, so"
        else:
            slack = f"Δ{name('s', self.q)} = {number(ds_q)}"
            multiplier = f"Δ{name('λ', self.q)} = {number(dlam_q)}"
            why = f"With {slack} and {multiplier}, σ = {number(self.sigma)}:"
        if self.alpha is None and not self.proves_unbounded:
            return f"{why} {change}. Nothing was found to block it, so there is no pivot."
        if self.alpha is None:
            return f"{why} {change}. Nothing blocks it, so there is no pivot: x leaves along a ray."
        leaving = name("λ", self.q) if self.added is None else name("s", self.added)
        still = "" if self.column.x.any() else " x does not move."
        rises = self.q < self.basis.equations.k and self.sigma * ds_q < 0
        uphill = " f goes up." if rises else ""
        kind = "complementary" if self.basis.q is None else "not complementary"
        outcome = f"{leaving} reaches zero and leaves the basis. The tableau is {kind}."
        return f"{why} {change}. At α = {number(self.alpha)}, {outcome}{still}{uphill}"

    @property
    def details(self) -> dict[str, Any]:
        if self.column is None:
            return {}
        return {"Hashim's α": self.column.alpha, "β": self.column.beta, "σ": self.sigma}
