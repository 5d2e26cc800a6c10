"""The barrier function B(x, μ) and Newton's method for it.

Equation numbers are those of Ponceleón, *Barrier Methods for Large-Scale Quadratic Programming*.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qpedu.errors import Stalled, unknown
from qpedu.judge.scales import DIFFERENCES
from qpedu.linalg.arrays import TINY, Vector, dense, largest
from qpedu.linalg.curvature import RANK, conjugate_axes, null_space
from qpedu.model.nonlinear import NLP, Problem, Smooth
from qpedu.model.problem import QP

CONSTANT_SLACK = 1e-11  # a normal with less than this share in the span of Z is rounding error
INSIDE = 1e-9  # a smaller slack, beside its row, may be zero with rounding error
ZERO_GRADIENT = 1e-9  # a smaller gradient, of f or of the barrier, gives no guide to μ
ROUNDING = 1e-15  # of a short sum, beside its terms: a few roundings
DIVERGED = 1e13  # at a larger x, rounding leaves three digits of a slack near 1

# Eigenvalues of ∇²B, scaled to a unit diagonal.
LEAST_CURVATURE = 1e-9  # what a smaller one is raised to, so that the step is finite
NEGATIVE_CURVATURE = -1e-8  # well beyond that floor

# A move is left out if its slope is slight and it is long.
SLIGHT_SLOPE = 1e-3  # times μ, for each length_scale: a bound 1000 of them away gives as much
LONG_MOVE = 100  # times length_scale

# Newton's method has converged when p changes each of these by less than this share.
SLACK_CHANGE = 1e-4  # the next step would change it by the square of this
GRADIENT_CHANGE = 1e-10  # four digits inside the judge's accuracy
B_CHANGE = 1e-6  # of the duality gap: the judge's accuracy
MOST_NEWTON_STEPS = 200  # from a nearby μ about ten are needed

# The line search.
TO_BOUNDARY = 0.9  # a step goes at most this share of the way to a constraint,
LONGEST_MOVE = 1e3  # and at most this many times |x|, so that f is not asked about absurd points
ARMIJO = 1e-4  # the customary share of the slope that a step must achieve
B_ROUNDING = 1e-14  # of B, beside its terms: some fifty roundings
MOST_HALVINGS = 60  # after which a step is below the precision of x

MARGIN = 1.1  # the first t is this many times the worst violation, plus 1, so as to be inside


class Term(NamedTuple):
    """B = f + μ Σ φ(sᵢ). `value` is φ, `force` is −φ', so that λ = −μφ', and `stiffness` is φ''."""

    value: Callable[[Vector], Vector]
    force: Callable[[Vector], Vector]
    stiffness: Callable[[Vector], Vector]


TERMS = {
    "log": Term(lambda s: -np.log(s), lambda s: 1 / s, lambda s: 1 / s**2),  # (3.2.1)
    "inverse": Term(lambda s: 1 / s, lambda s: 1 / s**2, lambda s: 2 / s**3),  # (1.4.2)
}


@dataclass(frozen=True)
class NewtonStep:
    """The direction p at x, with what the line search and the stopping test need to know."""

    x: Vector
    mu: float
    p: Vector
    slope: float  # p'∇B
    gradient_norm: float  # ‖Z'∇B‖
    curves_down: bool  # whether Z'∇²BZ has a negative eigenvalue
    settled: bool  # whether p is too short to change any slack, or f, by much
    multipliers: Vector  # the estimates (3.4.2) at x + p, to first order

    def close_enough(self, delta: float) -> bool:
        """(3.6.3) and (3.6.4). For tiny μ rounding puts the first out of reach, but p vanishes."""
        return not self.curves_down and (self.gradient_norm <= delta * self.mu or self.settled)


class BarrierFunction:
    """B(x, μ) of a QP or an NLP, on the points that satisfy its equalities."""

    def __init__(self, problem: Problem, kind: str = "log") -> None:
        if kind not in TERMS:
            raise unknown("barrier", kind, TERMS)
        self.problem = problem
        self.term = TERMS[kind]
        self.limits = problem.linear.constraints
        self.curved = problem.curved if isinstance(problem, NLP) else ()
        k = len(self.curved)
        self._A = dense(self.limits.A)
        self._equal = np.flatnonzero(self.limits.equality)
        self.Z = null_space(self._A[self._equal])
        # An inequality whose slack cannot change gets no term: it holds everywhere or nowhere.
        moves = np.linalg.norm(self._A @ self.Z, axis=1) > CONSTANT_SLACK * self.limits.size
        linear = np.flatnonzero(moves & ~self.limits.equality)
        self.inequalities = np.append(np.arange(k), k + linear)  # those that have a term in B
        self._constant = np.flatnonzero(~moves)
        self.size = np.append(np.ones(k), self.limits.size)[self.inequalities]
        self.length_scale = 1.0  # a move of very many of these counts as diverging

    def __call__(self, x: Vector, mu: float) -> float:
        """B(x, μ), which is infinite outside the region. f is never evaluated there."""
        s = self.slack(x)
        return self.problem.f(x) + mu * self.term.value(s).sum() if (s > 0).all() else np.inf

    def slack(self, x: Vector) -> Vector:
        """The slacks of the inequalities."""
        return self.problem.slack(x)[self.inequalities]

    def normals(self, x: Vector) -> np.ndarray:
        """The gradients of the inequalities, one a row of n entries."""
        return np.vstack([*(c.first(x) for c in self.curved), self._A])[self.inequalities]

    def strictly_inside(self, x: Vector) -> bool:
        """Whether x satisfies every inequality by more than rounding."""
        return bool((self.slack(x) > INSIDE * self.size).all())

    def onto_equalities(self, x: Vector) -> Vector | None:
        """The nearest point that satisfies the equalities, if there is one."""
        rows = self._equal
        size = self.limits.size[rows]
        if len(rows):
            residual = self.limits.slack(x)[rows] / size
            x = x - np.linalg.lstsq(self._A[rows] / size[:, None], residual, rcond=RANK)[0]
        broken = self.limits.violation(x) > self.limits.tolerance(x)
        return None if broken[self._constant].any() else x

    def natural_mu(self, x: Vector) -> float:
        """A power of ten at which a typical term of the barrier is about as steep as f."""
        term_slopes = self.term.force(self.slack(x)) * np.linalg.norm(self.normals(x), axis=1)
        typical = np.median(term_slopes) if len(term_slopes) else 0.0
        f_slope = np.linalg.norm(self.problem.gradient(x) @ self.Z)
        if f_slope > ZERO_GRADIENT and typical > ZERO_GRADIENT:
            return float(10 ** np.round(np.log10(f_slope / typical)))
        return 1.0

    def multipliers(self, x: Vector, mu: float, p: Vector | None = None) -> Vector:
        """λᵢ = μ/sᵢ (3.4.2), or μ/sᵢ² for the inverse barrier; with p, as it will be at x + p."""
        s = self.slack(x)
        J = self.normals(x)
        k = len(self.curved)
        lam = np.zeros(k + len(self.limits))
        lam[self.inequalities] = mu * self.term.force(s)
        if p is not None:
            lam[self.inequalities] -= mu * self.term.stiffness(s) * (J @ p)
        if len(self._equal) and (s > 0).all():  # the equalities take up the rest of the gradient
            rest = self.problem.gradient(x) - lam[self.inequalities] @ J
            size = self.limits.size[self._equal]
            fitted = np.linalg.lstsq(self._A[self._equal].T / size, rest, rcond=RANK)[0]
            lam[k + self._equal] = fitted / size
        return lam

    def newton(self, x: Vector, mu: float, patient: bool = False) -> NewtonStep:
        """Solve (4.4.1), with the Hessian's eigenvalues made positive so that p leads downhill.

        Where the region is unbounded and f is level, B falls for ever away from the constraints.
        Unless `patient`, a long move that so slight a slope asks for is left out.
        """
        s = self.slack(x)
        J = self.normals(x)
        if not (s > 0).all():
            raise Stalled("The step left the region, where B is not defined.")
        if largest(x) > DIVERGED:
            raise Stalled("The iterates diverge.")
        lam = mu * self.term.force(s)  # (3.4.2)
        g = self.problem.gradient(x)
        gradient = g - lam @ J  # ∇B
        H = self.problem.hessian(x) - sum(lam[i] * c.second(x) for i, c in enumerate(self.curved))
        root = np.sqrt(mu * self.term.stiffness(s))[:, None] * J  # ∇²B = H + root'root

        # Along conjugate axes, Newton's equations come apart into one division each.
        values, axes = conjugate_axes(H, root, self.Z)
        slopes = gradient @ axes
        noise = ROUNDING * (np.abs(g) + lam @ np.abs(J) + largest(H) * largest(x)) @ np.abs(axes)
        moves = -slopes / np.maximum(np.abs(values), LEAST_CURVATURE)
        moves[np.abs(slopes) <= noise] = 0.0
        if not patient:
            lengths = np.linalg.norm(axes, axis=0)
            slight = np.abs(slopes) < SLIGHT_SLOPE * mu * lengths / self.length_scale
            long = np.abs(moves) * lengths > LONG_MOVE * self.length_scale
            moves[slight & long] = 0.0
        curves_down = bool(len(values) and values[0] < NEGATIVE_CURVATURE)
        if curves_down:  # move even where there is no slope, so as to leave a saddle
            moves[0] += np.sqrt(mu) * (-1 if slopes[0] > 0 else 1)
        p = axes @ moves

        slope = gradient @ p
        same_slacks = (np.abs(J @ p) <= SLACK_CHANGE * s + ROUNDING * np.abs(J) @ np.abs(x)).all()
        same_gradient = largest(H @ p) <= GRADIENT_CHANGE * (1 + largest(g))
        same_B = -slope <= B_CHANGE * (lam @ s + mu)
        same_x = largest(p) <= ROUNDING * largest(x)
        # Differences leave an error in ∇B that no step can remove, so that is as far as it falls.
        error = self._difference_error(x, lam, g, J) @ np.abs(axes)
        only_error = ((np.abs(slopes) <= noise + error) | (moves == 0)).all()
        settled = bool(same_slacks and ((same_gradient and same_B) or same_x or only_error))
        norm = float(np.linalg.norm(gradient @ self.Z))
        return NewtonStep(x, mu, p, slope, norm, curves_down, settled, self.multipliers(x, mu, p))

    def line_search(self, newton: NewtonStep) -> float:
        """Backtrack from Newton's step, or from most of the way to a constraint (§4.10)."""
        x, p, mu = newton.x, newton.p, newton.mu
        closing = float((-(self.normals(x) @ p) / self.slack(x)).max(initial=TINY))
        longest = LONGEST_MOVE * (1 + largest(x)) / (largest(p) or 1.0)
        alpha = min(1.0, TO_BOUNDARY / closing, longest)

        here = self(x, mu)
        g = self.problem.gradient(x)
        H = self.problem.hessian(x)
        lam = newton.multipliers[self.inequalities]
        rounding = B_ROUNDING * (abs(here) + np.abs(g) @ np.abs(x) + largest(H) * (x @ x))
        rounding += ROUNDING * np.abs(lam) @ self.size * largest(x)  # from that of the slacks
        for _ in range(MOST_HALVINGS):
            if self(x + alpha * p, mu) <= here + ARMIJO * alpha * newton.slope + rounding:
                return alpha
            alpha /= 2
        raise Stalled("The line search found no point with a lower B.")

    def minimize(self, x: Vector, mu: float) -> Vector:
        """x*(μ) to plotting accuracy and better, by Newton's method from the interior point x."""
        for _ in range(MOST_NEWTON_STEPS):
            newton = self.newton(x, mu, patient=True)
            x = x + self.line_search(newton) * newton.p
            if newton.settled and not newton.curves_down:
                return x
        raise Stalled("Newton's method did not converge.")

    def _difference_error(self, x: Vector, lam: Vector, g: Vector, J: np.ndarray) -> Vector:
        """The error in ∇B (n) from the functions whose gradients come from finite differences."""
        if not isinstance(self.problem, NLP):
            return np.zeros(len(x))
        parts = [(1.0, self.problem.function, g)]
        parts += [(lam[i], c, J[i]) for i, c in enumerate(self.curved)]
        terms = 0.0  # the size of the values that are subtracted
        for multiplier, function, gradient in parts:
            if function.gradient is None:
                terms += multiplier * (abs(function.at(x)) + np.abs(gradient) @ np.abs(x))
        return DIFFERENCES * terms / np.maximum(1.0, np.abs(x))


