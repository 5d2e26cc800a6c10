"""The part of a three-variable region that lies in a box: its vertices, faces and edges.

All of it is worked out in the box's own coordinates, in which the box is the cube [−1, 1]³.
So no tolerance here depends on the problem's units or origin.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space
from scipy.spatial import HalfspaceIntersection

from qpedu.linalg.arrays import Vector, dense
from qpedu.linalg.largest_ball import largest_ball
from qpedu.model.nonlinear import Problem

NEAR = 1e-6  # in the cube, a distance that counts as none: well above linprog's tolerance
ROUNDING = 16 * float(np.finfo(float).eps)  # in a slack, beside the size of x
MOST_BLUR = 1e-2  # however far off the origin is, a larger distance is never taken for none
BEYOND = 2.0  # a plane this far from the cube's centre misses the cube
CUBE_NORMALS = np.vstack([np.eye(3), -np.eye(3)])  # inward, like those of the constraints


@dataclass(frozen=True, eq=False)
class Box:
    """The points with |x − centre| ≤ half. If `alike`, the three axes are drawn to one scale."""

    centre: Vector
    half: Vector
    alike: bool = True

    def to_cube(self, x: Any) -> NDArray:
        """The box's own coordinates of a point, or of several, one a row."""
        return (np.asarray(x) - self.centre) / self.half

    def from_cube(self, u: NDArray) -> NDArray:
        """The problem's coordinates again."""
        return self.centre + self.half * u

    def holds(self, x: Vector) -> bool:
        """Whether x is in the box."""
        return bool((np.abs(self.to_cube(x)) <= 1 + NEAR).all())


@dataclass(frozen=True, eq=False)
class Face:
    """A polygon on the region's surface. One that no constraint made is the box's cut."""

    ring: tuple[int, ...]  # its vertices, in order round it
    outward: Vector
    constraints: tuple[int, ...]  # all that hold with equality on it, by index in the problem


@dataclass(frozen=True)
class Edge:
    """Two vertices, and the faces that meet between them."""

    ends: tuple[int, int]
    faces: tuple[int, ...]
    cut: bool  # whether it lies on the box, so that the region goes on beyond it


class Polytope:
    """Where a problem's linear constraints hold within a box, in the box's own coordinates.

    `dimension` is 3 for a solid, 2 for a polygon, 1 for a segment, 0 for a point, −1 for nothing.
    """

    def __init__(self, problem: Problem, box: Box) -> None:
        limits = problem.linear.constraints
        self.box, self.first, self.equality = box, problem.first_linear, limits.equality
        blur = ROUNDING * np.abs(box.centre / box.half).max()
        self.near = float(np.clip(blur, NEAR, MOST_BLUR))

        # Constraint first + i reads normals[i]'u ≥ levels[i], and its slack is a distance.
        A, b = dense(limits.A) * box.half, -limits.slack(box.centre)
        lengths = np.linalg.norm(A, axis=1)
        self.is_plane = lengths > 0
        self.normals = A / np.where(self.is_plane, lengths, 1.0)[:, None]
        self.levels = np.divide(b, lengths, out=BEYOND * np.sign(b), where=self.is_plane)
        self._meetings: dict[frozenset[int], NDArray] = {}

        self.vertices = self._corners(np.ones(len(b), dtype=bool), self.equality)
        self.dimension = dimension(self.vertices, self.near)

    @cached_property
    def contacts(self) -> dict[int, tuple[int, ...]]:
        """For each constraint that touches the region, the vertices at which it does."""
        rows = np.flatnonzero(self.is_plane & (np.abs(self.levels) < BEYOND))
        found = {self.first + int(i): self._on(self.normals[i], self.levels[i]) for i in rows}
        return {i: touched for i, touched in found.items() if touched}

    @cached_property
    def faces(self) -> list[Face]:
        """Constraints that share a face, as duplicates do, give one face between them."""
        owners: dict[tuple[int, ...], list[int]] = defaultdict(list)
        inward = {}
        for i, touched in self.contacts.items():
            owners[touched].append(i)
            inward[touched] = self.normals[i - self.first]
        for normal in CUBE_NORMALS:
            inward.setdefault(self._on(normal, -1.0), normal)
        return [
            Face(self._ring(touched, normal), -normal, tuple(owners[touched]))
            for touched, normal in inward.items()
            if dimension(self.vertices[list(touched)], self.near) == 2
        ]

    @cached_property
    def edges(self) -> list[Edge]:
        """The sides of the faces. A segment has no face, and is its own edge."""
        if self.dimension == 1:
            return [Edge((0, len(self.vertices) - 1), (), cut=False)]
        sides = defaultdict(list)
        for index, face in enumerate(self.faces):
            for p, q in zip(face.ring, face.ring[1:] + face.ring[:1], strict=True):
                sides[min(p, q), max(p, q)].append(index)
        return [Edge(ends, tuple(faces), self.on_box(ends)) for ends, faces in sides.items()]

    def on_box(self, vertices: Iterable[int]) -> bool:
        """Whether these vertices all lie on one side of the box."""
        slacks = self.vertices[list(vertices)] @ CUBE_NORMALS.T + 1
        return bool((slacks <= self.near).all(axis=0).any())

    def shared(self, constraints: Iterable[int]) -> NDArray:
        """The region's vertices at which all these constraints hold with equality."""
        common = set(range(len(self.vertices)))
        for i in constraints:
            common &= set(self.contacts.get(i, ()))
        return self.vertices[sorted(common)]

    def meeting(self, constraints: Iterable[int]) -> NDArray:
        """The corners of the part of the box where these planes meet, feasible or not."""
        chosen = frozenset(constraints)
        if chosen not in self._meetings:
            rows = np.isin(self.first + np.arange(len(self.levels)), list(chosen))
            self._meetings[chosen] = self._corners(rows, rows)
        return self._meetings[chosen]

    def sheet(self, i: int) -> NDArray:
        """The polygon in which the plane of constraint i crosses the box, if it does."""
        if i < self.first or not self.is_plane[i - self.first]:
            return np.zeros((0, 3))
        points = self.meeting([i])
        if dimension(points, self.near) < 2:
            return np.zeros((0, 3))
        return points[order_round(points, self.normals[i - self.first])]

    def _corners(self, from_above: NDArray, from_below: NDArray) -> NDArray:
        """The vertices of the cube, cut by the rows in one mask and by the reverse of the other."""
        A = np.vstack([self.normals[from_above], -self.normals[from_below], CUBE_NORMALS])
        b = np.concatenate([self.levels[from_above], -self.levels[from_below], -np.ones(6)])
        if (b >= BEYOND).any():
            return np.zeros((0, 3))
        return corners(A[b > -BEYOND], b[b > -BEYOND], self.near)

    def _on(self, normal: Vector, level: float) -> tuple[int, ...]:
        touching = np.abs(self.vertices @ normal - level) <= 4 * self.near
        return tuple(np.flatnonzero(touching).tolist())

    def _ring(self, touched: tuple[int, ...], normal: Vector) -> tuple[int, ...]:
        return tuple(touched[k] for k in order_round(self.vertices[list(touched)], normal))


