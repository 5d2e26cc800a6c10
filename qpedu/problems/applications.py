"""Four uses of quadratic programming. All the data are generated: none comes from the world."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from qpedu.errors import require_between
from qpedu.linalg.arrays import Vector, as_matrix, as_vector, dense
from qpedu.model.labels import as_point
from qpedu.model.lowrank import with_factors
from qpedu.model.nonlinear import NLP, Smooth
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.solve import solve


class Market(NamedTuple):
    """Yearly returns with mean r and covariance diag(d) + VV'."""

    r: Vector
    d: Vector
    V: np.ndarray

    def risk(self, x: Vector) -> float:
        """The standard deviation of the return on the holdings x."""
        return float(np.sqrt(self.d @ x**2 + np.sum((x @ self.V) ** 2)))


def market(n: int = 20, factors: int = 3, seed: int = 0) -> Market:
    """Made-up assets, in order of mean return. The first factor moves them all the same way."""
    random = np.random.default_rng(seed)
    boldness = np.linspace(0.1, 1, n)
    V = random.normal(0, 0.06, (n, factors))
    V[:, 0] = 0.03 + 0.15 * boldness * random.uniform(0.6, 1.4, n)
    own = 0.06 + 0.2 * boldness * random.uniform(0.6, 1.4, n)
    return Market(0.02 + 0.1 * boldness, own**2, V)


def portfolio(market: Market, aversion: float) -> QP:
    """Minimize variance/2 − mean/aversion over holdings x ≥ 0 that sum to 1, with u = V'x."""
    require_between(0, np.inf, aversion=aversion)
    r, d, V = market
    own = QP(sp.diags_array(d), -r / aversion, A_eq=np.ones(len(r)), b_eq=1, lb=0)
    return with_factors(own, V)


# Two classes in the plane, placed to give a widest street with simple numbers.
POINTS = np.array(
    [[3, 3], [5, 2], [5, 4], [3, 5], [6, 3], [1, 1], [0, 1], [1, -1], [-1, 2], [-1, 0]]
)
LABELS = np.repeat([1, -1], 5)


def svm(points: Any, labels: Any, C: float | None = None) -> QP:
    """Minimize w'w/2 + CΣξ with yᵢ(w'pᵢ + β) + ξᵢ ≥ 1 and ξ ≥ 0, in the variables (w, β, ξ).

    The points are rows, and each label yᵢ is ±1. Without C there is no ξ: the margin is hard.
    """
    k, n = np.shape(points)
    y, P = as_vector("labels", labels, k), dense(as_matrix("points", points, n))
    A, curved = y[:, None] * np.column_stack([P, np.ones(k)]), np.append(np.ones(n), 0)
    names = [*(f"w{j + 1}" for j in range(n)), "β"]
    if C is None:
        return QP(np.diag(curved), np.zeros(n + 1), A_ge=A, b_ge=1, names=names)
    require_between(0, np.inf, C=C)
    return QP(
        np.diag(np.append(curved, np.zeros(k))), np.append(np.zeros(n + 1), np.full(k, C)),
        A_ge=np.hstack([A, np.eye(k)]), b_ge=1, lb=[None] * (n + 1) + [0] * k,
        names=[*names, *(f"ξ{i + 1}" for i in range(k))],
    )  # fmt: skip


def svm_dual(gram: Any, labels: Any, C: float | None = None) -> QP:
    """The dual of `svm`, as a minimization over λ. `gram` holds the points' inner products."""
    k = len(gram)
    signs, G = as_vector("labels", labels, k), dense(as_matrix("gram", gram, k))
    if C is not None:
        require_between(0, np.inf, C=C)
    return QP(np.outer(signs, signs) * G, -np.ones(k), A_eq=signs, b_eq=0, lb=0, ub=C)


def rings(seed: int = 0) -> tuple[np.ndarray, Vector]:
    """Made-up points and their labels. Class −1 surrounds class +1, so no line separates them."""
    random, labels = np.random.default_rng(seed), np.repeat([1, -1], [8, 16])
    turns = np.append(np.arange(8) / 8, np.arange(16) / 16)
    radii = np.where(labels > 0, random.uniform(0.4, 1.3, 24), random.uniform(2.1, 3.0, 24))
    directions = np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])
    return radii[:, None] * directions, labels


def barcode(n: int = 60, noise: float = 0.01, seed: int = 0) -> tuple[np.ndarray, Vector, Vector]:
    """A blur F, a made-up row of black and white pixels x, and the noisy reading of Fx."""
    random, j = np.random.default_rng(seed), np.arange(n)
    F = np.exp(-0.5 * ((j[:, None] - j) / 1.2) ** 2)
    F /= F.sum(axis=1, keepdims=True)
    x = np.repeat(j % 2, random.integers(1, 6, n))[:n].astype(float)
    return F, x, F @ x + random.normal(0, noise, n)


# The point of the disc x² + y² ≤ 2 that is nearest to (3, 3). It is (1, 1), with λ = 2.
round_wall = NLP(
    Smooth(lambda v: (v - 3) @ (v - 3), lambda v: 2 * (v - 3), lambda v: 2 * np.eye(2)),
    n=2,
    constraints=[
        Smooth(lambda v: 2 - v @ v, lambda v: -2 * v, lambda v: -2 * np.eye(2), "x² + y² ≤ 2")
    ],
    names="x y",
    name="round wall",
)

# The same, for a lesson in which x is the whole vector.
disc = NLP(
    round_wall.function,
    n=2,
    constraints=[replace(round_wall.curved[0], name="x₁² + x₂² ≤ 2")],
    names="x₁ x₂",
    name="disc",
)


def sqp(problem: NLP, x0: Any, curvature: bool = True) -> Iterator[Result]:
    """Each subproblem's result, until one fails. Without `curvature` their H is that of f alone."""
    x, multipliers = as_point("x0", x0, problem.names), None
    while True:
        result = solve(problem.model(x, multipliers), "active-set", x)
        yield result
        if not result.solved:
            return
        x, multipliers = result.x, result.multipliers if curvature else None
