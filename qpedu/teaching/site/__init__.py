"""The course as a static site, to be read without a kernel and without a network."""

import sys
from pathlib import Path

from qpedu.errors import QPError
from qpedu.teaching.folder import Folder

RECORD = ".qpedu-site.json"
# For a reader whose system has no mathematical font, as on some phones. matplotlib carries them.
FONTS = "DejaVuSerif.ttf", "DejaVuSerif-Italic.ttf", "LICENSE_DEJAVU"


def export(source: Path, target: Path) -> None:
    """Run each notebook in the folder `source`, and write the site into the folder `target`.

    Nothing is written until all have run. Only untouched files of an earlier export are replaced.
    """
    import matplotlib

    from qpedu.teaching.site import pages, run_notebook  # slow to load, and each kernel imports this package

    source, target = Path(source), Path(target)
    paths = sorted(path for path in source.glob("*.ipynb") if not path.name.startswith("."))
    if not paths:
        raise QPError(f"There are no notebooks in {source}. Name a folder of .ipynb files.")
    if any(path.stem.lower() == "index" for path in paths):
        raise QPError("index.ipynb would take the place of the site's own index. Rename it.")
    folder = Folder(target, RECORD)
    _refuse_to_overwrite(folder, ["index.html", *(f"{path.stem}.html" for path in paths)])

    site = pages.Site(source, [path.stem for path in paths])
    for k, path in enumerate(paths, 1):
        print(f"[{k}/{len(paths)}] {path.name}", file=sys.stderr, flush=True)
        site.add(path.stem, run_notebook.run(path))
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    files = site.finish() | {f"assets/{name}": (fonts / name).read_bytes() for name in FONTS}
    _refuse_to_overwrite(folder, list(files))
    folder.write(files)
    folder.keep_only(files)
    size = sum(map(len, files.values())) / 1e6
    print(f"Wrote {len(files):,} files, {size:.1f} MB. Open {target / 'index.html'}")


def _refuse_to_overwrite(folder: Folder, names: list[str]) -> None:
    for name in names:
        if not folder.is_free(name):
            raise QPError(
                f"{folder.path / name} is your own, or you have edited it, so nothing was written. "
                "Move it, or export to another folder."
            )
