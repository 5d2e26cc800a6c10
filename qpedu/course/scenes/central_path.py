"""A central path that bends: its neighbourhood, the iterates that chase it, and what moves it."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from qpedu.analysis.central_path import CentralPath, analytic_centre
from qpedu.course.scenes.barrier_runs import draw_central_path, whole_path
from qpedu.linalg.arrays import Vector, dense
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.textbook.barrier import step_length
from qpedu.views import style
from qpedu.views.barrier import draw_path, path_key
from qpedu.views.controls import Menu, Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene

# The analytic centre is (4, 3). The solution is (1, 5), on constraint 5, with multiplier 2.
hexagon = QP(
    np.diag([2, 20]),
    [0, -102],
    constant=260,
    A=[[1, 0], [0, 1], [1, 0], [0, 1], [1, -1], [1, -1]],
    row_lb=[0, 0, None, None, -4, None],
    row_ub=[None, None, 8, 6, None, 6],
    name="hexagon",
)

NEAR = 1 / 2  # the neighbourhood: where the Newton decrement is at most this
CENTRED = NEAR**2  # what one Newton step from there is sure to reach
TUBE: dict[str, Any] = dict(color=style.CENTRAL, alpha=0.2, linewidth=9, solid_capstyle="butt")
RIM: dict[str, Any] = dict(color=style.CENTRAL, linewidth=1.8, linestyle="--", marker="")
FORMER: dict[str, Any] = dict(color=style.WALL, linewidth=2.2, linestyle=":", marker="")


def decrement(qp: QP, x: Any, mu: float) -> Any:
    """The Newton decrement of B/μ, at one point or at each row of an array."""
    gradient, p = _newton(qp, np.asarray(x, dtype=float), mu)
    return np.sqrt(np.abs((gradient * p).sum(axis=-1)) / mu)


def neighbourhood(path: CentralPath, mu: float) -> np.ndarray:
    """The closed curve round x*(μ) on which the decrement is NEAR, one point a row."""
    qp, x = path.problem.linear, path(mu).x
    # Rays to the ellipse p'∇²Bp = μ, which lies in the region and holds the neighbourhood.
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    rays = circle @ np.linalg.inv(np.linalg.cholesky(_hessian(qp, x, mu) / mu))
    reach = np.zeros((len(rays), 1))
    for stride in 0.5 ** np.arange(1, 10):  # bisection
        reach += stride * (decrement(qp, x + (reach + stride) * rays, mu) <= NEAR)[:, None]
    return x + reach * rays


class Moment(NamedTuple):
    """The state after a Newton step of length `alpha`; or, if that is None, on taking up a μ."""

    x: Vector
    mu: float
    alpha: float | None = None


def barrier_iterates(qp: QP, beta: float, mu0: float, mu_min: float) -> list[Moment]:
    """From the analytic centre, take Newton steps until the decrement is CENTRED, and cut μ."""
    x, mu = analytic_centre(qp), mu0
    moments = [Moment(x, mu)]
    while True:
        if decrement(qp, x, mu) > CENTRED:
            gradient, p = _newton(qp, x, mu)
            alpha = step_length(dense(qp.H), gradient, p, qp.constraints.A @ p / qp.slack(x), mu)
            x = x + alpha * p
            moments.append(Moment(x, mu, alpha))
        elif mu > mu_min:
            mu = max(beta * mu, mu_min)
            moments.append(Moment(x, mu))
        else:
            return moments


class BarrierPathScene(Scene):
    """The barrier method on the hexagon, with the neighbourhood of each x*(μ) drawn round it."""

    caption = "Newton's iterates chase x*(μ) along the central path, inside its neighbourhood."
    BETAS = 0.01, 0.1, 0.3, 0.5, 0.7, 0.9
    FIRST_MU, LAST_MU = 400.0, 0.05  # from near the analytic centre, to too near x* to see

    def __init__(self, beta: float = 0.5) -> None:
        self.path, self.moments = CentralPath(hexagon), self._run(beta)
        self.slider = Slider("step", range(len(self.moments)), 0, play=True)
        super().__init__(step=self.slider, beta=Slider("β", sorted({*self.BETAS, beta}), beta))
        self.rims = [neighbourhood(self.path, mu) for mu in np.geomspace(1e4, 0.01, 100)]

    def _run(self, beta: float) -> list[Moment]:
        return barrier_iterates(hexagon, beta, self.FIRST_MU, self.LAST_MU)

    def changed(self, name: str) -> None:
        if name == "beta":  # jump to the end, so that the whole run answers to the change
            self.moments = self._run(self["beta"])
            self.slider.values, self.slider.value = range(len(self.moments)), len(self.moments) - 1

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.11, 0.2, 0.87, 0.79))
        self.plane = Plane(self.ax, hexagon, (-0.3, 5.7, 1.5, 6.3))
        self.plane.region(labels=False)
        self.ax.yaxis.labelpad = 16  # clear of the tick beside it
        # The rims all run the same way round, so one path that holds them all fills their union.
        tube = Path.make_compound_path(*(Path(rim, closed=True) for rim in self.rims))
        self.ax.add_artist(PathPatch(tube, fc=style.CENTRAL, alpha=TUBE["alpha"], linewidth=0))
        entries = draw_central_path(self.plane) | {"x*(μ)": "centre", "iterates": "path"}
        entries |= {"η ≤ ½ for this μ": RIM, "η ≤ ½ for some μ": TUBE, "solution": "minimum"}
        style.key(figure, entries, ncols=4)
        self.plane.mark(whole_path(hexagon)[-1], "minimum", markersize=22)

    def draw(self) -> Panel:
        k = self["step"]
        so_far, (x, mu, alpha) = self.moments[: k + 1], self.moments[k]
        self.plane.line(neighbourhood(self.path, mu), **RIM)
        self.plane.line([each.x for each in so_far], linewidth=1.6, zorder=5)
        self.plane.mark(self.path(mu).x, "centre", markersize=10)
        self.plane.mark(x, gid="point", markersize=7)

        if alpha is not None:
            said = f"Take a Newton step, with step length {text.decimal(alpha, 2)}."
        else:
            said = "Cut μ. The target moves on." if k else "Start at the analytic centre."
        eta = decrement(hexagon, x, mu)
        where = "inside" if eta <= NEAR else "outside"
        lengths = [each.alpha for each in so_far if each.alpha is not None]
        rows = [
            ["μ", text.decimal(mu, 3)],
            ["decrement η", text.decimal(eta, 2)],
            ["cuts so far", str(k - len(lengths))],
            ["Newton steps so far", str(len(lengths))],
            ["of which shortened", str(sum(length < 1 for length in lengths))],
        ]
        return [f"Step {k}. {said} Now x is {where} the dashed curve.", Table(["", ""], rows)]


@lru_cache(maxsize=32)
def with_copies(qp: QP, normal: tuple[float, ...], limit: float, copies: int) -> QP:
    """The problem with so many copies of the constraint normal'x ≥ limit added."""
    return qp.replace(A_ge=[normal] * copies, b_ge=[limit] * copies) if copies else qp


