"""The named and numbered axes round a three-variable picture."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from numpy.typing import NDArray

from qpedu.linalg.arrays import Vector
from qpedu.model import text
from qpedu.views import style
from qpedu.views.plot3d.polytope import Box
from qpedu.views.plot3d.projection import CUBE_EDGES, Projection
from qpedu.views.ticks import MARGIN_DIGITS, ticks

# Lengths are on the page, where the box's diagonal is 2.
TICK, GAP = 0.025, 0.03
LETTER, LINE = 0.052, 0.095  # the width and the height of a letter
SHORTEST = 0.14  # an axis that points so nearly at us has no room for words
SHORT_TITLE, LONGEST_NAME = 8, 18  # letters
FRAME = "#d9d9d9"


@dataclass(frozen=True)
class Axis3d:
    """One axis: its title, and each tick's label by its share of the way along the box."""

    title: str
    ticks: dict[float, str]


def box_axes(box: Box, names: Sequence[str]) -> list[Axis3d]:
    """The three axes of a box, with short ticks and titles that say what they count."""
    found = []
    for name, centre, half in zip(names, box.centre, box.half, strict=True):
        title = text.symbol(name)
        if len(title) > LONGEST_NAME:
            title = title[: LONGEST_NAME - 1] + "…"
        low, high = centre - half, centre + half
        along = ticks(low, high, MARGIN_DIGITS, most=4)
        shares = (along.places - low) / (high - low)
        # Room is short, so 1.0 is written 1.
        labels = [each.rstrip("0").rstrip(".") if "." in each else each for each in along.labels]
        found.append(Axis3d(along.title(title), dict(zip(shares, labels, strict=True))))
    return found


def draw_axes(ax: Axes, project: Projection, axes: Sequence[Axis3d]) -> NDArray:
    """The box's far edges, and axes along its outline. Returns where the ticks' labels are."""
    edges = CUBE_EDGES.reshape(-1, 2, 3)
    behind = (edges.mean(axis=1) * project.eye < 0).any(axis=1)
    frame = LineCollection([*project(edges[behind])], colors=FRAME, linewidths=0.9, zorder=0.5)
    ax.add_collection(frame, autolim=False)

    strokes, written = [], list[tuple[Vector, Vector]]()
    for index, axis in enumerate(axes):
        (start, end), out = project.axis_edge(index)
        strokes.append([start, end])
        if np.linalg.norm(end - start) < SHORTEST:
            continue
        depth = 0.0
        for share, label in axis.ticks.items():
            foot, half = start + share * (end - start), np.array([LETTER * len(label), LINE]) / 2
            centre = foot + (TICK + GAP + half @ np.abs(out)) * out
            depth = max(depth, 2 * half @ np.abs(out))
            if all((np.abs(centre - other) > half + size).any() for other, size in written):
                strokes.append([foot, foot + TICK * out])
                written.append((centre, half))
                _write(ax, centre, label, size=10.5, color=style.WALL)
        # A long title lies along its axis, where there is always room for it.
        angle = (np.degrees(np.arctan2(*(end - start)[::-1])) + 89.9) % 180 - 89.9
        centre = (start + end) / 2 + (TICK + 2 * GAP + depth + LINE / 2) * out
        size = 13 if len(axis.title) <= SHORT_TITLE else 10.5
        _write(ax, centre, axis.title, size, style.INK, angle if len(axis.title) > 2 else 0)
    lines = LineCollection(strokes, colors="#888888", linewidths=1, zorder=0.6)
    ax.add_collection(lines, autolim=False)
    return np.reshape([centre for centre, _ in written], (-1, 2))


def _write(ax: Axes, at: Vector, words: str, size: float, color: str, angle: float = 0) -> None:
    label = Text(at[0], at[1], style.plain(words), size=size, color=color, rotation=angle)
    label.set_horizontalalignment("center")
    label.set_verticalalignment("center")
    ax.add_artist(label)
