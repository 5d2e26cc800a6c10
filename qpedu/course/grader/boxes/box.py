"""What describes an algorithm's box, and the parts that several share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qpedu.course.grader.lab_problems import LabProblem
from qpedu.course.grader.transition import (
    SYMBOLS,
    Quantity,
    Transition,
    at_start,
    goes_on,
    same,
    yielded,
)

SMALL = [(seed, n) for n in (2, 3, 4) for seed in range(6)]  # seeds and sizes
STANDARD = [(seed, n) for n in (4, 5, 6) for seed in range(4)]
DIRECTION = "the direction of x's move"


@dataclass(frozen=True, eq=False)
class Box:
    """`keys` are compared if they are yielded, and `tolerance` names the option that ends a run.

    The `quantities` stand in the order in which they are blamed.
    """

    function: Callable[..., Any]
    steps: list[str]
    keys: tuple[str, ...]
    quantities: list[Quantity]
    problems: Callable[[], list[LabProblem]]
    tolerance: str = ""


def stop(step: int) -> Quantity:
    return Quantity(step, "the decision", goes_on)


def start(step: int, *keys: str) -> list[Quantity]:
    return [Quantity(step, f"the first {SYMBOLS[k]}", yielded(k), at_start) for k in keys]


def moves(t: Transition) -> bool:
    """Whether the textbook's x moves."""
    return not same(t.right["x"], t.old["x"])


def stays(t: Transition) -> bool:
    """Whether this run's x stays where it is."""
    return same(t.new["x"], t.old["x"])


def with_bounds(problem: LabProblem, upper: float) -> LabProblem:
    """With bounds of each kind: a lower one, both, and an upper one."""
    n = len(problem.x)
    lb = np.resize([0.5, -1.0, 0.0, -np.inf], n)
    return problem.using(lb=lb, ub=np.resize([np.inf, upper], n))