class RedundancyScene(Scene):
    """Copies of a constraint that cuts nothing off the hexagon, and the path that results."""

    caption = "A redundant constraint leaves the region as it was, and moves the central path."
    WALLS = {"x₁ ≥ −1": ((1, 0), -1), "x₂ ≥ −1": ((0, 1), -1), "x₂ ≤ 7": ((0, -1), -7)}

    def __init__(self, copies: int = 0) -> None:
        counts = Slider("copies", sorted({0, 1, 3, 10, 30, 100, copies}), copies)
        super().__init__(copies=counts, wall=Menu("constraint", [*self.WALLS], "x₁ ≥ −1"))

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.11, 0.2, 0.87, 0.79))
        self.plane = Plane(self.ax, hexagon, (-1.6, 8.8, -1.6, 7.6)).draw(labels=False)
        self.plane.line(whole_path(hexagon), **FORMER)
        entries: dict[str, Any] = {"redundant constraint": "direction", "path without it": FORMER}
        style.key(figure, entries | path_key(np.zeros(2)) | {"solution": "minimum"}, ncols=3)

    def draw(self) -> Panel:
        normal, limit = self.WALLS[self["wall"]]
        qp = with_copies(hexagon, normal, limit, self["copies"])
        foot, along = limit * np.array(normal), 20 * np.array([-normal[1], normal[0]])
        self.plane.line([foot - along, foot + along], "direction")
        curve = whole_path(qp)
        draw_path(self.plane, curve[1:], curve[0])
        self.plane.mark(curve[-1], "minimum")
        rows = [
            ["constraints, m", str(len(qp.constraints))],
            ["analytic centre", text.point(curve[0], 3, write=text.decimal)],
            ["length of the path", f"{np.linalg.norm(np.diff(curve, axis=0), axis=1).sum():.1f}"],
        ]
        said = f"Copies of {self['wall']} in the problem: {self['copies']}."
        return [said, Table(["", ""], rows)]


def _hessian(qp: QP, x: np.ndarray, mu: float) -> np.ndarray:
    A = dense(qp.constraints.A)
    s = x @ A.T - qp.constraints.b
    return dense(qp.H) + mu * (A.T / s[..., None, :] ** 2) @ A


def _newton(qp: QP, x: np.ndarray, mu: float) -> tuple[np.ndarray, np.ndarray]:
    """∇B and Newton's direction, at one point or at each row of an array."""
    A = dense(qp.constraints.A)
    gradient = qp.c + x @ dense(qp.H) - mu / (x @ A.T - qp.constraints.b) @ A
    return gradient, -np.linalg.solve(_hessian(qp, x, mu), gradient[..., None])[..., 0]
