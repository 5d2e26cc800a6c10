"""`check_method`: is a function the algorithm in a lesson's box?"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from inspect import Parameter
from typing import Any

import numpy as np

from qpedu.course.feedback import Feedback
from qpedu.course.grader.boxes import BOXES
from qpedu.course.grader.boxes.box import Box
from qpedu.course.grader.compare import (
    Difference,
    Reference,
    follows,
    locate,
    moves_rightly,
    reference,
    run_beside,
)
from qpedu.course.grader.conventions import CONVENTIONS
from qpedu.course.grader.describe_difference import describe_difference
from qpedu.course.grader.report import FILL_IN, plain_html
from qpedu.errors import QPError, unknown
from qpedu.methods.user.blanks import find_blanks
from qpedu.methods.user.naming import as_code, name_of
from qpedu.methods.user.parameters import Parameters
from qpedu.model import text

MOST_WASTED = 50_000  # lines, in runs that have gone wrong: a student is waiting


@dataclass(frozen=True, repr=False)
class MethodCheck(Feedback):
    """`step` is the step of the box at which the function parts from it, if the yields show that.

    `code` makes the call on which it does.
    """

    step: int | None = None
    code: str = ""

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, [super().__repr__(), self.code]))

    def _repr_html_(self) -> str:
        verdict = Feedback(self.correct, self.message)._repr_html_()
        if not self.code:
            return verdict
        summary = "<summary>Run this problem yourself</summary>"
        return f"{verdict}<details>{summary}<pre>{plain_html(self.code)}</pre></details>"


def check_method(function: Callable[..., Any], method: str | None = None) -> MethodCheck:
    """Check that a function is the algorithm in a lesson's box, step by step.

    It is run beside the function of `qpedu.textbook` on small problems, with starts and parameters
    that make every step of the box act. Only what it yields is compared, so write it in any way
    that you like. The more of the box's quantities it yields, the more exact is the message.

    Parameters
    ----------
    function : function
        Your method, with the parameters that the lab gives it.
    method : str, optional
        The textbook function that it should agree with. The default is your function's own name.

    Returns
    -------
    MethodCheck
        It counts as true if the steps agree. If not, `message` names the first step of the box and
        the first quantity that differ, `step` is that step's number, and `code` repeats the call.

    See Also
    --------
    trial : for a method of your own design, which need only reach the solutions.

    Examples
    --------
    >>> import numpy as np
    >>> import qpedu
    >>> def add_drop(H, c, A, b, x, penalty=100.0):
    ...     yield np.linalg.solve(H, c)  # the sign is wrong
    >>> print(qpedu.check_method(add_drop).message)
    add_drop first differs from the box in step 1: let W be empty, and let x solve Hx = −c. ...
    """
    if not callable(function):
        raise QPError(
            f"check_method takes a function, not {type(function).__name__}. Pass it without "
            "calling it and without quotes, as in qpedu.check_method(active_set)."
        )
    name = name_of(function)
    key = str(method or name).replace("-", "_")
    if key not in BOXES:
        raise unknown("textbook method", key, BOXES)
    if gaps := find_blanks(function):
        return MethodCheck(None, FILL_IN.format(text.listing(gaps)))
    box, references = BOXES[key], _references(key)
    try:
        parameters = Parameters(function, name)
    except QPError as fault:
        return MethodCheck(False, str(fault))
    if fault_in_def := _fault_in_def(box, references, parameters, function):
        return MethodCheck(False, fault_in_def)

    with np.errstate(all="ignore"):
        difference = _clearest(box, references, parameters)
        if difference is None:
            problems = text.count(len(references), "problem")
            return MethodCheck(True, f"{name} takes the steps of the box on all {problems}.")
        for convention in CONVENTIONS:
            translated = parameters.translating(convention.translate)
            if all(follows(each, run_beside(box, each, translated)) for each in references):
                return MethodCheck(False, convention.words(name))
    step = difference.quantity.step if difference.quantity else None
    code = difference.transition.problem.code(as_code(function))
    return MethodCheck(False, describe_difference(name, box, difference), step, code)


@cache
def _references(key: str) -> list[Reference]:
    return [reference(BOXES[key], problem) for problem in BOXES[key].problems()]


def _fault_in_def(
    box: Box, references: list[Reference], parameters: Parameters, function: Callable[..., Any]
) -> str:
    """What keeps the function from being called as the textbook's is."""
    name = name_of(function)
    used = list(dict.fromkeys(key for each in references for key in each.problem.options))
    missing = [] if parameters.takes_any else [k for k in used if k not in parameters.others]
    if missing:
        return f"Give {name} {text.listing(missing)} in its def line: the check sets them by name."
    unset = [k for k, v in parameters.others.items() if v is Parameter.empty and k not in used]
    return f"Give {text.listing(unset)} a default in the def line of {name}." if unset else ""


def _clearest(box: Box, references: list[Reference], parameters: Parameters) -> Difference | None:
    """Of the problems on which the function differs, the one that shows most plainly why."""
    runs, wasted = [], 0
    for right in references:
        runs.append((right, run := run_beside(box, right, parameters)))
        wasted += 0 if run.stopped else run.work
        if wasted > MOST_WASTED:
            break
    moved = any(moves_rightly(right, run) for right, run in runs)
    found = [locate(box, right, run, moved) for right, run in runs if not follows(right, run)]
    return min(found, key=_how_late, default=None)


def _how_late(difference: Difference) -> tuple[bool, int]:
    """The sooner a difference comes in its run, the less else can have caused it."""
    problem, earlier = difference.transition.problem, difference.transition.earlier
    return bool(problem.open_step) or problem.last_resort, len(earlier)
