"""The method of lesson 11: Newton's method on a barrier, with μ raised in K when that is needed.

It minimizes c'x + x'Hx/2 subject to Ax = b and x ≥ 0, after Ponceleón's §4.7 to §4.11.
"""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm
from scipy.linalg import eigvalsh, null_space

from qpedu.linalg.arrays import Vector
from qpedu.linalg.kkt import inertia
from qpedu.textbook.marker import standard_form

MOST_DOUBLINGS = 100  # if these do not mend the inertia, the rows of A are dependent
OMEGA = 1e-10  # the weight of ‖g_L‖ in the merit function
FEASIBLE = 1e-9  # a smaller ‖r‖ counts as zero
TO_BOUNDARY = 0.9  # a step goes at most this fraction of the way to a bound
ARMIJO = 1e-4  # B must fall by this fraction of what its slope promises
MOST_HALVINGS = 40  # after which a step is too short to matter


def residuals(
    H: np.ndarray, c: Vector, A: np.ndarray, b: Vector, x: Vector, y: Vector, mu: float
) -> tuple[Vector, Vector]:
    """g_L and r, which both vanish at a stationary point of B on Ax = b."""
    return c + H @ x - mu / x - A.T @ y, A @ x - b


def modified_newton(
    H: np.ndarray, A: np.ndarray, x: Vector, g_L: Vector, r: Vector, mu: float
) -> tuple[Vector, Vector, float]:
    """The changes p in x and q in y, and the first of μ, 2μ, 4μ, ... that K needed."""
    m, n = A.shape
    D = np.diag(1 / x**2)
    for mu_K in mu * 2.0 ** np.arange(MOST_DOUBLINGS):
        K = np.block([[H + mu_K * D, A.T], [A, np.zeros((m, m))]])
        if inertia(K, zero=0) == (n, m, 0):
            solution = np.linalg.solve(K, -np.append(g_L, r))
            return solution[:n], -solution[n:], mu_K
    raise ValueError("No μ gave K the right inertia. Are the rows of A independent?")


def step_length(
    H: np.ndarray, A: np.ndarray, x: Vector, g_L: Vector, r: Vector, mu: float, p: Vector, q: Vector
) -> float:
    """Halve α until the merit function falls enough; or, once Ax = b, until B does."""
    rate = p / x
    alpha = TO_BOUNDARY / max(TO_BOUNDARY, -rate.min())
    for _ in range(MOST_HALVINGS):
        if norm(r) > FEASIBLE:
            g_L_there = g_L + alpha * (H @ p - A.T @ q) + mu / x - mu / (x + alpha * p)
            merit_there = OMEGA * norm(g_L_there) + (1 - alpha) * norm(r)
            enough = merit_there <= (1 - alpha / 2) * (OMEGA * norm(g_L) + norm(r))
        else:
            # B(x + αp) − B(x), term by term. Since Ap = 0, the slope of B is p'g_L for any y.
            linear = alpha * (g_L - A.T @ q) @ p
            quadratic = alpha**2 * p @ H @ p / 2
            logarithmic = mu * np.sum(alpha * rate - np.log1p(alpha * rate))
            enough = linear + quadratic + logarithmic <= ARMIJO * linear
        if enough:
            break
        alpha = alpha / 2
    return float(alpha)


def singular_mus(H: np.ndarray, A: np.ndarray, x: Vector) -> Vector:
    """The n − m values of μ, of either sign and rising, at which K is singular (Lemma 4.11.2)."""
    Z = null_space(A)
    return eigvalsh(-Z.T @ H @ Z, Z.T @ np.diag(1 / x**2) @ Z)


@standard_form
def nonconvex_barrier(
    H: np.ndarray,
    c: Vector,
    A: np.ndarray,
    b: Vector,
    x: Vector,
    mu0: float = 10.0,
    beta: float = 0.1,
    delta: float = 0.1,
    mu_min: float = 2e-10,
) -> Iterator[dict]:
    """The barrier method with inertia control. Assumes x > 0, and independent rows in A."""
    # 1. Start, with a μ at which the inertia is right.
    if np.any(x <= 0):
        raise ValueError("The start must be strictly inside its bounds.")
    y = np.zeros(len(b))
    _, _, mu = modified_newton(H, A, x, np.zeros(len(x)), np.zeros(len(b)), mu0)
    while True:
        yield dict(x=x, mu=mu, barrier="log")
        # 2. The residuals.
        g_L, r = residuals(H, c, A, b, x, y, mu)
        if norm(g_L) > delta * mu or norm(r) > FEASIBLE:
            # 3 and 4. The modified Newton step, and its length.
            p, q, _ = modified_newton(H, A, x, g_L, r, mu)
            alpha = step_length(H, A, x, g_L, r, mu, p, q)
            x, y = x + alpha * p, y + alpha * q
        elif mu < mu_min:  # 5. Stop, or go on to the next μ.
            return
        else:
            mu = beta * mu
