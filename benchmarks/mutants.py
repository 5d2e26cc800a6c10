"""How `check_method` fares on every single slip in each textbook function."""

import time
import warnings

import qpedu
from benchmarks.report import progress, table
from qpedu import textbook
from tests.support.mutants import mutants


def figures(method):
    """The mutants, those refused, those placed in the right step, those missed, and the wait."""
    every, refused, placed, missed, slowest = list(mutants(method)), 0, 0, 0, 0.0
    for mutant in every:
        began = time.perf_counter()
        verdict = qpedu.check_method(mutant.function())
        slowest = max(slowest, time.perf_counter() - began)
        if not verdict:
            refused += 1
            placed += mutant.is_placed_by(verdict)
        elif mutant.takes_other_steps():
            missed += 1
            progress(f"missed: {mutant}")
    return [len(every), refused, placed, missed, round(slowest, 1)]


def main():
    warnings.simplefilter("ignore")
    rows = [[method, *figures(method)] for method in textbook.__all__]
    *counts, waits = zip(*(row[1:] for row in rows), strict=True)
    rows.append(["all", *map(sum, counts), max(waits)])
    columns = ["Method", "Mutants", "Refused", "Right step", "Passed, but differ", "Slowest, s"]
    table("Slips", columns, rows)
