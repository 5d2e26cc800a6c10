"""Problems as they are written on a blackboard.

x, y = variables("x y")
QP.minimize((x - 1)**2 + (y - 2)**2, [x + y <= 2, x >= 0])
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.errors import QPError
from qpedu.linalg.arrays import (
    DENSE_ZEROS,
    MOST_DENSE_ENTRIES,
    MOST_VARIABLES,
    Matrix,
    refuse_sympy,
)
from qpedu.model import labels
from qpedu.model.expressions import Constraint, Expression, Expressions, terms_of
from qpedu.model.operator_patches import patch_operators
from qpedu.model.polynomials import Symbol, Terms, add_to, degree

_declared = count()


def variables(names: str | Iterable[str]) -> Any:
    """Make variables, with which to write a problem as on a blackboard.

    A problem holds the variables that it mentions, in the order in which they were declared.

    Parameters
    ----------
    names : str or list of str
        Names with spaces or commas between them. "x1:4" stands for "x1 x2 x3", as it does in
        SymPy. The names in a list are taken as they are.

    Returns
    -------
    Expression or Expressions
        One variable for one name. For several, an array of them: unpack it, or use it as a
        vector, as in `A @ v <= b`.

    Examples
    --------
    >>> import qpedu
    >>> x, y = qpedu.variables("x y")
    >>> qpedu.QP.minimize(x**2 + y**2, [x + y >= 2])
    minimize    x² + y²
    subject to  (1) x + y ≥ 2
    """
    if isinstance(names, str):
        given = [name for word in names.replace(",", " ").split() for name in _expanded(word)]
    else:
        given = list(names) if isinstance(names, Iterable) else []
    if not given or not all(isinstance(name, str) and name for name in given):
        raise QPError(f'variables takes names, as in variables("x y"), not {names!r}.')
    if len(set(given)) < len(given):
        raise QPError(f"A name occurs twice in {names!r}. Give each variable its own.")
    patch_operators()
    made = [Expression({((next(_declared), name),): 1.0}) for name in given]
    return made[0] if len(made) == 1 else np.array(made, dtype=object).view(Expressions)


def problem_arrays(objective: Any, constraints: Any, *, maximizing: bool) -> dict[str, Any]:
    """`QP`'s arguments for this objective, with one row for each constraint, in the order given."""
    if (isinstance(objective, np.ndarray) or labels.is_pandas(objective)) and objective.size == 1:
        objective = np.asarray(objective).item()
    if not isinstance(objective, Expression | Real):
        refuse_sympy("The objective", objective)
        raise QPError(
            f"The objective must be one expression, such as x**2 + y, not {objective!r}. "
            "Add several up with sum(...), and put constraints in a list after it."
        )
    f = add_to({}, terms_of(objective), -1.0 if maximizing else 1.0)
    rows = [_checked(row, i + 1) for i, row in enumerate(_flatten(constraints))]
    column = _columns([f, *(row.terms for row in rows)])
    triangle = _quadratic_part(f, column)
    H, A = triangle + triangle.T, _linear_parts([row.terms for row in rows], column)
    if len(column) <= DENSE_ZEROS and len(rows) * len(column) <= MOST_DENSE_ENTRIES:
        H, A = H.toarray(), A.toarray()
    return dict(
        H=H,
        c=_linear_parts([f], column),
        A=A,
        row_lb=[None if row.relation == "≤" else row.limit for row in rows],
        row_ub=[None if row.relation == "≥" else row.limit for row in rows],
        constant=f.get((), 0.0),
        names=[name for _, name in column],
        row_names=labels.row_names([row.name for row in rows]),
        maximizing=maximizing,
    )


def _expanded(word: str) -> list[str]:
    """The names that one word stands for: "x1:4" is x1, x2 and x3, and "a:c" is a, b and c."""
    if letters := re.fullmatch(r"([a-z]):([a-z])|([A-Z]):([A-Z])", word):
        first, last = map(ord, letters[0].split(":"))
        if first < last:
            return [chr(code) for code in range(first, last + 1)]
    if numbered := re.fullmatch(r"([^:]*[^:\d])(\d*):(\d+)", word):
        numbers = range(int(numbered[2] or 0), int(numbered[3]))
        if not 0 < numbers.stop - numbers.start <= MOST_VARIABLES:
            raise QPError(
                f"{word!r} must stand for 1 to {MOST_VARIABLES:,} variables. "
                'The last number is left out: "x1:4" is x1, x2 and x3.'
            )
        return [f"{numbered[1]}{k}" for k in numbers]
    if re.search(r"\D.*(\d:\D*\d|\d\.\.)|^\.\.\.$", word):
        raise QPError(
            f'{word!r} looks like a range. Write "x1:4" for x1, x2 and x3, '
            f"or [{word!r}] for one variable of that name."
        )
    return [word]


def _linear_parts(polynomials: list[Terms], column: dict[Symbol, int]) -> Matrix:
    """The coefficients of the variables, one row for each polynomial."""
    entries = [
        (i, column[term[0]], value)
        for i, terms in enumerate(polynomials)
        for term, value in terms.items()
        if len(term) == 1
    ]
    return _sparse(entries, (len(polynomials), len(column)))


def _quadratic_part(terms: Terms, column: dict[Symbol, int]) -> Matrix:
    """The coefficient of xᵢxⱼ, in row i and column j ≥ i."""
    entries = [
        (column[term[0]], column[term[1]], value) for term, value in terms.items() if len(term) == 2
    ]
    return _sparse(entries, (len(column), len(column)))


def _sparse(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> Matrix:
    rows, columns, values = np.reshape(entries, (-1, 3)).T
    return sp.csr_array((values, (rows.astype(int), columns.astype(int))), shape=shape)


def _flatten(items: Any) -> Iterator[Any]:
    if isinstance(items, Iterable) and not isinstance(items, str | Expression):
        if isinstance(items, np.ndarray) or labels.is_pandas(items):
            items = np.asarray(items).flat
        for item in items:
            yield from _flatten(item)
    else:
        yield items


def _checked(row: Any, number: int) -> Constraint:
    if isinstance(row, bool | np.bool_):
        raise QPError(
            f"Constraint {number} is just {row}: it compares numbers and no variable. "
            "Has a variable's name been reused for a number? If so, call variables(...) again."
        )
    refuse_sympy(f"Constraint {number}", row)
    if not isinstance(row, Constraint):
        raise QPError(f"Constraint {number} is {row!r}. Write a comparison, with <=, >= or ==.")
    if degree(row.terms) > 1:
        raise QPError(
            f"Constraint {number}, {row}, is quadratic. Only the objective of a QP may be: "
            "write linear constraints, such as -1 <= x and x <= 1 for x**2 <= 1."
        )
    return row


def _columns(polynomials: list[Terms]) -> dict[Symbol, int]:
    """The column of each variable that is mentioned, even with the coefficient 0."""
    symbols = sorted({symbol for terms in polynomials for term in terms for symbol in term})
    if not symbols:
        raise QPError('The problem has no variables. Make some with x, y = variables("x y").')
    first: dict[str, int] = {}
    for place, name in symbols:
        if first.setdefault(name, place) != place:
            raise QPError(
                f"Two different variables are called {name}, from two calls of variables(...). "
                "Write the objective and every constraint again after the last call."
            )
    return {symbol: j for j, symbol in enumerate(symbols)}
