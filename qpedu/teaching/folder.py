"""A folder that we write into again and again, and in which the user may edit what we wrote."""

import json
import os
from collections.abc import Collection
from hashlib import sha256
from pathlib import Path
from typing import Any

from qpedu.errors import QPError
from qpedu.model.formats.files import write_atomically

_HASH_DIGITS = 20


class Folder:
    """Its record holds the name and hash of each file written, to tell them from the user's."""

    def __init__(self, path: Path, record: str) -> None:
        self.path, self.record = path, path / record
        try:
            self.stamps = _stamps_in(json.loads(self.record.read_bytes()))
        except (OSError, ValueError, TypeError):
            self.stamps = set()  # with no record, whatever is there counts as the user's

    def names(self) -> set[str]:
        """The files that have been written."""
        return set(map(_name, self.stamps))

    def holds(self, name: str, data: bytes) -> bool:
        """Whether the file is there with just this content, whoever wrote it."""
        path = self.path / name
        return path.is_file() and path.read_bytes() == data

    def is_ours(self, name: str) -> bool:
        """Whether the file is there, just as we wrote it."""
        path = self.path / name
        inside = path.resolve().is_relative_to(self.path.resolve()) and not path.is_symlink()
        return inside and path.is_file() and _stamp(name, path.read_bytes()) in self.stamps

    def is_free(self, name: str) -> bool:
        """Whether the file can be written with nothing lost."""
        path = self.path / name
        for parent in path.parents:
            if os.path.lexists(parent) and not parent.is_dir():
                raise QPError(f"{parent} is a file, and a folder is needed there.")
        return not os.path.lexists(path) or self.is_ours(name)

    def write(self, files: dict[str, bytes]) -> list[str]:
        """Write each file that is free, and return the names of the others."""
        same = {name for name, data in files.items() if self.holds(name, data)}
        free = {name: data for name, data in files.items() if name in same or self.is_free(name)}
        new = {_stamp(name, data) for name, data in free.items()}
        self._save(self.stamps | new)  # in case we are interrupted
        for name, data in free.items():
            if name not in same:
                put(self.path / name, data)
        self._save({stamp for stamp in self.stamps if _name(stamp) not in free} | new)
        return [name for name in files if name not in free]

    def keep_only(self, names: Collection[str]) -> None:
        """Delete the other files that we wrote, unless they have been edited."""
        for name in self.names().difference(names):
            if self.is_ours(name):
                (self.path / name).unlink()
        self._save({stamp for stamp in self.stamps if _name(stamp) in names})

    def _save(self, stamps: set[str]) -> None:
        self.stamps = stamps
        put(self.record, json.dumps(sorted(stamps)).encode())


def put(path: Path, data: bytes) -> None:
    """Write a file whole or not at all: half a file would look like an edited one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, data)


def _stamp(name: str, data: bytes) -> str:
    return f"{sha256(data).hexdigest()[:_HASH_DIGITS]} {name}"


def _stamps_in(record: Any) -> set[str]:
    if isinstance(record, dict):  # version 1 of a lessons' folder gives each name's whole hash
        return {f"{str(digest)[:_HASH_DIGITS]} {name}" for name, digest in record.items()}
    return set(map(str, record))


def _name(stamp: str) -> str:
    return stamp.partition(" ")[2]
