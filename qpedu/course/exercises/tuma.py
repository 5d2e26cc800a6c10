"""Checks for lesson 09b."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    require_feasible,
    scalar,
    to_decimals,
    vector,
)
from qpedu.model.problem import QP
from qpedu.model.text import count, number, point
from qpedu.solve import solve

MOST_PRODUCTS = 8  # with E and H. Three are enough, and forming Z takes one for each column.
MANY_COLUMNS = 20


@check
def first_cg_iteration(M: Any, z: Any, t: Any, beta: Any) -> str:
    """Are these, to two decimals, the t and β of the first iteration on Mv = −z?"""
    M, r = np.asarray(M, dtype=float), -np.asarray(z, dtype=float)
    t, beta = scalar(t, "Your t"), scalar(beta, "Your β")
    best = r @ r / (r @ M @ r)
    after = r - best * M @ r
    if not to_decimals(t, best):
        raise Wrong(f"t = {number(t)} does not minimize along d = {point(r)}.")
    if not to_decimals(beta, after @ after / (r @ r)):
        raise Wrong(f"t is right, and gives the residual {point(after)}. β compares squared norms.")
    return f"The next direction is {point(after + after @ after / (r @ r) * r)}."


@check
def reduced_product(function: Callable[..., Any]) -> str:
    """Does function(B, E, H, v) return Z'HZv, without forming Z? H has the basics first.

    E holds the superbasic columns, which the lessons call S.
    """
    rng = np.random.default_rng(9)
    for m, free in (1, 1), (2, 2), (3, 2), (4, MANY_COLUMNS):
        B = rng.integers(-2, 3, (m, m)) + 9.0 * np.eye(m)
        E, F = rng.integers(1, 6, (m, free)) * 1.0, rng.integers(-3, 4, (m + free, m + free))
        H, v = F + F.T + 0.0, rng.integers(1, 4, free) * 1.0
        Z = np.vstack([-np.linalg.solve(B, E), np.eye(free)])
        product = vector(attempt(function, B=B, S=E, H=H, v=v), free, "Your product")
        w, tried = H @ Z @ v, case(B=B, S=E, H=H, v=v)
        if close(product, w @ Z):
            continue
        if close(product, w[m:]):
            raise Wrong(f"{tried}, you return part of w = HZv. Z'w has a term from the basics too.")
        if close(product, w[m:] - E.T @ np.linalg.solve(B, w[:m])):
            raise Wrong(f"{tried}, your second solve is with B. It should be with the transpose.")
        raise Wrong(f"{tried}, you return {point(product)}, not {point(w @ Z)}.")

    products: list[int] = []
    try:
        attempt(function, B=B, S=_products_only(E, products), H=_products_only(H, products), v=v)
    except Wrong:
        raise Wrong(
            "The numbers are right, but you use S or H as a whole matrix, as forming Z does. "
            "Only multiply them, or their transposes, by vectors."
        ) from None
    if len(products) > MOST_PRODUCTS:
        raise Wrong(f"The numbers are right, but took {len(products)} products. Three are enough.")
    return "It matched Z'HZv on every trial, and multiplied S and H only by vectors."


def _products_only(matrix: NDArray, products: list[int]) -> LinearOperator:
    """The matrix, with its entries hidden. Each product with a vector adds to the list."""

    def times(factor: NDArray, v: NDArray) -> NDArray:
        products.append(1)
        return factor @ v

    return LinearOperator(
        matrix.shape, lambda v: times(matrix, v), lambda v: times(matrix.T, v), dtype=float
    )


@check
def conjugate_gradients(function: Callable[..., Any]) -> str:
    """Does function(times, g, k) return the minimizer over the span of g, Mg, ..., Mᵏ⁻¹g?"""
    rng = np.random.default_rng(10)
    F, g = rng.integers(-2, 3, (4, 4)), np.array([1.0, -2, 3, 1])
    M = F @ F.T + np.eye(4)
    for k in range(1, 5):
        v = vector(attempt(function, times=lambda d: M @ d, z=g, k=k), 4, "Your v")
        K = np.column_stack([np.linalg.matrix_power(M, i) @ g for i in range(k)])
        best = -K @ np.linalg.solve(K.T @ M @ K, g @ K)
        if not close(v, best):
            hint = " Your first iterate is right, so look at how r and d are renewed." * (k == 2)
            raise Wrong(f"{case(M=M, z=g, k=k)}, you return {point(v)}, not {point(best)}.{hint}")
    return "Each iterate was the best that its products allow, and the fourth was Newton's step."


@check
def start_that_needs_no_cg(qp: QP, answer: Any) -> str:
    """From this start, strictly inside, does steepest descent need exactly one step?"""
    require_feasible(qp, x := vector(answer, qp.n), strictly=True)
    steps = solve(qp, "reduced-gradient", x, mitcg=1, eta_opt=1e-7).iterations
    if steps != 1:
        raise Wrong(f"From {point(x)} it takes {count(steps, 'step')}.")
    return f"At {point(x)} the gradient is an eigenvector of H, so it points along Newton's step."
