"""The first lesson in Notebook 7."""

from importlib.util import find_spec

import pytest

from qpedu.teaching.copy_and_launch import FIRST
from tests.conftest import unavailable
from tests.support.jupyterlab import chromium, expect, jupyterlab

pytestmark = pytest.mark.classroom


def test_the_first_lesson_runs_and_every_widget_answers():
    if not chromium() or not find_spec("notebook"):
        unavailable("this needs Chromium and the class extra")
    with jupyterlab(notebook7=True) as notebook:
        widgets = notebook.run(FIRST)
        assert notebook.page.evaluate("jupyterapp.name") == "Jupyter Notebook" and widgets
        for widget in widgets:
            before = widget.look()
            if handles := widget.handles():
                widget.drag(next(iter(handles.values())), (0.4, 0.4))
                with widget.answering():
                    widget.image.press("ArrowUp")  # which Notebook 7 would like for itself
            if widget.box.locator(".noUi-handle").count():
                at, *_ = next(control for control in widget.controls() if len(control) > 1)
                widget.slide("ArrowLeft" if at else "ArrowRight")
            assert widget.look() != before and widget.controls() == widget.knobs()
        switch = widgets[0].box.get_by_role("checkbox")
        with widgets[0].answering():
            switch.press("Enter")
        assert switch.is_checked()
        expect(notebook.page.locator(".qpedu-still:visible")).to_have_count(0)
        assert notebook.errors() == []

        notebook.write("menu.ipynb", ["import qpedu", "qpedu.playground()"])
        [playground] = notebook.run("menu.ipynb")
        menu = playground.box.locator("select").first
        before = menu.input_value()
        with playground.answering():
            menu.press("ArrowDown")
        assert menu.input_value() != before and playground.controls() == playground.knobs()
