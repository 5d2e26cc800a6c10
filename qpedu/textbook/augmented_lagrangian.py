"""The augmented Lagrangian method, or method of multipliers, with a fixed penalty ρ."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

MARGIN = 1e-4  # a step must give this share of the fall that the slope promises
ZERO = 1e-12  # a step this much shorter than x is rounding error


def augmented_lagrangian(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    rho: float = 10.0,
    tolerance: float = 1e-9,
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax ≥ b, from any x.

    Assumes that H is positive definite, that some point is feasible, and that ρ > 0.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        Any start.
    rho : float
        The penalty, which stays fixed.
    tolerance : float
        Stop when λ changes by this little, in units of ρ.

    Yields
    ------
    dict
        The point `x` and the `multipliers`.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import augmented_lagrangian
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[-1, -1], [1, 0], [0, 1]]), np.array([-2, 0, 0])  # x₁ + x₂ ≤ 2, x ≥ 0
    >>> *_, last = augmented_lagrangian(H, c, A, b, np.zeros(2))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # 1. Start with no multipliers.
    lam = np.zeros(len(b))
    yield dict(x=x, multipliers=lam)

    while True:
        # 2. Minimize the penalty function, with each constraint moved inward by λ/ρ.
        x = minimize_penalty(H, c, A, b + lam / rho, x, rho)

        # 3. Update the multipliers.
        lam_new = np.maximum(0, lam - rho * (A @ x - b))
        yield dict(x=x, multipliers=lam_new)

        # 4. If they have not changed, the KKT conditions hold.
        if np.linalg.norm(lam_new - lam) <= rho * tolerance:
            return
        lam = lam_new


def minimize_penalty(
    H: NDArray, c: NDArray, A: NDArray, b: NDArray, x: NDArray, rho: float
) -> NDArray:
    """The minimizer of P(x) = f(x) + ρ‖max(0, b − Ax)‖²/2, by Newton's method from x."""

    def P(x: NDArray) -> float:
        """The penalty function."""
        return c @ x + x @ H @ x / 2 + rho * np.sum(np.maximum(0, b - A @ x) ** 2) / 2

    while True:
        # P is a quadratic for as long as the same constraints are violated.
        V = A @ x < b
        gradient = c + H @ x + rho * A[V].T @ (A[V] @ x - b[V])
        p = np.linalg.solve(H + rho * A[V].T @ A[V], -gradient)
        if np.array_equal(A @ (x + p) < b, V):
            return x + p

        # The step ends on another quadratic, so halve it until P falls.
        while P(x + p) > P(x) + MARGIN * (gradient @ p):
            p = p / 2
        if np.linalg.norm(p) <= ZERO * (1 + np.linalg.norm(x)):
            return x
        x = x + p
