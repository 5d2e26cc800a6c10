"""The checks of lessons 06 and 07."""

import pytest

from qpedu.course.exercises import add_and_drop, concave
from qpedu.problems import oh


@pytest.mark.parametrize(
    "check", [add_and_drop.makes_room, concave.projection, concave.lowest_neighbour]
)
def test_a_failure_comes_with_its_input(check):
    assert "Is a `return` missing?" in check(lambda *_: None).message
    crashed = check(lambda *_: 1 / 0).message
    assert crashed.startswith("With ") and "ZeroDivisionError" in crashed


@pytest.mark.parametrize(
    ("for_cycles", "for_outside", "right"),
    [(0.35, 201, True), (3.7, 201, True), (0.33, 201, False), (1, 199, False), (0, 201, False)],
)
def test_the_penalties_that_the_solution_derives(for_cycles, for_outside, right):
    said = add_and_drop.penalties(oh.cycles, for_cycles, oh.stops_outside, for_outside, False)
    assert said.correct is right


def test_one_penalty_can_suit_two_problems():
    assert add_and_drop.penalties(oh.wedge, 100, oh.needs_the_slack, 100, "yes")


def test_the_next_vertex_is_not_enough_without_the_multipliers():
    assert concave.multipliers_and_edge(oh.hexagon, [3, 5], {4: 11, 5: -1}, [5, 5])
    assert not concave.multipliers_and_edge(oh.hexagon, [3, 5], {4: 8, 5: -1}, [5, 5])


def test_minos_is_tabled_for_the_same_sizes():
    for his, minos in (oh.TABLE_1, oh.TABLE_2), (oh.TABLE_3, oh.TABLE_4):
        assert [row[:2] for row in his] == [row[:2] for row in minos]
        assert all(least <= mean <= most for _, _, least, most, mean, _ in minos)
