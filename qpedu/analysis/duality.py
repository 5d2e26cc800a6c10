"""The dual of a convex QP, the gap, and multipliers as prices (Ponceleón, §2.5)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qpedu.analysis.equality import MOST_ORDER, require_dense
from qpedu.errors import NotApplicable, QPError, require_size, unknown
from qpedu.judge.curvature import binding
from qpedu.linalg.arrays import Vector, as_vector, dense, largest
from qpedu.linalg.curvature import definite, null_space, semidefinite
from qpedu.model.labels import as_point
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.result import Result

FORMS = ("equality", "inequality", "multipliers")


def dual(qp: QP, form: str = "equality") -> QP:
    """Write the dual of a convex problem as a QP of its own.

    With every constraint read as a row of Ax ≥ b or Ax = b, the dual is to maximize
    constant + b'y − w'Hw/2 subject to A'y − Hw = c, with yᵢ ≥ 0 for each inequality. At the
    solution the two objectives agree, and w is the primal's x if H is positive definite.

    Parameters
    ----------
    qp : QP
        The primal problem, whose H must be positive semidefinite.
    form : {"equality", "inequality", "multipliers"}, default "equality"
        - "equality" is the form above, which is Ponceleón's (2.5.5), and (2.5.3) for a problem in
          standard form.
        - "inequality" makes the multiplier of each xⱼ ≥ 0 the slack of row j, as in (2.5.2).
        - "multipliers" substitutes w = H⁻¹(A'y − c), so that the only constraints left are bounds.
          It needs a positive definite H, and at least one constraint.

    Returns
    -------
    QP
        The dual. In the form "equality", its variables are one multiplier for each numbered
        constraint, and then w. A multiplier is named y for a row, z for a lower bound and u for
        an upper bound. The dual of a maximization is a minimization.

    Examples
    --------
    >>> import qpedu
    >>> x = qpedu.variables("x")
    >>> qpedu.analysis.dual(qpedu.QP.minimize(x**2, [x >= 1]))
    maximize    −w₁² + y₁
    subject to  (1) y₁ − 2w₁ = 0
                (2) y₁ ≥ 0
    """
    _require_convex(qp, "dual")
    if form not in FORMS:
        raise unknown("form", form, FORMS)
    remedy = "qpedu.solve gives the dual's solution as its multipliers."
    size = qp.n + qp.constraint_count
    require_size("dual", "variables and constraints", size, MOST_ORDER, remedy)
    limits, H, A = qp.constraints, dense(qp.H), dense(qp.constraints.A)
    names = [
        f"y{i + 1}" if source < qp.m else f"{'z' if sign > 0 else 'u'}{source - qp.m + 1}"
        for i, (source, sign) in enumerate(zip(limits.source, limits.sign, strict=True))
    ]
    lb = np.where(limits.equality, -np.inf, 0.0)
    common: dict[str, Any] = dict(name=f"dual of {qp.name or 'a QP'}", maximizing=not qp.maximizing)
    if form == "multipliers":
        if not definite(H) or not len(limits):
            raise NotApplicable("This form needs H⁻¹ and a constraint. Try form='equality'.")
        free, S = np.linalg.solve(H, -qp.c), A @ np.linalg.solve(H, A.T)
        return QP((S + S.T) / 2, qp.slack(free), lb=lb, constant=-qp.f(free), names=names, **common)
    nonnegative = (np.count_nonzero(A, axis=1) == 1) & (A.sum(axis=1) > 0) & (limits.b == 0)
    kept = ~(nonnegative & ~limits.equality & (form == "inequality"))
    k, zeros = kept.sum(), np.zeros(qp.n)
    return QP(
        np.pad(H, (k, 0)), np.append(-limits.b[kept], zeros), constant=-qp.constant,
        A=np.hstack([A[kept].T, -H]), row_lb=np.where(A[~kept].any(axis=0), -np.inf, qp.c),
        row_ub=qp.c, lb=np.append(lb[kept], zeros - np.inf),
        names=[*np.array(names)[kept], *(f"w{j + 1}" for j in range(qp.n))], **common,
    )  # fmt: skip


def dual_value(qp: QP, multipliers: Any) -> float:
    """Find the bound on the optimal objective that some multipliers prove.

    The bound is the least value, over all x, of the Lagrangian f(x) − Σ λᵢ(aᵢ'x − bᵢ). No feasible
    point does better. When maximizing, its sign is turned, so that it is an upper bound.

    Parameters
    ----------
    qp : QP
        The problem, whose H must be positive semidefinite.
    multipliers : array_like
        One λ for each numbered constraint, bounds included, with λ ≥ 0 for each inequality.

    Returns
    -------
    float
        The bound. It is infinite, and so proves nothing, if the Lagrangian has no least value.

    Examples
    --------
    >>> import qpedu
    >>> x = qpedu.variables("x")
    >>> qp = qpedu.QP.minimize(x**2, [x >= 1])
    >>> [round(qpedu.analysis.dual_value(qp, [lam]), 6) for lam in (1, 2, 3)]
    [0.75, 1.0, 0.75]
    """
    _require_convex(qp, "dual_value")
    limits, H = qp.constraints, dense(qp.H)
    lam = as_vector("multipliers", multipliers, len(limits))
    for i in np.flatnonzero(~limits.equality & (lam < -1e-12 * largest(lam)))[:1]:
        raise QPError(f"The multiplier of {qp.label(i)} is negative. An inequality needs λ ≥ 0.")
    pull = limits.combine(lam) - qp.c
    w = np.linalg.lstsq(H, pull)[0]
    terms = largest(limits.combine_magnitudes(lam)) + largest(qp.c)
    solvable = definite(H) or largest(H @ w - pull) <= 1e-9 * terms
    value = float(qp.constant + limits.b @ lam - w @ H @ w / 2) if solvable else -np.inf
    return -value if qp.maximizing else value


def duality_gap(qp: QP, x: Any, multipliers: Any) -> float:
    """Find how much worse than the optimum a feasible point can be, at most.

    The gap is the difference between the objective at x and the bound that `dual_value` finds for
    the multipliers. This is Ponceleón's (2.5.8).

    Parameters
    ----------
    qp : QP
        The problem, whose H must be positive semidefinite.
    x : array_like
        A feasible point. Any other is refused.
    multipliers : array_like
        One λ for each numbered constraint, bounds included, with λ ≥ 0 for each inequality.

    Returns
    -------
    float
        The gap. Apart from rounding, it is 0 at a solution with its multipliers, and otherwise
        positive. It is infinite if the multipliers prove no bound.

    Examples
    --------
    >>> import qpedu
    >>> x = qpedu.variables("x")
    >>> qp = qpedu.QP.minimize(x**2, [x >= 1])
    >>> round(qpedu.analysis.duality_gap(qp, [2], [1]), 6)
    3.25
    """
    bound, x = dual_value(qp, multipliers), as_point("x", x, qp.names)
    if not qp.constraints.feasible(x):
        worst = int(np.argmax(qp.constraints.violation(x) - qp.constraints.tolerance(x)))
        raise QPError(f"x violates {qp.label(worst)}. The gap is a bound only at a feasible x.")
    return qp.f(x) - (-bound if qp.maximizing else bound)


def shifted(qp: QP, number: int, change: float) -> QP:
    """Make a copy of a problem in which one constraint has another right-hand side.

    Parameters
    ----------
    qp : QP
        The problem.
    number : int
        The number of the constraint in the printed problem, counted from 1. It may be a bound.
    change : float
        What to add to the right-hand side as it is written. A positive change loosens a
        constraint with ≤, and tightens one with ≥.

    Returns
    -------
    QP
        The new problem.

    Examples
    --------
    >>> import qpedu
    >>> x, y = qpedu.variables("x y")
    >>> qp = qpedu.QP.minimize(x**2 + y**2, [x + y >= 2])
    >>> qpedu.analysis.shifted(qp, 1, 3)
    minimize    x² + y²
    subject to  (1) x + y ≥ 5
    """
    if not isinstance(qp, QP):
        require_dense(qp, "shifted")
    limits, change = qp.constraints, as_vector("change", change, 1)[0]
    if np.ndim(number) or number not in range(1, len(limits) + 1):
        raise QPError(f"The constraints are numbered 1 to {len(limits)}; there is no {number!r}.")
    i, lower, upper = int(number) - 1, np.append(qp.row_lb, qp.lb), np.append(qp.row_ub, qp.ub)
    lower[limits.source[i]] += change * (limits.sign[i] > 0)
    upper[limits.source[i]] += change * (limits.sign[i] < 0 or limits.equality[i])
    return qp.replace(
        row_lb=lower[: qp.m], row_ub=upper[: qp.m], lb=lower[qp.m :], ub=upper[qp.m :]
    )


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivities:
    """The slope of the optimal objective in each right side, just below and just above its value.

    They differ where the multipliers are not unique. An infinite slope leaves no feasible point.
    """

    problem: QP
    below: Vector
    above: Vector

    def table(self) -> Table:
        """One row a constraint."""
        slopes = enumerate(zip(self.below, self.above, strict=True))
        rows = [(i + 1, self.problem.formula(i), *pair) for i, pair in slopes]
        return Table(["", "constraint", "slope below", "slope above"], rows)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def sensitivities(result: Result) -> Sensitivities:
    """Find how fast the optimal objective changes with each constraint's right-hand side.

    This slope is what a unit of the right-hand side is worth, and apart from its sign it is the
    constraint's multiplier. Where the multiplier is not unique, the ends of its range give two
    slopes: one for lowering the right-hand side, and one for raising it.

    Parameters
    ----------
    result : Result
        What `qpedu.solve` returned, with the status "optimal" or "local_minimum". The problem's
        constraints must all be linear.

    Returns
    -------
    Sensitivities
        It shows as a table. Its arrays `below` and `above` hold, for each numbered constraint,
        the slope just below and just above the present right-hand side. An infinite slope means
        that a move that way leaves no feasible point.

    Examples
    --------
    >>> import qpedu
    >>> x = qpedu.variables("x")
    >>> result = qpedu.solve(qpedu.QP.minimize((x - 3) ** 2, [x <= 1, x >= 0]))
    >>> qpedu.analysis.sensitivities(result)
       constraint  slope below  slope above
    1  x ≤ 1       −4           −4
    2  x ≥ 0       0            0
    """
    from scipy.optimize import linprog

    if not isinstance(result, Result) or result.status not in ("optimal", "local_minimum"):
        raise QPError("sensitivities takes the result of qpedu.solve, if it found a minimizer.")
    qp, lam = result.problem.linear, result.multipliers
    if len(lam) > qp.constraint_count:
        raise NotApplicable("sensitivities takes only linear constraints. See result.multipliers.")
    require_dense(qp, "sensitivities")
    limits, active = qp.constraints, np.concatenate(binding(qp, result.x, lam))
    remedy = "result.multipliers holds one set of slopes."
    require_size("sensitivities", "active constraints", len(active), MOST_ORDER, remedy)
    normals = dense(limits.A[active]).T / limits.size[active]
    N, ends = null_space(normals), np.array([lam, lam])  # λ + Nt balances g too
    walls, room = ~limits.equality[active], np.maximum(lam * limits.size, 0.0)[active]
    for j, (end, way) in ((j, e) for j in range(len(N)) for e in enumerate((1, -1))):
        if largest(N[j]) > 1e-10:
            lp = linprog(way * N[j], -N[walls], room[walls], bounds=(None, None))
            if not lp.success and lp.status != 3:  # which stands for unbounded
                raise QPError(f"The slopes could not be found. {lp.message} {remedy}")
            least = lp.fun if lp.success else -np.inf
            ends[end, active[j]] += way * least / limits.size[active[j]]
    ends = np.where(limits.sign < 0, -ends[::-1], ends) * (-1 if qp.maximizing else 1) + 0.0
    return Sensitivities(qp, *ends)


def _require_convex(qp: QP, name: str) -> None:
    require_dense(qp, name)
    if not semidefinite(qp.H):
        raise NotApplicable(
            f"{name} needs a positive semidefinite H: otherwise the dual objective bounds nothing. "
            "For the global minimum of a small problem, use qpedu.kkt_points."
        )
