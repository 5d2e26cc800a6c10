"""How large a residual the KKT test lets pass: a share of its terms, and their rounding error."""

from typing import NamedTuple

import numpy as np

from qpedu.linalg.arrays import TINY, Vector, largest
from qpedu.model.problem import QP

ACCURACY = 1e-6  # relative, in the user's units
SUM_ROUNDING = 1e-13  # of a long sum that a method has solved for, beside the sum of its terms
SPILL = 1e-12  # the share of a vector's largest entry that a solve may spill into the others
HALF_ULP = 1e-16  # the least error of any arithmetic, beside its terms
FEW_ULPS = 10 * HALF_ULP  # that of a short sum
MOST_NOISE = 10 * ACCURACY  # the most that rounding may excuse, beside g: a huge x is no excuse


class Tolerances(NamedTuple):
    """What is allowed at one point."""

    violation: Vector  # for each constraint
    residual: Vector  # for each entry of g − A'λ
    cautious_residual: Vector  # the same, if a huge λ is no excuse
    doubt: Vector  # to be added to g − A'λ: at a huge x, a residual of zero may be mere luck
    gap: float  # for the error in f


def tolerances(qp: QP, x: Vector, lam: Vector, unit: float) -> Tolerances:
    """The tolerances at (x, λ). `unit` is what counts as 1 in the objective."""
    rounding = abs(qp.H) @ np.abs(x)
    z = qp.constraints.split(lam)[1]
    terms = np.abs(qp.c) + np.abs(qp.H @ x)
    terms += np.minimum(np.abs(z), largest(terms))
    normal_terms = qp.constraints.combine_magnitudes(lam)
    noise = SUM_ROUNDING * (rounding + normal_terms) + SPILL * largest(terms)
    noise = np.minimum(noise, MOST_NOISE * (unit + largest(terms)))
    cautious = ACCURACY * (unit + terms) + noise
    return Tolerances(
        violation=qp.constraints.tolerance(x) + TINY,
        residual=cautious + FEW_ULPS * normal_terms,
        cautious_residual=cautious,
        doubt=HALF_ULP * rounding,
        gap=_allowed_gap(qp, x, rounding, unit),
    )


def objective_unit(qp: QP) -> float:
    """What counts as 1 in the objective: less, if all of its coefficients are small."""
    return min(1.0, max(largest(qp.c), largest(qp.H))) or 1.0


def _allowed_gap(qp: QP, x: Vector, rounding: Vector, unit: float) -> float:
    """The error in f that passes. A constant can make f smaller, but never excuses an error."""
    value = (qp.c + qp.H @ x / 2) @ x
    size = max(unit, min(abs(value), abs(value + qp.constant)))
    noise = FEW_ULPS * (np.abs(qp.c) + rounding) @ np.abs(x)
    return float(ACCURACY / 2 * size + min(noise, ACCURACY * abs(value)))
