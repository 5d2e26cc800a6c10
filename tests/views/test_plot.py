from io import BytesIO

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import qpedu
from qpedu import QP
from qpedu.model import text
from qpedu.problems.examples import beale, disc, pentagon
from qpedu.views import BarrierScene, StepScene, plot_limits, steps_table
from qpedu.views.renderer import Renderer
from tests.support.oracles import random_problem


def words(figure):
    return [t.get_text() for t in figure.findobj(lambda artist: hasattr(artist, "get_text"))]


def test_plot_labels_constraints_and_bolds_the_working_set():
    figure = qpedu.plot(qpedu.solve(pentagon, x0=[0, 0]), step=4)
    (ax,) = figure.axes
    assert isinstance(figure, Figure) and ax.get_aspect() == 1 and "(2) x + y ≤ 6" in words(figure)
    bold = [line.get_xydata() for line in ax.lines if line.get_linewidth() > 4]
    assert np.allclose(bold[0].sum(axis=1), 6) != np.allclose(bold[1].sum(axis=1), 6)


@pytest.mark.parametrize("what", [pentagon, disc, beale, QP(2, -2, lb=3)])
def test_plot_on_given_axes(what):
    for thing in what, qpedu.solve(what):
        ax = Figure().subplots()
        assert qpedu.plot(thing, ax=ax) is ax.figure and (ax.lines or ax.collections)


def test_more_variables_get_a_timeline():
    assert {"working set", "step"} <= set(words(qpedu.plot(qpedu.solve(beale))))


@pytest.mark.parametrize("method", qpedu.METHODS)
def test_every_method_can_be_stepped_through(method):
    drawn = 0
    for qp in map(random_problem, range(24)):
        try:
            scene = StepScene(qp, method)
        except qpedu.NotApplicable:
            continue
        last = scene.result.iterations
        frames = Renderer(scene).frames([last // 2, last])
        assert scene.result.status in frames[-1].html and len(steps_table(scene.result).rows) > 0
        if (drawn := drawn + 1) == 4:
            break
    assert drawn == 4


def test_far_off_bounds_do_not_shrink_the_picture():
    qp = QP(np.eye(2), [0, 0], A_ge=[[1, 1], [1, -1]], b_ge=1, lb=-1e10, ub=1e10)
    assert np.abs(plot_limits.fit_window(qp)).max() < 20


def test_names_stay_text():
    names = ["<b>$\\frac{$", "$a^_b$ & 50%"]
    qp = pentagon.replace(names=names, row_names=[f"<script>{i}" for i in range(5)])
    scene = StepScene(qp, "active-set").set(step=2)
    html = Renderer(scene).frame().html + steps_table(scene.result)._repr_html_()
    assert "<b>" not in html and "<script>" not in html and "&lt;script&gt;2" in html
    assert qpedu.plot(qp).png() and qpedu.plot(BarrierScene(qp)).png()
    latex = qp._repr_latex_()[2:-2]
    assert "\\frac" not in latex and "<b>" not in latex and latex.count("$") == latex.count("\\$")


def test_a_frame_shows_what_a_fresh_figure_would():
    scene = StepScene(pentagon, "active-set", [0, 0])
    frame = Renderer(scene, handles=False).frames([6, 2])[-1]
    assert np.array_equal(Image.open(BytesIO(frame.png)), frame.image)
    fresh = np.asarray(Image.open(BytesIO(scene.set(step=2).picture().png())).convert("RGB"), int)
    assert (np.abs(fresh - frame.image).max(axis=2) > 60).mean() < 0.002


def test_saving(tmp_path):
    result = qpedu.solve(pentagon, x0=[0, 0])
    for kind, start in ("svg", b"<?xml"), ("pdf", b"%PDF"), ("gif", b"GIF"):
        qpedu.save(result, tmp_path / f"run.{kind}")
        assert (tmp_path / f"run.{kind}").read_bytes().startswith(start)
    with Image.open(tmp_path / "run.gif") as animation:
        assert animation.n_frames == len(result.steps)
    with pytest.raises(qpedu.QPError, match="animation"):
        qpedu.save(pentagon, tmp_path / "run.gif")
    assert (tmp_path / "run.gif").read_bytes().startswith(b"GIF")


@pytest.mark.parametrize(
    ("value", "written"),
    [(0.6, "3/5"), (-4.3, "−4.3"), (1e-15, "0"), (np.pi, "3.142"), (2e-7, "2e−7"), (-np.inf, "−∞")],
)
def test_numbers(value, written):
    assert text.number(value) == written
