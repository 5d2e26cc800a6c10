"""Newton's method on the equations of the central path, shared by the primal-dual methods.

In the notation of Ponceleón's chapter 6, with s for the distances to the bounds (the thesis has
only x ≥ 0, so there s = x) and y for its π:

    c + Hx − A'y − z = 0,    Ax − b = 0,    sᵢzᵢ = μ.

Every way of linearizing the last of these gives z + Δz = −v − D·Δs for some vectors D and v.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qpedu.errors import Stalled
from qpedu.judge.residuals import measure
from qpedu.linalg.arrays import Vector, largest
from qpedu.linalg.kkt import KKTSystem
from qpedu.linalg.schur import SchurSystem
from qpedu.model.standard_form import StandardForm
from qpedu.trace import Step

# The start.
INSIDE = 1e-8  # a gap of x0 must exceed this to serve as a slack; a smaller one is on its bound
LEAST_DIAGONAL = 1e-8  # for a free variable, so that the least-squares matrix is not singular
FAR_BOUND = 1e7  # a bound this many times |x| away stands for none, and must not set the mean
SHIFT = 1.5  # Mehrotra's: add this many times the most negative entry,
LEAST_SHIFT = 1e-2  # and at least this, which is small beside the scaled data

# The stopping test. Errors are multiples of the judge's tolerance, and gaps are beside 1 + |f|.
DIVERGED = 1e30  # far past any limit that counts as finite, yet its square does not overflow
WORTH_MEASURING = 2e-8  # the gap at which the error may be down to LARGE_AIM,
WORTH_MEASURING_IF_SLOW = 1e-6  # and the one at which it may be down to 1
FAST = 4.5  # a fast fall in the gap. Not 5, by which μ often falls: rounding would then decide
FEW_VARIABLES = 50  # an answer this short is read digit by digit,
SMALL_AIM = 1e-3  # so it gets three digits more than the judge asks for
LARGE_AIM = 0.02  # a longer one gets just a safe margin
PROGRESS = 0.9  # a new low must be below this share of the last
RESIDUAL_ROUNDING = 1e-10  # a new low below these is rounding error, and no progress
GAP_ROUNDING = 1e-12


class Point(NamedTuple):
    """An iterate in standard form, or a direction: x (n), y (m), and one s and one z a bound.

    s equals the gaps of x once x is feasible.
    """

    x: Vector
    s: Vector
    y: Vector
    z: Vector

    @property
    def mu(self) -> float:
        """The mean of the products sᵢzᵢ."""
        return float(self.s @ self.z) / max(len(self.s), 1)

    def moved(self, d: "Point", primal: float, dual: float) -> "Point":
        """The point after steps of these two lengths along d."""
        return Point(
            self.x + primal * d.x, self.s + primal * d.s, self.y + dual * d.y, self.z + dual * d.z
        )


class Newton:
    """The linearized equations of a problem in standard form."""

    def __init__(self, form: StandardForm, kkt: KKTSystem | SchurSystem | None = None) -> None:
        self.form = form
        self.At = form.A.T
        self.kkt = KKTSystem(form.H, form.A) if kkt is None else kkt
        self._counted = 0  # the factorizations that steps have reported
        self._point: Point | None = None  # where the residuals were last found

    def residuals(self, w: Point) -> tuple[Vector, Vector, Vector]:
        """c + Hx − A'y − z, Ax − b, and the gaps of x less s."""
        if w is not self._point:  # the stopping test and the next step ask at the same point
            form = self.form
            dual = form.c + form.H @ w.x - self.At @ w.y - form.per_variable(w.z)  # (6.4.1)
            primal = form.A @ w.x - form.b
            offset = form.gaps(w.x) - w.s
            self._point = w
            self._residuals = dual, primal, offset
        return self._residuals

    def largest_residual(self, w: Point) -> float:
        """How far w is from satisfying the linear equations."""
        return max(largest(residual) for residual in self.residuals(w))

    def factor(self, w: Point, D: Vector) -> None:
        """Factorize [[H + D, A'], [A, 0]] at w. It then serves any number of directions."""
        self._at = w, D, *self.residuals(w)
        self.kkt.balance()
        self.kkt.factor(self.form.diagonal(D))

    def direction(self, v: Vector) -> Point:
        """Solve (6.4.3), or its like for another D and v, and recover Δs and Δz."""
        w, D, dual, primal, offset = self._at
        top = -dual - self.form.per_variable(w.z + v + D * offset)
        dx, minus_dy = self.kkt.solve(top, -primal)
        ds = self.form.rates(dx) + offset
        dz = -w.z - v - D * ds
        return Point(dx, ds, -minus_dy, dz)

    def start(self, x0: Vector | None) -> Point:
        """x0, or a least-squares point, with s and z shifted well inside (Mehrotra's rule)."""
        return self._least_squares_start() if x0 is None else self._start_at(x0)

    def _start_at(self, x0: Vector) -> Point:
        form = self.form
        x = form.lift(x0)
        gaps = form.gaps(x)
        worst_violation = largest(np.minimum(gaps, 0))
        s = np.where(gaps > INSIDE, gaps, 1 + worst_violation)
        typical_s = np.median(s) if len(s) else 0.0
        mu = (largest(form.c + form.H @ x) * typical_s) or 1.0  # so that z is about as large as g
        return Point(x, s, np.zeros(form.m), mu / s)

    def _least_squares_start(self) -> Point:
        form = self.form
        near = np.clip(0.0, form.lb, form.ub)  # so that a far-off bound does not drag x after it
        D = np.maximum(form.diagonal(np.ones(len(form.index))), LEAST_DIAGONAL)
        self.kkt.factor(D)
        x, minus_y = self.kkt.solve(D * near - form.c, form.b)
        s = form.gaps(x)
        z = form.rates(near - x)
        if not len(s):
            return Point(x, s, -minus_y, z)

        # Make s and z positive, and then shift them again so that their products are alike.
        far = s > FAR_BOUND * (1 + largest(x))
        s = s + max(-SHIFT * s.min(), LEAST_SHIFT)
        z = z + max(-SHIFT * z.min(), LEAST_SHIFT)
        if far.all():
            return Point(x, s, -minus_y, 1 / s)
        gap = s[~far] @ z[~far]
        s, z = s + gap / (2 * z[~far].sum()), z + gap / (2 * s[~far].sum())
        z[far] = (s * z)[~far].mean() / s[far]
        return Point(x, s, -minus_y, z)

    def fields(self, w: Point, d: Point | None = None) -> dict[str, Any]:
        """What an `InteriorStep` records of the point w and the direction d that led to it."""
        form = self.form
        done = self.kkt.factorizations - self._counted
        self._counted += done
        return dict(
            problem=form.original,
            x=form.point(w.x),
            direction=None if d is None else form.direction(d.x),
            multipliers=form.multipliers(w.x, w.y, w.z),
            gap=float(w.s @ w.z) / form.objective_scale,
            factorizations=done,
        )


