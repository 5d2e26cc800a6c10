"""A three-variable problem, or a run on it up to one of its steps, with the key to its marks."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.path import Path

from qpedu.errors import QPError
from qpedu.model.nonlinear import Problem
from qpedu.result import Result
from qpedu.solve import solve
from qpedu.trace import Step
from qpedu.views import style
from qpedu.views.plot3d.geometry import Geometry3d
from qpedu.views.plot3d.problem import FILLS, LOOKS, Plot3d, axes_for_3d
from qpedu.views.run import ENDINGS

ON_IT = 1e-4  # in the box's own coordinates, a distance too small to see
NO_WEIGHT = 1e-9  # beside the largest weight in a proof that no point is feasible
MOST_MARKED = 8  # more constraints than this, all marked at once, would hide each other
CENTRAL_WIDTH = 4.5  # it must show beside a path that follows it, and not pass for an edge
ZIGZAG = Path([(x, 0.3 * (-1) ** k) for k, x in enumerate(np.linspace(-1, 1, 6))])


def draw_problem(figure: Figure, problem: Problem) -> None:
    """The region and the solution, filling a figure."""
    try:
        result = solve(problem)
    except QPError:  # the region can be drawn all the same
        result = None
    shapes = Geometry3d(problem, result)
    key = region_key(shapes)
    solved = result is not None and result.solved
    if result is not None and solved:
        key |= dict([ENDINGS[result.status]])
    solid = Plot3d(axes_for_3d(figure, key, remarks(shapes)), shapes, shapes.best_turn(result))
    if result is not None and solved:
        solid.mark(result.x, ENDINGS[result.status][1])
    solid.finish()


def draw_step(solid: Plot3d, result: Result, k: int) -> None:
    """The path up to step k, and whatever that step carries."""
    step, path = result.steps[k], np.array([each.x for each in result.steps[: k + 1]])
    working = _working(step)
    whole = not _on_faces(solid.shapes, step)
    solid.walls(working[:MOST_MARKED], whole=whole)
    solid.shared(working, whole)
    solid.walls([] if step.dropped is None else [step.dropped], "dropped", whole)
    solid.walls([i for i in _in_conflict(step) if i not in working], whole=True)

    if kind := _barrier(result):
        solid.line(solid.shapes.central_path(kind), "central", zorder=3.5, linewidth=CENTRAL_WIDTH)
    solid.line(path[:-1] if step.move == "certificate" and k else path)
    if k and step.direction is not None and step.move != "certificate":
        solid.arrow(path[-2], step.direction)
    if step.ray is not None:
        solid.arrow(step.x, step.ray, longest=np.inf)
    done = k == result.iterations and result.solved
    solid.mark(step.x, ENDINGS[result.status][1] if done else "point", gid="point")
    if not solid.box.holds(step.x):
        solid.remark("The present point is outside the box.")
    elif not solid.box.holds(path[0]):
        solid.remark("The path comes from outside the box.")


def remarks(shapes: Geometry3d) -> list[str]:
    """What the picture cannot show, and must say."""
    said = [] if shapes.box.alike else ["The three axes have different scales."]
    if shapes.infeasible:
        said.append("No point is feasible.")
    elif shapes.empty:
        said.append("No point in this box is feasible.")
    elif not shapes.region.contacts and not shapes.wires:
        said.append("Every point in this box is feasible.")
    elif shapes.wires and shapes.face_of:
        said.append("The faces are those of the linear constraints alone.")
    return said


def region_key(shapes: Geometry3d) -> dict[str, Any]:
    """The legend's entries for the marks that stay through a run."""
    region, entries = shapes.region, dict[str, Any]()
    if shapes.sheets:
        entries["wrong side"] = LOOKS["whisker"] | dict(marker=3, markersize=9)
    if not shapes.empty:
        if region.dimension == 3 and not all(edge.cut for edge in region.edges):
            entries["hidden (and italics)"] = LOOKS["hidden"]
        elif region.dimension < 3:
            flat = [
                LOOKS["lone point"] | dict(markersize=16),
                LOOKS["segment"] | dict(linewidth=7),
                _swatch(to_rgba(style.SKY, 0.3), style.WALL),
            ]
            name = "linear part" if shapes.wires else "feasible"
            entries[name] = flat[region.dimension]
        if region.contacts and any(region.on_box([k]) for k in range(len(region.vertices))):
            look = dict(marker=ZIGZAG, markersize=22, fillstyle="none", linestyle="none")
            entries["open: cut by box"] = LOOKS["cut"] | look
    if shapes.wires:
        entries["curved wall"] = LOOKS["wire"]
    if shapes.minimizer is not None:
        maximizing = shapes.problem.maximizing
        entries[f"unconstrained {'max' if maximizing else 'min'}."] = "target"
    return entries


def run_key(shapes: Geometry3d, result: Result) -> dict[str, Any]:
    """The legend's entries for this run."""
    steps, entries = result.steps, dict[str, Any](path="path")
    if any(step.direction is not None or step.ray is not None for step in steps):
        entries["direction"] = dict(color=style.DIRECTION, linewidth=3)
    if (kind := _barrier(result)) and len(shapes.central_path(kind)):
        entries["central path"] = style.LINES["central"] | dict(linewidth=CENTRAL_WIDTH)
    if result.solved:
        entries |= dict([ENDINGS[result.status]])

    working = {tuple(_working(step)) for step in steps}
    face = _swatch(FILLS["working"]["facecolor"], style.WORKING)
    if any(step.farkas is not None for step in steps):
        entries["working, in conflict"] = face
    elif any(working):
        entries["working set"] = face
    normals, first = shapes.region.normals, shapes.region.first
    ranks = {
        np.linalg.matrix_rank(normals[np.array(members) - first])
        for members in working
        if len(members) > 1 and min(members) >= first
    }
    if 2 in ranks:
        entries["their edge"] = LOOKS["shared edge"] | dict(linewidth=6)
    if 3 in ranks:
        entries["their vertex"] = LOOKS["shared vertex"] | dict(markersize=11)
    if any(step.dropped is not None for step in steps):
        entries["just dropped"] = "dropped"
    return entries | region_key(shapes)


def _swatch(fill: Any, edge: str) -> dict[str, Any]:
    corners = [(-1, -0.5), (0.5, -0.5), (1, 0.5), (-0.5, 0.5), (-1, -0.5)]
    return dict(marker=corners, markersize=22, linestyle="none", mfc=fill, mec=edge, mew=1.5)


def _working(step: Step) -> list[int]:
    return [number - 1 for number in step.working_set or ()]


def _on_faces(shapes: Geometry3d, step: Step) -> bool:
    """Whether x is in the region. If it is not, it may be on a plane and yet not on its face."""
    region = shapes.region
    slack = region.normals @ shapes.box.to_cube(step.x) - region.levels
    violation = np.where(region.equality, np.abs(slack), -slack)
    return not shapes.empty and bool((violation <= max(ON_IT, region.near)).all())


def _in_conflict(step: Step) -> list[int]:
    if step.farkas is None:
        return []
    weights = np.abs(step.farkas)
    return np.flatnonzero(weights > NO_WEIGHT * weights.max())[:MOST_MARKED].tolist()


def _barrier(result: Result) -> str | None:
    """The barrier whose central path an interior method follows."""
    steps = result.steps
    if all(step.mu is None for step in steps) or not len(result.multipliers):
        return None
    kind = next((step.barrier for step in steps if step.barrier), "log")
    # Only the log barrier's path stays where it is when the constraints are rescaled.
    return kind if kind == "log" or all(step.move != "rescale" for step in steps) else None
