"""`trial`: run a function on each level of problems in turn."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from qpedu.course.grader.boxes import BOXES
from qpedu.course.grader.case import written
from qpedu.course.grader.check_method import check_method
from qpedu.course.grader.conventions import CONVENTIONS
from qpedu.course.grader.levels import CORE_LEVELS, Level, further_levels
from qpedu.course.grader.report import FILL_IN, Failure, Trial
from qpedu.course.grader.run_case import MethodUnderTest, Run
from qpedu.course.grader.shrink import shrink
from qpedu.errors import QPError, unknown
from qpedu.methods.user.method import UserMethod
from qpedu.methods.user.naming import as_code, name_of
from qpedu.model import text


def trial(
    function: Callable[..., Any],
    *,
    problems: str = "convex",
    seed: int = 0,
    max_iter: int | None = None,
    **options: Any,
) -> Trial:
    """Try a method of your own on a series of problems, and find its first mistake.

    The problems come in levels, from easy to hard. To pass a problem, your method must stop by
    itself at a solution, or with a proof that there is none. In a notebook, the result shows the
    smallest failing problem that was found, and the step that went wrong.

    Parameters
    ----------
    function : function
        Your method f(H, c, A, b, x), which minimizes c'x + x'Hx/2 subject to Ax ≥ b from the
        start x, and yields its points. If it yields dict(x=x, working=W) or dict(x=x, mu=mu), its
        mistakes can be described more exactly.
    problems : {"convex", "concave", "bounds"}, default "convex"
        Choose "concave" or "bounds" for a method that takes only concave problems, or only
        problems whose constraints are all bounds.
    seed : int, default 0
        Another seed gives other problems.
    max_iter : int, optional
        The most steps that your method may take on one problem, as for `solve`.
    **options
        Any other keyword is passed on to your function, as it is by `solve`.

    Returns
    -------
    Trial
        It counts as true if the method passes the core levels, and `message` says how far it got.
        `core` and `further` map each level's title to True, False, or None if it was not tried.
        `failure` is None, or has the `qp`, `x0`, `steps` and `explanation` of the first failure.

    See Also
    --------
    check_method : for a lesson's method, which must take the steps of its box.

    Examples
    --------
    >>> import numpy as np
    >>> import qpedu
    >>> def newton(H, c, A, b, x):  # it ignores the constraints
    ...     yield x
    ...     yield np.linalg.solve(H, -c)
    >>> print(qpedu.trial(newton).message)
    newton fails on level 2 of 7: the solution is on an edge.
    """
    if not isinstance(problems, str) or problems not in CORE_LEVELS:
        raise unknown("kind of problems", problems, list(CORE_LEVELS))
    tested = _enter(function, seed, max_iter, options)
    name, gaps = tested.method.name, tested.method.gaps
    if gaps:
        return Trial(None, FILL_IN.format(text.listing(gaps)))

    levels = CORE_LEVELS[problems](seed)
    core: dict[str, bool | None] = dict.fromkeys(level.title for level in levels)
    for number, level in enumerate(levels, 1):
        failed = _first_failure(tested, level)
        core[level.title] = failed is None
        if failed:
            message = f"{name} fails on level {number} of {len(levels)}: {level.title}."
            advice = _convention(tested, levels) or _departure(function)
            return Trial(False, message, core, {}, partial(_explain, tested, level, failed), advice)

    further: dict[str, bool | None] = {}
    explain = None
    for level in further_levels(seed) if problems == "convex" else []:
        failed = _first_failure(tested, level)
        further[level.title] = failed is None
        if failed and explain is None:
            explain = partial(_explain, tested, level, failed)
    message = f"{name} passes all {len(levels)} core levels."
    return Trial(True, message, core, further, explain, _departure(function))


def _enter(function: Any, seed: Any, max_iter: Any, options: dict[str, Any]) -> MethodUnderTest:
    if not callable(function):
        raise QPError(
            f"trial takes a function, not {type(function).__name__}. Pass it without calling it "
            "and without quotes, as in qpedu.trial(my_method)."
        )
    for key, value in ("seed", seed), ("max_iter", 0 if max_iter is None else max_iter):
        if not isinstance(value, Integral) or int(value) < 0:
            raise QPError(f"{key} must be a whole number, at least 0, not {value!r}.")
    method = UserMethod(function, options)
    for key in options:
        if key not in method.options:
            raise unknown(
                f"option for {method.name}:", key, [*method.options, "problems", "seed", "max_iter"]
            )
    return MethodUnderTest(method, options, max_iter)


def _first_failure(tested: MethodUnderTest, level: Level) -> Run | None:
    for case in level.cases:
        if not (run := tested.run(case)).passed:
            return run
    for case in level.on_boundary if run.steps[-1].working is not None else []:
        run = tested.run(case)
        refuses_the_start = level.core and run.error and run.steps[-1].working is None
        if not run.passed and not refuses_the_start:
            return run
    return None


def _convention(tested: MethodUnderTest, levels: list[Level]) -> str:
    """Words for another way of writing the problem, if the function is right for that."""
    for convention in CONVENTIONS:
        method = copy(tested.method)
        method.parameters = method.parameters.translating(convention.translate)
        other = replace(tested, method=method)
        if not any(_first_failure(other, level) for level in levels[:3]):
            return convention.words(method.name)
    return ""


def _departure(function: Callable[..., Any]) -> str:
    """Where a function that has a lab's name and parameters leaves that lab's box."""
    if name_of(function) not in BOXES or function is BOXES[name_of(function)].function:
        return ""
    compared = check_method(function)
    return compared.message if compared.step is not None else ""


def _explain(tested: MethodUnderTest, level: Level, failed: Run) -> Failure:
    run = shrink(tested, failed)
    arguments = ["qp", as_code(tested.method.function), f"x0={written(run.case.x0)}"]
    arguments += [f"{key}={value!r}" for key, value in tested.options.items()]
    if tested.most_steps is not None:
        arguments.append(f"max_iter={tested.most_steps}")
    return Failure(level.title, run, f"qpedu.explore({', '.join(arguments)})")
