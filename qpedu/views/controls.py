"""The knobs of a scene. Each holds a value, and a widget shows it as a control."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from qpedu.methods.user.naming import distinct_names
from qpedu.model import text


@dataclass
class Slider:
    """A knob that chooses among numbers. A scene's first slider is its main one.

    Parameters
    ----------
    label : str
        The words beside the slider.
    values : sequence of numbers
        The numbers to choose from, in order.
    value : number
        The present one. The slider stands at the nearest of `values`.
    play : bool, default False
        Whether it also gets buttons to play, and to step back and forth.

    Examples
    --------
    >>> from qpedu.views import Scene, Slider
    >>> scene = Scene(mu=Slider("μ", [0.1, 1, 10], 1))
    >>> scene["mu"]
    1
    >>> scene.set(mu=10).knobs["mu"].index
    2
    """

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
    """A knob that chooses among named options, from a drop-down list.

    Parameters
    ----------
    label : str
        The words beside the menu.
    values : sequence
        The options. A function is shown by its name.
    value : object
        The present option, which must be one of `values`.

    Examples
    --------
    A menu in place of a method lets you switch between methods:

    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import Menu, StepScene
    >>> scene = StepScene(pentagon, Menu("method", ["active-set", "barrier"], "active-set"))
    >>> scene.set(method="barrier").result.method
    'barrier'
    """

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
    """A knob that is on or off, shown as a check box.

    Parameters
    ----------
    label : str
        The words beside the box.
    value : bool, default False
        Whether it is on.

    Examples
    --------
    >>> from qpedu.views import Scene, Switch
    >>> scene = Scene(path=Switch("show the path"))
    >>> scene["path"], scene.set(path=True)["path"]
    (False, True)
    """

    label: str
    value: bool = False


@dataclass
class Handle:
    """A point that can be dragged on the main axes, `scene.ax`. It is drawn as a green ring.

    Parameters
    ----------
    value : pair of numbers
        Where it is, in the coordinates of those axes. The scene reads it as an array.
    size : float, default 17
        The ring's diameter in points, as for a matplotlib marker.

    Examples
    --------
    >>> from qpedu.views import Handle, Scene
    >>> scene = Scene(start=Handle([1, 2]))
    >>> scene["start"]
    array([1., 2.])
    """

    value: Any
    size: float = 17


@dataclass
class Turn:
    """A knob for the direction from which a picture in three dimensions is seen.

    Dragging the picture changes it. The scene's `draw` does the projecting, onto ordinary axes.

    Parameters
    ----------
    value : (float, float)
        The azimuth and the elevation, in degrees.

    Examples
    --------
    >>> from qpedu.views import Scene, Turn
    >>> scene = Scene(view=Turn((30, 20)))
    >>> scene.set(view=(45, 20))["view"]
    (45, 20)
    """

    value: tuple[float, float]


Knob: TypeAlias = Slider | Menu | Switch | Handle | Turn


def decades(low: float, high: float) -> list[float]:
    """Round values from low to high, evenly spread on a logarithmic scale, for a slider."""
    steps = [float(f"{m}e{e}") for e in range(-20, 20) for m in (1, 1.5, 2, 3, 5, 7)]
    return [value for value in steps if 0.999 * low <= value <= 1.001 * high]
