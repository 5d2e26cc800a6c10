import numpy as np

import qpedu
from qpedu.course.scenes.add_drop_and_concave import BasinScene, SafeguardScene, basins, history
from qpedu.problems import oh
from qpedu.textbook import add_drop
from qpedu.views import polygons
from qpedu.views.renderer import Renderer


def area(polygon):
    (x, y), (u, v) = polygon.T, np.roll(polygon, 1, axis=0).T
    return abs(x @ v - y @ u) / 2


def test_the_basins_of_a_square_are_cut_at_the_top_of_the_dome():
    qp = qpedu.QP(-np.eye(2), [1, 2], lb=0, ub=5)
    pieces, _ = basins(qp, (-1, 6, -1, 6))
    areas = [sum(map(area, pieces[corner])) for corner in [(0, 0), (0, 5), (5, 0), (5, 5)]]
    assert len(pieces) == 4 and np.allclose(areas, [2, 3, 8, 12], rtol=0.02)


def test_the_switch_repairs_each_failure():
    scene = SafeguardScene([oh.cycles, oh.stops_outside, oh.parallel_normals])
    renderer = Renderer(scene)
    for name in scene.problems:
        for safeguards in False, True:
            scene.set(problem=name, safeguards=safeguards)
            assert ("Status: optimal" in renderer.frame().html) == safeguards
    assert scene.set(safeguards=False).result.message.startswith("The KKT matrix is singular")


def test_the_failures_are_the_textbook_functions_and_open_with_a_point_in_view():
    scene = SafeguardScene([oh.cycles])
    assert np.allclose(scene.result.path, qpedu.solve(oh.cycles, add_drop, max_iter=17).path)
    assert scene.result.method == "add_drop"
    assert polygons.holds(scene.window, scene.result.steps[scene["step"]].x)


def test_the_history_shows_the_multipliers_that_the_penalty_gives():
    assert "(33.33, 33.33, 100)" in repr(history(oh.stops_outside, 9))
    assert "(16.67, 16.67, 150)" in repr(history(oh.stops_outside, 9, penalty=150))


def test_hidden_basins_wait_for_the_switch_but_a_saved_picture_has_them():
    def coloured(picture):
        return any(words.get_text().startswith("f = ") for words in picture.axes[0].texts)

    square = qpedu.QP(-np.eye(2), [1, 2], lb=0, ub=5)
    scene = BasinScene(square, [2, 3], hidden=True)
    assert coloured(scene.poster()) and not coloured(scene.picture())
    assert coloured(scene.set(basins=True).picture())
