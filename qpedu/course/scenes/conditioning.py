"""Two equally ill-conditioned systems, of which only one loses digits (Ponceleón, chapter 5).

The matrices hold Python numbers. So one elimination serves for floats and for exact fractions,
and its rounding errors do not depend on the machine's linear algebra library.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from qpedu.analysis.central_path import CentralPath
from qpedu.linalg.arrays import dense
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.views import style
from qpedu.views.controls import Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene

# The data of §5.7. D = diag(1, 1, 0, 0) is E'E.
H = np.array([
    [-0.4179, 0.4528, 0.2045, 0.7606], [0.4528, 0.8554, -0.0653, -0.2429],
    [0.2045, -0.0653, 0.9705, -0.1097], [0.7606, -0.2429, -0.1097, 0.5920],
])  # fmt: skip
B = np.array([[-0.3844, -0.4856, 0.2404, 0.7474], [0.6325, 0.3162, -0.3162, 0.6325]])
E, d = np.eye(4)[:2], np.array([4.3, 1.3, -1.7, 0.5])
N = B  # the lesson's name for it, since B is the barrier function there
PRINTED = {
    1: (1.5e-15, 1.6e-15),
    1e5: (2.4e-11, 6.3e-17),
    1e10: (1.4e-6, 1.5e-25),
    1e15: (0.21, 1.4e-16),
}

exact: Callable[[np.ndarray], Any] = np.frompyfunc(Fraction, 1, 1)


def eliminate(M: np.ndarray, rhs: np.ndarray) -> np.ndarray:
    """Solve Mx = rhs by elimination with row pivoting, in whatever kind of number they hold."""
    T, x = np.column_stack([M, rhs]), 0 * rhs
    for j in range(len(T)):
        pivot = j + int(np.argmax(abs(T[j:, j])))
        T[[j, pivot]] = T[[pivot, j]]
        T[j + 1 :] -= np.outer(T[j + 1 :, j] / T[j, j], T[j])
    for j in reversed(range(len(T))):
        x[j] = (T[j, -1] - T[j, :-1] @ x) / T[j, j]
    return x


def relative_error(normals: np.ndarray, gamma: float) -> float:
    """‖x̃ − x‖/‖x‖ for (H + γN'N)x = d, formed and solved in floats and again exactly."""
    rows = np.asarray(normals, dtype=float).astype(object)
    exact_N = exact(rows)
    x = eliminate(exact(H) + Fraction(gamma) * exact_N.T @ exact_N, exact(d))
    try:
        miss = (
            exact(eliminate(H.astype(object) + float(gamma) * rows.T @ rows, d.astype(object))) - x
        )
    except ZeroDivisionError:
        return np.inf
    return float((miss @ miss) / (x @ x)) ** 0.5


def error_table() -> Table:
    """Tables 5.1 and 5.2, with our errors beside the printed ones."""
    rows = [
        [text.decimal(v, 2) for v in (g, e_B, relative_error(B, g), e_D, relative_error(E, g))]
        for g, (e_B, e_D) in PRINTED.items()
    ]
    return Table(["γ", "rows, printed", "rows, ours", "bounds, printed", "bounds, ours"], rows)


class DigitsScene(Scene):
    """A γ slider over the two errors, with what is left of H after γN'N or γD is added to it."""

    caption = "The error grows with γ for general constraints, and stays at rounding for bounds."

    def __init__(self, gamma: float = 1e8) -> None:
        super().__init__(gamma=Slider("γ", [10.0**k for k in range(17)], gamma))

    def backdrop(self, figure: Picture) -> None:
        self.ax, gammas = figure.add_axes((0.17, 0.12, 0.79, 0.85)), 10.0 ** np.arange(17)
        self.ax.loglog(gammas, 1.1e-16 * gammas, color=style.OUTSIDE, lw=8, label="γ × ε")
        for i, name in (0, "general rows"), (1, "bounds"):
            self.ax.loglog(
                gammas, [_errors(g)[i] for g in gammas], label=name, **style.SERIES[1 - i]
            )
        self.ax.set(xlabel="γ", ylabel="relative error in p", ylim=(1e-18, 100))
        self.ax.plot([], [], color=style.INK, linewidth=1.5, label="this γ")
        self.ax.legend(loc="upper left", frameon=True, framealpha=1, edgecolor="none")

    def draw(self) -> Panel:
        gamma = self["gamma"]
        self.ax.axvline(gamma, ymax=0.72 if gamma < 1e8 else 1, color=style.INK, linewidth=1.5)
        e_B, e_D = (text.decimal(e, 1) for e in _errors(gamma))
        panel: Panel = [f"The error is {e_B} with general rows, and {e_D} with bounds."]
        for name, normals in ("γNᵀN", N), ("γD", E):
            kept = (H + gamma * normals.T @ normals) - gamma * normals.T @ normals
            spoilt = [(int(i), int(j)) for i, j in np.argwhere(np.abs(kept - H) >= 5e-5)]
            rows = [[f"{value:.4f}" for value in row] for row in kept]
            panel.append(Table([""] * 4, rows, f"(H + {name}) − {name}", spoilt))
        return panel


@cache
def _errors(gamma: float) -> tuple[float, float]:
    return relative_error(B, gamma), relative_error(E, gamma)


def barrier_hessian(path: CentralPath, mu: float) -> np.ndarray:
    """H + Σ (μ/sᵢ²) aᵢaᵢ' at x*(μ)."""
    x, qp = path(mu).x, path.problem.linear
    A = dense(qp.constraints.A)
    return dense(qp.H) + (A.T * (mu / qp.slack(x) ** 2)) @ A


@style.styled()
def valleys(qp: QP, mus: Sequence[float]) -> Picture:
    """The contours of B within μ of its minimum, each panel zoomed to fit their length."""
    caption = "Close-ups of the contours of B: as μ falls, its valley gets narrower for its length."
    figure, path = Picture(caption, (10.2, 4.0), layout="constrained"), CentralPath(qp)
    A, b, Q = dense(qp.constraints.A), qp.constraints.b, dense(qp.H)
    grid = np.stack(np.meshgrid(*[np.linspace(-3, 3, 121)] * 2), axis=-1)
    for ax, mu in zip(np.ravel(figure.subplots(1, len(mus))), mus, strict=True):
        x, (values, vectors) = path(mu).x, np.linalg.eigh(barrier_hessian(path, mu))
        radii = np.sqrt(mu / values)
        p = (grid * radii) @ vectors.T  # along the valley's own axes, so that its width is resolved
        ratios = np.maximum(1 + p @ A.T / (A @ x - b), 1e-9)
        rise = ((qp.gradient(x) + p @ Q / 2) * p).sum(-1) / mu - np.log(ratios).sum(-1)
        (left, bottom), (right, top) = x - 1.4 * radii[0], x + 1.4 * radii[0]
        plane = Plane(ax, qp, (left, right, bottom, top))
        plane.region(labels=False)
        surface, levels = (*np.moveaxis(x + p, -1, 0), rise), [-1, 0.1, 0.4, 1]
        ax.contourf(*surface, levels, cmap="Blues_r", vmin=-2, vmax=1.5)
        ax.contour(*surface, levels, colors=style.SERIES[0]["color"], linewidths=0.8)
        plane.mark(x, "centre", markersize=6)
        ax.locator_params(nbins=4)
        ax.set_title(f"μ = {text.decimal(mu)}, ratio {radii[0] / radii[1]:.0f}")
    contour = dict(color=style.SERIES[0]["color"], linewidth=0.8)
    entries = {"x*(μ)": "centre", "B is 0.1μ, 0.4μ and μ above its minimum": contour}
    style.key(figure, dict[str, Any](entries), loc="outside lower center")
    return figure


@style.styled()
def eigenvalue_split(problems: dict[str, QP]) -> Picture:
    """Lemma 5.1.1: the eigenvalues of ∇²B along the central path, for each problem."""
    caption = "As μ falls, one eigenvalue of ∇²B grows like 1/μ for each active constraint."
    figure, mus = Picture(caption, (10.2, 3.5), layout="constrained"), np.logspace(1, -7, 17)
    axes = np.ravel(figure.subplots(1, len(problems), sharey=True))
    for ax, (title, qp) in zip(axes, problems.items(), strict=True):
        path = CentralPath(qp)
        values = np.array([np.linalg.eigvalsh(barrier_hessian(path, mu)) for mu in mus])
        ax.loglog(mus, values[:, -1], label="largest", **style.SERIES[1])
        ax.loglog(mus, values[:, 0], label="smallest", **style.SERIES[0])
        ax.set(xlabel="μ, falling", xlim=(20, 5e-8), title=style.plain(title))
    axes[0].set_ylabel("eigenvalues of ∇²B")
    axes[0].legend()
    return figure
