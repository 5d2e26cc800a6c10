"""Scenes for Oh's two methods: lessons 06 and 07."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache
from itertools import cycle, islice
from typing import Any, TypeAlias

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb

from qpedu.linalg.arrays import dense
from qpedu.methods.concave.method import concave
from qpedu.methods.user.errors import MethodError
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.result import Result
from qpedu.solve import solve
from qpedu.textbook.add_drop import add_drop, minimize_on
from qpedu.views import plot_limits, style
from qpedu.views.controls import Handle, Menu, Switch
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.plot_limits import Window
from qpedu.views.scene import Scene
from qpedu.views.stepper import RunScene

Point: TypeAlias = tuple[float, ...]
BORDER: dict[str, Any] = dict(color=style.DIRECTION, linewidth=1.5)


def history(qp: QP, steps: int, penalty: float = 100.0) -> Table:
    """The first steps of the textbook's add-drop, each with the multipliers that it solved for."""
    arrays = dense(qp.H), qp.c, dense(qp.constraints.A), qp.constraints.b
    rho, rows = penalty * float(np.linalg.norm(arrays[0], 2)), []
    for k, state in enumerate(islice(add_drop(*arrays, np.zeros(qp.n), penalty), steps + 1)):
        members = ", ".join(str(i + 1) for i in sorted(state["working"]))
        x, lam = minimize_on(*arrays, state["working"], rho)
        rows.append([str(k), f"{{{members}}}", _two_decimals(x), _two_decimals(lam)])
    return Table(["step", "working set", "point", "multipliers"], rows)


def _two_decimals(values: np.ndarray) -> str:
    return f"({', '.join(text.decimal(value, 12) for value in values.round(2) + 0.0)})"


class SafeguardScene(RunScene):
    """Add-drop on a menu of problems, as the textbook function and with safeguards."""

    def __init__(self, problems: Sequence[QP], max_iter: int = 17) -> None:
        self.problems, self.max_iter = {qp.name: qp for qp in problems}, max_iter
        menu = Menu("problem", [*self.problems], problems[0].name)
        self.knobs = {"problem": menu, "safeguards": Switch("safeguards", False)}
        super().__init__(self._solve(), None, **self.knobs)
        self.changed("problem")
        self.slider.value = min(1, self.result.iterations)  # the start may be out of the picture

    def changed(self, name: str) -> None:
        if name != "step":
            self.result = self._solve()
            if name == "problem":  # a far-off start would dwarf the rest of the path
                solution = solve(self.result.problem, "add-drop").x
                self.window = tuple(np.repeat(solution, 2) + [-2.3, 2.5, -1.9, 2.2])
            self.slider.values = range(len(self.result.steps))
            self.slider.value = self.result.iterations

    def backdrop_key(self) -> Hashable:
        return self["problem"], super().backdrop_key()

    def _solve(self) -> Result:
        qp = self.problems[self["problem"]]
        try:
            return solve(qp, "add-drop" if self["safeguards"] else add_drop, max_iter=self.max_iter)
        except MethodError as error:  # the function's own words, with no advice on debugging it
            return replace(error.result, message=str(error.__cause__))


class BasinScene(Scene):
    """A concave problem's region, coloured by the vertex that each start reaches.

    With `hidden`, it opens on the contours, and the basins wait behind a switch.
    """

    caption = "The path from a start, and the basins: all the starts in one reach the same vertex."

    def __init__(
        self, qp: QP, x0: Sequence[float], window: Window | None = None, hidden: bool = False
    ) -> None:
        super().__init__(start=Handle(x0), basins=Switch("show the basins", not hidden))
        self.qp, self.window = qp, window or plot_limits.fit_window(qp)
        self.pieces, self.borders = basins(qp, self.window)

    def backdrop_key(self) -> Hashable:
        return self["basins"]

    def poster(self) -> Picture:
        """The basins, since a saved picture has no switch."""
        return self._picture_with(basins=True)

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure, self.qp, self.window)
        self.ax = self.plane.ax
        if not self["basins"]:
            self.plane.draw()
            style.key(figure, {"path": "path"})
            return
        self.plane.region(labels=False)
        colors = cycle([style.GOLD, style.SKY, style.CENTRAL, style.HANDLE, style.ORANGE])
        middle = plot_limits.region(self.qp, self.window).mean(axis=0)
        for k, vertex in enumerate(sorted(self.pieces, key=self.qp.f)):
            tint = 0.6 + 0.4 * np.array(to_rgb(next(colors)))  # opaque, so that no seams show
            self.ax.add_collection(PolyCollection(self.pieces[vertex], color=tuple(tint), lw=0.5))
            self.plane.mark(vertex, "local" if k else "minimum")
            value = f"f = {text.number(self.qp.objective(vertex))}"
            away = (vertex - middle) / np.linalg.norm(vertex - middle)
            self.plane.note(vertex, value, toward=1.3 * away)
        self.ax.add_collection(LineCollection(self.borders, **BORDER))
        style.key(
            figure,
            {
                "path": "path",
                "lowest end": "minimum",
                "other ends": "local",
                "border of a basin": BORDER,
            },
        )

    def draw(self) -> Panel:
        result = solve(self.qp, "concave", self["start"])
        self.plane.line(result.path)
        lowest = min(map(self.qp.f, self.pieces))
        rank = "the lowest" if self.qp.f(result.x) <= lowest + 1e-6 else "not the lowest"
        words = f"From {text.point(self['start'])} the method reaches {text.point(result.x)}"
        rows = [[str(k), s.move, s.x, s.objective] for k, s in enumerate(result.steps)]
        return [f"{words}, which is {rank} end.", Table(["step", "move", "x", "f"], rows)]


def basins(qp: QP, window: Window) -> tuple[dict[Point, list[np.ndarray]], list[np.ndarray]]:
    """Pieces of the region, by the vertex that `concave` reaches from them, and their borders."""
    pieces, borders = defaultdict(list), []

    @cache
    def end(*start: float) -> Point:
        *_, last = concave(qp, np.array(start))
        return tuple(last.x.round(8) + 0.0)

    def crossing(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Where the end changes between a and b, by bisection."""
        for _ in range(5):
            a, b = ((a + b) / 2, b) if end(*(a + b) / 2) == end(*a) else (a, (a + b) / 2)
        return (a + b) / 2

    def split(corners: np.ndarray, level: int) -> None:
        """Quarter a triangle while its corners disagree, and then share it out among them."""
        (a, b, c), kinds = corners, len({end(*corner) for corner in corners})
        if level < (1, 3, 6)[kinds - 1]:  # look closest where three basins meet
            ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
            for quarter in (a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca):
                split(np.array(quarter), level + 1)
            return
        rim = []
        for p, q in (a, b), (b, c), (c, a):
            rim.append((p, {end(*p)}))
            if end(*p) != end(*q):
                rim.append((crossing(p, q), {end(*p), end(*q)}))
        for vertex in {end(*corner) for corner in corners}:
            pieces[vertex].append(np.array([x for x, owners in rim if vertex in owners]))
        if kinds > 1:
            borders.append(np.array([x for x, owners in rim if len(owners) > 1]))

    polygon = plot_limits.region(qp, window)
    centre = polygon.mean(axis=0)
    polygon = centre + 0.999 * (polygon - centre)
    for a, b in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        split(np.array([centre, a, b]), 0)
    return pieces, borders
