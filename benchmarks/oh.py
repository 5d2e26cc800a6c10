"""Oh's Tables 1 and 3 beside ours, and add-drop's time beside other solvers'.

python -m benchmarks.oh
"""

import sys

import numpy as np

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


def main():
    iterations(
        "Oh's Table 1: add-drop", TABLE_1, lambda *size: qpedu.solve(oh_convex(*size), "add-drop")
    )
    iterations(
        "Oh's Table 3: concave",
        TABLE_3,
        lambda n, m, seed: qpedu.solve(oh_concave(n, m, seed), "concave", np.ones(n)),
    )


if __name__ == "__main__":
    main()
