import numpy as np
import pytest

import qpedu
from qpedu.course.scenes.linearizations import RunsScene
from qpedu.methods.path_following import EQUATIONS
from qpedu.views.renderer import Renderer

QUADRANT = qpedu.QP([[2, 1], [1, 2]], [-4, -1], lb=0)


@pytest.mark.parametrize("sigma", [0.1, 0.6])
def test_the_factors_of_a_full_step_from_the_path(sigma):
    x, z, over, near = 2.0, 3.0, 2 - 1 / sigma, 2 * sigma**2 / (1 + sigma**2)
    D, v = np.array([row.linearized(x, z, sigma * x * z) for row in EQUATIONS.values()]).T
    assert 1 - (z + v) / D / x == pytest.approx([over, sigma, sigma, over, near])
    assert -v / z == pytest.approx([sigma, over, sigma, over, near])


@pytest.mark.parametrize(
    ("sigma", "steps"),
    [(0.6, [24, 23, 29, 14, 23]), (0.1, [10, 10, 8, 10, 8]), (0.9, ["> 30"] * 5)],
)
def test_the_order_depends_on_sigma(sigma, steps):
    assert Renderer(RunsScene(QUADRANT, [3, 2], sigma)).frame().panel[0].rows[0][1:] == steps
