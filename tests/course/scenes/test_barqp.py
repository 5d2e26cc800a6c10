"""The scene that tunes BARQP."""

import pytest

from qpedu.course.scenes.barqp import ThesisScene, TuningScene, counts, thesis_run
from qpedu.problems.shipping import segment, segment_path, shipping
from qpedu.views.renderer import Renderer


def test_a_tiny_first_mu_fails_until_the_safeguards_are_on():
    scene = TuningScene(shipping()).set(mu0=1e-8)
    assert Renderer(scene).frame().panel[0].startswith("Not solved")
    assert Renderer(scene.set(safeguards=True)).frame().panel[0].startswith("Solved")


def panel_counts(**settings):
    scene = ThesisScene(shipping()).set(**settings)
    Renderer(scene).frame()
    return counts(scene.result, scene.optimum)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [42, 0, 8]),
        ({"mu0": 1e3}, [51, 0, 7]),
        ({"mu0": 1e-6}, [35, 19, 6]),
        ({"mu0": 1e-8}, [1, 0, 0]),
        ({"beta": 0.01}, [27, 19, 2]),
        ({"beta": 0.7}, [84, 0, 8]),
        ({"delta": 1e-4}, [48, 0, 7]),
    ],
)
def test_what_lesson_15_says_of_the_thesiss_parameters(settings, expected):
    assert panel_counts(**settings) == expected


def test_a_large_delta_spoils_the_run():
    steps, _, digits = panel_counts(delta=1e-2)
    assert steps > 84 and digits < 5
    qp = shipping()
    assert abs(qp.A @ thesis_run(qp, delta=1.0).x - qp.row_lb).max() > 1


def test_delta_is_what_a_full_step_leaves_of_the_residual():
    qp, left = shipping(), []
    for delta in 1e-8, 1e-11:
        full = next(step for step in thesis_run(qp, delta=delta).steps if step.alpha == 1)
        left.append(abs(qp.A @ full.x - qp.row_lb).max())
    assert left[1] < left[0] / 100


@pytest.mark.parametrize("mu", [1e-3, 0.3, 50])
def test_the_segments_path_is_stationary_along_the_segment(mu):
    x = segment_path(mu)
    slopes = segment.gradient(x) - mu / x
    assert x.min() > 0 and x.sum() == pytest.approx(2) and slopes[0] == pytest.approx(slopes[1])
