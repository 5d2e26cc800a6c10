"""The central path of a triangle, its neighbourhood, and the primal-dual iterates that chase it."""

from typing import Any, NamedTuple

import numpy as np

from qpedu.analysis.central_path import CentralPath
from qpedu.linalg.arrays import Vector
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.textbook.path_following import newton_direction, residuals, step_length
from qpedu.views import style
from qpedu.views.barrier import ANALYTIC_CENTRE
from qpedu.views.controls import Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene

# The problem, and its standard form, in which x₃ is the slack of the first constraint.
TRIANGLE = QP([[8, 0], [0, 0]], [-33, -1], A_le=[1, 1], b_le=6, lb=0, name="triangle")
H, c, A, b = np.diag([8.0, 0, 0]), np.array([-33.0, -1, 0]), np.ones((1, 3)), np.array([6.0])

RADIUS = 0.4  # of the neighbourhood
THETA = 0.99  # a step goes at most this share of the way to a bound
FIRST_MU, LAST_MU = 100.0, 0.01
SIGMAS = [0.01, 0.1, 0.2, 0.3, 0.45, 0.6, 0.77]  # the last is the short-step method's
TINT = "#ecc9e0"
BAND: dict[str, Any] = dict(color=TINT, linewidth=9, solid_capstyle="butt")
THIN: dict[str, Any] = dict(markersize=4, linewidth=1.4)  # so that the path shows beneath
# Two unit vectors at right angles to (1, 1, 1): the products' plane, seen along the path.
ACROSS = np.array([[-1, 1, 0] / np.sqrt(2), [-1, -1, 2] / np.sqrt(6)])


class Iterate(NamedTuple):
    x: Vector
    z: Vector
    alpha: float  # the step length that led here

    @property
    def mean(self) -> float:
        return float(np.mean(self.x * self.z))

    @property
    def distance(self) -> float:
        """δ, the distance from the central path."""
        return float(np.linalg.norm(self.x * self.z / self.mean - 1))


def primal_dual_iterates(sigma: float) -> list[Iterate]:
    """Steps of one length in x, y and z, from the point of the path at FIRST_MU down to LAST_MU."""
    x = CentralPath(TRIANGLE)(FIRST_MU).x
    x = np.append(x, b - x.sum())
    z = FIRST_MU / x
    y, run = -z[2:], [Iterate(x, z, 0.0)]
    while run[-1].mean > LAST_MU:
        wrong = residuals(H, c, A, b, x, y, z, sigma * run[-1].mean)
        dx, dy, dz = newton_direction(H, A, x, z, wrong)
        alpha = min(step_length(x, dx, THETA), step_length(z, dz, THETA))
        x, y, z = x + alpha * dx, y + alpha * dy, z + alpha * dz
        run.append(Iterate(x, z, alpha))
    return run


def least_distance(x: np.ndarray) -> np.ndarray:
    """The least δ that any y gives, with z = g − A'y, for points x along the last axis.

    The products are x∘g − yx, and δ is √3 times the tangent of their angle with (1, 1, 1).
    """
    unit = x / np.linalg.norm(x, axis=-1, keepdims=True)
    rest = x * (c + x @ H)
    rest -= unit * (rest * unit).sum(axis=-1, keepdims=True)
    helps = np.maximum(rest.sum(axis=-1), 0) / np.linalg.norm(rest, axis=-1)
    cosine_squared = (unit.sum(axis=-1) ** 2 + helps**2) / 3
    return np.sqrt(3 * np.maximum(1 / cosine_squared - 1, 0))


def draw_path(plane: Plane, path: CentralPath) -> None:
    """The central path, from the analytic centre to the solution."""
    curve = np.array([path(mu).x for mu in np.geomspace(1e4, 1e-3, 50)])
    plane.line(curve, "central", zorder=3)
    plane.mark(curve[0], **ANALYTIC_CENTRE)
    plane.mark(curve[-1], "minimum", zorder=6.5)


