"""The lessons in real JupyterLab, worked with a mouse and a keyboard."""

import re
import shutil
from io import BytesIO
from itertools import cycle

import pytest
from PIL import Image

from tests.conftest import unavailable
from tests.support.jupyterlab import LESSONS, Widget, chromium, expect, jupyterlab
from tests.support.skeletons import SKELETONS
from tests.support.students import fill

pytestmark = pytest.mark.browser

FIRST = "00_start_here.ipynb"
ONWARD, BACK = ("Space", "PageDown"), ("Shift+Space", "PageUp")
NOTEBOOK = "jupyterapp.shell.currentWidget.content"
SCENES = """
import qpedu
from qpedu.problems import pentagon
from qpedu.views import Handle, Scene, Slider, Table, Turn

class Marks(Scene):
    "Axes from 0 to 10 that fill the picture. The panel gives the window, and the handle."

    def backdrop(self, figure):
        self.ax = figure.add_axes((0, 0, 1, 1), xlim=(0, 10), ylim=(0, 10))
        self.ax.plot([0, 10], [5, 5], gid="constraint-1")
        self.ax.text(1, 8, "<b>x</b> & $1")

    def draw(self):
        self.ax.plot(self["k"], 2, "o", gid="point")
        numbers = [*self.ax.get_xlim(), *self["spot"]]
        table = Table(["name"], [["first"], ["second"]], constraints=[1, 2])
        return [" ".join(str(float(number)) for number in numbers), table]

class Solid(Scene):
    zoomable = False

    def backdrop(self, figure):
        self.ax = figure.subplots()

    def draw(self):
        return ["{:.0f} {:.0f}".format(*self["view"])]
"""
CELLS = [
    SCENES,
    "qpedu.explore(Marks(k=Slider('k', range(5), 1), spot=Handle([5, 4])))",
    "qpedu.explore(Solid(view=Turn((30, 20))))",
    "qpedu.playground()",
    "qpedu.explore(pentagon, 'active-set', [0, 0], you_choose=True)",
    "qpedu.plot(pentagon)",
]
RECORD_GLIDES = """() => {
    window.glides = [];
    const animate = Element.prototype.animate;
    Element.prototype.animate = function (frames, timing) {
        if (frames.translate) glides.push(frames.translate[0].split(" ").map(parseFloat));
        return animate.call(this, frames, timing);
    };
}"""
# Notes what our scripts, which are loaded from blobs, attach to the page as a whole.
RECORD_WATCHERS = """() => {
    window.watchers = new Map();
    const after = (owner, name, note) => {
        const original = owner[name];
        owner[name] = function (...given) {
            if (new Error().stack.split("\\n")[2]?.includes("blob:")) note(this, ...given);
            return original.apply(this, given);
        };
    };
    for (const page of [window, document, document.body]) {
        after(page, "addEventListener", (_, kind, listener) => watchers.set(listener, kind));
        after(page, "removeEventListener", (_, kind, listener) => watchers.delete(listener));
    }
    after(MutationObserver.prototype, "observe", (it) => watchers.set(it, "MutationObserver"));
    after(MutationObserver.prototype, "disconnect", (it) => watchers.delete(it));
}"""
WATCHERS = "[...watchers.values()].sort()"
MOVED_UP = "([element, top]) => element.getBoundingClientRect().top < top"
RUN = """(code) => {
    jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({ code });
}"""
SLIDE_KEYS_APPLY = """() => jupyterapp.commands.keyBindings.some(
    ({ command, selector }) => command.startsWith("qpedu:") && document.querySelector(selector))"""
KEY_THAT_MOVES = """(control) => {
    if (control.type === "checkbox") return "Enter";
    if (control.options) return control.selectedIndex ? "ArrowUp" : "ArrowDown";
    return Number(control.ariaValueNow) ? "ArrowLeft" : "ArrowRight";
}"""


@pytest.fixture(scope="module")
def lab():
    if not chromium():
        unavailable("no browser: install chromium, or set QPEDU_BROWSER")
    with jupyterlab() as running:
        yield running


def changes(widget, act):
    """Both the picture and the numbers answer to the act."""
    before = widget.look()
    act()
    return all(old != new for old, new in zip(before, widget.look(), strict=True))


