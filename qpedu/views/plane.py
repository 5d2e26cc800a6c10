"""A two-variable problem drawn on one pair of axes."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrow, PathPatch
from matplotlib.path import Path

from qpedu.errors import QPError, require_size
from qpedu.linalg.arrays import Vector, dense
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.views import contours, labels, plot_limits, polygons, style
from qpedu.views.contours import evaluate, objective_values
from qpedu.views.polygons import Window
from qpedu.views.ticks import FEWEST_DIGITS, MARGIN_DIGITS, WIDEST_LABEL, ticks

__all__ = ["Plane", "evaluate", "objective_values"]

MOST_CONSTRAINTS = 100_000  # each is tested at every point of the contours' grid
MOST_NAMED = 40  # lines in view that each get a label, and can be pointed at
LEFT_MARGIN = 0.11  # of the figure, with room for FEWEST_DIGITS
DIGIT_WIDTH = 0.105  # inches
FLAT = 1e-7  # of the picture's height: a region no thicker than this has no interior
UNEQUAL = "unequal scales"
BACKING = dict(boxstyle="round,pad=0.12", fc="white", ec="none", alpha=0.75)


class Plane:
    """A two-variable problem on a pair of axes, with methods that draw the course's marks.

    `draw` adds the contours and the region. `mark`, `line`, `arrow` and `note` add to them.
    The two scales are equal unless the window is long and narrow.

    Parameters
    ----------
    where : matplotlib Axes or Figure
        The axes to draw on. A Figure is filled with new axes, leaving room for a `style.key`.
    problem : QP or NLP
        A problem in two variables.
    window : (left, right, bottom, top), optional
        The part of the plane to show. By default it is fitted to the problem.

    Attributes
    ----------
    ax : matplotlib Axes
        The axes, for anything else that you want to draw.
    problem : QP or NLP
        What the methods draw. A scene may replace it from frame to frame.
    home, window : (left, right, bottom, top)
        The window at first, and the one that is shown, which differs after a zoom.
    unit : ndarray
        The picture's height, measured in x and in y.
    span : float
        The picture's height, measured in y.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import Plane
    >>> plane = Plane(Figure(), pentagon, window=(0, 6, 0, 5)).draw()
    >>> plane.mark([3.5, 2.5], "minimum", label="x*")
    >>> plane.span
    5.0
    """

    def __init__(self, where: Axes | Figure, problem: Problem, window: Window | None = None):
        if problem.n != 2:
            raise QPError(f"This picture needs 2 variables, and the problem has {problem.n}.")
        count, remedy = problem.linear.constraint_count, "Draw a problem with fewer rows."
        require_size("This picture", "constraints", count, MOST_CONSTRAINTS, remedy)
        self.problem = problem
        self.home = polygons.as_window(window) or plot_limits.fit_window(problem)
        self.ax = where if isinstance(where, Axes) else self._fill(where)
        figure: Any = self.ax.figure
        zoom = getattr(figure, "zoom", None)  # a user's own Figure has none
        self.window: Window = zoom.get(figure.axes.index(self.ax), self.home) if zoom else self.home
        stretch = plot_limits.stretch(self.home)
        self.span = float(polygons.sides(self.window)[1])
        self.unit = self.span * np.array([stretch, 1.0])
        self.keep_clear: Any = ()  # points that the constraints' labels should avoid
        self._set_axes(stretch)
        # Far-off ends are cut here, out of sight: a renderer would lose its digits on them.
        middle = polygons.bounds(self.window).mean(axis=0)
        self._beyond = polygons.around(middle, 1.5 * polygons.sides(self.window))

    def draw(self, labels: bool = True) -> "Plane":
        """The usual backdrop: the contours of f, and the region."""
        self.contours()
        self.region(labels)
        return self

    def contours(self, function: Callable[[Vector], float] | None = None) -> None:
        """Contours of the objective, or of any function of x. Darker is better."""
        size = 100 if function or not isinstance(self.problem, QP) else 80
        X, Y, P = self._grid(size)
        F = evaluate(function, P) if function else contours.objective_rises(self.problem, P)
        limits = self.problem.linear.constraints
        A, strips = dense(limits.A), np.split(P, size)  # all at once may not fit in memory
        holds = np.concatenate([(strip @ A.T >= limits.b).all(axis=1) for strip in strips])
        inside = holds & ~limits.equality.any()
        for c in () if isinstance(self.problem, QP) else self.problem.curved:
            inside &= evaluate(c.at, P) >= 0
        self.levels(X, Y, F.reshape(X.shape), *contours.choose_levels(F, inside))

    def levels(
        self, X: np.ndarray, Y: np.ndarray, F: np.ndarray, levels: Vector, tones: Any = None
    ) -> None:
        """Contours of values on any curved grid. The band below each has a tone from 0 to 1."""
        if not len(levels):
            return
        tones = np.arange(len(levels)) / len(levels) if tones is None else np.asarray(tones)
        for artist in contours.artists(X, Y, F, levels, tones, self.unit):
            self.ax.add_collection(artist, autolim=False)

    def region(self, labels: bool = True) -> None:
        """The infeasible side in grey, and each constraint's line with its number and formula."""
        box, inside = polygons.corners(self.window), self._inside()
        rings = [np.vstack([ring, ring[:1]]) for ring in (box, inside[::-1]) if len(ring) > 2]
        shade = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        self.ax.add_artist(PathPatch(shade, fc=style.OUTSIDE, alpha=0.72, linewidth=0, zorder=1))
        lines = self._lines(box)
        self._add_lines(lines, colors=style.WALL, linewidths=1, alpha=0.6)
        if not len(inside):  # all is grey, so show which side each constraint forbids
            self._hatch(lines)
        self._curved_walls(labels)
        self.outline()
        if len(inside) and (np.ptp(inside, axis=0) < FLAT * self.unit).all():
            self.mark(inside[0], "target", zorder=3)
        if labels and len(lines) <= MOST_NAMED:
            self._label(lines, self._lines(inside))

    def outline(self) -> None:
        """The region's own edges. Without an interior, they are all that there is of it."""
        inside = self._inside()
        look: dict[str, Any] = dict(colors=style.WALL, linewidths=1.8, zorder=2.1)
        if len(inside) and self.is_flat(inside):
            look |= dict(colors=style.SKY, linewidths=7, capstyle="round", zorder=1.9)
        self._add_lines(self._lines(inside), **look)

    def walls(self, indices: Iterable[int], kind: str = "working") -> None:
        """Draw these constraints bold, or as just "dropped"."""
        for i, ends in self._lines(polygons.corners(self.window), indices).items():
            self.line(ends, kind, zorder=2.5, gid=_gid(i))

    def line(self, points: Any, kind: str = "path", **look: Any) -> None:
        """A path through points (one a row), in one of the styles of `style.LINES`."""
        points = polygons.path_within(self._beyond, np.reshape(points, (-1, 2)))
        self._add(points, {**style.LINES[kind], "zorder": 4, **look})

    def mark(self, points: Any, kind: str = "point", label: str = "", **look: Any) -> None:
        """One point or several, in one of the styles of `style.MARKS`."""
        points = np.reshape(points, (-1, 2))
        near = points[polygons.holds(self._beyond, points)]
        self._add(near, {**style.MARKS[kind], "linestyle": "none", "zorder": 6, **look})
        if label:
            self.note(points[-1], label)

    def arrow(self, x: Any, p: Any, label: str = "", color: str = style.DIRECTION) -> None:
        """An arrow from x to x + p."""
        ends = polygons.stretch_within(self._beyond, x, np.add(x, p))
        if not len(ends) or (length := self.length(ends[1] - ends[0])) <= 1e-3:
            return
        dx, dy = (ends[1] - ends[0]) / self.unit
        head = min(0.045, 0.6 * length)
        shape: dict[str, Any] = dict(width=0.009, head_width=0.75 * head, head_length=head)
        shape |= dict(length_includes_head=True, linewidth=0, zorder=5)
        arrow = FancyArrow(0, 0, dx, dy, color=color, **shape)
        arrow.set_xy(ends[0] + arrow.get_xy() * self.unit)
        self.ax.add_artist(arrow)
        if label:
            self.note(np.add(x, p), label, color, toward=(dx / length, dy / length))

    def note(self, x: Any, words: str, color: str = style.INK, toward: Any = (0.7, 0.7)) -> None:
        """Words beside a point, on the side that `toward` says."""
        across, up = (0 if abs(t) < 0.35 else int(np.sign(t)) for t in toward)
        self.ax.annotate(
            style.plain(words),
            x,
            7 * np.asarray(toward),
            textcoords="offset points",
            color=color,
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
            bbox=BACKING,
            zorder=7,
        )

    def remark(self, words: str) -> None:
        """Words about the whole picture, along its top."""
        look: dict[str, Any] = dict(ha="center", va="top", size=10, bbox=BACKING, zorder=7)
        self.ax.text(0.5, 0.985, style.plain(words), transform=self.ax.transAxes, **look)

    def length(self, p: Any) -> float:
        """How long p is drawn, as a share of the picture's height."""
        return float(np.hypot(*np.divide(p, self.unit)))

    def is_flat(self, polygon: np.ndarray) -> bool:
        """Whether a polygon is only a segment or a point."""
        blur = polygons.blur_of(polygons.corners(self.window))
        thickness = max(FLAT, self.length(blur))
        return bool(np.linalg.matrix_rank((polygon - polygon[0]) / self.unit, thickness) < 2)

    def _fill(self, figure: Figure) -> Axes:
        digits = self._digits(1)
        extra = digits + 1 - FEWEST_DIGITS if digits > FEWEST_DIGITS else 0
        left = LEFT_MARGIN + extra * DIGIT_WIDTH / figure.get_figwidth()
        return figure.add_axes((left, 0.16, 0.98 - left, 0.83))

    def _digits(self, axis: int) -> int:
        """The room for tick labels. Zooming does not change it, so the axes stay where they are."""
        return max(FEWEST_DIGITS, ticks(*polygons.bounds(self.home)[:, axis]).digits)

    def _set_axes(self, stretch: float) -> None:
        (left, bottom), (right, top) = polygons.bounds(self.window)
        across = ticks(left, right)
        if across.digits > MARGIN_DIGITS:  # long labels would touch, or stick out of the figure
            across = ticks(
                left, right - 0.06 * (right - left), most=5 if across.digits < WIDEST_LABEL else 4
            )
        up = ticks(bottom, top, self._digits(1))
        self.ax.set_xticks(across.places, across.labels)
        self.ax.set_yticks(up.places, up.labels)
        self.ax.set(xlim=self.window[:2], ylim=self.window[2:], aspect=stretch, autoscale_on=False)
        x, y = (style.plain(text.symbol(name)) for name in self.problem.names)
        x, y = across.title(x), up.title(y)
        self.ax.set_xlabel(x if stretch == 1 else f"{x}   ({UNEQUAL})", labelpad=0)
        self.ax.set_ylabel(y, rotation=0 if len(y) <= 2 else 90, labelpad=6 if len(y) <= 2 else 1)

    def _grid(self, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        points = polygons.grid(self.window, size)
        X, Y = points.T.reshape(2, size, size)
        return X, Y, points

    def _inside(self) -> np.ndarray:
        return polygons.region(self.problem.linear, self.window)

    def _add(self, points: np.ndarray, look: dict[str, Any]) -> None:
        """`ax.plot` without its work on limits and styles, which a drag would keep paying for."""
        self.ax.add_artist(Line2D(points[:, 0], points[:, 1], **normalize_kwargs(look, Line2D)))

    def _add_lines(self, lines: dict[int, Any], **look: Any) -> None:
        groups: dict[str | None, list[Any]] = {_gid(i): [ends] for i, ends in lines.items()}
        if len(lines) > MOST_NAMED:
            groups = {None: [*lines.values()]}
        for gid, group in groups.items():
            self.ax.add_collection(LineCollection(group, gid=gid, **look), autolim=False)

    def _lines(self, polygon: np.ndarray, only: Iterable[int] | None = None) -> dict[int, Any]:
        """Each linear constraint's stretch of the polygon, by its index in the problem."""
        limits, first = self.problem.linear.constraints, self.problem.m - self.problem.linear.m
        A, which = dense(limits.A), range(first, first + len(limits)) if only is None else only
        blur = polygons.blur_of(polygons.corners(self.window))
        found = {
            i: polygons.segment(polygon, A[i - first], limits.b[i - first], blur)
            for i in which
            if i >= first
        }
        return {i: ends for i, ends in found.items() if ends is not None}

    def _label(self, lines: dict[int, Any], edges: dict[int, Any]) -> None:
        self.ax.apply_aspect()
        box = np.asarray(self.ax.bbox.size) / self.ax.figure.dpi
        origin, inches = polygons.bounds(self.window)[0], box[1] / self.unit
        outward = {i: self._outward(i) for i in lines}
        if len(lines) > 8 or box[0] < 2.8:  # too crowded for formulas
            words = {i: f"({i + 1})" for i in lines}
        else:
            words = {i: labels.wording(i + 1, self.problem.formula(i)) for i in lines}
        busy = (np.reshape(self.keep_clear, (-1, 2)) - origin) * inches
        if not polygons.holds(self.home, np.reshape(self.keep_clear, (-1, 2))).all():
            busy = np.vstack([busy, np.linspace([0, box[1] - 0.15], box - 0.15, 20)])  # a remark
        placed = labels.arrange(
            {i: (ends - origin) * inches for i, ends in lines.items()},
            {i: (ends - origin) * inches for i, ends in edges.items()},
            outward,
            words,
            box,
            busy,
        )
        look: dict[str, Any] = dict(size=10.5, ha="center", va="center", color=style.INK, zorder=3)
        look |= dict(clip_on=True, bbox=dict(pad=0.5, fc="#dadbd9", ec="none", alpha=0.6))
        for i, (centre, label) in placed.items():
            angle = (np.degrees(np.arctan2(outward[i][1], outward[i][0])) + 179.9) % 180 - 89.9
            x, y = origin + centre / inches
            self.ax.text(x, y, style.plain(label), rotation=angle, gid=_gid(i), **look)

    def _outward(self, i: int) -> Vector:
        """The direction on the page, of length 1, that leaves a constraint at right angles."""
        a = dense(self.problem.linear.constraints.A)[i - self.problem.m + self.problem.linear.m]
        return -a * self.unit / np.linalg.norm(a * self.unit)

    def _hatch(self, lines: dict[int, Any]) -> None:
        strokes = [
            [x, x + 0.028 * self.unit * self._outward(i)]
            for i, (p, q) in lines.items()
            for x in np.linspace(p, q, 2 + int(40 * self.length(q - p)))
        ]
        self.ax.add_collection(LineCollection(strokes, colors=style.WALL, lw=1), autolim=False)

    def _curved_walls(self, labelled: bool) -> None:
        for i, c in enumerate(() if isinstance(self.problem, QP) else self.problem.curved):
            X, Y, P = self._grid(90)
            S = evaluate(c.at, P).reshape(X.shape)
            self.ax.contourf(X, Y, S, [-np.inf, 0], colors=[style.OUTSIDE], alpha=0.8, zorder=1)
            wall = self.ax.contour(X, Y, S, [0], colors=[style.WALL], linewidths=2.5, zorder=2)
            wall.set_gid(_gid(i))
            if labelled and len(points := np.asarray(wall.get_paths()[0].vertices)):
                across, up = ((points - P.mean(axis=0)) / self.unit).T
                spot = points[np.argmin(np.abs(across) - 0.1 * up)]
                self.note(spot, labels.wording(i + 1, self.problem.formula(i)), toward=(0, 1))
                self.ax.texts[-1].set_gid(_gid(i))


def _gid(i: int) -> str:
    """The name by which a widget lights the constraint with index i."""
    return f"constraint-{i + 1}"
