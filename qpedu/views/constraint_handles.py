"""The playground's constraints, each with a handle that slides it and one that turns it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import gcd

import numpy as np

from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.model.problem import QP
from qpedu.views import plot_limits, polygons
from qpedu.views.polygons import Window

DIGITS = 12  # that are kept of a number that was worked out, so that 0.1 + 0.2 reads 0.3
ARM = 0.1  # of the picture's height, between a constraint's two handles
CUT = 0.65  # a new constraint crosses this far along the way from the middle to a corner
WHOLE = np.array([(p, q) for p in range(-5, 6) for q in range(-5, 6) if gcd(p, q) == 1])


@dataclass(frozen=True, eq=False)
class Wall:
    """a'x ≥ b, or = b. It has no `foot` for a handle to stand on if it is out of the picture."""

    a: Vector
    b: float
    foot: Vector | None
    upper: bool = False  # whether it was written with ≤
    equality: bool = False

    def tip(self, window: Window) -> Vector:
        """Where the turning handle is: on the feasible side, at right angles on the page."""
        unit = plot_limits.page_unit(window)
        return self.foot + ARM * unit * (self.a * unit) / np.linalg.norm(self.a * unit)

    def through(self, foot: Vector) -> "Wall":
        """The parallel wall through a point."""
        return replace(self, foot=foot, b=float(tidy(self.a @ foot, np.abs(self.a) @ np.abs(foot))))

    def facing(self, tip: Vector, window: Window) -> "Wall":
        """The wall turned about its foot, to face a point as nearly as small whole numbers can."""
        assert self.foot is not None
        if not (pull := (tip - self.foot) / plot_limits.page_unit(window)).any():
            return self
        weights = np.array([1.0, 10 ** np.round(np.log10(plot_limits.stretch(window)))])
        normals = WHOLE * weights / weights.min()
        on_page = normals * plot_limits.page_unit(window)
        nearest = np.argmax(on_page @ pull / np.linalg.norm(on_page, axis=1))
        return replace(self, a=tidy(normals[nearest])).through(self.foot)


def walls_of(qp: QP, window: Window) -> tuple[Wall, ...]:
    """The problem's constraints, with a foot on the edge of the region if they have one."""
    limits, found = qp.constraints, []
    shapes = polygons.region(qp, window), polygons.corners(window)
    for a, b, sign, equal in zip(
        dense(limits.A), limits.b, limits.sign, limits.equality, strict=True
    ):
        stretches = (polygons.segment(shape, a, b) for shape in shapes)
        foot = next((np.array([0.7, 0.3]) @ ends for ends in stretches if ends is not None), None)
        found.append(Wall(a, b, foot, sign < 0, equal))
    return tuple(found)


def with_walls(qp: QP, walls: Sequence[Wall]) -> QP:
    """The objective of `qp` within these walls. Each keeps the direction it was written in."""
    return qp.replace(
        A=np.reshape([-wall.a if wall.upper else wall.a for wall in walls], (-1, 2)),
        row_lb=[-np.inf if wall.upper else wall.b for wall in walls],
        row_ub=[-wall.b if wall.upper else wall.b if wall.equality else np.inf for wall in walls],
        row_names=None,
        lb=None,
        ub=None,
    )


def new_wall(qp: QP, window: Window) -> Wall:
    """A wall that cuts off the farthest corner of what is in view, so that it is seen to act."""
    inside = polygons.region(qp, window)
    polygon = inside if len(inside) else polygons.corners(window)
    middle = polygon.mean(axis=0)
    corner = polygon[
        np.argmax(np.linalg.norm((polygon - middle) / plot_limits.page_unit(window), axis=1))
    ]
    foot = snapped(middle + CUT * (corner - middle), window)
    wall = Wall(np.array([-1.0, 0.0]), 0.0, foot).through(foot).facing(middle, window)
    return replace(wall, upper=wall.a[np.flatnonzero(wall.a)[0]] < 0)


def snapped(x: Vector, window: Window) -> Vector:
    """The nearest point of the grid that a dragged handle keeps to."""
    decimals = -np.floor(np.log10(polygons.sides(window) / 25)).astype(int)
    return np.array([round(float(v), int(d)) for v, d in zip(x, decimals, strict=True)]) + 0.0


def tidy(values: np.ndarray | float, size: float | None = None) -> np.ndarray:
    """The values without the rounding that comes of working with numbers of this size."""
    size = largest(np.atleast_1d(values)) if size is None else size
    decimals = DIGITS - int(np.floor(np.log10(size or 1.0)))
    rounded = [round(float(value), decimals) + 0.0 for value in np.ravel(values)]
    return np.reshape(rounded, np.shape(values))
