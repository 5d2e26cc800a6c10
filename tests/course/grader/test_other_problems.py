"""The ladders for methods that take only concave problems, or only bounds."""

from itertools import islice

import numpy as np
import pytest

import qpedu
from qpedu import textbook


def clipped_descent(H, c, A, b, x, clip_above=True):
    upper = -b[: len(x)] if clip_above else np.inf
    while True:
        yield x
        after = np.clip(x - (c + H @ x) / np.linalg.norm(H, 2), 0, upper)
        if np.abs(after - x).max() < 1e-11:
            return
        x = after


def first_vertex(H, c, A, b, x):
    return islice(textbook.concave(H, c, A, b, x), len(x) + 1)


@pytest.mark.parametrize("seed", [0, 1])
def test_right_methods_pass(seed):
    assert qpedu.trial(textbook.concave, problems="concave", seed=seed)
    assert qpedu.trial(textbook.active_set, problems="bounds", seed=seed)
    assert qpedu.trial(clipped_descent, problems="bounds", seed=seed)


def test_stopping_at_the_first_vertex():
    outcome = qpedu.trial(first_vertex, problems="concave")
    failure = outcome.failure
    assert "level 2" in outcome.message and failure.kind == "stopped with a negative multiplier"
    assert "A local solution is" in repr(failure) and failure.picture().png()
    assert (failure.qp.A < 0).all(axis=1).any()  # the smaller problem is still bounded


def test_a_maximizer_is_no_solution():
    def climbs(H, c, A, b, x):
        return textbook.active_set(-H, -c, A, b, x)

    assert qpedu.trial(climbs, problems="concave").correct is False


def test_a_forgotten_bound_is_shown_on_a_box():
    failure = qpedu.trial(clipped_descent, problems="bounds", clip_above=False).failure
    assert failure.kind == "stopped outside" and np.array_equal(failure.qp.A, -np.eye(2))


def test_an_unknown_ladder():
    with pytest.raises(qpedu.QPError, match="concave"):
        qpedu.trial(textbook.concave, problems="concav")
