"""The stationary points of the barrier function of Ponceleón's §4.12."""

import numpy as np
import pytest

from qpedu.course.scenes import stationary
from qpedu.problems.examples import pentagon, saddle


@pytest.mark.parametrize("mu", stationary.BranchScene.MUS)
def test_each_point_is_stationary_and_none_is_missed(mu):
    found = stationary.stationary_points(saddle, mu)
    for each in found:
        push = (mu / saddle.slack(each.x)) @ saddle.constraints.A
        assert saddle.gradient(each.x) == pytest.approx(push, abs=1e-7)
    kinds = ["minimizer"] if mu > 1.01 else ["minimizer", "minimizer", "saddle"]
    assert [each.kind for each in found] == kinds


def test_where_the_shape_changes():
    assert stationary.bifurcation_mu(saddle, 1, 2) == pytest.approx(1.0073, abs=1e-4)
    assert 5 < stationary.convex_above(saddle) < 5.3
    assert stationary.convex_above(pentagon) == 0


def test_newton_finds_the_saddle_unless_it_watches_the_inertia():
    best, _, pass_ = stationary.stationary_points(saddle, 0.1)
    for safeguards, end in (False, pass_), (True, best):
        path = stationary.newton_path(saddle, np.array([2.5, 1]), 0.1, safeguards)
        assert path[-1] == pytest.approx(end.x, abs=1e-3)


def test_the_second_minimizer_and_the_saddle_are_born_at_one_point():
    first, second, saddles = stationary.branches(saddle)
    assert second.points[0] == pytest.approx(saddles.points[0], abs=0.01)
    ends = [branch.points[-1] for branch in (first, second, saddles)]
    assert np.allclose(ends, [[1, 2], [4, 0], [2.5, 0.5]], atol=0.06)
    assert len(stationary.branches(pentagon)) == 1


def test_plain_newton_sticks_where_the_hessian_is_singular():
    x, A = stationary.newton_path(saddle, np.array([3.0, 1]), 2, False)[-1], saddle.constraints.A
    s = saddle.slack(x)
    assert np.linalg.norm(saddle.gradient(x) - 2 / s @ A) > 0.5
    assert np.abs(np.linalg.eigvalsh(saddle.H + 2 * (A.T / s**2) @ A)).min() < 0.01
