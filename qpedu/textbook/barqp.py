"""BARQP, a primal barrier method with no feasibility phase: Ponceleón's thesis, chapters 4 and 8.

For each μ it minimizes B = f − μ Σ (ln sᵢ − ν sᵢ) subject to Ax = b, where s holds the distances
to the bounds. It does so by Newton's method on (4.7.1), with y for the thesis's π:

    g_L = ∇B − A'y = 0,    r = Ax − b = 0.

The defaults are those of §8.8 and §8.5. Where they give a range, for μ₀ and δ, we take the least.
"""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray

MOST_STEPS = 10  # Newton steps for one μ, §8.8
ARMIJO = 0.5  # the γ of §4.10
TO_BOUNDARY = 0.9  # the β of §4.10, for which the thesis gives no value
HALVINGS = 30  # a line search gives up after this many


def barqp(
    H: NDArray,
    c: NDArray,
    A: NDArray,
    b: NDArray,
    x: NDArray,
    lb: NDArray,
    ub: NDArray,
    mu0: float = 1.0,
    mu_final: float = 1e-6,
    beta: float = 0.3,
    gamma: float = 0.3,
    nu: float = 1e-4,
    omega: float = 1e-10,
    delta: float = 1e-8,
    cold_start: bool = False,
) -> Iterator[dict]:
    """Minimize c'x + x'Hx/2 subject to Ax = b and lb ≤ x ≤ ub. The start need not satisfy Ax = b.

    Assumes that lb < x < ub, unless `cold_start` replaces x by the start of §8.8, and that B is
    strictly convex where Ax = b: the thesis's code does not follow negative curvature.

    Parameters
    ----------
    H, c, A, b : ndarray
        The problem, with shapes (n, n), (n,), (m, n) and (m,).
    x : ndarray
        A start strictly inside the bounds.
    lb, ub : ndarray
        The bounds, one of each for each variable. They may be infinite.
    mu0, mu_final : float
        The first and the last μ, in units of (1 + |f|)/n.
    beta, gamma : float
        μ becomes βμ once the residuals have fallen by the factor γ, or after ten steps.
    nu : float
        The weight of the linear term in B.
    omega : float
        The weight of ‖g_L‖ in the merit function.
    delta : float
        A regularization, for dependent rows.
    cold_start : bool
        Whether to ignore x, and start 1/ν from the bounds.

    Yields
    ------
    dict
        The point `x`, the multipliers `y` of the rows, and until the last step `mu`.

    Examples
    --------
    >>> import numpy as np
    >>> from qpedu.textbook import barqp
    >>> H, c = 2 * np.eye(2), np.array([-2.0, -4])  # the point nearest to (1, 2)
    >>> A, b = np.array([[1.0, 1]]), np.array([2.0])  # x₁ + x₂ = 2
    >>> lb, ub = np.zeros(2), np.full(2, np.inf)
    >>> *_, last = barqp(H, c, A, b, np.ones(2), lb, ub)
    >>> last["x"].round(3)
    array([0.5, 1.5])
    """
    # 1. Start strictly inside the bounds.
    if cold_start:
        x = first_point(lb, ub, nu)
    if np.any(x <= lb) or np.any(x >= ub):
        raise ValueError("BARQP needs a start strictly inside the bounds, or cold_start=True.")
    problem = (H, c, A, b, lb, ub, nu)
    y, mu = np.zeros(len(b)), mu0 * unit_of_mu(problem, x)
    yield dict(x=x, y=y, mu=mu)

    x, y = yield from subproblem(problem, x, y, mu, gamma, omega, delta)
    dx, dy = np.zeros(len(x)), np.zeros(len(y))  # the change from one subproblem's end to the next
    while mu > mu_final * unit_of_mu(problem, x):
        # 5. Lower μ, and extrapolate toward the new minimizer, (8.7.5).
        mu, old_x, old_y = beta * mu, x, y
        x, y = extrapolate(problem, x, y, beta * dx, beta * dy, mu)
        yield dict(x=x, y=y, mu=mu)
        x, y = yield from subproblem(problem, x, y, mu, gamma, omega, delta)
        dx, dy = x - old_x, y - old_y

    # 6. Extrapolate to μ = 0, (8.7.2).
    alpha = min(beta / (1 - beta), longest_step(x, dx, lb, ub))
    yield dict(x=x + alpha * dx, y=y + alpha * dy, note="Extrapolate to the end of the path.")


barqp.standard_form = True  # so that `qpedu.solve` passes it Ax = b: see marker.py


