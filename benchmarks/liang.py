"""Table 1 of Liang, Ma and Qian, and the other primal-dual methods on the same problems.

python -m benchmarks.liang
"""

from statistics import median

import qpedu
from benchmarks import report
from qpedu.course.scenes.potential_reduction import from_inside, table_1
from qpedu.methods.path_following import EQUATIONS
from qpedu.model.text.table import Table
from qpedu.problems.hock_schittkowski import HOCK_SCHITTKOWSKI


def other_methods():
    runs = {name: dict(method="path-following", equations=name) for name in EQUATIONS}
    runs["mehrotra"] = dict(method="mehrotra")
    convex = [qp for name, qp in HOCK_SCHITTKOWSKI.items() if name != "HS44"]
    results = [[qpedu.solve(qp, **run) for run in runs.values()] for qp in convex]
    rows = [
        [qp.name, *(r.iterations if r.solved else r.status for r in row)]
        for qp, row in zip(convex, results, strict=True)
    ]
    medians = [median(r.iterations for r in column) for column in zip(*results, strict=True)]
    caption = "Iterations of each choice of `equations`, with its own σ and θ, and of `mehrotra`."
    return Table(["problem", *runs], [*rows, ["median", *medians]], caption)


def main():
    for make in from_inside, table_1, other_methods:
        report.progress(f"liang: {make.__name__}")
        table = make()
        report.table(table.caption, table.columns, table.cells())


if __name__ == "__main__":
    main()
