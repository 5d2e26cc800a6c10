"""The cells in which the student finishes a method, by the name of its textbook function."""

from dataclasses import dataclass

import nbformat

from tests.support.jupyterlab import LESSONS
from tests.support.students import fill


@dataclass
class Skeleton:
    lesson: str
    cells: list
    cell: nbformat.NotebookNode

    @property
    def fillings(self):
        """What belongs in each gap."""
        return self.cell.metadata.qpedu.fillings

    def filled(self, **changes):
        return fill(self.cell.source, self.fillings | changes)

    def source(self, cell_id):
        return next(cell.source for cell in self.cells if cell.id == cell_id)


SKELETONS = {}
for path in sorted(LESSONS.glob("*.ipynb")):
    cells = nbformat.read(path, 4).cells
    for cell in cells:
        if cell.id.startswith("skeleton-"):
            SKELETONS[cell.id.removeprefix("skeleton-")] = Skeleton(path.name, cells, cell)
