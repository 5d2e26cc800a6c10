"""The second-order questions: whether f is convex, and how it curves at a KKT point."""

from dataclasses import dataclass

import numpy as np

from qpedu.judge.residuals import measure
from qpedu.judge.scales import ScaledPoint
from qpedu.judge.units import cached_per_problem, like_units, own_units, rescaled
from qpedu.linalg.arrays import Vector, largest, row_sizes
from qpedu.linalg.curvature import FLAT, cone_directions, definite, definite_on
from qpedu.model.problem import QP

ROUNDING = 1e-13  # curvature this small, beside its terms, may be rounding error
STRAY = 1e-12  # an entry of a computed direction this small, beside the largest, is zero
SINGLE_BITS = 20  # data in single precision use at least this many of its 24 bits

MARGIN = 10  # a claim must be a digit clear of the error that could explain it


@cached_per_problem
def convex_everywhere(qp: QP) -> bool:
    """Whether H is positive semidefinite."""
    return definite(qp.H, -ROUNDING)


@cached_per_problem
def convex(qp: QP) -> bool:
    """Whether f is convex where the equality constraints hold: Z'HZ is positive semidefinite."""
    return convex_everywhere(qp) or _convex_on_equalities(qp, ROUNDING)


def data_rounding(qp: QP) -> float:
    """The curvature, beside its terms, that the rounding of H's entries could account for."""
    entries = np.asarray(qp.H.data if hasattr(qp.H, "nnz") else qp.H).ravel()
    with np.errstate(over="ignore"):
        fits_single = np.array_equal(entries, entries.astype(np.float32))
    # Whole numbers fit single precision too, but are exact.
    inexact = (np.frexp(entries)[0] * 2**SINGLE_BITS % 1 != 0) & (entries % 1 != 0)
    precision = float(np.finfo(np.float32).eps) if fits_single and inexact.any() else qp.precision
    return max(ROUNDING, MARGIN * precision)


def convex_but_for_rounding(qp: QP) -> bool:
    """Whether f is not convex, but only by as much as single-precision data may be wrong."""
    margin = data_rounding(qp)
    return margin > ROUNDING and not convex(qp) and definite(qp.H, -margin * np.sqrt(qp.n))


def binding(qp: QP, x: Vector, multipliers: Vector) -> tuple[Vector, Vector]:
    """The active constraints: those that hold x in place, and those with a zero multiplier."""
    measured = measure(qp, x, multipliers)
    scales = measured.scales
    if scales is None or max(measured.errors) > 1:  # the nearest KKT point is somewhere else
        scales = ScaledPoint(qp, x, multipliers, exact=True).rough_scales()
    return np.flatnonzero(scales.held), np.flatnonzero(scales.loose)


@dataclass(frozen=True, eq=False)
class Curvature:
    """How f curves along the feasible directions that cost no slope, at a KKT point.

    `kind` is "up" along all of them; "down" or "level" along `direction`; "unclear" if it curves
    down, but x is too rough to tell which constraints are active; or "unsearched".
    """

    kind: str
    direction: Vector | None = None
    complete: bool = True  # whether every direction was searched


def curvature_at(qp: QP, x: Vector, multipliers: Vector, held: Vector, loose: Vector) -> Curvature:
    """Search the cone that keeps the `held` constraints active and the `loose` ones satisfied."""
    unit = like_units(qp)
    H = rescaled(qp.H, unit, unit)
    A = rescaled(qp.constraints.A, np.ones(len(qp.constraints)), unit)
    if definite_on(H, A[held], MARGIN * FLAT):
        return Curvature("up")
    directions, complete = cone_directions(H, A[held], A[loose])
    if not directions:
        return Curvature("up" if complete else "unsearched", complete=complete)
    p = np.where(np.abs(directions[0]) > STRAY, directions[0], 0.0)
    terms = np.abs(p) @ (abs(H) @ np.abs(p))
    down = p @ (H @ p) < -ROUNDING * terms - STRAY * largest(abs(H) @ np.abs(p))
    ahead = A @ p < -FLAT * row_sizes(A)
    p = p * unit / np.linalg.norm(p * unit)
    if not down:
        return Curvature("level", p, complete)
    return Curvature(
        "down" if _falls_clearly(qp, x, multipliers, p, ahead) else "unclear", p, complete
    )


def _falls_clearly(qp: QP, x: Vector, multipliers: Vector, p: Vector, ahead: Vector) -> bool:
    """Whether a feasible step along p lowers f by more than the error in x could explain."""
    if not ahead.any():
        return True  # f falls for ever
    slack = qp.slack(x)
    alpha = (slack[ahead] / -(qp.constraints.A @ p)[ahead]).min()
    fall = -alpha * (qp.gradient(x) + alpha * (qp.H @ p) / 2) @ p
    return bool(alpha > 0 and fall > MARGIN * np.abs(multipliers) @ np.abs(slack))


def _convex_on_equalities(qp: QP, margin: float) -> bool:
    equalities = np.flatnonzero(qp.constraints.equality)
    if not len(equalities):
        return False
    units = own_units(qp)
    return definite_on(units.hessian(qp.H), units.normals(qp.constraints.A)[equalities], -margin)
