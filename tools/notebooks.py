"""Execute lessons, and save each one whose output has changed.

python tools/notebooks.py [NOTEBOOK ...]
"""

import sys
from copy import deepcopy
from pathlib import Path

import nbformat
from nbclient import NotebookClient

LESSONS = Path(__file__).parent.parent / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"


def execute(path):
    """The notebook run afresh, without the widget state that is meaningless to a new kernel."""
    notebook = nbformat.read(path, 4)
    metadata = deepcopy(notebook.metadata)
    where = {"metadata": {"path": path.parent}}
    NotebookClient(notebook, resources=where, record_timing=False, coalesce_streams=True).execute()
    notebook.metadata = metadata
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
    return notebook


def main(arguments):
    named = [Path(name) for name in arguments]
    for path in named or sorted(LESSONS.glob("*.ipynb")):
        notebook = execute(path)
        changed = notebook != nbformat.read(path, 4)
        if changed:
            nbformat.write(notebook, path)
        print(path.name, "saved" if changed else "unchanged", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
