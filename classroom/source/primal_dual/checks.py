"""Checks for the primal-dual assignment. Each draws its problems from the student's id."""

from collections.abc import Callable
from typing import Any

import numpy as np

import qpedu
from qpedu.course.feedback import Wrong, case, close, scalar, vector
from qpedu.course.marking import (
    check,
    feasible_problem,
    require_solved,
    run,
    run_method,
    seeded,
    unpack,
)
from qpedu.problems.applications import svm

MOST_STEPS = 30
FOLLOWED = 3  # steps that are compared one by one


def clouds(student: str, count: int = 40, n: int = 2) -> tuple[np.ndarray, np.ndarray]:
    """Two clouds of made-up points that overlap a little, and their labels, ±1."""
    random = seeded(student, "clouds")
    labels, apart = np.resize([1.0, -1.0], count), random.normal(size=n)
    points = random.normal(size=(count, n)) + 1.3 * np.outer(labels, apart / np.linalg.norm(apart))
    return points + random.uniform(-3, 3, n), labels


def _state(random: np.random.Generator, n: int, m: int) -> dict[str, np.ndarray]:
    """A problem and an iterate that satisfies none of the equations."""
    M = random.integers(-2, 3, (n, n))
    H, A = M.T @ M + np.eye(n), random.integers(-3, 4, (m, n)).astype(float)
    c, b, x = (random.integers(-5, 6, size).astype(float) for size in (n, m, n))
    s, lam = random.uniform(0.2, 3, (2, m)).round(2)
    return dict(H=H, c=c, A=A, b=b, x=x, s=s, lam=lam)


def _newton(state: dict[str, np.ndarray], wanted: np.ndarray) -> list[np.ndarray]:
    """The solution of the whole three-block system, with nothing eliminated."""
    H, c, A, b, x, s, lam = state.values()
    m, n = A.shape
    K = np.block(
        [
            [H, np.zeros((n, m)), -A.T],
            [A, -np.eye(m), np.zeros((m, m))],
            [np.zeros((m, n)), np.diag(lam), np.diag(s)],
        ]
    )
    right = np.concatenate([A.T @ lam - c - H @ x, b + s - A @ x, wanted - s * lam])
    return np.split(np.linalg.solve(K, right), [n, n + m])


def _room(v: np.ndarray, dv: np.ndarray) -> float:
    return 1 / max(1.0, (-dv / v).max())


def _length(state: dict[str, np.ndarray], move: list[np.ndarray]) -> float:
    return min(_room(state["s"], move[1]), _room(state["lam"], move[2]))


def _corrector(state: dict[str, np.ndarray]) -> list[np.ndarray]:
    s, lam = state["s"], state["lam"]
    _, ds, dlam = predictor = _newton(state, np.zeros(len(s)))
    alpha = _length(state, predictor)
    sigma = min(1, (s + alpha * ds) @ (lam + alpha * dlam) / (s @ lam)) ** 3
    return _newton(state, sigma * np.mean(s * lam) - ds * dlam)


def _first_steps(qp: qpedu.QP, x: np.ndarray) -> list[tuple[np.ndarray, str]]:
    """Where each of the first steps ends, and which direction it takes."""
    A, b = qp.constraints.A, qp.constraints.b
    s, lam = np.maximum(np.abs(A @ x - b), 1), np.ones(len(b))
    state, steps = dict(H=qp.H, c=qp.c, A=A, b=b, x=x, s=s, lam=lam), []
    for _ in range(FOLLOWED):
        move, name = _corrector(state), "the corrector"
        if 0.99 * _length(state, move) < 0.5:
            half = np.mean(state["s"] * state["lam"]) / 2
            move, name = _newton(state, np.full(len(b), half)), "the plain direction"
        alpha = 0.99 * _length(state, move)
        for variable, change in zip(("x", "s", "lam"), move, strict=True):
            state[variable] = state[variable] + alpha * change
        steps.append((state["x"], name))
    return steps


def _compare(answer: Any, right: list[np.ndarray], inputs: dict[str, Any]) -> None:
    names = "dx", "ds", "dlam"
    for name, found, expected in zip(names, unpack(answer, *names), right, strict=True):
        if not close(found := vector(found, len(expected), name), expected, 1e-6):
            raise Wrong(
                f"{case(**inputs)}, your {name} is {found.round(4)}, not {expected.round(4)}."
            )


