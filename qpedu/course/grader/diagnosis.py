"""Say where a failed run went wrong: at a step that broke a rule, or else in how it ended."""

import numpy as np

from qpedu.course.grader.run_case import Run
from qpedu.course.grader.step_rules import (
    SLIGHT,
    Mistake,
    first_wrong_step,
    members,
    stationary_multipliers,
)
from qpedu.judge.residuals import kkt_error
from qpedu.linalg.arrays import Vector, largest
from qpedu.methods.user.describe_step import braces, name, violated
from qpedu.methods.user.multipliers import estimate
from qpedu.model import text
from qpedu.trace import Step

NEAR = 1e-2  # a point this near the solution is the right one, found inaccurately
SMALL_MU = 1e-7  # at this μ, the central path has as good as arrived


def diagnose(run: Run) -> Mistake:
    """The first thing that is known to be wrong with a run that did not pass."""
    with np.errstate(all="ignore"):
        fault = first_wrong_step(run.case.qp, run.steps)
        if fault:
            return fault._replace(words=f"At step {fault.step}, {fault.words}")
        if run.error:
            kind = type(run.error.__cause__ or run.error).__name__
            return Mistake(kind, len(run.steps) - 1, f"{run.error}{_outside(run)}")
        if not run.reference.solved:
            return _no_proof(run)
        return _never_stopped(run) if run.cut_off else _stopped_wrongly(run)


def _no_proof(run: Run) -> Mistake:
    if run.reference.status == "infeasible":
        proof = "`farkas`: weights w ≥ 0 with Aᵀw = 0 and bᵀw > 0"
    else:
        proof = "`ray`: a direction from a feasible x in which f falls for ever"
    words = f"It gave no proof that there is no solution. End by yielding x with {proof}."
    return Mistake("no proof", len(run.steps) - 1, words)


def _never_stopped(run: Run) -> Mistake:
    steps, qp, solution = run.steps, run.case.qp, run.reference.x
    last = steps[-1]
    arrived = _settled(steps, solution)
    if arrived is not None and all(members(each) == members(last) for each in steps[-10:]):
        words = (
            f"At step {arrived} it reached the solution, but it never stopped. Check the stopping "
            "test. Rounding keeps a number from being exactly 0, so compare with, say, 1e-9."
        )
        return Mistake("never stopped", arrived, words)
    resting = _settled(steps, last.x)
    if _mu_never_fell(run):
        return _mu_fault(len(steps) - 1 if resting is None else resting)
    if last.working is not None and (repeat := _first_repeat(steps)):
        j, k = repeat
        words = (
            f"At step {k}, x and the working set ({braces(members(steps[k]))}) were as at step "
            f"{j}, and it never finished."
        )
        active = np.flatnonzero(np.abs(qp.slack(steps[k].x)) < SLIGHT)
        ignored = [int(i) for i in active if all(i not in members(s) for s in steps[j:])]
        if ignored:
            words += f" It stands on {name(qp, ignored)}. Add the constraint that blocks a step."
        else:
            words += " Each round should move x, change the working set, or stop."
        return Mistake("cycled", k, words)
    if resting is not None:
        words = (
            f"From step {resting} on, x stayed at {_point(last.x)}, which is not a solution, "
            "and it never stopped. Check the direction, and that α is not shrinking to nothing."
        )
        return Mistake("stuck", resting, words + _outside(run))
    words = (
        f"It was still going after {text.count(len(steps) - 1, 'step')}. If it is only slow, "
        "pass a larger max_iter."
    )
    return Mistake("too slow", len(steps) - 1, words + _outside(run))


