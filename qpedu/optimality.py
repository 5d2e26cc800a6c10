"""The judge: what can be said of a point, measured on the problem that the user posed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from qpedu import text
from qpedu.arrays import Vector, dense, largest
from qpedu.linalg.curvature import FLAT, cone_directions, definite_on, semidefinite
from qpedu.nonlinear import NLP, Problem, local_model
from qpedu.problem import QP

ACCURACY = 1e-6


class Errors(NamedTuple):
    """How far (x, λ) is from the KKT conditions. Each is over its tolerance, so up to 1 passes."""

    primal: float  # x satisfies the constraints
    dual: float  # g = A'λ, with λ ≥ 0 on the inequalities
    gap: float  # the primal and dual objectives agree


@dataclass(frozen=True)
class Verdict:
    """A status and its reason. At a saddle, `direction` is a feasible way down."""

    status: str
    message: str
    direction: Vector | None = None


def judge(problem: Problem, x: Vector, multipliers: Vector) -> Verdict:
    """`optimal`, `local_minimum` or `kkt_point` if (x, λ) has earned it; if not, `stalled`."""
    errors = kkt_errors(problem, x, multipliers)
    if not errors.primal <= 1:
        qp = local_model(problem, x)
        worst = int(np.argmax(qp.constraints.violation(x) - qp.constraints.tolerance(x)))
        return Verdict("stalled", f"The last point violates {problem.label(worst)}.")
    if not errors.dual <= 1:
        return Verdict("stalled", "At the last point the multipliers do not balance the gradient.")
    if not errors.gap <= 1:
        return Verdict("stalled", "At the last point the primal and dual objectives still differ.")
    if not isinstance(problem, QP):
        return _nonlinear_second_order(problem, x, multipliers)
    if convex(problem):
        goal = "maximizer" if problem.maximizing else "minimizer"
        why = "The KKT conditions hold and the problem is convex"
        return Verdict("optimal", f"{why}, so this is a global {goal}.")
    return second_order(problem, x, multipliers)


def kkt_errors(problem: Problem, x: Vector, multipliers: Vector) -> Errors:
    """The first-order conditions of Ponceleón's Lemma 2.2.1, and the duality gap of §2.5."""
    qp = local_model(problem, x, multipliers)
    limits, Hx, rounding = qp.constraints, qp.H @ x, abs(qp.H) @ np.abs(x)
    lam = np.where(limits.equality, multipliers, np.maximum(multipliers, 0.0))
    primal = limits.violation(x) / (limits.tolerance(x) + 1e-300)

    z = limits.split(lam)[1]
    residual, unit = qp.c + Hx - limits.pull(lam), _unit(qp) if qp is problem else 1.0
    terms = np.abs(qp.c) + np.abs(Hx)
    terms += np.minimum(np.abs(z), largest(terms))
    noise = 1e-13 * (rounding + limits.strain(lam)) + 1e-12 * largest(terms)
    noise = np.minimum(noise, 10 * ACCURACY * (unit + largest(terms)))  # a huge x is no excuse
    doubt = 1e-16 * rounding  # at a huge x, a residual of zero may be mere luck
    dual = (np.abs(residual) + doubt) / (ACCURACY * (unit + terms) + noise)

    # Small residuals can hide a large error in f, when the multipliers or x are large.
    gap = np.abs(lam) @ np.abs(limits.slack(x)) + abs(residual @ x)
    value = (qp.c + Hx / 2) @ x
    allowed = ACCURACY / 2 * max(unit, min(abs(value), abs(value + qp.constant)))
    allowed += min(1e-15 * (np.abs(qp.c) + rounding) @ np.abs(x), ACCURACY * abs(value))
    errors = largest(primal), largest(dual), float(gap / allowed)
    return Errors(*(np.inf if np.isnan(error) else error for error in errors))


def kkt_error(problem: Problem, x: Vector, multipliers: Vector) -> float:
    """The worst of the three errors."""
    return max(kkt_errors(problem, x, multipliers))


