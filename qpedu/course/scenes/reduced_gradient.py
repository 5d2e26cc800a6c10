"""Lessons 09 and 09b: the choice of basis, the variables' roles, and the spring's runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, dense
from qpedu.methods.reduced_gradient.method import ReducedGradientStep
from qpedu.methods.reduced_gradient.partition import BASIC, FIXED, FREE
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text.table import Table
from qpedu.problems.spring import spring
from qpedu.result import Result
from qpedu.solve import solve
from qpedu.views import style
from qpedu.views.controls import Handle, Menu
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.polygons import Window
from qpedu.views.scene import Scene
from qpedu.views.stepper import RunScene, StepScene

NEWTON: dict[str, Any] = dict(color=style.INK, linewidth=2, linestyle="--", marker="")
LEVEL = 1e-12  # a smaller curvature along the gradient step means that there is no step
ROLES = {BASIC: "basic", FREE: "superbasic", FIXED: "nonbasic"}
COLORS = {BASIC: "#dddddd", FREE: "#12395c", FIXED: style.WORKING}  # light, dark and in between
KEY: dict[str, Any] = {ROLES[r]: dict(color=color, linewidth=8) for r, color in COLORS.items()}
NOW: dict[str, Any] = dict(color=style.GOLD, linewidth=2.5)
HELD: dict[str, Any] = dict(color=style.WORKING, marker="s", linestyle="none")

# Tůma's Table 1, by n: major iterations, cycles, CG iterations, and the final ‖g_R‖.
TABLE_1 = {
    180: (2, 60, 0, 3e-15),
    240: (4, 78, 40, 2e-14),
    300: (14, 282, 459, 4e-14),
    396: (6, 124, 699, 8e-7),
    480: (14, 203, 1572, 1e-5),
    600: (11, 162, 2667, 3e-5),
    690: (12, 156, 3516, 6e-5),
}


class TwoSteps(Scene):
    """A strictly convex problem in two variables. Each of `bases` is written like "x₁ s₁ s₃"."""

    caption = "The gradient step and Newton's step from a dragged point, for a choice of basis."

    def __init__(self, qp: QP, x0: Any, bases: Sequence[str], window: Window | None = None) -> None:
        super().__init__(basis=Menu("basis", bases, bases[0]), x=Handle(x0))
        self.qp, self.form, self.window = qp, StandardForm(qp), window

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure, self.qp, self.window)
        x, (_, *steps) = self["x"], self.steps()
        self.plane.keep_clear = np.vstack([np.linspace(x, x + p, 30) for p in steps])
        self.ax = self.plane.draw().ax
        arrow = dict(color=style.DIRECTION, linewidth=3)
        style.key(figure, {"gradient step": arrow, "Newton's step": NEWTON, "centre": "target"})

    def steps(self) -> tuple[dict[str, float], Vector, Vector]:
        """The superbasics' reduced gradients, and both steps on the plane, ignoring the bounds."""
        form, names = self.form, np.array([text.symbol(name) for name in self.form.qp.names])
        A, H, basic = dense(form.A), dense(form.H), np.isin(names, self["basis"].split())
        Z = np.eye(form.n)[:, ~basic]
        Z[basic] = -np.linalg.solve(A[:, basic], A[:, ~basic])
        z = Z.T @ form.qp.gradient(form.lift(self["x"]))
        M = Z.T @ H @ Z
        alpha = z @ z / max(z @ M @ z, LEVEL)
        gradient, newton = -alpha * Z @ z, -Z @ np.linalg.solve(M, z)
        slopes = dict(zip(names[~basic].tolist(), z, strict=True))
        return slopes, form.direction(gradient), form.direction(newton)

    def draw(self) -> Panel:
        x, (slopes, gradient, newton) = self["x"], self.steps()
        self.plane.line([x, x + newton], **NEWTON)
        self.plane.arrow(x, gradient)
        self.plane.mark(x + newton, "target")
        self.plane.mark(x)
        ends = {"gradient": x + gradient, "Newton's": x + newton}
        rows = [[name, end, self.qp.f(end)] for name, end in ends.items()]
        return [
            "Each step is drawn as far as the minimizer on its line, whatever may block it.",
            Table(["superbasic", "reduced gradient"], list(slopes.items())),
            Table(["step", "ends at", "f there"], rows),
        ]


