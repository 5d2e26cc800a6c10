"""Algorithm PR of Liang, Ma and Qian, *Solving Convex Quadratic Programming by Potential-Reduction
Interior-Point Algorithm*.

Their products L = (x∘u, y∘v) are our sᵢzᵢ, and their n + m is N. Equalities and free variables stay
in the Newton system, and have no product. The paper needs a start that satisfies every linear
equation. From any other, L gets one more entry τ, which shrinks in proportion to the residuals of
those equations. Theorem 2 rests on (4) alone, so the potential still falls at every step.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from qpedu.errors import Stalled, require_between
from qpedu.linalg.arrays import Vector
from qpedu.linalg.kkt import KKTSystem
from qpedu.methods.common.choices import Choice, Chooser, by_the_rule
from qpedu.methods.common.primal_dual import InteriorStep, Newton, Point, StoppingTest, largest_step
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text import count, decimal, point
from qpedu.trace import Steps

PATIENCE = 100  # steps without progress; Armijo's rule may take many short ones
GAMMA_EXCESS = 10  # the default γ is N plus this; the theory asks only that γ > N
TO_BOUNDARY = 0.99  # the first trial goes at least this share of the way to a bound
SHORTEST_STEP = 1e-12  # a shorter one changes the potential by less than its rounding error
SHORT_STEP = 0.5  # a step below this shows that the products have drifted apart
LEAST_Z_SHARE = 1e-6  # balancing the gradient must leave each z this share, or w is not inside
IN_OMEGA = 1e-10  # residuals this small, in the scaled problem, are rounding error


def potential_reduction(
    qp: QP,
    x0: Vector | None = None,
    *,
    gamma: float | None = None,
    sigma: float = 0.5,
    alpha: float = 0.5,
    rho: float = 0.5,
    beta: float = 2.0,
    safeguards: bool = True,
    choose: Chooser = by_the_rule,
) -> Steps:
    """Newton steps toward equal and smaller products, cut back until the potential falls enough."""
    require_between(0, 1, alpha=alpha, rho=rho, sigma=sigma)
    require_between(0, np.inf, beta=beta)
    form = StandardForm(qp, scale=True)
    newton = PartialNewton(form)
    stop = StoppingTest(PATIENCE)
    sigma_bar = sigma
    w, tau = start(newton, x0)  # Step 1; τ has one entry, or none
    N = len(w.s) + len(tau)
    gamma = N + GAMMA_EXCESS if gamma is None else gamma
    require_between(N, np.inf, gamma=gamma)
    p = partial(potential_at, form, gamma)
    fields: dict[str, Any] = dict(move="start", **newton.fields(w))
    while True:
        step = PotentialStep(potential=p(w, tau), tau=tau.sum() / form.objective_scale, **fields)
        yield step
        if stop.reached(step, step.gap, newton.largest_residual(w)):  # Step 4
            return
        sigma = choose(Centering(sigma))
        target = sigma * (w.s @ w.z + tau.sum()) / N  # Step 2: solve (4)
        newton.factor(w, D=w.z / w.s, kept=(target / tau).sum())
        d = newton.direction(v=-target / w.s)
        d_tau = target - tau

        room = largest_step(np.r_[w.s, w.z, tau], np.r_[d.s, d.z, d_tau])
        first = min(beta, max(TO_BOUNDARY, 1 - sigma) * room) if safeguards else beta
        slope = (1 - sigma) * (gamma - N)  # (5)
        for trials, t in enumerate(trial_steps(first, rho), start=1):  # Step 3
            if p(w.moved(d, t, t), tau + t * d_tau) - step.potential < -alpha * t * slope:
                fields = dict(move="newton", alpha=t, sigma=sigma, trials=trials)
                break
        w, tau = w.moved(d, t, t), tau + t * d_tau
        fields.update(newton.fields(w, d))
        sigma = next_sigma(sigma, sigma_bar, t, safeguards)


def trial_steps(t: float, rho: float) -> Iterator[float]:
    """t, ρt, ρ²t, ... for Armijo's rule. The run stalls if they are all refused."""
    while True:
        yield t
        t = rho * t
        if t < SHORTEST_STEP:
            raise Stalled("No step along the direction lowers the potential enough.")


