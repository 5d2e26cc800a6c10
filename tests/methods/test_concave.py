import numpy as np
import pytest

import qpedu
from qpedu.problems import oh
from tests.support.oracles import assert_true

SQUARE = qpedu.QP(-np.eye(2), [0, 0], lb=-1, ub=1)


def moves(result):
    return [step.move for step in result.steps[1:]]


@pytest.mark.parametrize("seed", range(5))
def test_n_steps_to_a_vertex_and_then_edges_downhill(seed):
    qp = oh.oh_concave(8, 25, seed)
    result = qpedu.solve(qp, "concave", np.ones(8))
    assert result.status == "local_minimum" and assert_true(qp, result)
    assert moves(result) == ["add"] * 8 + ["edge"] * (result.iterations - 8)
    assert all(map(qp.constraints.feasible, result.path))
    assert (np.diff([step.objective for step in result.steps]) < 0).all()


def test_the_trial_point_solves_equation_12():
    qp = oh.hexagon
    before, step = qpedu.solve(qp, "concave", [2.5, 0.5]).steps[1:3]
    x, g, a = before.x, qp.gradient(before.x), qp.constraints.A[:1]
    theta = 0.01 * np.linalg.norm(g) / np.linalg.norm(x)
    K = np.block([[theta * np.eye(2), a.T], [a, np.zeros((1, 1))]])
    assert x + step.direction == pytest.approx(np.linalg.solve(K, [*theta * x - g, 0])[:2])


def test_a_start_at_the_origin():
    result = qpedu.solve(SQUARE.replace(c=[1, 2]), "concave", [0, 0])
    assert result.steps[1].theta == pytest.approx(0.01 * 5**0.5)
    assert result.x == pytest.approx([-1, -1])


def test_a_feasible_trial_point_adds_nothing_and_a_gentle_slope_does_not_crawl():
    result = qpedu.solve(qpedu.QP(None, [1, 1e-7], lb=[0, -1e4]), "concave", [0, 0])
    assert "slide" in moves(result) and result.iterations < 15
    assert result.x == pytest.approx([0, -1e4])


@pytest.mark.parametrize("x0", [[0.5, 0], [0, 0]])
def test_a_zero_projected_gradient(x0):
    result = qpedu.solve(SQUARE, "concave", x0)
    assert result.status == "local_minimum" and np.abs(result.x) == pytest.approx([1, 1])


def test_rays_and_lines():
    strip = SQUARE.replace(lb=[-1, None], ub=[1, None])
    assert moves(result := qpedu.solve(strip, "concave", [0.5, 0])) == ["add", "ray"]
    assert result.status == "unbounded"
    result = qpedu.solve(strip.replace(H=np.diag([-1, 0])), "concave", [0.5, 3])
    assert moves(result) == ["add", "pin"] and result.solved


def test_add_drop_finds_the_nearest_feasible_start():
    result = qpedu.solve(oh.hexagon, "concave", [3, -2])
    assert result.steps[1].move == "phase 1" and result.steps[1].x == pytest.approx([3, 0])
    assert result.x == pytest.approx([6, 2])


@pytest.mark.parametrize("gradient", [None, lambda v: [3, 2] / np.sqrt(1 + v)])
def test_a_function_given_as_callables(gradient):
    cost = qpedu.Smooth(lambda v: [6, 4] @ np.sqrt(1 + v), gradient)
    result = qpedu.solve(qpedu.NLP(cost, 2, A_ge=[1, 1], b_ge=10, lb=0, ub=8), "concave")
    assert result.status == "local_minimum" and result.x == pytest.approx([2, 8])


def test_what_it_cannot_do_it_says():
    with pytest.raises(qpedu.NotApplicable, match="only linear constraints"):
        qpedu.solve(qpedu.NLP(lambda v: -v @ v, 2, [lambda v: 1 - v @ v]), "concave")
    bowl = qpedu.solve(qpedu.NLP(lambda v: v @ v, 2, lb=-3, ub=1), "concave", [0.5, 0.2])
    assert bowl.status == "stalled" and "a concave f cannot" in bowl.message
    endless = qpedu.solve(qpedu.NLP(lambda v: -np.exp(v[0]), 1, lb=0), "concave")
    assert not endless.solved and endless.steps[-1].ray[0] > 0
