"""Check the methods on many small random problems, against face enumeration and Clarabel.

python -m benchmarks.random_problems [COUNT] [METHOD ...]
"""

import sys
from collections import Counter

import qpedu
from benchmarks.report import progress, table
from tests.oracles import trial

OUTCOMES = ("decided", "refused", "missed", "undecided", "wrong")


def main(count=10_000, *methods):
    outcomes = {method: Counter() for method in methods or qpedu.METHODS}
    for seed in range(int(count)):
        if seed % 500 == 0:
            progress(f"{seed} of {count}")
        for method, tally in outcomes.items():
            try:
                outcome = trial(method, seed)
            except AssertionError as error:
                outcome = "wrong"
                progress(error)
            if outcome in ("missed", "undecided"):
                progress(f"{method} on seed {seed}: {outcome}")
            tally[outcome] += 1
    rows = [[f"`{method}`", *(tally[o] for o in OUTCOMES)] for method, tally in outcomes.items()]
    table(f"{count} random problems", ["Method", *OUTCOMES], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
