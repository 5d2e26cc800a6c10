"""The checks of lessons 13, 13b and 14, where the lessons' own kept answers do not reach."""

import tracemalloc
from functools import partial

import numpy as np

from qpedu import textbook
from qpedu.course.exercises import potential_reduction, primal_dual
from qpedu.course.scenes.primal_dual import TRIANGLE


def test_same_steps_refuses_a_method_that_converges_by_other_steps():
    compare = partial(primal_dual.same_steps, TRIANGLE, [1, 1], reference=textbook.mehrotra)
    assert compare(textbook.mehrotra)
    other = compare(textbook.path_following)
    assert other.correct is False and other.step == 5


def test_the_whole_system_is_no_schur_complement():
    def whole(d, A, top, bottom):
        K = np.block([[np.diag(d), A.T], [A, np.zeros((len(A), len(A)))]])
        return np.linalg.solve(K, np.append(top, bottom))[: len(d)]

    assert "memory of an n × n matrix" in primal_dual.schur_solve(whole).message
    assert not tracemalloc.is_tracing()


def test_armijo_asks_for_more_than_any_fall():
    def search(p, slope, share):
        return next(t for t in 2 * 0.5 ** np.arange(60) if p(t) - p(0) < -share * t * slope)

    assert potential_reduction.armijo(lambda p, slope: search(p, slope, 0.5))
    assert potential_reduction.armijo(lambda p, slope: search(p, slope, 0.0)).correct is False
