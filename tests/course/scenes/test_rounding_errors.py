"""Lesson 12: what rounding does to a whole run, and which arrangement is to blame."""

import pytest

from qpedu.course.scenes.central_path import hexagon
from qpedu.course.scenes.rounding_errors import ARRANGEMENTS, MUS, correction_table, follow
from qpedu.problems.examples import pentagon


@pytest.mark.parametrize("qp", [pentagon, hexagon], ids=lambda qp: qp.name)
def test_subtraction_spoils_the_multipliers_and_the_small_matrix_fails_only_at_the_end(qp):
    subtracted, kept, large = (follow(qp, name) for name in ARRANGEMENTS)
    assert max(subtracted[13].x, kept[13].x, large[13].x) < 1e-13
    assert subtracted[13].multipliers > 1e-4 and kept[13].multipliers < 1e-12
    assert 1e-17 <= kept[-1].mu <= 1e-14 and large[-1].mu == MUS[-1]


def test_newtons_method_corrects_inexact_steps_until_h_is_lost():
    mended, lost = correction_table([12, 17]).rows
    assert mended[1] != mended[-1] == "< 1e−14" and float(lost[-1]) > 0.5
