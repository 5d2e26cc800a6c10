"""The playground's constraints come and go, and every change can be undone."""

import numpy as np
import pytest

import qpedu
from qpedu import QP
from qpedu.problems.examples import pentagon
from qpedu.views import Handle, plot_limits, polygons
from qpedu.views.playground import PlaygroundScene
from qpedu.views.renderer import Renderer
from tests.views.test_any_problem import FACTORY, moved

x, y = qpedu.variables("x y")
RANGES = QP(np.eye(2), [-1, -5], A=[[1, 1]], row_lb=1, row_ub=3, lb=0, row_names=["budget"])
LINE = QP.minimize(x**2 + y**2, [x + y == 1, x >= 0])


def everything(scene):
    settings = {name: repr(scene[name]) for name in scene.knobs if name != "step"}
    return scene.code(), settings, scene.result.path.tolist()


def press(scene, label):
    scene.actions()[label]()


def assert_code_is_right(scene):
    exec(scene.code(), space := {"qpedu": qpedu})
    assert repr(space["qp"]) == repr(scene.qp)
    assert space["result"].path == pytest.approx(scene.result.path)


@pytest.mark.parametrize(
    "qp", [pentagon, FACTORY, RANGES, LINE, moved(pentagon, 1e-6), moved(pentagon, 1, 1e6)]
)
def test_every_change_is_undone_and_the_code_stays_right(qp):
    scene = PlaygroundScene(qp)
    nudge, seen = polygons.sides(scene.window) / 10, []
    changes = [
        lambda: press(scene, "add a constraint"),
        lambda: scene.set(slide1=scene["slide1"] + nudge),
        lambda: scene.set(turn2=scene["slide2"] + nudge * [-1, 2]),
        lambda: press(scene, "delete (1)"),
        lambda: scene.set(centre=scene["centre"] - nudge),
        lambda: scene.set(start=scene["start"] + nudge),
        lambda: scene.set(method="mehrotra"),
        lambda: scene.set(h1=scene.knobs["h1"].values[0]),
        lambda: scene.set(angle=30),
    ]
    for change in changes:
        seen.append(everything(scene))
        change()
        assert everything(scene) != seen[-1]
        assert_code_is_right(scene)
    while seen:
        press(scene, "undo")
        assert everything(scene) == seen.pop()
    press(scene, "undo")
    assert scene.qp is qp and scene.remark == "There is nothing to undo."


def test_a_whole_drag_is_one_undo():
    scene = PlaygroundScene()
    for place in 2.9, 2.8, 2.7:
        scene.set(slide2=[place, place])
    scene.released()
    between = everything(scene)
    for place in 2.6, 2.5:
        scene.set(slide2=[place, place])
    press(scene, "undo")
    assert everything(scene) == between
    press(scene, "undo")
    assert scene.qp is pentagon


def test_deleting_renumbers_the_rest_and_their_handles():
    scene = PlaygroundScene()
    third = scene["slide3"]
    press(scene, "delete (2)")
    assert [scene.qp.formula(i) for i in range(4)] == [pentagon.formula(i) for i in (0, 2, 3, 4)]
    assert np.array_equal(scene["slide2"], third) and "slide5" not in scene.knobs
    for _ in range(4):
        press(scene, "delete (1)")
    assert [n for n, k in scene.knobs.items() if isinstance(k, Handle)] == ["start", "centre"]
    assert scene.result.x == pytest.approx([5, 4]) and scene.picture().axes
    assert_code_is_right(scene)


@pytest.mark.parametrize("qp", [pentagon, FACTORY, moved(pentagon, 1e-6)])
def test_a_new_constraint_cuts_the_region_until_there_are_ten(qp):
    scene = PlaygroundScene(qp)
    while (count := scene.qp.constraint_count) < 10:
        before = plot_limits.region(scene.qp, scene.window)
        press(scene, "add a constraint")
        slacks = [scene.qp.slack(corner)[count] for corner in before]
        assert min(slacks) < 0 < max(slacks) and f"turn{count + 1}" in scene.knobs
    press(scene, "add a constraint")
    assert scene.qp.constraint_count == 10 and "Delete one first" in scene.remark


def test_it_says_when_a_local_minimizer_hides_an_unbounded_problem():
    scene = PlaygroundScene()
    press(scene, "delete (1)")
    press(scene, "delete (1)")
    assert "unbounded" not in Renderer(scene).frame().html
    assert scene.result.x == pytest.approx([5, 4])
    scene.set(h2=-2)
    assert scene.result.status == "local_minimum" and scene.result.x == pytest.approx([2, 0])
    assert "the problem is unbounded" in Renderer(scene).frame().html
    press(scene, "undo")
    assert "unbounded" not in Renderer(scene).frame().html


def test_a_bounded_nonconvex_problem_is_not_called_unbounded():
    assert "unbounded" not in Renderer(PlaygroundScene().set(h2=-2)).frame().html
