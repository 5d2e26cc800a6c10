"""Make a Step of what a function yielded, working out what it left unsaid from what changed.

We cannot know why the function did what it did, so the sentences say only what can be seen.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qpedu.linalg.arrays import Vector, largest
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.trace import Step

SAME_POINT = 1e-13  # a relative change in x as small as this is rounding


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class UserStep(Step):
    """A step of a function, with what is needed to describe it if it came with no note."""

    problem: QP
    previous_x: Vector | None = None  # None at the start
    previous_mu: float | None = None
    joined: Sequence[int] = ()  # the working set's new members
    left: Sequence[int] = ()
    repeats: int | None = None  # an earlier step with this x, working set and μ
    remark: str = ""  # what we did, as opposed to the function; shown beside its note too

    @property
    def explanation(self) -> str:
        sentences = [self.note] if self.note else [*self._events(), *self._claims()]
        return " ".join([*sentences, self.remark]).strip()

    def _events(self) -> list[str]:
        sentences = []
        if self.previous_x is None:
            sentences.append(f"Start at {text.point(self.x)}.")
            if self.working is not None:
                sentences.append(f"The working set is {braces(self.working)}.")
        elif moved(self.previous_x, self.x):
            sentences.append(f"Move to {text.point(self.x)}{self._gain(self.previous_x)}.")
        else:
            sentences.append("x stays where it is.")
        if self.left:
            sentences.append(f"Drop {name(self.problem, self.left)} from the working set.")
        if self.joined:
            sentences.append(f"Add {name(self.problem, self.joined)} to the working set.")
        if self.mu is not None and self.mu != self.previous_mu:
            sentences.append(f"μ is now {text.decimal(self.mu)}.")
        if self.repeats is not None:
            same = "x and the working set are" if self.working is not None else "x is"
            sentences.append(f"So {same} just as at step {self.repeats}.")
        return sentences

    def _gain(self, previous_x: Vector) -> str:
        with np.errstate(all="ignore"):
            old, new = self.problem.objective(previous_x), self.objective
        if not np.isfinite([old, new]).all() or text.number(old) == text.number(new):
            return ""
        verb = "falls" if new < old else "rises"
        return f", and the objective {verb} from {text.number(old)} to {text.number(new)}"

    def _claims(self) -> list[str]:
        sentences = []
        if broken := violated(self.problem, self.x):
            sentences.append(f"This point violates {name(self.problem, broken)}.")
        if self.ray is not None:
            sentences.append(f"The method offers {text.point(self.ray)} as a ray without end.")
        if self.farkas is not None:
            sentences.append("The method offers weights to show that no point is feasible.")
        return sentences


class StepDescriber:
    """Keeps a run's `steps`, and compares each new one with those before it."""

    def __init__(self, qp: QP) -> None:
        self.qp = qp
        self.steps: list[UserStep] = []
        self._first_seen: dict[object, int] = {}

    def add(self, fields: dict[str, Any], remark: str = "") -> None:
        """Append the step that has these fields. Whatever the function supplied is kept."""
        found: dict[str, Any] = self._changes(fields) if self.steps else {"move": "start"}
        state = fields["x"].tobytes(), frozenset(fields.get("working", ())), fields.get("mu")
        if self._first_seen.setdefault(state, len(self.steps)) < len(self.steps) - 1:
            found["repeats"] = self._first_seen[state]
        self.steps.append(UserStep(problem=self.qp, remark=remark, **found | fields))

    def _changes(self, fields: dict[str, Any]) -> dict[str, Any]:
        before, x = self.steps[-1], fields["x"]
        found: dict[str, Any] = dict(move="stay", previous_x=before.x, previous_mu=before.mu)
        if moved(before.x, x):
            found |= dict(move="step", direction=(x - before.x) / (fields.get("alpha") or 1.0))
        if before.working is None or "working" not in fields:
            return found
        old, new = set(before.working), set(fields["working"])
        joined, left = sorted(new - old), sorted(old - new)
        if joined and left:
            found["move"] = "exchange"
        elif joined or left:
            found["move"] = "add" if joined else "drop"
        found["added"] = joined[0] if len(joined) == 1 else None
        found["dropped"] = left[0] if len(left) == 1 else None
        return found | dict(joined=joined, left=left)


def moved(before: Vector, after: Vector) -> bool:
    """Whether x changed by more than rounding."""
    return largest(after - before) > SAME_POINT * max(largest(after), largest(before))


def violated(qp: QP, x: Vector) -> list[int]:
    """The constraints that x does not satisfy."""
    return np.flatnonzero(qp.constraints.violation(x) > qp.constraints.tolerance(x)).tolist()


def braces(indices: Iterable[int]) -> str:
    """'{1, 4}' for the indices 0 and 3; 'empty' for none."""
    numbers = ", ".join(str(i + 1) for i in sorted(indices))
    return f"{{{numbers}}}" if numbers else "empty"


def name(qp: QP, indices: Sequence[int]) -> str:
    """'constraint 5 (x ≥ 0)', or 'constraints 1 and 4'."""
    if len(indices) == 1:
        return qp.label(indices[0])
    return f"constraints {text.listing(i + 1 for i in indices)}"
