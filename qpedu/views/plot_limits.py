"""Which part of the plane to show: a window round what matters, whatever the units."""

from typing import Any

import numpy as np

from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, dense
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.views.labels import place_labels
from qpedu.views.landmarks import centre, feet, landmarks, solution
from qpedu.views.polygons import Window, around, as_window, clip, corners, region, segment, sides

__all__ = [
    "SHAPE",
    "Window",
    "as_window",
    "clip",
    "close_window",
    "corners",
    "fit_window",
    "landmarks",
    "page_unit",
    "place_labels",
    "region",
    "segment",
    "stretch",
]

SHAPE = 1.16  # a picture's width over its height
THIN = 6.0  # what is this many times as long as it is wide gets unequal axes
NARROW = 4.0  # and so does such a window. One fitted to something THIN is at least THIN / SHAPE.
UNEVEN = 20.0  # coefficients of x and y that differ by this factor are in different units
GAP = 100.0  # a vertex this many times as far off as all the nearer ones is left out
NO_LIMIT = 1e9  # a limit like 1e10 stands for "none"
REACH = 4.0  # a start is taken in if it is within this many times the size of the rest
USUAL_SPAN = 3.0  # for a problem that has no size of its own
NOISE = 1e-12  # of a coordinate: a length below this is rounding
EQUAL = np.ones(2)


def stretch(window: Window) -> float:
    """How many times as long a unit of y is drawn as a unit of x."""
    width, height = sides(window)
    return 1.0 if 1 / NARROW <= width / height <= NARROW else float(width / height / SHAPE)


def page_unit(window: Window) -> Vector:
    """The length along each axis that is drawn as long as the picture is high."""
    return sides(window)[1] * np.array([stretch(window), 1.0])


def fit_window(
    problem: Problem,
    include: Any = (),
    optional: Any = (),
    shape: float = SHAPE,
    wanted: Any = (),
) -> Window:
    """A window round the region, the solution and the points to `include`.

    An `optional` point, like the centre of the contours, is taken in only if it lies near, and a
    `wanted` one unless it would shrink the rest to a dot. With equal axes the window is `shape`
    times as wide as high.
    """
    if problem.n != 2:
        raise QPError(f"This picture needs 2 variables, and the problem has {problem.n}.")
    include, optional, wanted = (_rows(points) for points in (include, optional, wanted))
    best, middle = _rows(solution(problem)), _rows(centre(problem))
    unit, known = _unit_of_data(problem), np.vstack([best, include])
    marks = _marks(problem, known, middle, unit)
    points = np.vstack([marks, known])
    if not len(points):
        points = np.vstack([middle, wanted, np.zeros(2)])[:1]
    if len(marks) > 1 and (own := _unit_of_extent(points)) is not None and _even(own, THIN):
        unit = EQUAL
    others = np.vstack([middle, optional[:1], wanted])

    def fit(unit: Vector) -> Window:
        span = _span(problem, marks, points, others, unit)
        taken = _near(wanted, _middle(points), REACH * span * unit)
        held = np.vstack([points, taken])
        span = max(_span(problem, marks, held, others, unit), _size(held, unit))
        return _frame(problem, held, np.vstack([optional, middle]), span * unit, shape)

    # The coefficients only hint at the units. What the region then looks like settles them.
    window = fit(unit)
    seen = _unit_of_extent(np.vstack([region(problem.linear, window), points]))
    if seen is None or (unit is EQUAL and _even(seen, THIN)):
        return window
    return fit(EQUAL if _even(seen, THIN) else seen)


def close_window(problem: Problem, margin: float = 0.13) -> Window:
    """A window that a bounded region fills, for pictures with nothing to show outside it."""
    usual, marks = fit_window(problem), landmarks(problem)
    inside = region(problem.linear, usual)
    if len(inside) < 3 or len(marks) < 3:
        return usual
    unit = np.array([stretch(usual), 1.0])
    extent = np.ptp(inside, axis=0)
    if not np.allclose(extent, np.ptp(marks, axis=0), atol=0) or _unit_of_extent(inside) is None:
        return usual
    width, height = extent / unit
    half = (0.5 + margin) * max(height, width / SHAPE)
    return around(_middle(inside), half * unit * [SHAPE, 1])


