"""Checks for lesson 16."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.course.feedback import Wrong, attempt, case, check, scalar
from qpedu.model.text import number
from qpedu.problems.families import Planted, planted
from qpedu.solve import solve


@check
def fewest_steps(problem: Planted, answer: Any) -> str:
    """Is this the number of adds and drops that lie between the vertex and the solution?"""
    first, last = (
        set(problem.qp.constraints.active(x)) for x in (problem.vertex, problem.solution)
    )
    drops, adds, found = len(first - last), len(last - first), scalar(answer)
    if found == drops - adds != drops + adds:
        raise Wrong("That is the net change in the size of W. Some bounds must also join it.")
    if found != drops + adds:
        raise Wrong(f"{drops} bounds are active at the start and not at the end. And the reverse?")
    taken = solve(problem.qp, "active-set", problem.vertex).iterations
    return f"{drops} drops and {adds} adds. The method takes {taken} steps."


@check
def freedom(function: Callable[..., Any]) -> str:
    """Does function(A, b, x) count the directions that keep every active row of Ax ≥ b active?"""
    A = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [-1, -1, -1]])
    b = np.array([0.0, 0, 0, 0, -0.6])
    exact = [[0.1, 0.1, 0.1], [0, 0.1, 0.1], [0, 0, 0.1], [0, 0, 0]]
    rounded = [[0.1, 0.2, 0.3], [0.1, 1e-16, 0.1]]  # a slack just below zero, and one just above
    for x in np.array(exact + rounded):
        active = A[np.abs(A @ x - b) < 1e-9]
        rank = np.linalg.matrix_rank(active) if len(active) else 0
        if (found := scalar(attempt(function, A=A, b=b, x=x), "Your count")) != 3 - rank:
            raise Wrong(
                f"{case(A=A, b=b, x=x)}, you return {number(found)}. Allowing for rounding, the "
                f"active rows number {len(active)}, and their rank is {rank}."
            )
    return "A dependent normal takes no freedom away, which is why it is the rank that counts."


@check
def inside_wins(n: int, m: int, factor: float, answer: Any) -> str:
    """With this many degrees of freedom, does the vertex cost `factor` times the steps or more?"""
    if not (free := scalar(answer)).is_integer():
        raise Wrong("The degrees of freedom are a whole number.")
    qp, _, vertex, inside = planted(n, m, int(free))
    slow, quick = (solve(qp, "active-set", x0).iterations for x0 in (vertex, inside))
    counts = f"It takes {slow} steps from the vertex, and {quick} from inside."
    if slow < factor * quick:
        raise Wrong(counts)
    return counts
