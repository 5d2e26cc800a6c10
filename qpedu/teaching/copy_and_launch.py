"""Hand the lessons to a student, and open them."""

import os
import subprocess
import sys
from pathlib import Path

from qpedu.errors import QPError
from qpedu.teaching.folder import Folder

RECORD = ".qpedu-copied.json"  # what was copied, to tell later what has been edited
FIRST = "00_start_here.ipynb"
CONNECTION = "qpedu.teaching.server_connection.NoDelayConnection"
NO_DELAY = f"--ServerApp.kernel_websocket_connection_class={CONNECTION}"


def source() -> Path:
    """The lessons as shipped: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return next(p for p in (package / "notebooks", package.parent / "notebooks") if p.is_dir())


def copy_to(folder: Path) -> tuple[list[str], list[str]]:
    """Copy in each file that is missing, or is an untouched copy of an older one.

    Returns the names of the files written, and of the student's own that were left alone.
    """
    if folder.exists() and not folder.is_dir():
        raise QPError(f"{folder} is a file. Name a folder for the lessons.")
    if folder.resolve() == source():
        return [], []
    shipped = sorted(path for path in source().iterdir() if path.is_file() and path.name[0] != ".")
    files = {path.name: path.read_bytes() for path in shipped}
    target = Folder(folder, RECORD)
    changed = [name for name, data in files.items() if not target.holds(name, data)]
    kept = target.write(files)
    return [name for name in changed if name not in kept], kept


def launch(folder: Path) -> int:
    """Run JupyterLab on the first lesson, with its usual token, until it is stopped."""
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}"]
    command.append(f"--LabApp.default_url=/lab/tree/{FIRST}")
    command.append(NO_DELAY)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")  # as in a container, where Jupyter would refuse to start
    if os.name == "posix":  # become Jupyter, so that Ctrl-C and other signals reach it
        sys.stdout.flush()
        os.execv(sys.executable, command)
    return subprocess.call(command)
