"""The half of the export that runs inside the kernel: a widget is shown as recorded frames.

A recording is a list of sequences. A sequence holds the frames along the main slider, with the ring at one point
of a grid, or the solid turned one way. The first sequence is the scene as the lesson left it.
"""

import gzip
import json
import re
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from itertools import product
from typing import Any

import numpy as np

from qpedu.views.picture import few_colors
from qpedu.views import style
from qpedu.views.saving import MOST_FRAMES
from qpedu.views.controls import Handle, Menu, Slider, Switch, Turn, decades
from qpedu.views.renderer import Frame
from qpedu.views.scene import Scene
from qpedu.views.svg_frames import SvgFrame, SvgFrameRenderer

FRAMES = "application/vnd.qpedu.frames+json"
MOST_PLACES = 190  # of the grid, unless its spacing is halved or doubled
FEWEST_STOPS = 3  # of a slider that stays put while the ring is dragged
MOST_GRID_FRAMES = 1000  # over the whole grid
MOST_LETTERS = 8_000_000  # of those frames before packing, which bounds both time and size
AZIMUTHS, ELEVATIONS = range(0, 360, 15), (-30, 0, 30)  # degrees from the lesson's own view
PIECE = re.compile(r"(?=<(?:path|text|image|tr|p)\b)")


@dataclass
class FrameSequence:
    """`frames` and `readouts` go by position on the slider, which starts at `first`."""

    at: list[float]  # where the ring is on the picture, or the angles of the view
    first: int
    count: int  # the slider's positions, recorded or not
    frames: dict[int, SvgFrame]
    readouts: dict[int, str]


def install(shell: Any) -> None:
    """Change how widgets are displayed."""
    shell.display_formatter.mimebundle_formatter.for_type_by_name(
        "qpedu.views.widgets.explorer", "Explorer", lambda widget: {FRAMES: record_widget(widget.scene)}
    )


def record_widget(scene: Scene) -> dict[str, Any]:
    """The packed sequences, a still picture, and which controls work and which stay as they are."""
    renderer, moving = SvgFrameRenderer(scene, handles=False), _moving_knob(scene)
    still, sequences = renderer.frame(), [_sequence(renderer, moving, MOST_FRAMES)]
    if moving:
        sequences += _other_sequences(renderer, moving, sequences[0])
    renderer.release()
    slider: Any = scene.knobs.get(scene.main or "")
    slides = any(len(sequence.frames) > 1 for sequence in sequences)
    moving = moving if len(sequences) > 1 else ""
    turns = isinstance(scene.knobs.get(moving), Turn)
    return dict(
        caption=scene.caption,
        size=[round(inches * style.SHOWN_DPI) for inches in scene.size],
        png=_png(still),
        panel=still.html,
        packed=_pack(sequences, moving),
        slider=slider.label if slides else "",
        handle="" if turns else moving,
        turns=turns,
        # A new start makes a new run, whose slider goes to its end. Any other slider stays put.
        restarts=bool(slides and slider.play and not turns),
        skips=any(len(sequence.frames) < sequence.count for sequence in sequences[1:]),
        fixed=_fixed(scene, moving, slides),
    )


def _moving_knob(scene: Scene) -> str:
    """The one thing that the pointer will move: the view of a solid, the start, or a lone ring."""
    turns = [name for name, knob in scene.knobs.items() if isinstance(knob, Turn)]
    handles = [name for name, knob in scene.knobs.items() if isinstance(knob, Handle)]
    return next(iter(turns + [n for n in handles if n == "start" or len(handles) == 1]), "")


def _sequence(renderer: SvgFrameRenderer, moving: str, most: int) -> FrameSequence:
    """At most `most` frames, evenly spread, with the slider's present position among them."""
    scene = renderer.scene
    slider: Any = scene.knobs.get(scene.main or "")
    if slider is None:
        first, count, frames, readouts = 0, 1, {0: renderer.svg_frame()}, [""]
    else:
        first, count, readouts = slider.index, len(slider.values), slider.readouts
        shown = np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()
        shown[np.argmin(np.abs(np.subtract(shown, first)))] = first
        frames = dict(zip(shown, renderer.svg_frames(shown), strict=True))
    turns = isinstance(scene.knobs.get(moving), Turn)
    at = list(map(float, scene[moving])) if turns else frames[first].handles.get(moving, [])
    return FrameSequence(at, first, count, frames, {index: readouts[index] for index in frames})


