"""Problem files: MPS, today's QPS (MPS with a quadratic section) and Ponceleón's format."""

import os
import warnings
from pathlib import Path

from qpedu.errors import QPError, unknown
from qpedu.linalg.arrays import largest
from qpedu.model.formats import detect_format, mps_reader, mps_writer, ponceleon
from qpedu.model.formats.fields import ParseError
from qpedu.model.formats.files import load, save
from qpedu.model.formats.sections import SectionedFile
from qpedu.model.problem import QP

__all__ = ["FORMATS", "FormatWarning", "read", "write"]

FORMATS = ("qps", "mps", "ponceleon")


class FormatWarning(UserWarning):
    """A file was read by a convention worth knowing of, or could not hold something exactly.

    `qpedu.read` and `qpedu.write` give this warning, and then carry on.

    Examples
    --------
    >>> import warnings
    >>> import qpedu
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     qpedu.write(qpedu.problems.pentagon, "pentagon.mps")
    >>> print(caught[0].message)
    pentagon.mps: Plain MPS has no quadratic term, so H is in a QUADOBJ section, as in QPS.
    """


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> QP:
    """Read a problem from a file in the MPS, QPS or Ponceleón format.

    The format, and whether the file is gzipped, are told from its content and not from its name.

    Parameters
    ----------
    path : str or Path
        The file to read.
    encoding : str, optional
        The encoding of the text, such as "cp1251". Without it, UTF-8 and UTF-16 are recognized,
        and any other text is read as Windows-1252.

    Returns
    -------
    QP
        The problem, with H and A stored as sparse matrices.

    Raises
    ------
    QPError
        If the file cannot be read. The message gives the cause, and the line if one is at fault.

    Examples
    --------
    >>> import qpedu
    >>> qpedu.write(qpedu.QP([[2]], [-4], lb=1, names=["x"]), "small.qps")
    >>> qpedu.read("small.qps")
    minimize    x² − 4x
    subject to  (1) x ≥ 1
    """
    notes: list[str] = []
    try:
        file = SectionedFile(load(_path(path), encoding, notes))
        if "VARIABLES" in file.sections:
            qp = file.parse(ponceleon.read, fixed_first=True)
        else:
            qp = file.parse(mps_reader.read, fixed_first=False)
    except ParseError as fault:
        raise QPError(f"{path}{f', line {fault.line}' if fault.line else ''}: {fault}") from None
    _warn(path, notes + file.notes)
    return qp


def write(qp: QP, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Save a problem in a file, which `qpedu.read` and other solvers can read.

    A file of the same name is replaced, but if the writing fails, the old file stays as it was.
    If the format cannot hold a name or a number exactly, you get a `FormatWarning`.

    Parameters
    ----------
    qp : QP
        The problem to save.
    path : str or Path
        The file to write. It is gzipped if the name ends in .gz.
    format : {"qps", "mps", "ponceleon"}, optional
        The default is "mps" for a name that ends in .mps or .mps.gz, and "qps" for any other.
        Both keep every number exactly. "ponceleon" is the thesis's own format, and is not meant
        for other solvers.

    Returns
    -------
    None

    Examples
    --------
    >>> import qpedu
    >>> qpedu.write(qpedu.problems.pentagon, "pentagon.qps.gz")
    >>> qpedu.read("pentagon.qps.gz").names
    ('x', 'y')
    """
    if not isinstance(qp, QP):
        raise QPError(f"Only a QP can be written, not a {type(qp).__name__}. Use write(qp, path).")
    target = _path(path)
    notes: list[str] = []
    if format is None:
        suffix = Path(target.name.lower().removesuffix(".gz")).suffix
        format = "mps" if target.name.lower().endswith((".mps", ".mps.gz")) else "qps"
        if suffix in detect_format.SUFFIXES:
            notes.append(
                f"qpedu does not write the {suffix} format, so this file holds MPS text (QPS), "
                "which other programs will not expect. End the name with .qps or .mps."
            )
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if format == "mps" and largest(qp.H):
        notes.append("Plain MPS has no quadratic term, so H is in a QUADOBJ section, as in QPS.")
    try:
        lines = (ponceleon if format == "ponceleon" else mps_writer).write(qp, notes)
        _warn(path, notes)  # first, so that a caller who makes warnings errors keeps the old file
        save(target, lines)
    except ParseError as fault:
        raise QPError(f"{path} was not written: {fault}") from None


def _path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise QPError(f"path must be the name of a file, not a {type(path).__name__}.")
    return Path(os.path.expanduser(path))


def _warn(path: object, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{path}: {note}", FormatWarning, stacklevel=3)