def test_stepping_dragging_and_choosing(lab):
    _, stepper, game, *_ = lab.run("05_working_sets.ipynb")
    assert (
        changes(stepper, stepper.slide)
        and "Step 1. Constraint 4 has multiplier −10" in stepper.look()[1]
    )
    with stepper.answering():
        stepper.box.get_by_title("Next step").click()
    assert "Constraint 3 blocks at α = 2/5" in stepper.look()[1]
    with stepper.answering():
        stepper.box.locator(".widget-play button").first.click()
    stepper.panel.get_by_text("Status: optimal").wait_for()

    start = stepper.handles()["start"]
    assert changes(stepper, lambda: stepper.drag(start, (0.4, 0.5)))
    assert stepper.handles()["start"] == pytest.approx([0.4, 0.5], abs=0.01)
    assert re.search(r"Step 2\..*optimal", stepper.look()[1], re.S)

    assert "Step 0" in game.look()[1]  # each widget has its own state
    with game.answering():
        game.box.get_by_text("constraint 5", exact=True).click()
    assert "Legal" in game.look()[1] and lab.errors() == []


@pytest.mark.parametrize("method", ["active_set", "barrier"])
def test_writing_a_method(lab, method):
    def stepper():
        widget = Widget(lab.page, lab.rerun(f"stepper-{method}").locator(".qpedu-explorer"))
        widget.panel.get_by_text("Step 0. Start").wait_for()
        return widget

    skeleton = SKELETONS[method]
    lab.run(skeleton.lesson)
    assert "Fill in each gap" in stepper().look()[1]

    misspelt = dict.fromkeys(skeleton.fillings, "oops")
    cell = lab.rerun(skeleton.cell.id, fill(skeleton.cell.source, misspelt))
    cell.get_by_text("✗ Not yet").wait_for()
    assert re.search(r"NameError at line \d+ \(in \w+\), `\w+ = oops", stepper().look()[1])

    cell = lab.rerun(skeleton.cell.id, skeleton.filled())
    cell.get_by_text("takes the steps of the box").wait_for()
    widget = stepper()
    assert changes(widget, lambda: widget.drag(widget.handles()["start"], (0.85, 0.75)))
    assert re.search(r"`raise ValueError.*the start violates", widget.look()[1])
    assert changes(widget, lambda: widget.drag(widget.handles()["start"], (0.4, 0.5)))
    assert "Status: optimal" in widget.look()[1] and lab.errors() == []


def test_dragging_a_constraint_in_the_playground(lab):
    playground = next(w for w in lab.run("01_geometry.ipynb") if "slide2" in w.handles())
    assert changes(playground, lambda: playground.drag(playground.handles()["slide2"], (0.14, 0.8)))
    assert "infeasible" in playground.look()[1]
    assert changes(playground, lambda: playground.drag(playground.handles()["slide2"], (0.6, 0.4)))
    assert "optimal" in playground.look()[1] and lab.errors() == []


def test_the_step_slider_follows_the_length_of_the_run(lab):
    stepper, _ = lab.run(FIRST)
    stepper.reveal()
    lengths = set()
    for place in (0.15, 0.8), (0.4, 0.5), (0.13, 0.75):  # outside, inside, outside again
        stepper.drag(stepper.handles()["start"], place)
        last = int(re.match(r"Step (\d+)\.", stepper.look()[1])[1])
        assert "optimal" in stepper.look()[1] and stepper.controls()[0] == [last, last, str(last)]
        lengths.add(last)
    assert min(lengths) < 6 < max(lengths)  # the first run had 6


def test_slide_keys_work_before_any_cell_has_run(lab):
    page, starts = lab.page, lab.slide_starts(FIRST)
    lab.load(FIRST)
    lab.present()
    onward = [lab.turn(key)["cell"] for key, _ in zip(cycle(ONWARD), starts[1:])]
    back = [lab.turn(key)["cell"] for key, _ in zip(cycle(BACK), starts[1:])]
    assert onward == starts[1:] and back == starts[-2::-1]
    for key, there in zip(ONWARD + BACK, [*starts[1:3], *starts[1::-1]], strict=True):
        page.mouse.click(600, 715)  # on the blank part of a slide, which takes the focus away
        assert lab.turn(key)["cell"] == there
    assert page.locator(".qpedu-explorer").count() == 0

    # In an editor on a slide, Space types.
    while not (editors := page.locator(".jp-deck-mod-visible .cm-content:visible")).count():
        lab.turn("Space")
    here, words = lab.slide()["cell"], editors.first.text_content()
    editors.first.press("Space")
    assert editors.first.text_content() != words and lab.slide()["cell"] == here
    page.keyboard.press("Backspace")
    page.keyboard.press("Escape")

    assert page.evaluate(SLIDE_KEYS_APPLY)
    lab.stop_presenting()
    assert not page.evaluate(SLIDE_KEYS_APPLY)