def next_sigma(sigma: float, sigma_bar: float, t: float, safeguards: bool) -> float:
    """σ after a step of length t. σ̄ is the first σ."""
    if t >= 1:
        return sigma / 10  # Remark 2
    if t < SHORT_STEP and safeguards:
        return max(sigma, sigma_bar * (1 - t) ** 2)
    return sigma


def potential_at(form: StandardForm, gamma: float, w: Point, tau: Vector) -> float:
    """The potential of w in the user's units, with τ·1 as one more product."""
    s = np.append(w.s, tau) / form.objective_scale
    z = np.append(w.z, np.ones(len(tau)))
    return potential(s, z, gamma)


def potential(s: Vector, z: Vector, gamma: float) -> float:
    """γ ln s'z − Σ ln sᵢzᵢ, which is infinite unless every s and z is positive."""
    if not ((s > 0).all() and (z > 0).all()):
        return np.inf
    return float(gamma * np.log(s @ z) - np.log(s * z).sum())


class PartialNewton(Newton):
    """Newton's method, aiming to leave the share `kept` of each linear equation's residual."""

    _removed = 1.0

    def factor(self, w: Point, D: Vector, kept: float = 0.0) -> None:
        self._removed = 1 - kept
        super().factor(w, D)
        self._removed = 1.0

    def residuals(self, w: Point) -> tuple[Vector, Vector, Vector]:
        dual, primal, offset = super().residuals(w)
        return self._removed * dual, self._removed * primal, self._removed * offset


def start(newton: Newton, x0: Vector | None) -> tuple[Point, Vector]:
    """A point of the paper's Ω⁰, if x0 leads to one. If not, a point with τ = its mean product."""
    form = newton.form
    w = newton.start(x0)
    if x0 is not None and len(w.s):  # the least change in y and z that balances the gradient
        D = w.z / w.s
        projection = KKTSystem(0 * form.H, form.A)
        projection.factor(form.diagonal(D))
        dual, _, _ = newton.residuals(w)
        u, minus_dy = projection.solve(-dual, np.zeros(form.m))
        balanced = w._replace(y=w.y - minus_dy, z=w.z - D * form.rates(u))
        newton.kkt.factorizations += projection.factorizations
        inside = (balanced.z > LEAST_Z_SHARE * w.z).all()
        if inside and newton.largest_residual(balanced) < IN_OMEGA:
            return balanced, np.zeros(0)
    return w, np.array([w.mu or 1.0])


@dataclass(frozen=True)
class Centering(Choice):
    """The next σ. Any value in [0, 1) gives a direction along which the potential falls."""

    question = "What share σ of their mean should the products aim at?"

    def options(self) -> dict[str, Any]:
        return {f"σ = {sigma:g}": sigma for sigma in (0, 0.05, 0.5, 0.9, 1)}

    def objection(self, answer: float) -> str | None:
        return None if 0 <= answer < 1 else "The potential is sure to fall only if 0 ≤ σ < 1."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PotentialStep(InteriorStep):
    potential: float
    tau: float  # 0 on a run that starts in Ω⁰; the paper's g is gap + τ
    sigma: float | None = None
    trials: int = 0  # the step lengths that Armijo's rule tried

    @property
    def explanation(self) -> str:
        level = decimal(self.potential)
        if self.alpha is None or self.sigma is None:
            how = "The residuals count as one more product, τ" if self.tau else "It lies in Ω⁰"
            return f"Start from {point(self.x)}. {how}, and the potential is {level}."
        return (
            f"Aim every product at σ = {decimal(self.sigma, 2)} times their mean. After "
            f"{count(self.trials, 'trial')}, Armijo's rule accepts a step of "
            f"{decimal(self.alpha, 3)}, and the potential falls to {level}."
        )

    @property
    def details(self) -> dict[str, object]:
        shown = {"potential": self.potential, "σ": self.sigma, "gap s'z": self.gap}
        shown |= {"τ": self.tau or None}
        return {name: decimal(value) for name, value in shown.items() if value is not None}
