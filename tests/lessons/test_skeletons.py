"""The lessons in which the student finishes a method."""

import ast
import re
from contextlib import chdir
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import qpedu
from qpedu import textbook
from qpedu.problems.examples import pentagon
from tests.lessons.test_lessons import run, without_check
from tests.support.jupyterlab import LESSONS
from tests.support.skeletons import SKELETONS


def finished(method, **changes):
    """The student's function, with the skeleton's gaps filled in."""
    space = {"np": np, "qpedu": qpedu}
    exec(without_check(SKELETONS[method].filled(**changes)), space)
    return space[method]


def definitions(code):
    """The text of each function and constant at the top level, less the reference sections."""
    code = re.sub(r'\n\n    Parameters\n.*?(?=\n    """)', "", code, flags=re.S)
    kinds = ast.FunctionDef | ast.Assign
    nodes = [node for node in ast.parse(code).body if isinstance(node, kinds)]
    return [ast.get_source_segment(code, node) for node in nodes]


@cache
def folded(method):
    source = SKELETONS[method].source(f"solution-{method}")
    return re.findall(r"```python\n(.*?)```", source, re.S)[-1]


@pytest.mark.parametrize("method", textbook.__all__)
def test_the_folded_solution_is_the_textbook_function(method):
    file = Path(import_module(f"qpedu.textbook.{method}").__file__).read_text(encoding="utf-8")
    assert f"def {method}(" in folded(method)
    marked = hasattr(getattr(textbook, method), "standard_form")
    assert ("@standard_form" in folded(method)) == marked
    assert set(definitions(folded(method))) <= set(definitions(file))


@pytest.mark.long
@pytest.mark.parametrize("method", textbook.__all__)
def test_the_filled_skeleton_passes_and_takes_the_textbooks_steps(method):
    skeleton, space = SKELETONS[method], {}
    stepper = skeleton.source(f"stepper-{method}")
    with chdir(LESSONS):
        for cell in skeleton.cells:
            if cell.source == stepper:
                break
            if cell is skeleton.cell:
                assert run(skeleton.filled(), space).correct is True
            elif cell.cell_type == "code":
                run(cell.source, space)
        ours = run(stepper, space).scene.result
        theirs = run(stepper, space | {method: getattr(textbook, method)}).scene.result
    assert ours.solved and len(ours.steps) > 2
    assert np.allclose(ours.path[:10], theirs.path[:10])


def test_lesson_05s_promise_about_the_table():
    ours = qpedu.solve(pentagon, finished("active_set"), [0, 0])
    assert np.allclose(ours.path, qpedu.solve(pentagon, "active-set", [0, 0]).path)


@pytest.mark.parametrize(
    ("method", "change", "kind"),
    [
        ("active_set", {"leaving": "W[np.argmax(lam)]"}, "dropped a positive multiplier"),
        ("active_set", {"W": "W"}, "cycled"),
        ("barrier", {"mu": "mu"}, "μ never fell"),
        ("barrier", {"gradient": "c + H @ x + A.T @ (mu / s)"}, "wrong sign of the barrier"),
    ],
)
def test_the_mistakes_that_the_lessons_suggest(method, change, kind):
    assert qpedu.trial(finished(method, **change), max_iter=150).failure.kind == kind
