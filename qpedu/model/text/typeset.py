"""A QP written out as mathematics, in plain text and in LaTeX."""

from typing import Protocol

import scipy.sparse as sp

from qpedu.linalg.arrays import Matrix, Vector
from qpedu.model import text
from qpedu.model.constraints import Constraints


class _QP(Protocol):
    """What is read from a `QP`, whose own module imports this one."""

    @property
    def H(self) -> Matrix: ...
    @property
    def c(self) -> Vector: ...
    @property
    def constant(self) -> float: ...
    @property
    def constraints(self) -> Constraints: ...
    @property
    def constraint_count(self) -> int: ...
    @property
    def n(self) -> int: ...
    @property
    def m(self) -> int: ...
    @property
    def name(self) -> str: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def maximizing(self) -> bool: ...


def fits(qp: _QP) -> bool:
    """Whether the problem is small enough to write out in full."""
    return qp.n <= 8 and qp.constraint_count <= 24


def objective(qp: _QP, latex: bool = False) -> str:
    """The objective as the user wrote it."""
    names, H = _symbols(qp, latex), sp.triu(sp.coo_array(qp.H))
    times = "" if all(map(text.INDEXED.fullmatch, qp.names)) else r"\," if latex else "·"
    square = "^2" if latex else "²"
    terms = [
        (h / 2, names[i] + square) if i == j else (h, names[i] + times + names[j])
        for i, j, h in sorted(zip(H.row, H.col, H.data, strict=True))
    ]
    terms += [*zip(qp.c, names, strict=True), (qp.constant, "")]
    return _sum([(-v if qp.maximizing else v, name) for v, name in terms], latex)


def constraint(qp: _QP, i: int, latex: bool = False) -> str:
    """The constraint with index i, facing the way the user wrote it."""
    limits = qp.constraints
    sign, row = limits.sign[i], sp.coo_array(limits.A[[i]])
    if sign == 0:
        return r"\text{no limit}" if latex else "no limit"
    write = text.latex_name if latex else text.symbol
    terms = [(sign * a, write(qp.names[j])) for j, a in sorted(zip(row.col, row.data, strict=True))]
    relation = "=" if limits.equality[i] else "≥" if sign > 0 else "≤"
    if latex:
        relation = {"≥": r"\ge", "≤": r"\le", "=": "="}[relation]
    return f"{_sum(terms, latex)} {relation} {_sum([(sign * limits.b[i], '')], latex)}"


def plain(qp: _QP) -> str:
    """The whole problem as lines of text, or one line about it if it is large."""
    if not fits(qp):
        sizes = f"{text.count(qp.n, 'variable')} and {text.count(qp.m, 'row')}"
        return f"QP {qp.name} with {sizes}".replace("  ", " ")
    lines = [f"{'maximize' if qp.maximizing else 'minimize'}    {objective(qp)}"]
    for i in range(len(qp.constraints)):
        lines.append(f"{'' if i else 'subject to':10}  ({i + 1}) {constraint(qp, i)}")
    return "\n".join(lines)


def latex(qp: _QP) -> str:
    """The whole problem as a LaTeX array, for use in math mode."""
    lines = [rf"\text{{{'maximize' if qp.maximizing else 'minimize'}}} & {objective(qp, True)} &"]
    for i in range(len(qp.constraints)):
        lead = "" if i else r"\text{subject to}"
        lines.append(rf"{lead} & {constraint(qp, i, True)} & ({i + 1})")
    return r"\begin{array}{lll} " + r" \\ ".join(lines) + r" \end{array}"


def _symbols(qp: _QP, latex: bool) -> list[str]:
    return [text.latex_name(name) if latex else text.symbol(name) for name in qp.names]


def _sum(terms: list[tuple[float, str]], latex: bool) -> str:
    if latex:
        return text.combination(terms, text.latex_number, minus="-")
    return text.combination(terms, text.coefficient)
