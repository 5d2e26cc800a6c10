"""Newton's method on five ways of writing sᵢzᵢ = μ.

From chapter 6 of Ponceleón, *Barrier Methods for Large-Scale Quadratic Programming*. The thesis
leaves the rule for μ open, and searches along each step at a fixed μ. Here μ falls at every step,
gently enough that no search is needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qpedu.errors import require_between, unknown
from qpedu.judge.curvature import convex
from qpedu.linalg.arrays import Vector, largest
from qpedu.linalg.schur import SchurSystem
from qpedu.methods.common.choices import Chooser, NextMu, by_the_rule
from qpedu.methods.common.primal_dual import InteriorStep, Newton, Point, StoppingTest, largest_step
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text import decimal, point
from qpedu.trace import Steps

AFFINE_SHARE = 1e-6  # a μ this far below every product gives the affine direction to six digits
DUAL_FEASIBLE = 1e-10  # a dual bound needs residuals at the level of rounding: beside c,
PRIMAL_FEASIBLE = 1e-9  # beside x, where the KKT solve stops refining,
BALANCED = 1e-6  # and each beside its own terms, to the judge's accuracy
OBJECTIVE_ROUNDING = 1e-15  # of f, beside its terms: no smaller gap can be claimed


def path_following(
    qp: QP,
    x0: Vector | None = None,
    *,
    equations: "str | Linearization" = "primal-dual",
    sigma: float | None = None,
    theta: float | None = None,
    affine: bool = False,
    schur: bool = False,
    choose: Chooser = by_the_rule,
) -> Steps:
    """Lower μ, take one Newton step on the chosen equations, and repeat."""
    row = look_up(equations, sigma, theta)
    form = StandardForm(qp, scale=True)
    newton = Newton(form, SchurSystem(form.H, form.A) if schur else None)  # §6.7
    stop = StoppingTest()
    w = newton.start(x0)
    x_bar = w.x
    step = PathStep(move="start", mu=w.mu / form.objective_scale, row=row, **newton.fields(w))
    yield step
    while not stop.reached(step, step.gap, newton.largest_residual(w)):
        mu = affine_mu(w) if affine else next_mu(w, form, row.sigma, choose)

        D, v = row.linearized(w.s, w.z, mu)
        newton.factor(w, D)  # with no rows of A this is H + D alone (§6.8)
        d = newton.direction(v)

        primal = min(1.0, row.theta * largest_step(w.s, d.s))  # (6.2.7)
        dual = min(1.0, row.theta * largest_step(w.z, d.z))
        if not row.separate:
            primal = dual = min(primal, dual)
        x_bar = x_bar + dual * (w.x + d.x - x_bar)  # Lemma 6.2.1
        w = w.moved(d, primal, dual)

        bound = dual_bound(newton, w._replace(x=x_bar))
        fields = newton.fields(w, d)
        fields.update(alpha=primal, alpha_dual=dual, mu=mu / form.objective_scale, bound=bound)
        step = PathStep(move="affine" if affine else "newton", row=row, **fields)
        yield step


def next_mu(w: Point, form: StandardForm, sigma: float, choose: Chooser) -> float:
    """σ times the mean product. The choice is offered in the user's units."""
    mean = w.mu / form.objective_scale
    return form.objective_scale * choose(NextMu(sigma * mean, mean)) if mean else 0.0


def affine_mu(w: Point) -> float:
    """§6.6: the limit as μ → 0, by a μ far below every s², sz and z²."""
    return AFFINE_SHARE * min([*w.s, *w.z], default=0.0) ** 2


class Linearization(NamedTuple):
    """One way to write sz = μ, and its linearization z + Δz = −v − D·Δs."""

    formula: str
    linearized: Callable[[Vector, Vector, float], tuple[Vector, Vector]]  # (s, z, μ) → (D, v)
    sigma: float = 0.6  # μ is this share of the mean product
    theta: float = 0.9  # a step goes at most this share of the way to a bound
    separate: bool = False  # x may take another step than y and z