def test_slide_keys_work_after_using_a_widget(lab):
    stepper, _ = lab.run(FIRST)
    lab.present(1920, 1080)
    starts = lab.slide_starts(FIRST)
    slides = (lab.turn("Space") for _ in starts[1:])
    here = next(slide["cell"] for slide in slides if stepper.image.is_visible())
    before, after = starts[starts.index(here) - 1], starts[starts.index(here) + 1]
    uses = [
        lambda: stepper.drag(stepper.handles()["start"], (0.4, 0.5)),
        lambda: stepper.slide("ArrowLeft"),
        stepper.box.get_by_title("Next step").click,
        stepper.box.get_by_role("checkbox").click,
    ]
    for use in uses:
        for key, there, back in ("Space", after, "Shift+Space"), ("PageUp", before, "PageDown"):
            use()
            assert lab.turn(key)["cell"] == there and lab.turn(back)["cell"] == here

    # With no mouse: Tab reaches the widget, and Enter presses where Space would leave the slide.
    switch = stepper.box.get_by_role("checkbox")
    assert not switch.is_checked()
    for _ in range(10):
        if not has_focus(switch):
            lab.page.keyboard.press("Tab")
    with stepper.answering():
        lab.page.keyboard.press("Enter")
    assert switch.is_checked() and lab.slide()["cell"] == here and lab.slide()["fits"]
    lab.stop_presenting()


def has_focus(locator):
    return locator.evaluate("element => element.contains(document.activeElement)")


def test_a_picture_stands_in_when_the_kernel_has_gone(lab):
    page = lab.page
    live, still = page.locator(".qpedu-explorer:visible"), page.locator(".qpedu-still:visible")

    def only_pictures():
        expect(still).to_have_count(2)
        expect(live).to_have_count(0)
        assert all("Run this cell" in words for words in still.all_text_contents())
        still.locator("img").first.evaluate("image => image.decode()")
        assert page.get_by_text("Error displaying widget").filter(visible=True).count() == 0

    def choose(item):
        page.locator(".lm-MenuBar").get_by_text("Kernel", exact=True).click()
        page.locator(".lm-Menu").get_by_text(item, exact=True).click()

    lab.run(FIRST)
    assert (live.count(), still.count()) == (2, 0)
    choose("Restart Kernel…")
    with page.expect_response(lambda response: "/restart" in response.url):
        page.locator(".jp-Dialog .jp-mod-accept").click()
    only_pictures()

    lab.run(FIRST)
    with page.expect_response(lambda r: r.request.method == "PUT" and "/contents/" in r.url):
        page.keyboard.press("ControlOrMeta+s")
    try:
        choose("Shut Down Kernel")
        only_pictures()
        lab.load(FIRST)
        page.get_by_text("model not found").first.wait_for(state="attached")
        only_pictures()
        lab.command("notebook:run-all-cells")
        expect(live).to_have_count(2)
        expect(still).to_have_count(0)
    finally:
        shutil.copy(LESSONS / FIRST, lab.folder)


@pytest.fixture(scope="module")
def scratch(lab):
    """The name of a notebook that holds CELLS."""
    lab.write("scratch.ipynb", CELLS)
    return "scratch.ipynb"


def test_the_kernel_can_tell_that_jupyterlab_is_asking(lab):
    asking = "print('Metadata:', list(get_ipython().parent_header['metadata']))"
    lab.write("asking.ipynb", [f"import qpedu\n{asking}\nqpedu.plot(qpedu.problems.pentagon)"])
    lab.run("asking.ipynb")
    said, picture = lab.page.evaluate(f"{NOTEBOOK}.model.cells.get(0).outputs.toJSON()")
    assert "qpedu-drawn" in picture["data"].get("text/html", ""), (
        "in_jupyterlab() in qpedu/views/jupyterlab.py did not recognize JupyterLab, so users get "
        "plain PNGs, and no still picture for a dead widget. It looks for the key `deletedCells` "
        f"in the metadata of a request to run a cell. {said['text']}"
    )


