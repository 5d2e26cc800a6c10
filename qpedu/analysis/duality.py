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
    """Maximize b'y − w'Hw/2 subject to A'y − Hw = c, with yᵢ ≥ 0 for each inequality.

    The variables are one multiplier a numbered constraint, and then w. At the solution the two
    objectives agree, and w is the primal's x if H is positive definite. The forms are:

    - "equality": as above, which is (2.5.5), and (2.5.3) for a problem in standard form.
    - "inequality": the multiplier of each xⱼ ≥ 0 becomes the slack of row j, as in (2.5.2).
    - "multipliers": w = H⁻¹(A'y − c) is substituted, which leaves bounds alone.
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
    """The bound on the objective that these multipliers prove: the Lagrangian's least value."""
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
    """(2.5.8): a feasible x is at most this much worse than the optimum."""
    bound, x = dual_value(qp, multipliers), as_point("x", x, qp.names)
    if not qp.constraints.feasible(x):
        worst = int(np.argmax(qp.constraints.violation(x) - qp.constraints.tolerance(x)))
        raise QPError(f"x violates {qp.label(worst)}. The gap is a bound only at a feasible x.")
    return qp.f(x) - (-bound if qp.maximizing else bound)


def shifted(qp: QP, number: int, change: float) -> QP:
    """The problem with `change` added to the right side, as written, of the numbered constraint."""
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
    """What a unit of each right side is worth at a solution: the range of its multiplier."""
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
            ends[end, active[j]] += (
                way * (lp.fun if lp.success else -np.inf) / limits.size[active[j]]
            )
    ends = np.where(limits.sign < 0, -ends[::-1], ends) * (-1 if qp.maximizing else 1) + 0.0
    return Sensitivities(qp, *ends)


def _require_convex(qp: QP, name: str) -> None:
    require_dense(qp, name)
    if not semidefinite(qp.H):
        raise NotApplicable(
            f"{name} needs a positive semidefinite H: otherwise the dual objective bounds nothing. "
            "For the global minimum of a small problem, use qpedu.kkt_points."
        )
