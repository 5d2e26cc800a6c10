"""What counts as small at a point: the lengths and slopes that the problem itself has there.

An error in x is small if it is far less than the distance to the inactive constraints, and than
the distance by which x would move without the active ones. Neither depends on the origin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qpedu.judge.kkt_correction import SPILL, LocalQP, nearest_kkt_point
from qpedu.judge.units import Units, own_units
from qpedu.linalg.arrays import TINY, Vector, dense, largest
from qpedu.model.problem import QP

ROUNDING = 2 * float(np.finfo(float).eps)  # in a sum, beside the sum of its terms' magnitudes
DIFFERENCES = 1e-9  # the relative error in the gradient of an NLP
REAL = 4.0  # a slack or a multiplier is taken for nonzero if it is this many times its noise
RESOLVED = 1e3  # rounding hides a problem none of whose lengths is this many times the noise
DIVERGED = 1e11  # an x this many times the data's size has rounded the data away
NO_LENGTH = 1e-4  # a cone has no length of its own, so it gets this share of the user's unit
FAR = 1e4  # a constraint this many times as far off as the median one stands for no limit

# Without the exact KKT point, a multiplier is compared with its slack, each beside its own scale.
DOMINANT = 1e3  # one is nonzero, and the other is zero, if it is this many times the other
LEAST_MULTIPLIER = 1e-7  # a smaller one is below the accuracy of the dual test
ALWAYS_ACTIVE = 1e-9  # a smaller slack is zero, however small its multiplier
NEVER_ACTIVE = 1e-3  # and a larger one is not, however large

# The exact KKT point is sought with dense factors, so only in a problem up to this size.
MOST_VARIABLES = 100
MOST_ENTRIES = 1_000_000


@dataclass(frozen=True, eq=False)
class Scales:
    """The sizes that errors are compared with, in the problem's own units, one for each part."""

    units: Units
    length: Vector
    slope: Vector  # the size of g within that length of x
    variation: float  # how much f changes over these lengths
    held: Vector  # the mask of the constraints that are active with a nonzero multiplier
    loose: Vector  # and of those that are active with none
    unresolved: bool  # whether rounding hides the problem at x
    found: bool = True  # False if the search for an exact KKT point failed
    error: float | None = None  # in f, beside the exact KKT point, if that was sought and found
    correction: Vector | None = None  # from x to that point, in the user's units
    measured: bool = True  # False if the problem has no length of its own

    @property
    def variable_length(self) -> Vector:
        """The length for each variable, in the user's units."""
        return self.units.variable * self.length[self.units.variable_part]


