"""Run a function on one case, and decide whether it passes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qpedu.course.grader.case import ROUNDING, Case
from qpedu.course.grader.step_rules import SLIGHT
from qpedu.judge import certificates
from qpedu.judge.residuals import kkt_error
from qpedu.linalg.arrays import largest
from qpedu.methods.user.errors import Breakdown, MethodError
from qpedu.methods.user.loop_limit import LoopLimit
from qpedu.methods.user.method import UserMethod
from qpedu.result import Result
from qpedu.solve import solve, usual_limit
from qpedu.trace import Step

LINES_A_STEP = 50  # what it costs us to record a step, in lines of the student's code
IDLE_STEPS, IDLE_LINES = 20, 50_000  # a run that spends both of these at one x is stuck


@dataclass(frozen=True)
class Run:
    """What a function did on a case."""

    case: Case
    steps: list[Step]
    error: Exception | None
    cut_off: bool  # it was still going at the step limit
    work: int  # in lines of code

    @property
    def passed(self) -> bool:
        """Whether it stopped of its own accord, at a solution or with a proof that none exists.

        `solve` would go on to look for a proof itself. Here that earns nothing.
        """
        if self.error or self.cut_off:
            return False
        qp, last = self.case.qp, self.steps[-1]
        with np.errstate(all="ignore"):
            if last.farkas is not None and certificates.proves_infeasible(qp, last.farkas):
                return True
            if last.ray is not None and certificates.proves_unbounded(qp, last.x, last.ray):
                return True
            if self.case.kind == "concave" and not self.ends_at_a_vertex:
                return False  # any other KKT point is a maximum along its face
            return last.multipliers is not None and kkt_error(qp, last.x, last.multipliers) <= 1

    @property
    def ends_at_a_vertex(self) -> bool:
        """The core problems are not degenerate, so it is enough to count active constraints."""
        x = self.steps[-1].x
        return bool((np.abs(self.case.qp.slack(x)) < SLIGHT).sum() >= len(x))

    @cached_property
    def reference(self) -> Result:
        """The right answer. Of a concave problem's several, one that is downhill from the end."""
        qp = self.case.qp
        if self.case.kind == "concave" and qp.slack(self.steps[-1].x).min() > -SLIGHT:
            return solve(qp, "active-set", self.steps[-1].x)
        return self.case.reference


@dataclass(frozen=True)
class MethodUnderTest:
    """A function with its options. The limits are those of `solve`, unless they are given."""

    method: UserMethod
    options: dict[str, Any]
    most_steps: int | None = None
    most_lines: int | None = None

    def run(self, case: Case) -> Run:
        """Never raises for a fault of the function's."""
        qp, steps = case.qp, list[Step]()
        limit = usual_limit(qp) if self.most_steps is None else self.most_steps
        guard = LoopLimit.for_problem(qp) if self.most_lines is None else LoopLimit(self.most_lines)
        error: Exception | None = None
        cut_off, moved_at, moved_after = False, 0, 0
        options = self.method.with_limit(self.options, self.most_steps)
        try:
            with np.errstate(all="ignore"):
                for step in self.method.run_guarded(qp, case.x0, guard, options):
                    if not steps or largest(step.x - steps[-1].x) > ROUNDING:
                        moved_at, moved_after = len(steps), guard.total
                    idle = len(steps) - moved_at > IDLE_STEPS
                    if len(steps) > limit or (idle and guard.total - moved_after > IDLE_LINES):
                        cut_off = True
                        break
                    steps.append(step)
        except MethodError as failure:
            steps, error = list(failure.result.steps), failure
        except Breakdown as failure:
            error = failure
        return Run(case, steps, error, cut_off, guard.total + LINES_A_STEP * len(steps))
