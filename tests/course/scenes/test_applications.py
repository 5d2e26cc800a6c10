import numpy as np
import pytest

import qpedu
from qpedu.course.scenes.applications import FrontierScene, MarginScene, SQPScene, kernel_margin
from qpedu.problems.applications import (
    LABELS,
    POINTS,
    disc,
    market,
    rings,
    round_wall,
    sqp,
    svm,
    svm_dual,
)
from qpedu.views.renderer import Renderer


def test_aversion_lowers_both_risk_and_return():
    scene = FrontierScene(market())
    frontier = np.array([scene.place(x) for x in scene.holdings.values()])
    assert (np.diff(frontier, axis=0) <= 1e-9).all()
    assert frontier[-1, 0] < min(scene.place(x)[0] for x in np.eye(20))


def test_the_machine_carries_on_wherever_the_points_are():
    random, renderer = np.random.default_rng(0), Renderer(scene := MarginScene(POINTS, LABELS))
    assert renderer.frame().panel[0].startswith("The street is 2.83 wide, and rests on 2")
    for _ in range(40):  # a coarse grid, so that points coincide and line up
        points = dict(zip(scene.names, random.integers(0, 4, (10, 2)), strict=True))
        scene.set(C=random.choice(scene.knobs["C"].values), **points)
        assert renderer.frame().panel[0].startswith(("The street is", "The classes are so mixed"))
    scene.set(**dict.fromkeys(scene.names, (1, 1)))
    assert "w = 0" in renderer.frame().panel[0]


def test_sqp_arrives_from_any_start():
    renderer = Renderer(scene := SQPScene(round_wall, [0, 1], (-2, 4, -2, 4)))
    for start in (0, 0), (3, 3), (1, 1), (-1, -1), (4, -2):
        scene.set(start=start, step=1)
        assert len(renderer.frame().panel[1].rows) == 1
        scene.set(step=8)
        assert renderer.frame().panel[0].endswith("Its solution is (1, 1).")


@pytest.mark.parametrize("C", [None, 0.1, 2])
def test_the_dual_machine_has_the_primals_value_and_w(C):
    primal = qpedu.solve(svm(POINTS, LABELS, C), "active-set")
    dual = qpedu.solve(svm_dual(POINTS @ POINTS.T, LABELS, C), "active-set")
    assert dual.objective == pytest.approx(-primal.objective)
    assert np.allclose((dual.x * LABELS) @ POINTS, primal.x[:2])


def test_the_curved_dividing_line_has_the_inner_class_inside_it():
    points, labels = rings()

    def kernel(P, Q):
        return (1 + P @ Q.T) ** 2

    lam = qpedu.solve(svm_dual(kernel(points, points), labels)).x
    line = kernel_margin(points, labels, lam, kernel).axes[0].collections[-1].get_paths()[0]
    assert np.array_equal(line.contains_points(points), labels > 0)


def test_the_disc_is_the_round_wall():
    assert np.array_equal(next(sqp(disc, [0, 1])).x, next(sqp(round_wall, [0, 1])).x)
