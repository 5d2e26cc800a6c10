"""Mehrotra's predictor–corrector method, on the equations of §6.4 of Ponceleón's thesis.

Read path_following.py first. The new idea is to solve twice with one factorization.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lu_factor, lu_solve


def mehrotra(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    theta: float = 0.99,
    tolerance: float = 1e-8,
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax = b and x ≥ 0. The start need not satisfy Ax = b.

    Assumes that x > 0, that A has independent rows, that H is positive semidefinite, and that
    there is a solution. The start and the step lengths are those of `path_following`.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A positive start.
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
    >>> from qpedu.textbook import mehrotra
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[1.0, 1]]), np.array([2.0])  # x₁ + x₂ = 2
    >>> *_, last = mehrotra(H, c, A, b, np.ones(2))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # 1. Start with x > 0 and z > 0.
    if np.any(x <= 0):
        raise ValueError("Mehrotra's method needs a start strictly inside every inequality.")
    y, z = np.zeros(len(b)), np.full(len(x), 1 + np.abs(c + H @ x).max())

    while True:
        yield dict(x=x, y=y, z=z, mu=x @ z / len(x))

        # 2. Stop when the equations (6.4.1) hold with μ = 0.
        linear = np.append(c + H @ x - z - A.T @ y, A @ x - b)  # for steps 2, 3 and 5
        if np.linalg.norm(np.append(x * z, linear)) <= tolerance:
            return

        dx, dy, dz = predict_and_correct(H, A, x, z, linear)

        # 6. Take one step in x and another in y and z, so that x and z stay positive.
        primal, dual = step_length(x, dx, theta), step_length(z, dz, theta)
        x, y, z = x + primal * dx, y + dual * dy, z + dual * dz


mehrotra.standard_form = True  # so that `qpedu.solve` passes it Ax = b: see marker.py


def predict_and_correct(
    H: NDArray, A: NDArray, x: NDArray, z: NDArray, linear: NDArray
) -> list[NDArray]:
    """Δx, Δy and Δz, where `linear` holds the residuals of the linear equations in (6.4.1)."""
    # 3. Predict: factorize the matrix of (6.4.2), and solve with μ = 0.
    m, n = A.shape
    jacobian = np.block(
        [
            [np.diag(z), np.zeros((n, m)), np.diag(x)],
            [H, -A.T, -np.eye(n)],
            [A, np.zeros((m, m)), np.zeros((m, n))],
        ]
    )
    factors = lu_factor(jacobian)
    dx, _, dz = np.split(lu_solve(factors, -np.append(x * z, linear)), [n, n + m])

    # 4. The more that direction could lower the mean product, the smaller σ can be.
    mean = x @ z / n
    predicted = (x + step_length(x, dx, 1.0) * dx) @ (z + step_length(z, dz, 1.0) * dz) / n
    sigma = min(1.0, (predicted / mean) ** 3)

    # 5. Correct: aim at σ times the mean, and allow for the term Δx·Δz that Newton leaves out.
    centrality = x * z + dx * dz - sigma * mean
    return np.split(lu_solve(factors, -np.append(centrality, linear)), [n, n + m])


def step_length(v: NDArray, dv: NDArray, theta: float) -> float:
    """The full step, or θ of the way to where an entry of v reaches zero, if that is less."""
    falling = dv < 0
    return min(1.0, theta * np.min(v[falling] / -dv[falling], initial=np.inf))