def largest_step(values: Vector, change: Vector) -> float:
    """The step at which the first of these positive values reaches zero; inf if none does."""
    steepest = float((-change / values).max(initial=0.0))
    return 1 / steepest if steepest > 0 else np.inf


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InteriorStep(Step):
    """A step that stays inside the bounds. `alpha` is the primal step length."""

    gap: float  # s'z, in the units of the user's objective
    alpha_dual: float | None = None


class StoppingTest:
    """Tells an interior method when to stop, by the measure that the judge will use."""

    def __init__(self, patience: int = 30) -> None:
        self.patience = patience
        self.since = 0  # the steps since the last progress
        self.last = np.inf  # the error at the step before
        self.least_error = self.least_gap = self.least_residual = np.inf

    def reached(self, step: Step, gap: float, residual: float = 0.0) -> bool:
        """True well within the judge's tolerance, or just within it once progress slows.

        `gap` estimates the error in f. Raises `Stalled` if the run diverges, or if neither the
        gap nor the method's own `residual` has reached a new low for a long time.
        """
        assert step.multipliers is not None
        if not max(largest(step.x), largest(step.multipliers), gap) < DIVERGED:
            raise Stalled("The iterates diverge.")
        scale = 1 + abs(step.objective)
        # The full test costs as much as a solve, so it waits until it has a chance to pass.
        slow = gap > self.least_gap / FAST
        error = np.inf
        if gap <= (WORTH_MEASURING_IF_SLOW if slow else WORTH_MEASURING) * scale:
            error = measure(step.problem, step.x, step.multipliers).remaining
        slowed = error > self.last / 2
        self.last = error
        aim = SMALL_AIM if len(step.x) <= FEW_VARIABLES else LARGE_AIM
        if error <= aim or (error <= 1 and slowed):
            return True

        self.since += 1
        if error < PROGRESS * self.least_error:
            self.least_error = error
            self.since = 0
        if RESIDUAL_ROUNDING < residual < PROGRESS * self.least_residual:
            self.least_residual = residual
            self.least_gap = gap  # it may have had to grow meanwhile
            self.since = 0
        elif GAP_ROUNDING * scale < gap < PROGRESS * self.least_gap:
            self.least_gap = gap
            self.since = 0
        if self.since >= self.patience:
            raise Stalled(f"There was no progress in {self.patience} steps.")
        return False
