"""Checks for the branch-and-bound assignment. Each draws its problems from the student's id."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from qpedu.course.feedback import Wrong, case, close, vector
from qpedu.course.marking import check, feasible_problem, require_solved, run, seeded
from qpedu.problems.applications import market

ASSETS, AVERSION = 12, 20.0
# H and c of three assets. The middle one is best alone, but not by an f with a term or the ½ lost.
CLOSE_CALL = np.diag([1.0, 4.0, 9.0]), np.array([0.0, -2.0, -4.0])


def assets(student: str) -> tuple[np.ndarray, np.ndarray]:
    """H and c for twelve made-up assets: half the variance, less the mean over the aversion."""
    r, d, V = market(ASSETS, seed=int(seeded(student, "market").integers(10**9)))
    return np.diag(d) + V @ V.T, -r / AVERSION


def _candidates(H: np.ndarray, c: np.ndarray) -> np.ndarray:
    """For each set of assets, the best x that holds just those, if there is one. Best first."""
    n, found = len(c), []
    for count in range(1, n + 1):
        for held in map(list, combinations(range(n), count)):
            u, v = np.linalg.solve(H[np.ix_(held, held)], np.c_[-c[held], np.ones(count)]).T
            x = np.zeros(n)
            x[held] = u + v * (1 - u.sum()) / v.sum()
            if x[held].min() > 0:
                found.append(x)
    return np.array(sorted(found, key=lambda x: c @ x + x @ H @ x / 2))


@cache
def _market(student: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A student's H, c and candidates, which every check shares, since they take 4,095 solves."""
    H, c = assets(student)
    return H, c, _candidates(H, c)


def _best(X: np.ndarray, banned: Any = (), most: int = ASSETS) -> np.ndarray:
    """The first candidate that is allowed. To try every set is what the student must avoid."""
    allowed = ((X > 0).sum(axis=1) <= most) & ~X[:, list(banned)].any(axis=1)
    return X[allowed][0]


@check
def equalities(method: Callable[..., Any], student: str) -> str:
    """Does the method solve problems with equalities, from a feasible start?"""
    random = seeded(student, "equalities")
    for n in 3, 4, 6, 10:
        require_solved(method, *feasible_problem(random, n, equalities=n // 2))
    return "It solved all four."


@check
def relaxation(function: Callable[..., Any], student: str) -> str:
    """Does function(H, c, banned) give the best holdings without the banned assets?"""
    H, c, candidates = _market(student)
    random = seeded(student, "relaxation")
    for count in 0, 3, 8, ASSETS - 1:
        banned = set(random.permutation(ASSETS)[:count].tolist())
        # Lowering every cⱼ alike changes nothing, unless the holdings may sum to more than 1.
        x = vector(run(function, H=H, c=c - count, banned=banned), ASSETS, "Your x")
        if not close(x.sum(), 1):
            raise Wrong(f"{case(banned=banned)}, your holdings sum to {x.sum():.4g}, not 1.")
        if not close(x, right := _best(candidates, banned)):
            raise Wrong(f"{case(banned=banned)}, your x is {x.round(3)}, not {right.round(3)}.")
    return "It found the best holdings all four times."


def _sets(chosen: Any, banned: Any, k: int) -> set[frozenset[int]]:
    """The sets of exactly k assets, out of seven, that a node allows."""
    every = map(frozenset, combinations(range(7), k))
    return {each for each in every if each >= set(chosen) and each.isdisjoint(banned)}


@check
def branching(function: Callable[..., Any], student: str) -> str:
    """Does function(x, chosen, banned, k) split a node in two, and lose no set of k assets?"""
    random = seeded(student, "branching")
    for k, count in (1, 0), (2, 0), (2, 1), (3, 1), (3, 2):
        order = random.permutation(7).tolist()
        chosen, banned, x = set(order[:count]), {order[-1]}, np.zeros(7)
        x[order[:5]] = np.sort(random.permutation(np.arange(1, 30))[:5])[::-1]
        inputs = dict(x=x / x.sum(), chosen=chosen, banned=banned, k=k)
        children, shown = list(run(function, **inputs)), case(**inputs)
        parts = [_sets(*child, k) for child in children]
        if len(parts) != 2 or not all(parts) or parts[0] & parts[1]:
            raise Wrong(
                f"{shown}, you return {children}: not two nodes, each with sets of its own."
            )
        if parts[0] | parts[1] != _sets(chosen, banned, k):
            raise Wrong(f"{shown}, the nodes {children} together are not the same as their parent.")
        if not any(order[count] in new_banned for _, new_banned in children):
            raise Wrong(f"{shown}, branch on the largest holding that is not yet chosen.")
        if any(len(new) == k and len(new) + len(others) < 7 for new, others in children):
            raise Wrong(f"{shown}, a node has chosen k assets, and has not banned all the others.")
    return "Each node was split rightly."


def _searched(
    function: Callable[..., Any], problem: tuple[np.ndarray, ...], limits: range, where: str
) -> int:
    """How often the search calls relax for the last limit k, if it is right for every one."""
    H, c, candidates = problem
    calls = []

    def relax(H: np.ndarray, c: np.ndarray, banned: Any) -> np.ndarray:
        calls.append(banned)
        return _best(candidates, banned)

    for k in limits:
        calls.clear()
        x = vector(run(function, relax=relax, H=H, c=c, k=k), len(c))
        if not close(x, right := _best(candidates, most=k)):
            raise Wrong(f"{where} and k = {k}, your x is {x.round(3)}, not {right.round(3)}.")
    return len(calls)


@check
def search(function: Callable[..., Any], student: str, pruning: bool) -> str:
    """Does function(relax, H, c, k) find the best k assets; with `pruning`, in few solves?"""
    k = 4
    calls = _searched(function, _market(student), range(1, k + 1), "With your twelve assets")
    close_call = *CLOSE_CALL, _candidates(*CLOSE_CALL)
    _searched(function, close_call, range(1, 2), "With H = diag(1, 4, 9), c = (0, −2, −4)")
    sets = comb(ASSETS, k)
    if not calls:
        raise Wrong("Call the relax that search is given as its first argument.")
    if pruning and calls > sets // 3:
        raise Wrong(
            f"With k = {k} you call relax {calls} times, and {sets // 3} are allowed. Do you"
            " prune? Do you try the child that chooses an asset before the one that bans it?"
        )
    return f"It found the best for every k. For k = {k} it solved {calls} QPs, not {sets}."