def margin_problem(B: BarrierFunction, x: Vector) -> tuple[Problem, Vector]:
    """Minimize t subject to sᵢ(x) + t ≥ 0 and t ≥ −t₀; and an interior point (x, t₀) of that."""
    limits = B.limits
    k = len(B.curved)
    linear = B.inequalities[k:] - k
    equal = limits.equality
    A = dense(limits.A) / limits.size[:, None]
    b = limits.b / limits.size
    t = 1 + MARGIN * largest(np.minimum(B.slack(x) / B.size, 0))
    rows = dict(
        A_ge=np.column_stack([A[linear], np.ones(len(linear))]),
        b_ge=b[linear],
        A_eq=np.column_stack([A[equal], np.zeros(equal.sum())]),
        b_eq=b[equal],
        lb=np.append(np.full(len(x), -np.inf), -t),
    )
    last = np.eye(len(x) + 1)[-1]
    if not B.curved:
        return QP(None, last, **rows), np.append(x, t)  # type: ignore[arg-type]

    def relax(c: Smooth) -> Smooth:
        return Smooth(
            lambda w: c.value(w[:-1]) + w[-1],
            lambda w: np.append(c.first(w[:-1]), 1.0),
            lambda w: np.pad(c.second(w[:-1]), (0, 1)),
        )

    objective = Smooth(lambda w: w[-1], lambda w: last, lambda w: np.zeros((len(w), len(w))))
    return NLP(objective, len(last), map(relax, B.curved), **rows), np.append(x, t)
