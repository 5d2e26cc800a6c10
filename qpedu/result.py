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
    """What `qpedu.solve` returns: the steps of a run, and the verdict on its last point.

    Read `status` before you trust `x`, since a run that fails has a last point too. When
    maximizing, the multipliers belong to the negated objective.

    Parameters
    ----------
    problem : QP or NLP
        The problem that was posed. Each of these parameters is also an attribute.
    method : str
        The name of the method that ran.
    steps : tuple of Step
        Every step, of which `steps[0]` is the start.
    status : str
        "optimal", "local_minimum", "kkt_point", "infeasible", "unbounded", "iteration_limit" or
        "stalled". The help for `qpedu.solve` says what each means.
    message : str
        The reason for the status, in words.
    x : ndarray
        The last point.
    y, z : ndarray
        The multipliers, with one y for each row of A and one z for each variable. At a solution
        c + Hx = A'y + z, with y and z ≥ 0 at a lower limit and ≤ 0 at an upper one.
    multipliers : ndarray
        The same multipliers, as one λ for each numbered constraint, so that `multipliers[0]`
        belongs to constraint 1. At a solution λ ≥ 0 for every inequality, whichever way it faces.
    certificate : ndarray or None
        If the status is "unbounded", this is a ray from the feasible point x. If it is
        "infeasible", this is Farkas's multipliers y, one for each row: A'y + z = 0, yet the limits
        demand y'Ax + z'x > 0. Otherwise it is None.

    Attributes
    ----------
    objective : float
        The objective at x, as you wrote it.
    solved : bool
        Whether x meets the KKT conditions. A saddle point does so too.
    path : ndarray
        The x of every step, one to a row.
    iterations, factorizations : int
        The number of steps after the start, and of matrices that were factorized from scratch.

    Examples
    --------
    >>> import qpedu
    >>> x, y = qpedu.variables("x y")
    >>> result = qpedu.solve(qpedu.QP.minimize(x**2 + y**2, [x + y >= 3]))
    >>> print(result.status, result.x.round(6), round(result.objective, 6))
    optimal [1.5 1.5] 4.5
    >>> result.multipliers.round(6)
    array([3.])
    """

    problem: Problem
    method: str
    steps: tuple[Step, ...]
    status: str
    message: str
    x: Vector
    y: Vector
    z: Vector
    multipliers: Vector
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
        """Write out the worked solution of a small problem, step by step, as Markdown.

        It takes at most 8 variables, 24 constraints and 600 steps. To see it typeset in a
        notebook, pass the text to `IPython.display.Markdown`.

        Parameters
        ----------
        **options
            There are none for Markdown.

        Returns
        -------
        str
            The problem, each step and the proof of the status, with the mathematics between
            dollar signs.

        Examples
        --------
        >>> import qpedu
        >>> result = qpedu.solve(qpedu.problems.pentagon)
        >>> print(result.to_markdown().splitlines()[0])
        # Worked solution: pentagon
        """
        return worked.markdown(self, **options)

    def to_latex(self, **options: Any) -> str:
        r"""Write out the worked solution of a small problem, step by step, as a LaTeX document.

        It takes at most 8 variables, 24 constraints and 600 steps.

        Parameters
        ----------
        **options
            The only one is `body_only=True`, which leaves out the preamble, so that you can put
            the text in a document of your own. That document needs amsmath and graphicx.

        Returns
        -------
        str
            The problem, each step and the proof of the status, ready for pdflatex.

        Examples
        --------
        >>> import qpedu
        >>> result = qpedu.solve(qpedu.problems.pentagon)
        >>> print(result.to_latex().splitlines()[0])
        \documentclass[11pt]{article}
        """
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
