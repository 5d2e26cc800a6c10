"""Check the methods on many small random problems, against face enumeration and Clarabel.

python -m benchmarks.random_problems [COUNT] [METHOD ...]

Half of the problems have whole-number data. The other half are easy ones put in awkward units.
"""

import sys
from collections import Counter

import qpedu
from benchmarks.report import progress, table
from tests.support import oracles, rescaled_problems

FAMILIES = {"whole-number": oracles.trial, "restated": rescaled_problems.trial}
OUTCOMES = ("decided", "refused", "undecided", "wrong")


def tally(trial, methods, count):
    outcomes = {method: Counter() for method in methods}
    for seed in range(count):
        if seed % 500 == 0:
            progress(f"{seed} of {count}")
        for method in methods:
            try:
                outcome = trial(method, seed)
            except AssertionError as error:
                outcome = "wrong"
                progress(error)
            if outcome in ("missed", "undecided"):
                progress(f"{method} on seed {seed}: {outcome}")
                outcome = "undecided"
            outcomes[method][outcome] += 1
    return [[f"`{method}`", *(outcomes[method][o] for o in OUTCOMES)] for method in methods]


def main(count=10_000, *methods):
    half = int(count) // 2
    for family, trial in FAMILIES.items():
        rows = tally(trial, methods or ["auto", *qpedu.METHODS], half)
        table(f"{half} {family} problems", ["Method", *OUTCOMES], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
