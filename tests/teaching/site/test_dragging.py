"""On the exported site the start is dragged and a solid is turned, with no server or network."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from qpedu.teaching.site import export
from tests.conftest import unavailable
from tests.teaching.site.test_export import lessons, playing
from tests.support.jupyterlab import browser_page, chromium

# One worker takes all of these, so that the site is exported once.
pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("dragging")]

STEPPER = """
import qpedu
from qpedu.problems.examples import pentagon
qpedu.explore(pentagon, "active-set", x0=[0, 0], window=(-1, 5, -1, 4))
"""
SOLID = """
from qpedu.views import Scene, Slider, Turn

class Solid(Scene):
    def backdrop(self, figure):
        self.ax = figure.subplots()

    def draw(self):
        return [f"Step {self['step']} from {self['view'][0]:g}, {self['view'][1]:g}."]

qpedu.explore(Solid(step=Slider("step", range(3), 0, play=True), view=Turn((-60, 20))))
"""


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    if not chromium():
        unavailable("Chromium is not installed")
    cells = [new_markdown_cell("# One"), new_code_cell(STEPPER), new_code_cell(SOLID)]
    site = tmp_path_factory.mktemp("site")
    export(lessons(tmp_path_factory.mktemp("lessons"), one=cells), site)
    with browser_page() as page:
        page.context.set_offline(True)
        yield page, (site / "one.html").as_uri()


@pytest.fixture
def widgets(opened):
    (page, address), errors = opened, []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address)
    playing(page)
    yield page.locator(".widget").all()
    assert errors == []


def drag(widget, start, by):
    """Drag from the middle of an element, by fractions of the picture."""
    start.scroll_into_view_if_needed()
    box, size = start.bounding_box(), widget.locator(".qpedu-picture").bounding_box()
    x, y, mouse = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, widget.page.mouse
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + by[0] * size["width"], y + by[1] * size["height"], steps=8)
    mouse.up()


def words(widget):
    return widget.locator(".qpedu-panel").inner_text()


def test_the_start_is_dragged_and_its_run_stepped_through(widgets):
    stepper, _ = widgets
    drag(stepper, stepper.locator("[data-handle]"), (0.145, -0.16))
    assert "Status: optimal" in words(stepper) and stepper.locator("output").inner_text() == "2"
    stepper.locator("input").press("Home")
    assert "Step 0" in words(stepper) and "(1, 1)" in words(stepper)
    stepper.get_by_label("Next").click()
    assert "Step 1" in words(stepper)


def test_an_arrow_key_moves_the_start_one_point_along(widgets):
    stepper, _ = widgets
    for key in "ArrowRight", "ArrowUp", "ArrowUp":
        stepper.locator(".qpedu-picture").press(key)
    stepper.locator("input").press("Home")
    assert "(1/2, 1)" in words(stepper)


def test_a_solid_is_turned_and_keeps_its_step(widgets):
    _, solid = widgets
    solid.get_by_label("Next").click()
    drag(solid, solid.locator(".qpedu-picture"), (-0.25, 0.17))
    assert words(solid) == "Step 1 from -15, 50."
