"""Concave minimization, first to a vertex and then along edges: Oh's Algorithm 3.1."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

ZERO = 1e-9  # a slack, gradient or multiplier smaller than this is rounding error


def concave(
    H: NDArray, c: NDArray, A: NDArray, b: NDArray, x: NDArray, eta: float = 0.01
) -> Iterator[dict]:
    """Find a vertex that is a KKT point of c'x + x'Hx/2 subject to Ax ≥ b.

    Assumes that H is negative semidefinite, that x is feasible, that the region is bounded, and
    that no vertex has more than n active constraints.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A feasible start.
    eta : float
        The trial step is up to ‖x‖/η long.

    Yields
    ------
    dict
        The point `x` and the `working` set, as rows of A counted from 0.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import concave
    >>> H, c = -2 * np.eye(2), np.zeros(2)  # as far as possible from 0
    >>> A, b = np.vstack([np.eye(2), -np.eye(2)]), np.array([-1.0, -1, -1, -1])  # −1 ≤ x ≤ 1
    >>> *_, last = concave(H, c, A, b, np.array([0.5, -0.2]))
    >>> last["x"].round(3)
    array([ 1., -1.])
    """
    # 1. Start from a feasible point, with an empty working set.
    if np.any(A @ x - b < -ZERO):
        raise ValueError("The concave method needs a start that satisfies every constraint.")
    W: list[int] = []

    while True:
        yield dict(x=x, working=W)
        g = c + H @ x  # for steps 2 and 3

        # 2. At a vertex, solve for λ. Stop, or drop the most negative multiplier.
        if len(W) == len(x):
            lam = np.linalg.solve(A[W].T, g)
            if lam.min() >= -ZERO:
                return
            leaving = W[np.argmin(lam)]
            W = [i for i in W if i != leaving]

        # 3. Find the trial point.
        trial = trial_point(g, A[W], x, eta)

        # 4. Go there, or as far toward it as the constraints allow.
        s, s_trial = A @ x - b, A @ trial - b
        violated = [i for i in range(len(b)) if i not in W and s_trial[i] < -ZERO]
        if violated:
            alphas = s[violated] / (s[violated] - s_trial[violated])
            x = x + alphas.min() * (trial - x)
            # 5. Add the constraint that blocks.
            W = W + [violated[np.argmin(alphas)]]
        else:
            x = trial  # The paper does not say what step 5 adds here: nothing.


def trial_point(g: NDArray, normals: NDArray, x: NDArray, eta: float) -> NDArray:
    """The point x − g/θ, with g projected onto the null space of the normals."""
    size = max(1.0, float(np.linalg.norm(x)))  # The paper has ‖x‖, which fails at x = 0.
    Z = null_space(normals)
    if np.linalg.norm(Z.T @ g) <= ZERO:
        # The paper is silent here. With no slope, a concave f rises in no direction of Z.
        return x + size / eta * Z[:, 0]
    theta = eta * np.linalg.norm(g) / size
    return x - Z @ Z.T @ g / theta
