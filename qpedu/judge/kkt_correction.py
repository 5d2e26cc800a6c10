"""The exact KKT point next to an approximate one, against which the judge measures the error.

Small residuals prove little: they are small in suitable units at any point. So the judge guesses
the active constraints, solves for the correction p that meets the KKT conditions on them, and
mends the guess if a sign comes out wrong. The corrected point is evidence, and never the answer.
"""

from dataclasses import dataclass

import numpy as np

from qpedu.linalg.arrays import TINY, Vector, largest

SINGULAR = 1e-14  # a singular value or an eigenvalue this small, beside 1, is rounding error
SPILL = 1e-14  # the share of a vector's largest entry that a factorization spills into the others
DATA_NOISE = 1e-11  # of a slope, beside its terms: c itself may have come from a sum that cancelled
MOST_CHANGES = 60  # a point that needs more changes to the guess is not near a KKT point


@dataclass(frozen=True, eq=False)
class LocalQP:
    """A problem seen from x: minimize g'p + p'Hp/2 subject to s + Ap ≥ 0, or = 0.

    The matrices are dense, with largest entries of 1. The noise is the rounding error in g and s.
    """

    H: np.ndarray
    g: Vector
    A: np.ndarray
    s: Vector
    equality: Vector
    g_noise: Vector
    s_noise: Vector
    x: Vector
    c: Vector | None  # with g = c + Hx, if that holds away from x too


@dataclass(frozen=True, eq=False)
class ExactKKTPoint:
    """x + p, with its slacks and multipliers, and how far rounding leaves each of them open."""

    p: Vector
    slack: Vector
    multipliers: Vector
    slack_noise: Vector
    multiplier_noise: Vector
    level: np.ndarray  # its columns are the directions in which the points are KKT points too


def nearest_kkt_point(here: LocalQP, multipliers: Vector, guess: Vector) -> ExactKKTPoint | None:
    """The KKT point that is reached from x and a mask of active constraints, if one is."""
    working = guess | here.equality
    p = np.zeros(len(here.g))
    lam = np.where(working, multipliers, 0.0)
    for _ in range(MOST_CHANGES):
        if not np.isfinite(here.s_noise.sum() + here.g_noise.sum() + p.sum()):
            return None  # overflow
        face = _Face(here, working, p)
        if face.clash is not None:  # they cannot all be active: shift the weight off one
            moved = _first_to_vanish(lam, -face.clash, (face.clash > 0) & ~here.equality)
            if moved is None:
                return None  # no point is feasible
            leaving, lam = moved
            working[leaving] = False
            continue

        slack = here.s + here.A @ p
        change = here.A @ face.step
        noise = here.s_noise + SPILL * (largest(p) + largest(face.step))
        blocks = change < -SPILL * largest(face.step) if face.ray else slack + change < -noise
        blocks &= ~working
        if blocks.any():
            alpha = np.maximum(slack[blocks], 0.0) / np.maximum(-change[blocks], TINY)
            p = p + alpha.min() * face.step
            working[np.flatnonzero(blocks)[alpha.argmin()]] = True
            continue
        if face.ray:
            return None  # f falls for ever

        p = p + face.step
        balanced, lam_noise = face.multipliers(p, lam)
        moved = _first_to_vanish(lam, balanced - lam, (balanced < -lam_noise) & ~here.equality)
        if moved is None:
            slack_noise = noise + np.abs(here.A) @ face.p_noise
            slack = np.where(working, 0.0, slack + change)
            return ExactKKTPoint(p, slack, balanced, slack_noise, lam_noise, face.level)
        leaving, lam = moved
        working[leaving] = False
    return None


def _first_to_vanish(lam: Vector, change: Vector, among: Vector) -> tuple[int, Vector] | None:
    """The ratio test: which of these multipliers reaches zero first, and all of them then."""
    if not among.any():
        return None
    alpha = np.maximum(lam[among], 0.0) / np.maximum(-change[among], TINY)
    first = int(np.flatnonzero(among)[alpha.argmin()])
    moved = lam + alpha.min() * change
    moved[first] = 0.0
    return first, moved


