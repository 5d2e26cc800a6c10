"""Small problems for pencil and paper, one for each seed.

Candidates are drawn until one has the character asked for. The draws come from SHA-256 and every
test is made in exact fractions, without the package's solvers, so that a seed means the same
problem on every machine. Any change to the draws or the tests would change homework already set.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from fractions import Fraction
from hashlib import sha256
from itertools import combinations, count
from math import gcd
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from qpedu.errors import QPError, unknown
from qpedu.model.problem import QP

CHARACTERS = ("edge", "vertex", "degenerate", "needs a drop", "two local minima")

Exact: TypeAlias = np.ndarray  # of Python's own integers and fractions
Draw: TypeAlias = Callable[..., Any]


def homework(seed: int | str, n: int = 2, character: str = "edge") -> QP:
    """Make a small problem for pencil and paper, with whole-number data.

    The solution is in simple fractions. The region is bounded, and has the origin strictly inside.
    The same arguments give the same problem on every machine.

    Parameters
    ----------
    seed : int or str
        A whole number, or a string such as a student's name. Spaces and capitals count.
    n : {2, 3}, default 2
        The number of variables.
    character : str, default "edge"
        What the problem is like, and what the active-set method does on it from the origin:

        - "edge": n − 1 constraints are active at the solution, and none is ever dropped.
        - "vertex": n are active, and none is ever dropped.
        - "degenerate": n + 1 are active.
        - "needs a drop": a constraint blocks the way, yet is not active at the solution.
        - "two local minima": f is not convex. It has just two local minimizers, and one is better
          than the other.

    Returns
    -------
    QP
        The problem. For its worked solution, solve it and call `to_markdown` or `to_latex`.

    Examples
    --------
    >>> import qpedu
    >>> qpedu.homework("Ada", character="vertex")
    minimize    x² − xy + y² − 14x + 7y
    subject to  (1) x + y ≤ 5
                (2) x − y ≤ 3
                (3) x ≥ −3
                (4) y ≥ −1
    """
    if not isinstance(seed, Integral | str):
        raise QPError(f"seed must be a whole number or a string, not {seed!r}.")
    if not isinstance(n, Integral) or n not in (2, 3):
        raise QPError(f"n must be 2 or 3, not {n!r}.")
    if (kind := re.sub(r"[-_\s]+", " ", str(character)).strip().lower()) not in CHARACTERS:
        raise unknown("character", character, CHARACTERS)
    if isinstance(seed, str):  # ů is one character on some keyboards, and u with a ring on others
        seed = unicodedata.normalize("NFC", seed)
    n, draw = int(n), _dice(f"{seed}/{n}/{kind}")
    while True:
        A, b = _region(draw, n)
        for _ in range(30):
            H, c = _objective(draw, n, kind)
            if kind == "two local minima":
                if _has_two_minima(H, c, A, b):
                    return _problem(H, c, A, b, seed)
                continue
            W, drops = _walk(H, c, A, b) or ([], 0)
            on_a_row = any(i < len(b) - n for i in W)  # bounds alone would be too easy
            if not on_a_row or drops != (kind == "needs a drop"):
                continue
            if not drops and len(W) != n - (kind == "edge"):
                continue
            if kind != "degenerate":
                return _problem(H, c, A, b, seed)
            extra = [draw(1, 2) for _ in W] @ np.column_stack([A, b])[W]  # touches only the vertex
            extra, at = extra // gcd(*extra), draw(*range(len(b) - n + 1))
            if max(abs(extra[:n])) <= 3 and np.count_nonzero(extra[:n]) > 1:
                A, b = np.insert(A, at, extra[:n], axis=0), np.insert(b, at, extra[n])
                return _problem(H, c, A, b, seed)


def _problem(H: Exact, c: Exact, A: Exact, b: Exact, seed: int | str) -> QP:
    n = len(c)
    return QP(
        H.tolist(), c.tolist(), A_le=(-A[:-n]).tolist(), b_le=(-b[:-n]).tolist(),
        lb=b[-n:].tolist(), names=list("xyz"[:n]), name=f"homework {seed}",
    )  # fmt: skip


def _dice(key: str) -> Draw:
    """A function that picks one of its arguments, always in the same sequence for one key."""
    throws = (sha256(f"{key}/{k}".encode()).digest() for k in count())
    return lambda *faces: faces[int.from_bytes(next(throws), "big") % len(faces)]


def _region(draw: Draw, n: int) -> tuple[Exact, Exact]:
    """Ax ≥ b, the last n being bounds. Every row is a side, and the corners are well apart."""
    while True:
        rows = [[-draw(1, 1, 2, 3) for _ in range(n)]]  # with the bounds, this closes the region
        rows += [[draw(-2, -1, -1, 0, 1, 1) for _ in range(n)] for _ in range(draw(1, 4 - n))]
        if any(gcd(*row) != 1 or np.count_nonzero(row) < 2 for row in rows):
            continue
        A = np.array(rows + np.eye(n, dtype=int).tolist(), dtype=object)
        b = [-draw(*range(1, 3 * max(map(abs, row)) + 3)) for row in rows]
        limits = np.array(b + [-draw(1, 1, 2, 3) for _ in range(n)], dtype=object)
        meetings = (_solve(A[[*W]], limits[[*W]]) for W in combinations(range(len(A)), n))
        corners = [x for x in meetings if x is not None and min(A @ x - limits) >= 0]
        if (
            all(max(abs(x)) <= 4 * n and _simple(x, 5) for x in corners)
            and all(max(abs(x - y)) >= 1 for x, y in combinations(corners, 2))
            and np.any([A @ x == limits for x in corners], axis=0).all()
        ):
            return A, limits


def _objective(draw: Draw, n: int, kind: str) -> tuple[Exact, Exact]:
    """H and c, such that f has whole coefficients and is stationary at a whole-number point."""
    convex = kind != "two local minima"
    # A first step that misleads, as a drop needs, comes from long, tilted contours.
    tilts = (-3, -2, 2, 3) if kind == "needs a drop" else (-2, -1, 0, 1, 2)
    while True:
        H = np.zeros((n, n), dtype=object)
        for i in range(n):
            H[i, i] = draw(2, 2, 2, 4, 4, 6) if convex else draw(-4, -2, -2, 2, 2, 4)
        i, j = draw(*combinations(range(n), 2))
        if convex or H[i, i] == H[j, j]:  # so that a direction of negative curvature is rational
            H[i, j] = H[j, i] = draw(*tilts) if convex else draw(-4, -3, 0, 3, 4)
        reach = range(-4, 8) if convex else range(-1, 3)
        c = -H @ [draw(*reach) for _ in range(n)]
        if 0 < max(abs(c)) <= 24 and _definite(H) == convex:
            return H, c


def _walk(H: Exact, c: Exact, A: Exact, b: Exact) -> tuple[list[int], int] | None:
    """The active-set method from the origin: its last working set, and how many drops it made.

    None if it meets a tie, a zero multiplier, an awkward fraction, or a dropped row again.
    """
    x, W, dropped = 0 * c, list[int](), list[int]()
    while True:
        target, lam = np.split(_stationary(H, c, A[W], b[W]), [len(c)])  # type: ignore[arg-type]
        slack, rate = A @ x - b, A @ (target - x)
        ratios = [(slack[i] / -rate[i], i) for i in range(len(b)) if rate[i] < 0]
        (alpha, blocking), *others = sorted([*ratios, (Fraction(1), -1)])
        before, x = x, x + alpha * (target - x)
        if not _simple([*x, *target], 12) or not _simple([alpha], 30):
            return None
        if dropped and max(abs(x - before)) < Fraction(1, 2):  # too short to see
            return None
        if blocking in dropped or any(ratio == alpha for ratio, _ in others):
            return None
        if blocking >= 0:
            W.append(blocking)
        elif not _simple(lam, 12) or 0 in lam or sum(lam < 0) > 1:
            return None
        elif any(lam < 0):
            dropped.append(W.pop(int(np.argmin(lam))))
        else:
            return (W, len(dropped)) if _simple(x, 6) else None


def _has_two_minima(H: Exact, c: Exact, A: Exact, b: Exact) -> bool:
    """Visit every face. A problem with any KKT point that is hard to classify is turned down."""
    n, values = len(c), []
    for W in (list(W) for k in range(n + 1) for W in combinations(range(len(b)), k)):
        if (found := _stationary(H, c, A[W], b[W])) is None:
            if _definite(A[W] @ A[W].T):  # a true face, on which f is flat in some direction
                return False
            continue
        x, lam = found[:n], found[n:]
        if min(A @ x - b) < 0 or any(lam < 0):
            continue
        if 0 in lam or not _simple(found, 12):
            return False
        if _definite(H + 10**9 * A[W].T @ A[W]):  # which is to say that Z'HZ is
            if not _simple(x, 6):
                return False
            values.append((c + H @ x / 2) @ x)
    return len(values) == 2 and abs(values[0] - values[1]) >= 1


def _stationary(H: Exact, c: Exact, A: Exact, b: Exact) -> Exact | None:
    """x and then λ, from c + Hx = A'λ and Ax = b."""
    return _solve(np.block([[H, -A.T], [A, np.zeros((len(b), len(b)), object)]]), np.append(-c, b))


def _solve(M: Exact, r: Exact) -> Exact | None:
    """Cramer's rule. None if M is singular."""
    if (whole := _determinant(M.tolist())) == 0:
        return None
    columns = M.T.tolist()
    parts = [_determinant([*columns[:j], list(r), *columns[j + 1 :]]) for j in range(len(r))]
    return np.array([Fraction(part, whole) for part in parts])


def _determinant(rows: list[list[int]], last: int = 1) -> int:
    """Bareiss's elimination, whose divisions by the last pivot leave no remainder."""
    for i, (pivot, *top) in enumerate(rows):
        if pivot:
            rest = [
                [(pivot * v - lead * t) // last for v, t in zip(row, top, strict=True)]
                for lead, *row in rows[:i] + rows[i + 1 :]
            ]
            return (-1) ** i * _determinant(rest, pivot)
    return 0 if rows else last


def _definite(M: Exact) -> bool:
    return all(_determinant(M[:k, :k].tolist()) > 0 for k in range(1, len(M) + 1))


def _simple(values: Sequence[Fraction] | Exact, denominator: int) -> bool:
    return all(v.denominator <= denominator and abs(v.numerator) < 100 for v in values)
