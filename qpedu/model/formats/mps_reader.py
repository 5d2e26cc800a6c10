"""Read MPS, and today's QPS, which is MPS with a quadratic section."""

from collections.abc import Iterator
from decimal import Context, Decimal
from math import inf, isfinite

import numpy as np
import scipy.sparse as sp

from qpedu.linalg.arrays import Matrix, Vector
from qpedu.model.formats.fields import FORTRAN, ParseError, check_limits, number
from qpedu.model.formats.sections import ONLY_QP, Entries, Names, SectionedFile, pairs
from qpedu.model.problem import QP

SECTIONS = "NAME OBJSENSE OBJSENS OBJNAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA"
QUADRATIC = "QUADOBJ QMATRIX QSECTION"
# The (lower, upper) bound that each type sets: "value" is the line's own, None leaves it alone.
BOUNDS: dict[str, tuple] = {
    "LO": ("value", None), "UP": (None, "value"), "FX": ("value", "value"),
    "FR": (-inf, inf), "MI": (-inf, None), "PL": (None, inf),
}  # fmt: skip
DISCRETE = dict(BV="binary", LI="integer", UI="integer", SC="semi-continuous", SI="semi-integer")


def read(file: SectionedFile) -> QP:
    file.allow(f"{SECTIONS} {QUADRATIC}", "A file without a VARIABLES section")
    name, maximizing = file.title(), _maximizing(file)
    rows, kinds = _rows(file)
    objective = _objective(file, rows, kinds)
    columns, table = _columns(file, rows)
    constant, row_lb, row_ub = _row_limits(file, rows, kinds, objective)
    lb, ub = _bounds(file, columns)
    H = _hessian(file, columns, objective)
    c = table[[rows[objective]]].toarray()[0] if objective else np.zeros(len(columns))
    if maximizing:
        H, c, constant = -H, 0.0 - c, 0.0 - constant
    kept = np.flatnonzero([kind != "N" for kind in kinds])  # further N rows constrain nothing
    row_names = [row for row, i in rows.items() if kinds[i] != "N"]
    return QP(
        H, c, A=table[kept], row_lb=row_lb[kept], row_ub=row_ub[kept], lb=lb, ub=ub,
        constant=constant, name=name, names=list(columns), maximizing=maximizing,
        row_names=None if "unnamed-rows" in file.remarks else row_names,
    )  # fmt: skip


def other_limit(rhs: float, width: str, sign: int) -> float:
    """rhs ± |width|, added in decimal and rounded once, so that any two limits can be written."""
    size = abs(number(width, infinite=True))
    if size == 0 or not isfinite(size + rhs):
        return sign * inf if size == inf else rhs
    exact = Context(prec=60, traps=[])
    step = Decimal(width.translate(FORTRAN)).copy_abs()
    return float(exact.fma(sign, step, Decimal(repr(float(rhs)))))


def _setting(file: SectionedFile, section: str) -> str:
    """The value of a one-word section, which is on the header's line or on the next."""
    if section not in file.sections:
        return ""
    file.line, argument, _ = file.sections[section]
    words = [argument] * bool(argument) + [" ".join(f) for f in file.fields_in(section, str.split)]
    if len(words) != 1:
        raise ParseError(f"{section} takes one value, but it has {len(words)}.")
    return words[0]


def _maximizing(file: SectionedFile) -> bool:
    stated = _setting(file, "OBJSENSE") or _setting(file, "OBJSENS")
    if file.maximize_line and not stated:
        file.notes.append(
            "The objective is maximized, as PuLP's comment *SENSE:Maximize on line "
            f"{file.maximize_line} asks. Other readers ignore it and minimize. To settle the "
            "matter, add the line OBJSENSE MAX, or OBJSENSE MIN, after NAME."
        )
        return True
    sense = (stated or "MIN").upper()
    if sense[:3] not in ("MIN", "MAX") or sense[3:] not in ("", "IMIZE", "IMISE"):
        raise ParseError(f"OBJSENSE must be MIN or MAX, not {sense[:40]!r}.")
    return sense.startswith("MAX")


def _rows(file: SectionedFile) -> tuple[Names, list[str]]:
    rows, kinds = Names("row", "ROWS"), []
    for fields in file.fields_in("ROWS"):
        if len(fields) != 2 or fields[0].upper() not in ("N", "E", "G", "L"):
            found = " ".join(fields)[:80]
            raise ParseError(f"Expected a row type (N, E, G or L) and a name, but found {found!r}.")
        rows.add(fields[1])
        kinds.append(fields[0].upper())
    return rows, kinds


def _objective(file: SectionedFile, rows: Names, kinds: list[str]) -> str:
    name = _setting(file, "OBJNAME")
    if name and kinds[rows[name]] != "N":
        raise ParseError(f"OBJNAME must name a row of type N, which {name!r} is not.")
    return name or next((row for row, i in rows.items() if kinds[i] == "N"), "")


def _columns(file: SectionedFile, rows: Names) -> tuple[Names, Matrix]:
    columns = Names("column", "COLUMNS")
    entries = Entries(rows, columns)
    for fields in file.fields_in("COLUMNS"):
        if len(fields) > 1 and fields[1] not in rows and "MARKER" in fields[1].upper():
            raise ParseError(
                f"This MARKER line declares integer variables or a special set. {ONLY_QP}"
            )
        columns.setdefault(fields[0], len(columns))
        entries.add(fields, file.line)
    if not columns:
        raise ParseError("There are no variables: COLUMNS is missing or empty.")
    return columns, entries.matrix()