class BasisScene(StepScene):
    """The stepper, with each variable's role and reduced gradient beside the picture."""

    def __init__(self, qp: QP, x0: Any = None, **options: Any) -> None:
        super().__init__(qp, "reduced-gradient", x0, **options)

    def panel(self, k: int) -> Panel:
        panel, step = super().panel(k), self.result.steps[k]
        if not isinstance(step, ReducedGradientStep):
            return panel
        return [*(words for words in panel if isinstance(words, str)), roles_table(step)]


def roles_table(step: ReducedGradientStep) -> Table:
    """The variables of a small standard form: their roles, values, and z = g − A'y."""
    form, basic = step.form, step.roles == BASIC
    A, v = form.A.toarray(), form.lift(step.x)
    g = form.qp.gradient(v)
    slopes = g - np.linalg.lstsq(A[:, basic].T, g[basic])[0] @ A
    rows = [
        [text.symbol(name), ROLES[role], value, None if role == BASIC else slope]
        for name, role, value, slope in zip(form.qp.names, step.roles, v, slopes, strict=True)
    ]
    caption = f"f = {text.number(step.objective, 6)}"
    return Table(["variable", "role", "value", "reduced gradient"], rows, caption)


class SpringScene(RunScene):
    """A run on the spring problem: the role of each force over time, and the motion at one step."""

    size = (10.2, 4.2)

    def __init__(self, result: Result) -> None:
        self.steps = _steps(result)
        super().__init__(result)
        self.caption = (
            "The role of each force over the run, beside the position, velocity and force."
        )
        form = self.steps[0].form
        self.roles = np.full((len(self.steps), result.problem.n), FIXED, dtype=np.int8)
        self.roles[:, form.columns] = [step.roles[: len(form.columns)] for step in self.steps]

    @property
    def grid(self) -> np.ndarray:
        """The axes as they stand on the page, in three rows. The chart spans the first column."""
        return np.array([[self.chart, ax] for ax in self.motion])

    def backdrop(self, figure: Picture) -> None:
        grid = figure.add_gridspec(3, 2, left=0.075, right=0.98, bottom=0.19, top=0.93, hspace=0.14)
        self.chart = figure.add_subplot(grid[:, 0])
        self.motion = [figure.add_subplot(grid[row, 1]) for row in range(3)]
        _frame_motion(self.motion, np.array([step.x for step in self.steps]))
        for ax in self.motion[:2]:
            ax.tick_params(labelbottom=False)
        self.motion[0].set_title("The motion at this step")

        # Only the forces are charted: the positions and velocities are nearly always basic.
        look: dict[str, Any] = dict(cmap=ListedColormap([*COLORS.values()]), vmin=0, vmax=2)
        forces = np.split(self.roles.T, 3)[2]
        self.chart.imshow(forces, aspect="auto", origin="lower", interpolation="nearest", **look)
        self.chart.set(title="The role of each force uᵢ", xlabel="step", ylabel="time i")
        self.chart.set_xlim(-0.01 * len(self.steps) - 0.5, 1.01 * len(self.steps))
        self.chart.xaxis.set_major_locator(MaxNLocator(integer=True))
        style.key(figure, KEY | {"this step": NOW})

    def draw(self) -> Panel:
        k = range(len(self.steps))[self["step"]]
        step, roles = self.steps[k], self.roles[k].reshape(3, -1)
        self.chart.axvline(k, **NOW)
        for ax, values, role in zip(self.motion, step.x.reshape(3, -1), roles, strict=True):
            _draw_motion(ax, values, role == FIXED)
        numbers = {"f": text.decimal(step.objective, 8)} | step.details
        numbers = {
            name.replace("free, fixed", "superbasic, nonbasic"): n for name, n in numbers.items()
        }
        return [f"Step {k}. {step.explanation}", Table([*numbers], [[*numbers.values()]])]


