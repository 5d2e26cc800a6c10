"""The driver: pick a method, collect its steps, and let the judge say what came of them."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from qpedu.errors import NotApplicable, QPError, Stalled
from qpedu.judge import certificates
from qpedu.judge.curvature import convex_but_for_rounding
from qpedu.judge.optimality import Verdict
from qpedu.linalg.arrays import Vector
from qpedu.methods.common.rescaled_retry import (
    RescaledStep,
    announcement,
    going_back,
    is_better,
    rescaling_after,
)
from qpedu.methods.registry import METHODS, Method, checked_options
from qpedu.methods.user.method import MethodLike, UserMethod, look_up
from qpedu.model import text
from qpedu.model.labels import as_point
from qpedu.model.nonlinear import NLP, Problem
from qpedu.model.problem import QP
from qpedu.result import Result, find_proof, verdict_on
from qpedu.trace import Step, Steps

MOST_RESCALINGS = 3  # each is centred on a better point than the one before
OUTSIDE_SOLVERS = (
    "clarabel copt cvxopt daqp ecos gurobi highs hpipm mosek nppro osqp piqp proxqp qpalm qpax "
    "qpoases qpswift quadprog scs"
).split()
SINGLE_PRECISION = (
    "H curves the wrong way, but only at the rounding level of its single-precision data, so f may "
    "well be meant to be convex. Compute H in float64, or add a small multiple of the identity."
)


def solve(
    qp: Problem,
    method: MethodLike = "auto",
    x0: Any = None,
    *,
    max_iter: int | None = None,
    time_limit: float | None = None,
    force: bool = False,
    callback: Callable[[Step], Any] | None = None,
    **options: Any,
) -> Result:
    """Solve a problem by one of the course's methods, and keep every step.

    A method never reports its own success. Its last point is tested against the problem as you
    posed it, and `result.status` tells you what was found:

    optimal          The KKT conditions hold and the problem is convex, so x is a global minimizer.
    local_minimum    x is a strict local minimizer. A better point may lie elsewhere.
    kkt_point        The KKT conditions hold, but x is no minimizer, or that is left undecided.
    infeasible       No point satisfies the constraints, and `result.certificate` proves it.
    unbounded        The objective improves for ever from x along the ray `result.certificate`.
    iteration_limit  The run reached its limit of steps or of time, without an answer.
    stalled          The method ended at a point that does not pass the test.

    Parameters
    ----------
    qp : QP or NLP
        The problem. An NLP needs the method "barrier", or "concave" if its objective is concave
        and its constraints are linear.
    method : str or function, default "auto"
        "auto" chooses a method to suit the problem. You may instead name one of `qpedu.METHODS`:

        - "active-set", "hashim", "reduced-gradient", "barrier" and "barqp" take any H.
        - "dantzig-wolfe", "potential-reduction" and "mehrotra" need a positive semidefinite H.
        - "path-following" needs that only on the null space of the equalities.
        - "add-drop" needs a positive definite H, and "concave" a negative semidefinite one.

        You may also pass a function f(H, c, A, b, x) of your own, which yields its points.
    x0 : array_like, optional
        The start, which need not be feasible. Without it the method finds a start of its own.
    max_iter : int, optional
        After this many steps, the steps so far are returned. By default an interior method has
        500, and any other has 1,000 + 20(n + m), for n variables and m constraints.
    time_limit : float, optional
        After this many seconds, the steps so far are returned. The time is checked between steps.
    force : bool, default False
        Skip the check that the method suits H, to see what goes wrong.
    callback : function, optional
        It is called with each `Step` as the step is made.
    **options
        Any other keyword is an option of the method. `qpedu.METHODS[name].options` lists them.

    Returns
    -------
    Result
        Look first at its `status` and `message`. Then `x`, `objective` and `multipliers` describe
        the last point, and `steps` shows how the method got there.

    Raises
    ------
    NotApplicable
        If the problem is too large for the method, or of the wrong kind.

    Examples
    --------
    >>> import qpedu
    >>> x, y = qpedu.variables("x y")
    >>> qp = qpedu.QP.minimize((x - 1) ** 2 + (y - 2) ** 2, [x + y <= 2])
    >>> result = qpedu.solve(qp, "active-set", x0=[0, 0])
    >>> print(result.status, result.x.round(6))
    optimal [0.5 1.5]
    """
    if not isinstance(qp, QP | NLP):
        raise QPError(f"solve takes a QP, not {type(qp).__name__}. Build one with qpedu.QP(H, c).")
    with np.errstate(all="ignore"):  # a run that overflows is caught below, and by the judge
        method, preface = _chosen(qp, method)
        name, row = look_up(method, options)
        options = checked_options(name, row.run, row.options, options) if options else {}
        _check_limits(max_iter, time_limit)
        if isinstance(row, UserMethod):
            options = row.with_limit(options, max_iter)
        _check_problem(qp, name, row, force)
        start = None if x0 is None else as_point("x0", x0, qp.names)

        usual = usual_limit(qp, row.interior)
        run = _Run(qp, usual, max_iter, time_limit, callback, own=isinstance(row, UserMethod))
        run.attempt(qp, row.run(qp, start, **options), start)
        # With options, `force` or a function, the user wants to see what that very run does.
        if isinstance(qp, QP) and isinstance(row, Method) and not options and not force:
            run.try_rescaled(qp, row)
        return run.result(name, preface)


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    solver: str = "auto",
    initvals: Any = None,
    **options: Any,
) -> Vector | None:
    """Solve a QP that is given as in the `qpsolvers` package, and return only x.

    The problem is to minimize x'Px/2 + q'x subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub. To see the
    steps, the multipliers, or why there is no answer, use `qpedu.solve` instead.

    Parameters
    ----------
    P, q : array_like
        The symmetric matrix and the vector of the objective, which the course calls H and c.
    G, h : array_like, optional
        The inequalities Gx ≤ h.
    A, b : array_like, optional
        The equalities Ax = b.
    lb, ub : float or array_like, optional
        The bounds on x. Without them the variables are free.
    solver : str, default "auto"
        One of `qpedu.METHODS`. The name of an outside solver, such as "osqp", is refused.
    initvals : array_like, optional
        The start, which `solve` calls x0.
    **options
        They are passed on to `solve`, except for `verbose`, which is ignored.

    Returns
    -------
    ndarray or None
        x if the status is "optimal" or "local_minimum", that is, if x is shown to be a global or
        a strict local minimizer. Otherwise None.

    Examples
    --------
    >>> import qpedu
    >>> qpedu.solve_qp([[2, 0], [0, 2]], [-2, -4], G=[[1, 1]], h=[2]).round(6)
    array([0.5, 1.5])
    """
    lb, ub, initvals = (None if _is_empty(each) else each for each in (lb, ub, initvals))
    try:
        qp = QP(P, q, A_le=G, b_le=h, A_eq=A, b_eq=b, lb=lb, ub=ub)
    except QPError as error:
        theirs = {"H": "P", "c": "q", "A_le": "G", "b_le": "h", "A_eq": "A", "b_eq": "b"}
        raise QPError(text.rename(str(error), theirs)) from None
    options.pop("verbose", None)  # every solver in qpsolvers takes it; we have nothing to print
    result = solve(qp, options.pop("method", solver), initvals, **options)
    return result.x if result.status in ("optimal", "local_minimum") else None


def _is_empty(value: Any) -> bool:
    """MATLAB writes [] for an argument that is left out."""
    return isinstance(value, list | tuple | np.ndarray) and np.size(np.array(value, object)) == 0


def choose_method(problem: Problem) -> tuple[str, str]:
    """The method that `auto` stands for, and a sentence that says why."""
    if not isinstance(problem, QP):
        name, why = "barrier", "the problem is nonlinear"
    elif problem.n <= 30 and problem.constraint_count <= 150:
        name, why = "active-set", "the problem is small"
    elif METHODS["mehrotra"].suits(problem):
        name, why = "mehrotra", "the problem is convex and not small"
    elif problem.n <= 300 and problem.constraint_count <= 2000:
        name, why = "active-set", "H is not semidefinite, and the problem fits dense factors"
    else:
        name, why = "barqp", "H is not semidefinite, and the problem is large"
    return name, f"Chose {name}, since {why}. "


def applicable(problem: Problem) -> list[str]:
    """The names of the methods that take this problem."""
    return [name for name, m in METHODS.items() if not m.too_large(problem) and m.suits(problem)]


def usual_limit(problem: Problem, interior: bool = False) -> int:
    """The most steps of a run, unless `max_iter` says otherwise."""
    return 500 if interior else 1000 + 20 * (problem.n + problem.linear.constraint_count)


def _chosen(problem: Problem, method: MethodLike) -> tuple[MethodLike, str]:
    if not isinstance(method, str):
        return method, ""
    if method.lower() in OUTSIDE_SOLVERS:
        raise QPError(
            f"{method!r} is an outside solver, and qpedu runs only its own methods. "
            f"Leave the name out, or choose one of: {', '.join(METHODS)}."
        )
    return choose_method(problem) if method == "auto" else (method, "")


def _check_limits(max_iter: Any, time_limit: Any) -> None:
    if max_iter is not None and not (_at_least_zero(max_iter) and max_iter % 1 == 0):
        raise QPError(f"max_iter must be a whole number, at least 0, not {max_iter!r}.")
    if time_limit is not None and not _at_least_zero(time_limit):
        raise QPError(f"time_limit must be a number, at least 0, not {time_limit!r}.")


def _at_least_zero(value: Any) -> bool:
    return isinstance(value, Real) and float(value) >= 0


def _check_problem(problem: Problem, name: str, method: Method | UserMethod, force: bool) -> None:
    if method.too_large(problem):
        most = f"{method.most_variables:,} variables and {method.most_constraints:,} constraints"
        has = f"{problem.n:,} and {problem.linear.constraint_count:,}"
        refusal = f"{name} takes at most {most}, and this problem has {has}."
    elif not isinstance(problem, QP) and not method.nonlinear:
        refusal = f"{name} takes only quadratic programs."
    elif not force and not method.suits(problem):
        refusal = f"{name} needs {method.takes} (force=True runs it regardless)."
    else:
        return
    other = choose_method(problem)[0]
    remedy = "No method here can cope." if METHODS[other].too_large(problem) else f"Try {other!r}."
    if isinstance(problem, QP) and convex_but_for_rounding(problem):
        remedy += f" {SINGLE_PRECISION}"
    raise NotApplicable(f"{refusal} {remedy}")


@dataclass
class _Run:
    """The steps so far, the limits on them, and what the judge makes of the last."""

    problem: Problem
    usual: int  # the limit on the steps of each attempt, if the user has set none
    max_iter: int | None
    time_limit: float | None
    callback: Callable[[Step], Any] | None
    own: bool = False  # whether the method is the user's, who should hear how it ended in any case
    steps: list[Step] = field(default_factory=list)
    began: float = field(default_factory=time.monotonic)
    why: str = ""  # the last attempt ended, if not by the method's own rule
    cut_off: bool = False  # whether that was a limit
    halted: bool = False  # whether it was one of the user's

    def attempt(
        self,
        posed: Problem,
        steps: Steps,
        start: Vector | None = None,
        shown: Callable[[Step], Step] = lambda step: step,
    ) -> None:
        """Follow a method on the problem `posed`. `shown` puts its steps in the user's terms."""
        made = self._collect(steps, shown)
        if not made:
            x = np.zeros(posed.n) if start is None else start
            made.append(Step(problem=posed, x=x, move="start", note=self.why))
            self.steps.append(shown(made[0]))
        estimate = self.own or not self.cut_off
        self.verdict, self.multipliers = verdict_on(self.steps[-1], estimate)
        saddle = self.verdict.direction is not None
        if self.halted or not (saddle or self.verdict.status == "stalled"):
            return
        heading = made[-1].x - made[0].x
        if self.verdict.direction is not None and posed is self.problem:
            heading = self.verdict.direction
        proof = find_proof(posed, made[-1].x, heading)
        if proof is not None and (judged := verdict_on(shown(proof), False))[0].status != "stalled":
            self.steps.append(shown(proof))
            self.verdict, self.multipliers = judged

    def try_rescaled(self, qp: QP, method: Method) -> None:
        """While there is no answer and the data are far from 1, rescale and run again."""
        for _ in range(MOST_RESCALINGS):
            if self.verdict.status != "stalled" or self.halted:
                return
            before = self.steps[-1], self.verdict, self.multipliers
            restated = rescaling_after(qp, self.steps, finished=not self.why)
            if restated is None or not method.suits(restated.qp):
                return
            self._collect(iter([announcement(restated)]), lambda step: step)
            if not self.halted:
                steps = method.run(restated.qp, None)
                self.attempt(restated.qp, steps, shown=partial(RescaledStep.of, restated))
            if self.verdict.status == "stalled" and is_better(qp, before[0].x, self.steps[-1].x):
                last, self.verdict, self.multipliers = before
                if self.max_iter is not None and len(self.steps) > self.max_iter:
                    self.steps.pop()
                self.steps.append(going_back(qp, last))
                return

    def result(self, name: str, preface: str) -> Result:
        """The run as the user gets it."""
        problem, last, verdict = self.problem, self.steps[-1], self.verdict
        status, message = verdict.status, self._message(verdict)
        if status == "stalled" and self.cut_off:
            status = "iteration_limit"
        first = problem.first_linear
        y, z = problem.linear.constraints.split(self.multipliers[first:])
        y = np.append(self.multipliers[:first], y)
        certificate = y if status == "infeasible" else None
        if status == "unbounded" and last.ray is not None:
            certificate = certificates.tidy_ray(problem.linear, last.ray)
        return Result(
            problem=problem,
            method=name,
            steps=tuple(self.steps),
            status=status,
            message=preface + message,
            x=last.x.copy(),
            y=y,
            z=z,
            multipliers=self.multipliers,
            certificate=certificate,
        )

    def _message(self, verdict: Verdict) -> str:
        qp, stalled = self.problem, verdict.status == "stalled"
        sentences = [self.why if stalled or self.own else "", verdict.message]
        if isinstance(qp, QP) and verdict.status != "infeasible" and convex_but_for_rounding(qp):
            sentences.append(SINGLE_PRECISION)
        elif isinstance(qp, QP) and stalled and not self.halted:
            restated = rescaling_after(qp, self.steps, finished=not self.why)
            sentences.append("" if restated is None else restated.advice())
        return " ".join(filter(None, sentences))

    def _collect(self, steps: Steps, shown: Callable[[Step], Step]) -> list[Step]:
        """Keep the steps until they end or meet a limit. Returns them as the method made them."""
        made: list[Step] = []
        self.why, self.cut_off = "", False
        try:
            for step in steps:
                if not np.isfinite(shown(step).x).all():
                    raise Stalled("The iterates overflowed.")
                if self.max_iter is not None and len(self.steps) > self.max_iter:
                    self._stop(f"the limit of {text.count(int(self.max_iter), 'step')}", True)
                    break
                if self.max_iter is None and len(made) > self.usual:
                    self._stop(f"the limit of {text.count(self.usual, 'step')}", False)
                    break
                made.append(step)
                self.steps.append(shown(step))
                if self.callback:
                    self.callback(self.steps[-1])
                if self.time_limit is not None and time.monotonic() >= self.began + self.time_limit:
                    self._stop(f"the time limit of {float(self.time_limit):g} s", True)
                    break
        except Stalled as reason:
            self.why = str(reason)
        except np.linalg.LinAlgError:
            self.why = "A matrix was too near singular to factorize."
        except MemoryError:
            self.why = "The method ran out of memory."
        return made

    def _stop(self, limit: str, halted: bool) -> None:
        self.why, self.cut_off, self.halted = f"Stopped at {limit}.", True, halted
