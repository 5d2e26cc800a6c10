"""A failed run, drawn up to the step that went wrong."""

from typing import Any

import numpy as np

from qpedu.course.grader.run_case import Run
from qpedu.methods.user.run import unjudged
from qpedu.views import plot_limits, style
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.run import ENDINGS
from qpedu.views.stepper import RunScene

FARTHEST = 25  # a point farther than this from the start would shrink the region out of sight
STEPS_AFTER = 20  # how much of a timeline to show beyond the step that went wrong


@style.styled()
def draw_failure(run: Run, k: int) -> Picture:
    """The path up to step k beside the solution; above two variables, the run's timeline."""
    qp, reference = run.case.qp, run.reference
    if qp.n > 2:
        shown = unjudged(qp, "your method", run.steps[: k + STEPS_AFTER], "")
        scene = RunScene(shown).set(step=k)
        return (scene.set(timeline=True) if scene.shapes else scene).picture()

    step, path = run.steps[k], np.array([each.x for each in run.steps[: k + 1]])
    near = path[np.abs(path - run.case.x0).max(axis=1) < FARTHEST]
    answer = [reference.x] if reference.solved else []
    figure = Picture(f"The failing problem, and your method's path up to step {k}.")
    plane = Plane(figure, qp, plot_limits.fit_window(qp, [run.case.x0, *answer, *near]))
    plane.keep_clear = np.array([*answer, *near[:30], *near[-1:]])
    plane.draw()
    start: dict[str, Any] = {**style.MARKS["point"], "marker": "s", "linestyle": "none"}
    key: dict[str, Any] = {"start": start, "path": "path"}
    if step.working is not None and len(step.working):
        plane.walls(step.working)
        key["working set"] = "working"
    plane.line(path)
    plane.mark(path[0], "point", marker="s")
    if reference.solved:
        covered = np.linalg.norm(step.x - reference.x) < 0.02 * plane.span
        name, mark = ENDINGS[reference.status]
        plane.mark(reference.x, mark, markersize=30 if covered else 18)
        key[name] = mark
    plane.mark(step.x, "saddle", markersize=13, markeredgecolor=style.INK)
    style.key(figure, key | {f"step {k}": "saddle"})
    return figure
