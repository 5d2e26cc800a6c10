"""Independent checks of a result. Nothing here uses qpedu's judge or its certificates."""

from functools import lru_cache
from itertools import combinations

import clarabel
import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

import qpedu
from qpedu.linalg.arrays import dense

SOLVED = ("optimal", "local_minimum", "kkt_point")


def stacked(qp):
    """[A; I] with unit rows, its limits, and what each row was divided by."""
    M = np.vstack([dense(qp.A), np.eye(qp.n)])
    size = np.abs(M).max(axis=1)
    size[size == 0] = 1
    low, high = np.r_[qp.row_lb, qp.lb] / size, np.r_[qp.row_ub, qp.ub] / size
    return M / size[:, None], low, high, size


def inequalities(qp):
    M, low, high, _ = stacked(qp)
    G, h = np.vstack([M, -M]), np.r_[low, -high]
    return G[np.isfinite(h)], h[np.isfinite(h)]


def is_feasible(qp):
    G, h = inequalities(qp)
    return linprog(np.zeros(qp.n), -G, -h, bounds=(None, None)).status == 0


@lru_cache(4)
def outside_optimum(qp):
    """Clarabel's minimum of a convex problem, or None if it reports none."""
    G, h = inequalities(qp)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
    P, cones = sp.csc_matrix(np.triu(dense(qp.H))), [clarabel.NonnegativeConeT(len(h))]
    found = clarabel.DefaultSolver(P, qp.c, sp.csc_matrix(-G), -h, cones, settings).solve()
    return found.obj_val + qp.constant if str(found.status) == "Solved" else None


def face_minimum(qp, radius=np.inf, centre=0.0):
    """The least f at a feasible stationary point of any face, within a box if one is given."""
    if np.isfinite(radius):
        qp = qp.replace(
            lb=np.maximum(qp.lb, centre - radius), ub=np.minimum(qp.ub, centre + radius)
        )
    (G, h), H, best = inequalities(qp), dense(qp.H), np.inf
    for size in range(qp.n + 1):
        faces = np.array(list(combinations(range(len(h)), size)), dtype=int)
        if not len(faces):
            break
        K = np.zeros((len(faces), qp.n + size, qp.n + size))
        K[:, : qp.n, : qp.n], K[:, qp.n :, : qp.n] = H, G[faces]
        K[:, : qp.n, qp.n :] = G[faces].transpose(0, 2, 1)
        rhs = np.hstack([np.tile(-qp.c, (len(faces), 1)), h[faces]])[:, :, None]
        X = (np.linalg.pinv(K, rcond=1e-12) @ rhs)[:, : qp.n, 0]
        X = X[(X @ G.T - h >= -1e-9).all(axis=1)]
        best = min(best, (X @ qp.c + ((X @ H) * X).sum(axis=1) / 2).min(initial=np.inf))
    return best + qp.constant


global_minimum = lru_cache(4)(face_minimum)


def assert_kkt(qp, result, tol=1e-5):
    M, low, high, size = stacked(qp)
    x, w = result.x, np.r_[result.y, result.z] * size
    g, value = qp.c + qp.H @ x, M @ x
    reach = tol / 10 * (1 + np.abs(value))
    assert (value >= low - reach).all() and (value <= high + reach).all(), "infeasible point"
    assert np.abs(g - w @ M).max() <= tol * (1 + np.abs(g).max()) + 1e-12 * np.abs(w).max(), "g"
    distance = np.where(w > 0, value - low, np.where(w < 0, high - value, 0))
    assert np.abs(w) @ np.abs(distance) <= tol * (1 + abs(qp.f(x))), "complementarity"


def assert_farkas(qp, result):
    M, low, high, size = stacked(qp)
    assert np.array_equal(result.certificate, result.y)
    w = np.r_[result.y, result.z] * size
    w /= np.abs(w).max()
    assert np.abs(w @ M).max() <= 1e-9
    assert w @ np.where(w > 0, low, np.where(w < 0, high, 0)) > 1e-9


