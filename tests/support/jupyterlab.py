"""Real JupyterLab in real Chromium, on loopback, for the browser tests and the benchmarks."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import nbformat

from qpedu.teaching.copy_and_launch import NO_DELAY

LESSONS = Path(__file__).parents[2] / "notebooks"
SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
PATIENCE = 120_000  # milliseconds
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# For locators that begin "dom=". Playwright's own CSS visits every element, to search shadow trees
# too, and a lesson has tens of thousands.
DOM_ENGINE = """({
    query: (root, selector) => root.querySelector(selector),
    queryAll: (root, selector) => [...root.querySelectorAll(selector)],
})"""
# Opens a notebook in place of those that are open, whose changes are dropped.
REPLACE = """async (path) => {
    await jupyterapp.commands.execute("deck:stop");
    await jupyterapp.serviceManager.sessions.shutdownAll();
    for (const widget of [...jupyterapp.shell.widgets("main")]) widget.context && widget.dispose();
    const panel = await jupyterapp.commands.execute("docmanager:open", { path });
    await panel.revealed;
    jupyterapp.shell.activateById(panel.id);
}"""
# JupyterLab resets every editor's cursor at each change of cell, which is most of a slide's cost.
LEAVE_CURSORS = "() => { jupyterapp.shell.currentWidget.content._trimSelections = () => {} }"
# Which cells are on the slide, whether any is cut off, and each picture's share of the screen.
SLIDE = """() => {
    const notebook = jupyterapp.shell.currentWidget.content;
    const shown = [...notebook.node.querySelectorAll(".jp-Cell.jp-deck-mod-visible")];
    const within = (parts) => shown.flatMap((node) => [...node.querySelectorAll(parts)]);
    const frame = notebook.node.getBoundingClientRect();
    const top = shown[0].getBoundingClientRect().top;
    const bottom = shown.at(-1).getBoundingClientRect().bottom;
    const parts = ".jp-OutputArea-output, .jp-MarkdownOutput, .cm-scroller, .qpedu-panel";
    const scrolls = within(parts).some(
        (e) => e.scrollWidth > e.clientWidth + 8 || e.scrollHeight > e.clientHeight + 16);
    const pictures = within(".qpedu-picture, .qpedu-drawn").filter((e) => e.clientHeight);
    const cut = Math.max(frame.top - top, -top, bottom - frame.bottom, bottom - innerHeight);
    return {
        cell: notebook.widgets.findIndex((cell) => cell.node === shown[0]),
        fits: !scrolls && cut <= 1,
        height: Math.round(bottom - top),
        pictures: pictures.map(
            (e) => ({ width: e.clientWidth / innerWidth, height: e.clientHeight / innerHeight })),
    };
}"""
# What each control shows: its position, its last position, and its words.
CONTROLS = """(box) => [...box.querySelectorAll(".widget-slider, select, [type=checkbox]")].map(
    (control) => {
        if (control.type === "checkbox") return [control.checked];
        if (control.options) {
            const words = control.selectedOptions[0]?.text.replaceAll("\\xa0", " ");
            return [control.selectedIndex, control.options.length - 1, words];
        }
        const handle = control.querySelector(".noUi-handle");
        const words = control.querySelector(".widget-readout").textContent;
        return [Number(handle.ariaValueNow), Number(handle.ariaValueMax), words];
    })"""
# The same, by the scene whose widget is in this box, as the kernel has it.
KNOBS = """async (box) => {
    const { content, sessionContext } = jupyterapp.shell.currentWidget;
    const { outputs } = content.widgets.find((cell) => cell.node.contains(box)).model;
    const views = outputs.toJSON().map((o) => o.data?.["application/vnd.jupyter.widget-view+json"]);
    const id = views.find(Boolean).model_id;
    const expression = `__import__("json").dumps([
        [bool(k.value)] if not hasattr(k, "values")
        else [k.index, len(k.values) - 1, k.readouts[k.index]]
        for w in [__import__("ipywidgets").widgets.widget._instances["${id}"]]
        for k in map(w.scene.knobs.get, w.controls)
    ]).encode().hex()`;
    const request = { code: "", silent: true, user_expressions: { knobs: expression } };
    const reply = await sessionContext.session.kernel.requestExecute(request).done;
    return reply.content.user_expressions.knobs.data["text/plain"].slice(1, -1);
}"""


def chromium():
    names = os.environ.get("QPEDU_BROWSER", ""), "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


def expect(locator):
    """Playwright's assertions, which wait for the page, with time enough for a loaded machine."""
    from playwright.sync_api import expect as waiting

    waiting.set_options(timeout=PATIENCE)
    return waiting(locator)


