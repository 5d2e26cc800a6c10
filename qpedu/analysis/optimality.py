"""Is this point optimal? The conditions of Ponceleón's Lemmas 2.2.1 and 2.2.2, one by one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qpedu.analysis.equality import require_dense
from qpedu.judge.certificates import tidy
from qpedu.judge.curvature import binding, convex, curvature_at
from qpedu.judge.optimality import best_multipliers
from qpedu.judge.residuals import ACCURACY, active_constraints, kkt_error, violated_constraints
from qpedu.linalg.arrays import Matrix, Vector, dense, largest
from qpedu.linalg.curvature import null_space
from qpedu.model import text
from qpedu.model.labels import as_point, is_pandas
from qpedu.model.problem import QP
from qpedu.model.text import typeset
from qpedu.model.text.table import Table, html

# Kinds whose short name would mislead: g = A'λ may hold with a wrong sign, and a dead point in
# general may be a minimizer.
HEADINGS = {"not stationary": "not a KKT point", "dead point": "dead point that is not optimal"}


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The evidence about one point. When maximizing, f is the objective negated.

    `kind` is "infeasible", "not stationary", "saddle", "dead point", "undecided", or one of
    "global minimum", "local minimum" and "weak local minimum" ("maximum" when maximizing).
    `heading` says the same in the words that are shown.
    """

    problem: QP
    x: Vector
    active: Vector
    multipliers: Vector  # nearest to g = A'λ, zero off the active set; of any sign if not KKT
    reduced_hessian: Matrix  # Z'HZ, where Z is orthonormal and keeps every active constraint
    conditions: dict[str, tuple[bool, str]]  # whether each holds, and the figures
    necessary: bool  # Lemma 2.2.1
    sufficient: bool  # Lemma 2.2.2
    kind: str
    verdict: str
    direction: Vector | None  # feasible, and f falls along it

    @property
    def heading(self) -> str:
        """The kind in full. The kind "saddle" includes a point from which f rises nowhere."""
        qp = self.problem
        if self.kind == "saddle":
            upside_down = optimality_report(qp.replace(H=-qp.H, c=-qp.c), self.x)
            if upside_down.kind.endswith("mum"):
                return "local minimum" if qp.maximizing else "local maximum"
        return HEADINGS.get(self.kind, self.kind)

    def tables(self) -> list[Table]:
        """The constraints (of a large problem, only those that matter here) and the conditions."""
        qp, slack = self.problem, self.problem.slack(self.x)
        state = np.where(slack < 0, "violated", np.where(qp.constraints.equality, "violated", ""))
        state[self.active] = "active"
        shown = range(len(slack)) if typeset.fits(qp) else np.flatnonzero(state != "")[:40]
        rows = [
            (i + 1, qp.formula(i), slack[i], str(state[i]) or "inactive", self.multipliers[i])
            for i in shown
        ]
        where = f"At {text.point(self.x)} the objective is {text.number(qp.objective(self.x))}"
        where += "; f is its negative," if qp.maximizing else ""
        where += f" and g = {text.point(qp.gradient(self.x))}."
        where += f" {len(rows)} of {len(slack)} constraints are shown." * (len(rows) < len(slack))
        checks = [(name, *found) for name, found in self.conditions.items()]
        checks += [("necessary conditions", self.necessary, "the first five rows")]
        checks += [("sufficient conditions", self.sufficient, "all seven rows")]
        return [
            Table(["", "constraint", "slack", "state", "λ"], rows, where),
            Table(["condition", "holds", "evidence"], checks),
        ]

    def __repr__(self) -> str:
        return "\n\n".join([*map(repr, self.tables()), f"{self.heading}: {self.verdict}"])

    def _repr_html_(self) -> str:
        tables = "".join(table._repr_html_() for table in self.tables())
        return f"{tables}<p><b>{text.sentence(self.heading)}.</b> {html(self.verdict)}</p>"


