"""Rebuild figures/ from the lessons: a cell tagged figure:NAME becomes figures/NAME.png.

A widget tagged figure:NAME.gif becomes an animation.
"""

from contextlib import chdir
from pathlib import Path

import nbformat
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from qpedu.views.saving import save

ROOT = Path(__file__).resolve().parent.parent


def figure_name(cell):
    tags = [tag for tag in cell.metadata.get("tags", []) if tag.startswith("figure:")]
    return tags[0].removeprefix("figure:") if tags else None


def main():
    shell, made = InteractiveShell.instance(), set()
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        while cells and not figure_name(cells[-1]):
            cells.pop()
        shell.reset()
        for cell in cells:
            with chdir(path.parent), capture_output():
                outcome = shell.run_cell(cell.source)
            outcome.raise_error()
            if name := figure_name(cell):
                target = ROOT / "figures" / (name if name.endswith(".gif") else f"{name}.png")
                save(outcome.result, target)
                made.add(target)
                print(target.relative_to(ROOT), flush=True)
    for stale in {*(ROOT / "figures").glob("*.png"), *(ROOT / "figures").glob("*.gif")} - made:
        print(f"{stale.relative_to(ROOT)} comes from no lesson")


if __name__ == "__main__":
    main()
