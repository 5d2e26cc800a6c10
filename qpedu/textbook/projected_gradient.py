"""The projected gradient method with a fixed step length, for bounds on the variables."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray


def projected_gradient(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    alpha: float | None = None,
    tolerance: float = 1e-9,
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax ≥ b, where each row of A is a bound on one variable.

    Assumes that H is positive definite, and that 0 < α < 2/h for its largest eigenvalue h.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        Any start.
    alpha : float, optional
        The step length. By default it is 1/h.
    tolerance : float
        Stop when a step is this short, in units of α.

    Yields
    ------
    dict
        The point `x`.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import projected_gradient
    >>> H, c = 2 * np.eye(2), np.array([-1.0, -4])  # the point nearest to (0.5, 2)
    >>> A, b = np.vstack([np.eye(2), -np.eye(2)]), np.array([-1.0, -1, -1, -1])  # −1 ≤ x ≤ 1
    >>> *_, last = projected_gradient(H, c, A, b, np.zeros(2))
    >>> last["x"].round(3)
    array([0.5, 1. ])
    """
    # 1. Choose the step length, and move the start into the box.
    if alpha is None:
        alpha = 1 / np.linalg.eigvalsh(H).max()
    lower, upper = bounds(A, b)
    x = np.clip(x, lower, upper)

    while True:
        yield dict(x=x)

        # 2. Step against the gradient, and project the result onto the box.
        g = c + H @ x
        x_new = np.clip(x - alpha * g, lower, upper)

        # 3. A point that does not move satisfies the KKT conditions.
        if np.linalg.norm(x_new - x) <= alpha * tolerance:
            return
        x = x_new


def bounds(A: NDArray, b: NDArray) -> tuple[NDArray, NDArray]:
    """Write Ax ≥ b as lower ≤ x ≤ upper."""
    if np.any(np.count_nonzero(A, axis=1) != 1):
        raise ValueError("The projected gradient method takes only bounds on single variables.")
    lower, upper = np.full(A.shape[1], -np.inf), np.full(A.shape[1], np.inf)
    for i, j in np.argwhere(A):
        if A[i, j] > 0:
            lower[j] = max(lower[j], b[i] / A[i, j])
        else:
            upper[j] = min(upper[j], b[i] / A[i, j])
    return lower, upper
