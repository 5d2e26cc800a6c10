"""Between a file on disk and lines of text: gzip, encodings, size limits and safe writing."""

import codecs
import gzip
import io
import os
import re
import shutil
import unicodedata
import zlib
from pathlib import Path

from qpedu.model.formats import detect_format
from qpedu.model.formats.fields import ParseError

MAX_BYTES, MAX_LINES, MAX_WIDTH = 128 * 2**20, 4_000_000, 10_000
TOO_LARGE = (
    "The file is past the reader's limit of {}. "
    "A problem this large needs a production solver, such as HiGHS."
)
MARKS = {  # UTF-32's byte-order mark begins with UTF-16's, so it is tried first
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}


def load(path: Path, encoding: str | None, notes: list[str]) -> list[str]:
    """The lines of a text file, however it was saved."""
    try:
        with path.open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            raw = _drain(file)
        if raw.startswith(b"\x1f\x8b"):
            with gzip.GzipFile(fileobj=io.BytesIO(raw)) as unpacked:
                _check_size(unpacked.seek(MAX_BYTES + 1))  # measures without keeping anything
                unpacked.seek(0)
                raw = _drain(unpacked)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ParseError(
            f"The gzip data is truncated or damaged ({error}). Copy it again."
        ) from None
    except (OSError, ValueError) as error:
        raise ParseError(f"{getattr(error, 'strerror', None) or error}. Check the path.") from None
    if complaint := detect_format.binary_file(raw):
        raise ParseError(complaint)
    text = _decode(raw, encoding, notes).replace("\ufeff", "").rstrip("\x1a")  # DOS ends with ^Z
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise ParseError(
            "This is binary data, not a problem file. Unpack it, or save it as plain text.",
            text.count("\n", 0, text.index("\0")) + 1,
        )
    if text.count("\n") > MAX_LINES:
        raise ParseError(TOO_LARGE.format(f"{MAX_LINES:,} lines"))
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > MAX_WIDTH:
        raise ParseError(f"No line may be over {MAX_WIDTH:,} characters.", lines.index(longest) + 1)
    return lines if text.isascii() else [unicodedata.normalize("NFC", line) for line in lines]


def save(path: Path, lines: list[str]) -> None:
    """Write the lines as UTF-8, gzipped if the name ends in .gz."""
    raw = "\n".join([*lines, ""]).encode()
    if path.suffix.lower() == ".gz":
        raw = gzip.compress(raw, compresslevel=6, mtime=0)
    try:
        path = Path(os.path.realpath(path))  # a link stays a link
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise ParseError("It is read-only, or not an ordinary file. Choose another name.")
        write_atomically(path, raw)
    except (OSError, ValueError) as error:
        raise ParseError(
            f"{getattr(error, 'strerror', None) or error}. Check the folder."
        ) from None


def write_atomically(path: Path, data: bytes) -> None:
    """Write beside the file and then rename, so that it is never left half written."""
    draft = path.parent / f".qpedu-{os.urandom(8).hex()}"
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ParseError(TOO_LARGE.format(f"{MAX_BYTES // 2**20} MiB of text"))


def _drain(stream: io.BufferedIOBase) -> bytearray:
    raw = bytearray()
    while chunk := stream.read(2**16):
        raw += chunk
        _check_size(len(raw))  # a pipe does not tell its size beforehand
    return raw


def _decode(raw: bytearray, encoding: str | None, notes: list[str]) -> str:
    encoding = next((name for name, marks in MARKS.items() if raw.startswith(marks)), encoding)
    if encoding is None and raw[:2].count(0) == 1:  # UTF-16 without its mark
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8")
    except LookupError:
        raise ParseError(f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        if encoding:
            before = raw[: getattr(error, "start", 0)].count(b"\n")
            raise ParseError(
                f"This is not {encoding} text, or it is cut short.", before + 1
            ) from None
    # Code pages agree on digits and keywords, so a wrong guess can only misspell a name.
    if re.search(rb"(?m)^(?!\*).*[\x80-\xff]", raw):
        notes.append("Not UTF-8, so read as Windows-1252. If names look wrong, give the encoding.")
    return raw.decode("latin-1").translate(
        {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
    )