@check
def longest_step(function: Callable[..., Any], student: str) -> str:
    """Does function(v, dv) give the largest α ≤ 1 with v + α·dv ≥ 0?"""
    random = seeded(student, "longest step")
    for shift in -2, -1, 0, 0, 1, 5:
        v, dv = random.integers(1, 9, 4) / 2, random.integers(-5, 5, 4) + float(shift)
        alpha = scalar(run(function, v=v, dv=dv))
        if not close(alpha, _room(v, dv), 1e-6):
            raise Wrong(f"{case(v=v, dv=dv)}, you return {alpha:.4g}, not {_room(v, dv):.4g}.")
    return "It gave the longest step all six times."


@check
def direction(function: Callable[..., Any], student: str) -> str:
    """Does function(H, c, A, b, x, s, lam, wanted) solve Newton's equations?"""
    random = seeded(student, "direction")
    for n, m in (2, 3), (3, 2), (4, 7):
        state, wanted = _state(random, n, m), random.uniform(0, 1, m).round(2)
        inputs = state | {"wanted": wanted}
        _compare(run(function, **inputs), _newton(state, wanted), inputs)
    return "It solved Newton's equations all three times."


@check
def corrector(function: Callable[..., Any], student: str) -> str:
    """Does function(H, c, A, b, x, s, lam) give Mehrotra's direction?"""
    random = seeded(student, "corrector")
    for n, m in (2, 3), (3, 5), (4, 7):
        state = _state(random, n, m)
        _compare(run(function, **state), _corrector(state), state)
    return "It gave Mehrotra's direction all three times."


@check
def first_steps(method: Callable[..., Any], student: str) -> str:
    """Does the method take the steps that the assignment describes, along both directions?"""
    random, runs, directions = seeded(student, "first steps"), 0, set()
    while runs < 3 or len(directions) < 2:
        qp, inside = feasible_problem(random, 2)
        start = inside + random.normal(0, 3, 2).round(1)
        result, shown = run_method(method, qp, start, max_iter=FOLLOWED)
        for k, (right, name) in enumerate(_first_steps(qp, start), 1):
            found = result.steps[min(k, len(result.steps) - 1)].x
            if not close(found, right, 1e-6):
                raise Wrong(
                    f"{shown}, your step {k} ends at {found.round(6)}. It should go along {name},"
                    f" to {right.round(6)}. Check the first s and λ, and the step length."
                )
            directions.add(name)
        runs += 1
    return "It took the right steps, along the corrector and along the plain direction."


@check
def any_start(method: Callable[..., Any], student: str) -> str:
    """Does the method solve semidefinite problems from outside the region, in a few steps?"""
    random = seeded(student, "any start")
    for n in 2, 5, 10, 20:
        qp, inside = feasible_problem(random, n, rank=n // 2)
        steps = require_solved(method, qp, -inside).iterations
        if steps > MOST_STEPS:
            raise Wrong(f"With {n} variables it took {steps} steps, and {MOST_STEPS} should do.")
    return "It solved all four, in a few steps each."


@check
def classifier(function: Callable[..., Any], student: str) -> str:
    """Does function(points, labels, C) give the w and β of the soft-margin classifier?"""
    for count, n, C in (40, 2, 1.0), (30, 5, 0.1), (20, 3, 10.0):
        points, labels = clouds(student, count, n)
        w, beta = unpack(run(function, points=points, labels=labels, C=C), "w", "beta")
        w, beta = vector(w, n, "Your w"), scalar(beta, "Your β")
        # More than one β may be best, so compare what they cost.
        cost = w @ w / 2 + C * np.maximum(0, 1 - labels * (points @ w + beta)).sum()
        least = qpedu.solve(svm(points, labels, C)).objective
        if cost > least * (1 + 1e-4):
            where = f"On {count} points in {n} dimensions with C = {C:g}"
            raise Wrong(f"{where}, your w and β cost {cost:.5g}, and the least is {least:.5g}.")
    return "It found the best classifier all three times."
