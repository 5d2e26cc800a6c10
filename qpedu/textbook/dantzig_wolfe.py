"""The Dantzig–Wolfe method, as §2 of Hashim's paper describes it.

The KKT conditions (2.1) are the linear equations Hx − A'λ = −c and Ax − s = b, with λ ≥ 0, s ≥ 0
and λ's = 0. The paper calls the slacks v. A tableau solves the equations for the basic variables,
with the rest at zero. It is complementary if exactly one of each pair λᵢ, sᵢ is basic.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

ZERO = 1e-9  # a slack, multiplier or rate of change smaller than this is rounding error


def dantzig_wolfe(H: NDArray, c: NDArray, A: NDArray, b: NDArray, x: NDArray) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax ≥ b, by pivoting from one tableau to the next.

    Assumes that H is positive semidefinite, that x is feasible, and that no pivot is degenerate.
    The region must have a vertex, unless x is the only stationary point of its face.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A feasible start.

    Yields
    ------
    dict
        The point `x` and the `working` set, as rows of A counted from 0. If f falls for ever, the
        last has a `ray` along which it does.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import dantzig_wolfe
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[-1, -1], [1, 0], [0, 1]]), np.array([-2, 0, 0])  # x₁ + x₂ ≤ 2, x ≥ 0
    >>> *_, last = dantzig_wolfe(H, c, A, b, np.zeros(2))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # 1. Find a complementary tableau. The paper takes one as given.
    W = active_constraints(A, b, x)
    yield dict(x=x, working=W)
    while not has_tableau(H, c, A[W], x):
        x, W = toward_a_vertex(A, b, x, W)
        yield dict(x=x, working=W, note="There is no tableau yet, so move towards a vertex.")
    n, m = len(x), len(b)
    M = np.block([[H, -A.T, np.zeros((n, m))], [A, np.zeros((m, m)), -np.eye(m)]])  # (2.2)
    lam, s = range(n, n + m), range(n + m, n + 2 * m)  # where λ and s are in t = (x, λ, s)
    basis = list(range(n)) + [lam[i] if i in W else s[i] for i in range(m)]
    t = solve_for(basis, M, np.append(-c, b))

    # 2. Stop if no multiplier is negative. Otherwise take the least, λ_q, (2.4), and raise s_q.
    while np.any(t[lam] < -ZERO):
        q = int(np.argmin(t[lam]))
        entering = s[q]
        while True:
            # 3. Find how fast every variable changes as the entering one rises.
            rate = solve_for(basis, M, -M[:, entering])
            rate[entering] = 1.0

            # 4. Find the basic variable that reaches zero first, and pivot.
            leaving, alpha = ratio_test(t, rate, lam[q], s)
            if alpha == np.inf:
                yield dict(x=t[:n], ray=rate[:n])  # The paper assumes that this cannot happen.
                return
            t = t + alpha * rate
            basis[basis.index(leaving)] = entering
            yield dict(x=t[:n], working=[i for i in range(m) if s[i] not in basis])

            # 5. If the tableau is complementary, go to 2. If not, some s_j has left: raise λ_j.
            if leaving in (lam[q], s[q]):  # s_q can leave only if f is not convex
                break
            entering = lam[s.index(leaving)]


def solve_for(basis: list[int], M: NDArray, right: NDArray) -> NDArray:
    """The solution t of Mt = right in which every nonbasic variable is zero."""
    t = np.zeros(M.shape[1])
    t[basis] = np.linalg.solve(M[:, basis], right)
    return t


def ratio_test(t: NDArray, rate: NDArray, lam_q: int, slacks: range) -> tuple[int, float]:
    """Which is first as t moves along `rate`, λ_q rising to zero or a slack falling; and when."""
    leaving, alpha = lam_q, np.inf
    if rate[lam_q] > ZERO:
        alpha = -t[lam_q] / rate[lam_q]
    for j in slacks:
        if rate[j] < -ZERO and t[j] / -rate[j] < alpha:
            leaving, alpha = j, t[j] / -rate[j]
    return leaving, alpha


# The rest only finds the first tableau.


def active_constraints(A: NDArray, b: NDArray, x: NDArray) -> list[int]:
    """The constraints active at x, less any whose normal depends on those before it."""
    if np.any(A @ x - b < -ZERO):
        raise ValueError("Pivoting needs a start that satisfies every constraint.")
    W: list[int] = []
    for i in range(len(b)):
        if A[i] @ x - b[i] < ZERO and np.linalg.matrix_rank(A[W + [i]]) > len(W):
            W.append(i)
    return W


def has_tableau(H: NDArray, c: NDArray, normals: NDArray, x: NDArray) -> bool:
    """Whether x is the only stationary point of f on its face, as a vertex always is."""
    Z = null_space(normals)
    stationary = np.all(np.abs(Z.T @ (c + H @ x)) < ZERO)
    curved = np.all(np.abs(np.linalg.eigvalsh(Z.T @ H @ Z)) > ZERO)
    return bool(stationary and curved)


def toward_a_vertex(A: NDArray, b: NDArray, x: NDArray, W: list[int]) -> tuple[NDArray, list[int]]:
    """Move within the face of W, straight to the nearest other constraint, and add that to W."""
    Z = null_space(A[W])
    s, steepness = A @ x - b, np.linalg.norm(A @ Z, axis=1)
    others = np.flatnonzero(steepness > ZERO)
    if len(others) == 0:
        raise ValueError("The region has no vertex, so start at a stationary point of a face.")
    i = int(others[np.argmin(s[others] / steepness[others])])
    return x - s[i] / steepness[i] ** 2 * (Z @ Z.T @ A[i]), W + [i]
