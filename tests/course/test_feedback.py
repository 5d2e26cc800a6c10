"""The tools that every check is built from."""

from fractions import Fraction

import numpy as np
import pytest

from qpedu.course.feedback import Wrong, attempt, check, spelling, to_decimals, vector


@check
def doubles(function):
    if attempt(function, x=np.array([1.0, 2.5]), times=2).tolist() != [2, 5]:
        raise Wrong("No.")
    return "Yes."


@pytest.mark.parametrize(
    "answer",
    [
        [2.8, -1],
        ("14/5", "−1"),
        np.array([[2.8], [-1]]),
        [Fraction(14, 5), -1],
        {2: -1, 1: "14 / 5"},
        {"1": 2.8, "2": -1},
    ],
    ids=repr,
)
def test_a_vector_in_any_spelling(answer):
    assert vector(answer, 2).tolist() == [2.8, -1]


def test_a_dict_by_name():
    assert vector({"Y": 2, "x": 1}, 2, keys=["x", "y"]).tolist() == [1, 2]
    with pytest.raises(Wrong, match="each of x and y"):
        vector({"x": 1, "z": 2}, 2, keys=["x", "y"])


def test_text_that_is_no_number():
    with pytest.raises(Wrong, match="'1/0' is not a number"):
        vector(["1/0"], 1)


def test_spellings():
    assert {spelling(word) for word in ["lam3", "Lambda_3", "λ₃", r"$\lambda_{3}$"]} == {"λ3"}
    assert spelling("Local minimum") == spelling("local_minimum") and spelling("much") == "much"


def test_two_decimals_rounded_or_cut_short():
    assert to_decimals([0.67, 0.66], 2 / 3) and not to_decimals(0.65, 2 / 3)


def test_an_exception_is_shown_with_its_line_and_input():
    def slip(x, times):
        return x[5] * times

    message = doubles(slip).message
    assert message.startswith("With x = [1, 2.5] and times = 2, your function raised IndexError")
    assert "`return x[5] * times`" in message


def test_a_missing_return_is_not_a_blank():
    def forgets(x, times):
        x *= times

    def blank(x, times):
        y = ...
        return y * times

    assert doubles(forgets).correct is False and "`return`" in doubles(forgets).message
    assert doubles(blank).correct is None and doubles(lambda x, times: x * times)


def test_a_loop_that_never_ends():
    def spins(x, times):
        while times > 0:
            times += 1

    assert "never ends" in doubles(spins).message
