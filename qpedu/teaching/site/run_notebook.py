"""Run a notebook in a kernel in which each widget shows itself as a list of frames."""

import os
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from qpedu.errors import QPError

SETUP = (
    "__import__('importlib').import_module('qpedu.teaching.site.record_widgets')"
    ".install(get_ipython())"
)


def run(path: Path) -> Any:
    """The notebook with fresh outputs. It runs in a copy of its folder, which it may write to."""
    try:
        notebook = nbformat.read(path, 4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise QPError(f"{path} is not a notebook. Repair it, or move it out.") from None
    notebook.cells.insert(0, nbformat.v4.new_code_cell(SETUP))  # so that cells count from 1
    begun = [0]

    def check(cell: Any, cell_index: int, **_: Any) -> None:
        # A picture that fails to draw leaves an error in the output, though its cell succeeds.
        for output in cell.outputs:
            if output.output_type == "error" and "raises-exception" not in tags(cell):
                raise CellExecutionError("", output.ename, output.evalue)

    with TemporaryDirectory() as scratch:
        unwanted = shutil.ignore_patterns(".*", "__pycache__")
        folder = shutil.copytree(path.parent, Path(scratch, "lessons"), ignore=unwanted)
        # With no folders of kernels to look in, "python3" is the Python that is running now.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # sockets in a private folder, in place of open ports
            manager.transport, manager.ip = "ipc", str(Path(scratch, "kernel"))
        client = NotebookClient(
            notebook, manager, record_timing=False, coalesce_streams=True, store_widget_state=False,
            on_cell_start=lambda cell_index, **_: begun.append(cell_index), on_cell_executed=check,
        )  # fmt: skip
        try:
            client.execute(cwd=str(folder), cleanup_kc=True)
        except CellExecutionError as error:
            cause = f"{error.ename}: {error.evalue}"
        except DeadKernelError:
            cause = "the kernel died"
        else:
            del notebook.cells[0]
            return notebook
    line = notebook.cells[begun[-1]].source.strip().partition("\n")[0]
    raise QPError(
        f"{path.name}, cell {begun[-1]} ({line[:60]}) failed with {uncolored(cause)}. "
        "Repair the cell, or tag it raises-exception."
    )


def tags(cell: Any) -> list[str]:
    """The cell's tags, such as "exercise"."""
    return cell.metadata.get("tags", [])


def uncolored(words: str) -> str:
    """The words without a terminal's colour codes."""
    return re.sub(r"\x1b\[[0-9;]*m", "", words)
