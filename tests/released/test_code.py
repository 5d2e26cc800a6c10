"""The code in a released lesson or page of the manual runs on today's package."""

import re

import nbformat
import pytest

import qpedu
from tests.lessons.test_lessons import answer, is_exercise, run
from tests.released.history import COMMITS, archive

CODE = re.compile(r"```python\n(.*?)```", re.S)
ARCHIVES = {commit[:7]: archive(commit) for commit in COMMITS}
FILES = [(release, name) for release, files in ARCHIVES.items() for name in files.namelist()]


def read(release, name):
    return ARCHIVES[release].read(name).decode()


LESSONS = [(release, name) for release, name in FILES if name.endswith(".ipynb")]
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


@pytest.mark.parametrize("release, name", PAGES_WITH_CODE)
def test_manual(release, name):
    space = {"qpedu": qpedu, "__name__": __name__}
    for block in CODE.findall(read(release, name)):
        show(run(block, space))
