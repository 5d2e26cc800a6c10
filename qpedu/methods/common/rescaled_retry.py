"""A second run of a method, on the problem centred and rescaled, shown in the user's variables.

Every method has tolerances that assume data of ordinary size. `solve` comes here when a run on
other data has ended with nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qpedu.errors import QPError
from qpedu.judge.rescaling import Rescaling, rescale
from qpedu.judge.scales import DIVERGED, ScaledPoint
from qpedu.linalg.arrays import Vector
from qpedu.model.problem import QP
from qpedu.trace import Step

STRAYED = 100.0  # a point this many times as far out as the data is no place to centre on


def rescaling_after(qp: QP, steps: Sequence[Step], finished: bool) -> Rescaling | None:
    """The problem about the end of a run, if that may help.

    Unless the method `finished` by its own rule it may have diverged, so then the centre is the
    last of its points that is near the data.
    """
    restated = rescale(qp, _centre(qp, steps, DIVERGED if finished else STRAYED))
    if restated.ordinary:
        return None
    try:
        limits = restated.qp.constraints
    except QPError:  # the new data overflow
        return None
    given = qp.constraints
    same = np.array_equal(limits.sign, given.sign) and (limits.equality == given.equality).all()
    return restated if same else None


def _centre(qp: QP, steps: Sequence[Step], multiple: float) -> Vector:
    view = ScaledPoint(qp, np.zeros(qp.n), np.zeros(len(qp.constraints)), exact=True)
    farthest = multiple * view.extent[view.units.variable_part] * view.units.variable
    near = (step.x for step in reversed(steps) if (np.abs(step.x) <= farthest).all())
    return next(near, np.zeros(qp.n))


def announcement(restated: Rescaling) -> Step:
    """The step between the two runs."""
    note = (
        "That run ended with no answer. Move the origin here, rescale the variables, the "
        "constraints and f so that the data are near 1, and run the method again."
    )
    return Step(problem=restated.original, x=restated.centre, move="rescale", note=note)


def is_better(qp: QP, x: Vector, other: Vector) -> bool:
    """Whether x is feasible, and the other point is either not, or higher."""
    limits = qp.constraints
    return limits.feasible(x) and (not limits.feasible(other) or qp.f(x) < qp.f(other))


def going_back(qp: QP, step: Step) -> Step:
    """The step after a second run that ended worse than the first."""
    note = "That run ended at a worse point, so go back to where the one before it ended."
    return Step(problem=qp, x=step.x, move="rescale", multipliers=step.multipliers, note=note)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RescaledStep(Step):
    inner: Step  # on the rescaled problem

    @classmethod
    def of(cls, restated: Rescaling, step: Step) -> "RescaledStep":
        """The step in the user's variables. The constraints have kept their numbers."""
        p, lam, ray, farkas = step.direction, step.multipliers, step.ray, step.farkas
        return cls(
            problem=restated.original,
            inner=step,
            x=restated.point(step.x),
            move=step.move,
            direction=None if p is None else restated.unit * p,
            alpha=step.alpha,
            working=step.working,
            added=step.added,
            dropped=step.dropped,
            multipliers=None if lam is None else restated.multipliers(lam),
            ratios=step.ratios,
            ray=None if ray is None else restated.unit * ray,
            farkas=None if farkas is None else farkas / restated.divisor,
            factorizations=step.factorizations,
        )

    @property
    def explanation(self) -> str:
        claims = self.ray is not None or self.farkas is not None
        if claims and not (self.proves_unbounded or self.proves_infeasible):
            return "The run on the rescaled problem ends here, with nothing proved of the original."
        return f"In the rescaled problem: {self.inner.explanation}"