# From a point on the path, a full step on the first, second or fourth stays inside only if σ > ½.
# The last is a difference: the sum that §6.9 prints has a double root, where Newton is linear.
EQUATIONS = {
    "primal": Linearization(
        "z − μ/s = 0",
        lambda s, z, mu: (mu / s**2, -mu / s),  # (6.2.5)
        separate=True,
    ),
    "dual": Linearization(
        "s − μ/z = 0",
        lambda s, z, mu: (z**2 / mu, z * (s * z / mu - 2)),  # (6.3.4)
        theta=0.8,
        separate=True,
    ),
    "primal-dual": Linearization(
        "sz − μ = 0",
        lambda s, z, mu: (z / s, -mu / s),  # (6.4.3)
        sigma=0.1,
        theta=0.99,
        separate=True,
    ),
    "primal-dual-2": Linearization(
        "1/(sz) − 1/μ = 0",
        lambda s, z, mu: (z / s, z * (s * z / mu - 2)),  # (6.5.3)
    ),
    "combination": Linearization(
        "sz/μ − μ/(sz) = 0",
        lambda s, z, mu: (z / s, -2 * z / (1 + (s * z / mu) ** 2)),  # §6.9
        sigma=0.3,
    ),
}


def look_up(
    equations: str | Linearization, sigma: float | None, theta: float | None
) -> Linearization:
    """The row of that name, or a row of the caller's own, with any σ and θ put in."""
    row = EQUATIONS.get(equations) if isinstance(equations, str) else equations
    if not isinstance(row, Linearization):
        raise unknown("equations", equations, EQUATIONS)
    sigma = row.sigma if sigma is None else sigma
    theta = row.theta if theta is None else theta
    require_between(0, 1, sigma=sigma, theta=theta)
    return row._replace(sigma=sigma, theta=theta)


def dual_bound(newton: Newton, w: Point) -> float | None:
    """The dual objective at (x̄, y, z), which no feasible point can better, if (6.2.8) holds."""
    form = newton.form
    dual, primal, _ = newton.residuals(w)
    if largest(dual) > DUAL_FEASIBLE * (1 + largest(form.c)):
        return None
    if largest(primal) > PRIMAL_FEASIBLE * (1 + largest(w.x)):
        return None
    if not _balanced(form.original, form.point(w.x), form.multipliers(w.x, w.y, w.z)):
        return None
    gap = float(w.z @ form.gaps(w.x) + w.y @ primal) / form.objective_scale
    return form.original.objective(form.point(w.x)) + (gap if form.original.maximizing else -gap)


def _balanced(qp: QP, x: Vector, lam: Vector) -> bool:
    """Whether each entry of g − A'λ vanishes beside its own terms, which no units can disguise."""
    terms = np.abs(qp.c) + abs(qp.H) @ np.abs(x) + qp.constraints.combine_magnitudes(lam)
    residual = qp.gradient(x) - qp.constraints.combine(lam)
    return bool((np.abs(residual) <= BALANCED * terms)[qp.c != 0].all())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PathStep(InteriorStep):
    row: Linearization
    bound: float | None = None  # on the optimal objective; known from the first full dual step on

    @property
    def duality_gap(self) -> float | None:
        """The most that the objective can still improve, given a feasible x and a bound."""
        qp = self.problem.linear
        if self.bound is None or not self.feasible or not convex(qp):
            return None
        rounding = OBJECTIVE_ROUNDING * (np.abs(qp.c) + abs(qp.H) @ np.abs(self.x)) @ np.abs(self.x)
        return max(abs(self.objective - self.bound), float(rounding))

    @property
    def explanation(self) -> str:
        if self.alpha is None or self.alpha_dual is None or self.mu is None:
            why = "It need not be feasible: only the slacks and multipliers must be positive."
            return f"Start from {point(self.x)}. {why}"
        aim = "in the limit μ → 0" if self.move == "affine" else f"with μ = {decimal(self.mu, 3)}"
        lengths = f"x takes a step of {decimal(self.alpha, 3)}, and "
        same = self.alpha == self.alpha_dual
        lengths += "so do y and z" if same else f"y and z one of {decimal(self.alpha_dual, 3)}"
        gap = self.duality_gap
        proof = "" if gap is None else f" The objective is within {decimal(gap, 2)} of the optimum."
        return f"Newton's method on {self.row.formula}, {aim}: {lengths}.{proof}"

    @property
    def details(self) -> dict[str, object]:
        shown = {"dual step": self.alpha_dual, "gap s'z": self.gap}
        shown |= {"dual bound": self.bound, "duality gap": self.duality_gap}
        return {name: decimal(value, 5) for name, value in shown.items() if value is not None}
