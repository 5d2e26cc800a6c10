"""Model predictive control of the cart."""

from typing import Any, NamedTuple

import numpy as np

from qpedu.linalg.arrays import Vector, as_vector
from qpedu.problems import cart
from qpedu.result import Result
from qpedu.solve import solve


class Trajectory(NamedTuple):
    """The state at each second, as rows, and the result of planning from each state."""

    states: np.ndarray
    plans: list[Result]

    @property
    def failed(self) -> bool:
        """Whether it ended early, at a state from which there is no plan."""
        return not self.plans[-1].solved

    @property
    def forces(self) -> Vector:
        """The first force of each plan: those that were applied."""
        return np.array([plan.x[0] for plan in self.plans if plan.solved])


def steer(
    family: cart.ParametricQP, start: Any, seconds: int = 20, push: float = 0.0, when: int = 0
) -> Trajectory:
    """Plan, apply the first force, and plan again, at the times 0 to `seconds`.

    Just before the state is measured at the time `when`, `push` is added to the velocity.
    """
    state, states, plans = as_vector("start", start, 2), [], []
    for time in range(seconds + 1):
        if time == when:
            state = state + np.array([0.0, push])
        states.append(state)
        plans.append(solve(family.at(state), "active-set"))
        if not plans[-1].solved:
            break
        state = cart.move(state, plans[-1].x[0])
    return Trajectory(np.array(states), plans)
