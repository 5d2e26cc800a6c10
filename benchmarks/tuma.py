"""Tůma's Tables 1 to 3, on the reconstruction of his Problem 4.1. His figures are in brackets.

python -m benchmarks.tuma
python -m benchmarks.tuma record    rewrites the record that lesson 09b reads
"""

import csv
import sys
import time
from importlib import import_module
from itertools import islice
from pathlib import Path
from unittest.mock import patch

import numpy as np

import qpedu
from benchmarks import report
from qpedu.course.scenes.reduced_gradient import TABLE_1
from qpedu.course.scenes.tuma_tables import ACCURACY_TABLES, TABLE_2, TABLE_3
from qpedu.judge.certificates import feasible_point
from qpedu.problems.spring import spring
from qpedu.solve import usual_limit

PLAIN = import_module("qpedu.textbook.reduced_gradient")
RECORD = Path(__file__).resolve().parents[1] / "notebooks" / "tuma_run.csv"
COLUMNS = ["major iterations", "cycles", "CG iterations", "‖g_R‖"]
TIGHTEST = 1e-8  # the least η_opt in the paper's range
MOST_CYCLES, LARGEST_DENSE = 800, 600  # for the textbook function, whose cycles cost n³


def run(n, vertex, **options):
    report.progress(f"tuma: n = {n}")
    qp = spring(n)
    return qpedu.solve(qp, "reduced-gradient", feasible_point(qp) if vertex else None, **options)


def beside(result, his):
    last = result.steps[-1]
    ours = last.majors, last.cycles, last.cg, f"{last.rgnorm:.0e}"
    return [f"{mine} ({his[k]:g})" if his else mine for k, mine in enumerate(ours)]


def sizes(ns, vertex):
    yield ["n", "status", "f", *COLUMNS, "CPU s"]
    for n in ns:
        began = time.process_time()
        result = run(n, vertex)
        seconds = f"{time.process_time() - began:.1f}"
        yield [
            n,
            result.status,
            f"{result.objective:.7f}",
            *beside(result, TABLE_1.get(n)),
            seconds,
        ]


def accuracies(n, table):
    yield ["eta_opt", *COLUMNS, "relative error in f"]
    best = run(n, vertex=False).objective
    for his in table:
        result = run(n, vertex=True, eta_opt=his[3])
        error = f"{abs(result.objective / best - 1):.0e} ({his[4]:g})"
        yield [f"{his[3]:g}", *beside(result, his), error]


def main():
    tables = {
        "Table 1, from a vertex that linprog finds, as in the paper": sizes(TABLE_1, vertex=True),
        "Table 1, from the default start": sizes([*TABLE_1, 6900], vertex=False),
        "Table 2: n = 480, from a vertex": accuracies(480, TABLE_2),
        "Table 3: n = 600, from a vertex": accuracies(600, TABLE_3),
    }
    for caption, (head, *rows) in tables.items():
        report.table(f"Tůma's {caption}. His figures are in brackets", head, rows)


def textbook_history(qp, eta_opt):
    """At each point of a run from a vertex: majors, cycles, CG, ‖z_S‖, what TO2 tests, and f."""
    counts = dict(majors=0, cg=0)
    to1, newton, eliminate = PLAIN.passes_to1, PLAIN.truncated_newton, PLAIN.eliminate_basics
    seen = {}

    class Counted:
        def __init__(self, M):
            self.M = M

        def __matmul__(self, d):
            counts["cg"] += 1
            return self.M @ d

    def passes_to1(*arguments):
        passed = to1(*arguments)
        counts["majors"] += passed
        return passed

    def eliminate_basics(*arguments):
        y, seen["z"], Z = eliminate(*arguments)
        return y, seen["z"], Z

    watched = dict(passes_to1=passes_to1, eliminate_basics=eliminate_basics)
    watched["truncated_newton"] = lambda M, *rest: newton(Counted(M), *rest)
    given = qp.H.toarray(), qp.c, qp.A.toarray(), qp.row_lb, feasible_point(qp), qp.lb, qp.ub
    history = []
    with patch.multiple(PLAIN, **watched):
        for step in islice(PLAIN.reduced_gradient(*given, eta_opt), MOST_CYCLES + 1):
            x, z = step["x"], seen["z"]
            z_S = np.linalg.norm(np.delete(z, step["working"]))
            downhill = np.linalg.norm(z[~PLAIN.blocked(x, -z, qp.lb, qp.ub)])
            history.append((counts["majors"], len(history), counts["cg"], z_S, downhill, qp.f(x)))
    return history


def recorded_rows(n):
    """Every run of this size. The textbook function runs once, and is read at each tolerance."""
    wanted = [(1, list(TABLE_1).index(n), max(TABLE_1[n][3], TIGHTEST))]
    for table, (size, printed) in ACCURACY_TABLES.items():
        wanted += [(table, row, his[3]) for row, his in enumerate(printed) if size == n]
    own = run(n, vertex=False)
    tightest = min(eta_opt for *_, eta_opt in wanted)
    history = textbook_history(spring(n), tightest) if n <= LARGEST_DENSE else []

    def line(counts, z_S, f, stopped):
        error = abs(f / own.objective - 1)
        return [*counts, f"{z_S:.1e}", f"{error:.1e}", "yes" if stopped else "no"]

    def ending(result):
        last = result.steps[-1]
        stopped = last.cycles < usual_limit(result.problem)
        return line([last.majors, last.cycles, last.cg], last.rgnorm, result.objective, stopped)

    for table, row, eta_opt in wanted:
        yield [table, row, n, "package", *ending(run(n, vertex=True, eta_opt=eta_opt))]
        if table == 1:
            yield [table, row, n, "own start", *ending(run(n, vertex=False, eta_opt=eta_opt))]
        if history:
            *counts, z_S, downhill, f = next((h for h in history if h[4] <= eta_opt), history[-1])
            yield [table, row, n, "textbook", *line(counts, z_S, f, downhill <= eta_opt)]


def record():
    rows = ["table row n method majors cycles cg norm error stopped".split()]
    rows += [row for n in TABLE_1 for row in recorded_rows(n)]
    with open(RECORD, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    print(f"Wrote notebooks/{RECORD.name}.")


if __name__ == "__main__":
    record() if sys.argv[1:] == ["record"] else main()
