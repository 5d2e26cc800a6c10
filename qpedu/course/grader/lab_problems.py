"""Small problems on which to compare a lab's function with the textbook's.

The data are whole numbers, but for the two decimals in b and c that keep choices from tying.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qpedu.course.grader.case import written
from qpedu.linalg.arrays import Vector


@dataclass(frozen=True, eq=False)
class LabProblem:
    """The arguments of one call.

    If it has an `open_step`, that step of the box allows several ways, so only the end is checked.
    A `last_resort` problem mixes the effects of several steps, so the others say more.
    """

    H: np.ndarray
    c: Vector
    A: np.ndarray
    b: Vector
    x: Vector
    options: dict[str, Any] = field(default_factory=dict)
    open_step: int = 0
    last_resort: bool = False

    @property
    def arrays(self) -> tuple[np.ndarray, ...]:
        return self.H, self.c, self.A, self.b, self.x

    def using(self, **options: Any) -> "LabProblem":
        return replace(self, options=self.options | options)

    def code(self, name: str) -> str:
        """Python that makes this call, and prints what is yielded."""
        lines = [f"{key} = {_code(a)}" for key, a in zip("HcAbx", self.arrays, strict=True)]
        options = "".join(f", {key}={_code(value)}" for key, value in self.options.items())
        call = f"{name}(H, c, A, b, x{options})"
        return "\n".join([*lines, f"for _, step in zip(range(20), {call}):", "    print(step)"])


def _code(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"np.array({written(value).replace('inf', 'np.inf')}, dtype=float)"
    return repr(value)


def polygon(seed: int, n: int, active: int = 0) -> LabProblem:
    """A strictly convex f on a bounded region Ax ≥ b. The start lies on `active` constraints."""
    rng = np.random.default_rng([seed, n])
    H, x = _positive_definite(rng, n), rng.integers(1, 4, n).astype(float)
    while True:
        A = rng.integers(-3, 4, (2 * n, n)).astype(float)
        A = np.vstack([A, -A.sum(axis=0)])  # normals that sum to zero leave no way out
        if _in_general_position(A):
            break
    slack = rng.uniform(1, 6, len(A)).round(2)
    slack[len(A) - active :] = 0.0  # the last rows, so that no row's number is its position
    return LabProblem(H, _linear_term(rng, H, x), A, (A @ x - slack).round(2), x)


def dome(seed: int, n: int) -> LabProblem:
    """The same, with a strictly concave f whose top is near the start."""
    problem = polygon(seed, n)
    top = problem.x + np.random.default_rng(seed).uniform(-0.5, 0.5, n)
    return replace(problem, H=-problem.H, c=(problem.H @ top).round(2))


def box(seed: int, n: int) -> LabProblem:
    """Ax ≥ b holds a lower and an upper bound on each variable. The start may be outside."""
    rng = np.random.default_rng([seed, n])
    H, lower = _positive_definite(rng, n), rng.integers(-2, 3, n)
    upper = lower + rng.integers(2, 5, n)
    A, b = np.vstack([np.eye(n), -np.eye(n)]), np.append(lower, -upper).astype(float)
    x = lower + rng.integers(-1, 5, n).astype(float)
    return LabProblem(H, _linear_term(rng, H, lower + 1.0, reach=4), A, b, x)


def standard(seed: int, n: int, feasible: bool = False) -> LabProblem:
    """Ax = b and x ≥ 0, from a positive start that satisfies Ax = b only if it is `feasible`."""
    rng = np.random.default_rng([seed, n])
    H, inside = _positive_definite(rng, n), rng.uniform(1, 4, n).round(1)
    while True:
        A = rng.integers(-3, 4, (n // 2, n)).astype(float)
        if _in_general_position(A.T):
            break
    x = inside if feasible else rng.integers(1, 6, n).astype(float)
    return LabProblem(H, _linear_term(rng, H, inside), A, (A @ inside).round(1), x)


def _positive_definite(rng: np.random.Generator, n: int) -> np.ndarray:
    M = np.triu(rng.choice([-1.0, 1.0], (n, n)))
    return M.T @ M + np.eye(n)


def _linear_term(rng: np.random.Generator, H: np.ndarray, x: Vector, reach: int = 7) -> Vector:
    """The c that centres the contours some way from x."""
    return -(H @ (x + rng.uniform(-reach, reach, len(x)))).round(2)


def _in_general_position(rows: np.ndarray) -> bool:
    """Whether the rows have full rank, none is zero, and no two are parallel."""
    lengths = np.linalg.norm(rows, axis=1)
    if not lengths.all() or np.linalg.matrix_rank(rows) < rows.shape[1]:
        return False
    cosines = np.abs(np.triu(rows @ rows.T / np.outer(lengths, lengths), 1))
    return bool(rows.shape[1] == 1 or cosines.max() < 0.999)
