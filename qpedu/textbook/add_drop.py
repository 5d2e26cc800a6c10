"""A search for the right working set, from outside the region: Oh's Algorithm 2.1."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

ZERO = 1e-9  # a slack or multiplier smaller than this is rounding error


def add_drop(
    H: NDArray, c: NDArray, A: NDArray, b: NDArray, x: NDArray, penalty: float = 100.0
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax ≥ b. The method has its own start, and ignores x.

    Assumes that H is positive definite, that no working set comes round again, that the first n
    normals in each are independent, and that ρ = penalty·‖H‖ makes room for a constraint too many.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        Not used.
    penalty : float
        The price ρ of relaxing a constraint too many, in units of ‖H‖.

    Yields
    ------
    dict
        The point `x` and the `working` set, as rows of A counted from 0.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import add_drop
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[-1, -1], [1, 0], [0, 1]]), np.array([-2, 0, 0])  # x₁ + x₂ ≤ 2, x ≥ 0
    >>> *_, last = add_drop(H, c, A, b, np.array([0.5, 0.5]))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    rho = penalty * float(np.linalg.norm(H, 2))  # for step 6; the paper's μ

    # 1. Start at the minimizer of f, with an empty working set.
    W: list[int] = []
    x, lam = np.linalg.solve(H, -c), np.zeros(len(b))

    while True:
        yield dict(x=x, working=W, multipliers=lam)

        # 2. Find the slacks of the constraints outside W.
        s = A @ x - b
        s[W] = 0.0

        # 3. Stop if no slack and no multiplier is negative.
        if np.all(s >= -ZERO) and np.all(lam >= -ZERO):
            return

        # 4. Add the most violated constraint. Of those that tie, take the greatest g'aᵢ.
        if s.min() < -ZERO:
            tied = np.flatnonzero(s <= s.min() + ZERO)
            W = W + [int(tied[np.argmax(A[tied] @ (c + H @ x))])]

        # 5. Drop the constraint with the most negative multiplier.
        if lam.min() < -ZERO:
            W = [i for i in W if i != np.argmin(lam)]

        # 6 and 7. Solve the KKT system of the new working set.
        x, lam = minimize_on(H, c, A, b, W, rho)


def minimize_on(
    H: NDArray, c: NDArray, A: NDArray, b: NDArray, W: list[int], rho: float
) -> tuple[NDArray, NDArray]:
    """The minimizer of f with the constraints in W held as equalities, and every multiplier."""
    n = len(c)
    if W and np.linalg.matrix_rank(A[W[:n]]) < len(W[:n]):
        raise ValueError("The KKT matrix is singular: the working set has dependent normals.")

    # 6. Each constraint past the first n gets an elastic variable e, at the cost ρe²/2.
    # At the minimizer e = λ/ρ, so its row reads a'x + λ/ρ = b.
    relaxed = np.diag([0.0 if k < n else 1 / rho for k in range(len(W))])

    # 7. Solve for x and λ. The paper updates an LU factorization, which is faster.
    K = np.block([[H, -A[W].T], [A[W], relaxed]])
    solution = np.linalg.solve(K, np.append(-c, b[W]))
    lam = np.zeros(len(b))
    lam[W] = solution[n:]
    return solution[:n], lam
