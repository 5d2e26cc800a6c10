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
    """Draw a problem, a run or a scene as a still picture.

    One variable is drawn as a graph, two on the plane, and three as a polytope, unless it has too
    many faces. Otherwise a run shows its working sets and its convergence, and a problem shows
    where H and A are nonzero.

    Parameters
    ----------
    what : QP, NLP, Result or Scene
        What to draw.
    ax : matplotlib Axes, optional
        Axes of your own to draw on, though not for a scene. There a run that is not in two
        variables shows its convergence alone, and a problem in three shows its nonzeros.
    step : int, default -1
        The step up to which a run is drawn. The start is 0, and -1 is the last.
    window : (left, right, bottom, top), optional
        The part of the plane to show, for a problem or a run in two variables.
    caption : str, optional
        What the picture shows, for those who cannot see it. It is not drawn.

    Returns
    -------
    matplotlib Figure
        A new one, which shows itself as the last line of a cell; or the one that holds `ax`.

    Examples
    --------
    >>> import qpedu
    >>> from qpedu.problems import pentagon
    >>> result = qpedu.solve(pentagon, "active-set", [0, 0])
    >>> qpedu.plot(result, step=2, caption="The first two steps.")
    Picture: The first two steps.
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
    """Draw several runs side by side, each under its title.

    A run in two variables is drawn on the plane. Any other shows its convergence.

    Parameters
    ----------
    results : dict of str to Result
        The runs, by title.
    caption : str, optional
        What the picture shows, for those who cannot see it. By default it lists the titles.
    window : (left, right, bottom, top), optional
        The part of the plane to show for every run. By default it suits the first.

    Returns
    -------
    matplotlib Figure
        It shows itself as the last line of a cell.

    Examples
    --------
    >>> import qpedu
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import compare
    >>> compare({name: qpedu.solve(pentagon, name) for name in ["active-set", "barrier"]})
    Picture: Side by side: active-set; barrier.
    """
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
