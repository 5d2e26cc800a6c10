import numpy as np
import pytest

import qpedu
from qpedu.course.scenes.potential_reduction import PotentialScene, from_inside, table_1
from qpedu.methods.potential_reduction import potential
from qpedu.views.renderer import Renderer

QUADRANT = qpedu.QP([[2, 1], [1, 2]], [-4, -1], lb=0)


def test_the_contours_and_the_run_have_the_same_potential():
    scene = PotentialScene(QUADRANT, [1, 3], gamma=3.0)
    table = Renderer(scene).frame().panel[1]
    assert float(table.rows[0][-1]) == pytest.approx(3 * np.log(19) - np.log(18), abs=0.01)
    x = np.array([scene.web.X[20, 9], scene.web.Y[20, 9]])
    drawn = 3 * scene.log_gap[20, 9] - scene.log_products[20, 9]
    assert drawn == pytest.approx(potential(x, QUADRANT.gradient(x), 3))


def test_every_gamma_runs_wherever_the_start_is_dragged():
    renderer = Renderer(scene := PotentialScene(QUADRANT, [1, 3]))
    for gamma in scene.knobs["gamma"].values[::4]:
        for start in (2, 0.1), (0.2, 3.7), (4.1, 0.1):
            scene.set(gamma=gamma, start=start)
            assert renderer.frame().panel[0].startswith("The status is")
    scene.set(start=(1, 1))
    assert renderer.frame().panel == [scene.OUTSIDE]


def test_table_1_agrees_with_the_paper_but_for_two_values():
    rows = table_1().rows[:14]
    values = {row[0]: [float(v.replace("−", "-")) for v in row[5:7]] for row in rows}
    differ = [name for name, (paper, ours) in values.items() if abs(paper - ours) > 1e-3]
    assert differ == ["HS44", "HS392"]


def test_from_one_interior_start_the_safeguards_save_steps_on_every_problem():
    rows = from_inside().rows[1:-1]
    assert len(rows) == 8 and all(package < textbook for *_, textbook, package, _, _ in rows)


def test_a_step_can_raise_the_gap_while_the_potential_falls():
    rows = Renderer(PotentialScene(QUADRANT, [1.1, 1.9], 2.2, 0.9)).frame().panel[1].rows
    (gap, level), (new_gap, new_level) = (map(float, row[-2:]) for row in rows[:2])
    assert new_gap > gap and new_level < level