def optimality_report(qp: QP, x: Any) -> Report:
    """Test whether a point is optimal, and find a way down from it if there is one.

    The report goes through the necessary and the sufficient conditions one by one, as in
    Ponceleón's Lemmas 2.2.1 and 2.2.2. It finds the multipliers for you.

    Parameters
    ----------
    qp : QP
        The problem, which need not be convex.
    x : array_like or Result
        Any point, or a result whose `x` is to be tested.

    Returns
    -------
    Report
        It shows as two tables and a verdict. Its `heading` says what kind of point x is, and
        `verdict` says why. `necessary` and `sufficient` tell whether those conditions hold.
        `active` holds the indices of the active constraints, counted from 0, and `multipliers`
        and `reduced_hessian` are the evidence. `direction` is a feasible direction along which
        the objective improves, or None.

    Examples
    --------
    >>> import qpedu
    >>> x, y = qpedu.variables("x y")
    >>> qp = qpedu.QP.minimize(x**2 + y**2, [x + y >= 2])
    >>> qpedu.optimality_report(qp, [1, 1]).heading
    'global minimum'
    >>> report = qpedu.optimality_report(qp, [2, 0])
    >>> print(report.heading, report.direction.round(6))
    not a KKT point [-1.  1.]
    """
    require_dense(qp, "optimality_report")
    x = as_point("x", x if is_pandas(x) else getattr(x, "x", x), qp.names)
    limits = qp.constraints
    g = qp.gradient(x)
    violated = violated_constraints(qp, x)
    active = np.setdiff1d(active_constraints(qp, x), violated)
    Z = null_space(limits.A[active])
    reduced = Z.T @ (qp.H @ Z)
    values = np.linalg.eigvalsh(reduced)

    lam = best_multipliers(qp, x)
    downhill = limits.combine(lam) - g  # −g, projected onto the feasible directions
    first_order = kkt_error(qp, x, lam) <= 1
    if not first_order:  # then show the multipliers whatever their signs
        lam[active] = np.linalg.lstsq(dense(limits.A[active]).T, g)[0]
    elif len(active) > qp.n - Z.shape[1]:
        lam = _shared_out(qp, x, lam, active)
    walls = active[~limits.equality[active]]
    noise = 1e-9 * largest(np.abs(qp.c) + abs(qp.H) @ np.abs(x))
    negative = walls[(lam * limits.size)[walls] < -noise]
    loose = np.setdiff1d(walls, np.append(binding(qp, x, lam)[0], negative))
    held = np.setdiff1d(active, loose)
    on_face = curvature_at(qp, x, lam, active, active[:0])
    residual, waste = g - limits.combine(lam), float(np.abs(lam) @ np.abs(limits.slack(x)))

    def numbers(label: str, indices: Vector) -> str:
        return f"{label}: {text.listing(np.sort(indices) + 1) or 'none'}"

    spectrum = (
        f"eigenvalues: {text.listing(map(text.number, values))}"
        if len(values)
        else "Z has no columns"
    )
    conditions = {
        "x is feasible": (not len(violated), numbers("violated", violated)),
        "g = A'λ": (first_order or largest(residual) <= noise, f"g − A'λ = {text.point(residual)}"),
        "λ ≥ 0": (not len(negative), numbers("negative", negative)),
        "λᵢsᵢ = 0": (
            waste <= ACCURACY * max(1.0, abs(qp.f(x))),
            f"Σ |λᵢsᵢ| = {text.number(waste)}",
        ),
        "Z'HZ semidefinite": (on_face.kind in ("up", "level"), spectrum),
        "λ > 0 where active": (
            not len(loose) + len(negative),
            numbers("not positive", np.append(loose, negative)),
        ),
        "Z'HZ definite": (on_face.kind == "up", spectrum),
    }
    necessary = first_order and conditions["Z'HZ semidefinite"][0]
    sufficient = first_order and conditions["Z'HZ definite"][0] and not len(loose)

    p = None
    if len(violated):
        kind, why = (
            "infeasible",
            f"The point violates {text.listing(qp.label(int(i)) for i in violated)}.",
        )
    elif first_order:
        kind, why, p = _second_order(qp, x, lam, held, loose, necessary, sufficient)
    elif largest(downhill) <= 1e-3 * noise:
        kind, why = "undecided", "The point misses an active constraint by just enough to matter."
    else:
        kind, p = "not stationary", tidy(downhill)
        why = "No multipliers of the right sign balance the gradient"
        if conditions["g = A'λ"][0] and len(negative):
            worst = negative[np.argmin(lam[negative])]
            why = f"{text.sentence(qp.label(worst))} has multiplier {text.number(lam[worst])}"
        why += f", and f falls along the feasible direction {text.point(p)}."
    if qp.maximizing:
        kind = kind.replace("minimum", "maximum")
    return Report(qp, x, active, lam, reduced, conditions, necessary, sufficient, kind, why, p)


def _second_order(
    qp: QP, x: Vector, lam: Vector, held: Vector, loose: Vector, necessary: bool, sufficient: bool
) -> tuple[str, str, Vector | None]:
    """Classify a KKT point. For a QP, curvature on the cone of level directions settles it."""
    found = curvature_at(qp, x, lam, held, loose)
    p = np.zeros(qp.n) if found.direction is None else tidy(found.direction)
    along = f"along the feasible direction {text.point(p)}"
    said = "The necessary conditions hold and the sufficient ones do not"
    said = "The sufficient conditions hold" if sufficient else said
    if convex(qp):
        tie = f" It is not the only one: f is level {along}." if found.kind == "level" else ""
        why = "The first-order conditions hold, and for a convex problem they are enough."
        return "global minimum", why + tie, None
    if found.kind == "down":
        if necessary:
            return "dead point", f"{said}. In fact f curves down {along}, so x is not optimal.", p
        return "saddle", f"The first-order conditions hold, but f curves down {along}.", p
    if found.kind == "unclear":
        return "undecided", "x is not accurate enough to tell which constraints are active.", None
    if not found.complete:
        return "undecided", f"{said}, and there are too many directions to search.", None
    if found.kind == "level":
        why = f"{said}. No feasible direction leads down, and f is level {along}."
        return "weak local minimum", why, None
    search = "" if sufficient else ". Yet f rises along every feasible direction"
    why = f"{said}{search}, so x beats all its neighbours. A better point may lie elsewhere."
    return "local minimum", why, None


def _shared_out(qp: QP, x: Vector, lam: Vector, active: Vector) -> Vector:
    """Dependent normals leave λ a choice. Prefer one that is positive, as Lemma 2.2.2 asks."""
    limits, unit = qp.constraints, 10 ** np.floor(np.log10(largest(lam) or 1.0))
    for share in unit * np.array([1, 1e-1, 1e-2, 1e-3, 1e-4]):
        floor = share * (np.isin(np.arange(len(lam)), active) & ~limits.equality)
        trial = floor + best_multipliers(qp.replace(c=qp.c - limits.combine(floor)), x)
        if largest(limits.combine(trial - lam)) <= 1e-12 * largest(
            limits.combine_magnitudes(trial)
        ):
            return trial
    return lam