class ScaledPoint:
    """A problem at the point (x, λ), in its own units.

    `exact` is False for the model of an NLP. Without `objective`, only feasibility is in question.
    """

    def __init__(self, qp: QP, x: Vector, lam: Vector, exact: bool, objective: bool = True) -> None:
        self.qp = qp
        self.x = x
        self.lam = lam
        self.exact = exact
        self.objective = objective
        self.units = units = own_units(qp)
        limits = qp.constraints
        self.s = limits.slack(x) / units.constraint
        self.s_noise = ROUNDING * (limits.magnitudes @ np.abs(x) + np.abs(limits.b))
        self.s_noise /= units.constraint
        self.own_lam = lam * units.constraint
        self.g = qp.gradient(x) * units.variable
        self.g_noise = ROUNDING * (np.abs(qp.c) + abs(qp.H) @ np.abs(x)) * units.variable
        if not exact:
            terms = abs(qp.f(x)) / np.maximum(1.0, np.abs(x)) * units.variable + largest(self.g)
            self.g_noise += DIFFERENCES * terms
        self.curved = units.curved
        if not objective:
            self.g = np.zeros(qp.n)
            self.g_noise = np.zeros(qp.n)
            self.curved = np.zeros_like(units.curved)

    def scales(self) -> Scales:
        """From the exact KKT point nearby if the problem is small, and otherwise from x itself."""
        qp = self.qp
        if qp.n <= MOST_VARIABLES and qp.n * len(qp.constraints) <= MOST_ENTRIES:
            return self._exact_scales()
        return self.rough_scales()

    def user_unit(self) -> Vector:
        """For each part, the shortest length that the user calls 1."""
        return 1 / self.units.over_variables(self.units.variable)

    @cached_property
    def size(self) -> Vector:
        """For each part, how far from the origin x is."""
        return self.units.over_variables(self.x / self.units.variable)

    @cached_property
    def extent(self) -> Vector:
        """For each part, how far from the origin its data lie."""
        units, limits = self.units, self.qp.constraints
        b = np.where(limits.sign == 0, 0.0, limits.b) / units.constraint
        centre = units.over_variables(self.qp.c * units.variable) * units.curved
        return np.maximum(units.over_constraints(b), centre)

    def seems_active(self) -> Vector:
        """A first guess: the constraints whose multiplier exceeds their slack, each to scale."""
        units, part = self.units, self.units.constraint_part
        length = units.over_constraints(self.s)
        slope = np.maximum(units.over_variables(self.g), self.curved * length)
        dominant = np.abs(self.own_lam) * length[part] >= self.s * slope[part]
        return (dominant & (self.own_lam != 0)) | self.qp.constraints.equality

    def _exact_scales(self) -> Scales:
        qp, units, limits = self.qp, self.units, self.qp.constraints
        A = dense(units.normals(limits.A))
        H = dense(units.hessian(qp.H)) if self.objective else np.eye(qp.n)
        guess = self.seems_active()
        real = A.any(axis=1)  # the constraints that involve x at all
        length = np.zeros(len(units.curved))  # for each part
        gradient = np.zeros(len(units.curved))
        held = limits.equality.copy()
        loose = ~real & ~held & (self.s <= 0)
        p = np.zeros(qp.n)
        error = 0.0
        unresolved = False
        for part in range(len(length)):
            j = np.flatnonzero(units.variable_part == part)
            i = np.flatnonzero((units.constraint_part == part) & real)
            here = LocalQP(
                H=H[np.ix_(j, j)],
                g=self.g[j],
                A=A[np.ix_(i, j)],
                s=self.s[i],
                equality=limits.equality[i],
                g_noise=self.g_noise[j],
                s_noise=self.s_noise[i],
                x=(self.x / units.variable)[j],
                c=(qp.c * units.variable)[j] if self.exact and self.objective else None,
            )
            point = nearest_kkt_point(here, self.own_lam[i], guess[i])
            if point is None:
                return self.rough_scales(found=False)
            inactive = point.slack > REAL * point.slack_noise
            nonzero = np.abs(point.multipliers) > REAL * point.multiplier_noise
            held[i] |= nonzero
            loose[i] = ~inactive & ~held[i]
            p[j] = point.p
            if self.objective:
                gradient[part] = largest(point.multipliers[nonzero] @ here.A[nonzero])
                error += _objective_error(here, point.p, point.multipliers)

            lengths, noises = point.slack[inactive], point.slack_noise[inactive]
            distances = _unavoidable(lengths, noises, here.A[inactive] @ point.level)
            length[part] = self._typical(distances, gradient[part] * self.curved[part], part)
            if self.curved[part]:
                lengths = np.append(lengths, np.abs(point.multipliers[nonzero]))
                noises = np.append(noises, point.multiplier_noise[nonzero])
            if len(lengths):
                unresolved |= not (lengths > RESOLVED * noises).any()
            else:  # a cone; or constraints so close together that rounding makes them look one
                rounding = largest(here.s_noise[loose[i]])
                unresolved |= rounding * RESOLVED > self.user_unit()[part]
        completed, slope, variation = self._completed(length, gradient)
        return Scales(
            units,
            completed,
            slope,
            variation,
            held,
            loose,
            unresolved=self._diverged() or (unresolved and self.exact),
            error=error,
            correction=p * units.variable,
            measured=bool(length.any()),
        )

    def _typical(self, distances: Vector, newton_length: float, part: int) -> float:
        """The median distance to an inactive constraint, or Newton's step, if that is shorter."""
        if not self.exact:  # an NLP's model holds only near x, and may put a constraint too near
            unit = float(self.user_unit()[part])
            return min(unit, distances.max()) if len(distances) > 1 else unit
        if self.extent[part] == 0:
            return 0.0  # the data are all zero, so any length here is only x's own
        spill = SPILL * self.size[part]
        distances = distances[distances > spill]
        median = np.sort(distances)[(len(distances) - 1) // 2] if len(distances) else 0.0
        return min((each for each in (median, newton_length) if each > spill), default=0.0)

    def rough_scales(self, found: bool = True) -> Scales:
        """The scales from x itself, with a guess at the active constraints."""
        units, limits = self.units, self.qp.constraints
        parts = len(units.curved)
        active = self.seems_active()
        inactive = ~active & (self.s > REAL * self.s_noise) & (limits.sign != 0)
        distances, part = self.s[inactive], units.constraint_part[inactive]
        if len(distances):
            kept = distances <= FAR * np.median(distances)
            distances, part = distances[kept], part[kept]
        count = np.bincount(part, minlength=parts)
        length = np.bincount(part, distances, parts) / np.maximum(count, 1)
        gradient = units.over_variables(np.where(np.abs(self.g) > REAL * self.g_noise, self.g, 0.0))
        least = NO_LENGTH * self._default_length()  # with no exact point to measure from, be strict
        length = np.where(count > 0, length, np.maximum(gradient, least) * self.curved)
        length, slope, variation = self._completed(length, gradient)
        variation = self._variation(length) or variation
        unresolved = bool((length < RESOLVED * units.over_constraints(self.s_noise * active)).any())

        # An interior method ends with every slack and multiplier positive, so they are compared.
        slack = self.s / length[units.constraint_part]
        share = self.own_lam / np.maximum(slope, TINY)[units.constraint_part]
        held = limits.equality | (share > np.maximum(DOMINANT * slack, LEAST_MULTIPLIER))
        zero_slack = np.clip(DOMINANT * share, ALWAYS_ACTIVE, NEVER_ACTIVE)
        near = (self.s <= REAL * self.s_noise) | (slack <= zero_slack)
        unresolved = self._diverged() or (unresolved and bool(count.all()))
        return Scales(units, length, slope, variation, held, near & ~held, unresolved, found)

    def _variation(self, length: Vector) -> float:
        """How much f changes if each variable in turn moves as far as it has room to."""
        qp, units = self.qp, self.units
        full = length[units.variable_part]
        room = np.minimum(self.x - qp.lb, qp.ub - self.x) / units.variable
        room = np.clip(room, full / FAR, full)
        diagonal = qp.H.diagonal() if self.objective else np.zeros(qp.n)
        curvature = np.abs(diagonal) * units.variable**2
        newton_length = np.abs(self.g) / np.maximum(curvature, TINY)
        room = np.minimum(room, np.maximum(newton_length, full / np.sqrt(FAR)))
        return float(room @ (np.abs(self.g) + curvature * room))

    def _completed(self, length: Vector, gradient: Vector) -> tuple[Vector, Vector, float]:
        """Lengths and slopes for all the parts. One with no length borrows it from the others."""
        variation = float(length @ (gradient + self.curved * length))
        if variation > 0:
            borrowed = np.where(
                gradient > 0, variation / np.where(gradient > 0, gradient, 1.0), 0.0
            )
            length = np.where(length > 0, length, np.where(self.curved, variation**0.5, borrowed))
        length = np.where(length > 0, length, self._default_length())
        variation = variation or float(length @ (gradient + self.curved * length))
        if variation == 0:  # f is constant, so only the user's units can say what is small
            variation = 1.0
        slope = gradient + self.curved * length
        return length, np.where(slope > 0, slope, variation / length), variation

    def _default_length(self) -> Vector:
        unit, extent = self.user_unit(), self.extent
        return NO_LENGTH * np.where(extent > 0, np.minimum(unit, extent / NO_LENGTH), unit)

    def _diverged(self) -> bool:
        beyond = (self.size > DIVERGED * self.extent) & (self.extent > 0)
        return bool(self.exact and beyond.any())


def _unavoidable(slacks: Vector, noises: Vector, rates: np.ndarray) -> Vector:
    """The slacks, less what comes of where x happens to be among many solutions.

    An interior method may drift any distance along a ray of solutions, and that is no length of
    the problem's. `rates` says how each slack changes in the directions of the other solutions.
    """
    if largest(rates) <= SPILL:
        return slacks
    U, sigma, _ = np.linalg.svd(rates, full_matrices=False)
    U = U[:, sigma > SPILL]
    left = np.minimum(np.abs(slacks - U @ (slacks @ U)), slacks)
    return left[left > REAL * largest(noises) + SPILL * largest(slacks)]


def _objective_error(here: LocalQP, p: Vector, multipliers: Vector) -> float:
    """A bound on |f(x) − f(x + p)| in which no two terms can cancel."""
    curvatures, axes = np.linalg.eigh(here.H)
    first_order = np.abs(multipliers) @ np.abs(here.A @ p)
    second_order = np.abs(curvatures) @ (p @ axes) ** 2 / 2
    return float(first_order + second_order)
