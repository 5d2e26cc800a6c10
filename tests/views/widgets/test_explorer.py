import gc

import ipywidgets
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure

import qpedu
from qpedu.problems.examples import pentagon, saddle
from qpedu.views import BarrierScene
from qpedu.views.renderer import Renderer


def html(widget):
    assert widget.problem.value == ""
    return widget.canvas.frame["html"]


def click(widget, label):
    next(button for button in widget.buttons.children if button.description == label).click()


def test_slider_and_step_buttons():
    widget = qpedu.explore(pentagon, "active-set", [0, 0])
    _, back, forth, slider = widget.children[0].children[0].children
    back.click()
    first = widget.canvas.frame["layer"]
    forth.click()
    forth.click()
    assert slider.index == 2 and "Constraint 3 blocks at α = 2/5" in html(widget)
    assert widget.canvas.frame["layer"] != first
    slider.index = 0
    assert widget.canvas.frame["layer"] == first


def test_dragging_solves_again_and_is_always_acknowledged(monkeypatch):
    widget, replies = qpedu.explore(saddle, "active-set", [4, 0.5]), []
    monkeypatch.setattr(widget.canvas, "send", lambda *reply: replies.append(reply))
    across, down = widget.canvas.frame["handles"]["start"]
    assert widget.renderer.locate([across, down]) == pytest.approx([4, 0.5])
    widget._receive(None, {"drag": "start", "to": [0.35, 0.5]}, [])
    assert widget.scene.result.x == pytest.approx([1, 2]) and "local_minimum" in html(widget)
    assert widget.controls["step"].index == widget.play.max == widget.scene.result.iterations

    widget._receive(None, {"drag": "start", "to": [np.nan, 0]}, [])
    assert "NaN" in widget.problem.value and len(replies) == 2
    widget.drag("start", [1, 1])
    assert "(1, 2)" in html(widget)


def test_drawing_ahead_leaves_the_widget_where_it_was(monkeypatch):
    widget, replies = qpedu.explore(BarrierScene(pentagon, mu=1)), []
    monkeypatch.setattr(widget.canvas, "send", lambda *reply: replies.append(reply))
    widget._receive(None, {"want": 0}, [])
    assert "μ = 0.001" in replies[0][0]["frame"]["html"] and widget.scene["mu"] == 1
    widget.controls["kind"].value = "inverse"
    assert (
        "μ = 1 " in html(widget)
        and widget.canvas.frame["version"] > replies[0][0]["frame"]["version"]
    )


def test_you_be_the_solver():
    widget = qpedu.explore(pentagon, "active-set", [0, 0])
    widget.controls["you_choose"].value = True
    assert "Which constraint should leave" in html(widget)
    click(widget, "constraint 5")
    assert "Legal" in html(widget) and "p = (0, 4)" in html(widget)
    click(widget, "constraint 2")
    assert "Not legal" in html(widget)
    click(widget, "constraint 1")
    assert widget.scene.result.steps[widget.scene["step"]].x == pytest.approx([0, 2])
    click(widget, "start again")
    assert widget.scene["step"] == 0


def test_playground_carries_on_through_empty_and_unbounded_problems():
    widget = qpedu.playground(method="add-drop")
    widget.drag("slide2", [-0.5, -0.5])
    assert "infeasible" in html(widget) and "0 ≥ 1" in html(widget)
    widget.drag("slide2", [3, 3])
    assert widget.scene.result.x == pytest.approx([3.5, 2.5])
    for name in "h1", "h2":
        widget.controls[name].index = 0
    assert widget.controls["method"].value == "active-set"
    assert "concave" in widget.controls["method"].options
    assert "add-drop" not in widget.controls["method"].options
    widget.drag("turn4", widget.scene["slide4"] - [1, 0])
    widget.drag("turn5", widget.scene["slide5"] - [0, 1])
    assert "unbounded" in html(widget)


def test_playground_code_rebuilds_the_problem():
    widget = qpedu.playground(saddle)
    widget.controls["angle"].index = 2
    widget.drag("turn2", [2, 1])
    widget.drag("centre", [1, 0.5])
    widget.controls["code"].value = True
    assert "qpedu.QP(" in html(widget)
    exec(widget.scene.code(), space := {"qpedu": qpedu})
    assert repr(space["qp"]) == repr(widget.scene.qp) != repr(saddle)
    assert np.array_equal(space["result"].path, widget.scene.result.path)


def census():
    gc.collect()
    kinds = [type(thing) for thing in gc.get_objects()]
    return [sum(issubclass(kind, of) for kind in kinds) for of in (Figure, ipywidgets.Widget)]


def test_closed_widgets_leave_nothing_behind():
    before = census()
    for _ in range(3):
        qpedu.explore(pentagon, "active-set", you_choose=True).close()
    assert all(now <= then for now, then in zip(census(), before, strict=True))


def test_forgotten_widgets_keep_no_figure_and_still_work():
    before = census()[0]
    opened = [qpedu.explore(pentagon, "active-set") for _ in range(2 * Renderer.MOST_FIGURES)]
    assert census()[0] <= before + Renderer.MOST_FIGURES
    opened[0].drag("start", opened[0].renderer.locate([0.4, 0.5]))
    assert "optimal" in html(opened[0])


@pytest.mark.parametrize("in_jupyterlab", [False, True])
def test_ipython_is_given_the_live_widget_and_a_still(in_jupyterlab, monkeypatch):
    """ipywidgets 7 and 8 display a widget in different ways. `make test-lowest` runs this on 7."""
    shown = []
    monkeypatch.setattr("qpedu.views.jupyterlab.in_jupyterlab", lambda: in_jupyterlab)
    monkeypatch.setattr(
        "qpedu.views.widgets.explorer.display", lambda data, raw: shown.append(data)
    )
    widget = qpedu.explore(pentagon, "active-set")
    shown.append(DisplayFormatter().format(widget)[0])
    assert shown[0]["application/vnd.jupyter.widget-view+json"]["model_id"] == widget.model_id
    assert shown[0]["text/plain"].startswith("Widget:") and "image/png" in shown[in_jupyterlab]
