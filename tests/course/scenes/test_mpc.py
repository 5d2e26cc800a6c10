"""The cart, its map of active sets, and what lesson 19 says of its widgets."""

from itertools import groupby

import numpy as np
import pytest

import qpedu
from qpedu.analysis.mpc import steer
from qpedu.analysis.parametric import locate, region, regions
from qpedu.course.scenes.mpc import MapScene, TrajectoryScene, cart_regions
from qpedu.problems import cart
from qpedu.views.renderer import Renderer


def test_the_condensed_problem_has_the_cost_and_limits_of_a_simulation():
    rng, state = np.random.default_rng(0), [-3.0, 1.5]
    qp = cart.condensed(4, stop=True).at(state)
    constants = []
    for u in rng.normal(size=(3, 4)):
        states = cart.predict(state, u)[1:]
        constants.append((np.sum(states**2) + u @ u) / 2 - qp.f(u))
        slacks = [*(u + 1), *(1 - u), *(1 - states[:, 0]), -states[-1, 1]]
        assert qp.slack(u) == pytest.approx(slacks)
    assert constants == pytest.approx([constants[0]] * 3)


@pytest.mark.parametrize(
    ("horizon", "count"),
    [(1, 40), (4, 40), *(pytest.param(N, 1000, marks=pytest.mark.long) for N in (2, 3))],
)
def test_the_maps_law_is_the_solvers(horizon, count):
    family, feasible = cart.condensed(horizon), 0
    for state in np.random.default_rng(horizon).uniform([-14, -4], [4, 6], (count, 2)):
        home, result = locate(cart_regions(horizon), state), qpedu.solve(family.at(state))
        assert result.status == ("optimal" if home else "infeasible")
        if home:
            feasible += 1
            assert home.at(state) == pytest.approx(result.x, abs=1e-6)
    assert count / 2 < feasible < count


def test_bad_input_is_refused():
    with pytest.raises(qpedu.QPError, match="whole number"):
        cart.condensed(0)
    with pytest.raises(qpedu.QPError, match="state"):
        cart.condensed(2).at([1, 2, 3])
    with pytest.raises(qpedu.QPError, match="independent"):
        region(cart.condensed(2), [0, 2])
    with pytest.raises(qpedu.QPError, match="shorter horizon"):
        regions(cart.condensed(10))


def test_the_regions_met_on_the_way_up():
    met = [locate(cart_regions(2), [-5, v]) for v in np.arange(0, 6, 0.01)]
    sets = [home and home.working for home, _ in groupby(met)]
    assert sets == [(2,), (), (0,), (0, 1), None]
    assert [len(cart_regions(N)) for N in (1, 2, 3, 4)] == [4, 10, 18, 29]


def test_the_map_states_the_law_of_the_region():
    renderer = Renderer(scene := MapScene([-3, 0], horizon=1))
    assert "u₀ = −0.222y − 0.667v" in renderer.frame().panel[1]
    scene.set(state=[0, 5])
    assert "infeasible" in renderer.frame().panel[1]


def test_which_horizons_crash():
    trajectories = {N: steer(cart.condensed(N), [-20, 0]) for N in range(1, 11)}
    assert [N for N, trajectory in trajectories.items() if trajectory.failed] == [2, 3, 4]
    # A horizon of 1 brakes first, and not because of the wall.
    assert all(trajectories[1].forces[4] < trajectories[N].forces[4] for N in (2, 3, 4))
    assert all(plan.multipliers[2] == 0 for plan in trajectories[1].plans)


@pytest.mark.parametrize("horizon", [1, 2, 3, 4])
def test_the_terminal_constraint_keeps_every_problem_feasible(horizon):
    assert not steer(cart.condensed(horizon, stop=True), [-37.3, 0]).failed


@pytest.mark.parametrize(
    ("push", "when", "survives"), [(-2, 6, True), (0.25, 6, False), (1, 14, True), (2, 14, False)]
)
def test_the_pushes_that_the_lesson_asks_about(push, when, survives):
    panel = Renderer(TrajectoryScene(stop=True).set(push=push, when=when)).frame().panel
    assert ("Every QP was feasible" in panel[1]) == survives
