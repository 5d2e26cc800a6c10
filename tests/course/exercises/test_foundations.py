"""What the checks of lessons 01 to 04 say. The lessons keep the wrong answers that they refuse."""

import numpy as np
import pytest

from qpedu import QP, variables
from qpedu.analysis import kkt_matrix
from qpedu.course.exercises import duality, equality_constraints, geometry, optimality
from qpedu.problems.examples import pentagon

x, y = variables("x y")
SMALL = QP.minimize(x**2 + y**2, [x + 2 * y >= 5, x >= 0])


def leading_minors(H):
    return all(np.linalg.det(H[:k, :k]) >= -1e-9 for k in range(1, len(H) + 1))


def determinant(H, A):
    return (-1) ** len(A) * np.linalg.det(kkt_matrix(H, A)) > 1e-9


def one_sided(H, c, A, b, x, lam):
    s = A @ x - b
    return np.concatenate([-s, c + H @ x - A.T @ lam, -lam, abs(lam * s)]).max() <= 1e-8


@pytest.mark.parametrize(
    "check, answer, said",
    [
        (geometry.convexity_test, leading_minors, "With H = [[0, 0], [0, -1]]"),
        (equality_constraints.unique_minimizer_test, determinant, "inertia (1, 3, 0)"),
        (optimality.kkt_test, one_sided, "g − A'λ = (0, −1)"),
        (duality.dual_function, lambda H, c, A, b, lam: None, "`return`"),
        (geometry.lowest_point, lambda H, c, A, b: [9, 9], "violates constraint"),
        (optimality.first_order_test, lambda g, A, s: (0 * s, -g), "nearer to g"),
        (duality.standard_form, lambda H, c, A: (H, c, A), "needs (7, 7)"),
    ],
)
def test_a_wrong_function_is_shown_its_fault(check, answer, said):
    feedback = check(answer)
    assert feedback.correct is False and said in feedback.message


@pytest.mark.parametrize("p, right", [([0.95, 0.32], True), ([1, 0.4], False), ([0, 0], False)])
def test_a_direction_may_be_given_to_two_decimals(p, right):
    assert optimality.way_down(pentagon, [0, 2], p).correct is right


@pytest.mark.parametrize("lam", [{1: 2, 2: 0}, {"λ1": "2", "lambda_2": 0}, [2.004, 0]])
def test_the_best_multipliers_may_be_spelt_in_several_ways(lam):
    assert duality.proves_optimal(SMALL, lam).correct is True


def test_a_near_miss_is_not_told_that_it_proves_the_best_bound():
    feedback = duality.proves_optimal(SMALL, [2.02, 0])
    assert feedback.correct is False and "bound 4.9995" in feedback.message
