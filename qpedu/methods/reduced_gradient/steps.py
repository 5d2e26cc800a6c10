"""What the steps of the reduced-gradient method record, and the sentences that explain them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qpedu.linalg.arrays import Vector
from qpedu.methods.reduced_gradient.partition import BASIC
from qpedu.model.standard_form import StandardForm
from qpedu.model.text import count, decimal, listing, number, point, sentence, symbol
from qpedu.trace import Step

LEAST_FRACTION = 1e-6  # a shorter step is written as a decimal, lest it be rounded to 0
SHOWN_AS_ZERO = 1e-13  # a smaller ‖g_R‖ is rounding error, which differs between machines


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReducedGradientStep(Step):
    form: StandardForm  # shared by all the steps of a run
    roles: Vector  # BASIC, FREE or FIXED, for each variable of the form
    swaps: tuple[tuple[int, int], ...]  # the exchanges in this step: (leaving, entering)
    majors: int  # DV1 steps so far
    cycles: int  # steps so far
    cg: int  # CG iterations so far
    rgnorm: float  # ‖g_R‖ on the free variables
    origin: Vector | None = None  # the infeasible point that the start is nearest to
    released: Any = ()  # the constraints that DV1 left
    products: int = 0  # CG iterations in this step
    ending: str = ""  # why CG stopped
    degenerate: bool = False  # whether an active basic variable barred the whole direction
    bland: bool = False  # whether Bland's rule chose the exchange

    @property
    def explanation(self) -> str:
        if self.move == "start":
            words = f"Start from {point(self.x)}"
            if self.origin is not None:
                qp = self.form.original
                easy = qp.constraints.feasible(np.clip(self.origin, qp.lb, qp.ub))
                found = "" if easy else " (found by scipy's linprog)"
                kind = "a feasible point" if self.feasible else "a nearly feasible point"
                words += f", {kind} nearest to {point(self.origin)}{found}"
            basics = count(int(np.sum(self.roles == BASIC)), "variable")
            return f"{words}, with a maximal basis of {basics}."
        swaps = [f"{self._name(new)} replaces {self._name(old)}" for old, new in self.swaps]
        swapped = f"{listing(swaps, 2)} in the basis"
        if self.move == "exchange":
            why = "The direction is degenerate: it pushes a basic variable through its bound."
            rule = "By Bland's rule" if self.bland else "So"
            return f"{why} {rule} {swapped}, with no move."
        if self.move == "ray" and not self.proves_unbounded:
            return f"{self._aim()} The step has no end, but the judge does not accept the ray."
        if self.move == "ray":
            return f"{self._aim()} Nothing blocks, and f never turns up: it is unbounded below."
        assert self.alpha is not None
        alpha = number(self.alpha) if self.alpha > LEAST_FRACTION else decimal(self.alpha)
        if self.added is None:
            return f"{self._aim()} The line search takes α = {alpha}."
        blocks = f"{sentence(self.problem.label(self.added))} blocks at α = {alpha}"
        exchange = f", and {swapped}" if swaps else ""
        return f"{self._aim()} {blocks}{exchange}."

    @property
    def details(self) -> dict[str, Any]:
        sizes = {"basic, free, fixed": ", ".join(map(str, np.bincount(self.roles, minlength=3)))}
        work = {"major iterations": self.majors, "cycles": self.cycles, "CG iterations": self.cg}
        rgnorm = self.rgnorm if self.rgnorm > SHOWN_AS_ZERO else 0.0
        return sizes | work | {"‖reduced gradient‖": decimal(rgnorm, 3)}

    def _aim(self) -> str:
        if self.ending:
            found = {
                "converged": "come near enough to Newton's step",
                "limit": "stop short of Newton's step, at their limit",
                "curvature": "meet a direction in which f does not curve up, and follow it",
            }[self.ending]
            return f"DV2: after {count(self.products, 'iteration')}, conjugate gradients {found}."
        left = listing([i + 1 for i in self.released], 4)
        noun = "constraints" if len(self.released) > 1 else "constraint"
        leaving = f", releasing {noun} {left}" if left else ""
        part = "a feasible part of the" if self.degenerate else "the"
        return f"DV1: follow {part} negative reduced gradient{leaving}."

    def _name(self, j: int) -> str:
        return symbol(self.form.qp.names[j])
