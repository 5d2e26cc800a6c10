"""Solvers as students write them. `bug` switches on one classic mistake."""

import re

import numpy as np

import qpedu

ZERO = 1e-9


def fill(skeleton, fillings):
    return re.sub(r"(\w+) = \.\.\.", lambda gap: f"{gap[1]} = {fillings[gap[1]]}", skeleton)


def minimize_on(H, g, A_W, target=0.0):
    rows = len(A_W)
    K = np.block([[H, -A_W.T], [A_W, np.zeros((rows, rows))]])
    solution = np.linalg.solve(K, np.append(-g, target + np.zeros(rows)))
    return solution[: len(g)], solution[len(g) :]


def walker(H, c, A, b, x, rule="most negative", bug=None):
    """A primal active-set method that updates x and W in place."""
    W = []
    while True:
        yield dict(x=x, working=W)
        p, lam = minimize_on(H, c + H @ x, A[W])
        if bug == "uphill":
            p = -p
        if bug == "slides off":
            p = minimize_on(H, c + H @ x, A[W], 0.01)[0]
        if bug == "multiplier sign":
            lam = -lam
        if np.linalg.norm(p) > ZERO:
            x += step(A, b, x, p, W, bug) * p
            if bug == "stops when blocked" and W:
                yield dict(x=x, working=W)
                return
            continue
        negative = [j for j in range(len(W)) if lam[j] < -ZERO]
        if bug == "never drops" or (not negative and bug != "never stops"):
            return
        if bug == "drops the largest":
            W.pop(np.argmax(lam))
        elif bug == "position for index":
            W.remove(np.argmin(lam))
        elif negative and bug != "forgets to drop":
            rules = {"most negative": np.argmin(lam), "first": negative[0], "last": negative[-1]}
            W.pop(rules[rule])


def step(A, b, x, p, W, bug):
    """The ratio test. Adds the blocking constraint to W."""
    nearing = [i for i in range(len(b)) if i not in W and A[i] @ p < -ZERO]
    if bug == "no ratio test" or (bug == "tests only once" and W) or not nearing:
        return 1.0
    ratios = [(A[i] @ x - b[i]) / -(A[i] @ p) for i in nearing]
    j = int(np.argmin(ratios))
    if ratios[j] < 1 or bug in ("always adds", "no cap"):
        if bug != "never adds":
            W.append(j if bug == "index among the nearing" else nearing[j])
    return ratios[j] if bug == "no cap" else min(1.0, ratios[j])


def drops_and_moves(H, c, A, b, x):
    """Yields only after moving, so that one step may drop, move and add."""
    W = []
    yield x
    while True:
        p, lam = minimize_on(H, c + H @ x, A[W])
        if np.linalg.norm(p) > ZERO:
            x = x + step(A, b, x, p, W, None) * p
            yield dict(x=x, working=np.isin(np.arange(len(b)), W))
        elif (lam < -ZERO).any():
            W.pop(np.argmin(lam))
        else:
            return dict(x=x, working=W, multipliers=lam)


def barrier(H, c, A, b, x, bug=None, kind=None):
    """Damped Newton steps, with x and μ alone to show for them."""
    mu = 1.0
    yield dict(x=x, mu=mu, barrier=kind)
    while True:
        s = A @ x - b
        gradient = c + H @ x + (1 if bug == "barrier sign" else -1) * A.T @ (mu / s)
        p = np.linalg.solve(H + A.T @ np.diag(mu / s**2) @ A, -gradient)
        p = -p if bug == "uphill" else p
        shrinking = (-(A @ p) / s).max()
        fraction = {"full steps": np.inf, "all the way": 1.0}.get(bug, 0.9)
        x = x + p * (min(1.0, fraction / shrinking) if shrinking > 0 else 1.0)
        yield dict(x=x, mu=mu, barrier=kind)
        if -gradient @ p < 0.01 * mu or bug == "hasty":
            if mu < (0.02 if bug == "loose" else 1e-9):
                return
            mu *= {"constant mu": 1.0, "hasty": 1e-6}.get(bug, 0.1)


def primal_dual(H, c, A, b, x, slacks=None, bug=None):
    """With `slacks`, s starts at that value and not at Ax − b, so x may leave the region."""
    s = A @ x - b if slacks is None else np.full(len(b), slacks)
    lam = np.ones(len(b))
    for k in range(200):
        mu = s @ lam / len(b)
        yield dict(x=x, mu=mu, multipliers=-lam if bug == "negated" else lam)
        if mu < 1e-10 or (bug == "three steps" and k == 3):
            return
        primal, centring = A @ x - b - s, 0.2 * mu / s - lam
        right = A.T @ (lam + centring - lam / s * primal) - c - H @ x
        p = np.linalg.solve(H + A.T @ np.diag(lam / s) @ A, right)
        ds = A @ p + primal
        dlam = centring - lam / s * ds
        alpha = 0.99 / max(0.99, (-ds / s).max(), (-dlam / lam).max())
        if bug == "full steps":
            alpha = 1.0
        x, s, lam = x + alpha * p, s + alpha * ds, lam + alpha * dlam


def returns_only(H, c, A, b, x):
    *_, last = barrier(H, c, A, b, x)
    return last["x"]


@qpedu.standard_form
def standard(H, c, A, b, x):
    """A primal-dual method for Ax = b and x ≥ 0."""
    m, n = A.shape
    x, y, z = np.maximum(x, 0.1), np.zeros(m), np.ones(n)
    for _ in range(200):
        mu = x @ z / n
        yield dict(x=x, y=y, z=z, mu=mu)
        if mu < 1e-9:
            return
        gradient = c + H @ x - A.T @ y - 0.3 * mu / x
        p, dy = minimize_on(H + np.diag(z / x), gradient, A, b - A @ x)
        dz = 0.3 * mu / x - z - z / x * p
        alpha = 0.9 / max(0.9, (-p / x).max(), (-dz / z).max())
        x, y, z = x + alpha * p, y + alpha * dy, z + alpha * dz
