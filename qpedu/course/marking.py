"""Checks for work that is marked: whose problem it is, and whether the solver is their own."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr
from functools import wraps
from hashlib import sha256
from pathlib import Path
from types import FrameType
from typing import Any
from unicodedata import normalize

import numpy as np

from qpedu.course import feedback
from qpedu.course.feedback import Feedback, Unanswered, Wrong, attempt, case
from qpedu.course.grader.run import trial
from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, dense
from qpedu.methods.user.errors import is_authors, is_importing
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.solve import solve, usual_limit

SOLVERS = (
    *("qpedu.solve", "qpedu.methods", "qpedu.textbook", "qpedu.analysis", "scipy.optimize"),
    *("clarabel", "cvxopt", "cvxpy", "daqp", "highspy", "osqp", "piqp", "qpsolvers", "quadprog"),
    "sklearn",
)
BLANK = "Write this function and any that it calls, run their cells, and run this cell again."


class UsedLibrarySolver(Exception):
    """A student's function called a ready-made solver."""


def student_id(typed: str = "") -> str:
    """The id that seeds a student's problems. In marking it is the name of their folder."""
    if os.environ.get("NBGRADER_EXECUTION") == "autograde":
        return Path.cwd().parent.name  # autograded/ID/ASSIGNMENT
    return str(typed).strip() or os.environ.get("JUPYTERHUB_USER", "anonymous")


def seeded(student: str, purpose: str) -> np.random.Generator:
    """The same random numbers for the same id, however it is spaced or capitalized."""
    plain = " ".join(normalize("NFKC", str(student)).casefold().split())
    return np.random.default_rng(list(sha256(f"{plain}/{purpose}".encode()).digest()))


def trial_seed(student: str) -> int:
    """The `seed` that gives a student problems of their own in the trial."""
    return int(seeded(student, "trial").integers(10**9))


@contextmanager
def _watching() -> Iterator[None]:
    """Raise after the block if the student called a solver, even one whose error they caught."""
    solvers: set[str] = set()

    def note(frame: FrameType, event: str, argument: Any) -> None:
        if event == "call":
            called, caller = _module(frame), frame.f_back
        elif event == "c_call":
            called, caller = str(argument.__module__), frame
        else:
            return
        if called.startswith(SOLVERS) and caller and _is_students_call(caller):
            solvers.add(called)

    before = sys.getprofile()
    sys.setprofile(note)
    try:
        # nbgrader gives 0 to a cell that writes to stderr.
        with warnings.catch_warnings(), redirect_stderr(sys.stdout):
            warnings.simplefilter("ignore")
            yield
    finally:
        sys.setprofile(before)
    if solvers:
        raise UsedLibrarySolver(f"It calls {min(solvers)}, and the solver has to be your own")


def _is_students_call(caller: FrameType) -> bool:
    """What another library calls is its own affair. What qpedu calls, the student has asked for."""
    while _module(caller).startswith("scipy._lib") and caller.f_back:  # SciPy's decorators
        caller = caller.f_back
    by_qpedu = _module(caller).startswith("qpedu.")
    return (is_authors(caller) or by_qpedu) and not is_importing(caller)


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def forbid_solvers(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same function or generator, but calling a ready-made solver raises UsedLibrarySolver."""

    def watched_steps(steps: Iterator[Any]) -> Iterator[Any]:
        while True:
            with _watching():
                try:
                    step = next(steps)
                except StopIteration as end:
                    return end.value
            yield step

    @wraps(function)
    def watched(*arguments: Any, **named: Any) -> Any:
        with _watching():
            value = function(*arguments, **named)
        return watched_steps(value) if isinstance(value, Iterator) else value

    return watched


def run(function: Callable[..., Any], **inputs: Any) -> Any:
    """As `feedback.attempt`, for a function that must be the student's own work."""
    try:
        return attempt(forbid_solvers(function), **inputs)
    except Wrong as fault:
        if isinstance(fault.__context__, NotImplementedError):  # nbgrader's blank
            raise Unanswered from None
        if isinstance(fault.__context__, UsedLibrarySolver):
            raise Wrong(f"{fault.__context__}.") from None
        raise


def check(function: Callable[..., str]) -> Callable[..., Feedback]:
    """As `feedback.check`, for a notebook whose blanks are nbgrader's."""
    plain = feedback.check(function)

    @wraps(function)
    def checked(*arguments: Any, **named: Any) -> Feedback:
        verdict = plain(*arguments, **named)
        return Feedback(None, BLANK) if verdict.correct is None else verdict

    return checked


def unpack(answer: Any, *names: str) -> list[Any]:
    """The values that a student's function returned, which must be one for each name."""
    if not isinstance(answer, tuple | list) or len(answer) != len(names):
        raise Wrong(f"Return {len(names)} values: {text.listing(names)}.")
    return list(answer)


def marks_for_trial(function: Callable[..., Any], points: float, **options: Any) -> float:
    """Print a trial, and return a share of `points` for each core level that is passed.

    nbgrader takes the number that a test cell ends with as partial credit.
    """
    try:
        outcome = trial(forbid_solvers(function), **options)
    except QPError as fault:
        print(Feedback(False, str(fault)))
        return 0.0
    print(outcome)
    passed = sum(bool(each) for each in outcome.core.values())
    return round(points * passed / len(outcome.core), 2) if outcome.core else 0.0


def feasible_problem(
    random: np.random.Generator, n: int, equalities: int = 0, rank: int | None = None
) -> tuple[QP, Vector]:
    """A bounded convex problem with short data, and a point strictly inside it.

    H is positive definite, unless its `rank` is given.
    """
    M = random.integers(-2, 3, (n if rank is None else rank, n))
    H = M.T @ M + (np.eye(n) if rank is None else 0)
    inside = random.integers(1, 5, n).astype(float)
    # Decimals in the last column and in b rule out a zero row, and make a tie unlikely.
    rows = random.integers(-4, 5, (n + equalities, n)).astype(float)
    rows[:, -1] = random.choice([-1, 1], len(rows)) * random.uniform(1, 4, len(rows)).round(2)
    A_ge, A_eq = rows[:n], rows[n:]
    b_ge = A_ge @ inside - random.uniform(1, 6, n).round(2)
    c = random.integers(-9 * n, 9 * n, n)
    qp = QP(H, c, A_ge=A_ge, b_ge=b_ge, A_eq=A_eq, b_eq=A_eq @ inside, lb=0, ub=10)
    return qp, inside


def run_method(
    function: Callable[..., Any], qp: QP, x0: Vector, max_iter: int | None = None
) -> tuple[Result, str]:
    """The run of a student's method, and the words with which to begin a message about it."""
    limits = qp.constraints
    mask = {"equality": limits.equality} if limits.equality.any() else {}
    shown = case(H=qp.H, c=qp.c, A=dense(limits.A), b=limits.b, x=x0, **mask)
    try:
        return solve(qp, forbid_solvers(function), x0, max_iter=max_iter), shown
    except QPError as fault:
        if isinstance(fault.__cause__, NotImplementedError):
            raise Unanswered from None
        raise Wrong(f"{shown}: {fault}") from None


def require_solved(function: Callable[..., Any], qp: QP, x0: Vector) -> Result:
    """The run of a student's method, which must end of its own accord at the solution."""
    result, shown = run_method(function, qp, x0)
    if result.iterations >= usual_limit(qp):
        raise Wrong(f"{shown}, it was still going after {result.iterations:,} steps.")
    if result.status != "optimal":
        raise Wrong(f"{shown}, it ended {result.status}. {result.message}")
    return result
