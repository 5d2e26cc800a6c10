"""The decisions that a method lets someone else make.

A method asks `choose(Drop(default, ...))` and carries on with the answer. Left alone it follows
its own rule; in "you be the solver" a student's answers are replayed through the same code.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from qpedu.linalg.arrays import Vector
from qpedu.model.text import decimal, number

CLEARLY_NEGATIVE = -1e-9  # a value nearer to zero is shown as 0, so it is no ground for a choice
SAME_RATIO = 1e-12  # ratios that differ by less are a tie that rounding has broken
MU_FACTORS = 2, 0.5, 0.1, 0.01, 1e-4, 0  # the answers on offer; the first and the last are illegal


@dataclass(frozen=True)
class Choice:
    """A decision, with the answer that the method's own rule gives."""

    default: Any
    question: ClassVar[str]

    def options(self) -> dict[str, Any]:
        """The answers to offer, legal or not, by label."""
        raise NotImplementedError

    def objection(self, answer: Any) -> str | None:
        """Why the answer is not legal, or None if it is."""
        raise NotImplementedError


Chooser: TypeAlias = Callable[[Choice], Any]


def by_the_rule(choice: Choice) -> Any:
    """Leave the decision to the method."""
    return choice.default


@dataclass(frozen=True)
class Drop(Choice):
    """Which inequality leaves the working set. Any with a negative multiplier may."""

    among: Sequence[int]
    multipliers: Vector
    question = "Which constraint should leave the working set?"

    def options(self) -> dict[str, Any]:
        return {f"constraint {i + 1}": i for i in sorted(self.among)}

    def objection(self, answer: int) -> str | None:
        if answer not in self.among:
            return f"Constraint {answer + 1} is not an inequality in the working set."
        if answer != self.default and self.multipliers[answer] > CLEARLY_NEGATIVE:
            value = number(self.multipliers[answer])
            return f"Its multiplier is {value}, so f does not fall as x leaves it."
        return None


@dataclass(frozen=True)
class Block(Choice):
    """Which constraint ends the step, or None for the full step. Only a least ratio may."""

    ratios: Vector
    full: float  # the step that is taken if nothing blocks
    direction: Vector | None = None
    question = "Which constraint blocks the step?"

    def options(self) -> dict[str, Any]:
        return {f"constraint {i + 1}": i for i in range(len(self.ratios))} | {"none": None}

    def objection(self, answer: int | None) -> str | None:
        chosen = self.full if answer is None else self.ratios[answer]
        least = self.full if self.default is None else self.ratios[self.default]
        if answer == self.default or (np.isfinite(chosen) and chosen <= least + SAME_RATIO):
            return None
        if answer is not None and np.isinf(chosen):
            return f"The direction does not move toward constraint {answer + 1}."
        if self.default is None:
            return f"That takes a step of {number(chosen)}, and the full step is {number(least)}."
        return f"A step of {number(chosen)} leaves the region: another constraint comes first."


@dataclass(frozen=True)
class NextMu(Choice):
    """The next barrier parameter. Any smaller positive value will do."""

    mu: float
    question = "What should μ be next?"

    def options(self) -> dict[str, Any]:
        return {f"μ = {decimal(factor * self.mu, 3)}": factor * self.mu for factor in MU_FACTORS}

    def objection(self, answer: float) -> str | None:
        if answer <= 0:
            return "With μ = 0 there is no barrier, and nothing keeps x inside."
        return "μ must fall, or x moves away from the solution." if answer >= self.mu else None
