"""BARALG, the model barrier algorithm: Ponceleón's thesis, §3.6."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

TO_BOUNDARY = 0.9  # a step goes at most this fraction of the way to the nearest constraint
ARMIJO = 1e-4  # B must fall by this fraction of what its slope promises
ROUNDING = 1e-13  # a step this small, relative to x, is rounding error


def barrier(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    mu0: float = 10.0,
    beta: float = 0.1,
    delta: float = 0.1,
    mu_min: float = 1e-9,
) -> Iterator[dict]:
    """Minimize f = c'x + x'Hx/2 subject to s = Ax − b ≥ 0, by minimizing B = f − μ Σ ln sᵢ.

    Assumes that every slack is positive at x, that H is positive semidefinite, so that (3.6.4)
    always holds, and that B has one minimizer for each μ.
    The thesis leaves μ and δ open: here μ = μ₀, βμ₀, β²μ₀, ... until it is below `mu_min`.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A start strictly inside every constraint.
    mu0, mu_min : float
        The first μ, and the value below which the last one lies.
    beta, delta : float
        μ becomes βμ once ‖∇B‖ ≤ δμ.

    Yields
    ------
    dict
        The point `x`, `mu`, and after the start an estimate of the `multipliers`.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import barrier
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[-1, -1], [1, 0], [0, 1]]), np.array([-2, 0, 0])  # x₁ + x₂ ≤ 2, x ≥ 0
    >>> *_, last = barrier(H, c, A, b, np.array([0.5, 0.5]))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # BA1. Start strictly inside the region.
    if np.any(A @ x - b <= 0):
        raise ValueError("The barrier method needs a start strictly inside every constraint.")
    mu = mu0
    yield dict(x=x, mu=mu)

    while True:
        # BA2. Take Newton steps on B, (3.6.2), until its gradient is small, (3.6.3).
        s = A @ x - b
        gradient = c + H @ x - A.T @ (mu / s)
        hessian = H + A.T @ np.diag(mu / s**2) @ A
        p = np.linalg.solve(hessian, -gradient)
        # For a tiny μ, rounding puts (3.6.3) out of reach, but p vanishes.
        vanished = np.linalg.norm(p) <= ROUNDING * np.linalg.norm(x)
        if np.linalg.norm(gradient) > delta * mu and not vanished:
            x = x + step_length(H, gradient, p, A @ p / s, mu) * p
            yield dict(x=x, mu=mu, multipliers=mu / (A @ x - b))
            continue

        # BA3. x estimates x*(μ). The multipliers are μ/s, (3.4.2), as they would be at x + p.
        lam = mu / s * (1 - A @ p / s)
        if mu < mu_min:
            yield dict(x=x, mu=mu, multipliers=lam)
            return

        # BA4. Go on to the next μ.
        mu = beta * mu
        yield dict(x=x, mu=mu, multipliers=lam)


def step_length(H: NDArray, gradient: NDArray, p: NDArray, rate: NDArray, mu: float) -> float:
    """Halve α until B falls enough, as in §4.10. Along p, each slack is s·(1 + α·rate)."""
    alpha = 1.0
    if np.any(rate < -TO_BOUNDARY):
        alpha = TO_BOUNDARY / -rate.min()
    while True:
        # B(x + αp) − B(x), term by term: subtracting two values of B would lose it in rounding.
        linear = alpha * gradient @ p
        quadratic = alpha**2 * p @ H @ p / 2
        logarithmic = mu * np.sum(alpha * rate - np.log1p(alpha * rate))
        if linear + quadratic + logarithmic > ARMIJO * linear:
            alpha = alpha / 2
        else:
            return alpha
