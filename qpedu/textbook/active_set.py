"""The primal active-set method: Ponceleón's thesis, §2.6."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

ZERO = 1e-9  # a slack, step or multiplier smaller than this is rounding error


def active_set(H: NDArray, c: NDArray, A: NDArray, b: NDArray, x: NDArray) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax ≥ b.

    Assumes that H is positive definite, that x is feasible, and that the constraints active at
    any one point have independent normals.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A feasible start.

    Yields
    ------
    dict
        The point `x` and the `working` set, as rows of A counted from 0.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import active_set
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[-1, -1], [1, 0], [0, 1]]), np.array([-2, 0, 0])  # x₁ + x₂ ≤ 2, x ≥ 0
    >>> *_, last = active_set(H, c, A, b, np.array([0.5, 0.5]))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    if np.any(A @ x - b < -ZERO):
        raise ValueError("The active-set method needs a start that satisfies every constraint.")
    n = len(x)
    W = [i for i in range(len(b)) if A[i] @ x - b[i] < ZERO]
    if W and np.linalg.matrix_rank(A[W]) < len(W):
        raise ValueError("The constraints active at the start must have independent normals.")

    while True:
        yield dict(x=x, working=W)

        # 1. Solve for the step p to the minimizer on W, and the multipliers there.
        K = np.block([[H, -A[W].T], [A[W], np.zeros((len(W), len(W)))]])
        solution = np.linalg.solve(K, np.append(-(c + H @ x), np.zeros(len(W))))
        p, lam = solution[:n], solution[n:]

        if np.linalg.norm(p) > ZERO:
            # 2. Move along p as far as the other constraints allow, and add the one that blocks.
            alpha, blocking = ratio_test(A @ x - b, A @ p, W)
            x = x + alpha * p
            if blocking is not None:
                W = W + [blocking]
        elif np.any(lam < -ZERO):
            # 3. x minimizes f on W. Drop the constraint with the most negative multiplier.
            leaving = W[np.argmin(lam)]
            W = [i for i in W if i != leaving]
        else:
            # 4. No multiplier is negative, so x satisfies the KKT conditions.
            return


def ratio_test(s: NDArray, rate: NDArray, W: list[int]) -> tuple[float, int | None]:
    """The largest α ≤ 1 that keeps the slacks s + α·rate ≥ 0, and the constraint that sets it."""
    alpha, blocking = 1.0, None
    for i in range(len(s)):
        if i not in W and rate[i] < -ZERO and s[i] / -rate[i] < alpha:
            alpha, blocking = s[i] / -rate[i], i
    return alpha, blocking
