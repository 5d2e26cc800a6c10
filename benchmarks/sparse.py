"""`mehrotra` beside Clarabel and PIQP on Maros and Mészáros's problems, and a profile."""

import time
from pathlib import Path
from statistics import geometric_mean

import clarabel
import numpy as np
import piqp
import scipy.sparse as sp

import qpedu
from benchmarks.report import at_most, data_folder, progress, table
from qpedu.views import style
from qpedu.views.picture import Picture
from tests.support.public_data import references

PROFILE = Path(__file__).parent.parent / "docs" / "performance_profile.png"


# Each of these converts the problem, untimed, and returns the call to be timed: set-up and solve.
def with_mehrotra(qp):
    def run():
        result = qpedu.solve(fresh, "mehrotra")
        return result.x if result.solved else None

    fresh = qp.replace()  # so that nothing is cached from an earlier run
    return run


def with_clarabel(qp):
    limits, settings = qp.constraints, clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    order, equal = np.argsort(~limits.equality, kind="stable"), int(limits.equality.sum())
    cones = [clarabel.ZeroConeT(equal), clarabel.NonnegativeConeT(len(order) - equal)]
    data = sp.csc_matrix(sp.triu(qp.H)), qp.c, sp.csc_matrix(-limits.A[order]), -limits.b[order]

    def run():
        found = clarabel.DefaultSolver(*data, cones, settings).solve()
        return np.array(found.x) if str(found.status) == "Solved" else None

    return run


def with_piqp(qp):
    equal, other = np.flatnonzero(qp.row_lb == qp.row_ub), np.flatnonzero(qp.row_lb < qp.row_ub)
    data = sp.csc_matrix(qp.H), qp.c.copy(), sp.csc_matrix(qp.A[equal]), qp.row_lb[equal]
    data += (
        sp.csc_matrix(qp.A[other]),
        qp.row_lb[other],
        qp.row_ub[other],
        qp.lb.copy(),
        qp.ub.copy(),
    )

    def run():
        solver = piqp.SparseSolver()
        solver.setup(*data)
        return np.array(solver.result.x) if solver.solve() == piqp.PIQP_SOLVED else None

    return run


SOLVERS = {"mehrotra": with_mehrotra, "Clarabel": with_clarabel, "PIQP": with_piqp}


def seconds(prepare, qp, optimum):
    """The best of three times, or inf unless the solver reports success with f right to 1e-6."""
    best = np.inf
    for _ in range(3):
        run, began = prepare(qp), time.perf_counter()
        x = run()
        best = min(best, time.perf_counter() - began)
        if x is None or abs(qp.objective(x) - optimum) > 1e-6 * max(1, abs(optimum)):
            return np.inf
    return best


def rows():
    if not (folder := data_folder("maros-meszaros")):
        return
    times, large = [], []
    for name, row in references(folder).items():
        qp = qpedu.read(folder / f"{name}.qps")
        times.append([seconds(each, qp, float(row["objective"])) for each in SOLVERS.values()])
        large.append(qp.n + qp.m >= 1000)
        progress(f"{name}: " + ", ".join(f"{1000 * t:.1f}" for t in times[-1]) + " ms")
    times, large = np.array(times), np.array(large)
    solved = np.isfinite(times)
    table(f"Maros–Mészáros problems solved to 1e-6, of {len(times)}", [*SOLVERS], [solved.sum(0)])
    qpedu.save(profile(times), PROFILE)
    for sizes, chosen, targets in ("≥", large, (1.2, None)), ("<", ~large, (None, None)):
        for j, target in enumerate(targets, 1):
            both = chosen & solved[:, 0] & solved[:, j]
            what = f"`mehrotra`, {both.sum()} Maros–Mészáros problems with n + m {sizes} 1000"
            yield at_most(
                what, [*SOLVERS][j], geometric_mean(times[both, 0] / times[both, j]), target
            )


@style.styled()
def profile(times):
    """Dolan and Moré's profile: the share of problems solved within a factor of the best time."""
    figure = Picture("Performance profile", (6.4, 3.8), layout="constrained")
    ax, factors = figure.subplots(), np.geomspace(1, 200, 400)
    with np.errstate(invalid="ignore"):
        ratios = times / times.min(axis=1, keepdims=True)
    for name, column, look in zip(SOLVERS, ratios.T, style.SERIES, strict=False):
        share = (column[:, None] <= factors).mean(axis=0)
        ax.semilogx(factors, share, label=name, **look | {"marker": ""})
    ax.set(xlabel="time, as a multiple of the fastest solver's", ylabel="share of problems solved")
    ax.legend(loc="lower right")
    return figure
