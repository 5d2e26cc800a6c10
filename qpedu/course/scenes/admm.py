"""Lesson 18: projected gradients, the penalty beside the barrier, and ADMM's two iterates."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from qpedu import textbook
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.result import Result
from qpedu.solve import solve
from qpedu.textbook.augmented_lagrangian import minimize_penalty
from qpedu.trace import Step
from qpedu.views import polygons, style
from qpedu.views.controls import Handle, Slider, decades
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.polygons import Window
from qpedu.views.scene import Scene

MOST_STEPS = 300  # of projected gradient, before the widget gives up
MOST_DRAWN = 60  # steps of a path, or of ADMM's slider
SMALLEST_DRAWN = 1e-10  # residual

BEFORE_PROJECTION = style.MARKS["target"] | dict(markersize=6, linestyle="none")
X_PATH: dict[str, Any] = style.LINES["path"] | dict(linewidth=1.5)
S_PATH: dict[str, Any] = dict(color=style.WORKING, linewidth=1.5, marker="s", markersize=4.5)
TIE: dict[str, Any] = dict(color=style.DIRECTION, linewidth=2.5, linestyle="--", marker="")


def arrays(qp: QP) -> tuple[np.ndarray, Vector, np.ndarray, Vector]:
    """H, c, A and b, as a textbook function takes them."""
    return dense(qp.H), qp.c, dense(qp.constraints.A), qp.constraints.b


class GradientScene(Scene):
    """Projected gradient on bounds, with a slider for the step length and a start to drag."""

    caption = "Projected gradient: each step goes against the gradient, and then back to the box."
    size = (6.0, 5.0)

    def __init__(self, qp: QP, start: Any, window: Window = (-3, 5, -1.5, 5)) -> None:
        lengths = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1]
        super().__init__(alpha=Slider("α", lengths, 0.3), start=Handle(start))
        self.qp, self.window, self.solution = qp, window, solve(qp).x

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure, self.qp, self.window).draw(labels=False)
        self.ax = self.plane.ax
        self.plane.mark(self.solution, "minimum", zorder=3.5, markersize=22)
        entries = {"iterates": "path", "x − αg": BEFORE_PROJECTION, "solution": "minimum"}
        style.key(figure, dict[str, Any](entries | {"start": "handle"}))

    def draw(self) -> Panel:
        alpha = self["alpha"]
        run = textbook.projected_gradient(*arrays(self.qp), self["start"], alpha)
        path = np.array([step["x"] for step in islice(run, MOST_STEPS + 1)])
        drawn = path[:MOST_DRAWN]
        for x, x_new in zip(drawn, drawn[1:], strict=False):
            trial = x - alpha * self.qp.gradient(x)
            if not np.allclose(trial, x_new):
                self.plane.line([x, trial, x_new], "direction", linewidth=1, zorder=3)
                self.plane.mark(trial, "target", markersize=6)
        self.plane.line(drawn)
        if len(path) > MOST_STEPS:
            verdict = f"It has not stopped after {MOST_STEPS} steps."
        else:
            verdict = f"It stops after {text.count(len(path) - 1, 'step')}."
        rows = [[k, *(_fixed(v) for v in x)] for k, x in enumerate(path[:6])]
        return [verdict, Table(["step", "x₁", "x₂"], rows)]


@style.styled()
def barrier_and_penalty(qp: QP, mu: float, rhos: Sequence[float], window: Window) -> Picture:
    """The contours of the barrier function for one μ, and of the penalty function for each ρ."""
    caption = "The barrier's minimizer is inside the region, and the penalty's is outside it."
    figure = Picture(caption, (10.2, 4.1), layout="constrained")
    H, c, A, b = arrays(qp)
    points = polygons.grid(window, 200)
    f = points @ c + np.sum((points @ H) * points, axis=1) / 2
    s = points @ A.T - b

    B = f - mu * np.log(np.where(s > 0, s, np.nan)).sum(axis=1)  # not defined outside
    centre = points[np.nanargmin(B)]
    panels = [(f"barrier, μ = {mu:g}", np.nan_to_num(B, nan=np.nanmax(B)), centre)]
    for rho in rhos:
        P = f + rho * np.sum(np.minimum(s, 0) ** 2, axis=1) / 2
        panels.append((f"penalty, ρ = {rho:g}", P, minimize_penalty(H, c, A, b, centre, rho)))

    X, Y = points.T.reshape(2, 200, 200)
    rises, solution = np.array([0.1, 0.4, 0.9, 1.6, 2.5, 3.6]), solve(qp).x
    for ax, (title, values, lowest) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        plane = Plane(ax, qp, window)
        plane.region(labels=False)
        levels = values.min() + rises
        ax.contour(X, Y, values.reshape(X.shape), levels, colors=style.DIRECTION, linewidths=1.2)
        plane.mark(solution, "minimum")
        plane.mark(lowest, "centre", markersize=7)
        ax.set_title(title)
    contour = dict(color=style.DIRECTION, linewidth=1.2)
    entries = {"minimizer": "centre", "contours, at the same heights above it": contour}
    entries |= {"solution of the QP": "minimum"}
    style.key(figure, dict[str, Any](entries), loc="outside lower center")
    return figure


class AdmmScene(Scene):
    """ADMM on two variables with x ≥ 0, where the slacks s are a second point in the plane."""

    caption = "ADMM's two points, x and s, closing in on each other, and its two residuals."
    size = (8.0, 4.4)
    zoomable = False

    def __init__(self, qp: QP, window: Window = (-2.4, 1.2, -0.6, 3.4)) -> None:
        super().__init__(
            step=Slider("step", list(range(1, MOST_DRAWN + 1)), 2, play=True),
            rho=Slider("ρ", decades(0.1, 30), 1.0),
        )
        self.qp, self.window, self.solution = qp, window, solve(qp).x
        self.changed("rho")

    def changed(self, name: str) -> None:
        if name != "rho":
            return
        H, c, A, b = arrays(self.qp)
        steps = list(textbook.admm(H, c, A, b, np.zeros(2), self["rho"]))
        self.x = np.array([step["x"] for step in steps])
        self.lam = np.array([step["multipliers"] for step in steps])
        # ADMM does not yield s, but each change in λ is −ρ(Ax − b − s).
        primal = -np.diff(self.lam, axis=0, prepend=0) / self["rho"]
        self.s = self.x @ A.T - b - primal
        self.residuals = np.linalg.norm([primal, c + self.x @ H - self.lam @ A], axis=2)

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure.add_axes((0.07, 0.2, 0.44, 0.78)), self.qp, self.window).draw(
            labels=False
        )
        self.ax = self.plane.ax
        self.plane.mark(self.solution, "minimum", zorder=3.5, markersize=22)
        self.chart = figure.add_axes((0.63, 0.2, 0.35, 0.78))
        self.chart.set(xlabel="step", ylabel="residual", yscale="log")
        self.chart.set(xlim=(0, MOST_DRAWN + 1), ylim=(SMALLEST_DRAWN, 30))
        entries = {"x": X_PATH, "s": S_PATH, "solution": "minimum", "primal, ‖x − s‖": TIE}
        style.key(figure, dict[str, Any](entries | {"dual, ‖g − λ‖": "central"}))

    def draw(self) -> Panel:
        last = len(self.x) - 1
        k = min(self["step"], last)
        self.plane.line(self.x[: k + 1], **X_PATH)
        self.plane.line(self.s[1 : k + 1], **S_PATH)
        self.plane.line([self.x[k], self.s[k]], **TIE)
        self.plane.mark(self.s[k], marker="s", color=style.WORKING, markersize=11)
        self.plane.mark(self.x[k])

        shown = np.arange(1, min(last, MOST_DRAWN) + 1)
        for values, look in zip(self.residuals, [TIE, style.LINES["central"]], strict=True):
            self.chart.plot(shown, np.maximum(values[shown], SMALLEST_DRAWN), **look)
        self.chart.axvline(k, color=style.INK, linewidth=1)

        vectors = {"x": self.x[k], "s": self.s[k], "λ": self.lam[k]}
        rows = [[name, *map(_fixed, v)] for name, v in vectors.items()]
        return [f"It stops after {last} steps.", Table(["", "1", "2"], rows, f"Step {k}")]


def _fixed(value: float) -> str:
    return f"{round(value, 3) + 0.0:.3f}".replace("-", "−")


def residual(step: Step) -> float:
    """The largest entry of g − A'λ and of min(Ax − b, λ). It is zero exactly at a KKT point."""
    qp = step.problem.linear
    lam = np.zeros(len(qp.constraints)) if step.multipliers is None else step.multipliers
    balance = qp.gradient(step.x) - qp.constraints.combine(lam)
    return max(largest(balance), largest(np.minimum(qp.slack(step.x), lam)))