def corners(A: NDArray, b: Vector, near: float) -> NDArray:
    """The vertices of the bounded set Au ≥ b, one a row. It may be flat, or empty."""
    n, lengths = A.shape[1], np.linalg.norm(A, axis=1)
    nothing, real = np.zeros((0, n)), lengths > NEAR
    if (b[~real] > 4 * near).any():
        return nothing
    if n == 0:
        return np.zeros((1, 0))
    A, b = A[real] / lengths[real, None], b[real] / lengths[real]

    ball = largest_ball(A, b, least=-np.inf)
    if ball is None or ball.radius < -near:
        return nothing
    centre, radius = ball.centre, ball.radius

    if radius <= near:
        # No room: the set lies in the plane that presses hardest on the ball. Look there.
        Z = null_space(A[[np.argmax(ball.multipliers)]])
        return centre + corners(A @ Z, np.minimum(b - A @ centre, 0.0), near) @ Z.T
    if n == 1:
        return np.array([centre - radius, centre + radius])
    # Q12 lets Qhull merge faces that are all but in one plane, where it would give up.
    hull = HalfspaceIntersection(np.column_stack([-A, b]), centre, qhull_options="Q12")
    return _distinct(hull.intersections, 4 * near)


def dimension(points: NDArray, near: float) -> int:
    """That of the smallest point, line, plane or space to hold the points; −1 if there are none."""
    if not len(points):
        return -1
    return int(np.linalg.matrix_rank(points - points[0], tol=near))


def order_round(points: NDArray, normal: Vector) -> NDArray:
    """The order of a convex polygon's corners on the way round it."""
    across, up = ((points - points.mean(axis=0)) @ null_space(normal[None])).T
    return np.argsort(np.arctan2(up, across))


def within_cube(path: NDArray) -> NDArray:
    """The parts of a path that lie in the cube, with a row of NaN wherever it is broken off."""
    gap, kept = np.full(3, np.nan), []
    inside = (np.abs(path) <= 1 + NEAR).all(axis=1)
    for k, point in enumerate(path):
        if k and not (inside[k - 1] and inside[k]):
            p = point - path[k - 1]
            enters, leaves = span_in_cube(path[k - 1], p)
            if max(enters, 0.0) < min(leaves, 1.0):
                kept += [] if inside[k - 1] else [gap, path[k - 1] + enters * p]
                kept += [] if inside[k] else [path[k - 1] + leaves * p, gap]
        if inside[k]:
            kept.append(point)
    return np.reshape(kept, (-1, 3))


def span_in_cube(u: Vector, p: Vector) -> tuple[float, float]:
    """The least and the greatest t for which u + tp is in the cube. They cross if there is none."""
    moves = p != 0
    if not np.isfinite([u, p]).all() or (np.abs(u[~moves]) > 1 + NEAR).any():
        return np.inf, -np.inf
    with np.errstate(over="ignore"):
        times = np.sort([(-1 - u[moves]) / p[moves], (1 - u[moves]) / p[moves]], axis=0)
    return times[0].max(initial=-np.inf), times[1].min(initial=np.inf)


def _distinct(points: NDArray, near: float) -> NDArray:
    """Where more than three planes meet, Qhull may give the vertex more than once."""
    kept = np.ones(len(points), dtype=bool)
    for k, point in enumerate(points):
        if kept[k]:
            kept[k + 1 :] &= np.abs(points[k + 1 :] - point).max(axis=1) > near
    return points[kept]
