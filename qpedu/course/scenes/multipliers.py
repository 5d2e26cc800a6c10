"""Multipliers seen as forces at a point, as proofs of a bound, and as prices."""

from typing import Any

import numpy as np
from matplotlib.patches import Wedge
from matplotlib.transforms import Affine2D

from qpedu.analysis.all_kkt_points import kkt_points
from qpedu.analysis.duality import dual_value, sensitivities, shifted
from qpedu.analysis.optimality import optimality_report
from qpedu.linalg.arrays import Vector, dense
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.solve import solve
from qpedu.views import plot_limits, polygons, style
from qpedu.views.controls import Handle, Menu, Slider
from qpedu.views.landmarks import feet
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene
from qpedu.views.tables import pairs

REACH = 0.2  # of the cone, as a share of the picture's height
SAMPLES = 161  # of the optimal value: with fewer, a tight bend is drawn as a kink
MINIMUM: dict[str, Any] = dict(color=style.WALL, linewidth=1.5, linestyle=":")


class ConeScene(Scene):
    """A point with its gradient and the cone of the active normals. It sticks to what is near."""

    caption = "At a point, the gradient and the cone spanned by the active constraints' normals."

    def __init__(self, problems: dict[str, QP], x: Vector) -> None:
        super().__init__(problem=Menu("problem", [*problems], next(iter(problems))), x=Handle(x))
        self.problems = problems
        self.changed("problem")

    def changed(self, name: str) -> None:
        if name == "problem":
            self.qp = qp = self.problems[self["problem"]]
            left, right, bottom, top = plot_limits.fit_window(qp)
            self.unit = plot_limits.page_unit((left, right, bottom, top))
            across, up = 0.1 * self.unit  # room for a gradient that points out of the region
            self.window = (left - across, right + across, bottom - up, top + up)
            self.magnets = [*(point.x for point in kkt_points(qp)), *plot_limits.landmarks(qp)]
        x, limits = np.clip(self["x"], self.window[::2], self.window[1::2]), self.qp.constraints
        near = feet(self.qp, x, self.unit)
        for targets in self.magnets, [*filter(limits.feasible, near)]:
            distances = [np.linalg.norm((x - target) / self.unit) for target in targets]
            if min(distances, default=np.inf) < 0.03:
                x = targets[np.argmin(distances)]
                break
        self.knobs["x"].value = x

    def backdrop_key(self) -> str:
        return self["problem"]

    def backdrop(self, figure: Picture) -> None:
        self.plane = plane = Plane(figure, self.qp, self.window)
        # Keep the constraints' labels away from where the gradient's will be at a KKT point.
        slopes = [(point.x, self.qp.gradient(point.x)) for point in kkt_points(self.qp)]
        plane.keep_clear = [x + 1.4 * REACH * g / plane.length(g) for x, g in slopes if g.any()]
        plane.draw()
        self.ax, cone = (
            self.plane.ax,
            dict(color=style.ORANGE, lw=9, alpha=0.5, solid_capstyle="butt"),
        )
        arrows = {"gradient g": style.DIRECTION, "normals": style.WORKING, "way down p": style.INK}
        lines = {name: dict(color=color, lw=3) for name, color in arrows.items()}
        style.key(figure, {"point": "point", **lines, "cone": cone})

    def draw(self) -> Panel:
        qp, x, reach = self.qp, self["x"], REACH
        report, g = optimality_report(qp, x), qp.gradient(x)
        normals = dense(qp.constraints.A)[report.active]
        normals = np.vstack([normals, -normals[qp.constraints.equality[report.active]]])
        angles = np.sort(np.degrees(np.arctan2(*(normals / self.plane.unit).T[::-1])))
        on_page = Affine2D().scale(*self.plane.unit).translate(*x) + self.ax.transData
        for start, end in zip(angles, np.roll(angles, -1), strict=True):
            if 1e-6 < (end - start) % 360 < 180 - 1e-6:
                cone = Wedge((0, 0), reach, start, end, fc=style.ORANGE, alpha=0.45, zorder=3)
                cone.set_transform(on_page)
                self.ax.add_artist(cone)
        arrows = [(g, 1.2, "g", style.DIRECTION), (report.direction, 0.9, "p", style.INK)]
        arrows += [(a, 0.8, "", style.WORKING) for a in normals]
        for p, length, label, color in arrows:
            if p is not None and np.linalg.norm(p) > 1e-9:
                self.plane.arrow(x, length * reach * p / self.plane.length(p), label, color)
        self.plane.mark(x)
        rows = [(f"({i + 1}) {qp.formula(i)}", report.multipliers[i]) for i in report.active]
        figures = {"x": x, "g": g, "necessary": report.necessary, "sufficient": report.sufficient}
        table = Table(["active", "λ"], rows, constraints=[i + 1 for i in report.active])
        active: Panel = [table] if rows else ["No constraint is active."]
        return [f"{text.sentence(report.heading)}. {report.verdict}", pairs(figures), *active]


