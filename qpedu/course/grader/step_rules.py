"""Find a step that broke the rules of the method that took it.

Methods differ in what they may do. A dual method leaves the region and lets f rise, and so may an
infeasible-start one. So a step is blamed only when the run shows which rules it was playing by.
"""

from typing import NamedTuple

import numpy as np

from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.methods.user.describe_step import name, violated
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.trace import Step

SLIGHT = 1e-6  # the data are small whole numbers, so a difference below this is no evidence
DISTINCT = 1e-3  # two directions that differ by this much cannot be taken for each other
TOUCHING = 1e-12  # a slack this small is zero to an interior method
MOST_STEPS = 300  # a wrong step comes early, and a run that never ends is long


class Mistake(NamedTuple):
    """What went wrong, and at which step."""

    kind: str
    step: int
    words: str


def first_wrong_step(qp: QP, steps: list[Step]) -> Mistake | None:
    """The first step that was certainly wrong, if there is one."""
    for k in range(1, min(len(steps), MOST_STEPS)):
        before, step = steps[k - 1], steps[k]
        if violated(qp, before.x):
            return None  # it has left the region, and was allowed to
        if before.mu is not None and step.mu is not None:
            fault = _interior(qp, before, step, k)
        elif step.working is not None and (before.working is not None or k == 1):
            fault = _primal(qp, steps, k)
        else:
            fault = None
        if fault:
            return fault
    return None


def stationary_multipliers(qp: QP, x: Vector, held: list[int]) -> Vector | None:
    """The multipliers of these constraints, if x minimizes f with them as equalities."""
    normals, gradient = dense(qp.constraints.A)[held].T, qp.gradient(x)
    if largest(qp.slack(x)[held]) > SLIGHT or not np.isfinite(gradient).all():
        return None
    lam, _, rank, _ = np.linalg.lstsq(normals, gradient)
    balanced = largest(normals @ lam - gradient) <= SLIGHT * largest(qp.c)
    return lam if balanced and rank == len(held) else None


def members(step: Step) -> list[int]:
    """The working set, in order."""
    return [] if step.working is None else sorted(int(i) for i in step.working)


def _primal(qp: QP, steps: list[Step], k: int) -> Mistake | None:
    """The rules of a method that has a working set, and has stayed in the region so far."""
    before, step = steps[k - 1], steps[k]
    broken = violated(qp, step.x)
    if broken and _may_be_dual(qp, steps, k):
        return None
    old, new = qp.f(before.x), qp.f(step.x)
    if new > old + SLIGHT * (1 + abs(old)) and not _may_seek_a_vertex(qp, steps, k):
        words = (
            f"f rose from {text.number(old)} to {text.number(new)}. A method that stays in the "
            "region only goes downhill. Check the sign of the direction, and that the step does "
            "not go past the lowest point along it."
        )
        return Mistake("f rose", k, words)
    if broken:
        words = (
            f"x left the region: {text.point(step.x)} violates {name(qp, broken)}. The ratio test "
            "must stop at the nearest of all the constraints whose slack shrinks along p."
        )
        return Mistake("left the region", k, words)
    return _wrong_member(qp, steps, k) or _wrong_drop(qp, before, step, k)


def _may_be_dual(qp: QP, steps: list[Step], k: int) -> bool:
    """Whether step k goes straight to the minimizer on a working set, with no ratio test so far."""
    if any(members(step) for step in steps[1:k]):
        return False
    sets = members(steps[k - 1]), members(steps[k])
    return any(stationary_multipliers(qp, steps[k].x, held) is not None for held in sets)


def _may_seek_a_vertex(qp: QP, steps: list[Step], k: int) -> bool:
    """A pivoting method first gathers constraints until it is at a vertex, and ignores f."""
    sizes, gathered = [len(members(step)) for step in steps], 1
    while gathered < len(steps) and sizes[gathered] > sizes[gathered - 1]:
        gathered += 1
    if k >= gathered:
        return False
    # So does a method with a wrong sign. But that sets off along −p, and never turns downhill.
    newton = np.linalg.lstsq(qp.H, -qp.gradient(steps[0].x))[0]
    follows_f = _sine(newton, steps[1].x - steps[0].x) < SLIGHT
    later = [qp.f(step.x) - qp.f(steps[gathered - 1].x) for step in steps[gathered:MOST_STEPS]]
    return not (follows_f and later and min(later) > -SLIGHT and max(later) > SLIGHT)


def _wrong_member(qp: QP, steps: list[Step], k: int) -> Mistake | None:
    held, slack = members(steps[k]), qp.slack(steps[k].x)
    for i in held:
        if held.count(i) > 1:
            words = (
                f"{qp.label(i)} was added to the working set a second time. Leave the members "
                "of the working set out of the ratio test."
            )
            return Mistake("added twice", k, words)
        if slack[i] <= SLIGHT:
            continue
        size = f"its slack is {text.number(slack[i])}"
        if i not in members(steps[k - 1]):
            words = (
                f"{qp.label(i)} was added, but it is not active: {size}. Add a constraint only "
                "if it blocks the step, and make sure that its index counts all the rows of A."
            )
            return Mistake("added an inactive constraint", k, words)
        if k + 1 == len(steps) or i in members(steps[k + 1]):  # else the drop is only yielded late
            words = (
                f"x moved off {qp.label(i)}, which is still in the working set: {size}. The "
                "direction must have aᵢᵀp = 0 for every member."
            )
            return Mistake("left a working constraint", k, words)
    return None


