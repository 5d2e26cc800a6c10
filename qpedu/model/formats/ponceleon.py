"""The format of Ponceleón, "Barrier Methods for Large-Scale Quadratic Programming", chapter 7."""

from collections.abc import Iterator
from math import inf

import numpy as np
import scipy.sparse as sp

from qpedu.linalg.arrays import INFINITE, Vector
from qpedu.model.formats.fields import (
    NAME_WIDTH,
    NUMBER_WIDTH,
    ParseError,
    check_limits,
    fixed_fields,
    format_line,
    format_number,
    name_line,
    number,
    rename,
    unused,
)
from qpedu.model.formats.mps_writer import by_column
from qpedu.model.formats.sections import Entries, Names, SectionedFile, pairs
from qpedu.model.problem import QP
from qpedu.model.text import count

SECTIONS = "NAME VARIABLES HESSIAN CVECTOR ROWS COLUMNS ENDATA"
# The (lower, upper) limits of each key, with None for the line's value β (§7.2). MI and PL take a
# value, as they do not in MPS. RA takes two.
Keys = dict[str, tuple[float | None, float | None]]
VARIABLE_KEYS: Keys = {
    "FR": (-inf, inf), "FX": (None, None), "LO": (None, inf), "PL": (None, inf),
    "UP": (0.0, None), "MI": (-inf, None), "RA": (None, None),
}  # fmt: skip
ROW_KEYS: Keys = {"E": (None, None), "G": (None, inf), "L": (-inf, None), "RA": (None, None)}


def read(file: SectionedFile) -> QP:
    file.allow(SECTIONS, "Ponceleón's format, which a VARIABLES section marks,")
    name = file.title()
    variables, rows = Names("variable", "VARIABLES"), Names("row", "ROWS")
    lb, ub = _limits(file, variables, VARIABLE_KEYS, rows)
    if not variables:
        raise ParseError("There are no variables in VARIABLES.", file.sections["VARIABLES"].line)
    H, A = Entries(variables, variables), Entries(rows, variables)
    for fields in _entries(file, "HESSIAN"):
        H.add(fields, file.line)
    c, seen = np.zeros(len(variables)), Names("entry for", "CVECTOR")
    for fields in _entries(file, "CVECTOR"):
        for variable, word in pairs(fields, len(fields) % 2):  # Name0, if given, is only a label
            c[variables[variable]] = number(word)
            seen.add(variable)
    row_lb, row_ub = _limits(file, rows, ROW_KEYS, variables)
    for fields in _entries(file, "COLUMNS"):
        A.add(fields, file.line)
    constant, file.line = file.remarks.get("constant", ("0", 0))
    return QP(
        H.matrix(triangle=True), c, A=A.matrix(), row_lb=row_lb, row_ub=row_ub, lb=lb, ub=ub,
        constant=number(constant), name=name, names=list(variables),
        row_names=None if "unnamed-rows" in file.remarks else list(rows),
        maximizing="negated-maximum" in file.remarks,
    )  # fmt: skip


