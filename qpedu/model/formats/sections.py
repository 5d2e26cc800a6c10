"""What the readers share: a file cut into sections, names, and matrices built entry by entry."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from qpedu.linalg.arrays import Matrix
from qpedu.model.formats import detect_format
from qpedu.model.formats.fields import ParseError, fixed_fields, number
from qpedu.model.problem import QP

REFUSED = {
    "QCMATRIX": "quadratic constraints", "CSECTION": "cone constraints",
    "SOS": "special ordered sets", "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints", "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise-linear objective", "LAZYCONS": "lazy constraints",
    "USERCUTS": "integer cuts",
}  # fmt: skip
ONLY_QP = "qpedu takes only continuous variables, linear constraints and a quadratic objective."
# A word alone on its line, or one of the few headers that take an argument, from column 1.
HEADER = re.compile(
    r"\s*+([A-Z]++)\s*+$|(NAME|OBJSENSE?|OBJNAME|Q(?:SECTION|C?MATRIX|UADOBJ)|CSECTION)\s(.*)", re.I
)
PULP_MAXIMIZE = re.compile(r"\*\s*SENSE\s*:\s*MAX(IMI[SZ]E)?\s*", re.I)
KEYWORDS = {
    *"NAME OBJSENSE OBJSENS OBJNAME ROWS COLUMNS RHS RANGES BOUNDS QUADOBJ QMATRIX".split(),
    *"QSECTION VARIABLES HESSIAN CVECTOR ENDATA".split(),
    *REFUSED,
}


class Section(NamedTuple):
    line: int
    argument: str
    body: list[str]


class SectionedFile:
    """The sections of a file, which a reader may take in any order."""

    def __init__(self, lines: list[str]) -> None:
        self.sections: dict[str, Section] = {}
        self.remarks: dict[str, tuple[str, int]] = {}  # from comments '* qpedu: key value'
        self.notes: list[str] = []
        self.maximize_line = 0  # where PuLP's comment says to maximize, if it does
        self.fixed, self.line, self.progress = False, 0, 0
        body: list[str] = []
        for at, line in enumerate(lines, 1):
            if line[:1] == "*":
                if remark := re.match(r"\* qpedu: (\S+) *(.*)", line):
                    self.remarks[remark[1]] = remark[2].strip(), at
                if not self.sections and PULP_MAXIMIZE.fullmatch(line):
                    self.maximize_line = at
                body.append("")
            elif (match := HEADER.match(line if self.sections else line.lstrip())) and (
                word := (match[1] or match[2]).upper()
            ) in KEYWORDS:
                self._open(word, Section(at, (match[3] or "").strip(), body := []))
            elif self.sections or not line.strip():
                body.append(line)
            elif complaint := detect_format.text_file(line):
                raise ParseError(complaint, at)
            else:
                raise ParseError(
                    f"An MPS or QPS file begins with NAME or ROWS, not {line.strip()[:40]!r}. "
                    "A comment needs a * in column 1.", at,
                )  # fmt: skip
        if not self.sections:
            raise ParseError("The file is empty, or holds only comments.")
        if "ENDATA" not in self.sections:
            raise ParseError(
                f"The file ends in its {list(self.sections)[-1]} section, with no ENDATA line. "
                "Is it truncated?", len(lines) - (lines[-1] == ""),
            )  # fmt: skip

    def _open(self, word: str, section: Section) -> None:
        if word in REFUSED or (word == "QSECTION" and word in self.sections):
            what = REFUSED.get(word, "quadratic constraints")
            raise ParseError(f"The {word} section holds {what}. {ONLY_QP}", section.line)
        if "ENDATA" in self.sections and word != "ENDATA":
            raise ParseError(f"{word} comes after ENDATA. A file holds one problem.", section.line)
        if word in self.sections and word != "ENDATA":
            raise ParseError(f"This is a second {word} section. Merge the two.", section.line)
        self.sections.setdefault(word, section)

    def parse(self, reader: Callable[["SectionedFile"], QP], fixed_first: bool) -> QP:
        """Read by columns or by blanks, whichever works. If neither, blame the one that got far."""
        faults = []
        for self.fixed in (fixed_first, not fixed_first):
            self.notes, self.line, self.progress = [], 0, 0
            if any(map(str.strip, self.sections["ENDATA"].body)):
                self.notes.append("The text after ENDATA is ignored.")
            try:
                return reader(self)
            except ParseError as fault:
                faults.append((self.progress, not self.fixed, str(fault), fault.line or self.line))
        raise ParseError(*max(faults)[2:])

    def allow(self, sections: str, format: str) -> None:
        """Refuse a section that belongs to the other format."""
        for word in self.sections:
            if word not in sections.split():
                raise ParseError(f"{format} has no {word} section.", self.sections[word].line)

    def fields_in(self, section: str, split: Callable[[str], list[str]] | None = None) -> Iterator:
        """The fields of each line of a section. `line` follows along, for messages."""
        start, _, body = self.sections.get(section, Section(0, "", []))
        split = split or (_filled_fields if self.fixed else str.split)
        for self.line, text in enumerate(body, start + 1):
            if not text or text.isspace():
                continue
            self.progress += 1
            fields = split(text)
            if len(fields) == 1 and not text[0].isspace() and not section.startswith("OBJ"):
                raise ParseError(f"Unknown section {fields[0][:40]!r}. Check its spelling.")
            if "$" in text and "$" in fields[2:]:  # the rest of the line is a comment
                del fields[fields.index("$", 2) :]
            yield fields

    def title(self) -> str:
        """The problem's name. What follows it after a wide gap is a remark."""
        for _ in self.fields_in("NAME", str.split):
            raise ParseError(
                "This line is in no section. Is a header such as ROWS missing above it?"
            )
        return re.split(r"\s\s", self.sections.get("NAME", Section(0, "", [])).argument)[0]


