"""Whose problem it is, and whether the solver is their own."""

import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from scipy.optimize import nnls

import qpedu
from qpedu import textbook
from qpedu.course import marking
from qpedu.course.feedback import Unanswered, Wrong
from qpedu.problems import pentagon
from tests.support.students import walker


def test_an_id_in_any_spelling_gives_the_same_numbers():
    first, same, other = (
        marking.seeded(name, "market").random() for name in ("Zoë K", " ZOE\u0308  k", "Zoe K")
    )
    assert first == same != other


def test_in_marking_the_folder_names_the_student(tmp_path, monkeypatch):
    (tmp_path / "ada" / "admm").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "ada" / "admm")
    monkeypatch.setenv("JUPYTERHUB_USER", "cy")
    assert (marking.student_id("bo"), marking.student_id(" ")) == ("bo", "cy")
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert marking.student_id("bo") == "ada"


def hides_an_error():
    with suppress(Exception):
        qpedu.solve(pentagon, "no such method")
    return 1


@pytest.mark.parametrize(
    "function",
    [lambda: qpedu.solve(pentagon).x, lambda: nnls(np.eye(2), np.ones(2)), hides_an_error],
    ids=["qpedu", "scipy", "hidden"],
)
def test_a_borrowed_solver_is_refused(function):
    with pytest.raises(Wrong, match="has to be your own"):
        marking.run(function)


def test_an_import_is_no_call_of_a_solver():
    code = """
from qpedu.course import marking

def answer():
    import scipy.stats, sympy
    from qpedu.analysis import parametric
    return 1

assert marking.run(answer) == 1
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_solver_that_a_library_calls_is_not_the_students_fault():
    from scipy.stats import gamma

    assert marking.run(lambda: gamma.fit([1.0, 2, 4, 7]))


def test_a_blank_is_unanswered():
    def blank(x):
        raise NotImplementedError()

    with pytest.raises(Unanswered):
        marking.run(blank, x=1)
    verdict = marking.check(lambda function: marking.run(function, x=1))(blank)
    assert (verdict.correct, verdict.message) == (None, marking.BLANK)


@pytest.mark.parametrize("answer", [np.ones(2), (1, 2, 3), 1.0])
def test_the_wrong_number_of_values_is_explained(answer):
    assert marking.unpack((1, 2), "x", "t") == [1, 2]
    with pytest.raises(Wrong, match="Return 2 values: x and t"):
        marking.unpack(answer, "x", "t")


def test_a_failure_shows_which_rows_are_equalities():
    qp, inside = marking.feasible_problem(marking.seeded("ada", "test"), 3, equalities=1)
    with pytest.raises(Wrong, match=r"equality = \[False, False, False, True"):
        marking.require_solved(lambda H, c, A, b, x, equality: x, qp, inside)


def test_a_trial_gives_a_share_for_each_level(capsys):
    def unconstrained(H, c, A, b, x):
        return np.linalg.solve(H, -c)

    functions = walker, unconstrained, textbook.active_set, None
    assert [marking.marks_for_trial(f, points=7) for f in functions] == [7, 1, 0, 0]
    assert "has to be your own" in capsys.readouterr().out