def test_widgets_leave_no_listener_or_observer_on_the_page(lab, scratch):
    lab.load(scratch)
    lab.page.evaluate(RECORD_WATCHERS)
    lab.run_all(scratch)
    watching = ["MutationObserver", "resize"]
    assert lab.page.evaluate(WATCHERS) == watching  # one of each, however many widgets
    lab.page.evaluate(f"{NOTEBOOK}.model.cells.get(1).outputs.clear()")
    expect(lab.page.locator(".qpedu-explorer")).to_have_count(3)
    assert lab.page.evaluate(WATCHERS) == watching
    lab.command("notebook:clear-all-cell-outputs")
    lab.page.wait_for_function(f"!{WATCHERS}.length")


def test_menus_and_buttons_by_keyboard(lab, scratch):
    *_, playground, game = lab.run(scratch)
    with playground.answering():
        playground.box.locator("select").first.press_sequentially("barrier")
    assert playground.controls()[1][2] == "barrier"
    last = int(re.match(r"Step (\d+)\.", playground.look()[1])[1])
    assert last > 10 and playground.controls()[0] == [last, last, str(last)]

    with game.answering():
        game.box.get_by_text("constraint 5", exact=True).press("Enter")
    assert "Legal" in game.look()[1]
    first = game.box.get_by_role("button", name="constraint").first
    expect(first).to_be_focused()
    with game.answering():
        lab.page.keyboard.press("Enter")
    assert has_focus(game.box) and lab.errors() == []

    # Jupyter's other shortcuts still work from a control.
    count = f"{NOTEBOOK}.model.cells.get(3).executionCount"
    before = lab.page.evaluate(count)
    playground.box.locator(".noUi-handle").first.press("ControlOrMeta+Enter")
    lab.page.wait_for_function(f"{count} > {before}")


def test_hovering_gliding_and_the_theme(lab, scratch):
    page, (marks, *_) = lab.page, lab.run(scratch)
    marks.reveal()
    row, halo = marks.panel.locator("tbody tr").first, marks.image.locator(".qpedu-halo").first
    page.mouse.move(*marks.pixel((0.7, 0.51)))  # beside the line, not on it
    expect(row).to_have_class("qpedu-lit")
    marks.panel.locator("tbody tr").last.hover()
    assert row.get_attribute("class") == "" and "lit" not in halo.get_attribute("class")
    row.hover()
    expect(halo).to_have_class("qpedu-halo qpedu-lit")
    assert "<b>x</b> & $1" in marks.image.text_content() and marks.box.locator("b").count() == 0

    page.evaluate(RECORD_GLIDES)
    marks.slide()
    ((across, down),) = page.evaluate("glides")
    assert (across, down) == pytest.approx((-672 / 10, 0), abs=1)  # from one unit to the left
    page.emulate_media(reduced_motion="reduce")
    marks.slide()
    page.emulate_media(reduced_motion="no-preference")
    assert len(page.evaluate("glides")) == 1

    def paper(picture):
        return Image.open(BytesIO(picture.screenshot())).convert("L").getpixel((9, 9))

    pictures = marks.image, page.locator(".qpedu-drawn:visible")
    assert all(paper(picture) > 240 for picture in pictures)
    lab.choose_theme("Dark")
    try:
        assert all(paper(picture) < 70 for picture in pictures)
    finally:
        lab.choose_theme("Light")


