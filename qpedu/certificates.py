"""Proofs that a problem has no solution: how to check one, and how to look for one."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from qpedu.arrays import Matrix, Vector, largest
from qpedu.linalg.curvature import DENSE_LIMIT, cone_directions, null_space, semidefinite, unit_rows
from qpedu.problem import QP


def proves_infeasible(qp: QP, weights: Vector) -> bool:
    """Whether adding up the constraints with these weights gives 0 ≥ something positive."""
    limits, w = qp.constraints, tidy_weights(qp, weights)
    terms = limits.strain(w)
    cancels = (np.abs(limits.pull(w)) <= 1e-11 * terms + 1e-13 * largest(terms)).all()
    return bool(cancels and w @ limits.b > 1e-10 * (np.abs(w) @ np.abs(limits.b) + largest(terms)))


def proves_unbounded(qp: QP, x: Vector, ray: Vector) -> bool:
    """Whether x + t·ray is feasible for all t ≥ 0, with f → −∞."""
    limits, d = qp.constraints, tidy(ray)
    rate = limits.A @ d
    outward = np.where(limits.equality, np.abs(rate), -rate)
    if not limits.feasible(x) or (outward > limits.magnitudes @ np.abs(1e-11 * d)).any():
        return False
    bends = abs(qp.H) @ np.abs(d)
    curvature, size = d @ (qp.H @ d), bends @ np.abs(d)
    falls = qp.gradient(x) @ d < -1e-9 * (np.abs(qp.c) @ np.abs(d) + bends @ (1 + np.abs(x)))
    return bool(curvature < -1e-9 * size or (curvature <= 1e-14 * size and falls))


def tidy(vector: Vector) -> Vector:
    """The vector scaled to a largest entry of 1, with its rounding noise set to zero."""
    scaled = vector / (largest(vector) or 1.0)
    return np.where(np.abs(scaled) > 1e-12, scaled, 0.0)


def tidy_weights(qp: QP, weights: Vector) -> Vector:
    """Farkas weights of legal sign, without their rounding noise."""
    limits = qp.constraints
    legal = np.where(limits.equality, weights, np.maximum(weights, 0.0))
    kept = np.where(tidy(legal * limits.size) != 0, legal, 0.0)
    return kept / (largest(kept) or 1.0)


def find_farkas(qp: QP) -> Vector | None:
    """Weights that prove the constraints inconsistent, from the LP max b'w with A'w = 0."""
    limits = qp.constraints
    if len(limits) == 0:
        return None
    box = np.column_stack([np.where(limits.equality, -1.0, 0.0), np.ones(len(limits))])
    w = _lp(-limits.b / limits.size, unit_rows(limits.A).T, np.zeros(qp.n), np.True_, box)
    return w / limits.size if w is not None and proves_infeasible(qp, w / limits.size) else None


def feasible_point(qp: QP, cost: Vector | None = None) -> Vector | None:
    """A feasible point from `linprog`, at which cost'x is least; None if it finds none."""
    limits, m = qp.constraints, qp.constraints.source < qp.m
    rows, cost = np.flatnonzero(m), np.zeros(qp.n) if cost is None else cost
    A, b = unit_rows(limits.A[rows]), (limits.b / limits.size)[rows]
    x = _lp(cost, A, b, limits.equality[rows], np.column_stack([qp.lb, qp.ub]))
    return x if x is not None and limits.feasible(x) else None


def find_ray(qp: QP, last: Vector, drift: Vector) -> tuple[Vector, Vector] | None:
    """A feasible point and a ray that prove f unbounded. `drift` is where a method was heading."""
    start = last if largest(last) < 1e6 and qp.constraints.feasible(last) else feasible_point(qp)
    for d in _candidate_rays(qp, drift) if start is not None else ():
        if start is not None and proves_unbounded(qp, start, d):
            return start, d
        # Along a flat ray the slope (c + Hx)'d depends on where the ray starts.
        reach = 1e3 * (1 + largest(qp.constraints.b / qp.constraints.size) + largest(qp.c))
        near = qp.replace(lb=np.maximum(qp.lb, -reach), ub=np.minimum(qp.ub, reach))
        if (x := feasible_point(near, qp.H @ d)) is not None and proves_unbounded(qp, x, d):
            return x, d
    return None


def _candidate_rays(qp: QP, drift: Vector) -> Iterator[Vector]:
    limits, A = qp.constraints, unit_rows(qp.constraints.A)
    rows = sp.vstack([sp.csr_array(A), sp.csr_array(unit_rows(qp.H))], format="csr")
    exact = np.append(limits.equality, np.ones(qp.n, dtype=bool))
    if (d := _lp(tidy(qp.c), rows, np.zeros(len(exact)), exact, (-1, 1))) is not None and d.any():
        yield d  # Hd = 0 and c'd < 0, which is the only kind that a convex problem has
    if semidefinite(qp.H):
        return
    if qp.n <= DENSE_LIMIT:
        Z = null_space(A[np.flatnonzero(limits.equality | (A @ tidy(drift) < 1e-4))])
        yield Z @ (tidy(drift) @ Z)
    yield np.where(np.abs(tidy(drift)) > 1e-4, drift, 0.0)
    held, walls = np.flatnonzero(limits.equality), np.flatnonzero(~limits.equality)
    yield from cone_directions(qp.H, A[held], A[walls])[0][:50]


def _lp(
    cost: Vector, A: Matrix, b: Vector, exact: np.generic | Vector, box: object
) -> Vector | None:
    """Minimize cost'x over the box, with Ax = b in the `exact` rows and Ax ≥ b in the others."""
    from scipy.optimize import linprog

    A, equal = sp.csr_array(A), np.broadcast_to(exact, b.shape)
    eq, ge = np.flatnonzero(equal), np.flatnonzero(~equal)
    tight = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    found = linprog(cost, -A[ge], -b[ge], A[eq], b[eq], box, "highs-ds", options=tight)
    return found.x + 0.0 if found.status == 0 else None
