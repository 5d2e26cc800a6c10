"""Hand the lessons to a student, and open them."""

import json
import os
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

from qpedu.errors import QPError
from qpedu.teaching.folder import put

RECORD = ".qpedu-copied.json"  # file name -> hash of what was copied, to tell later what is edited
FIRST = "00_start_here.ipynb"
CONNECTION = "qpedu.teaching.server_connection.NoDelayConnection"
NO_DELAY = f"--ServerApp.kernel_websocket_connection_class={CONNECTION}"


def source() -> Path:
    """The lessons as shipped: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return next(p for p in (package / "notebooks", package.parent / "notebooks") if p.is_dir())


def copy_to(folder: Path) -> tuple[list[str], list[str]]:
    """Copy in each file that is missing, or is an untouched copy of an older one.

    Returns the names of the files written, and of the student's own that were left alone.
    """
    if folder.exists() and not folder.is_dir():
        raise QPError(f"{folder} is a file. Name a folder for the lessons.")
    if folder.resolve() == source():
        return [], []
    folder.mkdir(parents=True, exist_ok=True)
    try:
        copied = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        copied = {}  # with no record, whatever differs counts as the student's
    written, kept = [], []
    for file in sorted(p for p in source().iterdir() if p.is_file() and p.name[0] != "."):
        content, target = file.read_bytes(), folder / file.name
        present = sha256(target.read_bytes()).hexdigest() if target.is_file() else None
        shipped = sha256(content).hexdigest()
        if present != shipped:
            if os.path.lexists(target) and (present is None or present != copied.get(file.name)):
                kept.append(file.name)
                continue
            put(target, content)
            written.append(file.name)
        copied[file.name] = shipped
    put(folder / RECORD, json.dumps(copied, indent=1).encode())
    return written, kept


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
