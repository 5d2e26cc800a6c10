"""The central path: the minimizer x*(μ) of the barrier function, as a function of μ."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from qpedu.errors import NotApplicable, QPError, Stalled, require_between, require_size
from qpedu.judge.units import like_units, rescaled
from qpedu.linalg.arrays import MOST_DENSE_ENTRIES, Vector, dense
from qpedu.methods.barrier.barrier_function import BarrierFunction
from qpedu.methods.barrier.method import interior_start
from qpedu.model import text
from qpedu.model.labels import as_point
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP

MOST_VARIABLES = 3000  # each Newton step finds the eigenvalues of a dense matrix


@dataclass(frozen=True, eq=False, repr=False)
class Centre:
    """One point of the path. For a convex problem, f(x) is within `gap` = λ's of the optimum."""

    mu: float
    x: Vector
    objective: float
    multipliers: Vector  # the estimates (3.4.2), one a constraint
    gap: float

    def __repr__(self) -> str:
        x, lam = (text.point(np.round(v, 4)) for v in (self.x, self.multipliers))
        return f"μ = {text.decimal(self.mu)}: x = {x}, λ = {lam}"


class CentralPath:
    """The central path of a problem, as a function that you call with μ.

    `CentralPath(problem)(mu)` is the point that minimizes the barrier function B(x, μ). For a
    convex problem, it approaches a solution as μ falls to 0. Where a nonconvex B has several
    minimizers, the path follows the branch that begins at large μ.

    Parameters
    ----------
    problem : QP or NLP
        The problem. Some feasible point must lie strictly inside all its inequalities.
    kind : {"log", "inverse"}, default "log"
        With the slacks sᵢ, B is f − μ Σ log sᵢ for "log", and f + μ Σ 1/sᵢ for "inverse".
    x0 : array_like, optional
        A second start, for a nonconvex B. The path changes to the minimizer that Newton's method
        finds from x0, once B is lower there.

    Raises
    ------
    NotApplicable
        If no point is strictly inside, or there are more than 3,000 variables.

    Examples
    --------
    >>> import qpedu
    >>> x = qpedu.variables("x")
    >>> path = qpedu.CentralPath(qpedu.QP.minimize(x, [x >= 1]))
    >>> path(0.5)
    μ = 0.5: x = (3/2), λ = (1)
    >>> path(0.01).x.round(4)
    array([1.01])
    """

    def __init__(self, problem: Problem, kind: str = "log", x0: Any = None) -> None:
        if not isinstance(problem, Problem):
            raise QPError(f"CentralPath takes a QP or an NLP, not {type(problem).__name__}.")
        remedy = "For points near the path, take the steps of qpedu.solve(qp, 'path-following')."
        require_size("CentralPath", "variables", problem.n, MOST_VARIABLES, remedy)
        count, most = problem.linear.constraint_count, MOST_DENSE_ENTRIES // problem.n
        require_size("CentralPath", f"constraints on {problem.n:,} variables", count, most, remedy)
        self.problem, self.B = problem, BarrierFunction(problem, kind)
        # Newton's method works in units that suit the problem, or it could not tell a small
        # variable's step from a large one's rounding. The log barrier's path is the same in any.
        self._unit, self._B = np.ones(problem.n), self.B
        if isinstance(problem, QP) and kind == "log" and (like_units(problem) != 1).any():
            self._unit = like_units(problem)
            self._B = BarrierFunction(_in_units(problem, self._unit))
        start = None if x0 is None else as_point("x0", x0, problem.names) / self._unit
        search = interior_start(self._B, start)
        try:
            for _ in range(500):
                next(search)
            raise Stalled("No interior point was found.")
        except StopIteration as found:
            self._start, self.inside = found.value, found.value * self._unit
        except Stalled as reason:
            raise NotApplicable(f"This problem has no central path. {reason}") from None
        self._top = round(2 * np.log10(100 * self._B.natural_mu(self._start)))
        self._other = [] if x0 is None else [self._start]
        self._levels: list[Vector] = []  # x*(μ) at every half decade from the top down

    def __call__(self, mu: float) -> Centre:
        """Find the point of the central path for one value of μ.

        Parameters
        ----------
        mu : float
            The barrier parameter, which must be positive.

        Returns
        -------
        Centre
            It has `x`, `objective`, the estimates `multipliers`, and `gap`, which is Σ λᵢsᵢ. For
            a convex problem, the objective is within `gap` of the optimum.

        Raises
        ------
        NotApplicable
            If no minimizer of B is found. There is none if some slack can grow for ever while
            f does not rise.

        Examples
        --------
        >>> import qpedu
        >>> path = qpedu.CentralPath(qpedu.problems.pentagon)
        >>> round(path(0.1).gap, 6)  # μ for each of the five inequalities
        0.5
        """
        require_between(0, np.inf, mu=mu)
        mu = float(mu)
        # Always coming down the same levels makes the answer independent of earlier questions.
        level = max(0, int(self._top - 2 * np.log10(mu)))
        try:
            with np.errstate(all="ignore"):
                while len(self._levels) <= level:
                    above = self._levels[-1] if self._levels else self._start
                    level_mu = 10 ** ((self._top - len(self._levels)) / 2)
                    found = [self._B.minimize(x, level_mu) for x in [above, *self._other]]
                    self._levels.append(min(found, key=partial(self._B, mu=level_mu)))
                found = [self._B.minimize(x, mu) for x in [self._levels[level], *self._other]]
                x = self._unit * min(found, key=partial(self._B, mu=mu))
        except Stalled:
            raise NotApplicable(
                f"Newton's method finds no minimizer of the barrier function at μ = {mu:g}. There "
                "is none if the region is unbounded in a direction where f does not rise."
            ) from None
        lam = self.B.multipliers(x, mu)
        gap = float(lam[self.B.inequalities] @ self.B.slack(x))
        return Centre(mu, x, self.problem.objective(x), lam, gap)


def analytic_centre(qp: QP) -> Vector:
    """The point of a bounded region at which the product of the slacks is greatest."""
    if np.linalg.matrix_rank(dense(qp.constraints.A) * like_units(qp)) < qp.n:
        raise NotApplicable("The region holds a whole line, so it has no analytic centre.")
    return CentralPath(qp.replace(H=None, c=np.zeros(qp.n)))(1.0).x


def _in_units(qp: QP, unit: Vector) -> QP:
    """The same problem, with variable j counted in multiples of unit[j]."""
    H, A = rescaled(qp.H, unit, unit), rescaled(qp.A, np.ones(qp.m), unit)
    return qp.replace(H=H, c=unit * qp.c, A=A, lb=qp.lb / unit, ub=qp.ub / unit)
