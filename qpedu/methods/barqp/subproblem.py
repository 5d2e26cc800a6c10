"""BARQP's barrier subproblem, and Newton's method on its optimality conditions.

Ponceleón, *Barrier Methods for Large-Scale Quadratic Programming*, chapter 4 and §8.8. With s for
the distances to the bounds, and y for the thesis's π:

    minimize  B = f − μ Σ (ln sᵢ − ν sᵢ)  subject to  Ax = b,
    g_L = ∇B − A'y = 0,    r = Ax − b = 0.                                              (4.7.1)
"""

from typing import Any

import numpy as np
from numpy.linalg import norm

from qpedu.judge.curvature import convex
from qpedu.linalg.arrays import Vector, largest
from qpedu.linalg.kkt import KKTSystem
from qpedu.methods.common.primal_dual import Newton, Point, largest_step
from qpedu.model.standard_form import StandardForm

# The start.
NO_LIMIT = 1e8  # a larger bound stands for none, and says nothing of the problem's size
LEAST_LENGTH = 10.0  # the default 1/ν is at least this, and this many times the right-hand side
ON_BOUND = 1e-9  # beside the inset: x0 is on a bound, as far as rounding can tell
GIVEN_INSET = 10  # a given x0 is moved in this many times less far, so as to stay recognizable

# The inertia.
GERSHGORIN_MARGIN = 1.1  # makes definite what Gershgorin's bound makes semidefinite
EXCESS_FACTOR = 3  # between trials: few factorizations, and little more than is needed
LEAST_EXCESS = 0.25  # a smaller raise of μ would hardly change K
INVERSE_ITERATIONS = 20  # solves; curvature that these do not find is too slight to matter
CLEARLY_NEGATIVE = 1e-9  # beside H: curvature that the solves' own error cannot explain

# The line search.
FEASIBLE = 1e-8  # ‖r‖ beside ‖x‖, below which B is a fair measure of progress
TO_BOUNDARY = 0.9  # a step goes at most this share of the way to a bound
LONGEST_STEP = 4.0  # a raised K gives too short a direction, so a step may exceed 1
ARMIJO = 1e-4  # the customary share of the slope that a step must achieve
MOST_HALVINGS = 30  # which leave a step of 10⁻⁹


