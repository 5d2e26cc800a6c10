"""The first picture of a convex problem: the lowest contour that still meets the region."""

from typing import Any

import numpy as np

from qpedu.errors import QPError
from qpedu.linalg.arrays import dense
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.solve import solve
from qpedu.views import polygons, style
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.polygons import Window

TOUCHING: dict[str, Any] = dict(color=style.DIRECTION, linewidth=2.5, marker="")


@style.styled()
def touching(qp: QP, caption: str = "", window: Window | None = None) -> Picture:
    """Draw a strictly convex problem with the lowest contour that meets its region.

    That contour goes through the solution x*. The centre of the contours is marked too.

    Parameters
    ----------
    qp : QP
        A feasible problem in two variables, whose H is positive definite.
    caption : str, optional
        What the picture shows, for those who cannot see it. It is not drawn.
    window : (left, right, bottom, top), optional
        The part of the plane to show. By default it is fitted to the problem.

    Returns
    -------
    matplotlib Figure
        It shows itself as the last line of a cell.

    Examples
    --------
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import touching
    >>> touching(pentagon)
    Picture: The lowest contour that meets the region, and the solution.
    """
    figure = Picture(caption or "The lowest contour that meets the region, and the solution.")
    plane = Plane(figure, qp, window)
    curvatures, axes = np.linalg.eigh(dense(qp.H))
    result = solve(qp)
    if curvatures.min() <= 0 or not result.solved:
        raise QPError("This picture needs a positive definite H, and a feasible point.")
    centre = np.linalg.solve(dense(qp.H), -qp.c)

    # The contour is an ellipse, whose half-axis along an eigenvector is √(2·rise/eigenvalue).
    offset = result.x - centre
    rise = offset @ qp.H @ offset / 2
    angles = np.linspace(0, 2 * np.pi, 400)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    contour = centre + circle * np.sqrt(2 * rise / curvatures) @ axes.T

    plane.keep_clear = [centre, *contour[polygons.holds(plane.home, contour)]]
    plane.draw().line(contour, **TOUCHING)
    plane.mark(centre, "target", text.point(centre))
    plane.mark(result.x, "minimum")
    entries = {"touching contour": TOUCHING, "centre": "target", "solution": "minimum"}
    style.key(figure, dict[str, Any](entries))
    return figure
