"""`Step`: what a method yields."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from qpedu.judge import certificates
from qpedu.judge.residuals import is_feasible
from qpedu.linalg.arrays import Vector
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.model.text.table import Table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Step:
    """One thing that a method did, and the state it left. Views draw whichever fields are set.

    Vectors are in the user's variables, and constraints are indices into `problem.constraints`.
    A method's own subclass adds its fields, and builds `explanation` and `details` from them.
    """

    problem: Problem
    x: Vector  # where the step ends
    move: str  # its name: "start", "add", "drop", "newton", ...
    direction: Vector | None = None  # p: x is the previous x + alpha·p
    alpha: float | None = None
    working: Sequence[int] | Vector | None = None  # the working set after the step
    added: int | None = None
    dropped: int | None = None
    multipliers: Vector | None = None  # λ, one a constraint
    ratios: Vector | None = None  # the step along p at which each constraint blocks, or inf
    mu: float | None = None
    barrier: str | None = None  # "log" or "inverse", if the step descends that barrier function
    ray: Vector | None = None  # a claim that f falls for ever from x along this
    farkas: Vector | None = None  # a claim that these weights add the constraints up to 0 ≥ 1
    factorizations: int = 0  # KKT or working-set matrices factorized from scratch in this step
    note: str = ""  # the explanation of a step that needs no numbers

    @property
    def objective(self) -> float:
        """The user's objective at x."""
        return self.problem.objective(self.x)

    @property
    def working_set(self) -> tuple[int, ...] | None:
        """The working set, by the numbers that the constraints have on the page."""
        return None if self.working is None else tuple(sorted(int(i) + 1 for i in self.working))

    @property
    def feasible(self) -> bool:
        """Whether the judge finds that x satisfies the linear constraints."""
        return is_feasible(self.problem.linear, self.x)

    @property
    def proves_unbounded(self) -> bool:
        """Whether the judge accepts `ray`. A sentence may make that claim only if so."""
        qp = self.problem.linear
        if self.ray is None or qp is not self.problem:
            return False
        return certificates.proves_unbounded(qp, self.x, self.ray)

    @property
    def proves_infeasible(self) -> bool:
        """Whether the judge accepts `farkas`. A sentence may make that claim only if so."""
        if self.farkas is None:
            return False
        return certificates.proves_infeasible(self.problem.linear, self.farkas)

    @property
    def explanation(self) -> str:
        """What was done and why."""
        return self.note

    @property
    def details(self) -> dict[str, Any]:
        """The method's own quantities, by name, for the table beside the picture."""
        return {}

    @property
    def tableau(self) -> Table | None:
        """A pivoting method's tableau."""
        return None

    def __repr__(self) -> str:
        return f"{self.move} → {text.point(self.x)}: {self.explanation}"


Steps: TypeAlias = Iterator[Step]
