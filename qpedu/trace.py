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
    """One thing that a method did, and the state in which it left the problem.

    You find these in `result.steps`. A method sets only the fields that apply to it, and the
    pictures draw whichever are set. A method's own subclass may add fields, and builds
    `explanation` and `details` from them.

    Vectors are in your variables. A constraint is given by its index into `problem.constraints`,
    which counts from 0. Only `working_set` counts from 1, as a printed problem does.

    Parameters
    ----------
    problem : QP or NLP
        The problem that is being solved. Each of these parameters is also an attribute.
    x : ndarray
        The point at which the step ends.
    move : str
        The name of the step, such as "start", "add", "drop" or "newton".
    direction, alpha : ndarray and float, optional
        The direction p and the step length α, so that x is the previous x + αp.
    working : sequence of int, optional
        The working set after the step.
    added, dropped : int, optional
        The constraint that joined the working set, and the one that left it.
    multipliers : ndarray, optional
        One λ for each constraint.
    ratios : ndarray, optional
        For each constraint, the step length at which it blocks p, or infinity if it never does.
    mu : float, optional
        The barrier parameter μ.
    barrier : {"log", "inverse"}, optional
        The barrier function that the step descends, if it descends one.
    ray : ndarray, optional
        A direction along which, the method claims, f falls for ever from x.
    farkas : ndarray, optional
        Weights with which, the method claims, the constraints add up to 0 ≥ 1.
    factorizations : int, default 0
        How many KKT or working-set matrices were factorized from scratch in this step.
    note : str, optional
        The explanation of a step that needs no numbers.

    Attributes
    ----------
    explanation : str
        What was done, and why.
    objective : float
        The objective at x, as you wrote it.
    working_set : tuple of int or None
        The working set, by the numbers that the constraints have on the page.
    details : dict
        The method's own quantities, by name.
    tableau : Table or None
        The tableau of a pivoting method.

    Examples
    --------
    >>> import qpedu
    >>> x = qpedu.variables("x")
    >>> qp = qpedu.QP.minimize((x - 3) ** 2, [x <= 2])
    >>> step = qpedu.solve(qp, "active-set", x0=[1]).steps[1]
    >>> print(step.move, step.x.round(6), round(step.alpha, 6), step.working_set)
    add [2.] 0.5 (1,)
    """

    problem: Problem
    x: Vector
    move: str
    direction: Vector | None = None
    alpha: float | None = None
    working: Sequence[int] | Vector | None = None
    added: int | None = None
    dropped: int | None = None
    multipliers: Vector | None = None
    ratios: Vector | None = None
    mu: float | None = None
    barrier: str | None = None
    ray: Vector | None = None
    farkas: Vector | None = None
    factorizations: int = 0
    note: str = ""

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
