"""The random problems and tables of Oh's paper, and small cases for his methods and Hashim's."""

import numpy as np

from qpedu.errors import QPError
from qpedu.model.problem import QP

# n, m, and the least, greatest and mean number of iterations over ten problems, as Oh prints them
TABLE_1 = [
    (20, 80, 21, 57, 31.2), (40, 80, 31, 43, 35.7), (40, 160, 47, 72, 55.0),
    (80, 160, 65, 82, 72.4), (80, 320, 98, 125, 112.3), (160, 320, 145, 173, 154.9),
    (160, 640, 223, 267, 238.5),
]  # fmt: skip
TABLE_3 = [
    (10, 21, 10, 16, 12.9), (10, 41, 11, 20, 14.5), (20, 41, 22, 45, 29.7), (20, 81, 26, 38, 33.5),
    (40, 81, 44, 88, 67.6), (40, 161, 61, 100, 82.7), (80, 161, 151, 301, 203.7),
    (80, 321, 190, 312, 250.5), (160, 321, 455, 957, 767.2), (160, 641, 634, 950, 780.0),
]  # fmt: skip

# The same for MINOS 5.3 on the same problems, and then its mean time divided by that of Oh's method
TABLE_2 = [
    (20, 80, 50, 69, 58.2, 7.1), (40, 80, 95, 119, 109.0, 12.8), (40, 160, 131, 162, 146.8, 8.6),
    (80, 160, 228, 325, 266.2, 11.7), (80, 320, 347, 445, 397.2, 7.6),
    (160, 320, 555, 677, 615.8, 9.1), (160, 640, 981, 1098, 1040.0, 6.2),
]  # fmt: skip
TABLE_4 = [
    (10, 21, 4, 20, 10.3, 3.1), (10, 41, 13, 23, 17.9, 4.3), (20, 41, 15, 28, 22.2, 1.6),
    (20, 81, 35, 61, 43.3, 3.5), (40, 81, 47, 110, 69.8, 1.5), (40, 161, 109, 188, 135.3, 3.1),
    (80, 161, 232, 379, 298.0, 0.7), (80, 321, 397, 553, 492.8, 1.2),
    (160, 321, 1329, 1958, 1656.0, 0.4), (160, 641, 1490, 2158, 1771.0, 0.7),
]  # fmt: skip


def oh_convex(n: int, m: int, seed: int = 0) -> QP:
    """Make a random strictly convex problem, like those of Table 1 in Oh's paper.

    H is diagonal and positive. The constraints are dense rows Ax ≥ b, which (1, …, 1) satisfies.

    Parameters
    ----------
    n, m : int
        The number of variables, and the number of constraints.
    seed : int, default 0
        Another seed gives another problem.

    Returns
    -------
    QP
        A problem for "add-drop", or for any other method that takes a convex problem.

    Examples
    --------
    >>> import qpedu
    >>> qp = qpedu.problems.oh_convex(20, 80)
    >>> print(qp.A.shape, qpedu.solve(qp, "add-drop").status)
    (80, 20) optimal
    """
    rng = np.random.default_rng(seed)
    A, b = _random_rows(rng, n, m)
    H, c = np.diag(rng.uniform(1, 99, n)), rng.uniform(-99, 99, n)
    return QP(H, c, A_ge=A, b_ge=b, name=f"Oh's convex problem, {n} by {m}")


def oh_concave(n: int, m: int, seed: int = 0, limit: float = 10) -> QP:
    """Make a random concave problem on a bounded region, like those of Table 3 in Oh's paper.

    H is diagonal and negative. The constraints are x ≥ 0, Σx ≤ limit·n, and m − n − 1 dense rows
    that (1, …, 1) satisfies.

    Parameters
    ----------
    n : int
        The number of variables.
    m : int
        The number of constraints, counting x ≥ 0 and the limit on Σx. It must exceed n.
    seed : int, default 0
        Another seed gives another problem.
    limit : float, default 10
        The most that the mean of the variables may be.

    Returns
    -------
    QP
        A problem for the method "concave". It may have many local minimizers.

    Examples
    --------
    >>> import qpedu
    >>> qp = qpedu.problems.oh_concave(10, 21)
    >>> print(len(qp.constraints), qpedu.solve(qp, "concave").status)
    21 local_minimum
    """
    if m <= n:
        raise QPError(f"m must exceed n, since it counts the {n} bounds and the row Σx ≤ 10n.")
    rng = np.random.default_rng(seed)
    A, b = _random_rows(rng, n, m - n - 1)
    H, c = np.diag(rng.uniform(-99, 0, n)), rng.uniform(-99, 99, n)
    name = f"Oh's concave problem, {n} by {m}"
    return QP(H, c, A_ge=A, b_ge=b, A_le=np.ones(n), b_le=limit * n, lb=0, name=name)


def _random_rows(rng: np.random.Generator, n: int, m: int) -> tuple[np.ndarray, np.ndarray]:
    """Oh says only that (1, …, 1) is feasible. Here its slacks are uniform on [0, 99]."""
    A = rng.integers(-99, 100, (m, n))
    return A, A.sum(axis=1) - rng.uniform(0, 99, m)


def _planar(name: str, diagonal: list[int], c: list[int], rows: list[list[int]]) -> QP:
    """Each row (a, b, r) is the constraint ax + by ≥ r."""
    table = np.array(rows)
    return QP(np.diag(diagonal), c, A_ge=table[:, :2], b_ge=table[:, 2], names="x y", name=name)


# x² + y². On its way to (7/2, 7/2), Algorithm 2.1 adds and drops in a single step.
wedge = _planar("wedge", [2, 2], [0, 0], [[2, 1, 8], [1, 1, 7], [3, -2, 2]])

# Algorithm 2.1 wants three constraints in the plane at once, and its slack variable copes.
needs_the_slack = _planar("needs the slack", [1, 1], [0, 0], [[-2, -1, 2], [3, -2, 0], [-1, 0, 1]])

# As printed, it goes round eight working sets for ever; it pays the penalty on its slack and stops
# outside the region; and it holds two parallel constraints, so that its KKT matrix is singular.
cycles = _planar("cycles", [1, 2], [8, -8], [[2, 3, 2], [3, -3, -1], [-1, -3, -5], [3, -1, 1]])
stops_outside = _planar("stops outside", [1, 1], [200, 200], [[3, 0, 0], [0, 3, 0], [1, 1, 1]])
parallel_normals = _planar("parallel normals", [1, 1], [0, 0], [[3, 0, 5], [1, 0, 3]])

# −(x − 2)² − (y − 1)². Four of the six corners are local minimizers.
hexagon = QP(
    -2 * np.eye(2), [4, 2], constant=-5,
    A=[[0, 1], [1, -1], [3, 1], [0, 1], [-2, 3], [1, 0]],
    row_lb=[0, None, None, None, None, 0], row_ub=[None, 4, 20, 5, 9, None],
    names="x y", name="hexagon",
)  # fmt: skip

# From (0, 0), Hashim's method takes a step with σ = −1, and the classical rule goes uphill.
triangle = _planar("triangle", [-1, -1], [0, -1], [[0, 1, 0], [-1, -1, -1], [1, 0, -1]])
