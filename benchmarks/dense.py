"""`add-drop` beside dense solvers, on Oh's largest problems. Each is timed from arrays to x."""

import time

import daqp
import numpy as np
import quadprog
from scipy.optimize import minimize

import qpedu
from benchmarks.report import at_most, faster, progress
from qpedu.problems.oh import oh_convex


def with_add_drop(H, c, A, b):
    return qpedu.solve(qpedu.QP(H, c, A_ge=A, b_ge=b), "add-drop").x


def with_quadprog(H, c, A, b):
    return quadprog.solve_qp(H, -c, A.T, b)[0]


def with_daqp(H, c, A, b):
    return daqp.solve(H, c, A, np.full(len(b), 1e30), b, np.zeros(len(b), dtype=np.intc))[0]


def with_cvxopt(H, c, A, b):
    from cvxopt import matrix, solvers

    return np.ravel(solvers.qp(*map(matrix, (H, c, -A, -b)), options={"show_progress": False})["x"])


def with_slsqp(H, c, A, b):
    rows = {"type": "ineq", "fun": lambda x: A @ x - b, "jac": lambda x: A}
    return minimize(
        lambda x: (c @ x + x @ H @ x / 2, c + H @ x), np.zeros(len(c)), jac=True, method="SLSQP",
        constraints=rows, options={"maxiter": 500},
    ).x  # fmt: skip


SOLVERS = {
    "add-drop": with_add_drop,
    "quadprog": with_quadprog,
    "SLSQP": with_slsqp,
    "DAQP": with_daqp,
    "CVXOPT": with_cvxopt,
}


def rows(n=160, m=640):
    seconds = {name: [] for name in SOLVERS}
    for seed in range(10):
        progress(f"problem {seed + 1} of 10")
        qp, values = oh_convex(n, m, seed), []
        for name, solver in SOLVERS.items():
            arrays = [array.copy() for array in (qp.H, qp.c, qp.A, qp.row_lb)]
            began = time.perf_counter()
            x = solver(*arrays)
            seconds[name].append(time.perf_counter() - began)
            values.append(qp.f(x))
        assert np.allclose(values, values[0], rtol=1e-5), values
    ours = seconds.pop("add-drop")
    what = f"`add-drop`, Oh's n = {n}, m = {m}: {1000 * np.median(ours):.0f} ms"
    for name, theirs in seconds.items():
        ratio = np.median(np.divide(ours, theirs))
        if name == "SLSQP":
            yield faster(what, name, 1 / ratio, 10)
        else:
            yield at_most(what, name, ratio, 2 if name == "quadprog" else None)
