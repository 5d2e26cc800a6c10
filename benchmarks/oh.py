"""Oh's Tables 1 and 3 beside ours, and add-drop's time beside other solvers'.

python -m benchmarks.oh
"""

import sys
import time
from importlib.util import find_spec

import numpy as np
from scipy.optimize import minimize

import qpedu
from qpedu.problems.oh import TABLE_1, TABLE_3, oh_concave, oh_convex

PROBLEMS = 10  # of each size, as in the paper


def header(title, *columns):
    print(f"\n### {title}\n\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")


def iterations(title, table, run):
    columns = "Oh: min–max", "ours: min–max", "Oh: mean", "ours: mean", "ratio", "active", "solved"
    header(title, "n", "m", *columns)
    for n, m, least, most, mean in table:
        print(f"{title}: n = {n}, m = {m}", file=sys.stderr)
        results = [run(n, m, seed) for seed in range(PROBLEMS)]
        counts = [result.iterations for result in results]
        active = [len(result.steps[-1].working) for result in results]
        print(
            f"| {n} | {m} | {least}–{most} | {min(counts)}–{max(counts)} | {mean} "
            f"| {np.mean(counts):.1f} | {np.mean(counts) / mean:.2f} | {min(active)}–{max(active)} "
            f"| {sum(result.solved for result in results)} of {PROBLEMS} |"
        )


def with_add_drop(H, c, A, b):
    return qpedu.solve(qpedu.QP(H, c, A_ge=A, b_ge=b), "add-drop").x


def with_quadprog(H, c, A, b):
    import quadprog

    return quadprog.solve_qp(H, -c, A.T, b)[0]


def with_daqp(H, c, A, b):
    import daqp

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


def timings(n=160, m=640):
    """CPU time from the arrays to x. The solvers take turns, so that they meet the same load."""
    peers = {"quadprog": with_quadprog, "daqp": with_daqp, "cvxopt": with_cvxopt}
    solvers = {"add-drop": with_add_drop, "SLSQP": with_slsqp}
    solvers |= {name: solver for name, solver in peers.items() if find_spec(name)}
    seconds, errors = {name: [] for name in solvers}, {name: [] for name in solvers}
    for seed in range(PROBLEMS):
        print(f"Timing: problem {seed + 1} of {PROBLEMS}", file=sys.stderr)
        qp = oh_convex(n, m, seed)
        best = qpedu.solve(qp, "active-set", np.ones(n)).objective
        for name, solver in solvers.items():
            arrays = [array.copy() for array in (qp.H, qp.c, qp.A, qp.row_lb)]
            start = time.process_time()
            x = solver(*arrays)
            seconds[name].append(time.process_time() - start)
            errors[name].append(abs(qp.f(x) / best - 1))
    title = f"Time at n = {n}, m = {m}: the median of {PROBLEMS} problems"
    header(title, "solver", "ms", "add-drop's time over it", "worst relative error in f")
    for name, taken in seconds.items():
        ratio = np.median(np.divide(seconds["add-drop"], taken))
        print(f"| {name} | {1e3 * np.median(taken):.0f} | {ratio:.3g} | {max(errors[name]):.0e} |")
    for name in peers.keys() - solvers.keys():
        print(f"\n{name} is not installed, and was skipped.")


def main():
    iterations(
        "Oh's Table 1: add-drop", TABLE_1, lambda *size: qpedu.solve(oh_convex(*size), "add-drop")
    )
    iterations(
        "Oh's Table 3: concave",
        TABLE_3,
        lambda n, m, seed: qpedu.solve(oh_concave(n, m, seed), "concave", np.ones(n)),
    )
    timings()


if __name__ == "__main__":
    main()
