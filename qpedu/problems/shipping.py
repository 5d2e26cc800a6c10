"""Two problems that are born in standard form, and Ponceleón's Phase 1 problem for any such one."""

from typing import Any

import numpy as np

from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, dense
from qpedu.model.labels import as_point
from qpedu.model.problem import QP

# The point of a segment that is nearest to (3, −1). It is the end (2, 0).
segment = QP(np.eye(2), [-3, 1], A_eq=[1, 1], b_eq=2, lb=0, names="x₁ x₂", name="segment")


def segment_path(mu: float) -> Vector:
    """The point x*(μ) of the segment's central path, for μ > 0."""
    # At x = (2 − t, t) the slope of B is 2t + 2 − μ/t + μ/(2 − t). Clearing the fractions gives
    # a cubic, with one root below 0, one above 2, and ours between them.
    t = np.sort(np.roots([1, -1, -(2 + mu), mu]).real)[1]
    return np.array([2 - t, t])


def shipping(depots: int = 6, shops: int = 8, seed: int = 0) -> QP:
    """Send each depot's stock to the shops, at a price that rises with the load on a route.

    The data are made up. Stock equals demand, so any one row follows from the others.
    """
    rng = np.random.default_rng(seed)
    A = np.vstack([np.kron(np.eye(depots), np.ones(shops)), np.tile(np.eye(shops), depots)])
    plan, price = rng.integers(0, 10, (2, depots * shops))
    H = np.eye(depots * shops) / 10
    return QP(H, 1 + price, A_eq=A, b_eq=A @ plan, lb=0, name="shipping")


def phase_one(qp: QP, x0: Any, weight: float) -> QP:
    """§8.3: minimize weight·f + ξ subject to Ax + ξr₀ = b and ξ ≥ −1. (x0, 1) is feasible."""
    if (qp.row_lb < qp.row_ub).any():
        raise QPError(
            "Phase 1 needs equality rows. Pass qpedu.model.standard_form.StandardForm(qp).qp."
        )
    r0 = qp.row_lb - qp.A @ as_point("x0", x0, qp.names)
    return QP(
        np.pad(weight * dense(qp.H), (0, 1)), np.append(weight * qp.c, 1),
        A_eq=np.column_stack([dense(qp.A), r0]), b_eq=qp.row_lb,
        lb=np.append(qp.lb, -1), ub=np.append(qp.ub, np.inf),
    )  # fmt: skip