def _one_set(section: str, seen: set[str], name: list[str]) -> None:
    seen.update(name)
    if len(seen) > 1:
        raise ParseError(
            f"{section} has more than one set, {sorted(seen)}. Keep the one that you mean."
        )


def _row_values(file: SectionedFile, section: str, rows: Names) -> Iterator[tuple[str, str]]:
    """Each (row, value) of RHS or RANGES, where the set's name may be left out."""
    sets: set[str] = set()
    seen = Names("entry for row", section)
    for fields in file.fields_in(section):
        start = len(fields) % 2
        _one_set(section, sets, fields[:start])
        for row, word in pairs(fields, start):
            seen.add(row)
            yield row, word


def _row_limits(
    file: SectionedFile, rows: Names, kinds: list[str], objective: str
) -> tuple[float, Vector, Vector]:
    constant, rhs = 0.0, [0.0] * len(rows)
    low = np.array([0.0 if kind in "EG" else -inf for kind in kinds])
    high = np.array([0.0 if kind in "EL" else inf for kind in kinds])
    for row, word in _row_values(file, "RHS", rows):
        i = rows[row]
        rhs[i] = value = number(word, infinite=row != objective)
        if row == objective:
            constant = 0.0 - value
        low[i], high[i] = value if kinds[i] in "EG" else -inf, value if kinds[i] in "EL" else inf
        check_limits(row, low[i], high[i])
    for row, word in _row_values(file, "RANGES", rows):
        i = rows[row]
        downward = number(word, infinite=True) < 0
        if kinds[i] == "L" or (kinds[i] == "E" and downward):
            low[i] = other_limit(rhs[i], word, -1)
        elif kinds[i] != "N":
            high[i] = other_limit(rhs[i], word, +1)
        check_limits(row, low[i], high[i])
    return constant, low, high


def _bounds(file: SectionedFile, columns: Names) -> tuple[Vector, Vector]:
    sets: set[str] = set()
    lower: dict[str, float] = {}
    upper: dict[str, float] = {}
    lines = {}
    for key, *fields in file.fields_in("BOUNDS"):
        if (key := key.upper()) in DISCRETE:
            raise ParseError(f"The bound type {key} makes a variable {DISCRETE[key]}. {ONLY_QP}")
        if key not in BOUNDS:
            raise ParseError(f"Unknown bound type {key[:40]!r}. The types are {', '.join(BOUNDS)}.")
        valued = "value" in BOUNDS[key]
        if not 1 + valued <= len(fields) <= 3:
            raise ParseError(f"Expected {key}, a set's name, a column{' and a value' * valued}.")
        value = number(fields.pop(), infinite=True) if valued or len(fields) == 3 else 0.0
        _one_set("BOUNDS", sets, fields[:-1])
        name = fields[-1]
        lines[name] = columns[name], file.line
        for side, bound in zip((lower, upper), BOUNDS[key], strict=True):
            if (bound := value if bound == "value" else bound) is not None:
                if side.get(name, bound) not in (bound, -inf, inf):
                    raise ParseError(
                        f"Duplicate bound: {name!r} has the bound {side[name]} already."
                    )
                side[name] = bound
    lb, ub = np.zeros(len(columns)), np.full(len(columns), inf)
    if negative := [name for name, bound in upper.items() if bound < 0 and name not in lower]:
        lower |= dict.fromkeys(negative, -inf)
        file.notes.append(
            f"A negative UP bound with no lower bound, as on {negative[0]!r} (line "
            f"{lines[negative[0]][1]}), makes the lower bound -inf, not 0. Add MI to say so."
        )
    for name, (j, line) in lines.items():
        lb[j], ub[j] = low, high = lower.get(name, 0.0), upper.get(name, inf)
        check_limits(name, low, high, line)
    return lb, ub


def _hessian(file: SectionedFile, columns: Names, objective: str) -> Matrix:
    """QUADOBJ and QSECTION hold one triangle of H; QMATRIX holds all of it."""
    triangle = Entries(columns, columns)
    for section in filter(file.sections.__contains__, QUADRATIC.split()):
        file.line, row, _ = file.sections[section]
        if row not in ("", objective):
            raise ParseError(f"{section} for {row[:40]!r} is a quadratic constraint. {ONLY_QP}")
        entries = Entries(columns, columns)
        for fields in file.fields_in(section):
            entries.add(fields, file.line)
        M, table = entries.matrix(), entries.table()
        symmetric = (M != M.T).nnz == 0
        if section == "QMATRIX" and not symmetric:
            k = np.argmax((M != M.T)[tuple(table[:, :2].T.astype(int))])
            cause = "QMATRIX must be symmetric, but {} has no equal mirror image."
            raise entries.blame(int(k), cause + " For one triangle, call the section QUADOBJ.")
        if section != "QUADOBJ" and symmetric:
            table = table[table[:, 0] >= table[:, 1]]
            if section == "QSECTION" and sp.tril(M, -1).count_nonzero():
                file.notes.append("QSECTION lists both triangles, so it is read as QMATRIX.")
        triangle.records.frombytes(table.tobytes())
    return triangle.matrix(triangle=True)
