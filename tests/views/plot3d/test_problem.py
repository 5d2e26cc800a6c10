"""Pictures in three variables show what is true, and say what they cannot show."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import qpedu
from qpedu import NLP, QP, textbook
from qpedu.views import RunScene, StepScene
from qpedu.views.plot3d.problem import LOOKS
from qpedu.views.plot3d.projection import Projection
from tests.support.rescaled_problems import restate
from tests.views.plot3d.test_polytope import BOWL, POSITIVE, WEDGE, same_points, x, y, z

START = [4, 1, 1]
FAR = restate(WEDGE, np.random.default_rng(4)).qp
SLOPE = qpedu.Smooth(np.sum, np.ones_like, lambda v: np.zeros((3, 3)))
BALL = qpedu.Smooth(lambda v: 4 - v @ v, lambda v: -2 * v, lambda v: -2 * np.eye(3))


def texts(figure):
    return [each for each in figure.findobj(Text) if each.get_text() and each.get_visible()]


def words(figure):
    return {each.get_text() for each in texts(figure)}


def on_page(scene, points):
    box = scene.shapes.box
    return Projection(box, scene["turn"])(box.to_cube(points))


def lines(figure, width):
    return [line.get_xydata() for line in figure.axes[0].lines if line.get_linewidth() == width]


@pytest.mark.parametrize("method", ["active-set", textbook.active_set])
def test_the_working_edge_is_where_the_two_faces_meet(method):
    scene = StepScene(WEDGE, method, START)
    for step, ends in (2, [[5, 0, 3], [2, 6, 6]]), (4, [[2, 6, 6], [0, 7, 6.5]]):
        figure = scene.set(step=step).picture()
        (edge,) = lines(figure, LOOKS["shared edge"]["linewidth"])
        assert same_points(edge, on_page(scene, ends))
        bold = {each.get_text() for each in texts(figure) if each.get_fontweight() == "bold"}
        assert bold >= {f"({i})" for i in scene.result.steps[step].working_set}
        (point,) = figure.findobj(lambda artist: artist.get_gid() == "point")
        assert np.allclose(point.get_xydata(), on_page(scene, [scene.result.steps[step].x]))


def test_a_face_is_in_italics_when_it_looks_away():
    scene = StepScene(WEDGE, "active-set", START)
    for elevation, style in (40, "italic"), (-40, "normal"):
        figure = scene.set(turn=(20, elevation)).picture()
        (floor,) = (each for each in texts(figure) if each.get_text() == "(6)")
        assert floor.get_fontstyle() == style and floor.get_gid() == "constraint-6"


@pytest.mark.parametrize(
    ("problem", "method", "said"),
    [
        (WEDGE, "barrier", "central path"),
        (WEDGE, "add-drop", "unconstrained min."),
        (QP.minimize(BOWL), "auto", "Every point in this box is feasible."),
        (QP.minimize(BOWL, [x + y + z <= -1, *POSITIVE]), "auto", "No point is feasible."),
        (QP.minimize(z * z - x - y, [x - y <= 1, *POSITIVE]), "auto", "open: cut by box"),
        (QP.minimize(BOWL, [x + y + z == 4, *POSITIVE]), "auto", "feasible"),
        (QP.minimize(BOWL, [x + y + z == 4, x == y, z >= 0]), "auto", "open: cut by box"),
        (QP.minimize(BOWL, [x == 1, y == 2, x + z == 3]), "auto", "feasible"),
        (FAR, "mehrotra", "The three axes have different scales."),
        (NLP(SLOPE, 3, [BALL], ub=1), "barrier", "curved wall"),
    ],
)
def test_every_kind_of_region_is_drawn_and_explained(problem, method, said):
    assert said in words(qpedu.plot(qpedu.solve(problem, method)))


@pytest.mark.parametrize("problem", [WEDGE, FAR, WEDGE.replace(names=["$a^_b$ " * 5, "y", "z"])])
def test_no_word_is_clipped_and_nothing_jumps_as_it_turns(problem):
    scene, frames = RunScene(qpedu.solve(problem, "active-set")).set(step=-1), set()
    for turn in (0, 0), (130, -35), (225, 55), (10, 90):
        figure = scene.set(turn=turn).picture()
        figure.draw_without_rendering()
        (ax,) = figure.axes
        frames.add((ax.get_xlim(), ax.get_ylim(), ax.bbox.bounds))
        key = figure.legends[0].get_window_extent()
        boxes = [each.get_window_extent() for each in [*ax.texts, *figure.texts]]
        assert all(figure.bbox.contains(*p) for box in [key, *boxes] for p in box.corners())
        # The box round a slanting title is mostly empty.
        level = [each.get_window_extent() for each in ax.texts if not each.get_rotation()]
        assert not any(a.padded(-2).overlaps(b.padded(-2)) for a, b in combinations(level, 2))
        assert not any(key.padded(-2).overlaps(box) for box in boxes)
    assert len(frames) == 1


def test_a_point_outside_the_box_is_not_drawn_as_if_it_were_inside():
    figure = StepScene(WEDGE, "active-set", [500, 1, 1]).picture()
    assert "The present point is outside the box." in words(figure)
    assert not figure.findobj(lambda artist: artist.get_gid() == "point")


def test_a_function_that_runs_away_still_gets_a_picture():
    def runaway(H, c, A, b, x):
        for power in range(0, 150, 30):
            yield x * 10.0**power

    figure = StepScene(WEDGE, runaway, START).set(step=-1).picture()
    assert {"(1)", "The present point is outside the box."} <= words(figure)


def test_turning_and_the_timeline_leave_a_game_as_it_is():
    scene = StepScene(WEDGE, "active-set", START, you_choose=True)
    scene.actions()["constraint 1"]()
    assert {"working set", "step"} <= words(scene.set(turn=(0, 10), timeline=True).picture())
    assert scene.replay.answers == [0] and "(1)" in words(scene.set(timeline=False).picture())


def test_a_problem_alone_and_on_ordinary_axes():
    assert {"(1)", "x", "y", "z", "solution"} <= words(qpedu.plot(WEDGE))
    for what in WEDGE, qpedu.solve(WEDGE):
        ax = Figure().subplots()
        assert qpedu.plot(what, ax) is ax.figure and ax.lines and ax.axison
