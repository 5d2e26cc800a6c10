"""The checks of lessons 10 to 12, on answers that the lessons themselves do not keep."""

import numpy as np
import pytest

from qpedu.course.exercises import central_path, ill_conditioning, nonconvex_barrier
from qpedu.course.scenes import inertia_control
from qpedu.problems.examples import pentagon


@pytest.mark.parametrize("gamma", [1e8, 1e30])
@pytest.mark.parametrize("tidy", [False, True])
def test_a_large_number_does_not_pass_for_the_limit(gamma, tidy):
    def limit(H, d, k):
        bound = np.arange(len(d)) < k
        x = np.linalg.solve(H + gamma * np.diag(bound), d)
        return np.where(bound & tidy, 0, x)

    assert ill_conditioning.limit_solution(limit).correct is False


def test_the_true_limit_passes():
    def limit(H, d, k):
        return np.append(np.zeros(k), np.linalg.solve(H[k:, k:], d[k:]))

    assert ill_conditioning.limit_solution(limit)


def test_a_missing_return_is_reported_with_its_input():
    feedback = central_path.gradient(pentagon, lambda x, mu: None)
    assert feedback.correct is False and "mu = 3" in feedback.message


def test_a_wrong_sign_is_named():
    def step(*arguments):
        p, q, mu_K = inertia_control.modified_newton(*arguments)
        return p, -q, mu_K

    message = nonconvex_barrier.modified_newton(inertia_control.residuals, step).message
    assert "your q" in message and "sign" in message
