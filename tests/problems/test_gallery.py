import numpy as np
import pytest

import qpedu
from qpedu.course.scenes.foundations import solutions
from qpedu.problems.gallery import GALLERY
from qpedu.views import style

SHOWN = {  # the status, and how many constraints are active at each isolated local minimizer
    "inside": ("optimal", [0]),
    "edge": ("optimal", [1]),
    "vertex": ("optimal", [2]),
    "degenerate": ("optimal", [3]),
    "weak minimum": ("optimal", []),
    "two local minima": ("optimal", [2, 1]),
    "concave": ("optimal", [2, 2, 2]),
    "linear": ("optimal", [2]),
    "unbounded region": ("optimal", [1]),
    "unbounded": ("unbounded", []),
    "infeasible": ("infeasible", []),
    "equality": ("optimal", [2]),
    "dead point": ("optimal", [1]),
}


@pytest.mark.parametrize("name", GALLERY)
def test_each_problem_shows_what_its_name_says(name):
    found = qpedu.kkt_points(qp := GALLERY[name])
    active = [len(qp.constraints.active(point.x)) for point in found if "minimum" in point.kind]
    assert (found.status, active) == SHOWN[name]


@pytest.mark.parametrize("name", GALLERY)
def test_each_problem_is_drawn_with_its_solution_in_view(name):
    qp, gold = GALLERY[name], list(bytes.fromhex(style.GOLD[1:]))
    result = qpedu.solve(qp)
    statuses = SHOWN[name][0], result.status  # a run that ends at a local minimum earns no gold
    for figure, status in zip(
        (solutions({name: qp}, name), qpedu.plot(result)), statuses, strict=True
    ):
        figure.agg.draw()
        marked = (np.asarray(figure.pixels()) == gold).all(axis=2)
        left, bottom, right, top = figure.axes[0].bbox.extents.astype(int)
        assert marked[::-1][bottom:top, left:right].any() == (status == "optimal")
        assert not result.solved or figure.axes[0].viewLim.contains(*result.x)
