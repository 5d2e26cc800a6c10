"""A function goes wherever a method's name does, and its mistakes leave the widget alive."""

import numpy as np
import pytest

import qpedu
from qpedu import textbook
from qpedu.course.scenes.race import RaceScene
from qpedu.problems.examples import pentagon
from qpedu.views import Menu, Slider, compare
from tests.support.students import walker


def words(widget):
    assert widget.problem.value == ""
    return widget.canvas.frame["html"]


def test_a_start_outside_is_reported_and_can_be_dragged_back():
    widget = qpedu.explore(pentagon, textbook.active_set, x0=[0, 0])
    widget.drag("start", [5, 0])
    assert "ValueError at line" in words(widget) and "violates constraint 3" in words(widget)
    widget.drag("start", [1, 1])
    assert "Status: optimal" in words(widget)


@pytest.mark.parametrize(
    ("bug", "said"), [("no ratio test", "violates"), ("never adds", "still going")]
)
def test_a_run_that_goes_wrong_says_so_at_its_first_step(bug, said):
    widget = qpedu.explore(pentagon, walker, x0=[1, 1], bug=bug)
    assert said in words(widget) and "Step 0." in words(widget)
    widget.controls["step"].index = widget.scene.result.iterations
    assert "Step 0." not in words(widget)


def test_a_run_that_flies_off_can_be_drawn():
    def rocket(H, c, A, b, x):
        while True:
            yield x
            x = -1e30 * x

    for qp in pentagon, qpedu.QP(np.eye(3), [1, 1, 1], lb=0):
        widget = qpedu.explore(qp, rocket, x0=np.ones(qp.n))
        widget.controls["step"].index = widget.scene.result.iterations
        assert "infinite value" in words(widget)


def test_options_and_functions_as_controls():
    def jump(H, c, A, b, x, height=1.0, choose=None):
        return [3.5, height]

    widget = qpedu.explore(pentagon, jump, height=Slider("y", [1.0, 2.5], 1.0))
    widget.controls["height"].index = 1
    assert "Status: optimal" in words(widget) and "you_choose" not in widget.controls

    methods = ["active-set", lambda *arrays: [1, 2], lambda *arrays: [2, 1]]
    widget = qpedu.explore(pentagon, Menu("method", methods, "active-set"))
    widget.controls["method"].value = "<lambda> (2)"
    assert widget.scene.result.x.tolist() == [2, 1]


def test_the_playground():
    widget = qpedu.playground(pentagon, walker)
    assert widget.controls["method"].value == "walker" and "Status: optimal" in words(widget)
    assert "qpedu.solve(qp, walker, x0=" in widget.scene.code()
    widget.controls["method"].value = "barrier"
    widget.controls["method"].value = "walker"
    assert widget.scene.result.method == "walker"
    line = pentagon.replace(A_eq=[[1, 1]], b_eq=[3])
    assert "Until then, this is active-set" in words(qpedu.playground(line, walker))


def test_the_race_keeps_namesakes_apart_and_counts_only_what_it_knows():
    widget = qpedu.explore(RaceScene(pentagon, [1, 1], ["barrier", textbook.barrier]))
    table = widget.renderer.frame().panel[-1]
    assert table.columns == ["", "barrier", "barrier (2)"]
    assert table.rows[1][1] > 0 and table.rows[1][2] is None
    widget.drag("start", [5, 0])
    assert "barrier (2): barrier failed" in words(widget)


def test_a_functions_name_stays_text():
    def named(H, c, A, b, x):
        raise ValueError("<i>")

    named.__name__ = r"<b>$\oops$"
    assert "<b>" not in (html := words(qpedu.explore(pentagon, named))) and "<i>" not in html
    assert "<b>" not in words(qpedu.explore(RaceScene(pentagon, [1, 1], [named, "mehrotra"])))


def test_plot_and_compare():
    runs = {"mine": qpedu.solve(pentagon, walker), "theirs": qpedu.solve(pentagon, "barrier")}
    assert "walker" in qpedu.plot(runs["mine"]).caption
    assert [ax.get_title() for ax in compare(runs).axes] == ["mine", "theirs"]
