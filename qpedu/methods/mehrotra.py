"""Mehrotra's predictor–corrector method, on the primal-dual equations.

The equations are (6.4.1) of Ponceleón, *Barrier Methods for Large-Scale Quadratic Programming*.
"""

from dataclasses import dataclass

import numpy as np

from qpedu.linalg.arrays import TINY, Vector
from qpedu.methods.common.primal_dual import InteriorStep, Newton, Point, StoppingTest, largest_step
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text import decimal, point
from qpedu.trace import Steps

BLOCKING_SHARE = 0.01  # the product that blocks is left at this share of the mean
LEAST_KEPT = 1e-6  # of the way to a bound, so that no slack is lost in rounding,
MOST_KEPT = 0.1  # and at most this, so that no step is needlessly short
CLEAR_OF_BOUNDS = 2  # with the nearest bound this many steps away, the full step is safe
GOOD_SIGMA = 0.1  # a σ below this gains a digit, which the sentence calls faring well


def mehrotra(qp: QP, x0: Vector | None = None) -> Steps:
    """One factorization a step, and two solves: the first tells the second where to aim."""
    form = StandardForm(qp, scale=True)
    newton = Newton(form)
    stop = StoppingTest()
    w = newton.start(x0)
    step = MehrotraStep(move="start", mu=w.mu / form.objective_scale, **newton.fields(w))
    yield step
    while not stop.reached(step, step.gap, newton.largest_residual(w)):
        newton.factor(w, D=w.z / w.s)  # (6.4.3)

        # Predictor: aim straight at μ = 0, and see how far that gets (6.6.3).
        affine = newton.direction(v=0 * w.s)
        predicted = w.moved(affine, *longest_steps(w, affine))
        sigma = min(1.0, (predicted.mu / w.mu) ** 3) if w.mu > 0 else 0.0

        # Corrector: aim at σμ, less the product Δs·Δz that the linearization left out.
        target = sigma * w.mu - affine.s * affine.z
        d = newton.direction(v=-target / w.s)
        primal, dual = step_lengths(w, d)

        w = w.moved(d, primal, dual)
        fields = newton.fields(w, d)
        fields.update(alpha=primal, alpha_dual=dual, sigma=sigma, mu=w.mu / form.objective_scale)
        step = MehrotraStep(move="predictor-corrector", **fields)
        yield step


def longest_steps(w: Point, d: Point) -> tuple[float, float]:
    """The primal and dual steps to the nearest bound, or 1 if that is nearer."""
    return min(1.0, largest_step(w.s, d.s)), min(1.0, largest_step(w.z, d.z))


def step_lengths(w: Point, d: Point) -> tuple[float, float]:
    """Stop just short of the nearest bound: where its product sᵢzᵢ is a hundredth of the mean."""
    far = w.moved(d, *longest_steps(w, d))

    def length(values: Vector, change: Vector, partners: Vector) -> float:
        longest = largest_step(values, change)
        if longest > CLEAR_OF_BOUNDS:
            return 1.0
        blocking = np.argmin(change / values)
        kept = BLOCKING_SHARE * far.mu / max(values[blocking] * partners[blocking], TINY)
        return min(1.0, longest * (1 - float(np.clip(kept, LEAST_KEPT, MOST_KEPT))))

    return length(w.s, d.s, far.z), length(w.z, d.z, far.s)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MehrotraStep(InteriorStep):
    sigma: float | None = None  # the share of μ that the corrector aimed to keep

    @property
    def explanation(self) -> str:
        if self.sigma is None or self.alpha is None:
            why = "It need not be feasible: only the slacks and multipliers must be positive."
            return f"Start from {point(self.x)}. {why}"
        went = "well" if self.sigma < GOOD_SIGMA else "badly"
        return (
            f"The predictor fared {went}, so the corrector aims at σ = {decimal(self.sigma, 2)} "
            f"times the present μ. A step of {decimal(self.alpha, 3)} keeps every slack positive."
        )

    @property
    def details(self) -> dict[str, object]:
        shown = {"σ": self.sigma, "dual step": self.alpha_dual, "gap s'z": self.gap}
        return {name: decimal(value, 3) for name, value in shown.items() if value is not None}