def _other_sequences(renderer: SvgFrameRenderer, moving: str, own: FrameSequence) -> Iterator[FrameSequence]:
    scene = renderer.scene
    kept = {name: scene[name] for name in (moving, scene.main) if name}
    letters = np.mean([len(frame.layer) + len(frame.html) for frame in own.frames.values()])
    left = int(min(MOST_GRID_FRAMES, MOST_LETTERS / letters))
    places = [p for p in _places(scene, moving, left) if not np.array_equal(p, scene[moving])]
    try:
        for done, place in enumerate(places):
            share = left // (len(places) - done)
            try:
                scene.set(**{moving: place})
                # Runs differ in length, so a long one may use what the short ones leave over.
                sequence = _sequence(renderer, moving, max(1, 2 * share if share >= own.count / 2 else share))
            except Exception:  # the live widget would show the error; here the ring passes by
                continue
            left -= len(sequence.frames)
            yield sequence
    finally:
        scene.set(**kept)


def _places(scene: Scene, moving: str, frames: int) -> list[tuple[float, float]]:
    """The values at which to record the moving knob, given so many frames for all of them."""
    if isinstance(scene.knobs[moving], Turn):
        azimuth, elevation = scene[moving]
        heights = sorted({float(np.clip(elevation + up, -90, 90)) for up in ELEVATIONS})
        return [(azimuth + across, height) for across, height in product(AZIMUTHS, heights)]
    slider: Any = scene.knobs.get(scene.main or "")
    if slider is None:
        return _grid(scene, min(frames, 4 * MOST_PLACES))
    places = _grid(scene, MOST_PLACES)
    cramped = not slider.play and frames < FEWEST_STOPS * len(places)
    return _grid(scene, MOST_PLACES // 4) if cramped else places


def _grid(scene: Scene, most: int) -> list[tuple[float, float]]:
    """Round points all over the scene's window, so that those which a lesson names are there."""
    limits = np.sort([scene.ax.get_xlim(), scene.ax.get_ylim()])
    sides = np.ptp(limits, axis=1)
    cell = np.sqrt(np.prod(scene.ax.bbox.size) / max(most, 4)) * sides / scene.ax.bbox.size
    axes = []
    for (low, high), least in zip(limits, cell, strict=True):
        step = next(s for s in decades(least, 10 * least) if f"{s:e}"[:3] in ("1.0", "2.0", "5.0"))
        counts = np.arange(np.ceil(low / step), np.floor(high / step) + 1)
        axes.append([float(f"{count * step:.15g}") for count in counts])
    return list(product(axes[0], axes[1]))


def _pack(sequences: list[FrameSequence], moving: str) -> str:
    """JSON, gzipped, in base 64. Frames share most of their pieces, so each piece is kept once."""
    pieces: dict[str, int] = {}
    backdrops: dict[str, list[int]] = {}

    def numbered(markup: str) -> list[int]:
        return [pieces.setdefault(piece, len(pieces)) for piece in PIECE.split(markup)]

    def packed(sequence: FrameSequence, index: int) -> dict[str, Any]:
        frame = sequence.frames[index]
        if frame.key not in backdrops:
            backdrops[frame.key] = numbered(frame.backdrop)
        return frame.as_json() | {
            "layer": numbered(frame.layer),
            "html": numbered(frame.html),
            "handles": {name: at for name, at in frame.handles.items() if name == moving},
            "index": index,
            "readout": sequence.readouts[index],
        }

    listed = [
        {"at": sequence.at, "first": sequence.first, "frames": [packed(sequence, i) for i in sorted(sequence.frames)]}
        for sequence in sequences
    ]
    whole = json.dumps({"sequences": listed, "backdrops": backdrops, "pieces": [*pieces]})
    return b64encode(gzip.compress(whole.encode(), mtime=0)).decode()


def _png(frame: Frame) -> str:
    stream = BytesIO()
    few_colors(frame.image).save(stream, "png")
    return b64encode(stream.getvalue()).decode()


def _fixed(scene: Scene, moving: str, slides: bool) -> dict[str, list[str]]:
    """The controls that do not work on the site, by kind, each with its present value."""
    fixed: dict[str, list[str]] = {"buttons": [*scene.actions()]}
    for name, knob in scene.knobs.items():
        idle = isinstance(knob, Slider) and len(knob.values) == 1
        if name == moving or (name == scene.main and slides) or idle:
            continue
        if isinstance(knob, Switch):
            kind, words = "switches", f"{knob.label} = {'on' if knob.value else 'off'}"
        elif isinstance(knob, Slider | Menu):
            kind = "sliders" if isinstance(knob, Slider) else "menus"
            words = f"{knob.label} = {knob.readouts[knob.index]}"
        else:
            kind, words = "rings", name
        fixed.setdefault(kind, []).append(words)
    return fixed
