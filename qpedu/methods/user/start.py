"""A start for a function that was given none."""

import numpy as np
from scipy.linalg import null_space

from qpedu.linalg.arrays import Vector, dense
from qpedu.linalg.largest_ball import largest_ball
from qpedu.model.problem import QP

WIDEST = 2.0  # in an unbounded region, look no further than this from the constraints
NO_ROOM = 1e-8  # a region thinner than this has no inside that linprog's accuracy could find
MOST_DECIMALS = 9


def find_start(qp: QP) -> tuple[Vector, str]:
    """A strictly feasible point, or else a feasible one, or else 0; and a sentence about it."""
    origin = np.zeros(qp.n)
    if qp.constraints.feasible(origin) and _room(qp, origin) > NO_ROOM:
        return origin, ""
    deepest = _deepest_point(qp)
    if deepest is None:
        return origin, "scipy's linprog found no feasible point."
    # Many points may be equally deep, and rounding would choose among them. Only one is nearest
    # to the origin.
    room = min(_room(qp, deepest), WIDEST)
    room = room if room > NO_ROOM else 0.0
    nearest = _nearest_to_origin(qp, room / 2)
    tidy = np.round(nearest, MOST_DECIMALS + 1)
    candidates = [np.round(tidy, decimals) + 0.0 for decimals in range(MOST_DECIMALS)]
    found = "scipy's linprog helped to find this start."
    for x in [*candidates, nearest]:
        on_equalities = qp.slack(x)[qp.constraints.equality]
        exact = np.allclose(on_equalities, 0.0, atol=1e-12)
        if exact and _room(qp, x) >= room / 3 - 1e-12:
            return x, found
    return deepest, found


def _lengths(qp: QP) -> Vector:
    """The length of each constraint's normal, which turns a slack into a distance."""
    return np.linalg.norm(dense(qp.constraints.A), axis=1)


def _room(qp: QP, x: Vector) -> float:
    """The distance from x to the nearest inequality; negative if x violates one."""
    lengths = _lengths(qp)
    walls = ~qp.constraints.equality & (lengths > 0)
    return float((qp.slack(x)[walls] / lengths[walls]).min(initial=np.inf))


def _deepest_point(qp: QP) -> Vector | None:
    """A point as far inside the inequalities as any, up to WIDEST."""
    limits = qp.constraints
    ball = largest_ball(dense(limits.A), limits.b, limits.equality, most=WIDEST)
    return ball.centre if ball is not None and limits.feasible(ball.centre) else None


def _nearest_to_origin(qp: QP, room: float) -> Vector:
    """The shortest x that meets the equalities and is `room` inside every inequality."""
    from scipy.optimize import nnls

    limits, A = qp.constraints, dense(qp.constraints.A)
    equal = limits.equality
    base, Z = np.zeros(qp.n), np.eye(qp.n)
    if equal.any():
        base, Z = np.linalg.lstsq(A[equal], limits.b[equal])[0], null_space(A[equal])
    if equal.all() or Z.shape[1] == 0:
        return base
    # With x = base + Zu, we want the shortest u with Gu ≥ h. That is a nonnegative least-squares
    # problem in disguise, whose residual is a multiple of (u, −1).
    G = (A @ Z / limits.size[:, None])[~equal]
    h = ((limits.b + room * _lengths(qp) - A @ base) / limits.size)[~equal]
    E, target = np.vstack([G.T, h]), np.append(np.zeros(Z.shape[1]), 1.0)
    residual = E @ nnls(E, target, maxiter=50 * len(h))[0] - target
    return base - Z @ residual[:-1] / residual[-1] if residual[-1] < 0 else base