def test_zooming_panning_and_turning(lab, scratch):
    page, (marks, solid, *_) = lab.page, lab.run(scratch)

    def window():
        return [float(word) for word in marks.panel.locator("p").first.inner_text().split()]

    marks.reveal()
    page.mouse.move(*marks.pixel((0.5, 0.5)))
    top, frame = marks.image.bounding_box()["y"], marks.frame()
    page.mouse.wheel(0, 60)
    page.wait_for_function(MOVED_UP, arg=[marks.image.element_handle(), top])
    marks.settle()
    assert marks.frame() == frame

    with marks.answering():
        page.mouse.move(*marks.pixel((0.5, 0.5)))
        page.keyboard.down("Control")
        page.mouse.wheel(0, -100)
        page.keyboard.up("Control")
    assert window()[:2] == pytest.approx([2.5, 7.5], abs=0.03)
    marks.drag((0.8, 0.8), (0.6, 0.8))  # away from the handle
    assert window()[:2] == pytest.approx([3.5, 8.5], abs=0.05)
    with marks.answering():
        marks.box.get_by_title("Look left").click()
    assert window()[:2] == pytest.approx([3, 8], abs=0.05)

    marks.drag(marks.handles()["spot"], (0.2, 0.3))
    assert window()[2:] == pytest.approx([4, 6], abs=0.11)
    assert marks.ring("spot") == pytest.approx(marks.pixel((0.2, 0.3)), abs=8)
    with marks.answering():
        marks.box.get_by_title("Reset the view").click()
    with marks.answering():
        for _ in range(20):
            marks.image.press("+")
    assert window()[1] - window()[0] == pytest.approx(10 / 2**20, rel=1e-3)
    assert window()[0] < 1 < window()[1]  # where the point is
    with marks.answering():
        marks.image.press("0")
    assert window()[:2] == [0, 10]

    # The ring does not wait for the kernel, which is kept busy here until a file appears.
    page.evaluate(RUN, "import os, time\nwhile not os.path.exists('go'): time.sleep(0.05)")
    frame = marks.frame()
    page.mouse.move(*marks.ring("spot"))
    page.mouse.down()
    page.mouse.move(*marks.pixel((0.8, 0.2)), steps=3)
    ring, waiting = marks.ring("spot"), marks.frame() == frame
    page.mouse.up()
    (lab.folder / "go").touch()
    assert waiting and ring == pytest.approx(marks.pixel((0.8, 0.2)), abs=2)

    solid.drag((0.5, 0.5), (0.6, 0.6))
    assert solid.look()[1] == "12 38"
    with solid.answering():
        solid.image.press("ArrowLeft")
        solid.image.press("ArrowLeft")
    assert solid.look()[1] == "21 38"
    with solid.answering():
        solid.box.get_by_title("Reset the view").click()
    assert solid.look()[1] == "30 20" and solid.box.get_by_title("Zoom in").is_hidden()
    assert lab.errors() == []


@pytest.mark.parametrize("name", sorted(path.name for path in LESSONS.glob("*.ipynb")))
def test_every_lesson_runs_presents_and_answers(lab, name):
    widgets, starts = lab.run(name), lab.slide_starts(name)
    lab.present(1920, 1080)
    large = [lab.slide(), *(lab.turn(key) for key, _ in zip(cycle(ONWARD), starts[1:]))]
    lab.resize(1280, 720)
    small = [lab.slide(), *(lab.turn("PageUp") for _ in starts[1:])]
    lab.stop_presenting()
    assert [slide["cell"] for slide in large] == starts == [slide["cell"] for slide in small][::-1]
    assert [slide for slide in large + small if not slide["fits"]] == []
    assert [slide for slide in large if not all(map(fills, slide["pictures"]))] == []

    answered = [work_every_control(widget) for widget in widgets]
    assert any(answered) and lab.errors() == []

    for method, skeleton in SKELETONS.items():
        if skeleton.lesson == name:
            lab.rerun(skeleton.cell.id, skeleton.filled()).get_by_text("✓ Right").wait_for()
            stepper = lab.rerun(f"stepper-{method}").locator(".qpedu-explorer")
            expect(stepper).not_to_contain_text("Fill in each gap")
            expect(stepper).to_contain_text("Step")
    assert lab.errors() == []


def fills(picture):
    """A picture takes 65% of the slide's height, unless it is so flat that the width ends first."""
    return picture["height"] >= 0.65 or picture["width"] >= 0.95


def work_every_control(widget):
    """Move each control and a handle, by key. Returns whether the picture or its words changed."""
    before = widget.look()
    for control in widget.box.locator(".noUi-handle, select, [type=checkbox]").all():
        control.press(control.evaluate(KEY_THAT_MOVES))
        widget.settle()
        assert widget.controls() == widget.knobs()
    if widget.handles():
        for key in "ArrowRight", "ArrowUp":
            widget.image.press(key)
        widget.settle()
        assert widget.controls() == widget.knobs()
    return widget.look() != before
