"""Ponceleón's Table 8.2: the shortest x that satisfies the constraints of nine netlib problems.

QPEDU_DATA=FOLDER python -m benchmarks.ponceleon [SECONDS]

The two working-set methods stand in for MINOS, and get SECONDS (default 180) for each problem.
"""

import csv
import os
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import qpedu
from qpedu.arrays import dense

# Degrees of freedom; MINOS's iterations and seconds; BARQP's, on an Alliant FX/8.
PRINTED = {
    "SHARE2B": (6, 116, 3.4, 31, 23.3),
    "SHARE1B": (7, 228, 8.9, 43, 32.9),
    "SCFXM1": (34, 509, 35.2, 37, 144.9),
    "E226": (72, 832, 53.0, 41, 182.1),
    "SCAGR25": (95, 610, 62.6, 30, 49.3),
    "SHELL": (188, 762, 119.5, 37, 72.9),
    "SCTAP1": (189, 821, 89.0, 34, 39.2),
    "SCSD1": (303, 955, 207.6, 25, 77.8),
    "SCSD6": (528, 1707, 1930.0, 32, 94.5),
}
METHODS = ("barqp", "mehrotra", "active-set", "reduced-gradient")


def minimum_length(path):
    """Minimize x'x/2 on the constraints in this file."""
    lp = qpedu.read(path)
    return lp.replace(H=sp.eye_array(lp.n), c=np.zeros(lp.n), constant=0)


def degrees_of_freedom(result):
    """n less the rank of the active constraints, at the end of a working-set method's run."""
    limits = result.problem.constraints
    active = np.union1d(limits.active(result.x), np.flatnonzero(limits.equality))
    normals = dense(limits.A[active]) / limits.size[active, None]
    return result.problem.n - np.linalg.matrix_rank(normals)


def main(seconds=180):
    folder = Path(os.environ.get("QPEDU_DATA", "")) / "netlib"
    if not folder.is_dir():
        print("Table 8.2 is skipped: set QPEDU_DATA to the folder of public test problems.")
        return
    with open(folder / "reference.csv", newline="") as file:
        optima = {row["name"]: float(row["min_length_objective"]) for row in csv.DictReader(file)}
    columns = ["Problem", "s, printed", "s", "MINOS, printed", "BARQP, printed"]
    columns += [f"`{method}`" for method in METHODS]
    print("Iterations (seconds). s is the degrees of freedom. Solved means f is right to 1e-6.\n")
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    counts = {method: [] for method in METHODS}
    for name, (printed, *theirs) in PRINTED.items():
        print(name, file=sys.stderr)
        qp, cells, s = minimum_length(folder / f"{name}.mps"), [], "–"
        for method in METHODS:
            interior, began = qpedu.METHODS[method].interior, time.process_time()
            try:
                result = qpedu.solve(qp, method, time_limit=None if interior else float(seconds))
            except qpedu.NotApplicable:
                cells.append("too large")
                continue
            spent, error = time.process_time() - began, abs(result.objective - optima[name])
            if result.solved and error <= 1e-6 * max(1, optima[name]):
                cells.append(f"{result.iterations} ({spent:.2f})")
                counts[method].append(result.iterations)
                s = degrees_of_freedom(result) if s == "–" and not interior else s
            else:
                cells.append(f"unsolved at {result.iterations} ({spent:.1f})")
        row = [name, printed, s, "{} ({})".format(*theirs[:2]), "{} ({})".format(*theirs[2:])]
        print("| " + " | ".join(map(str, row + cells)) + " |")
    totals = [sum(row[k] for row in PRINTED.values()) for k in (1, 3)]
    totals += [f"{sum(each)} on {len(each)}" for each in counts.values()]
    print("| Total | | | " + " | ".join(map(str, totals)) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:])
