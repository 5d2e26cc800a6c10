"""What can be said of a point, measured on the problem that the user posed."""

from dataclasses import dataclass

import numpy as np

from qpedu.judge.curvature import binding, convex, curvature_at
from qpedu.judge.residuals import (
    Measurement,
    active_constraints,
    measure,
)
from qpedu.judge.scales import Scales
from qpedu.judge.units import like_units, own_units
from qpedu.linalg.arrays import Vector, dense, largest, row_sizes
from qpedu.model import text
from qpedu.model.nonlinear import HESSIAN_STEP, NLP, Problem, local_model
from qpedu.model.problem import QP

HESSIAN_ERROR = 1e-6  # the relative error in second derivatives that come from differences

DOUBT_MARGIN = 10  # near x³'s flat point the curvature is √(12·residual), which this must exceed
BEYOND = 8  # halves of the way to the exact point, by which a vanishing curvature has turned
NEARLY_LARGEST = 0.999  # entries this near to the largest tie with it
MOST_GRADIENT_NOISE = 1e-3  # beside 1, or beside the gradient or the curvature if they are larger
LOST_GRADIENT = (
    "f is so large beside its changes that differences cannot find its gradient. Take the "
    "constant out of f, or give the gradient with qpedu.Smooth."
)
NNLS_ITERATIONS = 50  # for each column; SciPy's default of 3 runs out on degenerate problems


@dataclass(frozen=True)
class Verdict:
    """A status and its reason. At a saddle, `direction` is a feasible way down."""

    status: str
    message: str
    direction: Vector | None = None


def judge(problem: Problem, x: Vector, multipliers: Vector) -> Verdict:
    """`optimal`, `local_minimum` or `kkt_point` if (x, λ) has earned it; if not, `stalled`."""
    measured = measure(problem, x, multipliers)
    if max(measured.errors) > 1 or measured.scales is None:
        return Verdict("stalled", _objection(problem, x, measured))
    if not isinstance(problem, QP):
        if _gradient_is_lost(problem, x):
            return Verdict("stalled", LOST_GRADIENT)
        return _nonlinear_second_order(problem, x, multipliers, measured.scales)
    if convex(problem):
        goal = "maximizer" if problem.maximizing else "minimizer"
        why = "The KKT conditions hold and the problem is convex"
        return Verdict("optimal", f"{why}, so this is a global {goal}.")
    return second_order(problem, x, multipliers)


def _gradient_is_lost(problem: NLP, x: Vector) -> bool:
    """Whether f is so large that its differences are mostly rounding error."""
    noise = problem.function.gradient_noise(x)
    if noise <= MOST_GRADIENT_NOISE:
        return False
    curvature = largest(problem.hessian(x)) - DOUBT_MARGIN * noise / HESSIAN_STEP
    return noise > MOST_GRADIENT_NOISE * max(largest(problem.gradient(x)), curvature)


def _objection(problem: Problem, x: Vector, measured: Measurement) -> str:
    """Why the point does not pass."""
    errors, scales = measured.errors, measured.scales
    if scales is not None and scales.unresolved:
        return (
            "The last point is so far from the origin that rounding error hides the problem there. "
            "Centre the variables: measure each from a point near the solution."
        )
    if errors.primal > 1:
        qp = local_model(problem, x)
        violation = qp.constraints.violation(x)
        if measured.given.primal > 1:
            worst = np.argmax(violation - qp.constraints.tolerance(x))
        else:
            worst = np.argmax(violation / own_units(qp).constraint)
        return f"The last point violates {problem.label(int(worst))}."
    if errors.dual > 1:
        return "At the last point the multipliers do not balance the gradient."
    if scales is not None and not scales.found:
        return "The residuals are small, but no exact KKT point was found near the last point."
    return "At the last point the primal and dual objectives still differ."


def second_order(qp: QP, x: Vector, multipliers: Vector) -> Verdict:
    """Classify a KKT point by the curvature of f along the directions that cost no slope."""
    found = curvature_at(qp, x, multipliers, *binding(qp, x, multipliers))
    holds = "The KKT conditions hold"
    best = "maximizer" if qp.maximizing else "minimizer"
    if found.kind == "up":
        why = f"and the second-order test is passed: a strict local {best}."
        return Verdict("local_minimum", f"{holds}, {why} A better point may lie elsewhere.")
    if found.direction is None:
        why = "but there are too many directions to check: it may or may not be"
        return Verdict("kkt_point", f"{holds}, {why} a local {best}.")
    p = found.direction
    if found.kind == "unclear":
        why = "but x is not accurate enough to tell which constraints are active, so it is"
        return Verdict("kkt_point", f"{holds}, {why} undecided whether this is a local {best}.")
    if found.kind == "down":
        along = text.point(p / largest(p))
        why = f"but this is not a {best}: the objective improves along {along}."
        return Verdict("kkt_point", f"{holds}, {why}", p)
    # The first of the largest entries, so that rounding cannot choose.
    leading = np.argmax(np.abs(p) > NEARLY_LARGEST * largest(p))
    along = text.point(p / p[leading])
    why = f"but f is flat along ±{along}, so the sufficient conditions leave the matter undecided."
    if found.complete:
        why += f" No direction curves the wrong way, which points to a weak local {best}."
    return Verdict("kkt_point", f"{holds}, {why}")


def _nonlinear_second_order(
    problem: NLP, x: Vector, multipliers: Vector, scales: Scales
) -> Verdict:
    """Curvature counts only if it exceeds what the error in x could explain: think of x³ near 0."""
    held, loose = np.flatnonzero(scales.held), np.flatnonzero(scales.loose)
    lam = np.where(scales.held, multipliers, 0.0)
    qp = problem.model(x, lam)
    residual = largest(qp.gradient(x) - qp.constraints.combine(lam))
    doubt = DOUBT_MARGIN * np.sqrt(residual) + HESSIAN_ERROR * (1 + largest(qp.H))
    hessians = [qp.H - doubt * np.eye(qp.n)]
    if scales.correction is not None:  # also as it will be well past the exact point
        halfway = problem.model(x + scales.correction / 2, lam).H
        hessians.append(qp.H + BEYOND * (halfway - qp.H))
    if all(curvature_at(qp.replace(H=H), x, lam, held, loose).kind == "up" for H in hessians):
        why = "and the second-order test is passed: a strict local minimizer."
        return Verdict(
            "local_minimum", f"The KKT conditions hold, {why} A better point may lie elsewhere."
        )
    why = "The KKT conditions hold, but second derivatives do not show that this is a minimizer."
    return Verdict("kkt_point", why)


def best_multipliers(qp: QP, x: Vector) -> Vector:
    """The λ of legal signs, zero off the active constraints, that brings A'λ nearest to g."""
    from scipy.optimize import nnls

    limits = qp.constraints
    multipliers = np.zeros(len(limits))
    active = active_constraints(qp, x)
    both = np.append(active, active[limits.equality[active]])  # an equality's λ has either sign
    if not len(both):
        return multipliers
    unit = like_units(qp)
    normals = dense(limits.A[both]) * unit
    scale = np.where(np.arange(len(both)) < len(active), 1.0, -1.0)
    scale /= np.where(normals.any(axis=1), row_sizes(normals), 1.0)
    weights = nnls(normals.T * scale, unit * qp.gradient(x), maxiter=NNLS_ITERATIONS * len(both))[0]
    np.add.at(multipliers, both, scale * weights)
    return multipliers
