"""The checks of lessons 08 to 09b, on answers that the lessons do not keep."""

import numpy as np

from qpedu import textbook
from qpedu.course.exercises import pivoting, reduced_gradient
from qpedu.problems.examples import pentagon


def test_a_pivot_is_named_in_any_spelling():
    for leaves in "lam3", "Lambda_3", "λ₃":
        assert pivoting.next_pivot(pentagon, [4, 2], "S3", leaves)


def test_the_triangle_catches_a_sign_that_is_always_one():
    assert pivoting.never_uphill(textbook.hashim)
    verdict = pivoting.never_uphill(textbook.dantzig_wolfe)
    assert verdict.correct is False and "from (0, 1) to (1, 0)" in verdict.message


def test_the_sign_rule_shows_the_case_that_fails():
    assert pivoting.sign_rule(lambda alpha, beta: np.sign(alpha or beta))
    assert "α = −1" in pivoting.sign_rule(lambda alpha, beta: 1).message


def test_forming_z_is_refused_though_the_numbers_are_right():
    def formed(B, E, H, v):
        Z = np.vstack([-np.linalg.solve(B, E), np.eye(len(v))])
        return Z.T @ (H @ (Z @ v))

    verdict = reduced_gradient.reduced_product(formed)
    assert verdict.correct is False and "numbers are right" in verdict.message
