"""`plot` and `compare`: a problem, a run or a scene as a still picture."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qpedu.errors import QPError
from qpedu.model.nonlinear import NLP
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.views import run, style
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.plot3d.geometry import is_drawn_in_3d
from qpedu.views.plot3d.run import draw_problem
from qpedu.views.plot_limits import Window, as_window
from qpedu.views.scene import Scene
from qpedu.views.stepper import RunScene


@style.styled()
def plot(
    what: Result | QP | NLP | Scene, ax: Axes | None = None, *, step: int = -1,
    window: Window | None = None, caption: str | None = None,
) -> Figure:  # fmt: skip
    """A problem, a scene, or a run up to `step`, as a matplotlib Figure.

    Two variables are drawn on the plane, within `window` = (left, right, bottom, top) if it is
    given. Three are drawn as a polytope, unless `ax` is given. Otherwise a run shows its working
    sets and its convergence; on `ax`, the latter alone.
    """
    if ax is not None and not isinstance(ax, Axes):
        raise QPError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    window = as_window(window)
    if isinstance(what, Result):
        if not isinstance(step, int | np.integer) or not -len(what.steps) <= step < len(what.steps):
            raise QPError(f"step is {step}, but this run has steps 0 to {what.iterations}.")
        k = step % len(what.steps)
        if ax is not None:
            _run_on(ax, what, k, window)
        figure = RunScene(what, window).set(step=k).picture() if ax is None else ax.figure
    elif isinstance(what, QP | NLP):
        shown = (
            "The objective's contours, darker where it is better, and the infeasible side in grey."
        )
        figure = Picture(shown) if ax is None else ax.figure
        _problem_on(ax or figure, what, window)
    elif isinstance(what, Scene) and ax is None:
        figure = what.picture()
    else:
        raise QPError("plot takes a problem or a result; or a scene, if it is given no ax.")
    if caption and isinstance(figure, Picture):
        figure.caption = caption
    return figure.figure


@style.styled()
def compare(results: dict[str, Result], caption: str = "", window: Window | None = None) -> Figure:
    """Several runs side by side, each under its title."""
    runs = list(results.values()) if isinstance(results, Mapping) else []
    if not runs or not all(isinstance(result, Result) for result in runs):
        raise QPError('compare takes results by title, as in compare({"barrier": result}).')
    window = as_window(window)
    size = min(10.2, 4.7 * len(results)), 4.6 if len(results) <= 2 else 3.7
    figure = Picture(caption or f"Side by side: {'; '.join(results)}.", size, layout="compressed")
    entries: dict[str, Any] = {}
    for ax, (title, result) in zip(
        np.ravel(figure.subplots(1, len(results))), results.items(), strict=True
    ):
        if result.problem.n == 2:
            window = window or run.run_window(result)
            entries |= run.run_key(result)
        _run_on(ax, result, result.iterations, window)
        ax.set_title(style.plain(title))
    if all(result.steps[-1].dropped is None for result in runs):
        entries.pop("dropped", None)
    if not any(getattr(result.steps[-1], "temporary", 0) for result in runs):
        entries.pop("temporary", None)
    if entries.pop("direction", None):
        style.key(figure, entries, loc="outside lower center")
    return figure


def _run_on(ax: Axes, result: Result, k: int, window: Window | None) -> None:
    if result.problem.n == 2:
        plane = Plane(ax, result.problem, window or run.run_window(result))
        plane.keep_clear = run.crowded_spots(result)
        run.draw_step(plane.draw(), result, k, arrow=k < result.iterations)
    else:
        run.draw_convergence(ax, result)


def _problem_on(where: Any, problem: QP | NLP, window: Window | None) -> None:
    if problem.n == 2:
        Plane(where, problem, window).draw()
        return
    if is_drawn_in_3d(problem) and isinstance(where, Picture):
        draw_problem(where, problem)
        where.caption = "The feasible region in space, with each face's constraint number."
        return
    ax = where if isinstance(where, Axes) else where.add_axes((0.14, 0.12, 0.82, 0.78))
    if problem.n == 1:
        run.draw_graph(ax, problem, np.zeros(0))
    else:
        run.draw_sparsity(ax, problem.linear)
        if isinstance(where, Picture):
            where.caption = "Where H and A have nonzero entries."
