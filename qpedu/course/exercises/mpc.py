"""Checks for lesson 19."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.analysis.parametric import region
from qpedu.course.feedback import Wrong, attempt, case, check, close, to_decimals, vector
from qpedu.model.text import point
from qpedu.problems import cart
from qpedu.solve import solve


@check
def braking_multiplier(answer: Any) -> str:
    """Are these the coefficients of y, v and 1 in λ₁, with a horizon of 1 and W = {1}?"""
    found = vector(answer, 3, keys=["y", "v", "constant"])
    right = region(cart.condensed(1), [0]).multipliers[0]
    if to_decimals(found, right):
        return "It is zero exactly on the side that this region shares with the unconstrained one."
    if to_decimals(found, -right):
        raise Wrong("The signs are reversed. The KKT equation is g = λ₁a₁, and here a₁ = 1.")
    if to_decimals(found[:2], right[:2]):
        raise Wrong("The terms in y and v are right. The constant is Hu₀: what is u₀ on W?")
    raise Wrong(f"{point(found)} is not the derivative of the cost at the force that W fixes.")


@check
def predictions(function: Callable[..., Any]) -> str:
    """Does function(F, G, N) give S and T such that Sθ + Tu stacks the states θ₁ to θ_N?"""
    other = np.array([[1.0, 2.0], [-1.0, 3.0]]), np.array([2.0, -1.0])
    for (F, G), N in ((cart.F, cart.G), 1), ((cart.F, cart.G), 3), (other, 4):
        inputs = dict(F=F, G=G, N=N)
        answer = attempt(function, **inputs)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise Wrong(f"{case(**inputs)}, your function should return two matrices, S and T.")
        S, T = (np.asarray(matrix, dtype=float) for matrix in answer)
        if (S.shape, T.shape) != ((2 * N, 2), (2 * N, N)):
            raise Wrong(
                f"{case(**inputs)}, S and T have the shapes {S.shape} and {T.shape}. "
                f"They should be {(2 * N, 2)} and {(2 * N, N)}."
            )

        # Column j of (S, T) is the motion that follows from a 1 in place j of (θ, u).
        for j, unit in enumerate(np.eye(2 + N)):
            state, forces = unit[:2], unit[2:]
            predicted = (S @ state + T @ forces).reshape(N, 2)
            for k in range(N):
                state = F @ state + G * forces[k]
                if not close(predicted[k], state):
                    raise Wrong(
                        f"{case(**inputs)}, your {'S' if j < 2 else 'T'} is wrong. From θ = "
                        f"{point(unit[:2])} with the forces {point(forces)}, it gives state "
                        f"{k + 1} as {point(predicted[k])}, and not {point(state)}."
                    )
    return "With these two matrices you can condense the problem for any such linear model."


@check
def doomed(horizon: int, answer: Any) -> str:
    """Has this state a plan for the horizon, although one second later it will have none?"""
    state, family = vector(answer, 2, keys=["y", "v"]), cart.condensed(horizon)
    plan = solve(family.at(state), "active-set")
    if not plan.solved:
        raise Wrong(f"At {point(state)} the QP is infeasible already.")
    later = cart.move(state, plan.x[0])
    if solve(family.at(later), "active-set").solved:
        raise Wrong(f"From {point(state)} the cart moves to {point(later)}, which has a plan too.")
    return f"The cart follows a feasible plan to {point(later)}, and there it has none."