def assert_ray(qp, result):
    (G, h), d = inequalities(qp), result.certificate
    assert (G @ result.x - h >= -1e-6).all() and (G @ d >= -1e-9).all()
    curvature, slope = d @ (qp.H @ d), (qp.c + qp.H @ result.x) @ d
    assert curvature < -1e-10 or (abs(curvature) <= 1e-10 and slope < -1e-10)


def assert_true(qp, result):
    """Whatever the result claims is so. Says whether it claimed anything."""
    assert all(step.explanation and step.x.shape == (qp.n,) for step in result.steps)
    f, small = qp.f(result.x), qp.n <= 4 and qp.m <= 12
    tol = 1e-6 * max(1, abs(f))
    if result.status in SOLVED:
        assert_kkt(qp, result)
    if result.status == "optimal":
        if (
            np.linalg.eigvalsh(dense(qp.H))[0] > -1e-10
            and (best := outside_optimum(qp)) is not None
        ):
            assert abs(f - best) <= 2 * tol, f"objective {f}, Clarabel {best}"
        if small:
            assert abs(f - global_minimum(qp)) <= tol, "not the global minimum"
    if result.status == "local_minimum" and small:
        assert f <= face_minimum(qp, 2e-3, result.x) + tol / 2, "not a local minimum"
    if result.status == "infeasible":
        assert_farkas(qp, result)
    if result.status == "unbounded":
        assert_ray(qp, result)
    return result.status not in ("stalled", "iteration_limit")


@lru_cache(4)  # so that the methods share one problem, and the work of its oracles
def random_problem(seed):
    """A small problem with whole-number data: any curvature, any kind of row, often degenerate."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 5), rng.integers(0, 6)
    F = rng.integers(-2, 3, (rng.integers(1, n + 1), n))
    S = rng.integers(-2, 3, (n, n))
    H = [F.T @ F + np.eye(n), F.T @ F + np.eye(n), F.T @ F, 0 * S, S + S.T, -F.T @ F][seed % 6]
    A, inside = rng.integers(-3, 4, (m, n)), rng.integers(-2, 3, n)
    middle = A @ inside + (rng.integers(-3, 4, m) if rng.random() < 0.25 else 0)

    def limits(centre, chances):
        kind = rng.choice(["lower", "upper", "both", "equal", "none"], len(centre), p=chances)
        low, high = (centre + s * rng.integers(0, 4, len(centre)) for s in (-1, 1))
        low, high = np.where(kind == "equal", centre, low), np.where(kind == "equal", centre, high)
        low = np.where(np.isin(kind, ["upper", "none"]), -np.inf, low)
        return low, np.where(np.isin(kind, ["lower", "none"]), np.inf, high)

    row_lb, row_ub = limits(middle, [0.42, 0.3, 0.13, 0.13, 0.02])
    lb, ub = limits(inside, [0.3, 0.1, 0.3, 0.03, 0.27])
    return qpedu.QP(H, rng.integers(-5, 6, n), A=A, row_lb=row_lb, row_ub=row_ub, lb=lb, ub=ub)


def trial(method, seed):
    """Solve one random problem, half the time from a random start, and check the outcome.

    Returns "refused", "decided", "missed" (it had a minimum) or "undecided" (it had none).
    """
    qp = random_problem(seed)
    x0 = np.random.default_rng([seed, 1]).integers(-3, 4, qp.n) if seed // 6 % 2 else None
    try:
        result = qpedu.solve(qp, method, x0)
    except qpedu.NotApplicable:
        return "refused"
    try:
        if assert_true(qp, result):
            return "decided"
    except AssertionError as error:
        raise AssertionError(f"{method} on seed {seed}: {result.status}, but {error}") from error
    bounded = is_feasible(qp) and face_minimum(qp, 1e4) >= face_minimum(qp) - 1e-3
    return "missed" if bounded else "undecided"