@style.styled()
def trajectories(result: Result) -> Picture:
    """A solution of the spring problem, by any method, with the values at a bound marked."""
    caption = "The spring's position, velocity and force over time, with active bounds marked."
    figure, qp = Picture(caption, (8.0, 4.4), layout="constrained"), result.problem.linear
    axes = figure.subplots(3, 1, sharex=True)
    _frame_motion(axes, result.x[None])
    active = np.minimum(result.x - qp.lb, qp.ub - result.x) < 1e-6
    for ax, values, held in zip(axes, result.x.reshape(3, -1), active.reshape(3, -1), strict=True):
        _draw_motion(ax, values, held)
    style.key(figure, {"at a bound": HELD}, loc="outside lower center")
    return figure


@style.styled()
def accuracy_against_work(results: dict[str, Result], best: float) -> Picture:
    """Each run's error in f, and its ‖g_R‖, against the work done so far."""
    caption = "The error in f, and the reduced gradient, against the work done."
    figure = Picture(caption, (10.2, 4.0), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    for series, result in zip(style.SERIES, results.values(), strict=False):
        steps = _steps(result)
        work, look = [s.cycles + s.cg for s in steps], series | {"markevery": [-1]}
        errors = [abs(s.objective - best) / max(1.0, abs(best)) for s in steps]
        left.semilogy(work, np.maximum(errors, 1e-15), **look)
        right.semilogy(work, np.maximum([s.rgnorm for s in steps], 1e-12), **look)
    left.set(title="Relative error in f", xlabel="cycles + CG iterations")
    right.set(title="‖reduced gradient‖", xlabel="cycles + CG iterations")
    style.key(figure, dict(zip(results, style.SERIES, strict=False)), loc="outside lower center")
    return figure


def table_1(sizes: Any = TABLE_1) -> Table:
    """Our runs on the spring problem, with Tůma's figures in brackets. CG's count is rounded."""
    rows = []
    for n in sizes:
        result = solve(spring(n), "reduced-gradient")
        last = _steps(result)[-1]
        ours = last.majors, last.cycles, int(float(f"{last.cg:.1g}"))
        counts = [f"{mine} ({his})" for mine, his in zip(ours, TABLE_1[n], strict=False)]
        norm = "< 1e−9" if last.rgnorm < 1e-9 else text.decimal(last.rgnorm, 1)
        norms = f"{norm} ({text.decimal(TABLE_1[n][3], 1)})"
        rows.append([n, result.status, f"{result.objective:.6f}", *counts, norms])
    work = "major iterations", "cycles", "CG iterations"
    return Table(["n", "status", "f", *work, "‖reduced gradient‖"], rows)


def _steps(result: Result) -> list[ReducedGradientStep]:
    if steps := [step for step in result.steps if isinstance(step, ReducedGradientStep)]:
        return steps
    raise QPError("This view needs a run of 'reduced-gradient' that found a feasible start.")


def _frame_motion(axes: Any, path: np.ndarray) -> None:
    """Limits and labels that suit every point of the path, which has one point a row."""
    if path.shape[1] % 3:
        raise QPError("This view needs the spring problem, which has three variables a time.")
    labels = "position x", "velocity y", "force u"
    for ax, block, label in zip(axes, np.split(path, 3, axis=1), labels, strict=True):
        margin = 0.1 * np.ptp(block) + 1e-3
        ax.set(xlim=(-1, block.shape[1]), ylim=(block.min() - margin, block.max() + margin))
        ax.set_ylabel(label)
        ax.axhline(0, color=style.OUTSIDE, linewidth=1, zorder=0)
    axes[2].set_xlabel("time i")
    axes[2].figure.align_ylabels(axes)


def _draw_motion(ax: Axes, values: np.ndarray, held: np.ndarray) -> None:
    ax.plot(values, color=style.INK, linewidth=1.5)
    ax.plot(np.flatnonzero(held), values[held], markersize=3.5, **HELD)
