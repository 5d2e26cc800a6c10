"""The barrier function's contours, and the central path across them."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from qpedu.analysis.central_path import CentralPath, analytic_centre
from qpedu.errors import NotApplicable, require_size
from qpedu.linalg.arrays import Vector, dense
from qpedu.methods.barrier.barrier_function import TERMS
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.trace import Step
from qpedu.views import plot_limits, polygons, style, tables
from qpedu.views.contours import evaluate, objective_rises
from qpedu.views.controls import Menu, Slider, decades
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene

MOST_WALLS = 5000  # the slack of each is kept at every point of the web
NEAR_THE_END = 1e-6  # of the first μ: by then the path is too near its end to see
USUAL_MUS = decades(1e-3, 100)  # for a problem whose f varies by some tens over its region
SHARP_TURN = 0.1  # radians: a path that turns more between two points is given a third
ANALYTIC_CENTRE: dict[str, Any] = dict(
    marker="P", markersize=12, color="white", markeredgecolor=style.CENTRAL, mew=1.8, linestyle=""
)


class BarrierContours:
    """B(x, μ) on a web that is spun from a point inside to the walls, and grows finer near them.

    For small μ the contours crowd against the walls, closer than any square grid could follow.
    """

    def __init__(self, plane: Plane) -> None:
        problem, self.plane = plane.problem, plane
        count, remedy = problem.linear.constraint_count, "Draw a problem with fewer rows."
        require_size("A picture of the barrier", "constraints", count, MOST_WALLS, remedy)
        limits, polygon = (
            problem.linear.constraints,
            plot_limits.region(problem.linear, plane.window),
        )
        self.empty = len(polygon) < 3 or plane.is_flat(polygon) or bool(limits.equality.any())
        if self.empty:
            return
        ease = (1 - np.cos(np.linspace(0, np.pi, max(8, 220 // len(polygon)))[:-1, None])) / 2
        rim = np.vstack(
            [p + ease * (q - p) for p, q in zip(polygon, np.roll(polygon, -1, 0), strict=True)]
            + [polygon[:1]]
        )
        hub, curved = polygon.mean(axis=0), () if isinstance(problem, QP) else problem.curved
        if curved:
            if (inside := _hub(plane)) is None:
                self.empty = True
                return
            hub = inside
            rim = np.array([_last_inside(problem, hub, end) for end in rim])
        self._reach = np.append(np.linspace(0, 0.9, 36)[:-1], 1 - np.geomspace(0.1, 1e-5, 26))
        web = hub + self._reach[:, None, None] * (rim - hub)
        self.X, self.Y, points = web[..., 0], web[..., 1], web.reshape(-1, 2)
        walls = dense(limits.A).any(axis=1)
        slacks = [(points @ dense(limits.A).T - limits.b)[:, walls]]
        slacks = np.maximum(
            np.column_stack(slacks + [evaluate(c.at, points) for c in curved]), 1e-30
        )
        self.f = objective_rises(problem, points).reshape(self.X.shape)
        self.terms = {
            k: term.value(slacks).sum(axis=1).reshape(self.X.shape) for k, term in TERMS.items()
        }

    def draw(self, mu: float, kind: str = "log") -> None:
        """Rings evenly spaced in the bulk, and ever closer ones round the minimizer."""
        if self.empty:
            return self.plane.contours()
        B = self.f + mu * self.terms[kind]
        low = np.nanmin(B)
        height = np.nanquantile(B[self._reach < 0.97] - low, 0.97) or 1.0
        rises = [*(height * np.linspace(0, 1, 10)[1:] ** 2)]
        while rises[0] > (mu if kind == "log" else mu**0.5) and len(rises) < 13:
            rises.insert(0, rises[0] / 3)
        self.plane.levels(self.X, self.Y, B, low + np.array(rises))
        self.plane.outline()

    def draw_for(self, steps: Sequence[Step], k: int) -> None:
        """The contours that step k of a run is going down.

        Steps before the first subproblem are drawn on its contours. A run on the rescaled problem
        has a barrier of its own, in other units, so it is drawn on the contours of f.
        """
        if any(step.move == "rescale" for step in steps[: k + 1]):
            return self.plane.contours()
        governing = next((s for s in [*steps[k:], *steps[::-1]] if s.barrier and s.mu), steps[k])
        self.draw(governing.mu or 1.0, governing.barrier or "log")


class BarrierScene(Scene):
    """A slider for μ over the contours of B(x, μ), with the central path and x*(μ) on it.

    Pass it to `qpedu.explore` for a widget, or to `qpedu.plot` for a still picture.

    Parameters
    ----------
    problem : QP or NLP
        A problem in two variables, with a point strictly inside its inequalities.
    mu : float, optional
        The slider's first value. By default it suits the data, or is 1 if you give `mus`.
    kind : {"log", "inverse"}, default "log"
        The barrier that is shown first. A menu offers both.
    mus : sequence of float, optional
        The slider's values, to which `mu` is added. By default their range suits the data.
    x0 : array_like, optional
        A second start, for a nonconvex B, as in `qpedu.CentralPath`. The path changes to the
        minimizer that Newton's method finds from x0, once B is lower there.

    Examples
    --------
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import BarrierScene
    >>> scene = BarrierScene(pentagon, mu=0.5, mus=[0.1, 1, 10])
    >>> scene.knobs["mu"].values
    [0.1, 0.5, 1, 10]
    >>> scene.set(kind="inverse").picture()
    Picture: The contours of the barrier function, and its minimizer on the central path.
    """

    caption = "The contours of the barrier function, and its minimizer on the central path."

    def __init__(
        self,
        problem: Problem,
        mu: float | None = None,
        kind: str = "log",
        mus: Sequence[float] | None = None,
        x0: Any = None,
    ) -> None:
        self.problem = problem
        self.paths = {k: _central_path(problem, k, x0) for k in {*TERMS, kind}}
        self.window, self.centre = plot_limits.close_window(problem), centre_of(problem)
        self.units = {k: mu_unit(problem, self.window, k) for k in self.paths}
        self.unit, self.follows = self.units[kind], mus is None
        mu = (self.unit if mus is None else 1.0) if mu is None else float(mu)
        values = {*(_scaled(USUAL_MUS, self.unit) if mus is None else mus), mu}
        self.slider = Slider("μ", sorted(values), mu)
        super().__init__(mu=self.slider, kind=Menu("barrier", [*TERMS], kind))

    def changed(self, name: str) -> None:
        if name == "kind" and self.follows:  # the two barriers measure μ in different units
            factor, self.unit = self.units[self["kind"]] / self.unit, self.units[self["kind"]]
            self.slider.values = _scaled(self.slider.values, factor)
            (self.slider.value,) = _scaled([self.slider.value], factor)

    def backdrop_key(self) -> Hashable:
        return self["kind"]

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure, self.problem, self.window)
        self.ax, self.contours = self.plane.ax, BarrierContours(self.plane)
        # A zoomed picture shows the path down to a smaller μ.
        depth = min(1.0, self.plane.span / polygons.sides(self.window)[1])
        self.curve = trace(self.paths[self["kind"]], 1e3 * self.unit, 1e-7 * depth * self.unit)
        self.plane.keep_clear = self.curve[-1]
        self.plane.region()
        self.first = self.centre if self["kind"] == "log" else None
        style.key(figure, path_key(self.first) | {"x*(μ)": "centre", "solution": "minimum"})

    def draw(self) -> Panel:
        mu, centre = self["mu"], self.paths[self["kind"]](self["mu"])
        self.contours.draw(mu, self["kind"])
        draw_path(self.plane, self.curve, self.first)
        self.plane.mark(self.curve[-1], "minimum")
        self.plane.mark(centre.x, "centre", markersize=10, gid="point")
        if not polygons.holds(self.plane.window, centre.x):
            self.plane.remark("x*(μ) is outside the picture.")
        slack, lam = self.problem.slack(centre.x), centre.multipliers
        rows = [
            [
                tables.constraint_name(self.problem, i),
                *(text.decimal(v, 3) for v in (s, lam[i], s * lam[i])),
            ]
            for i, s in enumerate(slack[: tables.MOST_ROWS])
        ]
        numbers = {"f": text.decimal(centre.objective, 5), "gap Σ λs": text.decimal(centre.gap, 3)}
        where = tables.point(centre.x)
        return [
            f"At μ = {text.decimal(mu)} the barrier function is least at {where}.",
            tables.pairs(numbers),
            Table(["constraint", "slack s", "λ", "λs"], rows, constraints=range(1, len(rows) + 1)),
        ]


def mu_unit(problem: Problem, window: polygons.Window, kind: str = "log") -> float:
    """The power of ten that stands, for this problem, where μ = 1 does for the usual ones.

    The barrier holds x*(μ) in the middle of the region once μ is as large as f's changes over it.
    """
    polygon = polygons.region(problem.linear, window)
    if not len(polygon):
        return 1.0
    shares = np.linspace(0, 1, 5)[:, None, None]
    points = (polygon.mean(axis=0) + shares * (polygon - polygon.mean(axis=0))).reshape(-1, 2)
    f = objective_rises(problem, points)
    change = np.ptp(f[np.isfinite(f)]) if np.isfinite(f).any() else 0.0
    power = np.ceil(np.log10(2 * change / USUAL_MUS[-1])) if change > 0 else 0
    slacks = problem.linear.constraints.slack(polygon.mean(axis=0))
    slacks = slacks[(slacks > 0) & ~problem.linear.constraints.equality]
    if kind == "inverse" and len(slacks):  # μ/s is in the units of f, so μ has those of s too
        power += np.trunc(np.log10(np.median(slacks)))
    return float(f"1e{int(power)}")


def trace(path: CentralPath, high: float = 1e3, low: float = 1e-7) -> np.ndarray:
    """Points along the central path, one a row, as μ falls. A row of NaN marks a jump."""
    found, mus = [], np.geomspace(high, low, round(5 * np.log10(high / low)) + 1)
    for mu in mus:
        try:
            found.append(path(mu).x)
        except NotApplicable:
            if mu > high * NEAR_THE_END:
                raise
            break  # the slacks have come down to the rounding of x
    points = np.array(found)
    hops = np.linalg.norm(np.diff(points, axis=0), axis=1)
    jumps = np.flatnonzero(hops > 2 * (np.roll(hops, 1) + np.roll(hops, -1)) + 1e-3 * hops.sum())
    if len(jumps):
        return np.insert(points, jumps + 1, np.nan, axis=0)
    headings = np.diff(points, axis=0) / np.maximum(hops, np.finfo(float).tiny)[:, None]
    turns = np.linalg.norm(np.diff(headings, axis=0, append=headings[-1:]), axis=1)
    bends = np.flatnonzero((turns > SHARP_TURN) & (hops > 0.01 * hops.sum()))
    between = [path(np.sqrt(mus[k] * mus[k + 1])).x for k in bends]
    return np.insert(points, bends + 1, np.reshape(between, (-1, points.shape[1])), axis=0)


def centre_of(problem: Problem) -> Vector | None:
    """The analytic centre, where the log barrier's path begins, if the problem is a QP with one."""
    try:
        return analytic_centre(problem) if isinstance(problem, QP) else None
    except NotApplicable:
        return None


