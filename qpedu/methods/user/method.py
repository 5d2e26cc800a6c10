"""A function, made to look like a row of the method table."""

from collections.abc import Callable, Iterable
from functools import partial
from inspect import Parameter
from typing import Any

from qpedu import textbook
from qpedu.errors import NotApplicable, QPError, unknown
from qpedu.linalg.arrays import Vector
from qpedu.methods.registry import METHODS, Method
from qpedu.methods.user.blanks import find_blanks
from qpedu.methods.user.errors import Unfinished
from qpedu.methods.user.loop_limit import LoopLimit
from qpedu.methods.user.naming import MethodLike, name_of
from qpedu.methods.user.parameters import Parameters
from qpedu.methods.user.problem_forms import Bounded, Form, Inequalities, Nonnegative
from qpedu.methods.user.run import run
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.trace import Steps

SUPPLIED = ("equality", "lb", "ub")  # parameters that describe the problem, and are not options
TEXTBOOK_ONLY: dict[str, MethodLike] = {
    "admm": textbook.admm,
    "augmented-lagrangian": textbook.augmented_lagrangian,
    "projected-gradient": textbook.projected_gradient,
}


def look_up(method: MethodLike, options: Iterable[str] = ()) -> tuple[str, "Method | UserMethod"]:
    """The name and the row of a method. `options` are the keywords that it is about to be given."""
    if isinstance(method, str):
        method = TEXTBOOK_ONLY.get(method, method)
    if callable(method):
        row = UserMethod(method, options)
        return row.name, row
    if not isinstance(method, str) or method not in METHODS:
        raise unknown("method", method, ["auto", *METHODS, *TEXTBOOK_ONLY])
    return method, METHODS[method]


class UserMethod:
    """Has what `solve` asks of a `Method`, for a function f(H, c, A, b, x, **options)."""

    takes = "any QP"
    most_variables = 2000  # its arrays are dense
    most_constraints = 10_000
    interior = False
    nonlinear = False

    def __init__(self, function: Callable[..., Any], given: Iterable[str] = ()) -> None:
        self.function, self.name = function, name_of(function)
        self.standard, self.gaps = _marked(function), find_blanks(function)
        self.parameters = Parameters(function, self.name)
        keywords = self.parameters.others
        self.supplied = [key for key in SUPPLIED if key in keywords]
        self.options = {key: value for key, value in keywords.items() if key not in SUPPLIED}
        if self.parameters.takes_any:
            self.options = dict.fromkeys(given) | self.options
        if self.standard and self.supplied not in ([], ["lb", "ub"]):
            raise QPError(
                f"{self.name} works in standard form, where every row is an equality. "
                "It may have both of the parameters lb and ub, or neither, and not equality."
            )
        if not self.standard and self.supplied not in ([], ["equality"]):
            raise QPError(
                f"{self.name} has a parameter lb or ub, but the bounds are among the rows of "
                "Ax ≥ b. To have them apart, write @qpedu.standard_form above the function."
            )

    def too_large(self, problem: Problem) -> bool:
        """Whether the problem is past the size limit."""
        count = problem.linear.constraint_count
        return problem.n > self.most_variables or count > self.most_constraints

    def suits(self, problem: Problem) -> bool:
        """Any QP may be tried: only the function's author knows what it assumes."""
        return isinstance(problem, QP)

    def with_limit(self, options: dict[str, Any], max_iter: int | None) -> dict[str, Any]:
        """The options, and the caller's `max_iter` too if the function has one of its own."""
        passed_on = max_iter is not None and "max_iter" in self.parameters.others
        return options | {"max_iter": max_iter} if passed_on else options

    def run(self, problem: Problem, x0: Vector | None, /, **options: Any) -> Steps:
        """The function's steps on this problem."""
        qp = problem.linear
        return self.run_guarded(qp, x0, LoopLimit.for_problem(qp), options)

    def run_guarded(
        self, qp: QP, x0: Vector | None, guard: LoopLimit, options: dict[str, Any]
    ) -> Steps:
        """Like `run`, for a caller that sets the limit on work and wants the count."""
        for key, default in self.options.items():
            if default is Parameter.empty and key not in options:
                raise QPError(
                    f"{self.name} has a parameter {key} with no value. Give it a default in the "
                    f"def line, or pass {key}=... as an option."
                )
        form = self._pose(qp)
        extras = {key: form.extras[key].copy() for key in self.supplied}

        def call(start: Vector) -> Any:
            if self.gaps:
                raise Unfinished(
                    f"{self.name} still has ... in place of {text.listing(self.gaps)}. "
                    "Fill in each gap, and run the cells again."
                )
            return self.parameters.call((form.H, form.c, form.A, form.b, start), extras | options)

        return run(self.name, call, form, x0, guard)

    def _pose(self, qp: QP) -> Form:
        if self.standard:
            return Bounded(qp) if self.supplied else Nonnegative(qp)
        if qp.constraints.equality.any() and not self.supplied:
            raise NotApplicable(
                f"This problem has equality constraints, and {self.name} takes only Ax ≥ b. Add a "
                f"parameter, as in {self.name}(H, c, A, b, x, equality): equality[i] is True if "
                "row i must hold as an equation. Or write @qpedu.standard_form above the "
                "function, to be given Ax = b and x ≥ 0."
            )
        return Inequalities(qp)


def _marked(function: Any) -> bool:
    """Whether the function, or the one that it wraps, asks for standard form."""
    if any(getattr(each, "standard_form", False) for each in (function, function.__call__)):
        return True
    return isinstance(function, partial) and _marked(function.func)