class BoundScene(Scene):
    """The Lagrangian with one multiplier, beside the bound that its least value proves.

    H must be positive definite.
    """

    caption = "The Lagrangian's lowest point moves with a multiplier, and so does its bound."
    size = (9.6, 4.1)

    def __init__(self, qp: QP, number: int) -> None:
        names = [f"({i + 1}) {qp.formula(i)}" for i in range(len(qp.constraints))]
        price = Slider("multiplier", (np.arange(25) / 4).tolist(), 0)
        super().__init__(price=price, constraint=Menu("constraint", names, names[number - 1]))
        self.qp, self.names, self.best = qp, names, solve(qp)
        self.prices = np.linspace(0, price.values[-1], 121)

    def backdrop_key(self) -> int:
        return self.names.index(self["constraint"])

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.05, 0.19, 0.43, 0.79))
        self.plane = Plane(self.ax, self.qp)
        self.plane.keep_clear = [self.best.x]
        unit = np.eye(len(self.names))[self.backdrop_key()]
        self.bounds = np.array([dual_value(self.qp, price * unit) for price in self.prices])
        low, high = self.bounds.min(), self.best.objective
        room = 0.15 * (high - low)
        self.graph = figure.add_axes((0.57, 0.19, 0.41, 0.79), ylim=(low - room, high + room))
        self.graph.set(xlabel="multiplier", ylabel="bound d", xlim=(-0.3, self.prices[-1] + 0.3))
        self.graph.axhline(high, **MINIMUM)
        self.graph.grid(alpha=0.3)
        marks = {"solution": "minimum", "lowest point w of L": "point"}
        style.key(figure, {**marks, "bound": dict(color=style.INK), "minimum of f": MINIMUM})

    def draw(self) -> Panel:
        qp, i, price = self.qp, self.backdrop_key(), self["price"]
        lam = price * np.eye(len(self.names))[i]
        self.plane.problem = lagrangian = qp.replace(c=qp.c - qp.constraints.combine(lam))
        w, bound = np.linalg.solve(dense(qp.H), -lagrangian.c), dual_value(qp, lam)
        self.plane.draw().mark(self.best.x, "minimum")
        self.plane.mark(w, gid="point", zorder=7)
        if not polygons.holds(self.plane.window, w):
            self.plane.remark("w is outside the picture.")
        passed = self.prices <= price + 1e-9
        self.graph.plot(self.prices[passed], self.bounds[passed], color=style.INK)
        self.graph.plot(price, bound, **style.MARKS["point"])
        return [
            f"The contours are those of L. It is least at w = {text.point(w)}, where the slack of "
            f"constraint {i + 1} is {text.number(qp.slack(w)[i])}. The bound is "
            f"{text.number(bound)}."
        ]


class PriceScene(Scene):
    """One constraint is shifted, beside the graph of the optimal value as far as that shift."""

    caption = "A constraint slides, and the optimal value follows a curve whose slope is its price."
    size = (9.6, 4.1)

    def __init__(self, qp: QP, number: int) -> None:
        names = [f"({i + 1}) {qp.formula(i)}" for i in range(len(qp.constraints))]
        self.shifts = (np.arange(-16, 17) / 4).tolist()
        shift = Slider("add to its right side", self.shifts, 0)
        super().__init__(shift=shift, constraint=Menu("constraint", names, names[number - 1]))
        self.qp, self.names = qp, names

    def backdrop_key(self) -> int:
        return self.names.index(self["constraint"]) + 1

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.05, 0.19, 0.43, 0.79))
        self.plane = Plane(self.ax, self.qp)
        self.plane.contours()
        self.samples = shifts = np.linspace(self.shifts[0], self.shifts[-1], SAMPLES).round(12)
        runs = [solve(shifted(self.qp, self.backdrop_key(), shift)) for shift in shifts]
        self.values = np.array([run.objective if run.solved else np.nan for run in runs])
        self.graph = figure.add_axes((0.57, 0.19, 0.41, 0.79), xlim=(-4.2, 4.2))
        self.graph.plot(shifts, self.values, linestyle="none")  # only to set the limits
        self.graph.margins(y=0.15)
        self.graph.set(xlabel="added to the right side", ylabel="optimal value")
        self.graph.grid(alpha=0.3)
        lines: dict[str, Any] = {"optimal value": dict(color=style.INK), "its slope": "direction"}
        style.key(figure, {"shifted constraint": "working", "solution": "minimum", **lines})

    def draw(self) -> Panel:
        i, shift = self.backdrop_key() - 1, self["shift"]
        self.plane.problem = qp = shifted(self.qp, i + 1, shift)
        self.plane.keep_clear = [(result := solve(qp)).x]
        self.plane.region()
        self.plane.walls([i])
        passed = (min(shift, 0) <= self.samples) & (self.samples <= max(shift, 0))
        self.graph.plot(self.samples[passed], self.values[passed], color=style.INK)
        if not result.solved:
            return [f"With {qp.formula(i)} the problem is {result.status}."]
        prices, value = sensitivities(result), result.objective
        self.plane.mark(result.x, "minimum")
        for reach, slope in (-1.5, prices.below[i]), (1.5, prices.above[i]):
            ends = [value, value + reach * np.clip(slope, -1e3, 1e3)]
            self.graph.plot([shift, shift + reach], ends, **style.LINES["direction"])
        self.graph.plot(shift, value, **style.MARKS["minimum"])
        below, above = text.number(prices.below[i]), text.number(prices.above[i])
        slope = f"{below} to the left and {above} to the right" if below != above else above
        words = f"With {qp.formula(i)} the optimal value is {text.number(value)}"
        return [f"{words}, at {text.point(result.x)}. Its slope (dashed) is {slope}."]
