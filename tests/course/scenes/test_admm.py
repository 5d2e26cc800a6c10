"""What lesson 18 says of its widgets and pictures."""

from itertools import islice

import numpy as np
import pytest

import qpedu
from qpedu import textbook
from qpedu.course.scenes.admm import AdmmScene, GradientScene, arrays, first_below, residual
from qpedu.problems.applications import barcode
from qpedu.views.renderer import Renderer

QUADRANT = qpedu.QP([[2, 1], [1, 2]], [1, -4], lb=0)


@pytest.mark.parametrize(
    ("alpha", "words"),
    [(0.05, "218 steps"), (0.1, "104 steps"), (0.5, "2 steps"), (0.8, "stops"), (1.0, "not stop")],
)
def test_the_step_lengths_that_the_lesson_asks_about(alpha, words):
    assert words in Renderer(GradientScene(QUADRANT, [4, 0]).set(alpha=alpha)).frame().panel[0]


def test_the_second_point_is_admms_own_slack():
    scene = AdmmScene(QUADRANT).set(rho=2.0)
    assert scene.s[1:] == pytest.approx(np.maximum(0, scene.x[1:] - scene.lam[:-1] / 2))


def test_each_extreme_of_rho_leaves_one_residual_behind():
    scene = AdmmScene(QUADRANT)
    for rho, lagging in (0.1, 0), (30.0, 1):
        late = scene.set(rho=rho).residuals[:, 30]
        assert late[lagging] > 100 * late[1 - lagging] and len(scene.x) > 301
    quick = [rho for rho in scene.knobs["rho"].values if len(scene.set(rho=rho).x) <= 40]
    assert quick == [1, 1.5, 2, 3]


def test_the_residual_sees_each_kkt_condition():
    def run(H, c, A, b, x):
        yield dict(x=[0, 2], multipliers=[2, 0])  # unbalanced
        yield dict(x=[1, 1.5], multipliers=[4.5, 0])  # not complementary
        yield dict(x=[-2, 3], multipliers=[0, 0])  # infeasible
        yield dict(x=[0, 2], multipliers=[3, 0])

    result = qpedu.solve(QUADRANT, run)
    assert [residual(step) for step in result.steps] == pytest.approx([1, 1, 2, 0])
    assert first_below(result, 0.5) == 3


def test_the_bar_codes_spike_is_a_change_of_active_bounds():
    blur, _, reading = barcode()
    qp = qpedu.QP(blur.T @ blur, -blur.T @ reading, lb=0, ub=1)
    steps = list(islice(textbook.admm(*arrays(qp), np.full(60, 0.5), rho=0.1), 1000))
    held = np.array([step["multipliers"] > 1e-12 for step in steps])
    changes = np.flatnonzero((held[1:] != held[:-1]).any(axis=1))
    assert 550 < changes[-1] < 650
