"""BARQP, a single-phase primal barrier method: x need not satisfy Ax = b until the end.

Ponceleón, *Barrier Methods for Large-Scale Quadratic Programming*, chapters 4 and 8. This file
lowers μ; `subproblem.py` does the work for one μ.
"""

from dataclasses import dataclass

import numpy as np

from qpedu.errors import require_between, unknown
from qpedu.judge.optimality import second_order
from qpedu.judge.residuals import measure
from qpedu.linalg.arrays import Vector
from qpedu.methods.barqp.subproblem import TO_BOUNDARY, Subproblem
from qpedu.methods.common.choices import Chooser, NextMu, by_the_rule
from qpedu.methods.common.primal_dual import InteriorStep, Point, StoppingTest, largest_step
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text import decimal, point
from qpedu.trace import Steps

EXTRAPOLATIONS = ("tangent", "conventional", "simple", "none")
FINAL_MU = 1e-8  # the thesis's final μ̂, but measured against the present f, not the first

LAST_MU = 1e-20  # beside f: by now any weakly active bound is reached, so a saddle is real
PATIENCE = 50  # steps without progress: five subproblems of the most steps
MOST_STEPS = 10  # on one subproblem, before μ is lowered regardless (§8.8)
RAISE = 4.0  # the factor between trials for a first μ with the right inertia,
MOST_RAISES = 20  # which go up to 10¹¹ times μ₀
SHORT_STEP = 0.3  # a shorter step, with a change in f of
FAR_FROM_PATH = 10  # more than this many μ for each bound, shows that μ is too small
CLOSE_TO_BOUND = 100  # §8.6: a bound looks active if its multiplier is this many times its slack


def barqp(
    qp: QP,
    x0: Vector | None = None,
    *,
    mu0: float = 1.0,
    nu: float | None = None,
    beta: float = 0.2,
    gamma: float = 0.5,
    omega: float = 1e-10,
    delta: float = 0.0,
    extrapolate: str = "tangent",
    scale: bool = True,
    safeguards: bool = True,
    choose: Chooser = by_the_rule,
) -> Steps:
    """The options are those of §8.5 to §8.8. Without `safeguards`, μ is never raised.

    `delta` adds to the trace of regularization that every factorization has, and refines away.
    """
    check_options(mu0, nu, beta, gamma, omega, delta, extrapolate)
    B = Subproblem(StandardForm(qp, scale), nu, omega, delta, safeguards)
    w, mu = B.first_point(x0, mu0)
    raised = first_raise(B, w, mu)  # §4.11
    mu *= raised
    moved = x0 is not None and not np.array_equal(w.x, B.form.lift(x0))
    yield BarqpStep(move="start", raised=raised, moved=moved, **B.report(w, mu))
    yield from iterate(B, w, mu, beta, gamma, extrapolate, choose)


def iterate(
    B: Subproblem, w: Point, mu: float, beta: float, gamma: float, kind: str, choose: Chooser
) -> Steps:
    """The main loop. `mu` belongs to the point w, and `mu_next` to the subproblem to solve next.

    `mu_step` is the one in the step's g_L: mu_next for the tangent extrapolation, and otherwise mu.
    """
    stop = StoppingTest(PATIENCE)
    steps = 0  # on this subproblem
    last_end = None  # the point and the μ at which the last subproblem ended
    while True:
        raised = B.factor_at(w, mu)  # more than 1 if K had the wrong inertia
        d = B.newton_direction(w, mu)  # (4.7.4)
        steps += 1
        mu_next = mu
        if (raised == 1 and nearly_solved(w, d, gamma)) or steps == MOST_STEPS:  # §8.8
            mu_next = B.mu_scale * choose(NextMu(beta * mu / B.mu_scale, mu / B.mu_scale))
            steps = 0

        mu_step = mu_next if kind == "tangent" else mu
        move = "newton"
        if mu_step < mu:  # Lemma 4.11.1: the old μ's factors, the new μ's gradient
            move, d = "tangent", B.newton_direction(w, mu_step)
        p = B.negative_curvature(w, mu_step) if raised > 1 else None
        if p is not None:
            move, d = "curvature", B.with_curvature(w, d, p, mu_step)

        alpha = B.line_search(w, d, mu, mu_step, raised > 1)  # §4.10
        w = w.moved(d, alpha, min(alpha, 1))
        mu = mu + min(alpha, 1) * (mu_step - mu)
        if B.safeguards and raised == 1 and alpha < SHORT_STEP:
            change = B.change_per_bound(w, d)
            if change > FAR_FROM_PATH * mu:  # μ is too small for where x is
                B.nu *= mu / change
                move, mu, steps = "back off", change, 0
        step = BarqpStep(move=move, alpha=alpha, raised=raised, **B.report(w, mu, d))
        yield step
        if finished(step, stop, B) and p is None:
            return

        if mu_next < mu_step and move != "back off":  # §8.6 and §8.7: no factorization
            d = extrapolation(kind, B, w, mu, mu_next, last_end)
            last_end = w, mu
            alpha = trial_step(B, w, d, mu_next)
            w, mu = w.moved(d, alpha, alpha), mu_next
            yield BarqpStep(move=kind if alpha else "reduce", alpha=alpha, **B.report(w, mu, d))


