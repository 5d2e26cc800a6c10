"""Whole runs of the five linearizations, with everything else held equal."""

from typing import Any

import numpy as np

from qpedu.course.scenes.newton_directions import LOOKS, SIGMAS, QuadrantScene
from qpedu.methods.common.primal_dual import Point, largest_step
from qpedu.methods.path_following import EQUATIONS
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.problems.hock_schittkowski import HOCK_SCHITTKOWSKI
from qpedu.solve import solve
from qpedu.views import style
from qpedu.views.controls import Menu, Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture

THETA = 0.9  # every step goes at most this share of the way to a bound
SMALL_MEAN = 1e-5  # a run in the picture ends at this mean product,
SHOWN_STEPS = 30  # or after this many steps
MOST_STEPS = 60  # in the table
PROBLEMS = "HS21", "HS35", "HS76", "HS118", "HS224"


@style.styled()
def two_tangents(mu: float = 0.1) -> Picture:
    """Newton's step from x = 1 on xz − μ and on z − μ/x, with z = 1."""
    caption = (
        "Two equations with one root. The tangent of one finds it, and the other's overshoots."
    )
    figure = Picture(caption, (10.2, 3.9), layout="constrained")
    x = np.geomspace(mu / 3, 2, 200)
    forms = {"xz − μ": (x - mu, 1.0), "z − μ/x": (1 - mu / x, mu)}  # the values, and the slope at 1
    for ax, (name, (values, slope)) in zip(figure.subplots(1, 2), forms.items(), strict=True):
        landing, left = 1 - (1 - mu) / slope, 1 - 1.1 / slope - 0.2
        ax.axvspan(left, 0, color=style.OUTSIDE)
        ax.axhline(0, color=style.WALL, linewidth=1)
        ax.plot(x, values, color=style.INK, linewidth=1.5)
        ax.plot([1, landing], [1 - mu, 0], **style.LINES["direction"] | dict(linewidth=3))
        ax.plot(1, 1 - mu, **style.MARKS["point"])
        ax.plot(landing, 0, **style.MARKS["target"] | dict(markersize=14))
        ax.plot(mu, 0, **style.MARKS["centre"])
        ax.set(xlim=(left, 2), ylim=(-1, 1.5), xlabel="x", ylabel=name)
        ax.set_title(f"{name} = 0: the step lands at {text.decimal(landing)}")
    entries: dict[str, Any] = {"the function, with z = 1": dict(color=style.INK, linewidth=1.5)}
    entries |= {"start": "point", "tangent": "direction", "full step": "target", "root": "centre"}
    style.key(figure, entries, loc="outside lower center")
    return figure


class RunsScene(QuadrantScene):
    """The five methods from one point, with one σ, one θ, and one step length for x and z."""

    caption = "One method's iterates beside the central path, and the mean product for all five."
    size = (10.2, 3.9)

    def __init__(self, qp: QP, x0: Any, sigma: float = 0.2) -> None:
        slider = Slider("σ", sorted({*SIGMAS, sigma}), sigma)
        super().__init__(
            qp, x0, sigma=slider, equations=Menu("iterates of", [*EQUATIONS], "primal")
        )

    def backdrop(self, figure: Picture) -> None:
        self.draw_quadrant(figure.add_axes((0.05, 0.13, 0.33, 0.84)))
        self.plane.contours()
        self.landmarks()
        self.means = ax = figure.add_axes((0.47, 0.14, 0.33, 0.83), yscale="log")
        ax.set(xlim=(0, SHOWN_STEPS + 1), ylim=(1e-7, 100), xlabel="step", ylabel="mean product")
        entries: dict[str, Any] = {name: LOOKS[name] for name in EQUATIONS}
        entries |= {"iterates": "path", "central path": "central", "solution": "minimum"}
        style.key(figure, entries, loc="center right", ncols=1, handlelength=2.8, markerscale=0.9)

    def run(self, w: Point, name: str) -> list[Point]:
        """The iterates of one method."""
        points = [w]
        while w.mu > SMALL_MEAN and len(points) <= SHOWN_STEPS:
            d = self.direction(w, *EQUATIONS[name].linearized(w.s, w.z, self["sigma"] * w.mu))
            alpha = min(1.0, THETA * largest_step(np.r_[w.s, w.z], np.r_[d.s, d.z]))
            w = w.moved(d, alpha, alpha)
            points.append(w)
        return points

    def draw(self) -> Panel:
        if (w := self.iterate()) is None:
            return [self.OUTSIDE]
        runs = {name: self.run(w, name) for name in EQUATIONS}
        for name, run in runs.items():
            self.means.plot([each.mu for each in run], **LOOKS[name], markevery=[-1])
        self.plane.line([each.x for each in runs[self["equations"]]], zorder=3.2, linewidth=1.5)
        counts = [
            len(r) - 1 if r[-1].mu <= SMALL_MEAN else f"> {SHOWN_STEPS}" for r in runs.values()
        ]
        return [Table(["", *runs], [["steps to a mean of 1e−5", *counts]])]


def steps_taken(sigma: float) -> Table:
    """Each method's steps on five test problems, with one step length for x and z."""
    rows = [[name, *(k or "–" for k in _counts(name, sigma, False))] for name in PROBLEMS]
    caption = f"Steps with σ = {sigma} and θ = {THETA}. A dash: unsolved in {MOST_STEPS}."
    return Table(["problem", *EQUATIONS], rows, caption)


def with_two_lengths(sigma: float) -> Table:
    """What a step length each for x and z changes. Some counts hinge on rounding, so use words."""
    words = {-1: "fewer", 0: "the same", 1: "more"}
    rows = []
    for name in PROBLEMS:
        pairs = zip(_counts(name, sigma, False), _counts(name, sigma, True), strict=True)
        changes = [words[np.sign(two - (one or MOST_STEPS))] if two else "–" for one, two in pairs]
        rows.append([name, *changes])
    caption = (
        f"Steps with two step lengths, beside those with one. A dash: unsolved in {MOST_STEPS}."
    )
    return Table(["problem", *EQUATIONS], rows, caption)


def _counts(name: str, sigma: float, separate: bool) -> list[int | None]:
    """The steps that each method takes to solve one problem, or None."""
    options: dict[str, Any] = dict(sigma=sigma, theta=THETA, max_iter=MOST_STEPS)
    qp, rows = HOCK_SCHITTKOWSKI[name], [r._replace(separate=separate) for r in EQUATIONS.values()]
    results = [solve(qp, "path-following", equations=row, **options) for row in rows]
    return [result.iterations if result.solved else None for result in results]
