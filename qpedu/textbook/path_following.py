"""The primal-dual path-following method: Ponceleón's thesis, §6.4. Its π is our y."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray


def path_following(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    sigma: float = 0.1,
    theta: float = 0.99,
    tolerance: float = 1e-8,
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax = b and x ≥ 0. The start need not satisfy Ax = b.

    Assumes that x > 0, that A has independent rows, that H is positive semidefinite on the null
    space of A, and that there is a solution.
    The thesis has no rule for μ. Here it falls at every step, in place of a search at a fixed μ.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A positive start.
    sigma : float
        Each step aims at μ = σ times the mean of the products xⱼzⱼ.
    theta : float
        A step goes at most this share of the way to a bound.
    tolerance : float
        Stop when the norm of the residuals is this small.

    Yields
    ------
    dict
        The point `x`, the multipliers `y` of the rows and `z` of the bounds, and `mu`.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import path_following
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[1.0, 1]]), np.array([2.0])  # x₁ + x₂ = 2
    >>> *_, last = path_following(H, c, A, b, np.ones(2))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # 1. Start with x > 0 and z > 0. The thesis leaves z open: here it is as large as the gradient.
    if np.any(x <= 0):
        raise ValueError("Path following needs a start strictly inside every inequality.")
    y, z = np.zeros(len(b)), np.full(len(x), 1 + np.abs(c + H @ x).max())
    yield dict(x=x, y=y, z=z, mu=x @ z / len(x))

    # 2. Stop when the equations (6.4.1) hold with μ = 0.
    while np.linalg.norm(residuals(H, c, A, b, x, y, z, mu=0.0)) > tolerance:
        # 3. Aim at the point of the central path whose products xⱼzⱼ are σ times the present mean.
        mu = sigma * x @ z / len(x)
        dx, dy, dz = newton_direction(H, A, x, z, residuals(H, c, A, b, x, y, z, mu))

        # 4. Take one step in x and another in y and z, (6.2.7), so that x and z stay positive.
        primal, dual = step_length(x, dx, theta), step_length(z, dz, theta)
        x, y, z = x + primal * dx, y + dual * dy, z + dual * dz
        yield dict(x=x, y=y, z=z, mu=mu)


path_following.standard_form = True  # so that `qpedu.solve` passes it Ax = b: see marker.py


def residuals(
    H: NDArray, c: NDArray, A: NDArray, b: NDArray, x: NDArray, y: NDArray, z: NDArray, mu: float
) -> NDArray:
    """The left side of (6.4.1), which is zero at the point of the central path for this μ."""
    centrality = x * z - mu
    stationarity = c + H @ x - z - A.T @ y
    feasibility = A @ x - b
    return np.concatenate([centrality, stationarity, feasibility])


def newton_direction(H: NDArray, A: NDArray, x: NDArray, z: NDArray, f: NDArray) -> list[NDArray]:
    """Solve (6.4.2) for Δx, Δy and Δz, where f holds the residuals."""
    m, n = A.shape
    jacobian = np.block(
        [
            [np.diag(z), np.zeros((n, m)), np.diag(x)],
            [H, -A.T, -np.eye(n)],
            [A, np.zeros((m, m)), np.zeros((m, n))],
        ]
    )
    return np.split(np.linalg.solve(jacobian, -f), [n, n + m])


def step_length(v: NDArray, dv: NDArray, theta: float) -> float:
    """The full step, or θ of the way to where an entry of v reaches zero, if that is less."""
    falling = dv < 0
    return min(1.0, theta * np.min(v[falling] / -dv[falling], initial=np.inf))
