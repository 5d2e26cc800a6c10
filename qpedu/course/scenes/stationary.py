"""Every stationary point of a nonconvex barrier function on the plane, and Newton among them."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from qpedu.course.scenes.barrier_runs import UNDER_THE_RUN
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.methods.barqp.subproblem import Subproblem
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm
from qpedu.model.text.table import Table
from qpedu.views import plot_limits, style
from qpedu.views.barrier import BarrierContours, centre_of, draw_path, path_key
from qpedu.views.controls import Handle, Slider, Switch
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene

KINDS = ("minimizer", "saddle", "maximizer")  # by the number of negative eigenvalues
MARKS = dict(zip(KINDS, ("centre", "saddle", "target"), strict=True))
SADDLES: dict[str, Any] = dict(
    color=style.WORKING, linewidth=2.5, linestyle=(0, (1.2, 1)), marker=""
)
SLIDER_MUS = 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1, 1.2, 1.5, 2, 3, 5, 10, 20, 50
BRANCH_MUS = sorted([1e-3, *SLIDER_MUS, 2.5, 4, 7], reverse=True)
# Times the μ of a bifurcation, after which the two new branches part quickly.
PAST_BIFURCATION = np.array([0.999, 0.99, 0.96, 0.9, 0.8])


class Branch(NamedTuple):
    """A curve of stationary points of one kind: a point, in a row of `points`, for each μ."""

    kind: str
    mus: Vector
    points: np.ndarray


class Stationary(NamedTuple):
    kind: str
    x: Vector
    B: float


def stationary_points(qp: QP, mu: float) -> list[Stationary]:
    """Where ∇B = 0, lowest B first, found by plain Newton from starts all over the region."""
    (A, b, H), X = _arrays(qp), _spread(qp, 4)
    for _ in range(50):
        S = X @ A.T - b
        G = qp.c + X @ H - (mu / S) @ A
        hessians = H + mu * _stiffness(A, S)
        P = -np.linalg.solve(hessians + 1e-12 * np.eye(2), G[..., None])[..., 0]
        X = X + P / np.maximum(1, 2 * (-(P @ A.T) / S).max(axis=1, keepdims=True))
    found: list[Stationary] = []
    for i in np.flatnonzero(np.abs(G).max(axis=1) < 1e-8):
        if all(largest(X[i] - other.x) > 1e-6 for other in found):
            kind = KINDS[(np.linalg.eigvalsh(hessians[i]) < 0).sum()]
            found.append(Stationary(kind, X[i], qp.f(X[i]) - mu * np.log(S[i]).sum()))
    return sorted(found, key=lambda each: each.B)


_remembered = lru_cache(maxsize=64)(stationary_points)


def stationary_table(qp: QP, mus: Sequence[float]) -> Table:
    """The stationary points for each μ."""
    rows = [
        [text.decimal(mu), each.kind, *(f"{value:.4f}" for value in (*each.x, each.B))]
        for mu in mus
        for each in stationary_points(qp, mu)
    ]
    return Table(["μ", "kind", *map(text.symbol, qp.names), "B"], rows)


def bifurcation_mu(qp: QP, low: float, high: float) -> float:
    """The μ between low and high below which B has more than one stationary point."""
    for _ in range(18):
        middle = (low + high) / 2
        low, high = (middle, high) if len(stationary_points(qp, middle)) > 1 else (low, middle)
    return low


@lru_cache(maxsize=8)
def branches(qp: QP) -> list[Branch]:
    """The lowest minimizer for each μ, the second lowest, and the saddle between them.

    The last two begin at one point, the bifurcation.
    """
    found = {mu: _remembered(qp, mu) for mu in BRANCH_MUS}
    for high, low in pairwise(BRANCH_MUS):
        if len(found[high]) == 1 < len(found[low]):
            born = bifurcation_mu(qp, low, high)
            found |= {mu: stationary_points(qp, mu) for mu in born * np.append(1, PAST_BIFURCATION)}
    curves = []
    for kind, rank in ("minimizer", 0), ("minimizer", 1), ("saddle", 0):
        of_kind = {mu: [each.x for each in found[mu] if each.kind == kind] for mu in found}
        mus = sorted((mu for mu in found if len(of_kind[mu]) > rank), reverse=True)
        if mus:
            curves.append(Branch(kind, np.array(mus), np.array([of_kind[mu][rank] for mu in mus])))
    return curves


def draw_branches(plane: Plane, down_to: float = 0.0) -> dict[str, Any]:
    """Draw the branches of the plane's problem as far as this μ, and return the key's entries."""
    centre = _centre(plane.problem.linear)
    for k, (kind, mus, points) in enumerate(branches(plane.problem.linear)):
        so_far = points[mus >= down_to]
        if kind == "saddle":
            plane.line(so_far, zorder=UNDER_THE_RUN, **SADDLES)
        else:
            draw_path(plane, so_far, None if k else centre, zorder=UNDER_THE_RUN)
    entries = path_key(centre) | {"saddles": SADDLES}
    entries["minimizers"] = entries.pop("central path")
    return entries


def convex_above(qp: QP) -> float:
    """The least μ at which ∇²B is positive semidefinite at every point of a fine mesh."""
    A, b, H = _arrays(qp)
    stiffness = _stiffness(A, _spread(qp, 40) @ A.T - b)
    return float(np.linalg.eigvals(np.linalg.solve(stiffness, -H)).real.max(initial=0.0))


def newton_path(qp: QP, x0: Vector, mu: float, safeguards: bool) -> np.ndarray:
    """BARQP's iterates, one a row, if it never lowered μ."""
    B = Subproblem(StandardForm(qp), nu=0.0, omega=1e-10, delta=0.0, safeguards=safeguards)
    w = B.first_point(x0, 1.0)[0]
    path = [B.form.point(w.x)]
    for _ in range(30):
        raised, d = B.factor_at(w, mu) > 1, B.newton_direction(w, mu)
        if raised and (bend := B.negative_curvature(w, mu)):
            d = B.with_curvature(w, d, bend, mu)
        alpha = B.line_search(w, d, mu, mu, raised)
        if alpha * largest(d.x) < 1e-5:
            break
        w = w.moved(d, alpha, min(alpha, 1))
        path.append(B.form.point(w.x))
    return np.array(path)


