"""A three-variable problem drawn on one pair of plain axes, from any side."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrow, Polygon
from matplotlib.text import Text
from numpy.typing import NDArray

from qpedu.linalg.arrays import Vector
from qpedu.views import style
from qpedu.views.plot3d.axes import draw_axes
from qpedu.views.plot3d.geometry import Geometry3d
from qpedu.views.plot3d.polytope import dimension, span_in_cube, within_cube
from qpedu.views.plot3d.projection import USUAL_TURN, Projection

# Lengths are on the page, where the box's diagonal is 2.
WINDOW = (-1.42, 1.42, -1.27, 1.08)  # room for the box and its axes' words, however it is turned
TOOTH = 0.022  # of the zigzag along a cut
WHISKER = 0.09
LABEL_ROOM = 0.12
SLIVER = 0.012  # a face that shows less area than this has no room for a number
FEW_FACES = 12  # no more are numbered at once, besides those that a step is about
KEY_COLUMNS, KEY_ROW = 3, 0.235  # a row's height is in inches
REMARK_ROW = 0.2

BEHIND = "#6f6f6f"
LOOKS: dict[str, dict[str, Any]] = {
    "edge": dict(color=style.WALL, linewidth=1.8),
    "hidden": dict(color=BEHIND, linewidth=1.1, linestyle=(0, (4, 3))),
    "cut": dict(color=style.CONTOUR, linewidth=1.2),
    "segment": dict(color=style.SKY, linewidth=13),
    "wire": dict(color=style.CONTOUR, linewidth=0.8),
    "whisker": dict(color=style.WALL, linewidth=1.2),
    "shared edge": dict(color=style.WORKING, linewidth=7.5),
    "shared vertex": dict(marker="s", markersize=16, color=style.WORKING, linestyle="none"),
    "lone point": dict(marker="o", markersize=27, color=style.SKY, linestyle="none"),
}
FILLS: dict[str, dict[str, Any]] = {
    "plane": dict(facecolor=to_rgba(style.WALL, 0.1), edgecolor=style.WALL, linewidth=1),
    "working": dict(facecolor=to_rgba(style.WORKING, 0.42), edgecolor=style.WORKING, linewidth=2),
    "dropped": dict(
        facecolor="none", edgecolor=style.WORKING, linewidth=3, linestyle=(0, (1.5, 1.2))
    ),
}


@dataclass(frozen=True)
class Label:
    """The number of one or more constraints, and the points of the page that it names."""

    constraints: Sequence[int]
    outline: NDArray
    hidden: bool = False
    bold: bool = False


def axes_for_3d(figure: Figure, key: dict[str, Any], remarks: Sequence[str]) -> Axes:
    """Bare axes that fill a figure, with remarks above them and a key below."""
    height = figure.get_figheight()
    bottom = KEY_ROW * np.ceil(len(key) / KEY_COLUMNS) / height
    top = 1 - REMARK_ROW * len(remarks) / height
    ax = figure.add_axes((0, bottom, 1, top - bottom))
    ax.set(xlim=WINDOW[:2], ylim=WINDOW[2:], aspect="equal", autoscale_on=False)
    ax.set_axis_off()
    for row, words in enumerate(remarks):
        place = 1 - (0.04 + REMARK_ROW * row) / height
        figure.text(0.5, place, words, ha="center", va="top", size=10.5, color=style.INK)
    if key:
        style.key(figure, key, ncols=KEY_COLUMNS, labelspacing=0.35, borderpad=0.2)
    return ax


class Plot3d:
    """One view of a region, and the marks that the course makes on it.

    Draw the marks, and then call `finish`: the faces' numbers go wherever room is left.
    """

    def __init__(
        self, ax: Axes, shapes: Geometry3d, turn: tuple[float, float] = USUAL_TURN
    ) -> None:
        self.ax, self.shapes, self.region, self.box = ax, shapes, shapes.region, shapes.box
        self.project = Projection(self.box, turn)
        self.page = self.project(self.region.vertices)
        self.zoom = float(np.ptp(ax.get_xlim()) / (WINDOW[1] - WINDOW[0]))
        self.facing = [self.project.facing(face.outward) for face in self.region.faces]
        if self.region.dimension == 2:  # a polygon has no far side
            self.facing = [abs(facing) for facing in self.facing]
        self._labels: list[Label] = []
        self._crowded = len(set(shapes.face_of.values())) > FEW_FACES
        self._tinted: set[int] = set()  # faces that are orange already
        self._taken = [np.zeros((0, 2))]

    def walls(self, indices: Iterable[int], kind: str = "working", whole: bool = False) -> None:
        """Mark constraints as "working" or "dropped": their faces, or their `whole` planes."""
        for i in indices:
            if i < self.region.first:
                self._wire(i, color=style.WORKING)
                continue
            index = None if whole else self.shapes.face_of.get(i)
            if index is not None:
                outline = self.page[list(self.region.faces[index].ring)]
            elif whole or self.region.dimension == 3:  # it bounds no face, or x is off the face
                outline = self.project(self.region.sheet(i))
            else:  # the side of a polygon, or the end of a segment
                outline = self.project(self.region.shared([i]))
                if not len(outline):
                    outline = self.project(self.region.sheet(i))
            if not len(outline):
                continue
            hidden = index is not None and self.facing[index] < 0
            look = dict(FILLS[kind])
            if kind == "working" and (hidden or index is None):
                look["facecolor"] = to_rgba(style.WORKING, 0.14)
            if kind == "working" and index is not None:
                look["linewidth"] = 0  # its edges are drawn as what they are: hidden, or cut
                self._tinted.add(index)
            zorder = 2.5 if kind == "dropped" else 0.9 if hidden else 1.5
            self._polygon(outline, i, zorder=zorder, **look)
            self._labels.append(Label([i], outline, hidden, bold=True))

    def shared(self, indices: Collection[int], whole: bool = False) -> None:
        """The edge or the vertex that these constraints have in common."""
        if len(indices) < 2 or min(indices) < self.region.first:
            return
        points = self.region.meeting(indices) if whole else self.region.shared(indices)
        kind = {0: "shared vertex", 1: "shared edge"}.get(dimension(points, self.region.near))
        if kind:
            self._line(self.project(points), LOOKS[kind], zorder=3)

    def line(self, points: NDArray, kind: str = "path", **more: Any) -> None:
        """As much of a path as lies in the box, in one of the styles of `style.LINES`."""
        cube = self.box.to_cube(points)
        seen = within_cube(cube)
        page, look = self.project(seen), dict(style.LINES[kind])
        if "marker" in look:  # where the path leaves the box there is no iterate to mark
            look["markevery"] = np.isin(seen, cube).all(axis=1).tolist()
        if len(page):
            self._line(page, look, **{"zorder": 4, **more})
            self._taken.append(np.linspace(page[:-1], page[1:], 7).reshape(-1, 2))

    def mark(self, x: Vector, kind: str = "point", **look: Any) -> None:
        """A point, if it is in the box, in one of the styles of `style.MARKS`."""
        if self.box.holds(x):
            page = self.project(self.box.to_cube([x]))
            self._line(page, style.MARKS[kind], **{"linestyle": "none", "zorder": 6, **look})
            self._taken.append(page)

    def arrow(self, x: Vector, p: Vector, longest: float = 1.0) -> None:
        """An arrow from x to x + longest·p, or as much of it as lies in the box."""
        u, along = self.box.to_cube(x), p / self.box.half
        enters, leaves = span_in_cube(u, along)
        enters, leaves = max(enters, 0.0), min(leaves, longest)
        if not along.any() or enters >= leaves:
            return
        tail, tip = self.project(np.array([u + enters * along, u + leaves * along]))
        length = float(np.linalg.norm(tip - tail))
        if length > 0.005 * self.zoom:
            head = min(0.1 * self.zoom, 0.6 * length)
            shape: dict[str, Any] = dict(width=0.018 * self.zoom, head_width=0.75 * head)
            shape |= dict(head_length=head, length_includes_head=True, linewidth=0, zorder=5)
            self.ax.add_artist(FancyArrow(*tail, *(tip - tail), color=style.DIRECTION, **shape))
            self._taken.append(np.linspace(tail, tip, 12))

    def remark(self, words: str) -> None:
        """Words about this moment, at the top of the picture."""
        remark = Text(0.5, 1, words, color=style.INK, ha="center", va="top", size=10.5, zorder=7)
        remark.set_transform(self.ax.transAxes)
        self.ax.add_artist(remark)

    def finish(self) -> None:
        """The region, its axes and its constraints' numbers."""
        ticks = draw_axes(self.ax, self.project, self.shapes.axes)
        if self.shapes.minimizer is not None:
            self.mark(self.shapes.minimizer, "target", zorder=5.5)
        if self.shapes.empty:
            self._planes()
        else:
            self._faces()
            self._edges()
        for i in self.shapes.wires:
            self._wire(i)
        self._number(ticks)

    def _faces(self) -> None:
        faces = self.region.faces
        real = [index for index, face in enumerate(faces) if face.constraints]
        real = [index for index in real if index not in self._tinted]
        if self._crowded and any(self.facing[index] > 0 for index in real):
            real = [index for index in real if self.facing[index] > 0]  # those behind are clutter
        outlines = {index: self.page[list(faces[index].ring)] for index in real}
        areas = {index: _area(outline) for index, outline in outlines.items()}
        roomy = [index for index in real if areas[index] > SLIVER * self.zoom**2]
        numbered = sorted(roomy, key=lambda index: -areas[index])[:FEW_FACES]

        rest, tints = [], []
        for index in sorted(real, key=lambda index: self.facing[index]):
            facing, constraints = self.facing[index], faces[index].constraints
            # A face is darker the more it slants away, which is what makes the solid look solid.
            tint = to_rgba(style.SKY, 0.42 - 0.26 * facing if facing > 0 else 0.06)
            if index in numbered:
                self._polygon(outlines[index], constraints[0], facecolor=tint, lw=0, zorder=1)
                self._labels.append(Label(constraints, outlines[index], hidden=facing < 0))
            else:
                rest.append(outlines[index])
                tints.append(tint)
        if rest:
            fill = PolyCollection(rest, facecolors=tints, linewidths=0, zorder=1)
            self.ax.add_collection(fill, autolim=False)
        for index in self._tinted:  # a duplicate of a working constraint has its number too
            outline = self.page[list(faces[index].ring)]
            self._labels.append(Label(faces[index].constraints, outline, self.facing[index] < 0))
        for touched, owners in list(self.shapes.borders.items())[:FEW_FACES]:
            self._labels.append(Label(owners, self.page[list(touched)]))

    def _edges(self) -> None:
        region = self.region
        lines: dict[str, list[NDArray]] = {"hidden": [], "cut": [], "edge": [], "segment": []}
        for edge in region.edges:
            ends = self.page[list(edge.ends)]
            if region.dimension == 1:
                lines["segment"].append(ends)
                ways = (ends[1] - ends[0]) / max(np.linalg.norm(ends[1] - ends[0]), TOOTH)
                across = (
                    4 * TOOTH * self.zoom * np.array([[-ways[1], ways[0]], [ways[1], -ways[0]]])
                )
                open_ends = [k for k in edge.ends if region.on_box([k])]
                lines["cut"] += [self._zigzag(self.page[k] + across) for k in open_ends]
            elif edge.cut:
                if any(region.faces[index].constraints for index in edge.faces):
                    lines["cut"].append(self._zigzag(ends))
            elif all(self.facing[index] < 0 for index in edge.faces):
                lines["hidden"].append(ends)
            else:
                lines["edge"].append(ends)
        for kind, drawn in lines.items():
            if drawn:
                look = LOOKS[kind]
                if self._crowded:  # so many edges would hide the path
                    look = look | {"linewidth": look["linewidth"] / 2}
                self._line(_joined(drawn), look, zorder=2)
        if region.dimension == 0:
            self._line(self.page, LOOKS["lone point"], zorder=2)

    def _planes(self) -> None:
        """With no region to draw: each constraint's plane, with whiskers on its wrong side."""
        whiskers = []
        for i, sheet in self.shapes.sheets.items():
            outline = self.project(sheet)
            self._polygon(outline, i, zorder=1, **FILLS["plane"])
            self._labels.append(Label([i], outline))
            wrong = -self.region.normals[i - self.region.first] / self.project.sides
            wrong = self.project(wrong / np.linalg.norm(wrong) / self.project.sides)
            sides = (1, -1) if self.region.equality[i - self.region.first] else (1,)
            rim = np.linspace(outline, np.roll(outline, 1, axis=0), 6, endpoint=False)
            for foot in rim.reshape(-1, 2):
                whiskers += [[foot, foot + side * WHISKER * self.zoom * wrong] for side in sides]
        if whiskers:
            self._line(_joined(whiskers), LOOKS["whisker"])

    def _wire(self, i: int, **look: Any) -> None:
        page = self.project(self.shapes.wires[i])
        self._line(page, LOOKS["wire"] | look, gid=_gid(i), zorder=1.3 if look else 1.2)
        if len(known := page[np.isfinite(page[:, 0])]):
            self._labels.append(Label([i], known[[np.argmax(known[:, 1])]], bold=bool(look)))

    def _number(self, written: NDArray) -> None:
        """Write each constraint's number once, clear of the marks, the edges and other words."""
        room, done = LABEL_ROOM * self.zoom, set[int]()
        marks = np.vstack(self._taken)
        marks = marks[np.isfinite(marks[:, 0])]
        ends = self.page[[edge.ends for edge in self.region.edges]].reshape(-1, 2, 2)
        edges = np.linspace(ends[:, 0], ends[:, 1], 0 if self._crowded else 14).reshape(-1, 2)
        for label in sorted(self._labels, key=lambda label: (not label.bold, label.hidden)):
            numbers = [i for i in label.constraints if i not in done]
            if not numbers:
                continue
            done.update(numbers)
            words = ", ".join(str(i + 1) for i in numbers[:3]) + (", …" if numbers[3:] else "")
            spots = _spots(label.outline, room)
            wide = np.array([0.7 + 0.2 * len(words), 1.0]) * room
            cost = 0.3 * np.linalg.norm(spots - label.outline.mean(axis=0), axis=1) / self.zoom
            cost += 3 * _crowding(spots, marks, 0.85 * wide) + _crowding(spots, edges, 0.6 * wide)
            clash = _crowding(spots, written, 1.3 * wide)
            best = int(np.argmin(cost + 10 * clash))
            if clash[best] < 0.15 or label.bold:
                written = np.vstack([written, spots[best]])
                self._write(spots[best], f"({words})", label, numbers[0])
                # A bare outline is what the widget lights, when the constraint is pointed at.
                self._polygon(label.outline, numbers[0], fill=False, linewidth=0, zorder=0.8)

    def _write(self, at: Vector, words: str, label: Label, i: int) -> None:
        color = BEHIND if label.hidden and not label.bold else style.INK
        number = Text(at[0], at[1], words, color=color, ha="center", va="center", zorder=7)
        number.set_gid(_gid(i))
        number.set_fontsize(10.5 if label.hidden or self._crowded else 12.5)
        number.set_fontstyle("italic" if label.hidden else "normal")
        number.set_fontweight("bold" if label.bold else "normal")
        self.ax.add_artist(number)

    def _zigzag(self, ends: NDArray) -> NDArray:
        """A broken edge, as a draughtsman shows that the thing goes on."""
        along, tooth = ends[1] - ends[0], TOOTH * self.zoom
        length = max(float(np.linalg.norm(along)), tooth)
        points = np.linspace(ends[0], ends[1], min(2 + int(length / tooth), 400))
        swing = 0.5 * tooth * (-1) ** np.arange(len(points) - 2)
        points[1:-1] += swing[:, None] * [-along[1], along[0]] / length
        return points

    def _polygon(self, outline: NDArray, i: int, **look: Any) -> None:
        self.ax.add_artist(Polygon(outline, gid=_gid(i), joinstyle="round", **look))

    def _line(self, page: NDArray, look: dict[str, Any], **more: Any) -> None:
        self.ax.add_artist(Line2D(page[:, 0], page[:, 1], **normalize_kwargs(look | more, Line2D)))


def _gid(i: int) -> str:
    return f"constraint-{i + 1}"


def _joined(pieces: Sequence[Any]) -> NDArray:
    """Many lines as one with gaps in it, which is far quicker to draw."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([part for piece in pieces for part in (piece, gap)])


def _area(outline: NDArray) -> float:
    x, y = (outline - outline[0]).T
    return float(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2)


def _spots(outline: NDArray, room: float) -> NDArray:
    """Places for a number: within a polygon that has room, or else round about it."""
    centre = outline.mean(axis=0)
    if _area(outline) > room**2 / 2:
        rim = np.vstack([outline, (outline + np.roll(outline, 1, axis=0)) / 2])
        return np.vstack([centre, *(centre + share * (rim - centre) for share in (0.25, 0.5, 0.7))])
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    around = np.column_stack([1.3 * np.cos(angles), np.sin(angles)])
    return centre + room * np.vstack([around, 1.8 * around])


def _crowding(spots: NDArray, others: NDArray, room: Vector) -> Vector:
    """For each spot, from 0 if all the others are out of its way, to 1 if one is right on it."""
    apart = np.abs((spots[:, None] - others) / room).max(axis=2)
    return 1 - apart.min(axis=1, initial=1.0)