@contextmanager
def browser_page():
    """A page the size of a projector's screen."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        playwright.selectors.register("dom", DOM_ENGINE)
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        try:
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.set_default_timeout(PATIENCE)
            yield page
        finally:
            browser.close()


def write_settings(folder):
    """Settings under which JupyterLab asks nothing of the network."""
    for plugin, values in SETTINGS.items():
        file = folder / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))


def free_ports(count):
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.socket()) for _ in range(count)]
        for probe in probes:
            probe.bind(("127.0.0.1", 0))
        return [probe.getsockname()[1] for probe in probes]


@contextmanager
def jupyterlab(notebook7=False):
    """A `Lab` that serves a copy of the lessons, in JupyterLab or else in Notebook 7."""
    module, app = ("notebook", "JupyterNotebookApp") if notebook7 else ("jupyterlab", "LabApp")
    with tempfile.TemporaryDirectory() as scratch:
        home, token = Path(scratch), secrets.token_hex(16)
        shutil.copytree(LESSONS, home / "lessons")
        write_settings(home / "settings")
        [port] = free_ports(1)
        folders = dict(JUPYTERLAB_SETTINGS_DIR="settings", JUPYTERLAB_WORKSPACES_DIR="workspaces")
        folders |= dict(JUPYTER_CONFIG_DIR="config", JUPYTER_RUNTIME_DIR="runtime")
        command = [sys.executable, "-m", module, "--no-browser", "--allow-root"]
        command += ["--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
        command += [f"--{app}.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
        command += [NO_DELAY]  # as `qpedu lab` does
        env = os.environ | {name: str(home / folder) for name, folder in folders.items()}
        with open(home / "server.log", "w") as log:
            server = subprocess.Popen(
                command, cwd=home / "lessons", env=env | {"JUPYTER_TOKEN": token}, stderr=log
            )
        try:
            for _ in range(600):
                with socket.socket() as knock:
                    if knock.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert server.poll() is None, (home / "server.log").read_text()
                time.sleep(0.2)
            with browser_page() as page:
                kind = Notebook7 if notebook7 else Lab
                yield kind(page, f"http://127.0.0.1:{port}", token, home / "lessons")
        finally:
            server.terminate()
            server.wait(60)


class Lab:
    def __init__(self, page, address, token, folder):
        self.page, self.address, self.token, self.folder = page, address, token, folder
        self.script_errors = []
        page.on("pageerror", lambda error: self.script_errors.append(error.stack or str(error)))
        page.on("dialog", lambda dialog: dialog.accept())

    def command(self, name):
        self.page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)

    def write(self, name, sources):
        """Add a notebook of these code cells."""
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        for cell in cells:
            if cell.source.startswith(("qpedu.explore", "qpedu.playground")):  # `run` waits for it
                cell.outputs = [nbformat.v4.new_output("display_data", {"text/plain": "Widget:"})]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), self.folder / name)

    def choose_theme(self, kind):
        """Change to the "Dark" or the "Light" theme, with the notebook open."""
        change = "theme => jupyterapp.commands.execute('apputils:change-theme', { theme })"
        self.page.evaluate(change, f"JupyterLab {kind}")
        self.page.locator(f"body[data-jp-theme-name='JupyterLab {kind}']").wait_for(
            state="attached"
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.evaluate(PAINTED)

    def open(self, name):
        """Open a notebook alone, with a fresh kernel. JupyterLab is slow to load, so it is kept."""
        if not self.page.url.startswith(self.address):
            return self.load(name)
        self.resize(1280, 720)
        self.page.evaluate(REPLACE, name)
        self.page.wait_for_function(IDLE)

    def load(self, name):
        """Open a notebook alone, with a fresh kernel, on a fresh page."""
        if self.page.url.startswith(self.address):
            self.page.evaluate("() => jupyterapp.serviceManager.sessions.shutdownAll()")
        self.page.goto(f"{self.address}/lab/tree/{name}?reset&token={self.token}")
        self.page.wait_for_function(IDLE)
        self.page.evaluate("jupyterapp.shell.collapseLeft()")

    def run(self, name):
        """Open a notebook, run all of it, and return its widgets."""
        self.open(name)
        return self.run_all(name)

    def run_all(self, name):
        """Run all of the notebook that is open, and return its widgets."""
        self.command("notebook:run-all-cells")
        cells = json.loads((self.folder / name).read_text(encoding="utf-8"))["cells"]
        shown = [o.get("data", {}) for cell in cells for o in cell.get("outputs", [])]
        count = sum("".join(data.get("text/plain", "")).startswith("Widget:") for data in shown)
        assert self.errors() == []
        self.page.wait_for_function(
            "n => document.querySelectorAll('.qpedu-picture[data-frame]').length >= n", arg=count
        )
        return [Widget(self.page, box) for box in self.page.locator("dom=.qpedu-explorer").all()]

    def select(self, cell_id):
        """Make this cell the active one, and return its place on the page."""
        self.page.evaluate(
            """async id => {
                const notebook = jupyterapp.shell.currentWidget.content;
                notebook.activeCellIndex = notebook.widgets.findIndex((c) => c.model.id === id);
                await notebook.scrollToItem(notebook.activeCellIndex);
            }""",
            cell_id,
        )
        return self.page.locator("dom=.jp-Notebook .jp-Cell.jp-mod-active")

    def rerun(self, cell_id, typed=None):
        """Run one cell again, after typing over its text. Returns the cell."""
        cell = self.select(cell_id)
        if typed is not None:
            cell.locator(".cm-content").focus()
            self.page.keyboard.press("ControlOrMeta+a")
            self.page.keyboard.insert_text(typed)
        self.command("notebook:run-cell")
        return cell

    def present(self, width=1280, height=720):
        """Show the open notebook's first slide, by the toolbar's button."""
        self.resize(width, height)
        self.page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 0")
        self.page.evaluate(LEAVE_CURSORS)
        self.page.locator("dom=[data-command='deck:toggle']").filter(visible=True).click()
        self.page.locator("dom=.jp-deck-mod-visible").first.wait_for()

    def stop_presenting(self):
        self.command("deck:stop")
        self.resize(1280, 720)

    def slide(self):
        """What SLIDE says of the slide that is shown, once it has stopped changing."""
        found = None
        while found != (found := self.page.evaluate(SLIDE)):
            self.page.evaluate(PAINTED)
        return found

    def turn(self, key):
        """Press a key that should change the slide, and return the new one."""
        first = "document.querySelector('.jp-deck-mod-visible')"
        old = self.page.evaluate_handle(first)
        self.page.keyboard.press(key)
        self.page.wait_for_function(f"old => {first} !== old", arg=old)
        return self.slide()

    def slide_starts(self, name):
        """The first cell of each slide of a notebook."""
        cells = json.loads((self.folder / name).read_text(encoding="utf-8"))["cells"]
        types = [cell["metadata"].get("slideshow", {}).get("slide_type") for cell in cells]
        return [index for index, kind in enumerate(types) if kind in ("slide", "subslide")]

    def errors(self):
        """Whatever went wrong in a cell, in a widget, or in our own script."""
        places = "[data-mime-type='application/vnd.jupyter.stderr'], .jupyter-widgets-error-widget"
        said = self.page.locator(f"dom={places}, .qpedu-problem").all_inner_texts()
        ours = [error for error in self.script_errors if "blob:" in error]
        return [words for words in said if words.strip()] + ours


class Notebook7(Lab):
    def open(self, name):
        """Open a notebook, which has a page to itself."""
        self.page.goto(f"{self.address}/notebooks/{name}?token={self.token}")
        self.page.wait_for_function(IDLE)


class Widget:
    def __init__(self, page, box):
        self.page, self.box = page, box
        self.image, self.panel = box.locator("dom=.qpedu-picture"), box.locator("dom=.qpedu-panel")

    def look(self):
        """The picture's drawing, and the words beside it."""
        return self.image.inner_html(), self.panel.inner_text()

    def controls(self):
        """What each control shows."""
        return self.box.evaluate(CONTROLS)

    def knobs(self):
        """What each control should show. The kernel answers after all that it was asked before."""
        return json.loads(bytes.fromhex(self.box.evaluate(KNOBS)))

    def settle(self):
        """Wait until the kernel has answered everything, and the answers have been shown."""
        seen = None
        while seen != (seen := (self.knobs(), self.controls(), self.frame())):
            self.page.evaluate(PAINTED)

    def frame(self):
        return self.image.get_attribute("data-frame")

    def reveal(self):
        """Scroll here. Cells change height as they come into view, so go on until nothing moves."""
        for _ in range(40):
            self.box.evaluate("box => box.scrollIntoView({ block: 'center' })")
            placed = self.image.bounding_box()
            self.page.wait_for_timeout(150)
            self.page.evaluate(PAINTED)
            in_view = 0 <= placed["y"] + placed["height"] / 2 <= self.page.viewport_size["height"]
            if in_view and self.image.bounding_box() == placed:
                return
        raise AssertionError("the notebook never stopped moving")

    @contextmanager
    def answering(self):
        """Wait, after the block, until a new frame is shown and no more follow."""
        self.reveal()
        before = self.frame()
        yield
        image = self.image.element_handle()
        self.page.wait_for_function("([e, old]) => e.dataset.frame != old", arg=[image, before])
        self.settle()

    def slide(self, key="ArrowRight", which=0):
        with self.answering():
            self.box.locator(".noUi-handle").nth(which).press(key)

    def drag(self, start, end):
        """Drag with the mouse, between two fractions of the image."""
        with self.answering():
            box = self.image.bounding_box()
            (x0, y0), (x1, y1) = [(x * box["width"], y * box["height"]) for x, y in (start, end)]
            self.image.hover(position={"x": x0, "y": y0})
            self.page.mouse.down()
            self.page.mouse.move(box["x"] + x1, box["y"] + y1, steps=12)
            self.page.mouse.up()

    def pixel(self, place):
        """Where on the page a place on the image is, given as fractions."""
        box = self.image.bounding_box()
        return box["x"] + place[0] * box["width"], box["y"] + place[1] * box["height"]

    def ring(self, name):
        """Where on the page a handle's ring is."""
        box = self.image.locator(f"[data-handle={name}]").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def handles(self):
        """Where each handle is, as fractions of the image."""
        return json.loads(self.image.get_attribute("data-handles"))
