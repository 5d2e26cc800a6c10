"""The efficient frontier, a support-vector machine, a restored signal, and SQP's subproblems."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qpedu.linalg.arrays import Vector
from qpedu.model import text
from qpedu.model.nonlinear import NLP
from qpedu.model.text.table import Table
from qpedu.problems.applications import Market, portfolio, sqp, svm
from qpedu.solve import solve
from qpedu.views import plot_limits, style
from qpedu.views.controls import Handle, Slider, Switch, decades
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane, objective_values
from qpedu.views.polygons import grid
from qpedu.views.scene import Scene

STREET = style.DEPTH(0.4)


class FrontierScene(Scene):
    """The best portfolio for each aversion to risk."""

    caption = "The efficient frontier of a generated market, and the holdings at one point of it."
    size = (10.2, 3.9)

    def __init__(self, market: Market, aversion: float = 5.0) -> None:
        aversions = sorted({*decades(0.02, 200), aversion})
        super().__init__(aversion=Slider("aversion γ", aversions, aversion))
        self.market, self.holdings, x = market, {}, None
        for each in aversions:  # each solution is a warm start for the next
            x = solve(portfolio(market, each), "active-set", x).x
            self.holdings[each] = x[: len(market.r)]

    def place(self, x: Vector) -> tuple[float, float]:
        """Risk and mean return, in per cent."""
        return 100 * self.market.risk(x), 100 * float(self.market.r @ x)

    def backdrop(self, figure: Picture) -> None:
        self.ax, self.bars = figure.subplots(1, 2)
        figure.subplots_adjust(0.06, 0.14, 0.99, 0.92, wspace=0.2)
        n = len(self.market.r)
        self.assets = np.array([self.place(x) for x in np.eye(n)])
        frontier = np.array([self.place(x) for x in self.holdings.values()])
        self.ax.plot(*frontier.T, color=style.INK)
        self.ax.plot(*self.assets.T, "o", color=style.WALL, markerfacecolor="white")
        self.ax.set(xlabel="risk: standard deviation (%)", ylabel="mean return (%)", xlim=(0, None))
        self.ax.set_title("a generated market")
        self.bars.set(xlim=(0.3, n + 0.7), ylim=(0, 102), title="holdings (%)")
        self.bars.set_xlabel("asset, in order of mean return")
        self.bars.locator_params(integer=True, steps=[1, 2, 5, 10])
        dot: dict[str, Any] = dict(marker="o", markersize=8, linestyle="none")
        entries: dict[str, Any] = {"frontier": dict(color=style.INK), "portfolio": "minimum"}
        entries["held"] = dot | dict(color=style.DIRECTION)
        entries["not held"] = dot | dict(color=style.WALL, markerfacecolor="white")
        style.key(self.ax, entries, loc="upper left", ncols=1)

    def draw(self) -> Panel:
        x = self.holdings[min(self.holdings, key=lambda each: abs(each - self["aversion"]))]
        held, (risk, mean) = np.flatnonzero(x > 1e-9), self.place(x)
        self.ax.plot(*self.assets[held].T, "o", color=style.DIRECTION)
        self.ax.plot(risk, mean, **style.MARKS["minimum"])
        self.bars.vlines(held + 1, 0, 100 * x[held], color=style.DIRECTION, linewidth=240 / len(x))
        return [
            f"The portfolio holds {text.count(len(held), 'asset')} of {len(x)}, for a mean return "
            f"of {mean:.1f}% at a risk of {risk:.1f}%."
        ]


class MarginScene(Scene):
    """The soft-margin machine, with every point draggable."""

    caption = "Two classes of made-up points, the street between them, and the support vectors."
    CLASSES: dict[int, dict[str, Any]] = {
        1: dict(marker="o", markersize=8, color=style.DIRECTION, linestyle="none"),
        -1: dict(marker="^", markersize=8, color=style.INK, linestyle="none"),
    }
    SUPPORT: dict[str, Any] = dict(marker="s", ms=21, mfc="none", mew=2, color=style.WORKING, ls="")

    def __init__(self, points: Any, labels: Any, C: float = 10.0) -> None:
        handles = {f"point{i + 1}": Handle(p, size=15) for i, p in enumerate(points)}
        super().__init__(C=Slider("price C", sorted({*decades(0.01, 100), C}), C), **handles)
        self.names, self.labels = [*handles], np.asarray(labels)
        (x, y), reach = (
            (np.min(points, 0) + np.max(points, 0)) / 2,
            0.65 * np.ptp(points, axis=0).max(),
        )
        self.window = x - reach, x + reach, y - reach, y + reach

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.1, 0.21, 0.88, 0.78), aspect="equal")
        self.ax.set(xlim=self.window[:2], ylim=self.window[2:])
        _label_classes(figure, self.ax)

    def draw(self) -> Panel:
        P, y = np.array([self[name] for name in self.names]), self.labels
        result = solve(svm(P, y, self["C"]), "active-set", np.append([0, 0, 0], 2.0 + 0 * y))
        for label, look in self.CLASSES.items():
            self.ax.plot(*P[y == label].T, zorder=4, **look)
        if not result.solved:
            return [result.message]
        w, beta, xi, support = result.x[:2], result.x[2], result.x[3:], result.y > 1e-9
        self.ax.plot(*P[support].T, **self.SUPPORT)
        if (length := np.linalg.norm(w)) < 1e-9:
            return ["The classes are so mixed that w = 0: no line is worth drawing."]
        along = 3 * np.ptp(self.window[:2]) * np.array([-w[1], w[0]]) / length
        centre = np.reshape(self.window, (2, 2)).mean(axis=1)
        feet = [centre + (level - beta - w @ centre) * w / length**2 for level in (-1, 0, 1)]
        low, middle, high = (np.array([foot - along, foot + along]) for foot in feet)
        self.ax.fill(*np.vstack([low, high[::-1]]).T, fc=STREET, ec=style.CONTOUR, ls="--")
        self.ax.plot(*middle.T, color=style.INK)
        rows = [
            [f"({', '.join(map(text.decimal, P[i]))})", y[i]]
            + [text.decimal(round(value, 3)) for value in (result.y[i], xi[i])]
            for i in np.flatnonzero(support)
        ]
        return [
            f"The street is {2 / length:.3g} wide, and rests on {support.sum()} support vectors. "
            f"Points past their kerb: {(xi > 1e-9).sum()}. Misclassified: {(xi > 1 + 1e-9).sum()}.",
            Table(["point", "class", "λ", "ξ"], rows),
        ]


@style.styled()
def kernel_margin(points: Any, labels: Any, lam: Vector, kernel: Callable) -> Picture:
    """The hard-margin street that the dual's solution λ gives, for any kernel."""
    figure = Picture("With a quadratic kernel, the street curves round the inner class.")
    ax, reach = figure.add_axes((0.1, 0.21, 0.88, 0.78), aspect="equal"), 1.15 * abs(points).max()
    places = grid((-reach, reach, -reach, reach), 80)
    weights, on_kerb = lam * labels, np.argmax(lam)
    offset = labels[on_kerb] - kernel(points, points)[on_kerb] @ weights
    surface = (
        *places.T.reshape(2, 80, 80),
        (kernel(places, points) @ weights + offset).reshape(80, 80),
    )
    ax.contourf(*surface, [-1, 1], colors=[STREET])
    ax.contour(*surface, [-1, 1], colors=style.CONTOUR, linestyles="--", linewidths=1)
    ax.contour(*surface, [0], colors=style.INK)
    for label, look in MarginScene.CLASSES.items():
        ax.plot(*points[labels == label].T, **look)
    ax.plot(*points[lam > 1e-9].T, **MarginScene.SUPPORT)
    _label_classes(figure, ax)
    return figure


