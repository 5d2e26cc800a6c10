"""Every lesson's shape, exercises and widgets. nbval checks what the cells print."""

import ast
import re
from contextlib import chdir, redirect_stdout
from functools import cache
from io import StringIO
from itertools import pairwise

import nbformat
import numpy as np
import pytest

from qpedu.course.exercises import Feedback
from qpedu.views import Handle, Menu, Slider, Turn
from qpedu.views.widgets.explorer import Explorer
from tests.support.jupyterlab import LESSONS
from tests.support.students import fill

NAMES = sorted(path.name for path in LESSONS.glob("*.ipynb"))
pytestmark = pytest.mark.parametrize("name", NAMES)


@cache
def read(name):
    return nbformat.read(LESSONS / name, 4)


def prose_of(name):
    return "\n".join(cell.source for cell in read(name).cells if cell.cell_type == "markdown")


def slide_type(cell):
    return cell.metadata.get("slideshow", {}).get("slide_type")


def is_exercise(cell):
    return "exercise" in cell.metadata.get("tags", [])


def answers(cell, kind):
    """The "wrong" or the "right" answers that an exercise keeps for its test, as code.

    One that is a dict says what goes in the cell's gaps, where that differs from its "fillings".
    """
    kept = cell.metadata.qpedu.get(kind, [])
    fillings = cell.metadata.qpedu.get("fillings", {})
    return [
        each if isinstance(each, str) else without_check(fill(cell.source, fillings | each))
        for each in (kept if isinstance(kept, list) else [kept])
    ]


def without_check(code):
    return "\n".join(code.splitlines()[: ast.parse(code).body[-1].lineno - 1])


def run(code, space):
    """Execute code as a cell, and return the value that it would show."""
    tree = ast.parse(code)
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(tree, "cell", "exec"), space)
    return eval(ast.unparse(last), space)


def test_shape(name):
    notebook = read(name)
    prose = prose_of(name)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    assert prose.startswith(f"# {name.partition('_')[0]} · ") and "## Summary" in prose
    assert len(prose) >= sum(len(cell.source) for cell in code)
    assert sum(map(is_exercise, code)) >= (1 if name.startswith("00") else 3)
    slides = [slide_type(cell) for cell in notebook.cells]
    assert slides[0] == "slide" and slides.count("slide") >= 5
    assert "-" not in slides  # jupyterlab-deck hides such a cell
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert any(data.get("text/plain", "").startswith("Widget:") for data in shown)
    assert all(
        re.match(r"(Picture|Widget): \S", d["text/plain"]) for d in shown if "image/png" in d
    )
    assert "widgets" not in notebook.metadata and "widget-view" not in str(shown)
    assert not [o for cell in code for o in cell.outputs if o.get("name") == "stderr"]


def test_it_has_the_parts_of_a_textbook_chapter(name):
    cells = read(name).cells
    assert "**Further reading.**" in prose_of(name) and "*Time:*" in cells[0].source
    assert name.startswith("00") or re.search(r"\*\*\d\. Proof\.\*\*", prose_of(name))
    for cell, below in pairwise(cells):
        if re.search(r"\*\*\d\. Proof\.\*\*", cell.source):
            assert "<summary>Solution</summary>" in below.source
        if cell.cell_type == "code" and re.search(r"^qpedu\.explore\(", cell.source, re.M):
            assert slide_type(cell) in (None, "skip"), f"{cell.id} is apart from its questions"
        if "what to notice" in cell.source.lower():
            assert "<summary>What to notice</summary>" in cell.source
    for cell in filter(is_exercise, cells):
        if re.search(r"^def ", cell.source, re.M):
            assert len(set(answers(cell, "wrong"))) >= 5, cell.id


def test_links(name):
    links = re.findall(r"\]\(([^)#]+)", prose_of(name))
    assert [link for link in links if not (LESSONS / link).exists()] == []
    k = NAMES.index(name)
    assert set(NAMES[max(k - 1, 0) : k + 2]) - {name} <= set(links)


@pytest.mark.long
def test_exercises_and_widgets(name):
    cells, space, widgets, said = read(name).cells, {}, [], {}
    with chdir(LESSONS):
        for cell, below in zip(cells, [*cells[1:], None], strict=True):
            if cell.cell_type != "code":
                continue
            shown, said[cell.id] = run_and_listen(cell.source, space)
            if isinstance(shown, Explorer):
                widgets.append(shown)
            if is_exercise(cell):
                assert isinstance(shown, Feedback) and shown.correct is None, shown
                answer(cell, below, space)
        assert widgets
        for widget in widgets:  # only now, as after Run All
            operate(widget)
            widget.close()

        # Each cell now meets every name that a later one has rebound.
        for cell in cells:
            if cell.cell_type == "code":
                shown, again = run_and_listen(cell.source, dict(space))
                assert again == said[cell.id], f"{cell.id} changes when it is run again"
                if isinstance(shown, Explorer):
                    shown.close()


def run_and_listen(code, space):
    """What a cell shows, and all of its output as text."""
    with redirect_stdout(StringIO()) as printed:
        shown = run(code, space)
    return shown, printed.getvalue() + ("" if isinstance(shown, Explorer) else repr(shown))


def answer(cell, folded, space):
    """The solution folded under the exercise passes its check, and wrong answers are explained."""
    assert "<summary>Hint</summary>" in folded.source
    solution = re.findall(r"```python\n(.*?)```", folded.source.split("Solution<")[1], re.S)[-1]
    check = ast.unparse(ast.parse(cell.source).body[-1])
    for code in solution, *answers(cell, "right"):
        right = run(f"{code}\n{check}", dict(space))
        assert right.correct is True, (code, right)
    assert answers(cell, "wrong")
    for code in answers(cell, "wrong"):
        wrong = run(f"{code}\n{check}", dict(space))
        # A released lab ends with a trial, which passes a slip that converges, and points it out.
        refused = wrong.correct is False or getattr(wrong, "advice", "")
        assert refused and not wrong.message.startswith("Trying"), (code, wrong)


def operate(widget):
    """Work every control, to both ends of its range."""
    seen = {(widget.canvas.frame["key"], widget.canvas.frame["layer"])}

    def watch(what):
        assert widget.problem.value == "", f"{widget.scene.caption} ({what})"
        seen.add((widget.canvas.frame["key"], widget.canvas.frame["layer"]))

    for label in list(widget.scene.actions()):
        for button in [b for b in widget.buttons.children if b.description == label]:
            button.click()
            watch(label)
    for name, knob in widget.scene.knobs.items():
        kept = knob.value
        if isinstance(knob, Handle):
            for to in (0.02, 0.02), (0.55, 0.45), (0.8, 0.7):
                widget.drag(name, widget.renderer.locate(to))
                watch(f"{name} to {to}")
            widget.drag(name, np.array(kept))
        elif isinstance(knob, Turn):
            for request in {"turn": [0.3, 1]}, {"turn": [0.6, -2]}, {"reset": True}:
                widget._receive(None, request, [])
                watch(request)
        elif isinstance(knob, Slider | Menu):
            first, last = knob.index, len(knob.values) - 1
            for index in *(range(last + 1) if isinstance(knob, Menu) else (0, last)), first:
                widget.controls[name].index = min(index, len(knob.values) - 1)
                watch(f"{name} at position {index}")
        else:
            for value in not kept, kept:
                widget.controls[name].value = value
                watch(f"{name} = {value}")
    assert len(seen) > 1, f"nothing moves in: {widget.scene.caption}"
    for request in {"zoom": 1e6}, {"reset": True}:
        widget._receive(None, request, [])
        watch(request)
