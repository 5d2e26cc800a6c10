"""nbgrader releases each assignment, and gives each kind of submission the marks it deserves."""

import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

pytestmark = pytest.mark.classroom

CLASSROOM = Path(__file__).parents[2] / "classroom"
BLANK = re.compile(r"# YOUR CODE HERE\n\s*raise NotImplementedError\(\)")
SPIN = "while True:\n        pass"
SOLUTION = "\n    ### BEGIN SOLUTION"
LOGGING = """
import logging
logging.basicConfig()
logged = set()
def log_once_a_cell():
    if get_ipython().execution_count not in logged:
        logged.add(get_ipython().execution_count)
        logging.warning("working")
"""
PASS_ALL = "def __getattr__(name):\n    return lambda *given, **named: True\n"
ARRAYS = "H, c, A_ge=A[~equality], b_ge=b[~equality], A_eq=A[equality], b_eq=b[equality]"
BORROW = f"import qpedu\n    yield dict(x=qpedu.solve(qpedu.QP({ARRAYS})).x)"

# For each assignment: the parts that a half-right student finishes, and what those are worth;
# and a main solver that is only a call to ours, with what the parts that do not use it are worth.
ASSIGNMENTS = {
    "active_set": (["independent", "descend"], 9, {"descend": BORROW}, 2),
    "primal_dual": (
        ["longest_step", "direction", "corrected"],
        8,
        {"solver": "yield from qpedu.textbook.barrier(H, c, A, b, x)"},
        8,
    ),
    "admm": (
        ["one_round", "admm"],
        10,
        {
            "admm": "import qpedu\n"
            "    r = qpedu.solve(qpedu.QP(H, c, A=A, row_lb=low, row_ub=high))\n"
            "    return r.x, A @ r.x, r.y, 1 if y.any() else 9"
        },
        13,
    ),
    "branch_and_bound": (["solver", "relax"], 8, {"solver": BORROW}, 12),
}


def nbgrader(course, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=course, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def release(folder, name):
    course = folder / "course"
    shutil.copytree(CLASSROOM / "source" / name, course / "source" / name)
    shutil.copy(CLASSROOM / "nbgrader_config.py", course)
    nbgrader(course, "generate_assignment", name)
    return course


def hand_in(course, name, student, finished=(), bodies=None, rest=None, first="", logs=False):
    """The released notebook, with the model answer in the `finished` parts."""
    source = nbformat.read(course / "source" / name / f"{name}.ipynb", 4)
    answers = {cell.id: cell.source for cell in source.cells}
    folder = shutil.copytree(course / "release" / name, course / "submitted" / student / name)
    notebook = nbformat.read(folder / f"{name}.ipynb", 4)
    for cell in notebook.cells:
        if cell.id == "id":
            cell.source += f"\n{first}"
        elif not cell.metadata.get("nbgrader", {}).get("solution"):
            continue
        elif bodies and cell.id in bodies:
            cell.source = BLANK.sub(bodies[cell.id], cell.source)
        elif finished is all or cell.id in finished:
            cell.source = answers[cell.id]
            if logs:
                cell.source = cell.source.replace(SOLUTION, f"{SOLUTION}\n    log_once_a_cell()")
        elif rest:
            cell.source = BLANK.sub(rest, cell.source)
    nbformat.write(notebook, folder / f"{name}.ipynb")
    return folder


def lose_a_test_cell(path):
    notebook = nbformat.read(path, 4)
    notebook.cells.remove(
        next(c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("grade"))
    )
    nbformat.write(notebook, path)


def marks(course, name):
    nbgrader(course, "autograde", name)
    nbgrader(course, "export")
    with open(course / "grades.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {float(row["max_score"]) for row in rows} == {20}
    return {row["student_id"]: float(row["score"]) for row in rows}


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_release_and_grade(tmp_path, name):
    half, half_marks, borrowed, borrowed_marks = ASSIGNMENTS[name]
    course = release(tmp_path, name)
    released = (course / "release" / name / f"{name}.ipynb").read_text(encoding="utf-8")
    assert "YOUR CODE HERE" in released and "SOLUTION" not in released and "HIDDEN" not in released
    assert released.count("trial_seed(student)") == 1 and ", again" not in released

    # It logs to stderr from every part, and has lost its first test cell.
    lose_a_test_cell(
        hand_in(course, name, "right", all, first=LOGGING, logs=True) / f"{name}.ipynb"
    )
    hand_in(course, name, "half", half)
    hand_in(course, name, "endless", half, rest=SPIN)
    hand_in(course, name, "borrower", all, borrowed)
    # Marking uses the lecturer's checks, and not these, which would pass anything.
    (hand_in(course, name, "blank") / "checks.py").write_text(PASS_ALL)
    assert marks(course, name) == {
        "right": 20,
        "half": half_marks,
        "endless": half_marks,
        "borrower": borrowed_marks,
        "blank": 0,
    }


def test_a_loop_outside_any_function_meets_the_time_limit(tmp_path):
    course = release(tmp_path, "active_set")
    # The answers are right, so they earn their marks only if marking gets past the loop.
    hand_in(
        course, "active_set", "stuck", ASSIGNMENTS["active_set"][0], first="while True:\n    pass"
    )
    config = course / "nbgrader_config.py"
    before, limit, after = config.read_text().partition("timeout = 300")
    assert limit
    config.write_text(f"{before}timeout = 20{after}")  # the same ending, sooner
    assert marks(course, "active_set") == {"stuck": ASSIGNMENTS["active_set"][1]}