def second_order(qp: QP, x: Vector, multipliers: Vector) -> Verdict:
    """Classify a KKT point by the curvature of f along the directions that cost no slope."""
    held, loose = binding(qp, x, multipliers)
    A, best = qp.constraints.A, "maximizer" if qp.maximizing else "minimizer"
    directions, complete = list[Vector](), True
    if not definite_on(qp.H, A[held], 10 * FLAT):
        directions, complete = cone_directions(qp.H, A[held], A[loose])
    holds = "The KKT conditions hold"
    if not directions and complete:
        why = f"and the second-order test is passed: a strict local {best}."
        return Verdict("local_minimum", f"{holds}, {why} A better point may lie elsewhere.")
    if not directions:
        why = "but there are too many directions to check: it may or may not be"
        return Verdict("kkt_point", f"{holds}, {why} a local {best}.")
    p = directions[0]
    along = text.point(np.round(p / p[np.argmax(np.abs(p) > 0.999 * largest(p))], 12))
    if p @ (qp.H @ p) < -10 * FLAT * largest(qp.H):
        if not _pays(qp, x, multipliers, p):
            why = "but x is not accurate enough to tell which constraints are active, so it is"
            return Verdict("kkt_point", f"{holds}, {why} undecided whether this is a local {best}.")
        along = text.point(p / largest(p))
        why = f"but this is a saddle, not a {best}: the objective improves along {along}."
        return Verdict("kkt_point", f"{holds}, {why}", p)
    why = f"but f is flat along ±{along}, so the sufficient conditions leave the matter undecided."
    weak = f" No direction curves the wrong way, which points to a weak local {best}." * complete
    return Verdict("kkt_point", f"{holds}, {why}{weak}")


def _pays(qp: QP, x: Vector, multipliers: Vector, p: Vector) -> bool:
    """Whether a feasible step along p gains more than x's distance from the walls could explain."""
    slack, closing = qp.slack(x), -(qp.constraints.A @ p)
    ahead = closing > 1e-9 * qp.constraints.size
    alpha = (slack[ahead] / closing[ahead]).min(initial=1 + largest(x))
    gain = -alpha * (qp.gradient(x) + alpha * (qp.H @ p) / 2) @ p
    return bool(gain > 10 * np.abs(multipliers) @ np.abs(slack))


def _nonlinear_second_order(problem: NLP, x: Vector, multipliers: Vector) -> Verdict:
    """Curvature counts only if it exceeds what the error in x could explain: think of x³ near 0."""
    qp, lam = problem.model(x, multipliers), np.zeros_like(multipliers)
    held = binding(qp, x, multipliers)[0]
    lam[held] = multipliers[held]
    qp = problem.model(x, lam)
    doubt = 10 * np.sqrt(largest(qp.gradient(x) - qp.constraints.pull(lam))) + 1e-6 * (
        1 + largest(qp.H)
    )
    verdict = second_order(qp.replace(H=qp.H - doubt * np.eye(qp.n), c=qp.c + doubt * x), x, lam)
    why = "The KKT conditions hold, but second derivatives do not show that this is a minimizer."
    return verdict if verdict.status == "local_minimum" else Verdict("kkt_point", why)


def binding(qp: QP, x: Vector, multipliers: Vector) -> tuple[Vector, Vector]:
    """The active constraints: those that hold x in place, and those with a zero multiplier.

    An interior method ends with every slack and multiplier positive, so the two are compared.
    """
    limits = qp.constraints
    slack = limits.slack(x) / limits.size
    force = multipliers * limits.size / max(_unit(qp), largest(qp.gradient(x)))
    held = limits.equality | (force > np.maximum(1e3 * slack, 1e-7))
    near = (slack <= 1e-9 * (1 + largest(x))) | (slack <= np.minimum(1e-3, 1e3 * force))
    return np.flatnonzero(held), np.flatnonzero(near & ~held)


def remembered(test: Callable[[QP], bool]) -> Callable[[QP], bool]:
    """A QP never changes, so a costly test of it need be made only once."""
    answers = WeakKeyDictionary[QP, bool]()
    return wraps(test)(
        lambda qp: answers[qp] if qp in answers else answers.setdefault(qp, test(qp))
    )


@remembered
def convex_everywhere(qp: QP) -> bool:
    """Whether H is positive semidefinite."""
    return semidefinite(qp.H)


@remembered
def convex(qp: QP) -> bool:
    """Whether f is convex where the equality constraints hold: Z'HZ is positive semidefinite."""
    equalities = np.flatnonzero(qp.constraints.equality)
    return convex_everywhere(qp) or definite_on(qp.H, qp.constraints.A[equalities], -FLAT)


def best_multipliers(qp: QP, x: Vector) -> Vector:
    """The λ of legal signs, zero off the active constraints, that brings A'λ nearest to g."""
    from scipy.optimize import nnls

    limits, multipliers = qp.constraints, np.zeros(len(qp.constraints))
    active = np.flatnonzero(np.abs(limits.slack(x)) <= limits.tolerance(x))
    both = np.append(active, active[limits.equality[active]])  # an equality may pull either way
    scale = np.where(np.arange(len(both)) < len(active), 1.0, -1.0) / limits.size[both]
    if len(both):
        weights = nnls(dense(limits.A[both]).T * scale, qp.gradient(x), maxiter=50 * len(both))[0]
        np.add.at(multipliers, both, scale * weights)
    return multipliers


def _unit(qp: QP) -> float:
    """What counts as 1 in the objective: less, if all of its coefficients are small."""
    return min(1.0, max(largest(qp.c), largest(qp.H))) or 1.0