def _label_classes(figure: Picture, ax: Axes) -> None:
    ax.set(xlabel="first measurement", ylabel="second measurement")
    entries: dict[str, Any] = {
        f"class {label:+}".replace("-", "−"): look for label, look in MarginScene.CLASSES.items()
    }
    entries["dividing line"] = dict(color=style.INK)
    entries["street"] = dict(color=STREET, linewidth=9, solid_capstyle="butt")
    style.key(figure, entries | {"support vector": MarginScene.SUPPORT}, ncols=3)


@style.styled()
def signals(truth: Vector, estimates: dict[str, Vector]) -> Picture:
    """Each estimate of a signal, over the true one in grey."""
    caption = f"A generated bar code in grey, and over it: {'; '.join(estimates)}."
    figure = Picture(caption, (10.2, 4.6), layout="constrained")
    axes = figure.subplots(-(-len(estimates) // 2), 2, sharex=True)
    for ax, (title, x) in zip(axes.flat, estimates.items(), strict=False):
        ax.stairs(truth, np.arange(len(truth) + 1) - 0.5, fill=True, color=style.OUTSIDE)
        ax.plot(x, linewidth=1.4, marker="o", markersize=3)
        ax.set_title(style.plain(title))
    figure.supxlabel("pixel (the true, generated signal is grey)", size="medium")
    figure.supylabel("darkness", size="medium")
    return figure


class SQPScene(Scene):
    """SQP on a problem in two variables, with each step's subproblem drawn over it."""

    caption = "SQP's path, with the straightened wall and a contour of its latest subproblem."

    def __init__(self, problem: NLP, x0: Any, window: plot_limits.Window, steps: int = 8) -> None:
        super().__init__(
            step=Slider("step", range(1, steps + 1), 1, play=True), start=Handle(x0),
            curvature=Switch("the wall's curvature", True),
        )  # fmt: skip
        self.problem, self.window = problem, window

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure, self.problem, self.window)
        self.ax = self.plane.ax
        self.plane.draw(labels=False)
        self.grid = grid(self.plane.window, 80).T.reshape(2, 80, 80)
        entries: dict[str, Any] = {"path": "path", "linearized at": "target"}
        entries |= {"linearized wall": "working", "model's contour": "direction"}
        style.key(figure, entries)

    def draw(self) -> Panel:
        results = [*islice(sqp(self.problem, self["start"], self["curvature"]), self["step"])]
        path, last = np.array([self["start"], *(r.x for r in results)]), results[-1]
        self.plane.problem = last.problem
        model = objective_values(last.problem, np.reshape(self.grid, (2, -1)).T).reshape(80, 80)
        self.ax.contour(
            *self.grid, model, [last.objective], colors=style.DIRECTION, linestyles="--"
        )
        self.plane.walls(range(len(self.problem.curved)))
        self.plane.line(path)
        self.plane.mark(path[-2], "target")
        self.plane.mark(path[-1], gid="point")
        moves = np.linalg.norm(np.diff(path, axis=0), axis=1)
        rows = [
            [
                k + 1,
                r.x.round(4),
                text.decimal(r.multipliers[0]),
                text.decimal(round(moves[k], 12), 2),
            ]
            for k, r in enumerate(results)
        ]
        words = f"Subproblem {len(results)} is made at {text.point(path[-2].round(4))}."
        end = f"Its solution is {text.point(last.x.round(4))}." if last.solved else last.message
        return [f"{words} {end}", Table(["step", "x", "λ₁", "move"], rows)]
