"""What the steps of the active-set method record, and the sentences that explain them."""

from dataclasses import dataclass

import numpy as np

from qpedu.judge import certificates
from qpedu.model.problem import QP
from qpedu.model.text import count, listing, nonzero, number, point, sentence
from qpedu.trace import Step


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ActiveSetStep(Step):
    kind: str = ""  # of direction: "newton", "negative", "flat" or "escape"
    temporary: int = 0  # how many temporary constraints are in the working set
    guarded: bool = False  # whether the least-index rule made the choice

    @property
    def explanation(self) -> str:
        if self.move == "start":
            members = f"{{{listing(self.working_set or ()).replace(' and', ',')}}}"
            held = f"the working set {members}" if self.working_set else "an empty working set"
            feasible = "the feasible point " if self.feasible else ""
            words = f"Start from {feasible}{point(self.x)} with {held}."
            if self.temporary:
                fixed = count(self.temporary, "temporary constraint")
                words += f" Add {fixed}, to fix each direction in which f does not curve up."
            return words
        if self.move == "release":
            return "f still slopes across a temporary constraint, so that one is released."
        if self.dropped is not None and self.multipliers is not None:
            name = sentence(self.problem.label(self.dropped))
            value = self.multipliers[self.dropped]
            recurred = " A working set has recurred, so the least index goes first."
            rule = recurred if self.guarded else ""
            why = f"has multiplier {nonzero(value)}, so f falls as x leaves it"
            return f"{name} {why}: it is dropped from the working set.{rule}"
        aim = {
            "newton": "Aim at the minimizer on the working set.",
            "negative": "f curves downward on the working set, so go as far as possible.",
            "flat": "f falls at a steady rate on the working set, so go as far as possible.",
            "escape": "No multiplier is negative, but f curves down: follow that direction.",
        }[self.kind]
        if self.kind == "flat" and not self._straight():
            aim = "f curves too little on the working set to aim at a minimizer, so go downhill."
        if self.added is not None and self.alpha is not None:
            name = sentence(self.problem.label(self.added))
            return f"{aim} {name} blocks at α = {number(self.alpha)} and joins the working set."
        if self.move == "ray" and not self.proves_unbounded:
            return f"{aim} No constraint was found to block, but the judge does not accept the ray."
        end = "f is unbounded below" if self.move == "ray" else "take the full step"
        return f"{aim} Nothing blocks, so {end}."

    def _straight(self) -> bool:
        """Whether p'Hp is zero but for rounding."""
        qp = self.problem.linear
        p = certificates.tidy_ray(qp, np.asarray(self.direction if self.ray is None else self.ray))
        curvature = p @ (qp.H @ p)
        terms = np.abs(p) @ (abs(qp.H) @ np.abs(p))
        return bool(abs(curvature) <= certificates.CLEARLY * terms)

    @property
    def details(self) -> dict[str, object]:
        return {"temporary constraints": self.temporary} if self.temporary else {}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FeasibilityStep(Step):
    @classmethod
    def of(cls, qp: QP, step: Step) -> "FeasibilityStep":
        """A step on the relaxed problem, seen without its variable t and its constraint t ≥ 0."""
        k = len(qp.constraints)
        working = np.asarray(step.working)
        return cls(
            problem=qp,
            x=step.x[:-1],
            move="phase 1",
            alpha=step.alpha,
            dropped=step.dropped,
            direction=None if step.direction is None else step.direction[:-1],
            working=working[working < k],
            added=None if step.added == k else step.added,
        )

    @property
    def explanation(self) -> str:
        limits = self.problem.linear.constraints
        violated = np.flatnonzero(limits.violation(self.x) > limits.tolerance(self.x)) + 1
        noun = "constraints" if len(violated) > 1 else "constraint"
        which = f"{noun} {listing(violated)}"
        if self.move == "start":
            return f"The start {point(self.x)} violates {which}, so first find a feasible point."
        if self.proves_infeasible:
            return f"The violation of {which} cannot be reduced any further: no point is feasible."
        if self.farkas is not None:
            return "The feasibility phase gets no further, but its weights prove nothing."
        if self.move == "project":
            return "Feasibility phase: take the shortest step that satisfies the equalities."
        if self.dropped is not None:
            name = self.problem.label(self.dropped)
            return f"Feasibility phase: {name} stops the worst violation falling, so it is dropped."
        if self.added is not None:
            name = self.problem.label(self.added)
            return f"Feasibility phase: reduce the worst violation, until {name} blocks."
        end = "falls to zero" if self.feasible else "is reduced"
        return f"Feasibility phase: the worst violation {end}."
