"""Checks for lesson 12."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis.central_path import CentralPath
from qpedu.course.feedback import Wrong, attempt, case, check, close, numbers, scalar, vector
from qpedu.course.scenes.conditioning import barrier_hessian, eliminate, exact, relative_error
from qpedu.linalg.arrays import as_matrix, dense
from qpedu.model.problem import QP
from qpedu.model.text import decimal, point

HUGE = 1e200  # with entries of this size, a fixed large γ is no longer large
TWELVE_DIGITS = 1e-12


@check
def condition_number(qp: QP, mu: float, answer: Any) -> str:
    """Is this the condition number of ∇²B at x*(μ), to within a few per cent?"""
    guess, values = scalar(answer), np.linalg.eigvalsh(barrier_hessian(CentralPath(qp), mu))
    if close(guess / (values[-1] / values[0]), 1, 0.03):
        return f"The eigenvalues are {point(values, 3)}."
    if close(guess / values[-1], 1, 0.03):
        raise Wrong("That is the large eigenvalue. Divide it by the small one.")
    side = "large" if guess > values[-1] / values[0] else "small"
    raise Wrong(f"{decimal(guess)} is too {side}. The large eigenvalue is about ‖a‖²λ²/μ.")


@check
def limit_solution(function: Callable[..., Any]) -> str:
    """Does function(H, d, k) give the limit of (H + γD)⁻¹d, where D begins with k ones?"""
    rng = np.random.default_rng(12)
    for n, k, size in (3, 1, 1), (4, 2, 1), (6, 2, 1), (3, 1, HUGE):
        F, d = rng.normal(size=(n, n)), size * rng.normal(size=n)
        H = size * (F @ F.T + np.eye(n))
        x, here = vector(attempt(function, H=H, d=d, k=k), n, "Your x"), case(H=H, d=d, k=k)
        if x[:k].any():
            begins = point(x[:k], write=decimal)
            raise Wrong(
                f"{here}, your x begins with {begins}. Only a finite γ leaves anything there."
            )
        if not close(off := (H @ x - d)[k:] / size, 0):
            raise Wrong(f"{here}, the equations that have no γ in them are off by {point(off)}.")
    return "It gave the limit on every system tried."


@check
def limit_for_rows(function: Callable[..., Any]) -> str:
    """Does function(H, N, d) give the limit of (H + γN'N)⁻¹d, to twelve digits?"""
    rng = np.random.default_rng(12)
    for n, k in (3, 1), (4, 2), (5, 2):
        F, N, d = (rng.normal(size=shape).round(1) for shape in ((n, n), (k, n), n))
        H = F @ F.T + np.eye(n)
        p = vector(attempt(function, H=H, N=N, d=d), n, "Your p")
        limit = eliminate(exact(H) + 10**40 * exact(N).T @ exact(N), exact(d)).astype(float)
        error = float(np.linalg.norm(p - limit) / np.linalg.norm(limit))
        here = case(H=H, N=N, d=d)
        if not close(N @ p, 0):
            raise Wrong(f"{here}, your Np is {point(N @ p)}, which γ would magnify without limit.")
        if not error <= TWELVE_DIGITS:
            raise Wrong(f"{here}, your p has a relative error of {decimal(error, 1)}.")
    return "It agrees to twelve digits with the exact solution for γ = 1e40."


@check
def harmless_normals(answer: Any) -> str:
    """Do these two rows, not both multiples of unit vectors, lose no digits at γ = 1e15?"""
    N = dense(as_matrix("Your N", numbers(answer), 4))
    if np.linalg.matrix_rank(N) != 2 or (np.count_nonzero(N, axis=1) == 1).all():
        raise Wrong("Give two independent rows, at least one with more than one nonzero entry.")
    if np.linalg.svd(N, compute_uv=False)[-1] < 0.01:
        raise Wrong("Rows so short, or so nearly parallel, only undo γ. Use entries of about 1.")
    if (error := relative_error(N, 1e15)) > 1e-13:
        raise Wrong(f"The relative error is {decimal(error, 1)}: entries that matter were lost.")
    return "The error is below 1e−13. Rounding spoils only a block that γ dominates anyway."
