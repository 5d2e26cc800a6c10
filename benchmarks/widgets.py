"""From an event to pixels in real JupyterLab, beside `interact` redrawing the same figure."""

import gc
from statistics import median

from matplotlib.figure import Figure

import qpedu
from benchmarks.report import at_most, faster, progress
from qpedu.problems.examples import pentagon
from tests.support.jupyterlab import Widget, chromium, expect, jupyterlab

TARGET, MU_TARGET = 7, 6  # times faster than `interact`
SETUP = """
import qpedu
from IPython.core.pylabtools import print_figure
from IPython.display import Image, display
from ipywidgets import interact
from qpedu.problems.examples import pentagon
from qpedu.views import BarrierScene, StepScene

def usual_way(scene, knob, values):
    "A new figure for each event, encoded as the inline backend does it."
    @interact(k=(0, len(values) - 1))
    def redraw(k=0):
        display(Image(print_figure(scene.set(**{knob: values[k]}).picture())))

def stepper():
    return StepScene(pentagon, "active-set", [0, 0])

def barrier():
    return BarrierScene(pentagon, mu=0.001)
"""
CELLS = [
    "qpedu.explore(stepper())",
    "qpedu.explore(barrier())",
    "usual_way(stepper(), 'step', range(7))",
    "usual_way(barrier(), 'mu', barrier().knobs['mu'].values)",
    "usual_way(stepper(), 'start', [(0.2 + k / 10, 1) for k in range(21)])",
]
# Records when the last event came, and when each picture from the kernel had been painted.
# A handle's ring moves without the kernel, and is not counted: it leaves `data-frame` alone.
STOPWATCH = """() => {
    window.painted = [];
    for (const kind of ["keydown", "pointermove", "pointerup"])
        document.addEventListener(kind, (event) => { window.lastEvent = event.timeStamp; }, true);
    async function record() {
        await new Promise(requestAnimationFrame);
        await new Promise((done) => setTimeout(done));  // that frame has now been painted
        painted.push(performance.now() - lastEvent);
        window.onPaint?.();
    }
    document.addEventListener("load", ({ target }) => target.decode?.().then(record), true);
    for (const picture of document.querySelectorAll(".qpedu-picture"))
        new MutationObserver(record).observe(picture, { attributeFilter: ["data-frame"] });
}"""
PRESS = """async (handle, [keys, pause]) => {
    painted.length = 0;
    for (const key of keys) {
        await new Promise((done) => {
            window.onPaint = done;
            handle.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
        });
        await new Promise((done) => setTimeout(done, pause));
    }
    return painted;
}"""


def rows():
    if not chromium():
        print("Skipped: the widget timings need Chromium.\n")
        return
    with jupyterlab() as lab:
        lab.write("b.ipynb", [SETUP, *CELLS])
        lab.run("b.ipynb")
        page = lab.page
        pictures = page.locator(".qpedu-picture, .widget-interact img")
        expect(pictures).to_have_count(len(CELLS))
        page.evaluate(STOPWATCH)

        def press(cell, keys, pause):
            progress(CELLS[cell])
            pictures.nth(cell).scroll_into_view_if_needed()
            page.wait_for_timeout(500)
            return median(page.locator(".noUi-handle").nth(cell).evaluate(PRESS, [keys, pause]))

        right, left = ["ArrowRight"], ["ArrowLeft"]
        for cell, what, count, target in (0, "Step", 6, TARGET), (1, "Change of μ", 20, MU_TARGET):
            fresh = press(cell, right * count, 0)  # with no pause, nothing is drawn ahead
            usual = press(cell + 2, right * count, 300)
            page.wait_for_timeout(1000)
            kept = press(cell, left * count + right * 6, 300)
            beside = f"`interact`, {usual:.0f} ms"
            yield faster(
                f"{what}, frame in the browser: {kept:.0f} ms", beside, usual / kept, target
            )
            yield faster(
                f"{what}, frame not yet drawn: {fresh:.0f} ms", beside, usual / fresh, target
            )

        usual = press(4, right * 20, 300)
        frame, lag = drag(page, Widget(page, page.locator(".qpedu-explorer").first))
        yield faster(
            f"Drag, with a new solve: {frame:.0f} ms",
            f"`interact`, {usual:.0f} ms",
            usual / frame,
            TARGET,
        )
        yield at_most(
            "Lag after a fast drag ends", "one frame of that drag", lag / frame, 3, " frames"
        )

    for _ in range(100):
        qpedu.explore(pentagon, "active-set")
    gc.collect()
    alive = sum(issubclass(type(thing), Figure) for thing in gc.get_objects())
    yield "Figures alive after opening 100 widgets and closing none", "", alive, ""


def drag(page, widget):
    """The median time of a frame in a slow drag, and of the lag after a fast one."""
    widget.reveal()
    box, frames, lags = widget.image.bounding_box(), [], []

    def move(across, steps=1):
        page.mouse.move(
            box["x"] + across * box["width"], box["y"] + 0.55 * box["height"], steps=steps
        )

    def latest():
        page.wait_for_timeout(500)
        return page.evaluate("painted.at(-1)")

    move(0.25)
    page.mouse.down()
    for k in range(1, 16):
        latest()
        move(0.25 + 0.02 * k)
        frames.append(latest())
    for k in range(7):
        page.mouse.down()
        move(0.55 if k % 2 else 0.25, steps=40)
        page.mouse.up()
        lags.append(latest())
    return median(frames), median(lags)
