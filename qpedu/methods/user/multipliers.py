"""Multipliers for the last point of a function that gave none, so that the judge can check it."""

from dataclasses import replace

import numpy as np

from qpedu.judge.optimality import best_multipliers
from qpedu.judge.residuals import kkt_error
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.methods.user.describe_step import UserStep
from qpedu.model.problem import QP

ROUGH = 1e-2  # multipliers that balance the gradient this well are inaccurate, but not wrong


def with_multipliers(qp: QP, last: UserStep) -> UserStep:
    """The last step, with an estimate in place of multipliers that are missing or only rough."""
    given = last.multipliers
    if len(qp.constraints) == 0:
        return last
    if given is not None and (kkt_error(qp, last.x, given) <= 1 or not _rough(qp, last.x, given)):
        return last
    found = estimate(qp, last.x)
    if given is None:
        remark = "The multipliers are estimated from x."
    elif kkt_error(qp, last.x, found) <= 1:
        remark = "The method's multipliers were not accurate enough, so these are estimated from x."
    else:
        return last
    return replace(last, multipliers=found, remark=f"{last.remark} {remark}".strip())


def estimate(qp: QP, x: Vector) -> Vector:
    """The multipliers that make the best case for x."""
    on_active = best_multipliers(qp, x)
    if kkt_error(qp, x, on_active) <= 1:
        return on_active
    on_all = _least_gap(qp, x)
    return on_all if kkt_error(qp, x, on_all) <= 1 else on_active


def _least_gap(qp: QP, x: Vector) -> Vector:
    """The λ of legal signs that makes both g − A'λ and the gap s'λ small.

    An interior method stops short of the boundary, where no constraint is active. So every
    constraint may have a multiplier here, and pays for it in proportion to its slack.
    """
    from scipy.optimize import nnls

    limits = qp.constraints
    prices = np.abs(limits.slack(x)) / (1 + largest(x))
    normals = dense(limits.A).T
    columns = np.vstack([normals, prices]) / limits.size
    opposite = (np.vstack([-normals, prices]) / limits.size)[:, limits.equality]
    target = np.append(qp.gradient(x), 0.0)
    weights = nnls(np.hstack([columns, opposite]), target, maxiter=100 * len(limits))[0]
    multipliers = weights[: len(limits)]
    multipliers[limits.equality] -= weights[len(limits) :]  # an equality may pull either way
    return multipliers / limits.size


def _rough(qp: QP, x: Vector, multipliers: Vector) -> bool:
    limits = qp.constraints
    legal = np.where(limits.equality, multipliers, np.maximum(multipliers, 0.0))
    scale = max(largest(qp.c), largest(qp.H @ x), largest(qp.H))
    return largest(qp.gradient(x) - limits.combine(legal)) <= ROUGH * scale