def _marks(problem: Problem, known: np.ndarray, middle: np.ndarray, unit: Vector) -> np.ndarray:
    """The landmarks, without those so far from the solution that it would be lost among them."""
    marks, leads = landmarks(problem), np.vstack([known, middle])
    limit = max(NO_LIMIT, GAP * np.abs(leads[:1]).max(initial=0))
    marks = _near(marks, np.zeros(2), limit * EQUAL)
    if not len(marks):  # no lines cross, so show each where it passes the solution or the origin
        homely = not len(leads) or (unit is EQUAL and np.abs(leads[0]).max() <= 10)
        marks = _near(feet(problem, np.zeros(2) if homely else leads[0], unit), 0, limit * EQUAL)
    if not len(marks):
        return marks
    anchor = (
        known[0] if len(known) else marks[np.argmin(_distances(marks, np.median(marks, 0), unit))]
    )
    distances = _distances(marks, anchor, unit)
    # A solution may lie very near a vertex by chance, so its own size counts as a distance too.
    size = np.abs(anchor / unit).max()
    reach = max(*_distances(known, anchor, unit), min(size, 1.0), size / 10)
    reach = max([reach, *_distances(middle, anchor, unit)])
    if reach < NOISE * distances.max():  # the anchor is the origin, and nothing else is near
        reach = distances[distances > NOISE * distances.max()].min()
    for distance in np.sort(distances):
        if distance <= GAP * reach:
            reach = max(reach, distance)
    return marks[distances <= reach]


def _span(
    problem: Problem, marks: np.ndarray, points: np.ndarray, others: np.ndarray, unit: Vector
) -> float:
    """The size of what is to be shown. One vertex has none, and borrows it from what is near."""
    middle, span = _middle(points), _size(points, unit)
    place = np.abs(middle / unit).max()
    if len(marks) and _size(marks, unit) > NOISE * place:
        return span
    lines = np.sort(_distances(feet(problem, middle, unit), middle, unit))
    hints = np.concatenate([_distances(others, middle, unit), lines])
    hints = hints[(hints > GAP * NOISE * place) & (hints < max(NO_LIMIT, place))]
    if span <= max(NOISE * place, hints[:1].sum() / GAP):
        lone = place if 0 < place < 1 / GAP and not len(hints) else max(USUAL_SPAN, 1e-6 * place)
        span = 1.5 * hints[0] if len(hints) else lone
    return max(span, USUAL_SPAN) if span > USUAL_SPAN / 10 and unit is EQUAL else span


def _frame(
    problem: Problem, points: np.ndarray, nearby: np.ndarray, span: Vector, shape: float
) -> Window:
    """The window round the points and those of `nearby` that are, given a span along each axis."""
    middle = _middle(points)
    seen = region(problem.linear, around(middle, 10 * span))
    endless = isinstance(problem, QP) and (np.abs(seen - middle) > 9.9 * span).any()
    points = np.vstack([points, _near(nearby, middle, (0.7 if endless else 1.25) * span)])
    if endless:  # show enough of an unbounded region to see that it goes on
        points = np.vstack([points, region(problem.linear, around(middle, 0.7 * span))])
    width, height = np.ptp(points, axis=0) / span
    return around(_middle(points), 0.69 * max(height, width / shape, 0.85) * span * [shape, 1])


def _unit_of_data(problem: Problem) -> Vector:
    """Lengths along x and y that change the constraints and f by about as much."""
    pairs = np.abs(dense(problem.linear.constraints.A))
    if isinstance(problem, QP):
        H = dense(problem.H)
        pairs = np.vstack([pairs, np.sqrt(np.abs(np.diag(H))) if H.any() else np.abs(problem.c)])
    pairs = pairs[pairs.all(axis=1)]
    if not len(pairs):
        return EQUAL
    unit = np.array([1.0, np.exp(np.median(np.log(pairs[:, 0]) - np.log(pairs[:, 1])))])
    return EQUAL if _even(unit, UNEVEN) else unit


def _unit_of_extent(points: np.ndarray) -> Vector | None:
    """Lengths along x and y in which the points fill a square, unless they are flat."""
    extent = np.ptp(points, axis=0)
    size = np.abs(points).max(axis=0)
    if (extent <= NOISE * size).any() or extent.min() < NOISE * extent.max():
        return None
    return extent / extent[0]


def _even(unit: Vector, factor: float) -> bool:
    return bool(unit.max() <= factor * unit.min())


def _rows(points: Any) -> np.ndarray:
    rows = np.reshape(() if points is None else points, (-1, 2)).astype(float)
    return rows[np.isfinite(rows).all(axis=1)]


def _middle(points: np.ndarray) -> Vector:
    return (points.min(axis=0) + points.max(axis=0)) / 2


def _size(points: np.ndarray, unit: Vector) -> float:
    return float((np.ptp(points, axis=0) / unit).max())


def _distances(points: np.ndarray, x: Vector, unit: Vector) -> Vector:
    return np.abs((points - x) / unit).max(axis=1)


def _near(points: np.ndarray, x: Any, reach: Vector) -> np.ndarray:
    return points[(np.abs(points - x) <= reach).all(axis=1)]
