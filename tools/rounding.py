"""Find what the lessons print that hinges on rounding, and so may fail nbval on another processor.

    python tools/rounding.py [--seeds N] [NOTEBOOK ...]

The lessons run once as they are, and then in two kinds of trial:

- with the kernels that OpenBLAS and NumPy use on older x86-64 processors. Any difference is a
  fault, and the exit status is then 1.
- with every QP's data moved by one unit in the last place, which stands for the processors that
  are not at hand. Judge each difference: a nudge also breaks ties between whole numbers, which
  every processor computes exactly.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from contextlib import chdir
from difflib import ndiff
from pathlib import Path
from unittest.mock import patch

import nbformat
import numpy as np
import scipy.sparse as sp
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from qpedu import QP
from qpedu.linalg.arrays import frozen

LESSONS = Path(__file__).resolve().parent.parent / "notebooks"
MARKUP = ["text/html", "text/latex", "text/markdown"]
NO_AVX512 = "X86_V4 AVX512_ICL AVX512_SPR"
KERNELS = {  # OpenBLAS's name for a processor -> the parts of NumPy that it could not run
    "Haswell": NO_AVX512,
    "Sandybridge": f"X86_V3 {NO_AVX512}",
    "Nehalem": f"X86_V3 {NO_AVX512}",
}


def nudged(values, seed):
    """Each number moved one unit in the last place up or down, or left alone.

    The choice depends only on a number's size, so H stays symmetric and lb = ub stays so.
    """
    if sp.issparse(values):
        matrix = values.copy()
        matrix.data = nudged(matrix.data, seed)
        return matrix
    bits = np.abs(values).view(np.uint64)
    mixed = bits ^ np.random.default_rng(seed).integers(2**63, dtype=np.uint64)
    for _ in range(2):  # a hash, in which every bit of the number counts
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    choice = (mixed >> np.uint64(32)) % np.uint64(3)
    inward = np.nextafter(values, 0)
    outward = np.nextafter(values, np.copysign(np.inf, values))
    moved = np.select([choice == 0, choice == 1], [inward, outward], values)
    return np.where(np.isfinite(values) & (values != 0), moved, values)


def nudge_every_qp(seed):
    build = QP.__init__

    def build_and_nudge(qp, *arguments, **keywords):
        build(qp, *arguments, **keywords)
        for field in "H", "c", "A", "row_lb", "row_ub", "lb", "ub":
            vars(qp)[field] = frozen(nudged(getattr(qp, field), seed))

    QP.__init__ = build_and_nudge


def printed(path):
    """What each code cell shows, as plain text and as markup, by its number in the lesson."""
    shell, cells = InteractiveShell.instance(), {}
    shell.reset()
    shell.InteractiveTB.set_mode("Minimal")
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type != "code":
            continue
        with chdir(path.parent), capture_output() as captured:
            outcome = shell.run_cell(cell.source)  # this prints the value, or the error
        bundles = [output.data for output in captured.outputs]
        plain = [captured.stdout, captured.stderr, *(b.get("text/plain", "") for b in bundles)]
        bundles.append(shell.display_formatter.format(outcome.result, include=MARKUP)[0])
        markup = [bundle.get(kind, "") for bundle in bundles for kind in MARKUP]
        cells[f"{path.name} [{cell.execution_count}]"] = "\n".join(plain), "\n".join(markup)
    return cells


def tidy(text):
    """A nudged coefficient of 1 prints as "1x". Drop that, and the padding that it shifts."""
    text = re.sub(r"(?<![\d./])1(?=[a-df-z])", "", text)
    return [" ".join(line.split()) for line in text.splitlines()]


def changed_lines(before, after):
    """The lines of plain text that differ, or failing that the lines of markup."""
    for old, new in zip(before, after, strict=True):
        if changes := [line for line in ndiff(tidy(old), tidy(new)) if line[0] in "-+"]:
            return tuple(changes)
    return ()


def work(paths, seed):
    """One trial. It needs a process of its own, since kernels are chosen when NumPy loads."""
    if seed:
        nudge_every_qp(seed)
    cells = {}
    # nbval compares no pictures, and drawing them would take most of the time.
    with (
        patch("qpedu.views.picture.Picture.png", return_value=b""),
        patch("qpedu.views.widgets.explorer.Explorer._refresh"),
    ):
        for path in paths:
            cells |= printed(path)
    print(json.dumps(cells))


def trial(paths, seed=0, kernel=None):
    environment = dict(os.environ)
    if kernel:
        environment["OPENBLAS_CORETYPE"] = kernel
        environment["NPY_DISABLE_CPU_FEATURES"] = KERNELS[kernel]
    command = [sys.executable, __file__, f"--trial={seed}", *paths]
    return json.loads(subprocess.check_output(command, env=environment))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, every lesson")
    parser.add_argument("--seeds", type=int, default=4, help="how many nudges to try")
    parser.add_argument("--trial", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    paths = arguments.notebooks or sorted(LESSONS.glob("*.ipynb"))
    if arguments.trial is not None:
        work(paths, arguments.trial)
        return 0

    trials = {kernel: {"kernel": kernel} for kernel in KERNELS}
    trials |= {f"nudge {seed}": {"seed": seed} for seed in range(1, arguments.seeds + 1)}
    usual = trial(paths)
    found = defaultdict(list)  # (cell, its changed lines) -> the trials that gave them
    for name, options in trials.items():
        print(f"Trying {name}", file=sys.stderr, flush=True)
        for cell, shown in trial(paths, **options).items():
            if changes := changed_lines(usual[cell], shown):
                found[cell, changes].append(name)
    for (cell, changes), names in sorted(found.items()):
        print(f"{cell}, under {', '.join(names)}:", *changes, "", sep="\n")
    print(f"{len({cell for cell, _ in found})} of {len(usual)} cells changed.")
    return int(any(name in KERNELS for names in found.values() for name in names))


if __name__ == "__main__":
    sys.exit(main())