def first_raise(B: Subproblem, w: Point, mu: float) -> float:
    """The least power of RAISE by which μ must grow to give K the right inertia; 1 if none does."""
    for k in range(MOST_RAISES):
        if B.has_right_inertia(w, RAISE**k * mu):
            return RAISE**k
    return 1.0


def nearly_solved(w: Point, d: Point, gamma: float) -> bool:
    """Whether Newton's step can go far enough to cut ‖(g_L, r)‖ by the factor γ, by (4.7.6).

    A slack that would more than double has a negative multiplier: x is pressed against a bound
    that it ought to leave, and a smaller μ would trap it there.
    """
    return 1 - largest_step(w.s, d.s) <= gamma and bool((d.s <= w.s).all())


def extrapolation(
    kind: str, B: Subproblem, w: Point, mu: float, aim: float, centre: tuple[Point, float] | None
) -> Point:
    """A guess at the way from x(μ) to x(aim). `centre` is where the subproblem before ended."""
    if kind == "conventional" and centre is not None:
        w_before, mu_before = centre
        if mu_before > mu:
            share = (aim - mu) / (mu - mu_before)  # (8.7.4), which is β in (8.7.5)
            return Point(*(share * (now - then) for now, then in zip(w, w_before, strict=True)))
    ds = np.zeros(len(w.s))
    if kind == "simple":  # §8.6: the slack of an active bound is proportional to μ
        close = mu / w.s > CLOSE_TO_BOUND * w.s
        ds[close] = (aim / mu - 1) * w.s[close]
    p = B.form.per_variable(ds)
    return Point(p, B.form.rates(p), 0 * w.y, 0 * w.z)


def trial_step(B: Subproblem, w: Point, d: Point, mu: float) -> float:
    """How far to follow an extrapolation: not at all, unless it lowers ‖(g_L, r)‖ for the new μ."""
    alpha = min(1.0, TO_BOUNDARY * largest_step(w.s, d.s))
    before = np.hypot(*B.errors(w, mu))
    after = np.hypot(*B.errors(w.moved(d, alpha, alpha), mu))
    return alpha if after < before else 0.0


def finished(step: "BarqpStep", finish: StoppingTest, B: Subproblem) -> bool:
    """Whether μ is small enough (§8.8), and the KKT conditions hold."""
    assert step.multipliers is not None
    qp = B.form.original
    gap = step.gap / (1 + abs(step.objective))
    accurate = gap <= FINAL_MU and measure(qp, step.x, step.multipliers).passes_with_margin
    if not (accurate or finish.reached(step, step.gap, step.residual)):
        return False
    if not B.checks_inertia or gap < LAST_MU:
        return True
    # While a weakly active bound is still some way off, a minimizer looks like a saddle.
    return second_order(qp, step.x, step.multipliers).direction is None


def check_options(
    mu0: float, nu: float | None, beta: float, gamma: float, omega: float, delta: float, kind: str
) -> None:
    """Refuse an option that is out of range. ν and δ may also be zero."""
    require_between(0, 1, beta=beta, gamma=gamma)
    require_between(0, np.inf, mu0=mu0, omega=omega, nu=nu or 1.0, delta=delta or 1.0)
    if kind not in EXTRAPOLATIONS:
        raise unknown("extrapolation", kind, EXTRAPOLATIONS)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BarqpStep(InteriorStep):
    gradient: float  # ‖g_L‖ and
    residual: float  # ‖r‖, both of the scaled problem
    raised: float = 1.0  # the μ in K over the μ in g_L, if K needed more for its inertia
    moved: bool = False  # whether the user's start had to be put inside its bounds

    @property
    def explanation(self) -> str:
        mu = f"μ = {decimal(self.mu or 0.0, 3)}"
        alpha = decimal(self.alpha or 0.0, 3)
        raised = f"K had the wrong inertia until μ was {decimal(self.raised, 3)} times larger"
        if self.move == "start":
            inside = "Only the bounds must hold, so x₀ or its slacks were moved inside them. "
            start = f"Start from {point(self.x)} with {mu}. {inside if self.moved else ''}"
            return start + (f"{raised}." if self.raised > 1 else "Ax = b need not hold yet.")
        if self.move == "reduce":
            return f"This subproblem is done, so go on to {mu}. x stays where it is."
        if self.move == "simple":
            return f"Go on to {mu}, and shrink the smallest slacks by the same factor."
        if self.move == "conventional":
            return f"Go on to {mu}, along the line through the ends of the last two subproblems."
        if self.move == "back off":
            why = f"The step was only {alpha}, though f had far to go"
            return f"{why}: x is scraping along the bounds. So go back up to {mu}."
        if self.raised > 1:
            how = "along which B curves down" if self.move == "curvature" else "downhill"
            return f"{raised}. Its factors give a direction {how} at {mu}: step {alpha}."
        if self.move == "tangent":
            why = "x is near the central path, so aim at a smaller μ with the same factors."
            return f"{why} A step of {alpha} reaches {mu}."
        why = " A full one would come too near a bound, or gain too little."
        if self.alpha == 1:
            why = ""
        return f"Take a Newton step of {alpha} on the optimality conditions at {mu}.{why}"

    @property
    def details(self) -> dict[str, object]:
        shown = {"‖g_L‖": self.gradient, "‖Ax − b‖": self.residual}
        if self.raised > 1 and self.move != "start":
            shown["μ in K"] = self.raised * (self.mu or 0.0)
        return {name: decimal(value, 3) for name, value in shown.items()}
