"""A picture that answers to sliders and dragged points, described without any widget.

`qpedu.explore` makes a scene live, `qpedu.plot` draws it once, and `qpedu export` records it.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar, Self, TypeAlias, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from PIL import Image

from qpedu.errors import unknown
from qpedu.linalg.arrays import Vector, as_vector
from qpedu.methods.user.naming import distinct_names
from qpedu.model import text
from qpedu.model.text.table import Table, html
from qpedu.views import style
from qpedu.views.picture import Picture, quick_png


@dataclass
class Slider:
    """A choice among `values`, which are in order. With `play` it gets play and step buttons."""

    label: str
    values: Sequence[Any]
    value: Any
    play: bool = False

    @property
    def index(self) -> int:
        """The position of the value nearest to the present one."""
        return int(np.argmin(np.abs(np.asarray(self.values) - self.value)))

    @property
    def readouts(self) -> list[str]:
        """The values as they are shown."""
        return [str(v) if isinstance(v, int) else text.decimal(v, 3) for v in self.values]


@dataclass
class Menu:
    """A choice among named options. A function is shown by its name."""

    label: str
    values: Sequence[Any]
    value: Any

    @property
    def index(self) -> int:
        return list(self.values).index(self.value)

    @property
    def readouts(self) -> list[str]:
        """The values as they are shown."""
        names = distinct_names(v if callable(v) else str(v) for v in self.values)
        return [name if callable(v) else v for name, v in zip(names, self.values, strict=True)]


@dataclass
class Switch:
    """On or off."""

    label: str
    value: bool = False


@dataclass
class Handle:
    """A point on the scene's main axes that can be dragged. It is drawn as a green ring."""

    value: Any
    size: float = 17


@dataclass
class Turn:
    """Where a solid is seen from: (azimuth, elevation) in degrees. Dragging the picture turns it.

    The scene projects the solid onto plain axes in `draw`.
    """

    value: tuple[float, float]


class Judged(str):
    """A panel entry that says whether an answer was right: `Judged("Yes.", right=True)`."""

    right: bool

    def __new__(cls, words: str, right: bool = False) -> Self:
        judged = super().__new__(cls, words)
        judged.right = right
        return judged


class Code(str):
    """A panel entry that is shown as code, with a button that copies it."""


Knob: TypeAlias = Slider | Menu | Switch | Handle | Turn
Panel: TypeAlias = list[str | Table]
Taken = TypeVar("Taken")


def decades(low: float, high: float) -> list[float]:
    """Round values from low to high, evenly spread on a logarithmic scale, for a slider."""
    steps = [float(f"{m}e{e}") for e in range(-20, 20) for m in (1, 1.5, 2, 3, 5, 7)]
    return [value for value in steps if 0.999 * low <= value <= 1.001 * high]


