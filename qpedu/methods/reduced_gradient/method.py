"""The reduced-gradient method for large sparse problems.

Tůma, *A Quadratic Programming Algorithm for Large and Sparse Problems*, Algorithm 2.4.
"""

from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.linalg import norm

from qpedu.errors import QPError, Stalled, require_between
from qpedu.judge.certificates import feasible_point
from qpedu.linalg.arrays import Vector, largest, row_sizes
from qpedu.linalg.cg import truncated_cg
from qpedu.methods.common.choices import Block, Chooser, by_the_rule
from qpedu.methods.reduced_gradient.partition import FIXED, FREE, Partition
from qpedu.methods.reduced_gradient.steps import ReducedGradientStep
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.trace import Step, Steps

EPS = float(np.finfo(float).eps)
SMALL = 100  # up to this many variables, every step keeps its direction, ratios and multipliers

WELL_SCALED = 100  # data within this factor of 1 suit the paper's absolute tolerances
DIVERGED = 1e30  # far past any limit that counts as finite, yet its square does not overflow

# Algorithm 2.5, the test TO1.
FIRST_ETA_M = 0.7  # squared at each major iteration, so that subspaces are solved ever better
RGFL_SHARE = 0.2  # RGFL is this share of η_M times the first ‖g_R‖ on the subspace,
LEAST_RGFL = 1e-3  # and at least this, as TO2 takes over from there
TINY_SHARE = 1e-4  # ‖g_R‖ is tiny at this share of ‖π‖ times
TINY_RGFL = 0.01  # this share of RGFL
SMALL_MOVE = 0.1  # v hardly changes if it moves by this share of 1 + ‖v‖,
SMALL_FALL = 0.01  # and f if it falls by this share of 1 + |f|

WOLFE_FALL = 0.1  # §2.4: a step of 1 must achieve this share of the slope,
WOLFE_SLOPE = 0.9  # and leave at most this share of it
MOST_FORCING = 0.5  # so that CG at least halves the residual
WORTHWHILE = 0.1  # Algorithm 2.3 tries the variables with this share of the steepest slope
BLAND_PIVOT = 1e-3  # beside the largest: Bland's rule passes over a smaller pivot, as unstable

# What is taken for rounding error.
MOST_ETA_LAMBDA = 1e-6  # the judge's accuracy: a multiplier may be no more wrong than this
MULTIPLIER_ROUNDING = 1e-13  # beside the largest term of g_R: a few hundred roundings
SLOPE_ROUNDING = 1e-14  # beside its own terms: some fifty roundings,
SLOPE_SPILL = 1e-15  # plus a few of the largest term, which a solve spreads to the rest
FLAT = 1e-14  # curvature beside H, at which CG stops dividing by it
FLATTER = 100  # the line search goes on to this many times less, before it calls d a ray
FUTILE_MOVE = 1e-13  # beside v: a few hundred roundings
MOST_IDLE = 20  # futile steps in a row, after which rounding has the last word


def reduced_gradient(
    qp: QP,
    x0: Vector | None = None,
    *,
    eta_opt: float = 1e-9,
    phi: int = 4,
    mitcg: int | None = None,
    safeguards: bool = True,
    choose: Chooser = by_the_rule,
) -> Steps:
    """Descend until ‖g_R‖ ≤ `eta_opt`, with at most `mitcg` CG iterations a step.

    Algorithm 2.3 tries `phi` variables. Without `safeguards`, TO1 and Bland's rule are as printed.
    """
    check_options(eta_opt, phi, mitcg)
    x, origin = feasible_start(qp, x0)
    form = StandardForm(qp, scale=badly_scaled(qp))
    search = ReducedGradientState(
        form, form.lift(x), eta_opt, safeguards
    )  # step 1: a maximal basis; W = N
    yield search.step("start", origin=origin)
    while not search.optimal():  # step 5: TO2
        if search.subspace_solved():  # step 2: TO1
            move, dN = "DV1", search.downhill  # steps 6, 7: release the bounds, and follow −g_R
        else:
            move, dN = "DV2", search.truncated_newton(mitcg)  # step 4
        d = search.direction(dN, phi)  # step 8: Algorithm 2.3
        if d is None:  # degenerate: the basis has changed, but the point has not
            yield search.step("exchange")
            continue

        test = search.step_length(d)  # step 9
        blocking = choose(test)
        alpha = test.full if blocking is None else test.ratios[blocking]
        if np.isinf(alpha):
            yield search.step("ray", ray=form.direction(d))
            return
        for j in search.advance(move, alpha * d, blocking):
            search.replace(j, search.free, choose)  # step 10β keeps the basis maximal
        yield search.step(move, test, alpha=alpha, added=blocking)