def _wrong_drop(qp: QP, before: Step, step: Step, k: int) -> Mistake | None:
    """A step may drop and then move, or move and then drop. Either will excuse it."""
    held = sorted({*members(before), *members(step)})
    dropped = [i for i in held if i not in members(step)]
    seen = []
    for x, working in (before.x, members(before)), (step.x, held):
        lam = stationary_multipliers(qp, x, working) if dropped else None
        if lam is not None:
            seen.append(min(lam[working.index(i)] for i in dropped))
    if not seen or min(seen) <= SLIGHT:
        return None
    value = "multiplier was" if len(dropped) == 1 else "least multiplier was"
    words = (
        f"it dropped {name(qp, dropped)}, whose {value} {text.number(seen[0])}. Only a negative "
        "multiplier says that f falls on leaving. Check the sign in g = Aᵀλ, and remember that "
        "λ[j] belongs to the constraint W[j], not to constraint j."
    )
    return Mistake("dropped a positive multiplier", k, words)


def _interior(qp: QP, before: Step, step: Step, k: int) -> Mistake | None:
    """The rules of a method that has a μ, and has stayed strictly inside so far."""
    mu = step.mu or 0.0
    if mu < -SLIGHT:
        words = (
            f"μ became negative, {text.decimal(mu, 2)}. If it is the mean of λᵢsᵢ, the step was "
            "too long: α must keep every slack and every multiplier positive."
        )
        return Mistake("negative μ", k, words)
    if mu < SLIGHT or qp.slack(before.x).min() <= TOUCHING:
        return None
    # Later on, a right method that trails behind its μ may well take that direction.
    if k == 1 and _is_newton_step(qp, before, step, sign=-1):
        words = (
            "it took the Newton step for a barrier with the wrong sign, which pulls x toward the "
            "constraints. The gradient of B is g − Aᵀ(μ/s)."
        )
        return Mistake("wrong sign of the barrier", k, words)
    slope = _barrier_gradient(qp, before.x, mu) @ (step.x - before.x)
    if step.barrier == "log" and mu == before.mu and slope > SLIGHT:
        words = (
            "it set off uphill on the barrier function. Check that ∇B = g − Aᵀ(μ/s), and that p "
            "solves ∇²B p = −∇B."
        )
        return Mistake("went uphill", k, words)
    reached = np.flatnonzero(qp.slack(step.x) <= TOUCHING).tolist()
    if reached and _needs_positive_slacks(qp, before, step):
        broken = violated(qp, step.x)
        where = f"violates {name(qp, broken)}" if broken else f"lies on {name(qp, reached)}"
        words = (
            f"x did not stay strictly inside: {text.point(step.x)} {where}. Every slack must stay "
            "positive, so go only part of the way to the nearest constraint, say nine tenths."
        )
        return Mistake("left the interior", k, words)
    return None


def _needs_positive_slacks(qp: QP, before: Step, step: Step) -> bool:
    """Whether the method works with the true slacks Ax − b, and not with variables of its own."""
    if step.barrier or all(_mu_is_mean_product(qp, each) for each in (before, step)):
        return True
    return _is_newton_step(qp, before, step, sign=1)


def _is_newton_step(qp: QP, before: Step, step: Step, sign: int) -> bool:
    """Whether x moved along Newton's direction for B; with sign = −1, for B with −μ in ∇B."""
    A, slack, taken = dense(qp.constraints.A), qp.slack(before.x), step.x - before.x
    for mu in {before.mu or 0.0, step.mu or 0.0}:
        hessian = qp.H + A.T @ np.diag(mu / slack**2) @ A
        p = np.linalg.lstsq(hessian, -_barrier_gradient(qp, before.x, sign * mu))[0]
        other = np.linalg.lstsq(hessian, -_barrier_gradient(qp, before.x, -sign * mu))[0]
        if _sine(p, other) > DISTINCT and _sine(p, taken) < SLIGHT and p @ taken > 0:
            return True
        # On a symmetric problem every method takes the same direction, so the length must tell.
        if largest(p - other) > DISTINCT and largest(taken - p) < SLIGHT * largest(p):
            return True
    return False


def _sine(p: Vector, q: Vector) -> float:
    """The sine of the angle between two directions; NaN if either is zero."""
    with np.errstate(all="ignore"):
        u, v = p / np.linalg.norm(p), q / np.linalg.norm(q)
        return float(np.linalg.norm(u - (u @ v) * v))


def _mu_is_mean_product(qp: QP, step: Step) -> bool:
    if step.multipliers is None or step.mu is None:
        return False
    return abs(np.mean(step.multipliers * qp.slack(step.x)) - step.mu) < SLIGHT * step.mu


def _barrier_gradient(qp: QP, x: Vector, mu: float) -> Vector:
    return qp.gradient(x) - qp.constraints.combine(mu / qp.slack(x))
