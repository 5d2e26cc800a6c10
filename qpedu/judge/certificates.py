"""Proofs that a problem has no solution: how to check one, and how to look for one.

Every test compares a sum with the magnitudes of its own terms, so the units make no difference.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from qpedu.judge.curvature import MARGIN, data_rounding
from qpedu.judge.residuals import is_feasible, way_inside
from qpedu.judge.units import own_units, rescaled
from qpedu.linalg.arrays import Matrix, Vector, dense, largest
from qpedu.linalg.curvature import DENSE_LIMIT, cone_directions, null_space, semidefinite, unit_rows
from qpedu.model.problem import QP

CANCELS = 1e-14  # a sum this small, beside its terms, is zero but for rounding
NEARLY = 1e-9  # a sum this small may have been meant to cancel, and is polished until it does
CLEARLY = 1e-12  # a sum must be this large, beside its terms, for its sign to count
STRAY = 1e-12  # an entry this small, beside the largest in its vector, is rounding error
MOST_POLISHED = 4_000_000  # entries in the dense matrix that polishing needs
LP_TOLERANCE = 1e-9  # as NEARLY, so that what linprog finds can be polished
TRUSTED = 1e6  # a run's last point is not used for a proof if it has strayed further than this
REACH = 1e3  # the start of a ray is sought within this many times the size of the data
DRIFT = 1e-4  # the share of a run's drift that may be left over from its first steps
MOST_RAYS = 50  # directions of negative curvature to try, at the cost of an LP each


def proves_infeasible(qp: QP, weights: Vector) -> bool:
    """Whether adding up the constraints with these weights gives 0 ≥ something positive."""
    limits = qp.constraints
    w = tidy_weights(qp, weights)
    cancels = (np.abs(limits.combine(w)) <= CANCELS * limits.combine_magnitudes(w)).all()
    return bool(cancels and w @ limits.b > CLEARLY * (np.abs(w) @ np.abs(limits.b)))


def proves_unbounded(qp: QP, x: Vector, ray: Vector) -> bool:
    """Whether x + t·ray is feasible for all t ≥ 0, with f → −∞."""
    limits = qp.constraints
    d = tidy_ray(qp, ray)
    rate = limits.A @ d
    outward = np.where(limits.equality, np.abs(rate), -rate)
    if (outward > CANCELS * (limits.magnitudes @ np.abs(d))).any():
        return False
    error = way_inside(qp, x)
    if error is None:
        return False
    Hd = qp.H @ d
    Hd_terms = abs(qp.H) @ np.abs(d)
    curvature = d @ Hd
    terms = np.abs(d) @ Hd_terms
    if curvature < -max(CLEARLY, data_rounding(qp)) * terms:
        return True
    if curvature > CANCELS * terms:
        return False

    # f is straight along the ray, so its slope decides.
    slope_terms = np.abs(qp.c) @ np.abs(d) + Hd_terms @ np.abs(x)
    if (np.abs(Hd) <= CANCELS * Hd_terms).all():
        return bool(qp.c @ d < -CLEARLY * slope_terms)
    # A ray that is slightly askew of a level valley has a slope, and next to no curvature.
    askew = np.sqrt(max(abs(curvature), CANCELS * terms) * (np.abs(x) @ (abs(qp.H) @ np.abs(x))))
    doubt = CLEARLY * slope_terms + MARGIN * (askew + np.abs(Hd) @ error)
    return bool(qp.gradient(x) @ d < -doubt and not semidefinite(qp.H))


def tidy(vector: Vector) -> Vector:
    """The vector scaled to a largest entry of 1, with its rounding noise set to zero."""
    scaled = vector / (largest(vector) or 1.0)
    return np.where(np.abs(scaled) > STRAY, scaled, 0.0)


def tidy_weights(qp: QP, weights: Vector) -> Vector:
    """Farkas weights of legal sign, without their rounding noise."""
    limits = qp.constraints
    legal = np.where(limits.equality, weights, np.maximum(weights, 0.0))
    kept = np.where(tidy(legal * own_units(qp).constraint) != 0, legal, 0.0)
    kept = _polished(limits.A.T, kept)
    return kept / (largest(kept) or 1.0)


def tidy_ray(qp: QP, ray: Vector) -> Vector:
    """A ray with a largest entry of 1, without its rounding noise."""
    kept = np.where(tidy(ray / own_units(qp).variable) != 0, ray, 0.0)
    kept = _polished(sp.vstack([sp.csr_array(qp.constraints.A), sp.csr_array(qp.H)]), kept)
    return kept / (largest(kept) or 1.0)


def _polished(M: Matrix, v: Vector) -> Vector:
    """v, changed in its last digits so that the entries of Mv that nearly cancel do cancel."""
    sums = M @ v
    terms = abs(M) @ np.abs(v)
    rows = np.flatnonzero(np.abs(sums) < NEARLY * terms)
    used = np.flatnonzero(v)
    if (np.abs(sums) <= CANCELS * terms)[rows].all() or len(rows) * len(used) > MOST_POLISHED:
        return v
    shares = dense(rescaled(sp.csr_array(M)[rows][:, used], 1 / terms[rows], v[used]))
    change = np.linalg.lstsq(shares, -sums[rows] / terms[rows], rcond=NEARLY)[0]
    if largest(change) > np.sqrt(NEARLY):
        return v
    polished = v.copy()
    polished[used] += change * v[used]
    return polished


def find_farkas(qp: QP) -> Vector | None:
    """Weights that prove the constraints inconsistent, from the LP max b'w with A'w = 0."""
    limits = qp.constraints
    if len(limits) == 0:
        return None
    box = np.column_stack([np.where(limits.equality, -1.0, 0.0), np.ones(len(limits))])
    w = _lp(-limits.b / limits.size, unit_rows(limits.A).T, np.zeros(qp.n), np.True_, box)
    if w is None or not proves_infeasible(qp, w / limits.size):
        return None
    return w / limits.size


def feasible_point(qp: QP, cost: Vector | None = None) -> Vector | None:
    """A feasible point from `linprog`, at which cost'x is least; None if it finds none."""
    limits = qp.constraints
    rows = np.flatnonzero(limits.source < qp.m)
    cost = np.zeros(qp.n) if cost is None else cost
    A, b = unit_rows(limits.A[rows]), (limits.b / limits.size)[rows]
    x = _lp(cost, A, b, limits.equality[rows], np.column_stack([qp.lb, qp.ub]))
    return x if x is not None and limits.feasible(x) else None


