"""The boxes of the methods that make simple updates to x and λ."""

from dataclasses import replace

import numpy as np

from qpedu import textbook
from qpedu.course.grader.boxes.box import SMALL, Box, start, stop
from qpedu.course.grader.lab_problems import LabProblem, box, polygon
from qpedu.course.grader.transition import (
    Quantity,
    Transition,
    same,
    yielded,
)
from qpedu.linalg.arrays import Vector


def _projected_gradient_problems() -> list[LabProblem]:
    """With a step length that is given, and then with the box's own."""
    problems = [box(seed, n).using(tolerance=1e-2) for seed, n in SMALL]
    return [each.using(alpha=0.05) for each in problems[:12]] + problems[12:]


PROJECTED_GRADIENT = Box(
    textbook.projected_gradient,
    [
        "let α = 1/h_max unless it is given, and project the start",
        "step against the gradient, and project",
        "stop if x hardly moves",
    ],
    (),
    [
        *start(1, "x"),
        stop(3),
        Quantity(2, "the new x", yielded("x"), lambda t: "alpha" in t.problem.options),
        Quantity(1, "the x that α leads to", yielded("x")),
    ],
    _projected_gradient_problems,
    "tolerance",
)


def _moves_at_all(t: Transition) -> str:
    return "a new one" if t.later else "the start again"


AUGMENTED_LAGRANGIAN = Box(
    textbook.augmented_lagrangian,
    [
        "let λ = 0",
        "minimize the penalty function for Ax ≥ b + λ/ρ",
        "let λ⁺ = max(0, λ − ρ(Ax − b))",
        "stop if λ has hardly changed",
    ],
    ("multipliers",),
    [
        *start(1, "x", "multipliers"),
        Quantity(2, "the first x that is found", _moves_at_all, lambda t: len(t.earlier) == 1),
        stop(4),
        Quantity(2, "the new x", yielded("x")),
        Quantity(3, "the new λ", yielded("multipliers")),
    ],
    lambda: [
        polygon(seed, n).using(rho=(2.5, 40.0, 0.2)[seed % 3], tolerance=1e-2) for seed, n in SMALL
    ],
    "tolerance",
)


def _admm_x(t: Transition, lam: Vector, s: Vector) -> Vector:
    H, c, A, b, _ = t.problem.arrays
    rho = t.problem.options["rho"]
    return np.linalg.solve(H + rho * A.T @ A, -c + A.T @ (lam + rho * (b + s)))


def _next_x_uses_right_slacks(t: Transition) -> bool:
    """The slacks are not yielded, but the x that follows them shows whether they were right."""
    lam = t.old["multipliers"]
    s = np.maximum(0, t.problem.A @ t.new["x"] - t.problem.b - lam / t.problem.options["rho"])
    return same(t.later[1]["x"], _admm_x(t, t.new["multipliers"], s))


def _first_x_alone_is_wrong(t: Transition) -> bool:
    return len(t.earlier) == 1 and _next_x_uses_right_slacks(t)


def _admm_problems() -> list[LabProblem]:
    """Some start with multipliers of their own."""
    cold = [
        polygon(seed, n).using(rho=(2.5, 0.4)[seed % 2], tolerance=1e-2) for seed, n in SMALL[:9]
    ]
    warm = [each.using(lam=2.0 * np.arange(len(each.b))) for each in cold[:3]]
    return cold + [replace(each, last_resort=True) for each in warm]


ADMM = Box(
    textbook.admm,
    [
        "factorize H + ρAᵀA, and find the first s",
        "solve for the new x",
        "let s = max(0, Ax − b − λ/ρ)",
        "replace λ by λ − ρ(Ax − b − s)",
        "stop if both residuals are small",
    ],
    ("multipliers",),
    [
        *start(1, "x", "multipliers"),
        stop(5),
        Quantity(1, "the x that the first s leads to", yielded("x"), _first_x_alone_is_wrong),
        Quantity(2, "the new x", yielded("x")),
        Quantity(4, "the new λ", yielded("multipliers"), _next_x_uses_right_slacks),
        Quantity(3, "the λ that s leads to", yielded("multipliers")),
    ],
    _admm_problems,
    "tolerance",
)
