"""The labs' methods, written from their boxes in other ways than the textbook's."""

import numpy as np
from numpy.linalg import norm, solve
from scipy.linalg import null_space


def active_set(G, d, A, b, x0):
    """By the null space, with a set, the last of several ties, and a yield only after a move."""
    x, held = x0, set(np.flatnonzero(np.abs(A @ x0 - b) < 1e-8))
    while True:
        rows, g = sorted(held), d + G @ x
        Z = null_space(A[rows])
        p = -Z @ solve(Z.T @ G @ Z, Z.T @ g)
        if norm(p) < 1e-8:
            lam = np.linalg.lstsq(A[rows].T, g)[0]
            if (lam > -1e-8).all():
                return x
            held.remove(min(zip(lam, rows, strict=True))[1])
            continue
        others = [i for i in range(len(b)) if i not in held and A[i] @ p < -1e-12]
        alpha, i = min([(1.0, 1)] + [((b[i] - A[i] @ x) / (A[i] @ p), -i) for i in others])
        x = x + alpha * p
        yield dict(x=x, working=held, rounds=len(held))  # before the new constraint is added
        held |= {-i} if alpha < 1 else set()


def barrier(H, c, A, b, x, mu0=1.0, beta=0.5, delta=0.5, mu_min=1e-6):
    """With two values of B subtracted, columns, and no yield when μ changes."""

    def B(x, mu):
        return c @ x + x @ H @ x / 2 - mu * np.log(A @ x - b).sum()

    mu = mu0
    yield x[:, None]
    while True:
        while norm(g := c + H @ x - mu * A.T @ (1 / (A @ x - b))) > delta * mu:
            s = A @ x - b
            p = -solve(H + mu * (A.T / s**2) @ A, g)
            alpha = min([1.0] + [-0.9 * s[i] / r for i, r in enumerate(A @ p) if r < 0])
            while B(x + alpha * p, mu) >= B(x, mu):
                alpha /= 2
            x += alpha * p
            yield x[:, None]
        if mu < mu_min:
            return
        mu *= beta


def path_following(Q, q, A, b, x, sigma=0.1, theta=0.99, tolerance=1e-8):
    """With Δz eliminated, and the largest residual in place of the norm."""
    y, z = np.zeros(len(b)), (1 + max(abs(q + Q @ x))) * np.ones(len(x))
    while True:
        yield dict(x=x, y=y, z=z)
        dual, primal = q + Q @ x - A.T @ y - z, A @ x - b
        if max(abs(np.r_[dual, primal, x * z])) <= tolerance:
            return
        mu = sigma * np.mean(x * z)
        K = np.block([[Q + np.diag(z / x), A.T], [A, np.zeros((len(b), len(b)))]])
        d = solve(K, -np.r_[dual + z - mu / x, primal])
        dx, dy = d[: len(x)], -d[len(x) :]
        dz = mu / x - z - z / x * dx
        a_x, a_z = (theta / max(theta, *(-dv / v)) for v, dv in ((x, dx), (z, dz)))
        x, y, z = x + a_x * dx, y + a_z * dy, z + a_z * dz


def admm(H, c, A, b, x, tolerance=1e-9, lam=None, rho=3.0):
    """In the scaled form, with u = λ/ρ. It yields x alone."""
    u = np.zeros(len(b)) if lam is None else lam / rho
    s = np.clip(A @ x - b - u, 0, None)
    while True:
        x = solve(H / rho + A.T @ A, A.T @ (u + b + s) - c / rho)
        s = np.clip(A @ x - b - u, 0, None)
        u -= A @ x - b - s
        yield x
        if norm(A @ x - b - s) <= tolerance and norm(c + H @ x - rho * A.T @ u) <= tolerance:
            break


def projected_gradient(H, c, A, b, x, **options):
    """With the options in a dict, and one more yield at the end."""
    n = len(x)
    alpha = options.get("alpha") or 1 / norm(H, 2)
    x = np.minimum(np.maximum(x, b[:n]), -b[n:])
    while True:
        yield x
        old, x = x, np.minimum(np.maximum(x - alpha * (H @ x + c), b[:n]), -b[n:])
        if norm(x - old) / alpha <= options["tolerance"]:
            return dict(x=x, converged=True)
