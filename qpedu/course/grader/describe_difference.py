"""Say where a function parts from its box, in the box's words and numbers."""

from typing import Any

import numpy as np

from qpedu.course.grader.boxes.box import Box
from qpedu.course.grader.compare import Difference
from qpedu.course.grader.transition import (
    SAME,
    SYMBOLS,
    Quantity,
    State,
    Transition,
    added,
    dropped,
    goes_on,
    same,
)
from qpedu.linalg.arrays import Vector
from qpedu.model import text


def describe_difference(name: str, box: Box, difference: Difference) -> str:
    transition, quantity = difference.transition, difference.quantity
    where = f"From {_state(transition.old)}" if transition.earlier else "At the start"
    if quantity is None:
        if difference.error:
            return f"{where}, {name} failed. {difference.error}"
        if not transition.later:
            return (
                f"{name} yields nothing. Write `yield dict(x=x)` at the start and after each step."
            )
        return f"{where}, {name} yields {_state(transition.new)}, which the box does not."
    step = f"step {quantity.step}: {box.steps[quantity.step - 1]}" if quantity.step else "its start"
    yours, right = _values(difference.yours, difference.right)
    return (
        f"{name} first differs from the box in {step}. "
        f"{where}, {quantity.name} should be {right}, and yours is {yours}."
        + _remark(transition, quantity)
    )


def _remark(t: Transition, quantity: Quantity) -> str:
    """What else helps to find the slip."""
    if not t.earlier or t.problem.open_step:
        return ""
    if quantity.value in (goes_on, dropped):
        return _multipliers(t)
    if not (t.later and t.textbook) or quantity.value is added:
        return ""
    if not same(t.new["x"], t.right["x"]) and any(same(t.new["x"], x) for x in _further_on(t)):
        return " Your x is one that the box reaches later. Do you yield after every step?"
    return _length(t)


def _further_on(t: Transition) -> list[Vector]:
    """The textbook's points after its next one."""
    points = [state["x"] for state in t.textbook if not same(state["x"], t.old["x"])]
    return [x for x in points if not same(x, points[0])]


def _multipliers(t: Transition) -> str:
    """They decide a drop or a stop, and are seldom yielded."""
    if not t.old.get("working") or t.old.keys() & {"multipliers", "y"}:
        return ""
    W, g = sorted(t.old["working"]), t.problem.c + t.problem.H @ t.old["x"]
    lam = np.linalg.lstsq(t.problem.A[W].T, g)[0]
    balanced = same(t.problem.A[W].T @ lam, g)
    return f" There the multipliers of W are {_value(lam)}: print yours." if balanced else ""


def _length(t: Transition) -> str:
    """If x went along the right line, how far beside the box's move."""
    yours, right = t.change("x"), t.right["x"] - t.old["x"]
    if same(yours, right) or same(t.right["x"], t.old["x"]):
        return ""
    ratio = yours @ right / (right @ right)
    if not same(ratio * right, yours):
        return ""
    if abs(ratio) < SAME:
        return " Your x does not move."
    backward = ", so it goes backward" if ratio < 0 else ""
    return f" Your move is {text.decimal(ratio)} times the box's{backward}."


def _state(state: State) -> str:
    return text.listing(f"{SYMBOLS[key]} = {_value(state[key])}" for key in SYMBOLS if key in state)


def _values(yours: Any, right: Any) -> tuple[str, str]:
    """Both in words, with digits enough to tell them apart."""
    digits = next((d for d in (4, 6) if _value(yours, d) != _value(right, d)), 9)
    return _value(yours, digits), _value(right, digits)


def _value(value: Any, digits: int = 4) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, frozenset):  # as the function has it, counted from 0
        return str(sorted(value))
    if np.ndim(value):
        return text.point(value, digits, most=12, write=text.decimal)
    return text.decimal(value, digits)
