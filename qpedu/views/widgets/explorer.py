"""A scene made live: a control for each knob, above a canvas that shows its frames."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import numpy as np
import traitlets
from IPython.display import display

from qpedu.errors import QPError
from qpedu.linalg.arrays import as_vector
from qpedu.model.text.table import html
from qpedu.views import jupyterlab, style
from qpedu.views.controls import Handle, Knob, Menu, Slider, Switch, Turn
from qpedu.views.scene import Scene
from qpedu.views.svg_frames import SvgFrame, SvgFrameRenderer
from qpedu.views.widgets import fallback_image

VIEW = "application/vnd.jupyter.widget-view+json"
MOST_FRAMES = 100  # that are kept along the main slider
DEGREES_ACROSS = 180  # how far a drag across the whole picture turns a solid


def _joined(*names: str) -> str:
    return "\n".join((Path(__file__).parent / name).read_text(encoding="utf-8") for name in names)


class Canvas(anywidget.AnyWidget):
    """The picture and the panel beside it. canvas.js is its other half."""

    _esm = _joined("picture.js", "gestures.js", "keys.js", "slides.js", "canvas.js")
    _css = _joined("picture.css", "canvas.css", "slides.css")
    backdrop = traitlets.Unicode().tag(sync=True)  # apart from the frame, so seldom sent
    frame = traitlets.Dict().tag(sync=True)
    slider = traitlets.Unicode().tag(sync=True)  # the main slider's id: the browser watches it
    caption = traitlets.Unicode().tag(sync=True)
    width = traitlets.Int().tag(sync=True)


class Explorer(widgets.VBox):
    """`controls` holds the ipywidgets by knob name, `buttons` the actions, `scene` the state."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.renderer = scene, SvgFrameRenderer(scene)
        self._version, self._frames, self._quiet = 0, dict[int, SvgFrame](), False
        self._first_turns = {name: scene[name] for name in self._turns()}
        self.canvas = Canvas(caption=scene.caption, width=round(scene.size[0] * style.SHOWN_DPI))
        self.canvas.on_msg(self._receive)
        knobs = {name: k for name, k in scene.knobs.items() if not isinstance(k, Handle | Turn)}
        self.controls = {name: _control(knob) for name, knob in knobs.items()}
        self._parts: list[Any] = [self.canvas, *self.controls.values()]
        groups = [self._wire(name, knob) for name, knob in knobs.items()]
        self.buttons, self.problem = _row([]), widgets.HTML()
        self.problem.add_class("qpedu-problem")
        super().__init__([_row(groups), self.buttons, self.canvas, self.problem])
        self.add_class("qpedu-explorer")
        self._refresh()

    def drag(self, name: str, to: Any) -> None:
        """Move a handle to a point, as the pointer does."""
        with self._reporting():
            self.scene.set(**{name: to})
            self._refresh()

    def close(self) -> None:
        """Release the controls too."""
        self.renderer.release()
        for part in [*getattr(self, "_parts", ()), *self.children]:
            _close(part)
        _close_own(self)
        super().close()

    def _wire(self, name: str, knob: Knob) -> widgets.Widget:
        control = self.controls[name]
        watched = "value" if isinstance(knob, Switch) else "index"
        control.observe(lambda change: self._turned(name, change.new), watched)
        if name == self.scene.main:
            self.canvas.slider = control.model_id
        if not (isinstance(knob, Slider) and knob.play):
            return control

        def stepper(by: int) -> Callable[[], None]:
            return lambda: setattr(control, "index", min(max(control.index + by, 0), self.play.max))

        self.play = widgets.Play(
            control.index, max=len(knob.values) - 1, interval=800, show_repeat=False
        )
        self.play.observe(lambda change: self._played(control, change.new), "value")
        back = _button("", stepper(-1), icon="step-backward", tooltip="Previous step")
        forth = _button("", stepper(+1), icon="step-forward", tooltip="Next step")
        return widgets.HBox([self.play, back, forth, control])

    def _played(self, control: widgets.Widget, index: int) -> None:
        # Linked in the browser, the two would echo old positions back during a drag.
        if not self._quiet:
            control.index = index

    def _turned(self, name: str, new: Any) -> None:
        if self._quiet:
            return
        with self._reporting():
            knob = self.scene.knobs[name]
            self.scene.set(**{name: knob.values[new] if isinstance(knob, Slider | Menu) else new})
            self._refresh(same_run=name == self.scene.main)

    def _act(self, label: str) -> None:
        with self._reporting():
            self.scene.actions()[label]()
            labels, first = list(self.scene.actions()), self.buttons.children[0]
            if labels and labels != self._labels() and hasattr(first, "focus"):  # ipywidgets 8 has
                first.focus()  # the one that was pressed may be about to go
            self._refresh()

    def _receive(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        reply: dict[str, Any] = {"failed": True}
        try:
            with self._reporting():
                if "want" in message:
                    reply = self._draw_ahead(message["want"])
                elif "released" in message:
                    self.scene.released()
                    reply = {}
                else:
                    self._obey(message)
                    reply = {}
        finally:
            self.canvas.send(reply)  # the browser sends nothing more until it hears this

    def _obey(self, request: dict[str, Any]) -> None:
        """Carry out one of the requests that gestures.js lists."""
        if "drag" in request:
            self.scene.set(**{request["drag"]: self.renderer.locate(request["to"])})
        elif "zoom" in request:
            self.renderer.zoom(request["zoom"], request.get("at"))
        elif "pan" in request:
            self.renderer.pan(request["pan"], request.get("at"))
        elif "turn" in request:
            across, down = DEGREES_ACROSS * as_vector("the turn", request["turn"], 2)
            for name in self._turns():
                azimuth, elevation = self.scene[name]
                turned = float(azimuth - across), float(np.clip(elevation + down, -90, 90))
                self.scene.set(**{name: turned})
        elif "reset" in request:
            self.renderer.reset()
            self.scene.set(**{name: self._first_turns[name] for name in self._turns()})
        self._refresh()

    def _turns(self) -> list[str]:
        return [name for name, knob in self.scene.knobs.items() if isinstance(knob, Turn)]

    def _draw_ahead(self, index: int) -> dict[str, Any]:
        if index not in range(self.canvas.frame["count"]):  # it was asked of an earlier run
            return {}
        frame = self._frames.get(index) or self.renderer.svg_frames([index])[0]
        reply: dict[str, Any] = {"frame": self._pack(frame, index)}
        if frame.backdrop != self.canvas.backdrop:
            reply["backdrop"] = frame.backdrop
        return reply

    def _refresh(self, same_run: bool = False) -> None:
        """Bring the controls and the picture up to date with the scene."""
        if not same_run:
            self._version, self._frames = self._version + 1, {}
        main: Any = self.scene.knobs.get(self.scene.main or "")
        index = main.index if main else 0
        frame = self._frames.get(index) or self.renderer.svg_frame()
        with self.canvas.hold_sync():
            self.canvas.backdrop, self.canvas.frame = frame.backdrop, self._pack(frame, index)
        self.problem.value = ""
        self._follow()
        self._offer(list(self.scene.actions()))

    def _pack(self, frame: SvgFrame, index: int) -> dict[str, Any]:
        """Keep a frame, and return it as canvas.js wants it."""
        if len(self._frames) > MOST_FRAMES:
            self._frames.clear()
        self._frames[index] = frame
        main: Any = self.scene.knobs.get(self.scene.main or "")
        return frame.as_json() | {
            "index": index,
            "count": len(main.values) if main else 1,
            "version": self._version,
            "zoomable": self.scene.zoomable,
            "turnable": bool(self._turns()) and self.scene.turnable,
        }

    def _follow(self) -> None:
        """A scene may turn its own knobs, as when a new run has fewer steps."""
        self._quiet = True
        try:
            for name, control in self.controls.items():
                knob = self.scene.knobs[name]
                if isinstance(knob, Slider | Menu):
                    _select(control, knob.readouts, knob.index)
                else:
                    control.value = knob.value
                if isinstance(knob, Slider) and knob.play:
                    with self.play.hold_sync():
                        self.play.max, self.play.value = len(knob.values) - 1, knob.index
        finally:
            self._quiet = False

    def _labels(self) -> list[str]:
        return [button.description for button in self.buttons.children]

    def _offer(self, labels: list[str]) -> None:
        """Buttons are relabelled, not replaced, because a new one cannot yet take the focus."""
        buttons = list(self.buttons.children)
        while len(buttons) < len(labels):
            buttons.append(widgets.Button(layout={"width": "auto"}))
            buttons[-1].on_click(lambda button: self._act(button.description))
        for button, label in zip(buttons, labels, strict=False):
            button.description = label
        self.buttons.children = buttons[: len(labels)]
        for button in buttons[len(labels) :]:
            _close(button)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """An exception in a callback would reach only Jupyter's log, so show it in the widget."""
        try:
            yield
        except Exception as error:
            kind = "" if isinstance(error, QPError) else f"{type(error).__name__}: "
            self.problem.value = html(f"{kind}{error}")

    def _ipython_display_(self) -> None:
        """In JupyterLab, the widget and then a picture for when the kernel has gone."""
        if not jupyterlab.in_jupyterlab():
            raise NotImplementedError  # IPython then asks for _repr_mimebundle_
        picture = fallback_image.output(self.scene.picture(handles=True))
        display(self._view(), raw=True)
        display(picture, raw=True)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """The live widget, and a still picture for wherever there is no kernel."""
        data, metadata = self.scene.picture(handles=True)._repr_mimebundle_()
        return self._view() | {"image/png": data["image/png"]}, metadata

    def _view(self) -> dict[str, Any]:
        """The output that shows this widget. ipywidgets 7, which Colab has, does not offer it."""
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return {"text/plain": f"Widget: {self.scene.caption}", VIEW: view}


def _control(knob: Knob) -> widgets.Widget:
    look = dict(style={"description_width": "initial"}, layout={"margin": "2px 14px 2px 4px"})
    if isinstance(knob, Slider):
        return widgets.SelectionSlider(
            options=knob.readouts, index=knob.index, description=knob.label, **look
        )
    look["layout"] |= {"width": "auto"}
    if isinstance(knob, Menu):
        return widgets.Dropdown(
            options=knob.readouts, index=knob.index, description=knob.label, **look
        )
    assert isinstance(knob, Switch)
    return widgets.Checkbox(knob.value, description=knob.label, indent=False, **look)


def _select(control: widgets.Widget, labels: list[str], index: int) -> None:
    """Give a slider or a menu its options and its position.

    Sent both at once, a slider in the browser keeps its old length. So they go separately, in
    the order that keeps the position within the options.
    """
    if list(control.options) != list(labels):
        if index < len(control.options):
            control.index = index
        meanwhile = control.index
        with control.hold_sync():  # new options set the position to 0, which must not be sent
            control.options = labels
            control.index = meanwhile
    control.index = index


def _button(label: str, action: Callable[..., None], **look: str) -> widgets.Button:
    button = widgets.Button(description=label, layout={"width": "auto"}, **look)
    button.on_click(lambda _: action())
    return button


def _row(children: list[widgets.Widget]) -> widgets.HBox:
    return widgets.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center"})


def _close(widget: widgets.Widget) -> None:
    for child in getattr(widget, "children", ()):
        _close(child)
    _close_own(widget)
    widget.close()


def _close_own(widget: widgets.Widget) -> None:
    for part in "layout", "style":
        if isinstance(owned := getattr(widget, part, None), widgets.Widget):
            owned.close()