class ReducedGradientState(Partition):
    """A partition with its reduced gradient, the two tests and the ways to find a direction."""

    def __init__(self, form: StandardForm, v: Vector, eta_opt: float, safeguards: bool) -> None:
        super().__init__(form, v)
        self.eta_opt = eta_opt
        self.safeguards = safeguards
        self.magnitudes = abs(form.H), abs(self.At)
        self.flat = FLAT * largest(form.H)
        self.majors = 0  # DV1 steps
        self.cycles = 0  # all steps
        self.cg = 0  # CG iterations
        self.idle = 0  # futile steps in a row
        self.reported = 0  # the factorizations that steps have reported
        self.eta_M = FIRST_ETA_M
        self.rgnor0 = 0.0  # ‖g_R‖ after the last DV1 step
        self.small_change = True  # whether v and f hardly changed in the last step
        self.bland = not safeguards
        self.seen: set[int] = set()  # the bases met at this point
        self.facts: dict[str, Any] = {}  # what the next step will report

    def price(self) -> None:
        """g_R, and `downhill`: −g_R wherever no bound forbids it and it is more than noise."""
        c = self.form.c
        self.g = c + self.form.H @ self.v
        self.pi, self.gR = self.reduce(self.g)

        abs_H, abs_At = self.magnitudes
        terms = np.abs(c) + abs_H @ np.abs(self.v) + abs_At @ np.abs(self.pi)
        eta_lambda = min(self.eta_opt, MOST_ETA_LAMBDA) + MULTIPLIER_ROUNDING * largest(terms)
        slope_noise = SLOPE_ROUNDING * terms + SLOPE_SPILL * largest(terms)
        noise = np.where(self.active, eta_lambda, slope_noise)
        barred = (self.low & (self.gR > 0)) | (self.high & (self.gR < 0))
        self.downhill = np.where(barred | (np.abs(self.gR) <= noise), 0.0, -self.gR)
        self.rgnorm = norm(self.downhill[self.free])
        self.wrong = norm(self.downhill[self.fixed])  # of the multipliers with the wrong sign

    def optimal(self) -> bool:
        """TO2 (§2.6): g_R is zero and no multiplier has the wrong sign; or nothing helps now."""
        return bool((self.rgnorm <= self.eta_opt and self.wrong == 0) or self.idle > MOST_IDLE)

    def subspace_solved(self) -> bool:
        """TO1 (Algorithm 2.5): g_R is small, and either it is tiny or v and f hardly change."""
        if not self.cycles:  # W = N, so no variable is free yet
            return True
        if self.safeguards and self.wrong <= self.rgnorm:  # DV1 has less to offer than DV2
            return False
        rgfl = max(RGFL_SHARE * self.eta_M * self.rgnor0, LEAST_RGFL)
        tiny = TINY_SHARE * max(TINY_RGFL * rgfl, self.eta_opt) * max(1.0, float(norm(self.pi)))
        small = self.rgnorm <= rgfl and (self.small_change or self.rgnorm <= tiny)
        return bool(small or self.idle > 1)  # the last is ZSFL

    def truncated_newton(self, mitcg: int | None) -> Vector:
        """DV2: solve (2a), Z'HZ·d_E = −g_R, only as well as the forcing term η asks."""
        eta = max(EPS**0.5, min(1 / (self.majors + 1), float(self.rgnorm), MOST_FORCING))
        g = self.gR * self.free
        limit = mitcg or 2 * int(self.free.sum())
        dN, products, ending = truncated_cg(self.reduced_hessian_times, g, eta, limit, self.flat)
        self.cg += products
        self.facts |= dict(products=products, ending=ending)
        return dN

    def direction(self, dN: Vector, phi: int) -> Vector | None:
        """Algorithm 2.3: all of the direction, or a feasible part of it, or else an exchange."""
        d = self.complete(dN)
        stuck = self.obstacles(d)
        if not len(stuck):
            return d
        slopes = np.abs(dN * self.fixed)  # of the variables that d releases
        if not slopes.any():  # so the basis is no longer maximal
            exchanged = [self.replace(j, self.free, least=0.0) for j in stuck]
            if any(exchanged):
                return None
            d[stuck] = 0.0  # no free variable moves them: it was rounding error
            return d

        self.facts["degenerate"] = True
        worthwhile = np.flatnonzero(slopes >= WORTHWHILE * slopes.max())
        sparsest = worthwhile[np.argsort(self.entries[worthwhile], kind="stable")[:phi]]
        parts = [self.contribution(j) for j in sparsest]
        feasible = [p for p in parts if not len(self.obstacles(p))]
        if not feasible:
            return self.degenerate_pivot(slopes)
        total = np.sum(feasible, axis=0)
        return feasible[0] if len(self.obstacles(total)) else total

    def degenerate_pivot(self, slopes: Vector) -> Vector | None:
        """Bring a fixed variable into the basis, unless it can move after all.

        Bland's least-index rule cannot cycle, but it is slow. So with `safeguards` the largest
        multiplier and the largest pivot are preferred, until a basis recurs.
        """
        key = hash(self.basic.tobytes())
        if key in self.seen:
            self.bland = True
        self.seen.add(key)
        entering = int(np.argmax(slopes > 0) if self.bland else np.argmax(slopes))
        d = self.contribution(entering)
        stuck = self.obstacles(d)
        if not len(stuck):
            return d
        pivots = np.abs(d[stuck])
        if self.bland:
            leaving = stuck[np.argmax(pivots > BLAND_PIVOT * pivots.max())]
        else:
            leaving = stuck[np.argmax(pivots)]
        self.exchange(leaving, entering)
        self.facts["bland"] = self.bland
        return None

    def contribution(self, j: int) -> Vector:
        """The direction in which nonbasic j alone goes downhill."""
        return self.complete(self.downhill * (np.arange(self.form.n) == j))

    def obstacles(self, d: Vector) -> Vector:
        """The active basics that make d degenerate."""
        alpha = self.ratios(d).min(initial=self.line_search(d))
        return self.crossing(d, alpha)

    def line_search(self, d: Vector) -> float:
        """α′ of §2.4: 1 if that meets Wolfe's conditions; else interpolate, which is exact."""
        slope = self.gR @ d
        curvature = d @ (self.form.H @ d)
        if curvature <= self.flat / FLATTER * (d @ d):
            return np.inf
        falls_enough = slope + curvature / 2 <= WOLFE_FALL * slope
        levels_enough = slope + curvature >= WOLFE_SLOPE * slope
        return 1.0 if falls_enough and levels_enough else -slope / curvature

    def step_length(self, d: Vector) -> Block:
        """α = min(α′, α_max), with the bounds under the user's numbers."""
        full = self.line_search(d)
        ratios = np.full(len(self.form.original.constraints), np.inf)
        ratios[self.form.number] = self.ratios(d)
        first = int(np.argmin(ratios)) if ratios.min(initial=np.inf) < full else None
        return Block(first, ratios, full, self.form.direction(d))

    def advance(self, move: str, change: Vector, blocking: int | None) -> Vector:
        """Move, and keep the records that TO1 reads. Returns the basics that reached a bound."""
        form = self.form
        f = (form.c + self.g) @ self.v / 2
        fall = -(self.gR + form.H @ change / 2) @ change
        small_move = norm(change) <= SMALL_MOVE * (1 + norm(self.v))
        small_fall = fall <= SMALL_FALL * (1 + abs(f))
        # A blocked step, or one along −g_R, may be short however far the minimizer is.
        telling = (move == "DV2" and blocking is None) or not self.safeguards
        self.small_change = bool(small_move and small_fall and telling)

        futile = fall <= EPS * abs(f) or largest(change) <= FUTILE_MOVE * largest(self.v)
        if not futile:
            self.idle = 0
        elif blocking is None:
            self.idle += 1
        self.bland = not self.safeguards
        self.seen = set()

        released = self.fixed & (change != 0)
        self.facts["released"] = form.number[self.held & released[form.index]]
        stuck = self.move(change)
        if largest(self.v) > DIVERGED:
            raise Stalled("The iterates grow without limit.")
        return stuck

    def step(self, move: str, test: Block | None = None, **fields: Any) -> Step:
        """Price the new point and basis, and report them."""
        self.price()
        if move != "start":
            self.cycles += 1
        if move == "DV1":
            self.majors += 1
            self.eta_M = self.eta_M**2
            self.rgnor0 = float(self.rgnorm)
        form = self.form
        small = form.original.n <= SMALL
        working = self.held & self.fixed[form.index]
        if small and test is not None:
            fields |= dict(direction=test.direction, ratios=test.ratios)
        if small or self.optimal():
            fields["multipliers"] = form.multipliers(self.v, self.pi, working * form.rates(self.gR))
        step = ReducedGradientStep(
            problem=form.original,
            form=form,
            x=form.point(self.v),
            move=move,
            roles=(FREE * self.free + FIXED * self.fixed).astype(np.int8),
            working=form.number[working].astype(np.int32),
            swaps=tuple(self.swaps),
            majors=self.majors,
            cycles=self.cycles,
            cg=self.cg,
            rgnorm=float(norm(self.gR[self.free])),
            factorizations=self.basis.factorizations - self.reported,
            **self.facts,
            **fields,
        )
        self.facts = {}
        self.swaps = []
        self.reported = self.basis.factorizations
        return step


