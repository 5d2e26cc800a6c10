"""A scene drawn frame after frame, with its backdrop drawn only once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from typing import Any, ClassVar, TypeVar

import numpy as np
from matplotlib.artist import Artist
from PIL import Image

from qpedu.linalg.arrays import Vector
from qpedu.views import style
from qpedu.views.controls import Handle
from qpedu.views.panel import Panel, panel_html
from qpedu.views.picture import Picture
from qpedu.views.scene import Background, Scene

_AnyFrame = TypeVar("_AnyFrame")


@dataclass(frozen=True)
class Frame:
    """One moment of a scene. Handles are placed by fractions of the image, from its top left."""

    image: Image.Image
    panel: Panel
    handles: dict[str, list[float]]

    @property
    def png(self) -> bytes:
        stream = BytesIO()
        self.image.save(stream, "png", compress_level=1)
        return stream.getvalue()

    @property
    def html(self) -> str:
        return panel_html(self.panel)


class Renderer:
    """Draws a scene quickly, by keeping the backdrop's pixels and drawing the rest over them."""

    # A notebook never closes a widget whose cell is run again, so only the latest keep a figure.
    _recent: ClassVar[list["Renderer"]] = []
    MOST_FIGURES = 6

    def __init__(self, scene: Scene, handles: bool = True) -> None:
        self.scene, self.handles = scene, handles
        self._background: Background | None = None
        self._pixels: Any = None

    def release(self) -> None:
        """Let go of the figure. It is drawn again if it is needed."""
        if self._background is self.scene._background:  # another renderer may have drawn since
            self.scene._release_background()
        self._background = self._pixels = None
        if self in self._recent:
            self._recent.remove(self)

    def _ready(self) -> Picture:
        """The figure, with the scene's present backdrop."""
        scene, background = self.scene, self._background
        if (
            background is None
            or background is not scene._background
            or background.key != scene.backdrop_key()
        ):
            self.release()
            with style.styled():
                background = self._background = self._set_up(Picture(scene.caption, scene.size))
        if self in self._recent:
            self._recent.remove(self)
        self._recent.append(self)
        for renderer in self._recent[: -self.MOST_FIGURES]:
            renderer.release()
        return background.figure

    def _set_up(self, figure: Picture) -> Background:
        """Draw the backdrop on a new figure, and keep its pixels."""
        background = self.scene._draw_background(figure)
        self._keep_pixels(figure)
        return background

    def _keep_pixels(self, figure: Picture) -> None:
        figure.agg.draw()
        self._pixels = figure.agg.copy_from_bbox(figure.bbox)

    @contextmanager
    def _foreground(self, figure: Picture, handles: bool) -> Iterator[tuple[Panel, list[Artist]]]:
        """The panel, and the artists that `draw` adds, lowest first. They are then removed."""
        backdrop = {artist for ax in figure.axes for artist in ax.get_children()}

        def added() -> list[Artist]:
            return [a for ax in figure.axes for a in ax.get_children() if a not in backdrop]

        try:
            panel = self.scene._draw_foreground(handles)
            yield panel, sorted(added(), key=lambda artist: artist.zorder)
        finally:
            for artist in added():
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

    def _along(self, indices: Iterable[int], draw: Callable[[], _AnyFrame]) -> list[_AnyFrame]:
        name = self.scene.main or ""
        slider: Any = self.scene.knobs[name]
        frames = []
        with self.scene._putting_back(name):
            for index in indices:
                self.scene.set(**{name: slider.values[index]})
                frames.append(draw())
        return frames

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
        ax = self.scene.ax
        across, up = ax.transData.transform(x) / np.asarray(ax.figure.bbox.size)
        return [float(across), float(1 - up)]
