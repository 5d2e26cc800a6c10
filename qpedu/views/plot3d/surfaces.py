"""A curved wall in three variables, as the curves in which it crosses a few planes."""

from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray

from qpedu.model.nonlinear import NLP
from qpedu.views.plane import evaluate
from qpedu.views.plot3d.polytope import Polytope

SLICES = np.linspace(-0.75, 0.75, 5)  # along each axis of the cube
GRID = np.linspace(-1, 1, 29)


def wireframe(problem: NLP, region: Polytope, i: int) -> NDArray:
    """Curves on wall i, where the other inequalities hold. Rows of NaN lie between them."""
    across, up = np.meshgrid(GRID, GRID)
    flat, pieces = np.column_stack([across.ravel(), up.ravel()]), [np.zeros((0, 3))]
    for axis in range(3):
        for level in SLICES:
            points = region.box.from_cube(np.insert(flat, axis, level, axis=1))
            slack = evaluate(problem.curved[i].at, points).reshape(across.shape)
            curves: Any = contour_generator(across, up, slack, line_type="Separate").lines(0.0)
            for curve in curves:
                pieces += [np.insert(curve, axis, level, axis=1), np.full((1, 3), np.nan)]
    wire = np.vstack(pieces)

    others = ~problem.equality
    others[i] = False
    drawn = np.flatnonzero(np.isfinite(wire[:, 0]))
    least = evaluate(
        lambda x: problem.slack(x)[others].min(initial=1.0), region.box.from_cube(wire[drawn])
    )
    wire[drawn[~(least >= 0)]] = np.nan
    return wire
