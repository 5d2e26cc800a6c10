"""Which part of space a picture in three variables shows."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from qpedu.judge.residuals import measure
from qpedu.judge.units import like_units, own_units
from qpedu.linalg.arrays import Vector, dense
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.views.plane import evaluate
from qpedu.views.plot3d.polytope import Box, Polytope

NO_LIMIT = 1e4  # a constraint this far off, and this many times as far as the run goes, is none
SEARCH = 30.0  # vertices are sought within this many times the distance to the farthest plane
NEARBY = 0.5  # a point within this many widths of the box is worth making room for
FAR_END = 3.0  # in widths: to take in a start or an end farther off would hide the region
MARGIN, OPEN_MARGIN = 0.04, 0.4  # in widths: round everything, and where the region goes on
ALIKE = 10.0  # sides within this ratio are drawn to one scale
SHORTEST_SIDE = 0.4  # beside the longest, if they are drawn to one scale
NO_WIDTH = 1e-5  # beside the widest side, in the problem's own units
RESOLUTION = 1e-13  # beside x: a smaller length is rounding
DEFINITE = 1e-8  # the least eigenvalue of H, in its own units, that gives f a clear minimizer
MOST_STEPS = 200  # of the path, that the box may make room for


def fit_box(problem: Problem, result: Result | None = None) -> Box:
    """A box round the region, the start and the solution, and whatever else is near them."""
    path = np.zeros((0, 3)) if result is None else result.path[:MOST_STEPS]
    path = path[np.isfinite(path).all(axis=1)]
    minimizer = free_minimizer(problem)
    optional = path if minimizer is None else np.vstack([path, minimizer])
    solved = result is not None and result.solved
    anchor = result.x if result is not None and solved else np.vstack([optional, np.zeros(3)])[0]

    active = _through(problem, anchor, np.abs(anchor)) | _active_at_solution(problem, result)
    search = _search_box(problem.linear, anchor, active, optional)
    marks, endless = _landmarks(problem, search, active, optional)
    if not solved and len(marks):  # the anchor may be far from the region, so look again from it
        anchor = marks[np.argmin(np.abs(search.to_cube(marks)).max(axis=1))]
        active = _through(problem, anchor, np.abs(anchor) + search.half)
        search = _search_box(problem.linear, anchor, active, optional)
        marks, endless = _landmarks(problem, search, active, optional)

    def tidied(points: NDArray) -> NDArray:
        """What differs from the anchor by a mere error in solving must not set a scale."""
        return np.where(np.abs(search.to_cube(points)) <= NO_WIDTH / SEARCH, anchor, points)

    points, path, optional = tidied(np.vstack([marks, anchor])), tidied(path), tidied(optional)
    # A cone has no size of its own, so the minimizer sets the scale, or failing that the start.
    for further in optional[-1:], path[:1]:
        if (points == anchor).all():
            points = np.vstack([points, further])
    # An interior method's start says little about the problem, but any other's is worth a look.
    if result is not None and result.steps[0].mu is None:
        points = _with_those_near(problem.linear, points, np.vstack([path[:1], path[-1:]]), FAR_END)
    points = _with_those_near(problem.linear, points, optional, NEARBY)
    return _box_round(problem, points, endless)


def free_minimizer(problem: Problem) -> Vector | None:
    """Where f is least without the constraints, if it is a strictly convex quadratic."""
    if not isinstance(problem, QP):
        return None
    units = own_units(problem)
    H = dense(units.hessian(problem.H))
    if np.linalg.eigvalsh(H)[0] <= DEFINITE:
        return None
    return units.variable * np.linalg.solve(H, -units.variable * problem.c)


def _with_those_near(qp: QP, points: NDArray, others: NDArray, widths: float) -> NDArray:
    low, high = points.min(axis=0), points.max(axis=0)
    reach = widths * _widths(qp, low, high)
    near = ((others >= low - reach) & (others <= high + reach)).all(axis=1)
    return np.vstack([points, others[near]])


def _through(problem: Problem, x: Vector, size: Vector) -> NDArray:
    """The mask of the linear constraints that pass through x, to the rounding of such a size."""
    units, limits = own_units(problem.linear), problem.linear.constraints
    rounding = RESOLUTION * units.over_variables(size / units.variable)[units.constraint_part]
    return np.abs(limits.slack(x)) / units.constraint <= rounding


def _active_at_solution(problem: Problem, result: Result | None) -> NDArray:
    """An interior method stops just short of these, and the judge knows how short is short."""
    if result is not None and result.solved:
        scales = measure(problem, result.x, result.multipliers).scales
        if scales is not None:
            return (scales.held | scales.loose)[problem.first_linear :]
    return np.zeros(problem.linear.constraint_count, dtype=bool)


def _search_box(qp: QP, anchor: Vector, active: NDArray, visited: NDArray) -> Box:
    """A box about the anchor that is large enough to hold the vertices that matter.

    Its size comes from the distances to the constraints that are not `active` at the anchor.
    """
    units, limits = own_units(qp), qp.constraints
    travel = np.abs(visited - anchor).max(axis=0, initial=0.0)
    travel = units.over_variables(
        np.where(_is_rounding(travel, anchor), 0, travel) / units.variable
    )

    slack = np.abs(limits.slack(anchor))
    distance = slack / units.constraint
    usual = np.where(travel > 0, travel, travel.max())[units.constraint_part]
    remote = (slack > NO_LIMIT * limits.size) & (distance > NO_LIMIT * usual) & (usual > 0)
    blank = ~dense(limits.A).any(axis=1)
    length = units.over_constraints(np.where(active | remote | blank, 0.0, distance))

    length = np.where(length > 0, length, travel)[units.variable_part]
    return Box(anchor, SEARCH * np.where(length > 0, length * units.variable, like_units(qp)))


def _landmarks(
    problem: Problem, search: Box, active: NDArray, visited: NDArray
) -> tuple[NDArray, bool]:
    """Points that show the region's shape, and whether it goes on beyond them."""
    region = Polytope(problem, search)
    if len(rim := _curved_rim(problem, search, visited)):
        return rim, False
    real = [k for k in range(len(region.vertices)) if not region.on_box([k])]
    marks, endless = region.vertices[real], len(real) < len(region.vertices)
    if endless:  # planes that are nearly parallel meet far away, and that is of no interest
        marks = marks[np.abs(marks).max(axis=1) < 4 / SEARCH]
    if not len(marks):  # the nearest point of each edge
        edges = [region.vertices[list(edge.ends)] for edge in region.edges if not edge.cut]
        marks = np.reshape([_nearest_to_centre(*ends) for ends in edges], (-1, 3))
    if not len(marks):  # or of each plane
        planes = region.is_plane & ~active & (np.abs(region.levels) < 2 / SEARCH)
        marks = region.normals[planes] * region.levels[planes, None]
    return search.from_cube(marks), endless or region.dimension < 0


