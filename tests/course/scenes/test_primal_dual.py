from itertools import islice, pairwise

import numpy as np
import pytest

from qpedu import textbook
from qpedu.course.scenes.primal_dual import (
    RADIUS,
    SIGMAS,
    H,
    PrimalDualPathScene,
    c,
    least_distance,
    primal_dual_iterates,
)
from qpedu.course.scenes.step_counts import random_problem, with_ideas
from qpedu.textbook.path_following import newton_direction, residuals
from qpedu.views.renderer import Renderer


@pytest.mark.parametrize("x", [(2.2, 2.1, 1.7), (1.5, 2.4, 2.1), (3.8, 1.1, 1.1), (3.9, 1.8, 0.3)])
def test_the_band_shows_the_best_y(x):
    x = np.array(x)
    products = x * (c + H @ x + np.geomspace(0.1, 1e7, 40_000)[:, None])
    products = products[(products > 0).all(axis=1)]
    best = np.linalg.norm(products / products.mean(axis=1, keepdims=True) - 1, axis=1).min()
    assert least_distance(x) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("n", [2, 5, 30])
def test_the_short_step_theorem_from_the_edge_of_the_neighbourhood(n):
    H, _, A, b, x = random_problem(n)
    off = np.arange(n) - (n - 1) / 2
    y, z = np.zeros(len(b)), 1 + RADIUS * off / np.linalg.norm(off)
    c = z - H @ x
    for _ in range(20):
        mean = np.mean(x * z)
        f = residuals(H, c, A, b, x, y, z, (1 - 0.4 / np.sqrt(n)) * mean)
        dx, dy, dz = newton_direction(H, A, x, z, f)
        x, y, z = x + dx, y + dy, z + dz
        assert min(*x, *z) > 0 and np.linalg.norm(dx * dz) < 0.27 * mean
        assert np.linalg.norm(x * z / np.mean(x * z) - 1) <= RADIUS
        assert np.mean(x * z) <= (1 - 0.3 / np.sqrt(n)) * mean


def test_what_the_lesson_says_of_the_chase():
    runs = {sigma: primal_dual_iterates(sigma) for sigma in SIGMAS}
    assert [len(runs[sigma]) - 1 for sigma in (0.77, 0.1, 0.01)] == [36, 6, 6]
    farthest = [max(each.distance for each in run) for run in runs.values()]
    assert all(a > b for a, b in pairwise(farthest))
    assert (round(farthest[1], 2), round(farthest[-1], 3)) == (1.78, 0.025)


def test_a_new_sigma_shows_its_whole_run():
    scene = PrimalDualPathScene().set(step=30).set(sigma=0.1)
    assert Renderer(scene).frame().panel[0].rows[0][0] == 6


@pytest.mark.parametrize(("on", "method"), [(False, "path_following"), (True, "mehrotra")])
def test_neither_idea_and_both_are_the_textbook_methods(on, method):
    problem = random_problem(8)
    runs = with_ideas(problem, on, on), getattr(textbook, method)(*problem)
    assert np.allclose(*([w["x"] for w in islice(run, 5)] for run in runs))
