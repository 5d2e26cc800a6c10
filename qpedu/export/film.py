"""The half of the export that runs inside the kernel: a widget is shown as a list of frames."""

from base64 import b64encode
from io import BytesIO
from typing import Any

from qpedu.views import style
from qpedu.views.saving import positions
from qpedu.views.scene import Camera, Frame, Handle, Scene, Slider, Switch

FRAMES = "application/vnd.qpedu.frames+json"


def install(shell: Any) -> None:
    """Change how widgets are displayed."""
    shell.display_formatter.mimebundle_formatter.for_type_by_name(
        "qpedu.widgets.explorer", "Explorer", lambda widget: {FRAMES: film(widget.scene)}
    )


def film(scene: Scene) -> dict[str, Any]:
    """The frames along the main slider, or one frame, and the controls that stay as they are."""
    camera, slider = Camera(scene, handles=False), scene.knobs.get(scene.main or "")
    found: dict[str, Any] = dict(caption=scene.caption, label="", start=0)
    if isinstance(slider, Slider) and len(slider.values) > 1:
        shown = sorted({*positions(scene), slider.index})
        found |= dict(label=slider.label, start=shown.index(slider.index))
        frames, readouts = camera.frames(shown), [slider.readouts[i] for i in shown]
    else:
        frames, readouts = [camera.frame()], [""]
    fixed = []
    for knob in scene.knobs.values():
        if isinstance(knob, Switch):
            fixed.append(f"{knob.label} = {'on' if knob.value else 'off'}")
        elif knob is not slider and not isinstance(knob, Handle):
            value = knob.readouts[knob.index] if isinstance(knob, Slider) else knob.value
            fixed.append(f"{knob.label} = {value}")
    return found | dict(
        frames=[[_png(frame), frame.html, r] for frame, r in zip(frames, readouts, strict=True)],
        size=[round(inches * style.SHOWN_DPI) for inches in scene.size],
        fixed=fixed,
        dragged=any(isinstance(knob, Handle) for knob in scene.knobs.values()),
    )


def _png(frame: Frame) -> str:
    stream = BytesIO()
    style.few_colors(frame.image).save(stream, "png")
    return b64encode(stream.getvalue()).decode()