def _nearest_to_centre(start: Vector, end: Vector) -> Vector:
    along = end - start
    return start + np.clip(-(start @ along) / (along @ along), 0, 1) * along


def _curved_rim(problem: Problem, search: Box, visited: NDArray) -> NDArray:
    """Where rays from a point inside leave a region that has curved walls, if they all do."""

    def inside(points: NDArray) -> NDArray:
        return evaluate(lambda x: problem.slack(x).min(), points) > 0

    hubs = np.vstack([visited, search.centre])
    if not problem.first_linear or not inside(hubs).any():
        return np.zeros((0, 3))
    hub, rim = hubs[inside(hubs)].mean(axis=0), []
    for direction in product((-1, 0, 1), repeat=3):
        if any(direction):
            ray = hub + np.geomspace(1e-4, 10, 100)[:, None] * search.half * direction
            outside = ray[~inside(ray)]
            if not len(outside):
                return np.zeros((0, 3))
            rim.append(outside[0])
    return np.array(rim)


def _widths(qp: QP, low: Vector, high: Vector) -> Vector:
    """The sides of a box from low to high, with none so short that it looks like a plane."""
    widths = np.where(_is_rounding(high - low, high), 0.0, high - low)
    units = own_units(qp)
    own = widths / units.variable
    flat = own <= NO_WIDTH * units.over_variables(own)[units.variable_part]
    like = like_units(qp)
    if flat.all():
        return np.maximum(2 * like, np.abs(high) * RESOLUTION / NO_WIDTH)
    widths = np.where(flat, SHORTEST_SIDE * like * (widths / like)[~flat].max(), widths)
    if widths.max() <= ALIKE * widths.min():
        return np.maximum(widths, SHORTEST_SIDE * widths.max())
    return widths


def _box_round(problem: Problem, points: NDArray, endless: bool) -> Box:
    low, high = points.min(axis=0), points.max(axis=0)
    widths = _widths(problem.linear, low, high)
    alike = bool(widths.max() <= ALIKE * widths.min())
    box = Box((low + high) / 2, (0.5 + MARGIN) * widths, alike)
    if not endless:
        return box
    # Show enough of the region to see that it goes on, and only on the sides where it does.
    wider = Box(box.centre, box.half + OPEN_MARGIN * widths, alike)
    seen = wider.from_cube(Polytope(problem, wider).vertices)
    if not len(seen):
        return wider
    low = np.minimum(box.centre - box.half, seen.min(axis=0) - MARGIN * widths)
    high = np.maximum(box.centre + box.half, seen.max(axis=0) + MARGIN * widths)
    return Box((low + high) / 2, (high - low) / 2, alike)


def _is_rounding(length: Vector, x: Vector) -> NDArray:
    return length <= RESOLUTION * np.abs(x)
