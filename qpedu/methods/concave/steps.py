"""What the steps of the concave method record, and the sentences that explain them."""

from dataclasses import dataclass
from typing import Any

from qpedu.linalg.arrays import Vector
from qpedu.model.nonlinear import NLP
from qpedu.model.text import decimal, nonzero, number, point, sentence
from qpedu.trace import Step


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConcaveStep(Step):
    theta: float | None = None  # None where the projected gradient is zero
    leaving: Vector | None = None  # the multipliers at the vertex that the step leaves

    @property
    def explanation(self) -> str:
        label = self.problem.label
        if self.move == "start" and self.problem.linear.constraints.feasible(self.x):
            feasible = "the feasible point " if self.feasible else ""
            return f"Start from {feasible}{point(self.x)}, holding no inequality."
        if self.move == "start":
            return f"{point(self.x)} is outside the region: add-drop finds the nearest point in it."
        if self.move == "pin":
            return "Along a whole line, no constraint and no slope was found, so x is pinned on it."
        if self.dropped is not None and self.leaving is not None:
            name = sentence(label(self.dropped))
            value = nonzero(self.leaving[self.dropped])
            aim = f"{name} has multiplier {value} at the vertex: drop it and follow the edge."
        elif self.theta is None:
            aim = "The projected gradient is zero, so no way is uphill: move in the null space."
        else:
            aim = "Follow −g, projected onto the working set."
        if self.proves_unbounded:
            return f"{aim} No constraint lies ahead, so a concave f falls for ever."
        if self.ray is not None and isinstance(self.problem, NLP):
            return f"{aim} No constraint was found ahead, so if f is concave it falls for ever."
        if self.ray is not None:
            return f"{aim} No constraint was found ahead, but the judge does not accept the ray."
        if self.added is None or self.alpha is None:
            return f"{aim} The trial point is feasible, so go there and add nothing."
        return (
            f"{aim} {sentence(label(self.added))} blocks at α = {number(self.alpha)} and is added."
        )

    @property
    def details(self) -> dict[str, Any]:
        return {} if self.theta is None else {"θ": decimal(self.theta)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SearchStep(Step):
    inner: Step  # of add-drop, on the distance from the start

    @property
    def explanation(self) -> str:
        return f"Seeking the nearest feasible point. {self.inner.explanation}"