def _stopped_wrongly(run: Run) -> Mistake:
    qp, last, k = run.case.qp, run.steps[-1], len(run.steps) - 1
    stopped = f"At step {k} it stopped at {_point(last.x)}"
    distance = largest(last.x - run.reference.x)
    if distance < NEAR and kkt_error(qp, last.x, estimate(qp, last.x)) <= 1:
        words = (
            f"{stopped}, which is right, but its multipliers are not. They must be at least 0, "
            f"with c + Hx = Aᵀλ: here they are {_point(run.reference.multipliers)}."
        )
        return Mistake("wrong multipliers", k, words)
    if _mu_never_fell(run):
        return _mu_fault(k)
    inside = not violated(qp, last.x)
    if inside and last.mu is not None and last.mu > SMALL_MU:
        words = (
            f"{stopped}, while μ was still {text.decimal(last.mu, 2)}. The error in f is about μ "
            "for each active constraint, so go on until μ is about 1e-9."
        )
        return Mistake("stopped early", k, words)
    if distance < NEAR:
        words = (
            f"{stopped}, which is near the solution but not near enough. The KKT conditions must "
            "hold to about six digits, so tighten the stopping test."
        )
        return Mistake("inaccurate", k, words)
    if not inside:
        words = f"{stopped}, which violates {name(qp, violated(qp, last.x))}."
        return Mistake("stopped outside", k, words + _outside(run))
    held = np.flatnonzero(qp.slack(last.x) < SLIGHT).tolist()
    held = held if last.working is None else members(last)
    lam = stationary_multipliers(qp, last.x, held) if last.mu is None else None
    if lam is not None and lam.min(initial=0.0) < -SLIGHT:
        worst = int(np.argmin(np.round(lam, 9)))
        words = (
            f"{stopped}, where {qp.label(held[worst])} has the multiplier "
            f"{text.number(lam[worst])}. As that is negative, f falls on leaving the constraint: "
            "drop it, and go on."
        )
        return Mistake("stopped with a negative multiplier", k, words)
    if last.mu is not None:
        words = (
            f"{stopped}: μ has fallen, but x has not followed it to the solution. Check the "
            "Newton system, and take enough steps for each μ."
        )
        return Mistake("μ outran x", k, words)
    words = f"{stopped}, though f can still fall from there. Check the stopping test."
    return Mistake("stopped early", k, words)


def _mu_never_fell(run: Run) -> bool:
    """A method that leaves the region may be a penalty method, whose μ need not fall."""
    mus = [step.mu for step in run.steps if step.mu is not None]
    if len(mus) < 2 or min(mus) < mus[0] or mus[0] <= SMALL_MU:
        return False
    return not any(violated(run.case.qp, step.x) for step in run.steps)


def _mu_fault(k: int) -> Mistake:
    words = (
        f"By step {k}, μ had never fallen below its first value. The minimizer of the barrier "
        "function nears the solution only as μ goes to 0. Multiply μ by a factor below 1 each "
        "time that minimizer is nearly found."
    )
    return Mistake("μ never fell", k, words)


def _outside(run: Run) -> str:
    """When a run that ends outside the region went out. We cannot tell if it was meant to."""
    k = len(run.steps)
    while k > 0 and violated(run.case.qp, run.steps[k - 1].x):
        k -= 1
    if k in (0, len(run.steps)):
        return ""
    return (
        f" It has been outside the region since step {k}. If your method is meant to stay "
        "inside, shorten that step with a ratio test. If not, it has yet to come back."
    )


def _settled(steps: list[Step], x: Vector) -> int | None:
    """The step from which the run stays at x, if it spends most of its time there."""
    away = [k for k, step in enumerate(steps) if not largest(step.x - x) <= SLIGHT]
    k = away[-1] + 1 if away else 0
    return k if k < len(steps) / 2 else None


def _first_repeat(steps: list[Step]) -> tuple[int, int] | None:
    """Two steps with the same x and working set, to which the run is still returning at its end.

    A right method may yield the same state twice, so a repeat alone shows nothing.
    """
    states = [(tuple(np.round(step.x, 6)), tuple(members(step))) for step in steps]
    recurring, seen = set(states[len(states) // 2 :]), dict[object, int]()
    for k, state in enumerate(states):
        if state in seen and state in recurring:
            return seen[state], k
        seen[state] = k
    return None


def _point(x: Vector) -> str:
    """Rounded first, so that an interior method's last digits do not show."""
    exact = all(text.fraction(value) is not None for value in x)
    return text.point(x if exact else np.round(x, 4))
