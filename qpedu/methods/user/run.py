"""Call a function on a problem, and turn what it yields into Steps."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from qpedu.judge.residuals import kkt_error
from qpedu.linalg.arrays import Vector
from qpedu.methods.user import describe_step
from qpedu.methods.user.describe_step import StepDescriber, UserStep
from qpedu.methods.user.errors import (
    Breakdown,
    MethodError,
    NeverYields,
    Unfinished,
    describe,
    is_numerical,
    quote,
)
from qpedu.methods.user.loop_limit import EndlessLoop, LoopLimit
from qpedu.methods.user.multipliers import with_multipliers
from qpedu.methods.user.parse_yield import parse_yield
from qpedu.methods.user.problem_forms import Form
from qpedu.methods.user.start import find_start
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.trace import Step, Steps

Parse = Callable[[Any], dict[str, Any]]

NOTHING = (
    "It neither yielded nor returned a point. Write `yield x` at the start and after each step."
)


def run(name: str, call: Callable[[Vector], Any], form: Form, x0: Any, guard: LoopLimit) -> Steps:
    """The steps of call(v), for the v that stands for x0.

    Each step is held back until the next arrives, since the last one may need multipliers.
    """
    qp, describer = form.qp, StepDescriber(form.qp)
    steps = describer.steps
    x, remark = find_start(qp) if x0 is None else (np.array(x0, dtype=float), "")
    try:
        for fields in readings(call, form.lift(x), partial(parse_yield, form=form), guard):
            yield from steps[-1:]
            ours = not steps and np.allclose(fields["x"], x)  # it may prefer a start of its own
            describer.add(fields, remark if ours else "")
        if not steps:
            raise MethodError(NOTHING)
    except (MethodError, Breakdown) as error:
        failure = type(error)(_in_context(error, name, len(steps), qp, x))
        if not steps:
            describer.add({"x": x}, remark)
        if isinstance(failure, MethodError):
            failure.result = unjudged(qp, name, steps, str(failure))
        else:
            yield _before_breakdown(qp, steps[-1], str(failure))
        raise failure from error.__cause__
    yield with_multipliers(qp, steps[-1])


def _in_context(error: Exception, name: str, count: int, qp: QP, start: Vector) -> str:
    """The error's message, with when it happened and whether the start may be to blame."""
    if isinstance(error, Unfinished):
        return str(error)
    when = f"after step {count - 1}" if count else "before its first step"
    message = f"{name} failed {when}. {error}"
    if broken := describe_step.violated(qp, start):
        message += f" Note that the start violates {describe_step.name(qp, broken)}."
    return message


def _before_breakdown(qp: QP, last: UserStep, message: str) -> UserStep:
    """If x is right even so, the status will not mention the breakdown. So the step does."""
    last = with_multipliers(qp, last)
    lam = np.zeros(len(qp.constraints)) if last.multipliers is None else last.multipliers
    if kkt_error(qp, last.x, lam) <= 1:
        return replace(last, remark=f"{last.remark} {message}".strip())
    return last


def unjudged(qp: QP, name: str, steps: Sequence[Step], message: str) -> Result:
    """A run that went wrong, as a Result that claims nothing."""
    return Result(
        problem=qp,
        method=name,
        steps=tuple(steps),
        status="stalled",
        message=message,
        x=steps[-1].x.copy(),
        y=np.zeros(qp.m),
        z=np.zeros(qp.n),
        multipliers=np.zeros(len(qp.constraints)),
    )


def readings(
    call: Callable[[Vector], Any], start: Vector, parse: Parse, guard: LoopLimit
) -> Iterator[dict[str, Any]]:
    """The fields of everything that the function yields, and then of what it returns."""
    outcome = _guarded(guard, call, start)
    last = None
    if isinstance(outcome, Iterator):
        iterator = outcome
        while True:
            finished, outcome = _guarded(guard, _advance, iterator)
            if finished:
                break
            last = _read_yield(outcome, parse, iterator)
            yield last
    if outcome is None:
        return
    returned = parse(outcome)
    if last is None:
        yield parse(start)
    elif returned.keys() == {"x"} and np.array_equal(returned["x"], last["x"]):
        return
    yield returned


def _advance(iterator: Iterator[Any]) -> tuple[bool, Any]:
    """(False, the next thing yielded), or (True, the thing returned)."""
    try:
        return False, next(iterator)
    except StopIteration as end:
        return True, end.value


def _read_yield(yielded: Any, parse: Parse, iterator: Iterator[Any]) -> dict[str, Any]:
    """Like `parse`, but a complaint names the yield at which the function is waiting."""
    try:
        return parse(yielded)
    except (MethodError, Breakdown) as error:
        while inspect.isgenerator(iterator) and inspect.isgenerator(iterator.gi_yieldfrom):
            iterator = iterator.gi_yieldfrom
        frame = getattr(iterator, "gi_frame", None)
        if frame is None:
            raise
        raise type(error)(f"At {quote(frame, frame.f_lineno)}: {error}") from None


def _guarded(guard: LoopLimit, function: Callable[[Any], Any], argument: Any) -> Any:
    """Run some of the author's code, and put whatever goes wrong into words."""
    try:
        return guard.call(function, argument)
    except EndlessLoop as where:
        raise NeverYields(
            f"It ran {guard.most:,} lines without yielding, and was stopped in the loop at "
            f"{where}. Can that loop's test ever end it? If it is only long, yield inside it."
        ) from None
    except Unfinished:
        raise
    except Exception as error:
        kind = Breakdown if is_numerical(error) else MethodError
        raise kind(describe(error)) from error
