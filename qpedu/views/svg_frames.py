"""A scene as SVG in two layers, which can be zoomed and panned.

    renderer = SvgFrameRenderer(scene)
    frame = renderer.svg_frame()  # frame.backdrop, frame.layer, frame.html, frame.handles

In a page, `new PictureView(element, caption).show(frame)` from widgets/picture.js shows
`frame.as_json()`, once its "backdrop" has been put in. Send each backdrop once, by its key.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qpedu.linalg.arrays import Vector, as_vector
from qpedu.views import style, ticks
from qpedu.views.controls import Handle
from qpedu.views.panel import Panel, panel_html
from qpedu.views.picture import Picture
from qpedu.views.renderer import Renderer
from qpedu.views.scene import Background, Scene
from qpedu.views.svg_backend import SvgBackend

LEAST_ZOOM, MOST_ZOOM = 1 / 16, 1e9
FINEST = 1e-11  # a window's width over its distance from 0: any less, and rounding would show


@dataclass(frozen=True)
class SvgFrame:
    """One moment of a scene. Places are fractions of the picture, from its top left."""

    backdrop: str  # an <svg> of what seldom changes
    key: str  # changes when the backdrop does, and only then
    layer: str  # an <svg> of what `draw` added, to lie over the backdrop
    panel: Panel
    handles: dict[str, list[float]]  # where each is; the page draws their rings
    rings: dict[str, float]  # the diameter of each ring, as a fraction of the picture's width
    box: list[float]  # left, top, right and bottom of the axes that hold the handles
    zoomed: bool

    @property
    def html(self) -> str:
        return panel_html(self.panel)

    def as_json(self) -> dict[str, Any]:
        """All that a page needs but the backdrop, which many frames share."""
        names = "key", "layer", "html", "handles", "rings", "box", "zoomed"
        return {name: getattr(self, name) for name in names}


class SvgFrameRenderer(Renderer):
    """A renderer that also draws frames as SVG, through a window that the user can move."""

    def __init__(self, scene: Scene, handles: bool = True) -> None:
        super().__init__(scene, handles)
        self._windows: dict[int, tuple[float, float, float, float]] = {}
        self._magnified: dict[int, float] = {}
        self._axes_count = 0

    @style.styled()
    def svg_frame(self) -> SvgFrame:
        """The scene as it stands."""
        figure = self._ready()
        self._backend.take()  # whatever a frame that failed has left
        with self._foreground(figure, handles=False) as (panel, artists):
            self._clip_words(figure)
            for artist in artists:
                artist.draw(self._backend)
        rings = {
            name: knob.size / 72 / figure.get_figwidth()
            for name, knob in self.scene.knobs.items()
            if isinstance(knob, Handle)
        }
        box = [0.0, 0.0, 1.0, 1.0]
        if rings:
            left, bottom, right, top = map(float, self.scene.ax.get_position().extents)
            box = [left, 1 - top, right, 1 - bottom]
        return SvgFrame(
            backdrop=self._backdrop,
            key=sha256(self._backdrop.encode()).hexdigest()[:16],
            layer=self._backend.take(),
            panel=panel,
            handles=self._handles(),
            rings=rings,
            box=box,
            zoomed=bool(self._windows),
        )

    def svg_frames(self, indices: Iterable[int]) -> list[SvgFrame]:
        """Frames at these positions of the main slider, which is then put back."""
        return self._along(indices, self.svg_frame)

    def zoom(self, factor: float, at: Sequence[float] | None = None) -> None:
        """Magnify about a place. With none, about the current iterate if it is in view."""
        index, ax = self._axes_at(at)
        if at is not None:
            centre = np.clip(self._pixel(at), ax.bbox.min, ax.bbox.max)
        else:
            centre = self._focus(ax)
        before = self._magnified.get(index, 1.0)
        after = float(np.clip(before * factor, LEAST_ZOOM, MOST_ZOOM))
        if self._look(index, centre + (ax.bbox.get_points() - centre) * before / after):
            self._magnified[index] = after

    def pan(self, by: Sequence[float], at: Sequence[float] | None = None) -> None:
        """Slide what is shown at a place by fractions of the picture, rightward and downward."""
        index, ax = self._axes_at(at)
        self._look(index, ax.bbox.get_points() - (self._pixel(by) - self._pixel([0, 0])))

    def reset(self) -> None:
        """Go back to the scene's own window."""
        self._windows, self._magnified = {}, {}
        self.release()

    def _set_up(self, figure: Picture) -> Background:
        figure.zoom = dict(self._windows)
        background = self.scene._draw_background(figure)
        if self._windows and len(figure.axes) != self._axes_count:  # it is another picture now
            self._windows, self._magnified, figure.zoom = {}, {}, {}
            figure.clear()
            background = self.scene._draw_background(figure)
        self._axes_count = len(figure.axes)
        for index, ax in enumerate(figure.axes):
            if index in figure.zoom:
                ticks.shorten(ax.xaxis)
                ticks.shorten(ax.yaxis)
        self._clip_words(figure)
        self._backend = SvgBackend(figure)
        figure.draw(self._backend)
        self._backdrop = self._backend.take()
        return background

    def _look(self, index: int, corners: Any) -> bool:
        """Show what is now between these two corners, in pixels, if double precision can."""
        axes = self._ready().axes
        low, high = axes[index].transData.inverted().transform(corners)
        distinct = np.abs(high - low) > FINEST * np.maximum(np.abs(low), np.abs(high))
        if not (self.scene.zoomable and distinct.all()):
            return False
        axes[index].set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        for each in {index, *self._windows}:  # another may share an axis with this one
            self._windows[each] = (*axes[each].get_xlim(), *axes[each].get_ylim())
        self.release()
        return True

    def _axes_at(self, at: Sequence[float] | None) -> tuple[int, Axes]:
        """The axes at a place, or else the scene's main ones."""
        axes = self._ready().axes
        found = [ax for ax in axes if at is not None and ax.bbox.contains(*self._pixel(at))]
        found += [ax for ax in axes if ax is getattr(self.scene, "ax", None)]
        ax = (found or axes)[0]
        return axes.index(ax), ax

    def _pixel(self, place: Sequence[float]) -> Vector:
        across, down = as_vector("the place", place, 2)
        return np.multiply([across, 1 - down], self._ready().bbox.size)

    @style.styled()
    def _focus(self, ax: Axes) -> Vector:
        """The pixel of the current iterate if it is in view, or else the middle of the axes."""
        with self._foreground(self._ready(), handles=False):
            marks = [line for line in ax.lines if line.get_gid() == "point"]
            pixels = [
                pixel for mark in marks for pixel in ax.transData.transform(mark.get_xydata())
            ]
        in_view = [pixel for pixel in pixels if ax.bbox.contains(*pixel)]
        return in_view[-1] if in_view else ax.bbox.get_points().mean(axis=0)

    def _clip_words(self, figure: Picture) -> None:
        """Words tied to a point would otherwise follow it out over the margins."""
        for index, ax in enumerate(figure.axes):
            for words in ax.texts if index in figure.zoom else ():
                if words.get_transform() is ax.transData:
                    words.set_clip_on(True)
