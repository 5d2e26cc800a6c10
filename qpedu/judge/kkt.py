"""The KKT test of lesson 03, in floating point. Start reading the judge here.

For "minimize f subject to s = Ax − b ≥ 0", with g = c + Hx, the conditions are

    λ ≥ 0,    s ≥ 0,    g = A'λ,    λᵢsᵢ = 0.

A computed point never meets them exactly. So each residual is divided by what `tolerances.py`
allows for it, and the point passes if no quotient is above 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qpedu.judge.tolerances import Tolerances, tolerances
from qpedu.linalg.arrays import Vector, largest
from qpedu.model.problem import QP


class Errors(NamedTuple):
    """How far (x, λ) is from the KKT conditions. Each is over its tolerance, so up to 1 passes."""

    primal: float  # x satisfies the constraints
    dual: float  # g = A'λ, with λ ≥ 0 on the inequalities
    gap: float  # the primal and dual objectives agree


@dataclass(frozen=True, eq=False)
class KKTTest:
    """The errors, and what they were worked out from."""

    errors: Errors
    lam: Vector  # the multipliers, with legal signs
    residual: Vector  # g − A'λ
    complementarity: float  # Σ|λᵢsᵢ|
    allowed: Tolerances


def kkt_test(qp: QP, x: Vector, multipliers: Vector, unit: float = 1.0) -> KKTTest:
    """Test (x, λ) in the user's units. `unit` is what counts as 1 in the objective."""
    constraints = qp.constraints

    # 1. Signs. An inequality's negative multiplier counts as zero, and so shows up in step 3.
    lam = np.where(constraints.equality, multipliers, np.maximum(multipliers, 0.0))
    allowed = tolerances(qp, x, lam, unit)

    # 2. Feasibility: no constraint is violated.
    primal = largest(constraints.violation(x) / allowed.violation)

    # 3. Stationarity: the normals, weighted by λ, add up to the gradient.
    residual = qp.gradient(x) - constraints.combine(lam)
    dual = largest((np.abs(residual) + allowed.doubt) / allowed.residual)

    # 4. Complementarity: only an active constraint has a multiplier.
    complementarity = np.abs(lam) @ np.abs(constraints.slack(x))
    gap = complementarity / allowed.gap

    return KKTTest(Errors(primal, dual, gap), lam, residual, complementarity, allowed)
