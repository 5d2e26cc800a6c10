"""The problems of the trial, from the easiest up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from qpedu.course.grader.case import ROUNDING, Case, Traits
from qpedu.linalg.arrays import dense
from qpedu.textbook.active_set import active_set
from qpedu.textbook.concave import concave

ORDINARY = Traits(curvature=1, start=1, status="optimal", degenerate=False)
ORDINARY_CONCAVE = Traits(curvature=-1, start=1, status="local_minimum", degenerate=False)
CASES_A_LEVEL = 4

Walk = list[set[int]]  # the working sets through which a textbook method passes
Kind = tuple[str, list[int], Callable[[Walk], bool]]  # a title, the sizes, and the walk wanted
Draw = Callable[[np.random.Generator, int], Case]


@dataclass(frozen=True)
class Level:
    """Problems of one kind. A method has to pass the core levels, and is only told of the rest."""

    title: str
    cases: Sequence[Case]
    core: bool = False
    on_boundary: Sequence[Case] = ()  # only for a method that has a working set


@lru_cache(maxsize=8)
def core_levels(seed: int) -> list[Level]:
    """Strictly convex problems with a strictly feasible start, and nothing degenerate."""
    plane = [2] * CASES_A_LEVEL
    kinds: list[Kind] = [
        ("the solution is inside", plane, lambda walk: _ends(walk, 0)),
        ("the solution is on an edge", plane, lambda walk: _ends(walk, 1)),
        ("the solution is at a vertex", plane, lambda walk: _ends(walk, 2)),
        ("a constraint is met and left again", plane, _leaves_an_edge_for_good),
        ("a vertex is met and left again", plane, _leaves_a_vertex_for_good),
        ("3 to 5 variables", [3, 3, 4, 5], _drops),
        ("up to 20 variables", [8, 12, 20], _drops),
    ]
    *small, middle, large = _levels(seed, kinds, _random)
    return [*small, replace(middle, on_boundary=_from_the_boundary(middle.cases)), large]


def _from_the_boundary(cases: Sequence[Case]) -> list[Case]:
    """The same problems, from the first point at which the active-set method meets a constraint."""
    moved = []
    for case in cases:
        limits = case.qp.constraints
        steps = active_set(case.H, case.c, dense(limits.A), limits.b, case.x0)
        moved.append(replace(case, x0=next(step["x"] for step in steps if step["working"])))
    return moved


@lru_cache(maxsize=8)
def bound_levels(seed: int) -> list[Level]:
    """The same, with a lower and an upper bound on each variable and no other constraint."""
    plane = [2] * CASES_A_LEVEL
    kinds: list[Kind] = [
        ("the solution is inside", plane, lambda walk: _ends(walk, 0)),
        ("the solution is on an edge", plane, lambda walk: _ends(walk, 1)),
        ("the solution is at a vertex", plane, lambda walk: _ends(walk, 2)),
        ("3 to 5 variables", [3, 3, 4, 5], _holds_some),
        ("up to 20 variables", [8, 12, 20], _holds_some),
    ]
    return _levels(seed, kinds, _random_box)


@lru_cache(maxsize=8)
def concave_levels(seed: int) -> list[Level]:
    """Strictly concave problems on bounded regions. Any local solution will do."""
    plane = [2] * CASES_A_LEVEL
    kinds: list[Kind] = [
        ("the first vertex downhill is a solution", plane, lambda walk: not _leaves_a_vertex(walk)),
        ("a vertex is met and left again", plane, _leaves_a_vertex),
        ("3 to 5 variables", [3, 3, 4, 5], _leaves_a_vertex),
        ("up to 20 variables", [8, 12, 20], _leaves_a_vertex),
    ]
    return _levels(seed, kinds, _random_concave)


CORE_LEVELS = {"convex": core_levels, "bounds": bound_levels, "concave": concave_levels}


@lru_cache(maxsize=8)
def further_levels(seed: int) -> list[Level]:
    """Each breaks one assumption of the core levels."""
    I, flat = np.eye(2), np.zeros((2, 2))
    box = [[-1, 0], [0, -1]]
    degenerate = [
        _case(I, [-5, -5], [*box, [-1, -1]], [-2, -2, -4], [1, 1]),  # three lines meet
        _case(I, [-5, -4], [[-1, -1], [-2, -2]], [-5, -10], [1, 1]),  # one line, given twice
        _case(I, [-5, -2], box, [-3, -2], [1, 1]),  # an active constraint with no multiplier
    ]
    crowded_start = _case(I, [-5, -1], [[1, 1], [-1, 0]], [0, -3], [0, 0])  # three lines meet there
    semidefinite = [
        _case([[1, 0], [0, 0]], [-2, -1], [[-1, -1]], [-4], [1, 1]),
        _case(flat, [-2, -1], [[-1, -1], [-1, 0]], [-4, -3], [1, 1]),
    ]
    outside = [
        _case(I, [-5, -4], [[-1, -1]], [-5], [6, 5]),
        _case(I, [1, 2], [[1, 1]], [3], [-1, -2]),
    ]
    scaled = [
        _case(I, [-5, -4], [[-1e6, -1e6], [-1e-6, 1e-6]], [-6e6, -2e-6], [1, 1]),
        _case(1e-12 * I, [-5e-12, -4e-12], [[-1, -1], [1, -3]], [-6, -6], [0.25, 2]),
    ]
    return [
        Level("degenerate", degenerate, on_boundary=[crowded_start]),
        Level("H is only positive semidefinite", semidefinite),
        Level("the start is infeasible", outside),
        Level("no point is feasible", [_case(I, [0, 0], [[1, 1], [-1, -1]], [4, -2], [1, 1])]),
        Level("f is unbounded", [_case([[1, 0], [0, 0]], [-2, -1], [[-1, 1]], [-2], [1, 1])]),
        Level("badly scaled", scaled),
        Level("60 variables", [_random(np.random.default_rng(seed), 60)]),
    ]


def _case(*arrays: Any) -> Case:
    H, c, A, b, x0 = (np.array(array, dtype=float) for array in arrays)
    return Case(H, c, A, b, x0)


def _random(rng: np.random.Generator, n: int) -> Case:
    """Whole numbers throughout. The contours are centred on a point some way from the start."""
    rows, most = (3, 3) if n == 2 else (n, 5)
    M = rng.integers(-1, 2, (n, n))
    H = M.T @ M + n // 2 * np.eye(n)
    x0 = rng.integers(1, 5, n)
    centre = x0 + rng.integers(-6, 7, n)
    A = rng.integers(-most, most + 1, (rows, n))
    A[~A.any(axis=1), 0] = -1  # a row of zeros constrains nothing
    slack = rng.integers(1, 4 * n, rows)
    return _case(H, -H @ centre, A, A @ x0 - slack, x0)


def _random_box(rng: np.random.Generator, n: int) -> Case:
    case = _random(rng, n)
    upper = case.x0 + rng.integers(1, 6, n)
    return replace(case, A=-np.eye(n), b=-upper, kind="bounds")


def _random_concave(rng: np.random.Generator, n: int) -> Case:
    """With x ≥ 0, a row whose entries are all negative bounds the region."""
    case = _random(rng, n)
    cap = -rng.integers(1, 4, n)
    A = np.vstack([case.A, cap])
    b = np.append(case.b, cap @ case.x0 - rng.integers(n, 4 * n))
    return Case(-case.H, -case.c, A, b, case.x0, "concave")


def _levels(seed: int, kinds: list[Kind], draw: Draw) -> list[Level]:
    rng = np.random.default_rng(seed)
    return [
        Level(title, [_find(rng, n, wanted, draw) for n in sizes], core=True)
        for title, sizes, wanted in kinds
    ]


def _find(rng: np.random.Generator, n: int, wanted: Callable[[Walk], bool], draw: Draw) -> Case:
    while True:
        case = draw(rng, n)
        walk = _walk(case)
        ordinary = ORDINARY_CONCAVE if case.kind == "concave" else ORDINARY
        if walk and wanted(walk) and case.traits == ordinary:
            return case


def _walk(case: Case) -> Walk:
    """Empty if two constraints tie in a ratio test: rounding would decide what happens next."""
    n = len(case.c)
    A, b = np.vstack([case.A, np.eye(n)]), np.append(case.b, np.zeros(n))
    walk: Walk = []
    method = concave if case.kind == "concave" else active_set
    for step in method(case.H, case.c, A, b, case.x0):
        working = set(step["working"])
        just_dropped = walk[-1] - working if walk and method is active_set else set()
        if set(np.flatnonzero(A @ step["x"] - b < ROUNDING)) != working | just_dropped:
            return []
        walk.append(working)
    return walk


def _drops(walk: Walk) -> bool:
    return any(after < before for before, after in pairwise(walk))


def _holds_some(walk: Walk) -> bool:
    return len(walk[-1]) > 0


def _leaves_a_vertex(walk: Walk) -> bool:
    """Whether it exchanges one constraint for another, as the concave method does along an edge."""
    return any(before - after for before, after in pairwise(walk))


def _ends(walk: Walk, held: int) -> bool:
    """Whether it only adds constraints, and ends with this many."""
    return len(walk[-1]) == held and not _drops(walk)


def _leaves_an_edge_for_good(walk: Walk) -> bool:
    """The first constraint to block is not active at the solution, which is on another edge."""
    return len(walk) > 1 and len(walk[-1]) == 1 and bool(walk[1] - walk[-1])


def _leaves_a_vertex_for_good(walk: Walk) -> bool:
    """It passes through one vertex on its way to another."""
    return len(walk[-1]) == 2 and _drops(walk)
