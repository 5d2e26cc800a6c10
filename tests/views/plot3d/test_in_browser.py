"""The polytope of lesson 05 in real JupyterLab, turned with a mouse and with keys."""

import pytest

from tests.conftest import unavailable
from tests.support.jupyterlab import chromium, jupyterlab

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def lab():
    if not chromium():
        unavailable("no browser: install chromium, or set QPEDU_BROWSER")
    with jupyterlab() as running:
        yield running


def test_turning_stepping_and_the_timeline(lab):
    widgets = lab.run("05_working_sets.ipynb")
    (solid,) = (each for each in widgets if each.box.get_by_label("timeline").count())
    solid.slide()
    solid.slide()
    words = solid.look()[1]
    assert "Step 2." in words and "{1, 2}" in words

    solid.image.locator("text[data-constraint='3']").hover(force=True)
    assert solid.image.locator(".qpedu-halo.qpedu-lit").get_attribute("data-constraint") == "3"
    lab.page.mouse.move(0, 0)

    number = solid.image.locator("text[data-constraint='2']")
    first = number.get_attribute("transform")
    solid.drag((0.5, 0.5), (0.7, 0.55))
    dragged = number.get_attribute("transform")
    with solid.answering():
        lab.page.keyboard.press("ArrowLeft")
    place = number.get_attribute("transform")
    assert len({first, dragged, place}) == 3 and solid.look()[1] == words

    with solid.answering():
        solid.box.get_by_label("timeline").check()
    assert "constraint" in solid.image.text_content() and solid.look()[1] == words
    with solid.answering():
        solid.box.get_by_label("timeline").uncheck()
    assert number.get_attribute("transform") == place
    assert lab.errors() == []
