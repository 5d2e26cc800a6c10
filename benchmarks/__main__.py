"""Measure everything, each figure beside its peer in the same run.

python -m benchmarks [PART ...]
"""

import os
import platform
import sys
import time
from importlib import import_module

from benchmarks.report import progress, table

SPEEDS = ["widgets", "hub", "dense", "sparse", "scaling", "course"]  # each has rows()
TABLES = ["oh", "tuma", "liang", "ponceleon", "mutants"]  # each has main()


def main(parts):
    if unknown := set(parts) - {*SPEEDS, *TABLES}:
        sys.exit(f"No such part: {', '.join(unknown)}. The parts are: {' '.join(SPEEDS + TABLES)}")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for k, part in enumerate(parts, 1):
        print(f"[{k}/{len(parts)}] {part}", file=sys.stderr, flush=True)
        module, began = import_module(f"benchmarks.{part}"), time.perf_counter()
        if part in TABLES:
            module.main()
        elif rows := list(module.rows()):
            table(part.capitalize(), ["What", "Beside", "Measured", "Target"], rows)
        progress(f"{part} took {time.perf_counter() - began:.0f} s")


main(sys.argv[1:] or SPEEDS + TABLES)
