"""What the benchmarks share: the data folder, progress, and Markdown tables."""

import os
import sys
from pathlib import Path


def data_folder(name):
    """A folder of the public test problems, or None, with a remark, if there is none."""
    folder = Path(os.environ.get("QPEDU_DATA", "")) / name
    if folder.is_dir():
        return folder
    print(f"Skipped: set QPEDU_DATA to a folder that holds {name}/.\n")
    return None


def progress(words):
    print(f"  {words}", file=sys.stderr, flush=True)


def table(title, columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    print(
        f"\n### {title}\n", *("| " + " | ".join(map(str, line)) + " |" for line in lines), sep="\n"
    )
    print(flush=True)


def at_most(what, beside, value, target, unit="×"):
    """A row of the table of targets. The target is None for a figure that is only reported."""
    verdict = (
        "" if target is None else f"≤ {target}{unit}: {'met' if value <= target else 'missed'}"
    )
    return what, beside, f"{value:.3g}{unit}", verdict


def faster(what, beside, ratio, target):
    verdict = "" if target is None else f"≥ {target}×: {'met' if ratio >= target else 'missed'}"
    return what, beside, f"{ratio:.1f}× faster", verdict