def find_ray(qp: QP, last: Vector, drift: Vector) -> tuple[Vector, Vector] | None:
    """A feasible point and a ray that prove f unbounded. `drift` is where a method was heading."""
    start = last if largest(last) < TRUSTED and is_feasible(qp, last) else feasible_point(qp)
    if start is None:
        return None
    radius = REACH * (1 + largest(qp.constraints.b / qp.constraints.size) + largest(qp.c))
    near = qp.replace(lb=np.maximum(qp.lb, -radius), ub=np.minimum(qp.ub, radius))
    for d in _candidate_rays(qp, drift):
        if proves_unbounded(qp, start, d):
            return start, d
        # Along a flat ray the slope (c + Hx)'d depends on where the ray starts.
        x = feasible_point(near, qp.H @ d)
        if x is not None and proves_unbounded(qp, x, d):
            return x, d
    return None


def _candidate_rays(qp: QP, drift: Vector) -> Iterator[Vector]:
    limits = qp.constraints
    A = unit_rows(limits.A)
    rows = sp.vstack([sp.csr_array(A), sp.csr_array(unit_rows(qp.H))], format="csr")
    exact = np.append(limits.equality, np.ones(qp.n, dtype=bool))
    d = _lp(tidy(qp.c), rows, np.zeros(len(exact)), exact, (-1, 1))
    if d is not None and d.any():
        yield d  # Hd = 0 and c'd < 0, which is the only kind that a convex problem has
    if semidefinite(qp.H):
        return
    if qp.n <= DENSE_LIMIT:
        Z = null_space(A[np.flatnonzero(limits.equality | (A @ tidy(drift) < DRIFT))])
        yield Z @ (tidy(drift) @ Z)
    yield np.where(np.abs(tidy(drift)) > DRIFT, drift, 0.0)
    held, inequalities = np.flatnonzero(limits.equality), np.flatnonzero(~limits.equality)
    yield from cone_directions(qp.H, A[held], A[inequalities])[0][:MOST_RAYS]


def _lp(
    cost: Vector, A: Matrix, b: Vector, exact: np.generic | Vector, box: object
) -> Vector | None:
    """Minimize cost'x over the box, with Ax = b in the `exact` rows and Ax ≥ b in the others."""
    from scipy.optimize import linprog

    A = sp.csr_array(A)
    equal = np.broadcast_to(exact, b.shape)
    if not all(np.isfinite(values).all() for values in (cost, A.data, b)):
        return None
    eq, ge = np.flatnonzero(equal), np.flatnonzero(~equal)
    tight = dict(primal_feasibility_tolerance=LP_TOLERANCE, dual_feasibility_tolerance=LP_TOLERANCE)
    found = linprog(cost, -A[ge], -b[ge], A[eq], b[eq], box, "highs-ds", options=tight)
    return found.x + 0.0 if found.status == 0 else None
