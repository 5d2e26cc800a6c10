"""Methods side by side: on one problem, on families of problems, and on the netlib record."""

import csv
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from qpedu.methods.active_set.steps import ActiveSetStep
from qpedu.methods.registry import METHODS
from qpedu.methods.user.naming import MethodLike, distinct_names
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.problems.families import planted
from qpedu.result import Result
from qpedu.solve import applicable, solve
from qpedu.trace import Step
from qpedu.views import style
from qpedu.views.controls import Handle, Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.plot_limits import Window
from qpedu.views.safe_solve import failure_message, safe_solve
from qpedu.views.scene import Scene

MARKER: dict[str, Any] = dict(color=style.WALL, linewidth=1, zorder=1)
RUNNERS = "active-set", "add-drop", "barqp", "mehrotra"
CLOCK, FLOOR = 25, 1e-12  # the steps that a race shows, and the distance that it counts as none
CHOLESKYS = 2  # for each direction of active-set: one tests Z'HZ, and one is used to solve


def factorizations(steps: Sequence[Step]) -> int:
    """Those that the steps report, and those of Z'HZ, which `active-set` does not report."""
    directions = sum(isinstance(s, ActiveSetStep) and s.direction is not None for s in steps)
    return sum(step.factorizations for step in steps) + CHOLESKYS * directions


def standings(qp: QP, x0: Any = None) -> Table:
    """Every method that takes the problem: its counts, and where it ends."""
    rows = [
        [r.method, r.iterations, factorizations(r.steps), r.status, round(r.objective, 4)]
        for r in (solve(qp, method, x0) for method in applicable(qp))
    ]
    return Table(["method", "steps", "factorizations", "status", "objective"], rows)


def steps_to_reach(results: dict[str, Result], solution: Any, digits: Sequence[int]) -> Table:
    """For each run, the step from which every entry of x is right to so many decimals."""
    rows = []
    for name, result in results.items():
        errors = np.abs(result.path - solution).max(axis=1)
        firsts = [np.max(np.flatnonzero(errors >= 10.0**-k), initial=-1) + 1 for k in digits]
        rows.append([name, *(first if first < len(errors) else "never" for first in firsts)])
    return Table(["steps to reach", *(f"{k} decimals" for k in digits)], rows)


class RaceScene(Scene):
    """Up to seven methods from one start, on a problem in two variables."""

    caption = "The paths of several methods, and their distances from the solution at each step."
    size = (10.2, 3.9)

    def __init__(
        self,
        qp: QP,
        x0: Any,
        methods: Sequence[MethodLike] = RUNNERS,
        window: Window | None = None,
        step: int = CLOCK,
    ) -> None:
        super().__init__(step=Slider("step", range(CLOCK + 1), step, play=True), start=Handle(x0))
        self.qp, self.window, self.methods = qp, window, list(methods)
        self.looks = _looks(methods)
        self.changed("start")

    def changed(self, name: str) -> None:
        if name == "start":
            self.results = [safe_solve(self.qp, method, self["start"]) for method in self.methods]

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.04, 0.21, 0.38, 0.77))
        self.plane = Plane(self.ax, self.qp, self.window).draw(labels=False)
        self.chart = figure.add_axes((0.51, 0.21, 0.48, 0.77), yscale="log")
        self.chart.set(xlim=(-0.5, CLOCK + 0.5), ylim=(FLOOR / 4, 30), xlabel="step")
        self.chart.set_ylabel("distance from the solution")
        style.key(figure, self.looks | {"solution": "minimum"})

    def poster(self) -> Picture:
        return self._picture_with(step=CLOCK)

    def draw(self) -> Panel:
        k, solved = self["step"], [r for r in self.results if r.solved]
        runs = list(zip(self.looks, self.methods, self.results, strict=True))
        complaints = {name: failure_message(method, r) for name, method, r in runs}
        failures = [f"{name}: {words}" for name, words in complaints.items() if words]
        if not solved:
            return [*failures] or [self.results[0].message]
        for result, look in zip(self.results, self.looks.values(), strict=True):
            path = result.path[: k + 1]
            self.plane.line(path, **look)
            distance = np.linalg.norm(path - solved[0].x, axis=1)
            self.chart.plot(np.maximum(distance, FLOOR), **look)
        self.plane.mark(solved[0].x, "minimum")
        rows = [
            ["steps", *(min(k, r.iterations) for r in self.results)],
            ["factorizations", *(_factorizations(method, r, k) for _, method, r in runs)],
        ]
        done = text.listing(name for name, _, r in runs if r.solved and r.iterations <= k) or "none"
        return [f"Finished by step {k}: {done}.", *failures, Table(["", *self.looks], rows)]


