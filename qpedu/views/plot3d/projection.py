"""A box seen from one side: where its points fall on the page, and where its axes go."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from qpedu.linalg.arrays import Vector
from qpedu.views.plot3d.polytope import Box

USUAL_TURN = (-55.0, 22.0)  # azimuth and elevation, in degrees
# For each axis, the cube's four edges along it: axis × edge × end × coordinate.
CUBE_EDGES = np.array(
    [
        [[np.insert(rest, axis, end) for end in (-1, 1)] for rest in product((-1.0, 1.0), repeat=2)]
        for axis in range(3)
    ]
)


class Projection:
    """A parallel projection of the box's own coordinates. The third variable points up.

    However it is turned, the scale is the same and the box stays within the unit circle.
    """

    def __init__(self, box: Box, turn: tuple[float, float]) -> None:
        azimuth, elevation = np.radians(turn)
        level = np.array([np.cos(azimuth), np.sin(azimuth), 0.0])
        right = np.array([-level[1], level[0], 0.0])
        self.eye = np.cos(elevation) * level + [0.0, 0.0, np.sin(elevation)]
        sides = box.half if box.alike else np.ones(3)
        self.sides = sides / np.linalg.norm(sides)
        self.matrix = self.sides[:, None] * np.column_stack([right, np.cross(self.eye, right)])

    def __call__(self, points: NDArray) -> NDArray:
        return points @ self.matrix

    def facing(self, outward: Vector) -> float:
        """From 1 for a face that looks straight at us, to −1 for one that looks away."""
        normal = outward / self.sides
        return float(normal @ self.eye / np.linalg.norm(normal))

    def axis_edge(self, axis: int) -> tuple[NDArray, Vector]:
        """The ends of the edge that carries an axis's ticks, and the way out from it, on the page.

        It is on the box's outline, so that no tick lies over the region.
        """
        along = self.matrix[axis]
        length = np.linalg.norm(along)
        out = np.array([along[1], -along[0]]) / length if length > 0 else np.array([0.0, -1.0])
        preferred = [-1.0, 0.0] if axis == 2 else [0.01, -1.0]
        out = out if out @ preferred > 0 else -out
        edges = self(CUBE_EDGES[axis])
        return edges[np.argmax(edges[:, 0] @ out)], out
