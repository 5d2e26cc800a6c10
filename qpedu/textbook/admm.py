"""The alternating direction method of multipliers (ADMM), for Ax − s = b with s ≥ 0."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve


def admm(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    rho: float = 1.0,
    lam: NDArray | None = None,
    tolerance: float = 1e-9,
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax ≥ b, from any x and any multipliers `lam`.

    Assumes that H is positive semidefinite, that ρ > 0, that H + ρA'A is positive definite, and
    that a solution exists.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        Any start.
    rho : float
        The penalty, which stays fixed.
    lam : ndarray, optional
        The first multipliers, which by default are zero.
    tolerance : float
        Stop when the norms of both residuals are this small.

    Yields
    ------
    dict
        The point `x` and the `multipliers`.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import admm
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[-1, -1], [1, 0], [0, 1]]), np.array([-2, 0, 0])  # x₁ + x₂ ≤ 2, x ≥ 0
    >>> *_, last = admm(H, c, A, b, np.zeros(2))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # 1. Factorize once, and choose the first multipliers and slacks.
    factors = cho_factor(H + rho * A.T @ A)
    lam = np.zeros(len(b)) if lam is None else np.array(lam, dtype=float)
    s = np.maximum(0, A @ x - b - lam / rho)
    yield dict(x=x, multipliers=lam)

    while True:
        # 2. Minimize the augmented Lagrangian over x.
        x = cho_solve(factors, -c + A.T @ (lam + rho * (b + s)))

        # 3. Minimize it over s ≥ 0.
        s = np.maximum(0, A @ x - b - lam / rho)

        # 4. Update the multipliers.
        primal = A @ x - b - s
        lam = lam - rho * primal
        yield dict(x=x, multipliers=lam)

        # 5. Stop when both residuals are small.
        dual = c + H @ x - A.T @ lam
        if max(np.linalg.norm(primal), np.linalg.norm(dual)) <= tolerance:
            return
