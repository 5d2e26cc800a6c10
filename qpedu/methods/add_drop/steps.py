"""The choice that add-drop offers, what its steps record, and the sentences that explain them."""

from dataclasses import dataclass
from typing import Any

from qpedu.linalg.arrays import Vector
from qpedu.methods.common.choices import CLEARLY_NEGATIVE, Choice
from qpedu.model.text import listing, nonzero, number, point, sentence
from qpedu.trace import Step


@dataclass(frozen=True)
class Add(Choice):
    """Which constraint joins the working set. Any that x violates may."""

    slack: Vector
    question = "Which constraint should join the working set?"

    def options(self) -> dict[str, Any]:
        return {f"constraint {i + 1}": i for i in range(len(self.slack))}

    def objection(self, answer: int) -> str | None:
        if answer != self.default and self.slack[answer] > CLEARLY_NEGATIVE:
            return f"Its slack is {number(self.slack[answer])}, so x does not violate it."
        return None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AddDropStep(Step):
    slack_variables: Vector  # the paper's xₛ
    recurred: bool  # whether the new working set has been tried before
    warm: bool = False  # whether the caller gave an x0
    reasons: tuple[float, float] = 0.0, 0.0  # the slack of what joined; λ of what left
    displaced: int | None = None  # dropped by the safeguard, to make room
    violated: int | None = None  # the constraint that no working set can satisfy
    guard: str = ""  # the safeguard that made the choice, if one did

    @property
    def explanation(self) -> str:
        label = self.problem.label
        members = listing(map(label, () if self.working is None else sorted(self.working)), 4)
        if self.move == "start":
            where = f"with {members} held" if members else "with no constraint held"
            hint = " The given point counts only for what is active there." if self.warm else ""
            return f"Start at {point(self.x)}, the minimizer of f {where}.{hint}"
        if self.violated is not None and not self.proves_infeasible:
            why = "but its normal depends on those of the working set, as far as rounding can tell"
            return f"{sentence(label(self.violated))} should be added, {why}."
        if self.violated is not None:
            why = "and every move toward it would violate the working set: no point is feasible"
            return f"{sentence(label(self.violated))} is violated, {why}."
        slack, multiplier = self.reasons
        changes = []
        if self.added is not None:
            changes.append(f"add {label(self.added)}, violated by {nonzero(-slack)}")
        if self.dropped is not None and self.dropped != self.displaced:
            changes.append(f"drop {label(self.dropped)}, with multiplier {nonzero(multiplier)}")
        words = ", and ".join(changes) + "."
        if self.guard:
            words = f"by {self.guard}, {words}"
        if self.displaced is not None:
            words += f" The normals would be dependent, so {label(self.displaced)} makes room."
        if self.move == "add with slack":
            words += " That is one constraint too many, so it gets a penalized slack variable."
        if self.recurred:
            words += " This working set has been tried before."
        return sentence(words)

    @property
    def details(self) -> dict[str, Any]:
        violation = self.problem.linear.constraints.violation(self.x)
        found: dict[str, Any] = {"worst violation": violation.max(initial=0.0)}
        if len(self.slack_variables):
            found["slack variables"] = self.slack_variables
        return found
