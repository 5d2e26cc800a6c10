"""Newton directions from one point, seen in x and in the products xᵢzᵢ."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from qpedu.analysis.central_path import CentralPath
from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, as_vector, dense
from qpedu.linalg.curvature import definite
from qpedu.methods.common.primal_dual import Newton, Point, largest_step
from qpedu.methods.path_following import EQUATIONS
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text.table import Table
from qpedu.views import plot_limits, style
from qpedu.views.barrier import trace
from qpedu.views.controls import Handle, Knob, Menu, Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene

FAMILIES = {
    "the five equations": [*EQUATIONS],
    "predictor–corrector": ["predictor", "corrector", "primal-dual"],
}
LOOKS: dict[str, Any] = dict(zip([*EQUATIONS, "corrector", "predictor"], style.SERIES, strict=True))
LOOKS["primal-dual-2"] = LOOKS["primal-dual-2"] | {"color": style.WALL}  # purple is the path's
LOOKS["corrector"] = LOOKS["corrector"] | {"marker": "s"}  # and the star the solution's
# Hollow markers of different sizes can all be seen where two steps land together.
for name, size in zip(LOOKS, (8, 9, 14, 9, 9, 9, 11), strict=True):
    LOOKS[name] = LOOKS[name] | dict(markersize=size, markerfacecolor="none", markeredgewidth=1.8)
SIGMAS = [0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]


class QuadrantScene(Scene):
    """A problem in two variables with x ≥ 0 alone. There z = c + Hx, so x is the whole iterate."""

    WALLS = "z₁", "z₂"  # the names of the two multipliers
    OUTSIDE = "Drag the ring into the region where x and z = c + Hx are both positive."

    def __init__(self, qp: QP, x0: Any, **knobs: Knob) -> None:
        if (qp.n, qp.m) != (2, 0) or qp.lb.any() or np.isfinite(qp.ub).any() or not definite(qp.H):
            raise QPError("This picture needs a definite 2 × 2 H, with lb=0 and no other limit.")
        super().__init__(**knobs, start=Handle(as_vector("x0", x0, 2)))
        self.qp, self.newton, self.path = qp, Newton(StandardForm(qp)), CentralPath(qp)
        self.curve = trace(self.path)
        reach = max(*(1.9 * self.curve[-1]), *(1.25 * np.abs(self["start"]))) or 1.0
        self.window = (-0.15 * reach, 1.1 * reach, -0.25 * reach, reach)

    def draw_quadrant(self, where: Any) -> None:
        """The plane, in grey wherever some x or z is negative."""
        both = self.qp.replace(A_ge=dense(self.qp.H), b_ge=-self.qp.c)
        self.plane = Plane(where, both, self.window)
        self.ax = self.plane.ax
        self.plane.region(labels=False)
        for normal, b, name in zip(dense(both.A), both.row_lb, self.WALLS, strict=True):
            ends = plot_limits.segment(plot_limits.corners(self.plane.window), normal, b)
            if ends is not None:
                low, high = sorted(ends, key=lambda end: end[1] - end[0])
                outward = -normal / np.linalg.norm(normal)
                self.plane.note(0.6 * low + 0.4 * high, f"{name} = 0", toward=outward)

    def landmarks(self) -> None:
        """The central path, and the solution at its end."""
        self.plane.line(self.curve, "central", zorder=3)
        self.plane.mark(self.curve[-1], "minimum", zorder=3.5)

    def iterate(self) -> Point | None:
        """The dragged point with its z, unless one of them is not positive."""
        x, z = self["start"], self.qp.gradient(self["start"])
        return Point(x, x, np.zeros(0), z) if min(*x, *z) > 1e-9 else None

    def direction(self, w: Point, D: Vector, v: Vector) -> Point:
        """The Newton direction at w for one linearization."""
        self.newton.factor(w, D)
        return self.newton.direction(v)


class DirectionsScene(QuadrantScene):
    """Each full Newton step toward μ = σ × the mean product, from a point that can be dragged."""

    caption = "Newton directions from one point: straight in x, and curved in the products."
    size = (10.2, 3.9)

    def __init__(self, qp: QP, x0: Any, sigma: float = 0.3, show: str = "the five equations"):
        slider = Slider("σ", sorted({*SIGMAS, sigma}), sigma)
        super().__init__(qp, x0, sigma=slider, show=Menu("show", [*FAMILIES], show))

    def backdrop_key(self) -> Hashable:
        return self["show"]

    def backdrop(self, figure: Picture) -> None:
        self.draw_quadrant(figure.add_axes((0.05, 0.13, 0.33, 0.84)))
        self.plane.contours()
        self.landmarks()
        self.products = ax = figure.add_axes((0.46, 0.13, 0.33, 0.84), aspect="equal")
        ax.set(xlim=(-0.5, 2.1), ylim=(-0.5, 2.1), xticks=[0, 1, 2], yticks=[0, 1, 2])
        ax.set(xlabel="x₁z₁ / present mean", ylabel="x₂z₂ / present mean", facecolor=style.OUTSIDE)
        ax.fill([0, 3, 3, 0], [0, 0, 3, 3], fc="white", ec=style.WALL, linewidth=1.8)
        ax.plot([0, 3], [0, 3], **style.LINES["central"])
        ax.plot(0, 0, **style.MARKS["minimum"])
        entries: dict[str, Any] = {name: LOOKS[name] for name in FAMILIES[self["show"]]}
        entries |= {"start": "point", "central path": "central"}
        entries |= {"target": "centre", "solution": "minimum"}
        style.key(figure, entries, loc="center right", ncols=1, handlelength=2.8, markerscale=0.9)

    def draw(self) -> Panel:
        if (w := self.iterate()) is None:
            return [self.OUTSIDE]
        mu, along = self["sigma"] * w.mu, np.linspace(0, 1, 200)[:, None]
        names, rooms = FAMILIES[self["show"]], []
        for name in names:
            d = self.step(w, mu, name)
            x, z = w.x + along * d.x, w.z + along * d.z
            look = LOOKS[name] | dict(markevery=[-1], linewidth=1.6, zorder=5)
            self.ax.plot(*x.T, **look)
            self.products.plot(*(x * z / w.mu).T, **look)
            rooms.append(text.decimal(largest_step(np.r_[w.x, w.z], np.r_[d.x, d.z]), 2))
        self.plane.mark(w.x)
        self.plane.mark(self.path(mu).x, "centre", zorder=4)
        self.products.plot(*(w.x * w.z / w.mu), **style.MARKS["point"], zorder=6)
        self.products.plot(*[self["sigma"]] * 2, **style.MARKS["centre"])
        products = text.listing(text.decimal(each, 3) for each in w.x * w.z)
        return [
            f"The products are {products}, and both should become "
            f"μ = {text.decimal(mu, 3)}. Each marker is where a full step lands.",
            Table(["", *names], [["longest step inside", *rooms]]),
        ]

    def step(self, w: Point, mu: float, name: str) -> Point:
        """The direction of one row of the table, or of one half of Mehrotra's scheme."""
        if name in EQUATIONS:
            return self.direction(w, *EQUATIONS[name].linearized(w.s, w.z, mu))
        affine = self.direction(w, w.z / w.s, 0 * w.s)
        if name == "predictor":
            return affine
        return self.newton.direction(-(mu - affine.s * affine.z) / w.s)