def _filled_fields(line: str) -> list[str]:
    return [field for field in fixed_fields(line) if field]


class Names(dict[str, int]):
    """The number of each row, or of each variable."""

    def __init__(self, kind: str, section: str) -> None:
        self.kind, self.section = kind, section

    def add(self, name: str) -> None:
        if name in self:
            raise ParseError(
                f"Duplicate {self.kind} {name!r}: {self.section} must list it only once."
            )
        self[name] = len(self)

    def __missing__(self, name: str) -> int:
        near = [known for known in self if known.lower() == name.lower()]
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise ParseError(f"Unknown {self.kind} {name[:40]!r}: it is not in {self.section}.{hint}")


def pairs(fields: list[str], start: int) -> Iterable[tuple[str, str]]:
    """The one or two (name, value) pairs that end a line."""
    if len(fields) == start + 2:
        return ((fields[start], fields[-1]),)
    if len(fields) == start + 4:
        return (fields[start], fields[-3]), (fields[-2], fields[-1])
    raise ParseError(
        f"Expected {'a name and then ' * start}one or two pairs of a name and a value, "
        f"but found {' '.join(fields)[:80]!r}."
    )


class Entries:
    """The entries of a matrix, each with the line it came from."""

    def __init__(self, rows: Names, columns: Names) -> None:
        self.rows, self.columns = rows, columns
        self.records = array("d")  # row, column, value, line, row, ...: 32 bytes an entry

    def add(self, fields: list[str], line: int) -> None:
        """Take a line of the form: column, row, value [, row, value]."""
        if len(fields) == 3:  # most lines of a large file
            column, row, word = fields
            self.records.fromlist([self.rows[row], self.columns[column], number(word), line])
        else:
            for pair in pairs(fields, 1):
                self.add([fields[0], *pair], line)

    def table(self) -> np.ndarray:
        """One entry a row. It shares its memory with `records`."""
        return np.frombuffer(self.records).reshape(-1, 4)

    def blame(self, k: int, cause: str) -> ParseError:
        """The fault of entry k. Its two names go into the {} of `cause`."""
        i, j, _, line = self.table()[k]
        names = list(self.columns)[int(j)], list(self.rows)[int(i)]
        return ParseError(cause.format(names), int(line))

    def matrix(self, triangle: bool = False) -> Matrix:
        """The sparse matrix. With `triangle`, each entry stands for its mirror image too."""
        table = self.table()
        i, j = table[:, :2].T.astype(np.int64)
        if triangle:
            i, j = np.maximum(i, j), np.minimum(i, j)
        M = sp.csr_array((table[:, 2], (i, j)), shape=(len(self.rows), len(self.columns)))
        if M.nnz < len(i):
            _, first = np.unique(i * len(self.columns) + j, return_index=True)
            cause = "Duplicate entry for {}. Give each entry once"
            cause += ", and only one triangle of the Hessian." if triangle else "."
            raise self.blame(np.setdiff1d(np.arange(len(i)), first)[0], cause)
        return M + sp.tril(M, -1).T if triangle else M