class Scene:
    """Subclasses pass their knobs to `__init__`, and write `backdrop` and `draw`.

    `scene["mu"]` reads a knob and `scene.set(mu=0.1)` turns it. The first slider is the main one:
    its frames are drawn ahead of time, so `draw` must depend on the knobs alone.
    """

    caption = ""  # what the picture shows, for those who cannot see it
    size = (5.6, 5.0)  # inches
    zoomable = True  # whether the widget offers to zoom and pan
    _figure: Picture | None = None
    ax: Axes  # where the handles are; `backdrop` sets it

    def __init__(self, **knobs: Knob) -> None:
        self.knobs = knobs

    def backdrop(self, figure: Picture) -> None:
        """Make the axes, fix their limits, and draw everything that seldom changes."""
        raise NotImplementedError

    def draw(self) -> Panel:
        """Draw what changes, on the backdrop's axes. Returns the words and tables to go beside."""
        raise NotImplementedError

    def backdrop_key(self) -> Hashable:
        """The backdrop is drawn again whenever this changes."""
        return None

    def changed(self, name: str) -> None:
        """Called after a knob is turned: the place to solve again, or to adjust other knobs."""

    def released(self) -> None:
        """Called when a drag ends."""

    @property
    def turnable(self) -> bool:
        """Whether its `Turn`, if it has one, affects what is shown now."""
        return True

    def actions(self) -> dict[str, Callable[[], None]]:
        """Buttons to offer at this moment, by label."""
        return {}

    def __getitem__(self, name: str) -> Any:
        value = self.knobs[name].value
        return np.asarray(value, dtype=float) if isinstance(self.knobs[name], Handle) else value

    def set(self, **values: Any) -> Self:
        """Turn knobs, by name."""
        for name, value in values.items():
            if name not in self.knobs:
                raise unknown("control", name, self.knobs)
            knob = self.knobs[name]
            knob.value = as_vector(name, value, 2) if isinstance(knob, Handle) else value
            self.changed(name)
        return self

    @property
    def main(self) -> str | None:
        """The name of the first slider."""
        return next((name for name, k in self.knobs.items() if isinstance(k, Slider)), None)

    def picture(self, handles: bool = False) -> Picture:
        """The scene as it stands, in a figure of its own."""
        figure, twin = Picture(self.caption, self.size), copy(self)  # self keeps its axes
        with style.styled():
            twin._draw_background(figure)
            twin._draw_foreground(handles)
        return figure

    def poster(self) -> Picture:
        """The picture that `save` writes. A scene may choose one that shows more than its start."""
        return self.picture(handles=True)

    def _picture_with(self, handles: bool = True, **values: Any) -> Picture:
        """The picture with some knobs moved. They are then put back."""
        kept = {name: self[name] for name in values}
        try:
            return self.set(**values).picture(handles=handles)
        finally:
            self.set(**kept)

    def _draw_background(self, figure: Picture) -> None:
        self._clear()
        known = set(vars(self))
        self._figure = (
            figure  # two renderers may share a scene, and each must know whose turn it is
        )
        self.backdrop(figure)
        self._props = set(vars(self)) - known
        for index, ax in enumerate(figure.axes):
            window = figure.zoom.get(index, (*ax.get_xlim(), *ax.get_ylim()))
            ax.set(xlim=window[:2], ylim=window[2:], autoscale_on=False)

    def _clear(self) -> None:
        """Forget the figure, and whatever `backdrop` kept of it."""
        for name in vars(self).pop("_props", ()):
            delattr(self, name)

    def _draw_foreground(self, handles: bool) -> Panel:
        panel = self.draw()
        for knob in self.knobs.values():
            if handles and isinstance(knob, Handle):
                ring: dict[str, Any] = {**style.MARKS["handle"], "markersize": knob.size}
                self.ax.plot(*knob.value, zorder=8, **ring)
        return panel


@dataclass(frozen=True)
class Frame:
    """One moment of a scene. Handles are placed by fractions of the image, from its top left."""

    image: Image.Image
    panel: Panel
    handles: dict[str, list[float]]

    @property
    def png(self) -> bytes:
        return quick_png(self.image)

    @property
    def html(self) -> str:
        return panel_html(self.panel)


