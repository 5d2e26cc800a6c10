"""The checks of lessons 18 and 19 say what is wrong, and not only that something is."""

import numpy as np
import pytest

import qpedu
from qpedu.course.exercises import admm, mpc

QUADRANT = qpedu.QP([[2, 1], [1, 2]], [1, -4], lb=0)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (([0, 2], [0, 2], [3, 0]), "system of step 2"),
        (([-0.87, 1.63], [-0.87, 1.63], [0, 0]), "x is right, but s"),
        (([-0.87, 1.63], [0, 1.63], [-0.87, 0]), "x and s are right"),
        ((["-7/8", "13/8"], [0, 1.62], [0.88, 0]), "Right"),
    ],
)
def test_the_first_wrong_part_of_a_step_is_named(answer, words):
    assert words in repr(admm.admm_step(QUADRANT, 1, [0, 0], *answer))


def test_a_rough_point_is_not_a_polished_one():
    feedback = admm.polished(lambda H, c, A, b, lam: np.linalg.solve(H, A.T @ lam - c))
    assert feedback.correct is False and "lam = [" in feedback.message


def test_rho_is_judged_by_its_steps():
    assert admm.good_rho(QUADRANT, 40, "3/2")
    assert "takes 121 steps" in admm.good_rho(QUADRANT, 40, 10).message
    assert "positive" in admm.good_rho(QUADRANT, 40, -1).message


def test_the_multipliers_sign_and_constant():
    assert "reversed" in mpc.braking_multiplier([-0.5, -1.5, 2.25]).message
    assert "constant" in mpc.braking_multiplier([0.5, 1.5, 0]).message


def test_prediction_matrices_are_tried_beyond_one_second():
    feedback = mpc.predictions(lambda F, G, N: (np.vstack([F] * N), np.tile(G[:, None], (N, N))))
    assert "N = 3" in feedback.message and "your S is wrong" in feedback.message


def test_a_doomed_state_has_a_plan_now_and_none_later():
    assert mpc.doomed(3, [-10, 5])
    assert "already" in mpc.doomed(3, [0, 5]).message
    assert "has a plan too" in mpc.doomed(3, [-5, 0]).message
