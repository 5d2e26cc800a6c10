"""Write MPS and QPS exactly: in the fixed columns where all fits, and in free format if not."""

from collections.abc import Iterator
from decimal import Context, Decimal
from math import inf

import scipy.sparse as sp

from qpedu.linalg.arrays import Matrix
from qpedu.model.formats.fields import (
    NAME_WIDTH,
    NUMBER_WIDTH,
    check_limits,
    format_line,
    format_number,
    name_line,
    rename,
    unused,
)
from qpedu.model.formats.mps_reader import other_limit
from qpedu.model.problem import QP

# Some readers take a line that starts with one of these for a header, however it is indented.
RESERVED = {"NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION", "'MARKER'", "$"}


def write(qp: QP, notes: list[str]) -> list[str]:
    title = name_line(qp.name, notes)
    for blanks in (True, False):  # only the fixed columns can hold a name with a blank in it

        def allowed(name: str, blanks: bool = blanks) -> bool:
            return RESERVED.isdisjoint(name.upper().split()) and (blanks or " " not in name)

        renamed: list[str] = []
        columns = rename(qp.names, renamed, allowed=allowed)
        rows = rename(qp.row_names, renamed, allowed=allowed) or [f"R{i + 1}" for i in range(qp.m)]
        lines = [title, *_sections(qp, columns, rows)]
        names = columns + rows
        fixed = all(len(name) <= NAME_WIDTH and name.isascii() for name in names)
        fixed = fixed and max(map(len, lines[1:])) <= 24 + NUMBER_WIDTH
        if fixed or not any(" " in name for name in names):
            break
    notes += renamed
    return ["* qpedu: unnamed-rows"] * (qp.m > len(qp.row_names)) + lines


def by_column(M: Matrix) -> Iterator[tuple[int, int, float]]:
    """(column, row, value) for each nonzero, column by column."""
    entries = sp.csc_array(M).sorted_indices().tocoo()
    return zip(entries.col.tolist(), entries.row.tolist(), entries.data.tolist(), strict=True)


def _sections(qp: QP, columns: list[str], rows: list[str]) -> Iterator[str]:
    taken = {*columns, *rows}
    objective, rhs_set, range_set, bound_set = (unused(s, taken) for s in "OBJ RHS RNG BND".split())
    sign = -1.0 if qp.maximizing else 1.0
    specs = list(map(_row, rows, qp.row_lb.tolist(), qp.row_ub.tolist()))
    if qp.maximizing:
        yield from ("OBJSENSE", "  MAX")  # where fixed-format readers look for it
    yield from ("ROWS", format_line("N", objective))
    yield from (format_line(kind, row) for row, kind, _, _ in specs)
    yield "COLUMNS"
    A = sp.csc_array(qp.A).sorted_indices()
    for j, column in enumerate(columns):
        span = slice(A.indptr[j], A.indptr[j + 1])
        if qp.c[j] or span.start == span.stop:  # a column exists only if it has an entry
            yield format_line("", column, objective, format_number(sign * qp.c[j]))
        for i, value in zip(A.indices[span], A.data[span], strict=True):
            yield format_line("", column, rows[i], format_number(value))
    yield "RHS"
    if qp.constant:
        yield format_line("", rhs_set, objective, format_number(-sign * qp.constant))
    yield from (
        format_line("", rhs_set, row, format_number(rhs)) for row, _, rhs, _ in specs if rhs
    )
    if ranges := [format_line("", range_set, row, width) for row, _, _, width in specs if width]:
        yield from ("RANGES", *ranges)
    limits = zip(columns, qp.lb.tolist(), qp.ub.tolist(), strict=True)
    if bounds := [line for limit in limits for line in _bounds(bound_set, *limit)]:
        yield from ("BOUNDS", *bounds)
    last = None
    for j, i, value in by_column(sp.tril(sp.coo_array(qp.H))):
        if last is None:
            yield "QUADOBJ"
        if j != last and i != j:  # HiGHS's fixed-format reader wants the diagonal entry first
            yield format_line("", columns[j], columns[j], "0")
        yield format_line("", columns[j], columns[i], format_number(sign * value))
        last = j
    yield "ENDATA"


def _row(name: str, low: float, high: float) -> tuple[str, str, float, str]:
    """A row's name, type, right-hand side and range."""
    check_limits(name, low, high)
    if low == high:
        return name, "E", low, ""
    if low == -inf:
        return name, "L", min(high, 1e30), ""  # readers drop a free row if its type is N
    if high == inf:
        return name, "G", low, ""
    # Start from the smaller limit, which the larger would swamp.
    kind, rhs, other, sign = ("G", low, high, 1) if abs(low) <= abs(high) else ("L", high, low, -1)
    exact = Context(prec=40).subtract(Decimal(repr(high)), Decimal(repr(low)))
    width = format_number(float(exact))
    return name, kind, rhs, width if other_limit(rhs, width, sign) == other else str(exact)


def _bounds(set_name: str, name: str, low: float, high: float) -> Iterator[str]:
    check_limits(name, low, high)
    if low == high:
        yield format_line("FX", set_name, name, format_number(low))
        return
    if low == -inf:
        yield format_line("FR" if high == inf else "MI", set_name, name)
    elif low != 0:
        yield format_line("LO", set_name, name, format_number(low))
    if high < inf:
        yield format_line("UP", set_name, name, format_number(high))
