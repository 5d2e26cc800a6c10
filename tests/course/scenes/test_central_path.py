"""Lesson 10: the hexagon's path, its theorems, and what its widgets are said to show."""

import numpy as np
import pytest

import qpedu
from qpedu import textbook
from qpedu.analysis.central_path import analytic_centre
from qpedu.course.scenes.barrier_runs import PathStepper, newton_steps, whole_path
from qpedu.course.scenes.central_path import (
    NEAR,
    RedundancyScene,
    barrier_iterates,
    decrement,
    hexagon,
    neighbourhood,
    with_copies,
)
from qpedu.problems.examples import pentagon
from qpedu.views import BarrierScene, style


def length(curve):
    return np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()


def test_the_path_bends_on_its_way_from_the_centre_to_the_solution():
    curve = whole_path(hexagon)
    assert curve[0] == pytest.approx([4, 3]) and curve[-1] == pytest.approx([1, 5], abs=1e-3)
    first, last = (v / np.linalg.norm(v) for v in np.diff(curve, axis=0)[[0, -1]])
    assert abs(first @ last) < 0.2


def test_the_theorems_on_the_decrement():
    rng, path, A = np.random.default_rng(0), qpedu.CentralPath(hexagon), hexagon.constraints.A
    for mu in 300, 10, 0.1:
        rim = neighbourhood(path, mu)
        assert decrement(hexagon, rim, mu) == pytest.approx(NEAR, abs=0.01)
        for x in rim[::6]:
            s, eta, beta = hexagon.slack(x), decrement(hexagon, x, mu), rng.uniform(0.1, 1)
            hessian = hexagon.H + mu * (A.T / s**2) @ A
            p = np.linalg.solve(hessian, mu / s @ A - hexagon.gradient(x))
            assert decrement(hexagon, x + p, mu) <= eta**2
            assert decrement(hexagon, x, beta * mu) <= (eta + (1 - beta) * 6**0.5) / beta


@pytest.mark.parametrize(("beta", "low", "high"), [(0.9, 0, NEAR), (0.5, NEAR, 1), (0.01, 5, 99)])
def test_only_gentle_cuts_keep_the_iterates_in_the_neighbourhood(beta, low, high):
    moments = barrier_iterates(hexagon, beta, 400, 0.05)
    assert low < max(decrement(hexagon, each.x, each.mu) for each in moments) < high
    assert any(each.alpha < 1 for each in moments if each.alpha) == (low > 1)


@pytest.mark.parametrize(
    ("wall", "copies", "expected"),
    [("x₁ ≥ −1", 0, 4.1), ("x₁ ≥ −1", 100, 7.7), ("x₂ ≥ −1", 1, 3.7)],
)
def test_a_redundant_constraint_moves_all_of_the_path_but_its_end(wall, copies, expected):
    curve = whole_path(with_copies(hexagon, *RedundancyScene.WALLS[wall], copies))
    assert length(curve) == pytest.approx(expected, abs=0.05)
    assert curve[-1] == pytest.approx([1, 5], abs=0.01)


@pytest.mark.parametrize(
    "scene", [lambda: BarrierScene(pentagon), lambda: PathStepper(pentagon, "barrier", [1, 1])]
)
def test_a_picture_has_the_path_from_its_marked_centre(scene):
    figure = scene().picture()
    curves = [line for line in figure.axes[0].lines if line.get_color() == style.CENTRAL]
    starts = [line.get_xydata()[0] for line in curves if len(line.get_xdata()) > 20]
    assert starts and np.allclose(starts, analytic_centre(pentagon))
    assert "analytic centre" in [words.get_text() for words in figure.legends[0].texts]


def test_a_cut_in_mu_is_not_counted_as_a_newton_step():
    result = qpedu.solve(hexagon, textbook.barrier, [4, 3], mu0=100, mu_min=2e-4)
    assert newton_steps(result) == result.iterations - 7


@pytest.mark.parametrize("limits", [dict(lb=0), dict(lb=[0, -np.inf], ub=[1, np.inf])])
def test_an_unbounded_region_has_no_analytic_centre(limits):
    with pytest.raises(qpedu.NotApplicable):
        analytic_centre(qpedu.QP(np.eye(2), [1, 1], **limits))


@pytest.mark.parametrize("unit", [(1e5, 1e-4), (1e-6, 1e6)])
@pytest.mark.parametrize("mu", [1e-3, 10, 1e4, 1e9])
def test_the_path_is_the_same_in_any_units(unit, mu):
    unit = np.array(unit)
    scaled = hexagon.replace(
        H=hexagon.H * np.outer(unit, unit), c=hexagon.c * unit, A=hexagon.A * unit
    )
    ours, plain = qpedu.CentralPath(scaled)(mu), qpedu.CentralPath(hexagon)(mu)
    assert ours.x * unit == pytest.approx(plain.x, rel=1e-6)
    assert ours.multipliers == pytest.approx(plain.multipliers, rel=1e-4)
