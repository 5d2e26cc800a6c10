"""Algorithm PR of Liang, Ma and Qian.

The paper keeps x ≥ 0 apart from its other constraints. Here any such bounds are rows of Ax ≥ b,
so its products (x∘u, y∘v) are our sᵢλᵢ, and its n + m is our m. Its set Ω⁰ holds the points with
s > 0, λ > 0 and c + Hx = A'λ.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

ZERO = 1e-9  # a residual smaller than this is rounding error
SHORTEST = 1e-12  # a step shorter than this changes the potential by less than rounding does
START_STEPS = 100  # how long to look for a point of Ω⁰


def potential_reduction(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    lam: NDArray | None = None,
    extra_weight: float = 10.0,
    sigma: float = 0.5,
    alpha: float = 0.5,
    rho: float = 0.5,
    beta: float = 2.0,
    epsilon: float = 1e-8,
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to s = Ax − b ≥ 0. The paper's γ is m + extra_weight.

    Assumes that H is positive semidefinite, that s > 0 at x, and that Ω⁰ is not empty.
    The paper's ε is 1e-5, which can stop short of the accuracy that `qpedu.solve` asks for.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A start strictly inside every constraint.
    lam : ndarray, optional
        Positive first multipliers, with c + Hx = A'λ. Without them a start is found from x.
    extra_weight : float
        The weight γ in the potential, less the number of constraints.
    sigma : float
        The first centring parameter.
    alpha, rho, beta : float
        Armijo's margin, the factor that cuts a step, and the first step to try.
    epsilon : float
        Stop when the gap s'λ is this small.

    Yields
    ------
    dict
        The point `x`, and the `multipliers` once there are any.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import potential_reduction
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[-1, -1], [1, 0], [0, 1]]), np.array([-2, 0, 0])  # x₁ + x₂ ≤ 2, x ≥ 0
    >>> *_, last = potential_reduction(H, c, A, b, np.array([0.5, 0.5]))
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # 1. Start in Ω⁰.
    if np.any(A @ x - b <= 0):
        raise ValueError("Potential reduction needs a start strictly inside every constraint.")
    if lam is None:
        yield dict(x=x)
        x, lam = first_point(H, c, A, b, x)
    elif np.any(lam <= 0) or not np.allclose(A.T @ lam, c + H @ x, atol=ZERO):
        raise ValueError("The first multipliers must be positive, and satisfy c + Hx = A'λ.")
    s = A @ x - b
    gamma = len(b) + extra_weight  # for step 3
    yield dict(x=x, multipliers=lam)

    while s @ lam > epsilon:
        # 2. Solve (4) for the direction.
        dx, dlam = newton_direction(H, A, s, lam, sigma)

        # 3. Armijo's rule: cut the step until the potential falls by α of what (5) promises.
        promised = (1 - sigma) * (gamma - len(b))
        t = armijo(s, lam, A @ dx, dlam, gamma, alpha * promised, beta, rho)
        x, s, lam = x + t * dx, s + t * A @ dx, lam + t * dlam
        yield dict(x=x, multipliers=lam)

        # 4. Stop if the gap s'λ is at most ε. After a long step, lower σ as in remark (2).
        if t >= 1:
            sigma = sigma / 10


def potential(s: NDArray, lam: NDArray, gamma: float) -> float:
    """γ ln s'λ − Σ ln sᵢλᵢ, or infinity outside Ω⁰. The paper misprints ln g(z) as ln z."""
    if np.any(s <= 0) or np.any(lam <= 0):
        return np.inf
    return gamma * np.log(s @ lam) - np.sum(np.log(s * lam))


def newton_direction(
    H: NDArray, A: NDArray, s: NDArray, lam: NDArray, sigma: float
) -> list[NDArray]:
    """Δx and Δλ that keep c + Hx = A'λ, and aim each product sᵢλᵢ at σ times their mean."""
    n = len(H)
    jacobian = np.block([[H, -A.T], [np.diag(lam) @ A, np.diag(s)]])
    wanted = np.append(np.zeros(n), sigma * np.mean(s * lam) - s * lam)
    return np.split(np.linalg.solve(jacobian, wanted), [n])


def armijo(
    s: NDArray,
    lam: NDArray,
    ds: NDArray,
    dlam: NDArray,
    gamma: float,
    fall: float,
    beta: float,
    rho: float,
) -> float:
    """The first t of β, βρ, βρ², ... at which the potential has fallen by at least t·fall."""
    t = beta
    while potential(s + t * ds, lam + t * dlam, gamma) > potential(s, lam, gamma) - t * fall:
        t = rho * t
        if t < SHORTEST:
            raise ValueError("No step along the direction lowers the potential enough.")
    return t


def first_point(
    H: NDArray, c: NDArray, A: NDArray, b: NDArray, x: NDArray
) -> tuple[NDArray, NDArray]:
    """A point (x, λ) of Ω⁰. The paper only cites a book for it, so we use the barrier function.

    After a full Newton step p on f − μ Σ ln sᵢ, the multipliers λ = μ/s·(1 − Ap/s) satisfy
    c + H(x + p) = A'λ exactly. They and the new slacks are positive if every |Ap/s| < 1.
    """
    distances = (A @ x - b) / np.linalg.norm(A, axis=1)
    mu = 1 + np.linalg.norm(c + H @ x) * np.max(distances, initial=0.0)
    for _ in range(START_STEPS):
        s = A @ x - b
        gradient = c + H @ x - A.T @ (mu / s)
        p = np.linalg.solve(H + A.T @ np.diag(mu / s**2) @ A, -gradient)
        if np.all(np.abs(A @ p / s) < 1 / 2):
            return x + p, mu / s * (1 - A @ p / s)
        x = x + p / (1 + np.sqrt(-gradient @ p / mu))  # a step this short always stays inside
    raise ValueError("Found no positive multipliers with c + Hx = A'λ, so there is no start.")
