"""Where the solutions of a two-variable problem lie, and how curvature decides it."""

from typing import Any

import numpy as np

from qpedu.analysis.all_kkt_points import KKTPoints, kkt_points
from qpedu.analysis.equality import solve_equality
from qpedu.linalg.arrays import dense
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.views import plot_limits, style
from qpedu.views.controls import Handle, Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane, objective_values
from qpedu.views.run import HATCHING
from qpedu.views.scene import Scene
from qpedu.views.tables import pairs

LOOKS = {"global minimum": "minimum", "local minimum": "local", "saddle": "saddle"}
PEAK: dict[str, Any] = dict(marker="^", markersize=10, color=style.INK, markeredgecolor="white")


@style.styled()
def solutions(
    problems: dict[str, QP], caption: str, window: plot_limits.Window | None = None
) -> Any:
    """Up to three problems side by side, each with all of its KKT points."""
    size = [(5.2, 4.6), (9.6, 4.6), (10.2, 3.6)][len(problems) - 1]
    figure, entries = Picture(caption, size, layout="constrained"), dict[str, Any]()
    for ax, (title, qp) in zip(
        np.ravel(figure.subplots(1, len(problems))), problems.items(), strict=True
    ):
        found = kkt_points(qp)
        points = [point.x for point in found]
        plane = Plane(ax, qp, window or plot_limits.fit_window(qp, points))
        plane.keep_clear = points
        entries |= mark_solutions(plane.draw(), found)
        ax.set_title(style.plain(title))
    if entries:
        style.key(figure, entries, loc="outside lower center")
    return figure


def mark_solutions(plane: Plane, found: KKTPoints) -> dict[str, Any]:
    """Mark the KKT points, a segment of minimizers, or a ray. Returns the legend's entries."""
    qp, entries = plane.problem.linear, dict[str, Any]()
    for point in found:
        swap = {"minimum": "maximum", "maximum": "minimum"} if qp.maximizing else {}
        look = LOOKS.get(text.rename(point.kind, swap))
        plane.mark(point.x, look or "point", **{} if look else PEAK)
        entries[point.kind] = look or PEAK | {"linestyle": "none"}
    if found.status == "infeasible":
        entries["forbidden side"] = HATCHING
    elif qp.constraints.equality.any():
        entries["feasible segment"] = dict(color=style.SKY, linewidth=5)
    if found.x is not None and found.ray is not None:
        plane.arrow(found.x, 0.35 * found.ray / plane.length(found.ray))
        entries["improves for ever"] = dict(color=style.DIRECTION, lw=3)
    elif found.x is not None and not any(point.best for point in found):
        same = np.vstack([dense(qp.H), qp.c])  # f is the same wherever Hx and c'x are
        ties = plot_limits.region(qp.replace(A_eq=same, b_eq=same @ found.x), plane.window)
        entries["all optimal"] = dict(color=style.GOLD, linewidth=5)
        plane.line(np.vstack([ties, ties[:1]]), marker="", **entries["all optimal"])
    return entries


@style.styled()
def surfaces() -> Any:
    """The graph of x'Hx/2 for each pattern of signs of two eigenvalues."""
    shapes = {"bowl": (2, 2), "trough": (2, 0), "saddle": (2, -2), "dome": (-2, -2)}
    figure = Picture("The graphs of a bowl, a trough, a saddle and a dome.", (10.2, 3.0))
    X, Y = np.meshgrid(*[np.linspace(-1, 1, 17)] * 2)
    for k, (name, (h1, h2)) in enumerate(shapes.items()):
        ax: Any = figure.add_axes((k / 4, 0, 0.25, 0.82), projection="3d")
        F = (h1 * X**2 + h2 * Y**2) / 2
        ax.plot_surface(X, Y, F, cmap=style.DEPTH, edgecolor=style.CONTOUR, linewidth=0.6)
        ax.set_box_aspect((1, 1, 0.75), zoom=1.05)
        ax.set_axis_off()
        ax.set_title(f"{name}\neigenvalues {text.listing(map(text.number, (h1, h2)))}", y=1.0)
    return figure


