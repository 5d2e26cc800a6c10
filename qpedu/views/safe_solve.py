"""Solving for a live picture, which has to outlast a student's mistakes."""

from typing import Any

from qpedu.methods.user.errors import MethodError
from qpedu.methods.user.naming import MethodLike
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.result import Result
from qpedu.solve import solve


def safe_solve(problem: Problem, method: MethodLike, x0: Any = None, **options: Any) -> Result:
    """Like `solve`, but a function that fails gives its steps so far, and why it stopped."""
    try:
        return solve(problem, method, x0, **options)
    except MethodError as error:
        return error.result


def failure_message(method: MethodLike, result: Result) -> str:
    """What a function's author should hear at once, if its run came to nothing."""
    if callable(method) and result.status == "stalled":
        return result.message
    if callable(method) and result.status == "iteration_limit":
        return (
            f"{result.method} was still going after {text.count(result.iterations, 'step')}. "
            "Look for a step that repeats an earlier one, and check the stopping test. If it is "
            "only slow, pass a larger max_iter."
        )
    return ""