def draw_path(plane: Plane, curve: np.ndarray, centre: Vector | None, **look: Any) -> None:
    """The central path, from the analytic centre if there is one."""
    plane.line(curve if centre is None else [centre, *curve], "central", **look)
    if centre is not None:
        plane.mark(centre, zorder=4.5, **ANALYTIC_CENTRE)


def path_key(centre: Vector | None) -> dict[str, Any]:
    """The key's entries for what `draw_path` draws."""
    first = {} if centre is None else {"analytic centre": ANALYTIC_CENTRE}
    return {**first, "central path": "central"}


@style.styled()
def barrier_panels(
    problem: Problem, mus: Sequence[float], kind: str = "log", x0: Any = None, also: Any = None
) -> Picture:
    """The contours of B(x, μ) for several μ side by side. μ = 0 stands for f itself.

    `also` is a second start, from which another minimizer is found and marked.
    """
    caption = f"Contours of the {kind} barrier function for μ = {text.listing(filter(None, mus))}."
    caption = caption if all(mus) else f"Contours of f. {caption}"
    figure = Picture(
        caption, (min(10.2, 4.4 * len(mus)), 3.6 if len(mus) > 2 else 4.4), layout="constrained"
    )
    paths = [_central_path(problem, kind, x) for x in ([x0] if also is None else [x0, also])]
    window, centre = (
        plot_limits.close_window(problem),
        centre_of(problem) if kind == "log" else None,
    )
    unit = mu_unit(problem, window, kind)
    curves = [trace(path, unit if centre is None else 1e2 * unit, 1e-8 * unit) for path in paths]
    for ax, mu in zip(np.ravel(figure.subplots(1, len(mus))), mus, strict=True):
        plane = Plane(ax, problem, window)
        plane.region(labels=len(mus) <= 2)
        if mu:
            BarrierContours(plane).draw(mu, kind)
            plane.mark([path(mu).x for path in paths], "centre", markersize=7)
        else:
            plane.contours()
        if centre is not None:
            draw_path(plane, curves[0], centre)
        plane.mark([curve[-1] for curve in curves], "minimum", zorder=5)
        ax.set_title(f"μ = {text.decimal(mu)}" if mu else "f itself")
    entries = {} if centre is None else path_key(centre)
    entries |= {"minimizer of B": "centre", "solution": "minimum"}
    style.key(figure, entries, loc="outside lower center")
    return figure