@style.styled()
def tangency(qp: QP, window: plot_limits.Window) -> Any:
    """A problem with one equality, and the gradient at its minimizer and at a point either side."""
    figure = Picture("Only where the line touches a contour is the gradient normal to it.")
    plane, best = Plane(figure, qp, window), solve_equality(qp).x
    (a1, a2), scale = dense(qp.A)[0], 0.2 * plane.span / np.linalg.norm(qp.gradient(best))
    plane.contours()
    plane.walls([0])
    X, Y = np.meshgrid(np.linspace(*plane.window[:2], 120), np.linspace(*plane.window[2:], 120))
    F = objective_values(qp, np.column_stack([X.ravel(), Y.ravel()])).reshape(X.shape)
    plane.ax.contour(X, Y, F, [qp.f(best)], colors=style.INK, linewidths=1.8, zorder=3)
    for t in -1, 1, 0:
        x = best + 0.2 * t * plane.span * np.array([a2, -a1]) / np.hypot(a1, a2)
        plane.arrow(x, scale * qp.gradient(x))
    plane.mark(best, "minimum")
    arrow = dict(color=style.DIRECTION, lw=3)
    lines = {"touching contour": dict(color=style.INK, linewidth=1.8), "gradient": arrow}
    style.key(figure, {qp.formula(0): "working", **lines, "minimizer": "minimum"})
    return figure


class CurvatureScene(Scene):
    """A fixed region, and f = (h₁(x − u)² + h₂(y − v)²)/2 with its centre (u, v) on a handle."""

    caption = "Every KKT point in a region, as the eigenvalues of H and the centre of f change."

    def __init__(self, region: QP, centre: Any) -> None:
        values = (np.arange(-8, 9) / 2).tolist()
        h1, h2 = Slider("eigenvalue along x", values, 2), Slider("eigenvalue along y", values, 2)
        super().__init__(h2=h2, h1=h1, centre=Handle(centre))
        self.region = region

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure, self.region)
        self.ax, peak = self.plane.ax, PEAK | {"linestyle": "none"}
        keys = {"global": "minimum", "local": "local", "saddle": "saddle"}
        style.key(figure, {"centre": "handle", **keys, "maximum": peak})

    def draw(self) -> Panel:
        h, centre = np.array([self["h1"], self["h2"]]), self["centre"]
        qp = self.region.replace(H=np.diag(h), c=-h * centre, constant=h @ centre**2 / 2)
        self.plane.problem = qp
        marked = mark_solutions(self.plane.draw(), found := kkt_points(qp))
        if h.min() >= 0:
            shape = "strictly convex" if h.min() > 0 else "convex" if h.any() else "constant"
        else:
            shape = "indefinite" if h.max() > 0 else "concave"
        ties = " Many points tie for the minimum: they are marked in gold." * (
            "all optimal" in marked
        )
        return [f"f is {shape}.{ties}", found.table()]


class InertiaScene(Scene):
    """One equality constraint, turned about a point, beside the graph of f along it."""

    caption = "A line turns across the contours of f. Beside it is the graph of f along the line."
    size = (9.0, 4.1)

    def __init__(self, objective: QP, pivot: Any) -> None:
        super().__init__(
            angle=Slider("angle of the line", range(0, 181, 5), 20), pivot=Handle(pivot)
        )
        self.objective = objective

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.06, 0.19, 0.42, 0.79))
        self.plane = Plane(self.ax, self.objective, (-4.6, 4.6, -4, 4))
        self.plane.contours()
        self.graph = figure.add_axes((0.58, 0.19, 0.4, 0.79), xlim=(-5, 5), ylim=(-22, 22))
        self.graph.set(xlabel="distance along the line from the ring", ylabel="f")
        self.graph.grid(alpha=0.3)
        peak = PEAK | {"linestyle": "none"}
        marks: dict[str, Any] = {"minimizer": "minimum", "highest point": peak}
        style.key(figure, {"constraint, and f along it": "working", "drag": "handle", **marks})

    def draw(self) -> Panel:
        angle, pivot, t = np.radians(self["angle"]), self["pivot"], np.linspace(-12, 12, 145)
        z = np.round([np.cos(angle), np.sin(angle)], 12)  # so that 45° is exactly diagonal
        a = np.array([-z[1], z[0]])
        qp, line = (
            self.objective.replace(A_eq=[a], b_eq=round(a @ pivot, 12)),
            pivot + t[:, None] * z,
        )
        found = solve_equality(qp)
        self.plane.line(line[[0, -1]], "working")
        self.plane.arrow(pivot + 0.4 * a, 1.5 * z)
        self.plane.note(pivot + 0.5 * a + 0.7 * z, "Z", style.DIRECTION, toward=a)
        self.graph.plot(t, objective_values(qp, line), **style.LINES["working"])
        if found.x is not None and found.case != "weak":
            look = style.MARKS["minimum"] if found.case == "unique" else PEAK
            self.plane.mark(found.x, **look)
            self.graph.plot(z @ (found.x - pivot), qp.f(found.x), **look)
        figures = {"Z'HZ": found.curvatures[0], "inertia of K": found.inertia}
        return [f"{text.sentence(found.heading)}. {found.message}", pairs(figures)]