class Subproblem(Newton):
    """Newton's equations with D = μ/s². z is only an estimate: no direction depends on it."""

    kkt: KKTSystem

    def __init__(
        self, form: StandardForm, nu: float | None, omega: float, delta: float, safeguards: bool
    ) -> None:
        super().__init__(form, KKTSystem(form.H, form.A, delta))  # (8.5.1)
        self.omega = omega
        self.safeguards = safeguards
        self.checks_inertia = safeguards and not convex(form.original)
        self.mu_scale = form.objective_scale  # what the user's μ = 1 is in the scaled problem

        if nu:
            self.length_scale = 1 / nu
        else:
            b_bar = form.b - form.A @ np.clip(0.0, form.lb, form.ub)
            bounds = form.value[np.abs(form.value) < NO_LIMIT]
            self.length_scale = max(LEAST_LENGTH, LEAST_LENGTH * largest(b_bar), largest(bounds))
        lone = np.isinf(form.ub - form.lb)[form.index]  # between two bounds the ν terms cancel
        self.nu = np.where(lone, 1 / self.length_scale if nu is None else nu, 0.0)

        # Adding `_enough` to its diagonal is sure to make H semidefinite (Gershgorin).
        diagonal = form.H.diagonal()
        off_diagonal = abs(form.H).sum(axis=1) - abs(diagonal)
        self._enough = GERSHGORIN_MARGIN * (off_diagonal - diagonal).max(initial=0.0)
        self._excess = 1.0  # the μ in K was last raised by this many times μ
        self._probe = np.random.default_rng(0).normal(size=form.n)

    def first_point(self, x0: Vector | None, mu0: float) -> tuple[Point, float]:
        """§8.8: 1/ν inside a lone bound, or midway between two; and μ₀ = μ̂₀(1 + |f|)/n."""
        form = self.form
        inset = np.minimum(self.length_scale, (form.ub - form.lb) / 2)
        x = np.clip(0.0, form.lb + inset, form.ub - inset)  # a far-off bound counts as none
        if x0 is not None:
            x = form.lift(x0)
            inset = np.minimum(inset, 1 + largest(x0)) / GIVEN_INSET
            inside = np.minimum(x - form.lb, form.ub - x) > ON_BOUND * inset
            x = np.where(inside, x, np.clip(x, form.lb + inset, form.ub - inset))
        s = form.gaps(x)
        f = (form.c + form.H @ x / 2) @ x
        mu = mu0 * (1 + abs(f)) / max(len(s), 1)
        return Point(x, s, np.zeros(form.m), mu / s), mu

    def bound_multipliers(self, w: Point, mu: float) -> Vector:
        """z = μ(1/s − ν), with which g_L = c + Hx − A'y − z."""
        return mu * (1 / w.s - self.nu)

    def errors(self, w: Point, mu: float) -> tuple[float, float]:
        """‖g_L‖ and ‖r‖."""
        g_L, r, _ = self.residuals(w._replace(z=self.bound_multipliers(w, mu)))
        return float(norm(g_L)), float(norm(r))

    def newton_direction(self, w: Point, mu: float) -> Point:
        """Solve (4.7.4) for the g_L of this μ, with whichever K was last factorized."""
        return self.direction(v=-self.bound_multipliers(w, mu))

    def has_right_inertia(self, w: Point, mu: float) -> bool:
        """Factorize K (4.9.5), and say whether it has the inertia (n, m, 0) of a minimizer."""
        self.factor(w, D=mu / w.s**2)
        return not self.checks_inertia or self.kkt.inertia() == (self.form.n, self.form.m, 0)

    def factor_at(self, w: Point, mu: float) -> float:
        """Factorize K, with its μ raised until the inertia is right (§4.11). Returns the factor.

        A diagonal entry is raised no further than could be of use, which spares the active bounds.
        """
        if self.has_right_inertia(w, mu):
            return 1.0
        form = self.form
        D = form.diagonal(mu / w.s**2)
        # A free variable has no D to raise, so it gets that of a distant bound.
        D_positive = np.maximum(D, mu / (self.length_scale + np.abs(w.x)) ** 2)
        # What served last time is a good guess.
        self._excess = max(self._excess / EXCESS_FACTOR, LEAST_EXCESS)
        while True:
            self._added = np.minimum(self._excess * D_positive, self._enough)
            self.kkt.factor(D + self._added)
            at_most = not (self._added < self._enough).any()
            if self.kkt.inertia() == (form.n, form.m, 0) or at_most:
                return 1 + self._excess
            self._excess *= EXCESS_FACTOR

    def negative_curvature(self, w: Point, mu: float) -> Point | None:
        """A direction with Ap = 0 and p'H_B p < 0, from the factors of the raised K.

        Lemma 4.11.1 solves with them once, and gets p = 0 at a point of symmetry. Solving again
        and again, from a random vector, magnifies whatever curves down the most.
        """
        form = self.form
        p = self._probe
        for _ in range(INVERSE_ITERATIONS):
            p = self.kkt.solve(self._added * p, np.zeros(form.m))[0]
            p /= largest(p) or 1.0
            curvature = p @ (form.H @ p) + mu * norm(form.rates(p) / w.s) ** 2
            if curvature < -CLEARLY_NEGATIVE * self._enough * (p @ p):
                return Point(p, form.rates(p), 0 * w.y, 0 * w.z)
        return None

    def with_curvature(self, w: Point, d: Point, p: Point, mu: float) -> Point:
        """d, plus as much of ±p, whichever is downhill, as goes halfway to a bound."""
        length = 0.5 / max(largest(p.s / w.s), 1 / (self.length_scale + largest(w.x)))
        return d.moved(p, length if self.slope(w, p, mu) <= 0 else -length, 0.0)

    def slope(self, w: Point, d: Point, mu: float) -> float:
        """p'g_L, with the new y. Once Ax = b, this is the slope of B along p."""
        g_L, _, _ = self.residuals(w._replace(y=w.y + d.y, z=self.bound_multipliers(w, mu)))
        return float(g_L @ d.x)

    def change_per_bound(self, w: Point, d: Point) -> float:
        """What f stands to change along d, for each bound. Near the central path it is about μ."""
        if not len(w.s):
            return 0.0
        g = self.form.c + self.form.H @ w.x
        return abs(float(g @ d.x)) / len(w.s)

    def line_search(self, w: Point, d: Point, mu: float, aim: float, raised: bool) -> float:
        """Halve α until M = ω‖g_L‖ + ‖r‖ falls enough (§4.10). μ moves toward `aim` with x.

        M cannot tell a minimizer from a saddle, so where K was raised it is B that must fall.
        Once x is feasible, B may vouch for any step (§4.3).
        """
        g_L, r = self.errors(w, mu)
        merit = self.omega * max(g_L, self.errors(w, aim)[0]) + r
        feasible = r <= FEASIBLE * (1 + norm(w.x))
        slope = self.slope(w, d, aim)
        curvature = d.x @ (self.form.H @ d.x)
        rate = d.s / w.s
        by_M = not raised or slope >= 0
        by_B = raised or (feasible and self.safeguards)

        longest = LONGEST_STEP if raised and feasible else 1.0
        alpha = min(longest, TO_BOUNDARY * largest_step(w.s, d.s))
        for _ in range(MOST_HALVINGS):
            mu_there = mu + min(alpha, 1) * (aim - mu)
            g_L, _ = self.errors(w.moved(d, alpha, alpha), mu_there)
            merit_there = self.omega * g_L + abs(1 - alpha) * r  # r is linear in α
            if by_M and merit_there <= (1 - alpha / 2) * merit:
                break
            # B(x + αp) − B(x), without the cancellation of subtracting the two.
            logs = aim * (alpha * rate - np.log1p(alpha * rate)).sum()
            change = alpha * slope + alpha**2 * curvature / 2 + logs
            if by_B and change <= ARMIJO * alpha * slope:
                break
            alpha /= 2
        return alpha

    def report(self, w: Point, mu: float, d: Point | None = None) -> dict[str, Any]:
        """What a step records, in the user's units."""
        g_L, r = self.errors(w, mu)
        user_mu = mu / self.mu_scale
        fields = self.fields(w._replace(z=np.maximum(w.z, 0)), d)
        fields.update(mu=user_mu, gap=user_mu * len(w.s), gradient=g_L, residual=r)
        fields["barrier"] = None if self.nu.any() else "log"
        return fields
