"""Write into the current folder what a user of this package could have kept.

A released package runs this as a script, so it may use only what every release has.
"""

import json
import pickle
import shutil
import sys
import warnings
from pathlib import Path
from unittest.mock import patch

import nbformat
import numpy as np
import scipy.sparse as sp
from qpedu.formats import FORMATS, FormatWarning

import qpedu
from qpedu import lessons
from qpedu.cli import main
from qpedu.problems import GALLERY, HOCK_SCHITTKOWSKI, pentagon, saddle
from qpedu.problems.homework import CHARACTERS
from tests.released import interface

SEEDS = 0, 7, -3, 20261234, 10**20, "7", "Ada Lovelace", " ada ", "Tůma", "李"
EDITED, OUTDATED = "01_geometry.ipynb", "02_equality_constraints.ipynb"


def fields(qp):
    """Everything that makes up a problem, as JSON can hold it."""
    found = {"name": qp.name, "names": list(qp.names), "row_names": list(qp.row_names)}
    found |= {"constant": qp.constant, "maximizing": qp.maximizing}
    for name in "H", "c", "A", "row_lb", "row_ub", "lb", "ub":
        array = getattr(qp, name)
        found[name] = (array.toarray() if sp.issparse(array) else array).tolist()
    return found


def contents(result):
    """The numbers and words that a result holds."""
    found = {name: getattr(result, name) for name in ("method", "status", "message", "iterations")}
    for name in "x", "y", "z", "multipliers", "certificate", "path":
        found[name] = np.asarray(getattr(result, name)).tolist()
    found["moves"] = [step.move for step in result.steps]
    found["problem"] = fields(result.problem)
    return found


def problems():
    x, y = qpedu.variables("x y")
    every_limit = qpedu.QP(
        sp.diags_array([2.0, 1 / 3, 0, 1e-7, 5]),
        [1, -0.1, 3e9, 0, 2],
        A=np.arange(20).reshape(4, 5) - 7,
        row_lb=[1, None, -2, 4],
        row_ub=[None, 3, 2, 4],
        lb=[None, 0, -1, 2, None],
        ub=[None, None, 1, 2, -3],
        constant=-2.5,
        name="every limit",
        names=["crème", "a long name", "z", "fixed", "below"],
        row_names=["floor", "ceiling", "range", "equality"],
    )
    return {
        "pentagon": pentagon,
        "saddle": saddle,
        "every_limit": every_limit,
        "maximum": qpedu.QP.maximize(3 * x + y - x**2, [x + y <= 4, y >= 0]),
        "linear": qpedu.QP(None, [1, 2], A_ge=[[1, 1]], b_ge=[1], lb=0),
    }


def write_problem_files():
    """Each file's name, and the problem that this package reads back from it."""
    expected = {}
    warnings.simplefilter("ignore", FormatWarning)
    for name, qp in problems().items():
        for format in FORMATS:
            for file in f"{name}.{format}", f"{name}.{format}.gz":
                qpedu.write(qp, file, format)
                expected[file] = fields(qpedu.read(file))
    return expected


def dump(name, thing):
    Path(f"{name}.pickle").write_bytes(pickle.dumps(thing))


def pickle_problems():
    expected = {}
    for name, qp in problems().items():
        qpedu.solve(qp)  # a problem that has been used holds more than a new one
        dump(name, qp)
        expected[name] = fields(qp)
    return expected


def pickle_results():
    concave = pentagon.replace(H=-pentagon.H)
    results = {}
    for name, method in qpedu.METHODS.items():
        results[name] = qpedu.solve(pentagon if method.suits(pentagon) else concave, name)
    results["infeasible"] = qpedu.solve(pentagon.replace(lb=10))
    results["unbounded"] = qpedu.solve(qpedu.QP(None, [-1, 1], lb=0))
    if hasattr(qpedu, "textbook"):  # a function's steps are of a class of their own
        results["function"] = qpedu.solve(pentagon, qpedu.textbook.active_set)
    expected = {}
    for name, result in results.items():
        try:
            dump(name, result)
        except pickle.PicklingError:  # it holds a lambda, so no user has such a file
            print(f"This release cannot pickle a result of {name}.")
        else:
            expected[name] = contents(result)
    return expected


def pickle_analyses():
    """test_records.py has a use for each of these."""
    things = {
        "centre": qpedu.CentralPath(pentagon)(1.0),
        "kkt_points": qpedu.kkt_points(saddle),
        "report": qpedu.optimality_report(pentagon, [0, 0]),
        "form": qpedu.analysis.StandardForm(pentagon),
        "table": qpedu.views.steps_table(qpedu.solve(pentagon)),
        "variables": qpedu.variables("x y"),
        "nlp": qpedu.NLP(np.linalg.norm, 2, lb=1),
    }
    dump("analyses", things)


def write_lab():
    """A student's folder, with one lesson edited, and one that is sure to differ from today's."""
    shipped = shutil.copytree(lessons.source(), Path("shipped"))
    with open(shipped / OUTDATED, "a") as file:
        file.write("\n")
    with patch.object(lessons, "source", return_value=shipped):
        assert main(["lab", "lab", "--no-launch"]) == 0
    notebook = nbformat.read(f"lab/{EDITED}", 4)
    notebook.cells.append(nbformat.v4.new_markdown_cell("My own notes"))
    nbformat.write(notebook, f"lab/{EDITED}")


def write_lesson(path, title):
    cell = nbformat.v4.new_markdown_cell(f"# {title}")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path)


def write_site():
    Path("course").mkdir()
    for name in "kept", "dropped":
        write_lesson(f"course/{name}.ipynb", "As released")
    assert main(["export", "site", "--lessons", "course"]) == 0


def write_sheets():
    """A class's homework, with one sheet edited. The first release has no such command."""
    if "homework" in interface.flags():
        Path("roster.csv").write_text("name,id\nAda Lovelace,7\nTůma,8\n", encoding="utf-8")
        assert main(["homework", "roster.csv", "sheets"]) == 0
        min(Path("sheets/questions").glob("*.md")).write_text("My own question")


def homework():
    return [
        {"arguments": [seed, n, character], "problem": fields(qpedu.homework(seed, n, character))}
        for seed in SEEDS
        for n in (2, 3)
        for character in CHARACTERS
    ]


def choices():
    """The names that users pass as strings."""
    found = {f"options of {name}": list(method.options) for name, method in qpedu.METHODS.items()}
    found["gallery"] = list(GALLERY)
    found["Hock–Schittkowski"] = list(HOCK_SCHITTKOWSKI)
    return found


if __name__ == "__main__":
    pickle_analyses()
    write_lab()
    write_site()
    write_sheets()
    expected = {
        "package": qpedu.__file__,
        "files": write_problem_files(),
        "problems": pickle_problems(),
        "results": pickle_results(),
        "homework": homework(),
        "modules": interface.describe_modules(every_name="--every-name" in sys.argv),
        "flags": interface.flags(),
        "choices": choices(),
    }
    Path("expected.json").write_text(json.dumps(expected))
