"""Check the methods on many small random problems, against face enumeration and Clarabel.

python -m benchmarks.random_problems [COUNT] [METHOD ...]
"""

import sys
from collections import defaultdict

import qpedu
from tests.oracles import trial

OUTCOMES = ("decided", "refused", "missed", "undecided", "wrong")


def main(count=10_000, *methods):
    print("| Method | " + " | ".join(OUTCOMES) + " |\n" + "|---" * (1 + len(OUTCOMES)) + "|")
    for method in methods or qpedu.METHODS:
        seeds = defaultdict(list)
        for seed in range(int(count)):
            try:
                seeds[trial(method, seed)].append(seed)
            except AssertionError as error:
                seeds["wrong"].append(seed)
                print(error, file=sys.stderr)
            if sys.stderr.isatty() and seed % 100 == 0:
                print(f"{method}: {seed} of {count}", end="\r", file=sys.stderr)
        print(f"| `{method}` | " + " | ".join(str(len(seeds[o])) for o in OUTCOMES) + " |")
        for outcome in "missed", "undecided":
            if seeds[outcome]:
                print(f"{method}, {outcome}: seeds {seeds[outcome][:20]}", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
