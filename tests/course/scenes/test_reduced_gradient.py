import pytest

import qpedu
from qpedu.course.scenes import reduced_gradient
from qpedu.problems.examples import pentagon
from qpedu.problems.spring import spring
from qpedu.views.renderer import Renderer


def test_the_panel_gives_each_role_and_reduced_gradient():
    qp = qpedu.QP(pentagon.H, pentagon.c, A_le=[1, 1], b_le=6, lb=0, names="x y")
    table = Renderer(reduced_gradient.BasisScene(qp, [0, 0]).set(step=1)).frame().panel[-1]
    expected = [
        ["x", "basic", "10/3", ""],
        ["y", "superbasic", "8/3", "2/3"],
        ["s₁", "nonbasic", "0", "10/3"],
    ]
    assert table.cells() == expected


def test_an_empty_region_still_draws():
    empty = pentagon.replace(lb=7)
    assert "linprog" in Renderer(reduced_gradient.BasisScene(empty)).frame().panel[0]


def test_the_spring_views_draw_the_run():
    result = qpedu.solve(spring(300), "reduced-gradient")
    first, last = Renderer(reduced_gradient.SpringScene(result)).frames([0, result.iterations])
    assert first.png != last.png
    assert reduced_gradient.trajectories(result).axes[2].lines[1].get_ydata() == pytest.approx(
        result.x[200:]
    )
    curve = (
        reduced_gradient.accuracy_against_work({"run": result}, result.objective).axes[0].lines[0]
    )
    assert curve.get_xdata()[-1] == result.iterations + result.steps[-1].cg


def test_other_runs_are_refused():
    with pytest.raises(qpedu.QPError, match="reduced-gradient"):
        reduced_gradient.SpringScene(qpedu.solve(spring(30), "mehrotra"))
    with pytest.raises(qpedu.QPError, match="spring problem"):
        reduced_gradient.trajectories(qpedu.solve(pentagon))