@style.styled()
def bent_path() -> Picture:
    """The triangle, with its central path."""
    figure = Picture("A central path that runs toward one side of a triangle, and turns.")
    plane, path = Plane(figure, TRIANGLE, (-0.8, 6.6, -0.8, 6.6)), CentralPath(TRIANGLE)
    plane.draw()
    draw_path(plane, path)
    for mu, toward in (30, (-0.7, -0.7)), (1, (0.0, -1.8)):
        plane.mark(path(mu).x, "centre")
        plane.note(path(mu).x, f"μ = {mu}", toward=toward)
    entries: dict[str, Any] = {"central path": "central", "x*(μ)": "centre"}
    style.key(figure, entries | {"analytic centre": ANALYTIC_CENTRE, "solution": "minimum"})
    return figure


class PrimalDualPathScene(Scene):
    """One run for each σ, seen in x and in the plane of the products."""

    caption = "Iterates chase the central path: in x, and in the plane of the three products."
    size = (10.2, 3.9)

    def __init__(self, sigma: float = 0.77) -> None:
        self.path, self.run = CentralPath(TRIANGLE), primal_dual_iterates(sigma)
        self.slider = Slider("step", range(len(self.run)), 0, play=True)
        super().__init__(step=self.slider, sigma=Slider("σ", sorted({*SIGMAS, sigma}), sigma))

    def changed(self, name: str) -> None:
        if name == "sigma":
            self.run = primal_dual_iterates(self["sigma"])
            self.slider.values, self.slider.value = range(len(self.run)), len(self.run) - 1

    def backdrop(self, figure: Picture) -> None:
        ax = figure.add_axes((0.06, 0.13, 0.41, 0.84))
        self.plane, self.ax = Plane(ax, TRIANGLE, (1.2, 4.9, 0.4, 3.1)), ax
        self.plane.region(labels=False)
        self.plane.note((4.05, 2.5), "x₃ < 0")
        # This grid follows the wall x₃ = 0, where the neighbourhood narrows to a point.
        x1, share = np.meshgrid(np.linspace(1.2, 4.9, 300), np.linspace(0.002, 0.998, 150))
        x = np.stack([x1, share * (b - x1), (1 - share) * (b - x1)], axis=-1)
        ax.contourf(x1, x[..., 1], least_distance(x), [-1, RADIUS], colors=[TINT], zorder=1.5)
        draw_path(self.plane, self.path)
        self.products = figure.add_axes((0.48, 0.02, 0.35, 0.95), aspect="equal")
        self._draw_products()
        entries: dict[str, Any] = {"iterates": "path", "next target": "target"}
        entries |= {"central path": "central", "δ ≤ 0.4": BAND}
        entries |= {"analytic centre": ANALYTIC_CENTRE, "solution": "minimum"}
        style.key(figure, entries, loc="center right", ncols=1)

    def _draw_products(self) -> None:
        ax, corners = self.products, 3 * ACROSS.T
        ax.set(xlim=(-2.3, 2.3), ylim=(-1.8, 2.6))
        ax.axis("off")
        ax.fill(*corners.T, fc="white", ec=style.WALL, linewidth=1.8)
        turn = np.linspace(0, 2 * np.pi, 60)
        ax.fill(RADIUS * np.cos(turn), RADIUS * np.sin(turn), color=TINT)
        ax.plot(0, 0, marker="o", markersize=7, color=style.CENTRAL)
        names = "x₁z₁ = 0", "x₂z₂ = 0", "x₃z₃ = 0"
        for corner, name, angle in zip(corners, names, (-60, 60, 0), strict=True):
            across, up = -0.61 * corner  # just outside the opposite side
            ax.text(across, up, name, rotation=angle, ha="center", va="center")

    def draw(self) -> Panel:
        run = self.run[: self["step"] + 1]
        now = run[-1]
        self.plane.line([each.x[:2] for each in run], **THIN)
        self.plane.mark(now.x[:2], gid="point")
        self.plane.mark(self.path(self["sigma"] * now.mean).x, "target", zorder=5, markersize=11)
        seen = np.array([ACROSS @ (each.x * each.z) / each.mean for each in run])
        self.products.plot(*seen.T, **style.LINES["path"] | THIN)
        self.products.plot(*seen[-1], **style.MARKS["point"])[0].set_markersize(7)
        numbers = [now.mean, round(now.distance, 3), round(max(each.distance for each in run), 3)]
        row = [*(text.decimal(each, 3) for each in numbers), text.decimal(now.alpha, 2)]
        columns = ["step", "mean product", "δ", "largest δ so far", "last step length"]
        return [Table(columns, [[self["step"], *row]])]
