"""Runs of a barrier method, drawn over the central path that they follow."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from qpedu.analysis.central_path import CentralPath, analytic_centre
from qpedu.methods.user.naming import MethodLike
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.views import plot_limits, run, style
from qpedu.views.barrier import draw_path, mu_unit, path_key, trace
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.stepper import StepScene

UNDER_THE_RUN = 3.5  # the z-order of a path: over the walls, and under the iterates


@lru_cache(maxsize=32)
def whole_path(qp: QP) -> np.ndarray:
    """The central path of a bounded region, one point a row, from its analytic centre."""
    unit = mu_unit(qp, plot_limits.close_window(qp))
    return np.vstack([analytic_centre(qp), trace(CentralPath(qp), 1e3 * unit, 1e-5 * unit)])


def draw_central_path(plane: Plane) -> dict[str, Any]:
    """Draw the path of the plane's problem, and return the key's entries for it."""
    curve = whole_path(plane.problem.linear)
    draw_path(plane, curve[1:], curve[0], zorder=UNDER_THE_RUN)
    return path_key(curve[0])


def newton_steps(result: Result) -> int:
    """How many steps of a run moved x. The others only changed μ."""
    return int(np.diff(result.path, axis=0).any(axis=1).sum())


class PathStepper(StepScene):
    """The stepper, with the central path under the run, or whatever else `under` draws."""

    def __init__(
        self,
        problem: QP,
        method: MethodLike,
        x0: Any = None,
        *,
        under: Callable[[Plane], dict[str, Any]] = draw_central_path,
        **options: Any,
    ) -> None:
        super().__init__(problem, method, x0, **options)
        self.under = under

    def backdrop(self, figure: Picture) -> None:
        super().backdrop(figure)
        entries = run.run_key(self.result)
        entries = {"iterates": entries.pop("path"), **entries, **self.under(self.plane)}
        figure.legends[0].remove()
        self.ax.set_position((0.11, 0.2, 0.87, 0.79))  # room for a key of two rows
        style.key(figure, entries, ncols=3)

    def draw(self) -> Panel:
        if self.walled:  # the contours of B change with μ, and would cover the backdrop's path
            self.under(self.plane)
        return super().draw()


@style.styled()
def runs_beside_path(results: dict[str, Result], caption: str) -> Picture:
    """Runs on convex problems side by side, each under its title and over the central path."""
    figure = Picture(caption, (10.2, 4.6), layout="compressed")
    entries: dict[str, Any] = {"iterates": "path"}
    axes = np.ravel(figure.subplots(1, len(results)))
    for ax, (title, result) in zip(axes, results.items(), strict=True):
        plane = Plane(ax, result.problem, plot_limits.close_window(result.problem)).draw()
        entries |= draw_central_path(plane)
        plane.line(result.path)
        plane.mark(whole_path(result.problem.linear)[-1], "minimum", zorder=UNDER_THE_RUN)
        ax.set_title(style.plain(title))
    style.key(figure, entries | {"solution": "minimum"}, loc="outside lower center")
    return figure