class FreedomScene(Scene):
    """Both families on problems of one size, with a slider over the degrees of freedom."""

    caption = "Steps against degrees of freedom, and the freedom at each step of one problem."
    size = (10.2, 3.9)

    def __init__(self, n: int = 60, m: int = 10, seed: int = 0, free: int | None = None) -> None:
        frees = np.unique(np.linspace(0, n - m, 11).round().astype(int)).tolist()
        super().__init__(free=Slider("freedom d", frees, frees[-3] if free is None else free))
        heats = {each: _heat(n, m, each, seed) for each in frees}
        self.runs = {each: runs for each, (runs, _) in heats.items()}
        self.seconds = {each: seconds for each, (_, seconds) in heats.items()}
        self.looks = _looks([*self.runs[0]])

    def backdrop(self, figure: Picture) -> None:
        self.ax, self.chart = figure.subplots(1, 2)
        figure.subplots_adjust(0.07, 0.23, 0.99, 0.92, wspace=0.2)
        longest = max(run.iterations for runs in self.runs.values() for run in runs.values())
        self.ax.set(xlim=(-2, max(self.runs) + 2), ylim=(0, 1.05 * longest))
        self.ax.set(xlabel="degrees of freedom at the solution, d", ylabel="steps")
        self.ax.set_title("the family, up to this problem")
        self.chart.set(xlim=(-1, self.ax.get_ylim()[1]), ylim=(-3, max(self.runs) + 3))
        self.chart.set(
            xlabel="step", ylabel="degrees of freedom", title="one problem, step by step"
        )
        style.key(figure, self.looks | {"d": MARKER})

    def poster(self) -> Picture:
        return self._picture_with(free=max(self.runs))

    def draw(self) -> Panel:
        free = min(self.runs, key=lambda s: abs(s - self["free"]))
        runs, so_far = self.runs[free], [each for each in self.runs if each <= free]
        self.ax.axvline(free, **MARKER)
        self.chart.axhline(free, **MARKER)
        for name, look in self.looks.items():
            self.ax.plot(so_far, [self.runs[each][name].iterations for each in so_far], **look)
            self.chart.plot([freedom(step) for step in runs[name].steps], markevery=[-1], **look)
        rows: list[list[Any]] = [
            ["steps", *(run.iterations for run in runs.values())],
            ["milliseconds", *(f"{1000 * each:.0f}" for each in self.seconds[free].values())],
        ]
        return [Table([f"d = {free}", *runs], rows)]


def freedom(step: Step) -> int:
    """n less the working set. An interior method has none, so count each λᵢ above its slack."""
    problem, held = step.problem, step.working
    if held is None:
        active = problem.linear.constraints.equality
        if step.multipliers is not None:
            active = active | (step.multipliers > problem.slack(step.x))
        held = np.flatnonzero(active)
    return max(problem.n - len(held), 0)


@style.styled()
def growth(methods: Sequence[MethodLike], sizes: Sequence[int] = (12, 24, 48, 96)) -> Picture:
    """Counts against n, with n/6 rows and n/2 degrees of freedom. Walkers start at a vertex."""
    caption = "Steps and factorizations against the number of variables, on logarithmic scales."
    figure, looks = Picture(caption, (10.2, 4.0), layout="constrained"), _looks(methods)
    family, axes = [planted(n, n // 6, n // 2) for n in sizes], figure.subplots(1, 2, sharey=True)
    for method, look in zip(methods, looks.values(), strict=True):
        walks = isinstance(method, str) and not METHODS[method].interior
        runs = [solve(p.qp, method, p.vertex if walks else None) for p in family]
        counts = [
            (r.iterations, factorizations(r.steps)) if r.solved else (np.nan,) * 2 for r in runs
        ]
        for ax, values in zip(axes, np.transpose(counts), strict=True):
            ax.loglog(sizes, values, **look)
    for ax, title in zip(axes, ("steps", "factorizations"), strict=True):
        ax.set(title=title, xlabel="variables, n", xticks=sizes, xticklabels=sizes)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.tick_params(which="minor", bottom=False, labelbottom=False)
    axes[0].set_ylabel("count")
    style.key(figure, looks, loc="outside lower center")
    return figure


def record(path: str | Path, columns: Sequence[str] = ()) -> Table:
    """The recorded netlib run, as it is written in its file: all of it, or some of its columns."""
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    columns = list(columns or rows[0])
    return Table(columns, [[row[name] for name in columns] for row in rows])


@style.styled()
def record_chart(
    table: Table, panels: dict[str, Sequence[str]], ylabel: str = "count, or seconds"
) -> Picture:
    """Columns of the record against its column s. Each panel is a title and the columns to draw."""
    caption = f"Against the degrees of freedom of the netlib problems: {'; '.join(panels)}."
    figure = Picture(caption, (10.2, 4.3), layout="constrained")
    column = {
        name: [float(v) if v.replace(".", "").isdigit() else np.nan for v in values]  # or a status
        for name, *values in zip(table.columns, *table.rows, strict=True)
    }
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    looks = [style.SERIES[0], *style.SERIES[2:]]  # the colours that the methods have in the race
    for ax, title in zip(axes, panels, strict=True):
        for name, look in zip(panels[title], looks, strict=False):
            ax.loglog(column["s"], column[name], label=style.plain(name), **look)
        ax.set(title=style.plain(title), xlabel="degrees of freedom")
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
    axes[0].set_ylabel(ylabel)
    return figure


def _heat(n: int, m: int, free: int, seed: int) -> tuple[dict[str, Result], dict[str, float]]:
    """Each method's run, and the seconds that it took."""
    qp, _, vertex, inside = planted(n, m, free, seed)
    entrants = {
        "active-set from a vertex": ("active-set", vertex),
        "active-set from inside": ("active-set", inside),
        "barqp": ("barqp", None),
        "mehrotra": ("mehrotra", None),
    }
    runs, seconds = {}, {}
    for name, (method, x0) in entrants.items():
        began = time.perf_counter()
        runs[name] = solve(qp, method, x0)
        seconds[name] = time.perf_counter() - began
    return runs, seconds


def _factorizations(method: MethodLike, result: Result, k: int) -> int | None:
    """How many by step k. We cannot count a function's, unless it reports them."""
    if callable(method) and not result.factorizations:
        return None
    return factorizations(result.steps[: k + 1])


def _looks(methods: Sequence[MethodLike]) -> dict[str, Any]:
    names = distinct_names(methods)
    return dict(zip(names, style.SERIES[: len(names)], strict=True))
