import numpy as np
import pytest

import qpedu
from qpedu.course.scenes.newton_directions import FAMILIES, DirectionsScene
from qpedu.views.renderer import Renderer

QUADRANT = qpedu.QP([[2, 1], [1, 2]], [-4, -1], lb=0)


def rooms(scene):
    table = Renderer(scene).frame().panel[1]
    return dict(zip(table.columns[1:], map(float, table.rows[0][1:]), strict=True))


def test_on_the_path_a_large_cut_takes_three_of_the_five_outside():
    scene = DirectionsScene(QUADRANT, [2, 2], sigma=0.1)
    found = rooms(scene.set(start=scene.path(1e-4).x))
    assert [name for name, room in found.items() if room >= 1] == ["primal-dual", "combination"]
    for name in "primal", "dual", "primal-dual-2":
        assert found[name] == pytest.approx(1 / 9, abs=0.01)


def test_the_corrector_lands_nearer_its_target_than_the_plain_step():
    scene = DirectionsScene(QUADRANT, [2, 2])
    w = scene.iterate()
    ends = [w.moved(scene.step(w, 0.7, name), 1, 1) for name in ("corrector", "primal-dual")]
    corrected, plain = (np.linalg.norm(end.x * end.z - 0.7) for end in ends)
    assert corrected < plain


@pytest.mark.parametrize("show", FAMILIES)
@pytest.mark.parametrize("x", [(0, 0), (1, 2), (1, 1), (3, -1)])
def test_a_point_outside_is_explained(show, x):
    scene = DirectionsScene(QUADRANT, [2, 2], show=show).set(start=x)
    assert Renderer(scene).frame().panel == [scene.OUTSIDE]


def test_other_problems_are_refused():
    with pytest.raises(qpedu.QPError, match="lb=0 and no other limit"):
        DirectionsScene(QUADRANT.replace(ub=5), [2, 2])


@pytest.mark.parametrize(
    ("x", "sigma", "helps"),
    [([3.8, 0.6], 0.3, True), ([3, 2], 0.3, True), ([0.3, 3.6], 0.1, False)],
)
def test_the_corrector_helps_except_where_the_predictor_is_blocked_early(x, sigma, helps):
    scene = DirectionsScene(QUADRANT, x)
    w = scene.iterate()
    ends = [w.moved(scene.step(w, sigma * w.mu, n), 1, 1) for n in ("corrector", "primal-dual")]
    corrected, plain = (np.linalg.norm(end.x * end.z - sigma * w.mu) for end in ends)
    assert (corrected < plain) == helps