@style.styled()
def barrier_terms() -> Picture:
    """The log barrier against the slack, closing in on the hard wall that it stands for."""
    caption = "The term −μ ln s for three values of μ. As μ falls it tends to a hard wall at s = 0."
    figure = Picture(caption, (5.6, 3.4), layout="constrained")
    ax, s = figure.subplots(), np.geomspace(1e-30, 3, 3000)
    ax.axvspan(-0.5, 0, color=style.OUTSIDE)
    ax.plot([0, 0, 3], [4, 0, 0], color=style.WALL, linewidth=5, alpha=0.4, label="hard wall")
    for mu, look in zip((1, 0.3, 0.06), style.SERIES, strict=False):
        ax.plot(s, -mu * np.log(s), label=f"μ = {mu}", **{**look, "marker": ""})
    ax.set(xlim=(-0.5, 3), ylim=(-1.2, 3.5), xlabel="slack s", ylabel="−μ ln s")
    ax.legend()
    return figure


def _central_path(problem: Problem, kind: str, x0: Any) -> CentralPath:
    """The search for an interior point can miss a region far from the origin, which we can see."""
    try:
        return CentralPath(problem, kind, x0)
    except NotApplicable:
        if x0 is not None or problem.n != 2:
            raise
        inside = polygons.region(problem.linear, plot_limits.fit_window(problem))
        if not len(inside):
            raise
        return CentralPath(problem, kind, inside.mean(axis=0))


def _scaled(mus: Sequence[float], factor: float) -> list[float]:
    return [mu if factor == 1 else float(f"{mu * factor:.12g}") for mu in mus]


def _hub(plane: Plane) -> Vector | None:
    """A point in the window that is inside the curved walls too, if there is one."""
    inside = CentralPath(plane.problem).inside
    if polygons.holds(plane.window, inside):
        return inside
    grid = polygons.grid(plane.window, 15)
    least = evaluate(lambda x: plane.problem.slack(x).min(), grid)
    return grid[np.nanargmax(least)] if (least > 0).any() else None


def _last_inside(problem: Problem, hub: Vector, end: Vector) -> Vector:
    """Where the segment from the hub to `end` meets a curved wall, by bisection."""
    inside = hub
    for _ in range(24):
        middle = (inside + end) / 2
        inside, end = (middle, end) if (problem.slack(middle) > 0).all() else (inside, middle)
    return inside
