"""Checks for lesson 13b."""

import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.course.feedback import Wrong, attempt, case, check, close, to_decimals, vector
from qpedu.linalg.arrays import Vector
from qpedu.methods.common.primal_dual import largest_step
from qpedu.methods.path_following import EQUATIONS, Linearization
from qpedu.model.problem import QP
from qpedu.model.text import decimal, point
from qpedu.solve import solve

MANY = 500  # variables: an n × n matrix then dwarfs all the other memory that a solve needs


def direction(qp: QP, x: Vector, mu: float, equations: str) -> Vector:
    """Δx for one row of the table, for a problem with x ≥ 0 alone and with z = c + Hx."""
    D, v = EQUATIONS[equations].linearized(x, qp.gradient(x), mu)
    return np.linalg.solve(qp.H + np.diag(D), -qp.gradient(x) - v)


@check
def step_of(qp: QP, equations: str, x: Any, mu: float, answer: Any) -> str:
    """Is this the Δx of the named equations, to two decimals?"""
    x, dx = vector(x, qp.n), vector(answer, qp.n)
    right, z = direction(qp, x, mu, equations), qp.gradient(x)
    if to_decimals(dx, right):
        after = (x + right) * qp.gradient(x + right)
        return f"A full step takes the products from {point(x * z)} to {point(after, 3)}."
    for name in EQUATIONS:
        if to_decimals(dx, direction(qp, x, mu, name)):
            raise Wrong(f"That is the step of the {name} row, and not of the {equations} row.")
    D, v = EQUATIONS[equations].linearized(x, z, mu)
    left = point(qp.H @ dx + D * dx)
    raise Wrong(f"That makes (H + D)Δx = {left}, and it should be −(g + v) = {point(-z - v)}.")


@check
def linearization(qp: QP, equation: Callable[..., Any], function: Callable[..., Any]) -> str:
    """Does function(x, z, mu) return the D and v of Newton's method on equation(x, z, mu) = 0?"""
    x, z, mu, h = np.array([1.0, 2.0, 0.5]), np.array([3.0, 0.5, 4.0]), 1.5, 1e-7
    D, v = _diagonal_and_vector(attempt(function, x=x, z=z, mu=mu), len(x))
    value = equation(x, z, mu)
    by_x, by_z = (equation(x + h, z, mu) - value) / h, (equation(x, z + h, mu) - value) / h
    for name, found, right in ("D", D, by_x / by_z), ("v", v, value / by_z - z):
        if not close(found, right):
            here = case(x=x, z=z, mu=mu)
            raise Wrong(f"{here}, your {name} is {point(found)}, not {point(right)}.")
    row = Linearization(
        "your equation", lambda x, z, mu: _diagonal_and_vector(function(x, z, mu), len(x))
    )
    result = solve(qp, "path-following", equations=row)
    return f"As a sixth row of the table it ends {result.status} in {result.iterations} steps."


def _diagonal_and_vector(answer: Any, n: int) -> tuple[Vector, Vector]:
    """D and v, where D may be a diagonal matrix or its diagonal."""
    if not isinstance(answer, tuple | list | np.ndarray) or len(answer) != 2:
        raise Wrong("Return two things, D and v.")
    D, v = answer
    if np.shape(D) == (n, n) and np.array_equal(D, np.diag(np.diag(D))):
        D = np.diag(D)
    return vector(D, n, "Your D"), vector(v, n, "Your v")


@check
def schur_solve(function: Callable[..., Any]) -> str:
    """Does function(d, A, top, bottom) return the u of diag(d)u + A'w = top, Au = bottom?"""
    rng = np.random.default_rng(0)
    for m, n in (1, 3), (2, 5), (2, MANY):
        d, A = rng.uniform(1, 5, n).round(1), rng.normal(size=(m, n)).round(1)
        top, bottom = rng.normal(size=n).round(1), rng.normal(size=m).round(1)
        inputs = dict(d=d, A=A, top=top, bottom=bottom)
        answer, memory = _with_peak_memory(function, inputs)
        u, here = vector(answer, n, "Your u"), case(**inputs)
        if not close(A @ u, bottom):
            raise Wrong(f"{here}, your u has Au = {point(A @ u)}.")
        if not close(A.T @ np.linalg.lstsq(A.T, top - d * u)[0], top - d * u):
            raise Wrong(f"{here}, your u has Au = bottom, but no w makes the first equation hold.")
        if n == MANY and memory > n * d.nbytes / 2:
            raise Wrong(
                f"Your u is right, but with n = {n} you use the memory of an n × n matrix. Solve "
                "only for w, and divide by d in place of forming diag(d) or its inverse."
            )
    return f"It needs no n × n matrix, even with n = {MANY}."


def _with_peak_memory(function: Any, inputs: dict[str, Any]) -> tuple[Any, int]:
    """What the student's function returns, and the most bytes that it held at once."""
    was_on = tracemalloc.is_tracing()
    tracemalloc.start()
    tracemalloc.reset_peak()
    before, _ = tracemalloc.get_traced_memory()
    try:
        return attempt(function, **inputs), tracemalloc.get_traced_memory()[1] - before
    finally:
        if not was_on:
            tracemalloc.stop()


@check
def primal_overshoots(qp: QP, sigma: float, most: float, answer: Any) -> str:
    """From here, does the primal step leave before `most`, while a primal-dual step of 1 fits?"""
    x = vector(answer, qp.n)
    if min(*x, *(z := qp.gradient(x))) <= 0:
        raise Wrong(f"There z = {point(z)}. Every entry of x and z must be positive.")
    steps = [direction(qp, x, sigma * x @ z / qp.n, name) for name in ("primal", "primal-dual")]
    primal, both = (largest_step(np.r_[x, z], np.r_[dx, qp.H @ dx]) for dx in steps)
    found = (
        f"The longest primal step is {decimal(primal, 2)}, and the primal-dual {decimal(both, 2)}."
    )
    if primal >= most or both < 1:
        raise Wrong(f"{found} The first should be below {decimal(most)}, and the second above 1.")
    return found