@style.styled()
def stationary_panels(qp: QP, mus: Sequence[float]) -> Picture:
    """The contours of B for several μ side by side, with every stationary point."""
    caption = f"Contours of B for μ = {text.listing(mus)}, with its minimizers and saddles."
    figure = Picture(caption, (10.2, 3.1), layout="constrained")
    corners = plot_limits.region(qp, plot_limits.fit_window(qp))
    (left, bottom), (right, top) = corners.min(axis=0) - 0.3, corners.max(axis=0) + 0.3
    for ax, mu in zip(np.ravel(figure.subplots(1, len(mus))), mus, strict=True):
        plane = Plane(ax, qp, (left, right, bottom, top))
        plane.region(labels=False)
        BarrierContours(plane).draw(mu)
        # A pair that has just split is too close for large marks.
        for each in stationary_points(qp, mu):
            plane.mark(each.x, MARKS[each.kind], markersize=7 if each.kind == "minimizer" else 9)
        ax.set_title(f"μ = {text.decimal(mu)}")
    style.key(figure, {"minimizer of B": "centre", "saddle": "saddle"}, loc="outside lower center")
    return figure


class BranchScene(Scene):
    """A μ slider that grows the branches of the central path; with x0, Newton's path at that μ."""

    caption = "The contours of a nonconvex barrier function, and its stationary points as μ falls."
    MUS = SLIDER_MUS

    def __init__(self, qp: QP, mu: float = 10, x0: Sequence[float] | None = None) -> None:
        mus = sorted({*map(float, self.MUS), float(mu)})
        super().__init__(mu=Slider("μ", mus, float(mu)))
        if x0 is not None:
            self.knobs |= {"start": Handle(x0), "safeguards": Switch("safeguards", False)}
            self.caption = "Newton's method for one μ, among the stationary points of B."
        self.qp, self._mus = qp, mus

    @property
    def points(self) -> dict[float, list[Stationary]]:
        """The stationary points for each μ on the slider."""
        return {mu: list(_remembered(self.qp, mu)) for mu in self._mus}

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.11, 0.2, 0.87, 0.79))
        self.plane = Plane(self.ax, self.qp, plot_limits.close_window(self.qp))
        self.plane.region()
        self.contours = BarrierContours(self.plane)
        entries: dict[str, Any] = {"minimizer of B": "centre", "saddle of B": "saddle"}
        entries |= draw_branches(self.plane, np.inf)
        style.key(
            figure, entries | ({"iterates": "path"} if "start" in self.knobs else {}), ncols=3
        )

    def poster(self) -> Picture:
        """A small μ, at which every branch shows."""
        return self._picture_with(handles=False, mu=self["mu"] if "start" in self.knobs else 0.05)

    def draw(self) -> Panel:
        mu = self["mu"]
        here = _remembered(self.qp, mu)
        self.contours.draw(mu)
        draw_branches(self.plane, 0.0 if "start" in self.knobs else mu)
        for each in here:
            self.plane.mark(each.x, MARKS[each.kind], markersize=10)
        said = f"At μ = {text.decimal(mu)}, B has {text.count(len(here), 'stationary point')}."
        said = self._newton(here) if "start" in self.knobs else said
        rows = [[each.kind, text.point(each.x, 3), text.decimal(each.B)] for each in here]
        return [said, Table(["kind", "at", "B"], rows)]

    def _newton(self, here: list[Stationary]) -> str:
        path = newton_path(self.qp, self["start"], self["mu"], self["safeguards"])
        self.plane.line(path)
        steps = text.count(len(path) - 1, "step")
        for each in here:
            if largest(each.x - path[-1]) < 1e-3:
                return (
                    f"After {steps} Newton's method is at the {each.kind} {text.point(each.x, 3)}."
                )
        return f"After {steps} it is stuck at {text.point(path[-1], 3)}, which is not stationary."


_centre = lru_cache(maxsize=8)(centre_of)


def _arrays(qp: QP) -> tuple[np.ndarray, Vector, np.ndarray]:
    return dense(qp.constraints.A), qp.constraints.b, dense(qp.H)


def _stiffness(A: np.ndarray, slacks: np.ndarray) -> np.ndarray:
    """Σ aᵢaᵢ'/sᵢ², for each row of slacks."""
    return (A.T / slacks[:, None, :] ** 2) @ A


def _spread(qp: QP, count: int) -> np.ndarray:
    """Points inside the region, on rings between its middle and its edge."""
    corners = plot_limits.region(qp, plot_limits.fit_window(qp))
    along = np.linspace(0, 1, count, endpoint=False)[:, None, None]
    rim, hub = corners + along * (np.roll(corners, 1, 0) - corners), corners.mean(axis=0)
    return (hub + np.linspace(0.01, 0.97, count + 2)[:, None, None, None] * (rim - hub)).reshape(
        -1, 2
    )
