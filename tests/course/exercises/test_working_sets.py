import numpy as np
import pytest

import qpedu
from qpedu.course.exercises import working_sets as check
from qpedu.problems.examples import pentagon
from tests.lessons.test_skeletons import finished


@pytest.mark.parametrize("checker", [check.ratio_test, check.face_step, check.steepest_edge])
def test_a_failure_comes_with_its_input(checker):
    assert "Is a `return` missing?" in checker(lambda *_: None).message
    crashed = checker(lambda *_: 1 / 0).message
    assert crashed.startswith("With ") and "ZeroDivisionError" in crashed


def test_multipliers_in_any_spelling():
    moved = pentagon.replace(c=[-8, -10])
    for answer in {1: "1/2", 2: 2.5}, {"2": 2.5, "1": 0.5}, np.array([0.5, 2.5]):
        assert check.multipliers(moved, [3, 3], answer)
    assert "signs" in check.multipliers(moved, [3, 3], [-0.5, -2.5]).message


def test_doubling_a_constraint_sends_the_method_the_other_way_round():
    A, b = pentagon.constraints.A * [[1], [1], [1], [2], [1]], pentagon.constraints.b
    result = qpedu.solve(qpedu.QP(pentagon.H, pentagon.c, A_ge=A, b_ge=b), "active-set", [0, 0])
    assert result.iterations == 6 and np.allclose(result.path[[2, 4]], [[0, 2], [3, 3]])


@pytest.mark.parametrize(
    ("change", "level"), [({"W": "W"}, 2), ({"leaving": "W[np.argmax(lam)]"}, 4)]
)
def test_the_level_on_which_each_suggested_mistake_fails(change, level):
    trial = qpedu.trial(finished("active_set", **change), max_iter=50)
    assert list(trial.core.values()).index(False) + 1 == level
