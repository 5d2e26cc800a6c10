"""Lesson 15's comparison of a student's BARQP with the textbook's."""

import inspect

import pytest

from qpedu import textbook
from qpedu.course.exercises.barqp import same_steps
from qpedu.problems.shipping import segment


def verdict(right, slip):
    source = inspect.getsource(inspect.getmodule(textbook.barqp))
    assert right in source
    names = {}
    exec(source.replace(right, slip), names)
    return str(same_steps(segment, names["barqp"], [2, 2], mu0=8, nu=0))


def test_the_textbook_agrees_with_itself():
    assert "Every step agrees" in verdict("beta * mu", "mu * beta")


@pytest.mark.parametrize(
    ("right", "slip", "advice"),
    [
        ("beta * mu", "mu / 2", "Look at mu"),
        ("beta * dx", "(1 - beta) * dx", "Look at share"),
        ("beta / (1 - beta)", "beta", "Look at last_share"),
        ("merit = omega * norm(g_L)", "merit = norm(g_L)", "Look at K, merit"),
    ],
)
def test_a_slip_is_named(right, slip, advice):
    assert advice in verdict(right, slip)
