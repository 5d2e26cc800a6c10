"""The largest ball inside a polyhedron, whose centre is known as the Chebyshev centre."""

from typing import NamedTuple

import numpy as np

from qpedu.linalg.arrays import Vector, row_sizes
from qpedu.linalg.curvature import unit_rows

_TOLERANCE = 1e-9  # linprog's own, 1e-7, would take a thin region for a flat one


class Ball(NamedTuple):
    """The inequality with the largest multiplier is the one that limits the radius most."""

    centre: Vector
    radius: float
    multipliers: Vector  # one for each inequality


def largest_ball(
    A: np.ndarray,
    b: Vector,
    equality: Vector | None = None,
    least: float = 0.0,
    most: float = np.inf,
) -> Ball | None:
    """Maximize r subject to aᵢ'x − r‖aᵢ‖ ≥ bᵢ and least ≤ r ≤ most. None if linprog finds no ball.

    The rows in the mask `equality` ask only that aᵢ'x = bᵢ. A negative radius, if `least` allows
    one, is the distance by which the centre misses the inequalities.
    """
    from scipy.optimize import linprog

    n = A.shape[1]
    equal = np.zeros(len(b), dtype=bool) if equality is None else equality
    rows = np.column_stack([A, -np.where(equal, 0.0, np.linalg.norm(A, axis=1))])
    sizes = row_sizes(rows)
    # Each row is scaled, so that the tolerance means the same in all of them.
    rows, b = unit_rows(rows), b / np.where(sizes > 0, sizes, 1.0)
    if not (np.isfinite(rows).all() and np.isfinite(b).all()):
        return None
    found = linprog(
        np.append(np.zeros(n), -1.0),
        A_ub=-rows[~equal],
        b_ub=-b[~equal],
        A_eq=rows[equal],
        b_eq=b[equal],
        bounds=[(-np.inf, np.inf)] * n + [(least, most)],
        method="highs-ds",
        options=dict(
            primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
        ),
    )
    if not found.success:
        return None
    return Ball(found.x[:-1] + 0.0, float(found.x[-1]), -found.ineqlin.marginals)
