"""`Result`, which `solve` returns, and how the last step of a run decides its status."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qpedu import worked
from qpedu.judge import certificates
from qpedu.judge.optimality import Verdict, best_multipliers, judge
from qpedu.judge.residuals import is_feasible, measure
from qpedu.linalg.arrays import Vector, largest
from qpedu.model import text
from qpedu.model.nonlinear import Problem, local_model
from qpedu.model.problem import QP
from qpedu.trace import Step

SOLVED = ("optimal", "local_minimum", "kkt_point")
UNUSUAL = 1e3  # a problem this many times smaller than 1, or than its x, is printed with more care
MOST_ESTIMATED = 1e6  # entries of A, up to which missing multipliers are estimated


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A run and its verdict.

    At a solution c + Hx = A'y + z, with y and z ≥ 0 at a lower limit and ≤ 0 at an upper one.
    If `unbounded`, the certificate is a ray from the feasible point x. If `infeasible`, it is the
    Farkas multipliers y, one a row: A'y + z = 0, yet the limits demand y'Ax + z'x > 0.
    """

    problem: Problem
    method: str
    steps: tuple[Step, ...]
    status: str
    message: str
    x: Vector
    y: Vector
    z: Vector
    multipliers: Vector  # y and z again, as one λᵢ ≥ 0 for each numbered inequality
    certificate: Vector | None = None

    @property
    def solved(self) -> bool:
        """Whether x meets the first-order optimality conditions."""
        return self.status in SOLVED

    @property
    def objective(self) -> float:
        """The user's objective at x."""
        return self.problem.objective(self.x)

    @property
    def iterations(self) -> int:
        """The number of steps after the start."""
        return len(self.steps) - 1

    @property
    def factorizations(self) -> int:
        """How many matrices were factorized from scratch."""
        return sum(step.factorizations for step in self.steps)

    @property
    def path(self) -> np.ndarray:
        """Every step's x, one a row."""
        return np.array([step.x for step in self.steps])

    def to_markdown(self, **options: Any) -> str:
        """The worked solution of a small problem, step by step, as Markdown."""
        return worked.markdown(self, **options)

    def to_latex(self, **options: Any) -> str:
        """The worked solution of a small problem, as a LaTeX document."""
        return worked.latex(self, **options)

    def __repr__(self) -> str:
        head = f"{self.status} after {text.count(self.iterations, 'step')} of {self.method}"
        x, f = self._written()
        return f"{head}\nx = {x}, objective = {f}\n{self.message}"

    def _written(self) -> tuple[str, str]:
        """x and f, rounded so that an interior method's 1e-9 reads as 0 on any machine."""
        length, variation = self._lengths()
        far = np.abs(self.x) > UNUSUAL * length
        if length.min() >= 1 / UNUSUAL and variation >= 1 / UNUSUAL**2 and not far.any():
            if all(text.fraction(value) is not None for value in self.x):
                return text.point(self.x), text.number(self.objective, 6)
            return text.point(np.round(self.x, 5)), text.number(round(self.objective, 6), 6)
        # Here a fixed number of decimals, or of digits, would round the answer away.
        shown = [_to_within(value, 1e-4 * unit) for value, unit in zip(self.x, length, strict=True)]
        x = ", ".join(shown if len(shown) <= 6 else [*shown[:6], "…"])
        return f"({x})", _to_within(self.objective, 1e-5 * min(variation, 1.0))

    def _lengths(self) -> tuple[Vector, float]:
        """How far each variable can move before the problem looks different, and how f varies."""
        qp = self.problem.linear
        scales = measure(qp, self.x, self.multipliers).scales if qp is self.problem else None
        if scales is None or not self.solved:
            return np.full(qp.n, max(1.0, largest(self.x))), 1.0
        return scales.variable_length, scales.variation


def _to_within(value: float, accuracy: float) -> str:
    decimals = -int(np.floor(np.log10(accuracy)))
    return text.decimal(round(float(value), decimals), 12)


def verdict_on(last: Step, estimate: bool) -> tuple[Verdict, Vector]:
    """What this step has shown, and the multipliers that go with it."""
    problem, qp = last.problem, last.problem.linear
    none = np.zeros(len(problem.equality))
    if last.farkas is not None and last.proves_infeasible:
        weights = none.copy()
        weights[problem.first_linear :] = certificates.tidy_weights(qp, last.farkas)
        return Verdict("infeasible", _contradiction(np.flatnonzero(weights) + 1)), weights
    if last.ray is not None and last.proves_unbounded:
        along = text.direction(certificates.tidy_ray(qp, last.ray))
        falls = "rises" if qp.maximizing else "falls"
        why = f"The ray from x along {along} stays feasible, and the objective {falls} for ever."
        return Verdict("unbounded", why), none

    multipliers = last.multipliers
    if multipliers is None and estimate and problem.n * len(none) <= MOST_ESTIMATED:
        multipliers = best_multipliers(local_model(problem, last.x), last.x)
    multipliers = none if multipliers is None else multipliers
    verdict = judge(problem, last.x, multipliers)
    if verdict.status in SOLVED:  # report the signs that were judged, without their noise
        multipliers = np.where(problem.equality, multipliers, np.maximum(multipliers, 0.0))
    return verdict, multipliers


def find_proof(problem: Problem, x: Vector, heading: Vector) -> Step | None:
    """After a run that ended at x with nothing, a last step that shows there is nothing to find."""
    qp = problem.linear
    failed = "The method found no solution, so"
    farkas = None if is_feasible(qp, x) else certificates.find_farkas(qp)
    if farkas is not None:
        note = (
            f"{failed} a search with scipy's linprog looked for constraints that contradict one "
            "another, and found some."
        )
        return Step(problem=problem, x=x, move="certificate", farkas=farkas, note=note)
    if not isinstance(problem, QP) or np.isfinite(qp.ub - qp.lb).all():
        return None
    found = certificates.find_ray(qp, x, heading)
    if found is None:
        return None
    note = (
        f"{failed} a search looked for a ray on which f falls for ever, and found one. It tries "
        "scipy's linprog, the way that the run was heading, and directions of negative curvature."
    )
    return Step(problem=problem, x=found[0], move="certificate", ray=found[1], note=note)


def _contradiction(numbers: Vector) -> str:
    if len(numbers) == 1:
        return f"No point is feasible: constraint {numbers[0]} amounts to 0 ≥ 1."
    clash = f"constraints {text.listing(numbers)}, suitably weighted,"
    return f"No point is feasible: {clash} add up to 0 ≥ 1."
