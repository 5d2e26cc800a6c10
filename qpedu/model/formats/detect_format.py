"""Files of other programs, told by their first bytes so that the message can name them."""

import re

EXPORT = "Have the program that made it write MPS instead."
ARRAYS = "and pass the arrays to qpedu.QP."
UNPACK = "Unpack it first: only gzip is read as it is."

# How the file begins, what it is, and what to do about it.
BINARY = [
    (rb"MATLAB \d", "a MATLAB file", f"Load it with scipy.io.loadmat, {ARRAYS}"),
    (rb"\x93NUMPY|PK\x03\x04.{26}\w+\.npy", "a NumPy file", f"Load it with numpy.load, {ARRAYS}"),
    (rb"\x89HDF", "an HDF5 file", f"Load it with h5py, {ARRAYS}"),
    (
        rb"PK\x03\x04.*(xl/|opendocument\.spreadsheet)|\xd0\xcf\x11\xe0",
        "a spreadsheet",
        f"Load it with pandas.read_excel, {ARRAYS}",
    ),
    (rb"PK\x03\x04", "a zip archive", UNPACK),
    (rb"BZh\d1AY", "a bzip2 archive", UNPACK),
    (rb"\xfd7zXZ", "an xz archive", UNPACK),
]
TEXT = [
    (r"\\|/\*|(min|max)(imi[sz]e|imum)?\b", "a file in the LP format", EXPORT),
    (r"(var|param|set)\s|g\d+ \d+ \d+", "an AMPL file", EXPORT),
    (r"%%MatrixMarket", "a Matrix Market file", f"Load it with scipy.io.mmread, {ARRAYS}"),
    (r"function\s.*=|\w+\s*=\s*\[", "a MATLAB or Python script", f"Run it, {ARRAYS}"),
    (r"[{\[]", "JSON", f"Load it with json.load, {ARRAYS}"),
    (r"<[?!a-z]", "HTML or XML", "If it was downloaded, fetch the raw file and not its page."),
]
# Endings that promise a format which `write` does not produce.
SUFFIXES = ".lp .mat .m .nl .mod .gms .json .csv .xls .xlsx .npy .npz .pkl .zip .bz2 .xz".split()
HEAD = 4096  # bytes that are searched


def binary_file(raw: bytes | bytearray) -> str:
    """What to say about a file that begins with these bytes, or nothing if they are unknown."""
    for start, kind, remedy in BINARY:
        if re.match(start, raw[:HEAD], re.DOTALL):
            return f"This is {kind}, which is binary data and not MPS or QPS. {remedy}"
    return ""


def text_file(line: str) -> str:
    """What to say about a file that begins with this line, or nothing if it is unknown."""
    for start, kind, remedy in TEXT:
        if re.match(start, line.strip(), re.IGNORECASE):
            return f"This looks like {kind}, not MPS or QPS, which begins with NAME. {remedy}"
    return ""
