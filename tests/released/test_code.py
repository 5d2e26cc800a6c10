"""The code in a released lesson, assignment or page of the manual runs on today's package."""

import re
import runpy
import sys
from pathlib import Path

import nbformat
import pytest
from traitlets.config import Config
from traitlets.utils.importstring import import_item

import qpedu
from tests.lessons.test_lessons import answer, is_exercise, run
from tests.released.history import COMMITS, archive

CODE = re.compile(r"```python\n(.*?)```", re.S)
ARCHIVES = {commit[:7]: archive(commit) for commit in COMMITS}
FILES = [(release, name) for release, files in ARCHIVES.items() for name in files.namelist()]


def read(release, name):
    return ARCHIVES[release].read(name).decode()


NOTEBOOKS = [(release, name) for release, name in FILES if name.endswith(".ipynb")]
LESSONS = [(release, name) for release, name in NOTEBOOKS if name.startswith("notebooks/")]
ASSIGNMENTS = [(release, name) for release, name in NOTEBOOKS if name.startswith("classroom/")]
HUBS = [(release, name) for release, name in FILES if name.endswith("jupyterhub_config.py")]
PAGES = [(release, name) for release, name in FILES if name.endswith(".md")]
PAGES_WITH_CODE = [page for page in PAGES if CODE.search(read(*page))]


@pytest.fixture(autouse=True)
def among_the_lessons(release, tmp_path, monkeypatch):
    """Work in a copy of the released lessons' folder, since the code reads its data files."""
    names = [name for name in ARCHIVES[release].namelist() if name.startswith("notebooks/")]
    ARCHIVES[release].extractall(tmp_path, names)
    monkeypatch.chdir(tmp_path / "notebooks")


def show(value):
    """Render a cell's value. Jupyter would print an error here and carry on."""
    repr(value)
    for kind in "html", "latex", "markdown", "mimebundle":
        if render := getattr(value, f"_repr_{kind}_", None):
            render()


@pytest.mark.parametrize("release, name", LESSONS)
def test_lesson_and_its_solutions(release, name):
    cells = nbformat.reads(read(release, name), 4).cells
    space = {}
    for k, cell in enumerate(cells):
        if cell.cell_type == "code":
            show(run(cell.source, space))
        if is_exercise(cell):
            answer(cell, cells[k + 1], space)


@pytest.mark.parametrize("release, name", ASSIGNMENTS)
def test_an_assignments_model_answer_gets_full_marks(release, name, monkeypatch):
    """As in nbgrader, a test cell earns the number that it ends with, or else all of its marks."""
    Path("checks.py").write_text(read(release, f"{name.rpartition('/')[0]}/checks.py"), "utf-8")
    monkeypatch.syspath_prepend(Path.cwd())
    space, marks = {"__name__": "__main__"}, 0
    try:
        for cell in nbformat.reads(read(release, name), 4).cells:
            value = run(cell.source, space) if cell.cell_type == "code" else None
            if (grading := cell.metadata.get("nbgrader", {})).get("grade"):
                marks += value if isinstance(value, float) else grading["points"]
    finally:
        sys.modules.pop("checks", None)
    assert marks == 20


@pytest.mark.parametrize("release, name", HUBS)
def test_a_hubs_settings(release, name):
    Path("config.py").write_text(read(release, name), "utf-8")
    arguments = runpy.run_path("config.py", {"get_config": Config})["c"].Spawner.args
    ours = re.findall(r"=(qpedu\.[\w.]+)", " ".join(arguments))
    assert ours and all(map(import_item, ours))


@pytest.mark.parametrize("release, name", PAGES_WITH_CODE)
def test_manual(release, name):
    space = {"qpedu": qpedu, "__name__": __name__}
    for block in CODE.findall(read(release, name)):
        show(run(block, space))
