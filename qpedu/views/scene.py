"""A picture that answers to sliders and dragged points, described without any widget.

`qpedu.explore` makes a scene live, `qpedu.plot` draws it once, and `qpedu export` records it.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from matplotlib.axes import Axes

from qpedu.errors import unknown
from qpedu.linalg.arrays import as_vector
from qpedu.views import style
from qpedu.views.controls import Handle, Knob, Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture


@dataclass(eq=False)
class Background:
    """A figure with a scene's backdrop on it, and all that refers to that figure.

    A notebook never closes a widget whose cell is run again, so old scenes stay in memory. With
    its figure in this one object, a scene can let go of it, and draw it again when it is wanted.
    """

    figure: Picture
    attributes: dict[str, Any] = field(default_factory=dict)  # `ax`, `plane` and the like
    key: Hashable = None  # the scene's `backdrop_key` when it was drawn
    drawing: bool = True  # whether `backdrop` is still running


class Scene:
    """A picture that depends on some knobs. Subclass it to make a widget of your own.

    Write `backdrop`, for what seldom changes, and `draw`, for the rest. `qpedu.explore(scene)`
    then makes it live, and `qpedu.plot(scene)` draws it once.

    `scene["mu"]` reads a knob and `scene.set(mu=0.1)` turns it. The first slider is the main one:
    its frames are drawn ahead of time, so `draw` must depend on the knobs alone.

    Parameters
    ----------
    **knobs : Slider, Menu, Switch, Handle or Turn
        The knobs, by name. A subclass with its own `__init__` passes them on to this one.

    Attributes
    ----------
    caption : str
        What the picture shows, for those who cannot see it.
    size : (float, float)
        The picture's width and height, in inches.
    zoomable : bool
        Whether the widget offers to zoom and pan.
    ax : matplotlib Axes
        The axes that the handles are on. `backdrop` sets it.

    Notes
    -----
    To save memory, only the scenes that were drawn last keep their figures. An older one runs
    `backdrop` again when you ask for something that it set, such as `scene.ax`.

    Examples
    --------
    >>> import qpedu
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import Handle, Plane, Scene
    >>> class Downhill(Scene):
    ...     caption = "The direction of steepest descent."
    ...
    ...     def backdrop(self, figure):
    ...         self.plane = Plane(figure, pentagon).draw()
    ...         self.ax = self.plane.ax
    ...
    ...     def draw(self):
    ...         self.plane.arrow(self["x"], -pentagon.gradient(self["x"]) / 5)
    ...         return ["Drag the ring."]
    >>> qpedu.plot(Downhill(x=Handle([1, 1])))
    Picture: The direction of steepest descent.
    """

    caption = ""
    size = (5.6, 5.0)
    zoomable = True
    ax: Axes
    _background: Background | None = None
    _released_names: frozenset[str] = frozenset()  # the attributes of a background that was let go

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
        figure = Picture(self.caption, self.size)
        twin = copy(self)  # a widget may be drawing on this scene's own background
        with style.styled():
            twin._draw_background(figure)
            twin._draw_foreground(handles)
        return figure

    def poster(self) -> Picture:
        """The picture that `save` writes. A scene may choose one that shows more than its start."""
        return self.picture(handles=True)

    def _picture_with(self, handles: bool = True, **values: Any) -> Picture:
        """The picture with some knobs moved. They are then put back."""
        with self._putting_back(*values):
            return self.set(**values).picture(handles=handles)

    @contextmanager
    def _putting_back(self, *names: str) -> Iterator[None]:
        """These knobs get their present values back at the end of the block."""
        kept = {name: self[name] for name in names}
        try:
            yield
        finally:
            self.set(**kept)

    def _draw_background(self, figure: Picture) -> Background:
        background = self._background = Background(figure)
        try:
            self.backdrop(figure)
        finally:
            background.drawing = False
        background.key = self.backdrop_key()
        for index, ax in enumerate(figure.axes):
            window = figure.zoom.get(index, (*ax.get_xlim(), *ax.get_ylim()))
            ax.set(xlim=window[:2], ylim=window[2:], autoscale_on=False)
        return background

    def _release_background(self) -> None:
        if self._background is not None:
            self._released_names = frozenset(self._background.attributes)
            self._background = None

    def _draw_foreground(self, handles: bool) -> Panel:
        panel = self.draw()
        for knob in self.knobs.values():
            if handles and isinstance(knob, Handle):
                ring: dict[str, Any] = {**style.MARKS["handle"], "markersize": knob.size}
                self.ax.plot(*knob.value, zorder=8, **ring)
        return panel

    # `self.ax = ...` in `backdrop` goes into the background, and `self.ax` is read from there.

    def _goes_in_background(self, name: str) -> bool:
        if self._background is None or not self._background.drawing:
            return False
        if type(self).__getattr__ is not Scene.__getattr__:  # type: ignore[attr-defined]
            return False  # a subclass's own __getattr__ would not look there
        return name not in vars(self) and not hasattr(type(self), name)

    def __dir__(self) -> list[str]:
        drawn = self._background.attributes if self._background else self._released_names
        return [*super().__dir__(), *drawn]

    if not TYPE_CHECKING:  # or mypy would accept any attribute of any scene

        def __setattr__(self, name: str, value: Any) -> None:
            if self._goes_in_background(name):
                self._background.attributes[name] = value
            else:
                super().__setattr__(name, value)

        def __getattr__(self, name: str) -> Any:
            if self._background is None and name in self._released_names:
                with style.styled():
                    self._draw_background(Picture(self.caption, self.size))
            if self._background is not None and name in self._background.attributes:
                return self._background.attributes[name]
            return super().__getattribute__(name)  # which raises Python's usual error
