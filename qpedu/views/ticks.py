"""Ticks that stay short and true when the numbers are huge, tiny or close together.

matplotlib places them. Its ScalarFormatter cannot be told how many digits fit, and writes what it
takes off in a corner for which these pictures have no room. Here the axis's title says it.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis, YAxis
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from qpedu.linalg.arrays import Vector

# The digits of a label that a picture has room for: always, in a usual margin, and at most.
FEWEST_DIGITS, MARGIN_DIGITS, WIDEST_LABEL = 3, 4, 7
TINY = 1e-3  # below this, leading zeros are hard to count
STEPS = [1, 2, 5, 10]
_MOST_ZEROS = 4  # that are written out where an exponent would save them


@dataclass(frozen=True)
class Ticks:
    """A tick at `offset` + label × 10^`power` for each label."""

    places: Vector
    labels: list[str]
    offset: str = ""
    power: int = 0

    @property
    def digits(self) -> int:
        """The width of the widest label. A decimal point takes little."""
        return max(len(label.replace(".", "")) for label in self.labels)

    def title(self, name: str) -> str:
        """What the labels measure, such as 'x − 2000, in units of 1e−3'."""
        if self.offset:
            name += f" + {self.offset[1:]}" if self.offset[0] == "−" else f" − {self.offset}"
        if self.power:
            name += f", in units of 1e{self.power}".replace("-", "−")
        return name


def ticks(low: float, high: float, room: int = WIDEST_LABEL, most: int = 7) -> Ticks:
    """Ticks at round values. If their labels need more than `room` digits, they are shortened."""
    places = np.asarray(MaxNLocator(most, steps=STEPS).tick_values(low, high))
    step = places[1] - places[0]
    places = places[(low - 1e-6 * step <= places) & (places <= high + 1e-6 * step)]
    power = int(np.floor(np.log10(1.01 * step)))  # of the last digit that changes
    plain = Ticks(places, _written(places, power))
    if plain.digits <= room and np.abs(places).max() >= TINY:
        return plain
    offset = _shared_part(places, power)
    shifted = Ticks(places, _written(places - offset, power), _offset_text(offset, power))
    if shifted.digits <= room and np.abs(places - offset).max() >= TINY:
        return shifted
    return Ticks(places, _written((places - offset) / 10.0**power, 0), shifted.offset, power)


def shorten(axis: Axis) -> None:
    """Give an axis short ticks, if matplotlib's own would be too long for its margin."""
    if axis.get_scale() != "linear" or not isinstance(axis.get_major_formatter(), ScalarFormatter):
        return
    low, high = sorted(axis.get_view_interval())
    short = ticks(low, high, MARGIN_DIGITS)
    if not short.offset and not short.power:
        return
    axis.set_ticks(short.places, short.labels)
    # Axes that share these ticks may be the ones that show their labels.
    for each in axis.axes.figure.findobj(Axis):
        if each.major is axis.major and each.get_ticklabels():
            each.set_label_text(short.title(each.get_label_text() or "value"))
            if isinstance(each, YAxis):
                each.label.set_rotation(90)


def _shared_part(places: Vector, power: int) -> float:
    """The roundest number that leaves two digits of each place when it is taken off."""
    candidates = 0.0, np.round(places.mean(), -power - 2), np.round(places.mean(), -power - 1)
    return next(each for each in candidates if np.abs(places - each).max() < 99.5 * 10.0**power)


def _offset_text(offset: float, power: int) -> str:
    """In full, unless it is mostly zeros."""
    if not offset:
        return ""
    full = np.format_float_positional(offset, max(0, -power), trim="-")
    digits, exponent = f"{offset:.14e}".split("e")
    short = f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"
    return (short if len(short) + _MOST_ZEROS < len(full) else full).replace("-", "−")


def _written(values: Vector, power: int) -> list[str]:
    decimals = max(0, -power)
    return [f"{round(v, decimals) + 0.0:.{decimals}f}".replace("-", "−") for v in values]
