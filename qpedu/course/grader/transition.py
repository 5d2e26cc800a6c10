"""One run's way from a yield to the next, and the quantities that can be read off it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from qpedu.course.grader.lab_problems import LabProblem
from qpedu.linalg.arrays import Vector

State = dict[str, Any]  # what was yielded

SYMBOLS = {"x": "x", "working": "W", "mu": "μ", "multipliers": "λ", "y": "y", "z": "z"}
SAME = 1e-6  # numbers that differ by less than this, beside their size, differ by rounding
STILL = 1e-9  # a shorter step is no move


def same(one: Any, other: Any) -> bool:
    """Whether two values of a quantity agree. NaN agrees with nothing."""
    if isinstance(one, str | frozenset) or isinstance(other, str | frozenset):
        return type(one) is type(other) and one == other
    size = np.abs(other).max(initial=0.0)
    return bool(np.all(np.abs(np.subtract(one, other)) <= SAME * size + STILL / 10))


@dataclass(frozen=True)
class Transition:
    """`old` is the last state on which both runs agree. At the start there is none.

    `later` holds this run's states from then on. It is empty if the run has stopped.
    """

    problem: LabProblem
    earlier: list[State]  # the textbook's states, up to and with `old`
    later: list[State]
    textbook: list[State]  # the textbook's `later`
    has_moved_rightly: bool = False  # on this problem or another

    @property
    def old(self) -> State:
        return self.earlier[-1]

    @property
    def new(self) -> State:
        return self.later[0]

    @property
    def right(self) -> State:
        """The state that the textbook goes to."""
        return self.textbook[0]

    def change(self, key: str) -> Vector:
        return self.new[key] - self.old[key]


class Quantity(NamedTuple):
    """Something that a step of the box decides, as far as the yields show it.

    `value` raises LookupError if it needs what was not yielded. `when` limits it to some
    transitions.
    """

    step: int
    name: str
    value: Callable[[Transition], Any]
    when: Callable[[Transition], bool] = lambda t: True

    def differs(self, t: Transition) -> tuple[Any, Any] | None:
        """This run's value and the textbook's, if the transition shows that they differ."""
        try:
            if not self.when(t):
                return None
            yours, right = self.value(t), self.value(replace(t, later=t.textbook))
        except LookupError:
            return None
        return None if yours is None or right is None or same(yours, right) else (yours, right)


def at_start(t: Transition) -> bool:
    return not t.earlier


def yielded(key: str) -> Callable[[Transition], Any]:
    """The key's new value."""
    return lambda t: t.new[key]


def direction(key: str) -> Callable[[Transition], Any]:
    """The direction in which the key moves, scaled so that its largest entry is ±1.

    A step backward comes from the direction's sign, or else from the step length. It is the
    length if it is the box's very length, or if some other move went the right way.
    """

    def value(t: Transition) -> Vector | None:
        change, right = t.change(key), t.right[key] - t.old[key]
        if np.abs(change).max() <= STILL or np.abs(right).max() <= STILL:
            return None
        unit = change / np.abs(change).max()
        backward = same(-unit, right / np.abs(right).max())
        return -unit if backward and (t.has_moved_rightly or same(-change, right)) else unit

    return value


def signed_direction(key: str) -> Callable[[Transition], Any]:
    """The same, where a step backward is best put down to the direction."""

    def value(t: Transition) -> Vector | None:
        size = np.abs(t.change(key)).max()
        return t.change(key) / size if size > STILL else None

    return value


def goes_on(t: Transition) -> str | None:
    """Whether the run stops here."""
    return None if at_start(t) else "to go on" if t.later else "to stop"


def added(t: Transition) -> frozenset[int]:
    return t.new["working"] - t.old["working"]


def dropped(t: Transition) -> frozenset[int]:
    return t.old["working"] - t.new["working"]