def first_below(result: Result, level: float) -> int:
    """The first step whose residual is below the level. There must be one."""
    return next(k for k, step in enumerate(result.steps) if residual(step) < level)


def digits_table(runs: dict[str, Result]) -> Table:
    """The steps that each run takes to bring the residual below 10⁻², 10⁻⁴, 10⁻⁶ and 10⁻⁸."""
    levels = {"10⁻²": 1e-2, "10⁻⁴": 1e-4, "10⁻⁶": 1e-6, "10⁻⁸": 1e-8}
    rows = [[name, *(first_below(run, v) for v in levels.values())] for name, run in runs.items()]
    return Table(["residual below", *levels], rows)


@style.styled()
def digits_picture(runs: dict[str, Result], early: int = 40) -> Picture:
    """The residual of each run: over its first steps, and over all of them."""
    caption = "ADMM's residual falls quickly at first, and then along a shallow straight line."
    figure = Picture(caption, (10.2, 4.0), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for (name, run), look in zip(runs.items(), style.SERIES, strict=False):
        values = [residual(step) for step in run.steps]
        left.semilogy(values[: early + 1], label=name, **look | dict(marker=""))
        right.semilogy(values, **look | dict(marker=""))
    left.set(xlabel="step", ylabel="residual", title=f"the first {early} steps", ylim=(1e-8, 2))
    right.set(xlabel="step", title="all steps")
    left.legend(loc="lower right")
    return figure
