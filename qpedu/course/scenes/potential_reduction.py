"""The potential function of Liang, Ma and Qian: its contours, its fall, and their Table 1."""

from typing import Any

import numpy as np

from qpedu.course.scenes.newton_directions import SIGMAS, QuadrantScene
from qpedu.linalg.arrays import Vector, dense
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.problems.hock_schittkowski import HOCK_SCHITTKOWSKI, LIANG_TABLE_1
from qpedu.result import Result
from qpedu.solve import solve
from qpedu.textbook.potential_reduction import potential_reduction
from qpedu.views import style
from qpedu.views.barrier import BarrierContours
from qpedu.views.controls import Slider, Switch
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture

METHOD = "potential-reduction"
SHOWN_STEPS = 6
EPSILON = 1e-5  # the paper stops at this gap


class PotentialScene(QuadrantScene):
    """Algorithm PR over the contours of its potential, with sliders for γ and the first σ."""

    caption = "The contours of the potential, and the path of Algorithm PR down them."
    WALLS = "λ₁", "λ₂"
    OUTSIDE = "Drag the ring into the region where x and λ = c + Hx are both positive."

    def __init__(self, qp: QP, x0: Any, gamma: float = 4.0, sigma: float = 0.5) -> None:
        gammas = sorted({2.05, 2.2, 2.5, 3.0, 4.0, 6.0, 12.0, 30.0, 100.0, gamma})
        super().__init__(
            qp, x0, gamma=Slider("γ", gammas, gamma),
            sigma=Slider("σ", sorted({*SIGMAS, sigma}), sigma),
            safeguards=Switch("safeguards", False),
        )  # fmt: skip

    def backdrop(self, figure: Picture) -> None:
        self.draw_quadrant(figure)
        self.web = web = BarrierContours(self.plane)  # for its grid, which hugs the walls
        x = np.stack([web.X, web.Y], axis=-1)
        products = x * (self.qp.c + x @ self.qp.H)
        self.log_gap, self.log_products = np.log(products.sum(-1)), np.log(products).sum(-1)
        entries: dict[str, Any] = {"iterates": "path", "first direction": "direction"}
        entries |= {"α = 1": "target", "central path": "central", "solution": "minimum"}
        style.key(figure, entries, columnspacing=0.8)

    def draw(self) -> Panel:
        P = self["gamma"] * self.log_gap - self.log_products
        low, high = np.quantile(P[:-20], [0.002, 0.97])  # the rim is all but infinite
        self.plane.levels(self.web.X, self.web.Y, P, np.linspace(low, high, 14))
        self.plane.outline()
        self.landmarks()
        if (w := self.iterate()) is None:
            return [self.OUTSIDE]
        d = self.direction(w, w.z / w.s, -self["sigma"] * w.mu / w.s)
        self.plane.line([w.x, w.x + 2 * d.x], "direction")
        self.plane.mark(w.x + d.x, "target", zorder=3.8, markersize=11)
        options = {name: self[name] for name in ("gamma", "sigma", "safeguards")}
        result = solve(self.qp, METHOD, w.x, max_iter=60, **options)
        self.plane.line(result.path)
        self.plane.mark(self.curve[-1], "minimum")
        steps: Any = result.steps[: SHOWN_STEPS + 1]
        rows = [
            [k, *(v and text.decimal(v, 3) for v in (s.sigma, s.alpha, s.gap, s.potential))]
            for k, s in enumerate(steps)
        ]
        return [
            f"The status is {result.status} after {text.count(result.iterations, 'step')}. "
            "The dashes reach to α = 2.",
            Table(["step", "σ", "α", "gap", "potential"], rows),
        ]


@style.styled()
def descent(results: dict[str, Result]) -> Picture:
    """The potential, the step length and σ along some runs of Algorithm PR."""
    caption = f"The potential, the step and σ at each iteration: {'; '.join(results)}."
    figure = Picture(caption, (10.2, 3.5), layout="constrained")
    titles = {"potential": "potential", "alpha": "step length", "sigma": "σ"}
    for ax, (field, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        for result, look in zip(results.values(), style.SERIES, strict=False):
            ax.plot(np.array([getattr(s, field, None) for s in result.steps], float), **look)
        ax.set(title=title, xlabel="iteration", yscale="log" if field == "sigma" else "linear")
    style.key(figure, dict(zip(results, style.SERIES, strict=False)), loc="outside lower center")
    return figure


def interior_point(qp: QP) -> Vector:
    """The x of the point of Ω⁰ at which `textbook.potential_reduction` starts."""
    return solve(qp, potential_reduction, max_iter=1).x


def from_inside() -> Table:
    """Table 1 beside runs that start in Ω⁰, for the problems that have no equalities."""
    rows: list[list[Any]] = []
    for name, qp in HOCK_SCHITTKOWSKI.items():
        if qp.constraints.equality.any():
            continue
        first = solve(qp, potential_reduction, epsilon=EPSILON)  # its step 1 finds the start
        ours = solve(qp, METHOD, first.steps[1].x, force=True)
        start, limits = ours.steps[0], qp.constraints
        arrays = dense(qp.H), qp.c, dense(limits.A), limits.b, start.x, start.multipliers
        second = list(potential_reduction(*arrays, epsilon=EPSILON))
        steps, f = LIANG_TABLE_1[name]
        counts = [steps, first.iterations - 1, len(second) - 1, _steps_to(ours, EPSILON)]
        values = [text.decimal(round(value, 4), 7) for value in (f, first.objective)]
        rows.append([name, *counts, *values])
    rows.append(["median", *np.median([row[1:5] for row in rows], axis=0), "", ""])
    rows[0][2:5] = ["< 8" if k < 8 else k for k in rows[0][2:5]]  # on HS3, rounding decides
    columns = ["paper", "textbook, start 1", "textbook, start 2", "package, start 2"]
    caption = "Steps until the gap is below 1e−5, and the final f."
    return Table(["problem", *columns, "paper's f", "textbook's f"], rows, caption)


def table_1() -> Table:
    """The paper's results beside the package's from its own start, which is outside Ω⁰."""
    rows: list[list[Any]] = []
    for name, qp in HOCK_SCHITTKOWSKI.items():
        ours, bare = (solve(qp, METHOD, force=True, safeguards=on) for on in (True, False))
        steps, f = LIANG_TABLE_1[name]
        values = [text.decimal(round(value, 6), 7) for value in (f, ours.objective)]
        counts = [steps, _steps_to(ours, EPSILON), _steps_to(bare, EPSILON), ours.iterations]
        rows.append([name, *counts, *values, ours.status])
    convex = [row for row in rows if row[0] != "HS44"]
    walled = [row for row in convex if not HOCK_SCHITTKOWSKI[row[0]].constraints.equality.all()]
    for label, some in ("median, convex", convex), ("… with inequalities", walled):
        rows.append([label, *np.median([row[1:5] for row in some], axis=0), "", "", ""])
    for row in convex:
        if row not in walled:  # there is no gap to close, and rounding decides when the run ends
            row[2:5] = ["< 5" if steps < 5 else steps for steps in row[2:5]]
    columns = ["problem", "paper", "ours", "no safeguards", "ours, to the end"]
    caption = (
        "Iterations until the gap is below 1e-5 and until our own rule stops, and the final f."
    )
    return Table([*columns, "paper's f", "our f", "status"], rows, caption)


def _steps_to(result: Result, epsilon: float) -> int:
    """When the paper's rule, g ≤ ε, would have stopped the run."""
    steps: Any = result.steps
    return next((k for k, s in enumerate(steps) if s.gap + s.tau <= epsilon), result.iterations)