class Renderer:
    """Takes frames of a scene quickly, by keeping the backdrop's pixels and drawing the rest."""

    # A notebook never closes a widget whose cell is run again, so only the latest keep a figure.
    _recent: ClassVar[list["Renderer"]] = []
    MOST_FIGURES = 6

    def __init__(self, scene: Scene, handles: bool = True) -> None:
        self.scene, self.handles = scene, handles
        self._figure: Picture | None = None
        self._key: Hashable = None
        self._pixels: Any = None

    def release(self) -> None:
        """Let go of the figure. It is drawn again if it is needed."""
        if self._figure is not None and self.scene._figure is self._figure:
            self.scene._clear()
        self._figure = self._pixels = None
        if self in self._recent:
            self._recent.remove(self)

    def _ready(self) -> Picture:
        """The figure, with the scene's present backdrop."""
        scene, figure = self.scene, self._figure
        if figure is None or scene._figure is not figure or scene.backdrop_key() != self._key:
            self.release()
            with style.styled():
                self._set_up(figure := Picture(scene.caption, scene.size))
            self._figure, self._key = figure, scene.backdrop_key()
        self._recent[:] = [*(renderer for renderer in self._recent if renderer is not self), self]
        for renderer in self._recent[: -self.MOST_FIGURES]:
            renderer.release()
        return figure

    def _set_up(self, figure: Picture) -> None:
        """Draw the backdrop on a new figure, and keep it."""
        self.scene._draw_background(figure)
        self._keep_pixels(figure)

    def _keep_pixels(self, figure: Picture) -> None:
        figure.agg.draw()
        self._pixels = figure.agg.copy_from_bbox(figure.bbox)

    @contextmanager
    def _foreground(self, figure: Picture, handles: bool) -> Iterator[tuple[Panel, list[Artist]]]:
        """The panel, and the artists that `draw` adds, lowest first. They are then removed."""
        still = {artist for ax in figure.axes for artist in ax.get_children()}

        def fresh() -> list[Artist]:
            return [a for ax in figure.axes for a in ax.get_children() if a not in still]

        try:
            panel = self.scene._draw_foreground(handles)
            yield panel, sorted(fresh(), key=lambda artist: artist.zorder)
        finally:
            for artist in fresh():
                artist.remove()

    @style.styled()
    def frame(self) -> Frame:
        """The scene as it stands."""
        figure = self._ready()
        if self._pixels is None:
            self._keep_pixels(figure)
        figure.agg.restore_region(self._pixels)
        with self._foreground(figure, self.handles) as (panel, artists):
            for artist in artists:
                figure.draw_artist(artist)
        return Frame(figure.pixels(), panel, self._handles())

    def frames(self, indices: Iterable[int]) -> list[Frame]:
        """Frames at these positions of the main slider, which is then put back."""
        return self._along(indices, self.frame)

    def _along(self, indices: Iterable[int], take: Callable[[], Taken]) -> list[Taken]:
        name = self.scene.main or ""
        slider: Any = self.scene.knobs[name]
        kept, taken = slider.value, []
        try:
            for index in indices:
                self.scene.set(**{name: slider.values[index]})
                taken.append(take())
        finally:
            self.scene.set(**{name: kept})
        return taken

    def locate(self, fraction: Sequence[float]) -> Vector:
        """The point under the pointer, kept in the window and rounded to keep numbers simple."""
        pixel = np.multiply([fraction[0], 1 - fraction[1]], self._ready().bbox.size)
        ax = self.scene.ax
        low, high = np.sort([ax.get_xlim(), ax.get_ylim()]).T
        grid = 10 ** np.floor(np.log10((high - low) / 25))
        x = np.round(ax.transData.inverted().transform(pixel) / grid)
        return np.round(grid * np.clip(x, np.ceil(low / grid), np.floor(high / grid)), 12) + 0.0

    def _handles(self) -> dict[str, list[float]]:
        names = [name for name, knob in self.scene.knobs.items() if isinstance(knob, Handle)]
        return {name: self._fraction(self.scene[name]) for name in names}

    def _fraction(self, x: Vector) -> list[float]:
        across, up = self.scene.ax.transData.transform(x) / np.asarray(
            self.scene.ax.figure.bbox.size
        )
        return [float(across), float(1 - up)]


def panel_html(panel: Panel) -> str:
    """The words and tables beside a picture, for a web page."""
    return "".join(map(_html, panel))


def _html(entry: str | Table) -> str:
    if isinstance(entry, Table):
        return entry.html(linked=True)
    if isinstance(entry, Judged):
        kind, sign = ("right", "✓") if entry.right else ("wrong", "✗")
        mark = f'<b role="img" aria-label="{kind}">{sign}</b>'
        return f'<p class="qpedu-{kind}">{mark} {html(entry)}</p>'
    if isinstance(entry, Code):
        return f'<button class="qpedu-copy">Copy</button><pre>{escape(entry)}</pre>'
    return f"<p>{html(entry)}</p>"
