"""Tůma's Tables 1 to 3, beside the record of our runs that `benchmarks/tuma.py` writes."""

import csv
from pathlib import Path

from qpedu.course.scenes.reduced_gradient import TABLE_1
from qpedu.model.text.table import Table

# Major iterations, cycles, CG iterations, the final ‖z_S‖, and the relative error in f.
TABLE_2 = [
    (9, 217, 799, 5e-2, 1e-6),
    (10, 225, 917, 4.2e-3, 1e-8),
    (12, 196, 1307, 2.1e-5, 1e-12),
    (14, 203, 1572, 1.1e-5, 1e-12),
]
TABLE_3 = [
    (8, 130, 821, 5.6e-2, 1e-7),
    (8, 139, 1182, 3.7e-4, 1e-9),
    (11, 162, 2667, 2.6e-5, 1e-11),
]
ACCURACY_TABLES = {2: (480, TABLE_2), 3: (600, TABLE_3)}  # by number: n, and the rows
LEAST_ERROR = 1e-13  # a smaller relative error in f is rounding
COUNTS = "majors", "cycles", "cg"
LEGEND = "major iterations / cycles / CG iterations"


class Record:
    """Our runs on the spring problem, read from a file."""

    def __init__(self, path: str | Path) -> None:
        with open(path, newline="", encoding="utf-8") as file:
            self.runs = list(csv.DictReader(file))

    def sizes(self) -> Table:
        """Table 1: the work for each size, from a vertex."""
        rows = []
        for k, (n, his) in enumerate(TABLE_1.items()):
            row = [str(n), _counts(his[:3]), _rough(his[3])]
            for method in "textbook", "package":
                run = self._run(1, k, method)
                row += [_work(run), _rough(float(run["norm"]))] if run else ["not run", ""]
            rows.append(row)
        columns = ["n", "Tůma", "‖z_S‖", "textbook", "‖z_S‖", "package", "‖z_S‖"]
        return Table(columns, rows, f"Table 1: {LEGEND}")

    def starts(self) -> Table:
        """The cycles of Table 1, and the package's from two starts."""
        rows = [["Tůma", *(str(his[1]) for his in TABLE_1.values())]]
        titles = {"package": "from a vertex", "own start": "from the point nearest to 0"}
        for method, title in titles.items():
            cycles = [self._run(1, k, method)["cycles"] for k in range(len(TABLE_1))]
            rows.append([f"package, {title}", *cycles])
        return Table(["n", *map(str, TABLE_1)], rows, "Cycles")

    def accuracies(self, table: int) -> Table:
        """Table 2 or 3: the work, and the error in f, as the tolerance falls."""
        n, printed = ACCURACY_TABLES[table]
        rows = []
        for k, his in enumerate(printed):
            row = [f"{his[3]:.1e}".replace("e-0", "e−"), _counts(his[:3]), _rough(his[4])]
            for method in "textbook", "package":
                run = self._run(table, k, method)
                error = float(run["error"])
                shown = _rough(error) if error > LEAST_ERROR else f"< {_rough(LEAST_ERROR)}"
                row += [_work(run), shown]
            rows.append(row)
        columns = ["tolerance", "Tůma", "error", "textbook", "error", "package", "error"]
        return Table(columns, rows, f"Table {table}, n = {n}: {LEGEND}")

    def _run(self, table: int, row: int, method: str) -> dict[str, str]:
        wanted = [str(table), str(row), method]
        return next((r for r in self.runs if [r["table"], r["row"], r["method"]] == wanted), {})


def _work(run: dict[str, str]) -> str:
    return _counts([run[name] for name in COUNTS]) + ("" if run["stopped"] == "yes" else " †")


def _counts(values: tuple | list) -> str:
    return " / ".join(map(str, values))


def _rough(value: float) -> str:
    return f"{value:.0e}".replace("e-0", "e-").replace("-", "−") if value else "0"
