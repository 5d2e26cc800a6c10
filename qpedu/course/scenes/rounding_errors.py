"""The last steps of a barrier method, in three arrangements that differ only in their rounding.

The arrays hold Python floats, so that the rounding does not depend on the linear algebra library.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from qpedu.analysis.central_path import CentralPath
from qpedu.course.scenes.conditioning import H, N, d, eliminate, exact
from qpedu.linalg.arrays import dense, largest
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.solve import solve
from qpedu.views import style
from qpedu.views.picture import Picture

ARRANGEMENTS = "s = Ax − b, small matrix", "s kept, small matrix", "s kept, large matrix"
MUS = [float(f"1e-{k}") for k in range(21)]
STEPS = 5  # for each μ: more than Newton's method needs after a tenfold cut
TO_BOUNDARY = 0.9
FLOOR = 1e-16  # an error of zero is drawn here
NOISE = 1e-14  # a smaller error is reported only as being below this


class StepErrors(NamedTuple):
    """The largest errors in x and in the multipliers μ/s, after the steps for one μ."""

    mu: float
    x: float
    multipliers: float


@cache
def follow(qp: QP, arrangement: str) -> list[StepErrors]:
    """Follow the central path down through MUS, for as long as the steps can be computed."""
    best = solve(qp, "active-set")
    found: list[StepErrors] = []
    data = dense(qp.H), qp.c, dense(qp.constraints.A), qp.constraints.b
    Q, c, A, b = (array.astype(object) for array in data)
    x = CentralPath(qp)(MUS[0]).x.round(4).astype(object)
    s = A @ x - b
    direction = _from_large_matrix if arrangement == ARRANGEMENTS[2] else _from_small_matrix
    try:
        for mu in MUS:
            for _ in range(STEPS):
                p, change = direction(Q, A, c + Q @ x, s, mu)
                alpha = TO_BOUNDARY / max(TO_BOUNDARY, *(-change / s))
                x = x + alpha * p
                s = A @ x - b if arrangement == ARRANGEMENTS[0] else s + alpha * change
                if min(s) <= 0:
                    return found
            misses = x - best.x, mu / s - best.multipliers
            found.append(StepErrors(mu, *(largest(miss.astype(float)) for miss in misses)))
    except ZeroDivisionError:  # the matrix has become singular
        pass
    return found


def _from_small_matrix(
    Q: np.ndarray, A: np.ndarray, g: np.ndarray, s: np.ndarray, mu: float
) -> tuple[np.ndarray, np.ndarray]:
    """The changes in x and s, from ∇²B p = −∇B."""
    p = eliminate(Q + (A.T * (mu / (s * s))) @ A, A.T @ (mu / s) - g)
    return p, A @ p


def _from_large_matrix(
    Q: np.ndarray, A: np.ndarray, g: np.ndarray, s: np.ndarray, mu: float
) -> tuple[np.ndarray, np.ndarray]:
    """The same changes, from the KKT matrix of the problem with slack variables."""
    m, n = A.shape
    one, zero = np.eye(m), np.zeros((m, n))
    K = np.block([[Q, zero.T, A.T], [zero, np.diag(mu / (s * s)), -one], [A, -one, 0 * one]])
    solution = eliminate(K, np.concatenate([-g, mu / s, 0 * s]))
    return solution[:n], solution[n : n + m]


@style.styled()
def error_curves(qp: QP) -> Picture:
    """The errors against μ, for each arrangement. A cross marks the last μ of one that fails."""
    caption = "All three runs find x to 13 digits. Only that with the large matrix reaches the end."
    figure = Picture(caption, (10.2, 4.2), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    looks = {
        name: style.SERIES[i] | dict(markersize=size, markerfacecolor="none")
        for name, i, size in zip(ARRANGEMENTS, (1, 0, 2), (11, 7, 4), strict=True)
    }
    cross = dict(marker="x", markersize=13, mew=2.5, color=style.INK, linestyle="")
    for column, (ax, title) in enumerate(zip(axes, ("x", "the multipliers μ/s"), strict=True), 1):
        for name, look in looks.items():
            errors = np.array(follow(qp, name))
            mus, values = errors[:, 0], np.maximum(errors[:, column], FLOOR)
            ax.loglog(mus, values, **look)
            if len(mus) < len(MUS):
                ax.loglog(mus[-1], values[-1], zorder=3, **cross)
        ax.set(xlabel="μ, falling", xlim=(5, MUS[-1] / 5), title=f"error in {title}")
        ax.set_xticks(MUS[::4])
    axes[0].set_ylabel("largest error")
    style.key(figure, {**looks, "last μ before failure": cross}, loc="outside lower center")
    return figure


def summary(qp: QP) -> Table:
    """For each arrangement, the errors at two values of μ, and the last μ that it completed."""
    rows = []
    for name in ARRANGEMENTS:
        errors = follow(qp, name)
        at = {each.mu: each for each in errors}
        values = at[1e-13].x, at[1e-7].multipliers, at[1e-13].multipliers, errors[-1].mu
        rows.append([name, *(text.decimal(value, 1) for value in values)])
    heads = "x at μ = 1e−13", "μ/s at μ = 1e−7", "μ/s at μ = 1e−13"
    return Table(["run", *(f"error in {head}" for head in heads), "last μ"], rows)


def correction_table(powers: list[int], steps: int = 4) -> Table:
    """Newton steps on (H + γN'N)p = d from p = 0, for γ = 10^power: the error after each."""
    rows = []
    for power in powers:
        truth = eliminate(exact(H) + 10**power * exact(N).T @ exact(N), exact(d))
        Q, normals, gamma = H.astype(object), N.astype(object), float(10**power)
        M, p = Q + gamma * normals.T @ normals, np.zeros(len(d), dtype=object)
        rows.append([text.decimal(gamma)])
        for _ in range(steps):
            p = p + eliminate(M, d - Q @ p - normals.T @ (gamma * (normals @ p)))
            miss = exact(p) - truth
            error = float((miss @ miss) / (truth @ truth)) ** 0.5
            rows[-1].append(text.decimal(error, 1) if error > NOISE else "< 1e−14")
    return Table(["γ", *(f"step {k + 1}" for k in range(steps))], rows)