class _Face:
    """The null-space method on one working set, which takes whatever is mere noise for zero.

    `step` leads from x + p to the stationary point, or is a `ray` on which f has slope but no
    curvature. If the constraints have no point in common, `clash` holds weights that show it.
    """

    def __init__(self, here: LocalQP, working: Vector, p: Vector) -> None:
        self.here = here
        self.rows = np.flatnonzero(working)
        self.clash: Vector | None = None
        A = here.A[self.rows]
        U, sigma, Vt = np.linalg.svd(A, full_matrices=len(A) < A.shape[1])
        rank = int((sigma > SINGULAR * max(1.0, largest(sigma))).sum())
        U, sigma = U[:, :rank], sigma[:rank]
        Y, Z = Vt[:rank].T, Vt[rank:].T  # the span of the normals, and its complement
        self.inverse = (Y / sigma) @ U.T

        # First get onto the constraints.
        s = here.s[self.rows] + A @ p
        s_noise = here.s_noise[self.rows] + SPILL * (largest(s) + largest(p))
        left = s - U @ (s @ U)
        left = _above(left, s_noise + np.abs(U) @ (s_noise @ np.abs(U)))
        if left.any():
            self.clash = np.zeros(len(working))
            self.clash[self.rows] = s - U @ (s @ U)
            return
        self.step = -Y @ (_above(s @ U, s_noise @ np.abs(U)) / sigma)
        self.p_noise = np.abs(Y) @ (s_noise @ np.abs(U) / sigma)

        # Then move along them, in the directions of the eigenvectors of Z'HZ.
        curvatures, vectors = np.linalg.eigh(Z.T @ here.H @ Z)
        D = Z @ vectors
        flat = np.abs(curvatures) <= SINGULAR * max(1.0, largest(curvatures))
        g = here.g + here.H @ (p + self.step)
        self.g_noise = here.g_noise + SPILL * (largest(here.g) + largest(g @ self.inverse))
        self.g_noise += SPILL * largest(here.H) * largest(p + self.step)
        slopes = _above(g @ D, self.g_noise @ np.abs(D))
        self.level = D[:, flat]
        if flat.any() and not slopes[flat].any():
            slopes[flat] = _slopes_near_origin(here, here.x + p + self.step, D[:, flat])
        self.ray = bool(slopes[flat].any())
        if self.ray:
            self.step = -D[:, flat] @ slopes[flat]
            return
        response = D[:, ~flat] / curvatures[~flat]
        self.step -= response @ slopes[~flat]
        self.p_noise += np.abs(response) @ (self.g_noise @ np.abs(D[:, ~flat]))

    def multipliers(self, p: Vector, near: Vector) -> tuple[Vector, Vector]:
        """The multipliers at x + p that are nearest to `near`, and their noise."""
        here = self.here
        lam = near.copy()
        noise = np.zeros(len(near))
        lam[self.rows] += (here.g + here.H @ p - near @ here.A) @ self.inverse
        g_noise = self.g_noise + np.abs(here.H) @ self.p_noise + SPILL * largest(near)
        noise[self.rows] = g_noise @ np.abs(self.inverse)
        return lam, noise


def _slopes_near_origin(here: LocalQP, x: Vector, D: np.ndarray) -> Vector:
    """The slopes along the flat directions D, which are the same all along them.

    A method that drifts far down a slight slope reaches an x where rounding hides it.
    """
    if here.c is None:
        return np.zeros(D.shape[1])
    nearest = x - D @ (x @ D)
    terms = largest(here.c) + largest(np.abs(here.H) @ np.abs(nearest))
    noise = DATA_NOISE * terms + largest(here.H @ D) * SPILL * (largest(x) + largest(here.x))
    return _above((here.c + here.H @ nearest) @ D, noise * np.abs(D).sum(axis=0))


def _above(values: Vector, noise: Vector) -> Vector:
    return np.where(np.abs(values) > noise, values, 0.0)