def write(qp: QP, notes: list[str]) -> list[str]:
    errors = []

    def field(value: float) -> str:
        word, digits = format_number(value), NUMBER_WIDTH - (value < 0)
        while len(word) > NUMBER_WIDTH:
            word, digits = format_number(float(f"{value:.{digits}g}")), digits - 1
        if float(word) != value:
            errors.append(abs(float(word) / value - 1))
        return word

    def limits(name: str, low: float, high: float, keys: Keys) -> str:
        check_limits(name, low, high)
        for key, (lower, upper) in keys.items():
            beta = low if lower is None else high
            if (low, high) == (lower, upper):
                return format_line(key, name)
            if abs(beta) < inf and (low, high) == _fill(keys[key], beta):
                return format_line(key, name, "", field(beta))
        return format_line("RA", name, "", field(max(low, -INFINITE)), field(min(high, INFINITE)))

    title = name_line(qp.name, notes, NAME_WIDTH)
    names = rename(qp.names, notes, NAME_WIDTH)
    rows = rename(qp.row_names, notes, NAME_WIDTH, taken=names)  # §7.3: none is shared
    taken = set(names)
    rows = rows or [unused(f"R{i + 1}", taken, NAME_WIDTH) for i in range(qp.m)]
    lines = [*_remarks(qp, notes), title, "VARIABLES"]
    lines += [limits(*each, VARIABLE_KEYS) for each in zip(names, qp.lb, qp.ub, strict=True)]
    lines += ["HESSIAN"]
    lines += [
        format_line("", names[j], names[i], field(h))
        for j, i, h in by_column(sp.tril(sp.coo_array(qp.H)))
    ]
    lines += [
        "CVECTOR",
        *(format_line("", "", names[j], field(qp.c[j])) for j in np.flatnonzero(qp.c)),
    ]
    lines += ["ROWS"]
    lines += [limits(*each, ROW_KEYS) for each in zip(rows, qp.row_lb, qp.row_ub, strict=True)]
    lines += [
        "COLUMNS",
        *(format_line("", names[j], rows[i], field(a)) for j, i, a in by_column(qp.A)),
    ]
    if errors:
        notes.append(
            f"Rounded {count(len(errors), 'number')} to fit {NUMBER_WIDTH} characters, by a "
            f"relative {max(errors):.0e} at most. The format 'qps' is exact."
        )
    return [*lines, "ENDATA"]


def _fill(limits: tuple[float | None, float | None], beta: float) -> tuple[float, float]:
    lower, upper = limits
    return beta if lower is None else lower, beta if upper is None else upper


def _limits(file: SectionedFile, names: Names, keys: Keys, others: Names) -> tuple[Vector, Vector]:
    """The VARIABLES or the ROWS section: a key, a name and up to two values on each line."""
    limits = []
    for key, *fields in file.fields_in(names.section, fixed_fields if file.fixed else None):
        if file.fixed and (len(fields) < 5 or fields[1] or fields[3]):
            raise ParseError("Values belong in columns 25-36 and 50-61.")
        name, *words = fields[::2] if file.fixed else fields or [""]
        key = key.upper() or ("LO" if keys is VARIABLE_KEYS and not any(words) else "")
        if key not in keys or not name or len(words) > 2 or (key == "RA" and len(words) < 2):
            raise ParseError(
                f"Expected a key ({', '.join(keys)}), a {names.kind}'s name and its value "
                f"(two for RA), but found {' '.join([key, name, *words]).strip()[:80]!r}."
            )
        if name in others:
            raise ParseError(
                f"{name!r} names both a variable and a row, which this format forbids."
            )
        names.add(name)
        values = [number(word or "0", infinite=True) for word in words]  # a blank field is 0
        if key not in ("RA", "FR") and len(values) == 2 and all(values):
            if not np.isfinite(values).all():
                raise ParseError(f"{key} takes one value. For two limits use RA.")
            file.notes.append(f"Line {file.line} has two values for {key}, so their sum is used.")
        low, high = values if key == "RA" else _fill(keys[key], sum(values, 0.0))
        check_limits(name, low, high)
        limits.append((low, high))
    lower, upper = np.reshape(limits, (-1, 2)).T
    return lower, upper


def _entries(file: SectionedFile, section: str) -> Iterator[list[str]]:
    """The lines of a section of entries. §7.2: a value whose name is blank is ignored."""

    def split(line: str) -> list[str]:
        key, name0, *rest = fixed_fields(line)
        for k in (0, 2):
            if rest[k + 1] and not rest[k]:
                if number(rest[k + 1]):
                    file.notes.append(f"Line {file.line} has a value with no name. It is ignored.")
                rest[k + 1] = ""
        return [field for field in (key, name0, *rest) if field]

    return file.fields_in(section, split if file.fixed else None)


def _remarks(qp: QP, notes: list[str]) -> Iterator[str]:
    """Comments for what the format has no field for."""
    if qp.constant:
        notes.append("The format has no constant. It is in a comment that only qpedu reads.")
        yield f"* qpedu: constant {qp.constant!r}"
    if qp.maximizing:
        notes.append("The format only minimizes, so the objective is negated. A comment says so.")
        yield "* qpedu: negated-maximum"
    if qp.m > len(qp.row_names):
        yield "* qpedu: unnamed-rows"
