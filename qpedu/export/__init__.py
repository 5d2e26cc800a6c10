"""The course as a static site, to be read without a kernel and without a network."""

import json
import os
import sys
from hashlib import sha256
from pathlib import Path

import matplotlib

from qpedu.errors import QPError

RECORD = ".qpedu-site.json"  # the name and hash of each file written, to tell them from the user's
# For a reader whose system has no mathematical font, as on some phones. matplotlib carries them.
FONTS = "DejaVuSerif.ttf", "DejaVuSerif-Italic.ttf", "LICENSE_DEJAVU"


def export(source: Path, target: Path) -> None:
    """Run each notebook in the folder `source`, and write the site into the folder `target`.

    Nothing is written until all have run. Only untouched files of an earlier export are replaced.
    """
    from qpedu.export import pages, record  # slow to load, and each kernel imports this package

    source, target = Path(source), Path(target)
    paths = sorted(path for path in source.glob("*.ipynb") if not path.name.startswith("."))
    if not paths:
        raise QPError(f"There are no notebooks in {source}. Name a folder of .ipynb files.")
    if any(path.stem.lower() == "index" for path in paths):
        raise QPError("index.ipynb would take the place of the site's own index. Rename it.")
    _refuse_to_overwrite(target, ["index.html", *(f"{path.stem}.html" for path in paths)])

    site = pages.Site(source, [path.stem for path in paths])
    for k, path in enumerate(paths, 1):
        print(f"[{k}/{len(paths)}] {path.name}", file=sys.stderr, flush=True)
        site.add(path.stem, record.run(path))
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    files = site.finish() | {f"assets/{name}": (fonts / name).read_bytes() for name in FONTS}
    _write(target, files)
    size = sum(map(len, files.values())) / 1e6
    print(f"Wrote {len(files):,} files, {size:.1f} MB. Open {target / 'index.html'}")


def _write(target: Path, files: dict[str, bytes]) -> None:
    _refuse_to_overwrite(target, list(files))
    old, new = _recorded(target), {_stamp(name, data) for name, data in files.items()}
    _put(target / RECORD, json.dumps(sorted(old | new)).encode())  # in case we are interrupted
    for name, data in files.items():
        _put(target / name, data)
    for name in {stamp.partition(" ")[2] for stamp in old} - set(files):
        if _is_ours(target, name, old):
            (target / name).unlink()
    _put(target / RECORD, json.dumps(sorted(new)).encode())


def _refuse_to_overwrite(target: Path, names: list[str]) -> None:
    recorded = _recorded(target)
    for name in names:
        path = target / name
        for folder in path.parents:
            if os.path.lexists(folder) and not folder.is_dir():
                raise QPError(f"{folder} is a file, and the site needs a folder there.")
        if os.path.lexists(path) and not _is_ours(target, name, recorded):
            raise QPError(
                f"{path} is your own, or you have edited it, so nothing was written. "
                "Move it, or export to another folder."
            )


def _is_ours(target: Path, name: str, recorded: set[str]) -> bool:
    path = target / name
    inside = path.resolve().is_relative_to(target.resolve()) and not path.is_symlink()
    return inside and path.is_file() and _stamp(name, path.read_bytes()) in recorded


def _recorded(target: Path) -> set[str]:
    try:
        return set(map(str, json.loads((target / RECORD).read_bytes())))
    except (OSError, ValueError, TypeError):
        return set()  # with no record, whatever is there counts as the user's


def _stamp(name: str, data: bytes) -> str:
    return f"{sha256(data).hexdigest()[:20]} {name}"


def _put(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")  # half a file would look like an edited one
    partial.write_bytes(data)
    partial.replace(path)
