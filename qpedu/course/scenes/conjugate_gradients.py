"""Why the reduced Hessian is not formed, and how fast conjugate gradients do without it."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from qpedu.linalg.arrays import Vector, dense
from qpedu.linalg.cg import truncated_cg
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.views import style
from qpedu.views.controls import Menu, Slider
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.scene import Scene

NOISE = 1e-12  # a smaller entry of a matrix is a zero, spoilt by rounding
SIZE, ITERATIONS = 200, 60  # of the matrix in the picture of rates, and of each run
FLOOR = 1e-8  # the least error that the picture shows
SPECTRA = "evenly spread", "three values"
CURVES: dict[str, Any] = {
    "conjugate gradients": style.SERIES[0] | {"markevery": 5},
    "steepest descent": style.SERIES[1] | {"markevery": 5},
    "CG's bound": dict(color=style.INK, linestyle=":"),
}


@style.styled()
def fill_in(spring: QP) -> Picture:
    """The nonzeros of A, Z and Z'HZ, when the forces and the first velocity are superbasic."""
    A, H, times = dense(spring.A), dense(spring.H), spring.n // 3
    basic = np.r_[1:times, times + 1 : 2 * times]
    superbasic = np.r_[times, 2 * times : spring.n - 1]  # the last force moves nothing
    Z = np.eye(spring.n)[:, superbasic]
    Z[basic] = -np.linalg.solve(A[:, basic], A[:, superbasic])

    caption = "A is nearly all zeros, but Z is a third full and the reduced Hessian is full."
    figure = Picture(caption, (10.2, 4.0), layout="constrained")
    matrices = [
        ("A", A, "equation", "variable"),
        ("Z", Z, "variable", "superbasic"),
        ("ZᵀHZ", Z.T @ H @ Z, "superbasic", "superbasic"),
    ]
    axes = figure.subplots(1, 3, width_ratios=[3, 1.4, 2])
    for ax, (name, matrix, rows, columns) in zip(axes, matrices, strict=True):
        nonzero = np.abs(matrix) > NOISE
        shades = ListedColormap(["white", style.DIRECTION])
        ax.imshow(nonzero, shades, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
        ax.set(title=f"{name}: {nonzero.mean():.0%} nonzero", xlabel=columns, ylabel=rows)
        for axis in ax.xaxis, ax.yaxis:
            axis.set_major_locator(MaxNLocator(4, integer=True))
    return figure


class Rates(Scene):
    """Conjugate gradients and steepest descent, on a diagonal M with eigenvalues from 1 to κ."""

    caption = "The error at each iteration of conjugate gradients and of steepest descent."
    zoomable = False

    def __init__(self) -> None:
        kappa = Slider("κ", [4, 9, 25, 100, 400, 1600], 25)
        super().__init__(kappa=kappa, spectrum=Menu("eigenvalues", SPECTRA, SPECTRA[0]))

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.16, 0.19, 0.8, 0.78))
        self.ax.set(yscale="log", xlim=(0, ITERATIONS), ylim=(FLOOR, 3))
        self.ax.set(xlabel="iteration", ylabel="error, as a share of the first")
        style.key(figure, CURVES)

    def errors(self) -> list[Vector]:
        """‖e‖_M over its first value, for each of the curves."""
        kappa = self["kappa"]
        count = SIZE if self["spectrum"] == SPECTRA[0] else 3
        diagonal = np.resize(np.linspace(1, kappa, count), SIZE)
        z = -np.sqrt(diagonal)  # so that every eigenvector has an equal share of the first error
        times = diagonal.__mul__

        cg, steepest = [np.zeros(SIZE)], [np.zeros(SIZE)]
        for k in range(1, ITERATIONS + 1):
            cg.append(truncated_cg(times, z, NOISE, k)[0])
            r = -z - times(steepest[-1])
            steepest.append(steepest[-1] + r @ r / max(r @ times(r), NOISE**3) * r)
        found = [
            np.sqrt(np.mean((run + z / diagonal) ** 2 * diagonal, 1)) for run in (cg, steepest)
        ]
        rate = (np.sqrt(kappa) - 1) / (np.sqrt(kappa) + 1)
        return [*found, 2 * rate ** np.arange(ITERATIONS + 1)]

    def draw(self) -> Panel:
        rows = []
        for (name, look), errors in zip(CURVES.items(), self.errors(), strict=True):
            self.ax.plot(np.maximum(errors, FLOOR / 10), **look)
            good = np.flatnonzero(errors <= 0.01)
            rows.append([name, str(good[0]) if len(good) else f"over {ITERATIONS}"])
        size = f"M has {SIZE} rows, and its eigenvalues run from 1 to {text.number(self['kappa'])}."
        return [size, Table(["", "iterations"], rows, "To divide the error by 100")]
