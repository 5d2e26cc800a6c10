"""The playground's buttons and handles, worked with the mouse in JupyterLab."""

import nbformat
import pytest

from tests.conftest import unavailable
from tests.support.jupyterlab import Widget, chromium, jupyterlab


@pytest.mark.browser
def test_a_constraint_is_added_dragged_deleted_and_all_is_undone():
    if not chromium():
        unavailable("Chromium is not installed")
    with jupyterlab() as lab:
        cell = nbformat.v4.new_code_cell("import qpedu\nqpedu.playground()")
        kernel = dict(kernelspec=dict(name="python3", display_name="Python 3"))
        notebook = nbformat.v4.new_notebook(cells=[cell], metadata=kernel)
        nbformat.write(notebook, lab.folder / "play.ipynb")
        lab.run("play.ipynb")
        widget = Widget(lab.page, lab.page.locator(".qpedu-explorer"))

        def press(label):
            with widget.answering():
                widget.box.get_by_role("button", name=label).click()
            return widget.panel.inner_text(), widget.handles()

        at_first = widget.panel.inner_text(), widget.handles()
        added = press("add a constraint")
        assert "(6)" in added[0] and {"slide6", "turn6"} <= set(added[1])
        x, y = added[1]["slide6"]
        widget.drag((x, y), (x + 0.15, y - 0.1))
        dragged = widget.panel.inner_text(), widget.handles()
        assert dragged[1]["slide6"] == pytest.approx([x + 0.15, y - 0.1], abs=0.02)
        widget.drag(dragged[1]["slide6"], (x + 0.08, y - 0.05))
        again = widget.panel.inner_text(), widget.handles()
        assert "slide6" not in press("delete (2)")[1]
        assert [press("undo") for _ in range(4)] == [again, dragged, added, at_first]
        assert lab.errors() == []
