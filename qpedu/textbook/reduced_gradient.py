"""The reduced-gradient method: Tůma's Algorithm 2.4. The steps are numbered as in lesson 09.

Ax = b gives the basic variables, B, in terms of the rest. Of those, the nonbasic ones, N, are at a
bound, and the superbasic ones, S, are not. The paper has W for N, E for S, π for y, g_R for z_S and
d for p. Here N is worked out afresh at each step, which does the work of the paper's steps 3, 10α
and 10γ. Matrices are dense, where the paper's are sparse.
"""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray

ZERO = 1e-9  # a residual, pivot or distance to a bound smaller than this is rounding error
EPS = float(np.finfo(float).eps)  # the paper's ε, the accuracy of the machine
ETA_G, ETA_M, LEAST_RGFL = 0.2, 0.7, 1e-3  # Algorithm 2.5: how small TO1 wants z_S to be
EPS_X, EPS_F, EPS_G = 0.1, 0.01, 1e-4  # Algorithm 2.5: a small change in x or f, and a tiny z_S
MU_0, MU_1 = 0.1, 0.9  # §2.4: the line search's conditions on f and on its slope


def reduced_gradient(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    lb: NDArray,
    ub: NDArray,
    eta_opt: float = 1e-8,
    phi: int = 4,
) -> Iterator[dict]:
    """Find a KKT point of c'x + x'Hx/2 subject to Ax = b and lb ≤ x ≤ ub.

    Assumes that x is feasible, that A has independent rows, and that f is bounded below.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A feasible start.
    lb, ub : ndarray
        The bounds, one of each for each variable. They may be infinite.
    eta_opt : float
        Stop when the downhill part of the reduced gradient is this small.
    phi : int
        How many variables to try singly when a direction is blocked at once.

    Yields
    ------
    dict
        The point `x`, the multipliers `y` of the rows, and as `working` the nonbasic variables.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import reduced_gradient
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[1.0, 1]]), np.array([2.0])  # x₁ + x₂ = 2
    >>> lb, ub = np.zeros(2), np.full(2, np.inf)
    >>> *_, last = reduced_gradient(H, c, A, b, np.ones(2), lb, ub)
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    B = first_basis(A, b, x, lb, ub)
    majors: list[float] = []  # ‖z_S‖ after each gradient step
    release, change = False, np.zeros(len(x))
    while True:
        # 1. Find the multipliers y, the reduced gradient z, and the moves that keep Ax = b.
        S, N = superbasic_and_nonbasic(B, x, lb, ub)
        y, z, Z = eliminate_basics(A, B, c + H @ x)
        yield dict(x=x, y=y, z=z, working=N)
        if release and change.any():
            majors.append(float(norm(z[S])))

        # 2. Stop if no variable can go downhill: TO2.
        downhill = np.where(blocked(x, -z, lb, ub), 0.0, -z)
        if norm(downhill) <= eta_opt:
            return

        # 3. If z_S is small, by TO1, take a gradient step, DV1. If not, take Newton's, DV2.
        release = passes_to1(H, c, x, change, y, z[S], majors, eta_opt)
        M = Z[:, S].T @ H @ Z[:, S]
        chosen = downhill if release else truncated_newton(M, z, S, len(majors))

        # 4. Let the basic variables follow. If they cannot, change the basis without moving.
        p = feasible_direction(A, Z, chosen, x, lb, ub, phi)
        if not p.any():
            B, p = bland(B, Z, downhill, x, lb, ub)

        # 5. Move. 6. Exchange any basic variable that has reached a bound.
        change = step_length(H, z, p, x, lb, ub) * p
        x = x + change
        B = make_maximal(A, B, x, lb, ub)


reduced_gradient.standard_form = True  # so that `qpedu.solve` passes it Ax = b: see marker.py


def at_bound(x: NDArray, lb: NDArray, ub: NDArray) -> NDArray:
    """Which variables are active."""
    return (x - lb < ZERO) | (ub - x < ZERO)


def blocked(x: NDArray, p: NDArray, lb: NDArray, ub: NDArray) -> NDArray:
    """Which variables p would push through a bound at once. Theorem 2.2 misprints the signs."""
    noise = ZERO * np.abs(p).max(initial=0.0)
    return ((x - lb < ZERO) & (p < -noise)) | ((ub - x < ZERO) & (p > noise))


def superbasic_and_nonbasic(
    B: list[int], x: NDArray, lb: NDArray, ub: NDArray
) -> tuple[NDArray, NDArray]:
    """S and N: the variables outside the basis that are between their bounds, and at one."""
    others = np.setdiff1d(np.arange(len(x)), B)
    active = at_bound(x, lb, ub)[others]
    return others[~active], others[active]


def eliminate_basics(A: NDArray, B: list[int], g: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """y, z and Z. Column j of Z raises variable j while the basics follow; it is 0 if j is in B."""
    y = np.linalg.solve(A[:, B].T, g[B])
    z = g - A.T @ y
    z[B] = 0.0  # as it is already, but for rounding

    # 4. The basic variables will follow the others.
    others = np.setdiff1d(np.arange(len(g)), B)
    Z = np.zeros((len(g), len(g)))
    Z[others, others] = 1.0
    Z[np.ix_(np.array(B, int), others)] = -np.linalg.solve(A[:, B], A[:, others])
    return y, z, Z


def passes_to1(
    H: NDArray,
    c: NDArray,
    x: NDArray,
    change: NDArray,
    y: NDArray,
    z_S: NDArray,
    majors: list[float],
    eta_opt: float,
) -> bool:
    """Algorithm 2.5: z_S is small, and either it is tiny or x and f have hardly changed."""
    if not majors:
        return True  # Step 1 of the paper fixes all but the basics, so DV2 has nothing to move.
    eta_M = ETA_M
    for _ in majors:
        eta_M = eta_M**2
    rgfl = max(ETA_G * eta_M * majors[-1], LEAST_RGFL)
    rgsl = max(rgfl / 100, eta_opt)
    f = c @ x + x @ H @ x / 2
    change_in_f = (c + H @ x) @ change - change @ H @ change / 2
    x_still = norm(change) <= (EPS_X + np.sqrt(EPS)) * (1 + norm(x))
    f_still = abs(change_in_f) <= (EPS_F + EPS) * (1 + abs(f))
    tiny = norm(z_S) <= EPS_G * rgsl * max(1.0, float(norm(y)))
    return bool(norm(z_S) <= rgfl and ((x_still and f_still) or tiny))


def truncated_newton(M: NDArray, z: NDArray, S: NDArray, majors: int) -> NDArray:
    """DV2: solve (2), M·p_S = −z_S, by conjugate gradients, to the relative accuracy η."""
    eta = max(np.sqrt(EPS), min(1 / (majors + 1), float(norm(z[S]))))
    chosen, r, d = np.zeros(len(z)), -z[S], -z[S]
    for _ in range(2 * len(S)):
        Md = M @ d
        if d @ Md <= ZERO * d @ d:
            chosen[S] = d  # The paper asks only for some direction of descent, and d is one.
            break
        squared = r @ r
        t = squared / (d @ Md)
        chosen[S], r = chosen[S] + t * d, r - t * Md
        if norm(r) <= eta * norm(z[S]):
            break
        d = r + r @ r / squared * d
    return chosen


def feasible_direction(
    A: NDArray, Z: NDArray, chosen: NDArray, x: NDArray, lb: NDArray, ub: NDArray, phi: int
) -> NDArray:
    """Algorithm 2.3: Z·chosen, or else the feasible ones among the parts of φ sparse columns."""
    if not blocked(x, Z @ chosen, lb, ub).any():
        return Z @ chosen
    moving = sorted(np.flatnonzero(np.abs(chosen) > ZERO), key=lambda j: np.count_nonzero(A[:, j]))
    p = np.zeros(len(x))
    for j in moving[:phi]:
        if not blocked(x, Z[:, j] * chosen[j], lb, ub).any():
            p = p + Z[:, j] * chosen[j]
    return p


def bland(
    B: list[int], Z: NDArray, downhill: NDArray, x: NDArray, lb: NDArray, ub: NDArray
) -> tuple[list[int], NDArray]:
    """The first variable that could go downhill replaces the first basic that blocks it.

    Returns the new basis and no direction; or, if nothing blocks, the old basis and a direction.
    """
    entering = int(np.argmax(np.abs(downhill) > ZERO))
    p = Z[:, entering] * downhill[entering]
    blocking = np.flatnonzero(blocked(x, p, lb, ub))
    if len(blocking) == 0:
        return B, p
    return [entering if j == blocking[0] else j for j in B], np.zeros(len(x))


def step_length(H: NDArray, z: NDArray, p: NDArray, x: NDArray, lb: NDArray, ub: NDArray) -> float:
    """§2.4: 1 if that passes the line search, or else the minimizer along p; but within bounds."""
    if not p.any():
        return 0.0
    slope, curvature = z @ p, p @ H @ p
    if curvature <= ZERO * p @ p:
        alpha = np.inf
    elif slope + curvature / 2 <= MU_0 * slope and slope + curvature >= MU_1 * slope:
        alpha = 1.0
    else:
        alpha = -slope / curvature
    moving = np.abs(p) > ZERO * np.abs(p).max()
    ahead = np.where(p > 0, ub, lb)
    alpha = min(alpha, np.min((ahead - x)[moving] / p[moving]))
    if alpha == np.inf:
        raise ValueError("No bound stops f from falling, so the problem is unbounded.")
    return alpha


def make_maximal(A: NDArray, B: list[int], x: NDArray, lb: NDArray, ub: NDArray) -> list[int]:
    """Step 10β, §3: exchange each active basic for a superbasic, where a pivot allows."""
    B = list(B)
    for row in np.flatnonzero(at_bound(x, lb, ub)[B]):
        S, _ = superbasic_and_nonbasic(B, x, lb, ub)
        pivots = np.abs(np.linalg.solve(A[:, B].T, np.eye(len(B))[row]) @ A[:, S])
        if np.any(pivots > ZERO):
            # Of those with a large pivot, prefer one far from its bounds, with a sparse column.
            weight = np.sqrt(np.maximum(1, np.count_nonzero(A[:, S], axis=0)))
            large = np.flatnonzero(pivots >= pivots.max() / 2 / np.minimum(3, weight))
            merit = np.minimum(x - lb, ub - x)[S] / weight
            best = large[merit[large] == merit[large].max()]
            B[row] = int(S[best[np.argmax(pivots[best])]])
    return B


def first_basis(A: NDArray, b: NDArray, x: NDArray, lb: NDArray, ub: NDArray) -> list[int]:
    """Take independent columns from the right, where the slacks are; then make that maximal."""
    if not np.allclose(A @ x, b, atol=ZERO) or np.any(x < lb - ZERO) or np.any(x > ub + ZERO):
        raise ValueError("The reduced-gradient method needs a start that is feasible.")
    B: list[int] = []
    Q = np.zeros((len(b), 0))  # orthonormal columns that span those of the basis so far
    for j in reversed(range(len(x))):
        new = A[:, j] - Q @ (A[:, j] @ Q)
        new = new - Q @ (new @ Q)  # a second pass removes what rounding left of the first
        if norm(new) > ZERO * norm(A[:, j]):
            B, Q = [j] + B, np.column_stack([Q, new / norm(new)])
    if len(B) < len(b):
        raise ValueError("The reduced-gradient method needs independent equality constraints.")
    return make_maximal(A, B, x, lb, ub)