def subproblem(
    problem: tuple, x: NDArray, y: NDArray, mu: float, gamma: float, omega: float, delta: float
) -> Generator[dict, None, tuple[NDArray, NDArray]]:
    """Yield the Newton steps for one μ, and return the x and y at which they end."""
    H, c, A, b, lb, ub, nu = problem
    enough = gamma * error(problem, x, y, mu)  # for step 4
    for _ in range(MOST_STEPS):
        # 2. Solve (8.5.1) for the direction. δ > 0 copes with dependent rows of A.
        # The thesis misprints r there as b − Ax.
        D = 1 / (x - lb) ** 2 + 1 / (ub - x) ** 2
        K = np.block([[H + mu * np.diag(D), A.T], [A, -delta * np.eye(len(b))]])
        solution = np.linalg.solve(K, np.concatenate(residuals(problem, x, y, mu)))
        dx, dy = -solution[: len(x)], solution[len(x) :]

        # 3. Take a step that lowers the merit function.
        alpha = line_search(problem, x, y, dx, dy, mu, omega)
        x, y = x + alpha * dx, y + alpha * dy
        yield dict(x=x, y=y, mu=mu, alpha=alpha, factorizations=1)

        # 4. This μ is done when ‖(g_L, r)‖ has fallen by the factor γ, or after ten steps.
        if error(problem, x, y, mu) <= enough:
            break
    return x, y


def residuals(problem: tuple, x: NDArray, y: NDArray, mu: float) -> tuple[NDArray, NDArray]:
    """g_L and r. An infinite bound adds nothing to g_L."""
    H, c, A, b, lb, ub, nu = problem
    lower = np.where(np.isfinite(lb), 1 / (x - lb) - nu, 0.0)
    upper = np.where(np.isfinite(ub), 1 / (ub - x) - nu, 0.0)
    return c + H @ x - mu * (lower - upper) - A.T @ y, A @ x - b


def error(problem: tuple, x: NDArray, y: NDArray, mu: float) -> float:
    """‖(g_L, r)‖."""
    return float(norm(np.concatenate(residuals(problem, x, y, mu))))


def line_search(
    problem: tuple, x: NDArray, y: NDArray, dx: NDArray, dy: NDArray, mu: float, omega: float
) -> float:
    """Halve α until the merit function M = ω‖g_L‖ + ‖r‖ falls enough, §4.10."""
    H, c, A, b, lb, ub, nu = problem
    g_L, r = residuals(problem, x, y, mu)
    merit = omega * norm(g_L) + norm(r)
    alpha = min(1.0, TO_BOUNDARY * longest_step(x, dx, lb, ub))
    for _ in range(HALVINGS):
        # The new r is (1 − α)r, by (4.7.6). Worked out afresh, its rounding would hide ω‖g_L‖.
        g_L, _ = residuals(problem, x + alpha * dx, y + alpha * dy, mu)
        if omega * norm(g_L) + (1 - alpha) * norm(r) <= (1 - ARMIJO * alpha) * merit:
            break
        alpha = alpha / 2
    return alpha


def extrapolate(
    problem: tuple, x: NDArray, y: NDArray, dx: NDArray, dy: NDArray, mu: float
) -> tuple[NDArray, NDArray]:
    """Search along (dx, dy), §8.7. The thesis names no test, so ask that ‖(g_L, r)‖ fall."""
    H, c, A, b, lb, ub, nu = problem
    alpha = min(1.0, TO_BOUNDARY * longest_step(x, dx, lb, ub))
    for _ in range(HALVINGS):
        if error(problem, x + alpha * dx, y + alpha * dy, mu) < error(problem, x, y, mu):
            return x + alpha * dx, y + alpha * dy
        alpha = alpha / 2
    return x, y


def longest_step(x: NDArray, dx: NDArray, lb: NDArray, ub: NDArray) -> float:
    """The step along dx at which x first reaches a bound."""
    moving = dx != 0
    ahead = np.where(dx > 0, ub, lb)
    return np.min((ahead - x)[moving] / dx[moving], initial=np.inf)


def unit_of_mu(problem: tuple, x: NDArray) -> float:
    """(1 + |f|) over the number of logarithms in B, §8.8.

    The thesis has f(x₀) for 1 + |f|. That may be negative, or so large that the run stops early.
    """
    H, c, A, b, lb, ub, nu = problem
    logarithms = np.sum(np.isfinite(lb)) + np.sum(np.isfinite(ub))
    return (1 + abs(c @ x + x @ H @ x / 2)) / max(1, logarithms)


def first_point(lb: NDArray, ub: NDArray, nu: float) -> NDArray:
    """The start of §8.8: midway between two bounds, 1/ν inside a single one, and otherwise 0."""
    x = np.zeros(len(lb))
    for j in range(len(x)):
        if np.isfinite(lb[j]) and np.isfinite(ub[j]):
            x[j] = (lb[j] + ub[j]) / 2
        elif np.isfinite(lb[j]):
            x[j] = lb[j] + 1 / nu
        elif np.isfinite(ub[j]):
            x[j] = ub[j] - 1 / nu
    return x
