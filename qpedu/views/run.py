"""A run drawn up to one of its steps: on the plane, on a line, or as a timeline."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.linalg.curvature import null_space
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.trace import Step
from qpedu.views import plot_limits, polygons, style, tables
from qpedu.views.landmarks import solution
from qpedu.views.plane import Plane, evaluate

HATCHING = dict(color=style.WALL, linewidth=1, marker=2, markersize=9)
TEMPORARY: dict[str, Any] = dict(color=style.ORANGE, linewidth=3, linestyle=(0, (3, 1)), marker="")
LONGEST_POINT = 14  # letters that a remark has room for
ENDINGS = {  # how the last point is named and marked
    "optimal": ("solution", "minimum"),
    "local_minimum": ("local solution", "local"),
    "kkt_point": ("KKT point", "target"),
}


def run_window(result: Result) -> plot_limits.Window:
    """A window that holds the region, the solution, and as much of the path as is near them."""
    path = result.path
    if result.solved and all(step.barrier for step in result.steps):
        window = plot_limits.close_window(result.problem)
        reach = plot_limits.page_unit(window)
        if polygons.holds(window, result.x) and (np.abs(path - result.x) < reach).all():
            return window
    walks = result.steps[0].mu is None  # an interior method's start says little about the problem
    wanted = [path[0]] if walks else []
    if result.status == "unbounded":
        wanted.append(result.x)
    ends = [result.x] if result.solved else []
    return plot_limits.fit_window(result.problem, ends, path[:200], wanted=wanted)


def draw_step(plane: Plane, result: Result, k: int, arrow: bool = True) -> None:
    """The path up to step k, and whatever that step carries."""
    step, path = result.steps[k], np.array([each.x for each in result.steps[: k + 1]])
    plane.walls(() if step.working is None else step.working)
    plane.walls([] if step.dropped is None else [step.dropped], "dropped")
    for normal in temporary_normals(result, k):
        line = polygons.segment(polygons.corners(plane.window), normal, normal @ step.x)
        if line is not None:
            plane.line(line, zorder=2.5, **TEMPORARY)
    if step.farkas is not None:
        plane.walls(np.flatnonzero(np.abs(step.farkas) > 1e-9 * largest(step.farkas)))
    plane.line(path[:-1] if step.move == "certificate" and k else path)
    if arrow and k and step.direction is not None and step.move != "certificate":
        draw_direction(plane, path[-2], step.direction)
    if step.ray is not None:
        ray = step.ray / plane.length(step.ray)
        plane.line([step.x, step.x + 3 * ray], "direction")
        plane.arrow(step.x, 0.25 * ray)
    done = k == result.iterations and result.solved
    plane.mark(step.x, ENDINGS[result.status][1] if done else "point", gid="point")
    if not polygons.holds(plane.window, step.x):
        plane.remark("The present point is outside the picture.")
    elif not polygons.holds(plane.home, path[0]):
        start = tables.point(path[0])
        source = f"{start}, outside" if len(start) <= LONGEST_POINT else "outside"
        plane.remark(f"The path comes from {source} the picture.")


def temporary_normals(result: Result, k: int) -> np.ndarray:
    """The normals of the temporary constraints that are held at step k, in two variables."""
    held = [getattr(step, "temporary", 0) for step in result.steps[: k + 1]]
    if not held[k]:
        return np.zeros((0, 2))

    # A step only counts them. They were the directions of least curvature where the first came.
    first, qp = int(np.flatnonzero(held)[0]), result.problem.linear
    start = result.steps[first]
    Z = null_space(dense(qp.constraints.A)[np.asarray(start.working, dtype=int)])
    normals = (Z @ np.linalg.eigh(Z.T @ dense(qp.H) @ Z)[1]).T[: held[first]]

    # If one of two has been released, the next move does not cross the other.
    moves = (p for step in result.steps[first:] for p in (step.direction, step.ray))
    p = next((p for p in moves if p is not None), qp.gradient(start.x))
    return normals[np.argsort(np.abs(normals @ p))[: held[k]]]


def draw_direction(plane: Plane, x: Vector, p: Vector) -> None:
    """An arrow to x + p, or as much of it as fits."""
    low, high = polygons.bounds(plane.window)
    room = np.where(p > 0, high - x, x - low) - 0.02 * plane.unit
    if (room > 0).all():
        plane.arrow(x, p / max(1.0, largest(p / room)))


def crowded_spots(result: Result) -> np.ndarray:
    """Where labels should not go: the last point, and the path where it is infeasible."""
    path, limits = result.path[:30], result.problem.linear.constraints
    along = np.linspace(path[:-1], path[1:], 8).reshape(-1, 2)
    return np.array([result.x, *(x for x in along if not limits.feasible(x))])


def run_key(result: Result) -> dict[str, Any]:
    """The legend's entries for this kind of run."""
    entries: dict[str, Any] = {"path": "path", "direction": dict(color=style.DIRECTION, lw=3)}
    if any(step.working is not None for step in result.steps):
        entries["working set"] = "working"
    if any(step.dropped is not None for step in result.steps):
        entries["dropped"] = "dropped"
    if any(getattr(step, "temporary", 0) for step in result.steps):
        entries["temporary"] = TEMPORARY
    if result.status == "infeasible":
        entries.pop("working set", None)
        entries["in conflict, or working set"] = "working"
        entries["forbidden side"] = HATCHING
    return entries | dict([ENDINGS[result.status]]) if result.solved else entries