def feasible_start(qp: QP, x0: Vector | None) -> tuple[Vector, Vector | None]:
    """The feasible point nearest to x0, or to 0, in the 1-norm; and x0 or 0, if it is not that."""
    given = np.zeros(qp.n) if x0 is None else x0
    x = np.clip(given, qp.lb, qp.ub)
    if not qp.constraints.feasible(x):
        A = sp.csr_array(qp.A)
        Ax = qp.A @ x
        # Write the move as up − down, with both ≥ 0, and minimize their sum.
        moves = QP(
            sp.csr_array((2 * qp.n, 2 * qp.n)),
            np.ones(2 * qp.n),
            A=sp.hstack([A, -A]),
            row_lb=qp.row_lb - Ax,
            row_ub=qp.row_ub - Ax,
            lb=0,
            ub=np.append(qp.ub - x, x - qp.lb),
        )
        up_down = feasible_point(moves, moves.c)
        if up_down is None:
            raise Stalled("scipy's linprog found no feasible point to start from.")
        x = x + up_down[: qp.n] - up_down[qp.n :]
    return x, None if np.array_equal(x, given) else given


def badly_scaled(qp: QP) -> bool:
    """Whether the data are so far from 1 that the paper's absolute tolerances would mislead."""
    sizes = np.r_[row_sizes(qp.A), row_sizes(qp.A.T), row_sizes(qp.H), largest(qp.c)]
    sizes = sizes[sizes > 0]
    return bool(((sizes > WELL_SCALED) | (sizes < 1 / WELL_SCALED)).any())


def check_options(eta_opt: float, phi: int, mitcg: int | None) -> None:
    require_between(0, np.inf, eta_opt=eta_opt)
    for name, value, least in ("phi", phi, 0), ("mitcg", 1 if mitcg is None else mitcg, 1):
        if not isinstance(value, Integral) or value < least:
            raise QPError(f"{name} must be a whole number, at least {least}, not {value!r}.")