def draw_graph(ax: Axes, problem: Problem, xs: Vector) -> None:
    """A one-variable problem: the graph of its objective, grey where x is infeasible."""
    qp = problem.linear
    slopes = qp.constraints.A @ np.ones(1)
    marks = np.append(qp.constraints.b[slopes != 0] / slopes[slopes != 0], xs)
    if not len(xs) and (best := solution(problem)) is not None:
        marks = np.append(marks, best)
    near = np.abs(marks) < plot_limits.NO_LIMIT
    marks = marks[near] if near.any() else np.zeros(1)
    pad = 0.3 * np.ptp(marks) or 2.0
    x = np.linspace(marks.min() - pad, marks.max() + pad, 600)
    outside = [
        not qp.constraints.feasible(v) or (problem.slack(v) < -1e-9).any() for v in x[:, None]
    ]
    ax.fill_between(
        x, 0, 1, np.array(outside), transform=ax.get_xaxis_transform(), color=style.OUTSIDE
    )
    ax.plot(x, evaluate(problem.objective, x[:, None]), color=style.CONTOUR)
    ax.set(
        xlim=(x[0], x[-1]), xlabel=style.plain(text.symbol(problem.names[0])), ylabel="objective"
    )


def draw_timeline(ax: Axes, result: Result) -> None:
    """Each step's working set, or the constraints that seem active to an interior method."""
    ks, count = _sample(len(result.steps)), len(result.multipliers)
    if not count:
        ax.text(0.5, 0.5, "no constraints", ha="center", transform=ax.transAxes)
        ax.set_yticks([])
        return
    rows = _sample(count)
    held = np.array([_held(result.steps[k], count)[rows] for k in ks]).T
    shades = LinearSegmentedColormap.from_list("held", ["white", style.WORKING])
    box = (-0.5, result.iterations + 0.5, count + 0.5, 0.5)
    ax.imshow(held, shades, vmin=0, vmax=1, aspect="auto", extent=box, interpolation="nearest")
    walks = any(step.working is not None for step in result.steps)
    ax.set(ylabel="constraint", title="working set" if walks else "nearly active: λ/(λ + slack)")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=8, min_n_ticks=1))


def draw_convergence(ax: Axes, result: Result) -> None:
    """The distance from the last objective value, the infeasibility and μ, on a log scale."""
    ks, limits = _sample(len(result.steps)), result.problem.linear.constraints
    steps = [result.steps[k] for k in ks]
    curves = {
        "|f − last f|": [abs(step.objective - result.objective) for step in steps],
        "violation": [largest(limits.violation(step.x)) for step in steps],
        "μ": [step.mu or 0.0 for step in steps],
    }
    for (name, values), look in zip(curves.items(), style.SERIES, strict=False):
        shown = np.where(np.array(values) > 1e-12, values, np.nan)
        if np.isfinite(shown).any():
            ax.semilogy(ks, shown, label=name, **look | {"markevery": 1 + len(ks) // 30})
    ax.set(xlabel="step", xlim=(-0.5, result.iterations + 0.5))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if ax.lines:
        low, high = 10 ** np.round(np.log10(ax.get_ylim()) + [-0.5, 0.5])
        ax.set_ylim(min(low, high / 100), high)  # whole decades keep the labels short
        ax.legend(loc="best")
    else:  # nothing changed, which a log scale cannot show
        ax.plot(ks, [step.objective for step in steps])
        ax.set(ylabel="f", ylim=(result.objective - 1.2, result.objective + 1.2))


def _held(step: Step, count: int) -> Vector:
    held = np.zeros(count)
    if step.working is not None:
        held[np.asarray(step.working, dtype=int)] = 1.0
    elif step.multipliers is not None:
        force = np.abs(step.multipliers)
        held = force / (force + np.abs(step.problem.slack(step.x)) + 1e-300)
    return held


def _sample(count: int, most: int = 400) -> Vector:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def draw_sparsity(ax: Axes, qp: QP) -> None:
    """A problem too large for the plane: the nonzeros of H, above those of A."""
    size = float(np.clip(200 / (qp.n + qp.m), 1.5, 16))
    for matrix, offset, color in (qp.H, 1, style.DIRECTION), (qp.A, qp.n + 1, style.INK):
        rows, columns = matrix.nonzero()
        ax.plot(columns + 1, rows + offset, "s", ms=size, mew=0, color=color)
    ax.axhline(qp.n + 0.5, color=style.WALL, linewidth=1)
    ax.set(xlim=(0.5, qp.n + 0.5), ylim=(qp.n + qp.m + 0.5, 0.5), yticks=[], xlabel="variable")
    ax.set_title("nonzeros of H (above the line) and of A")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
