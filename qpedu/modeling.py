"""Problems as they are written on a blackboard.

x, y = variables("x y")
QP.minimize((x - 1)**2 + (y - 2)**2, [x + y <= 2, x >= 0])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, product
from numbers import Real
from typing import Any, NoReturn, TypeAlias

import numpy as np

from qpedu import text
from qpedu.errors import QPError
from qpedu.problem import QP

Symbol: TypeAlias = tuple[int, str]  # a variable's place in the order of declaration, and its name
Terms: TypeAlias = dict[tuple[Symbol, ...], float]  # 3xy + 2 is {(x, y): 3, (): 2}

_declared = count()


def variables(names: str | Iterable[str]) -> Any:
    """Variables to unpack, as in `x, y = variables("x y")`, or to use as a vector, as in `A @ x`.

    A problem holds the variables that it mentions, in the order in which they were declared.
    """
    given = names.replace(",", " ").split() if isinstance(names, str) else names
    given = list(given) if isinstance(given, Iterable) else []
    if not given or not all(isinstance(name, str) and name for name in given):
        raise QPError(f'variables takes names, as in variables("x y"), not {names!r}.')
    if len(set(given)) < len(given):
        raise QPError(f"A name occurs twice in {names!r}. Give each variable its own.")
    made = [Expression({((next(_declared), name),): 1.0}) for name in given]
    return made[0] if len(made) == 1 else np.array(made, dtype=object).view(Expressions)


def build(objective: Any, constraints: Any, *, name: str, maximizing: bool) -> QP:
    """The QP with this objective and one row for each constraint, in the order given."""
    if isinstance(objective, np.ndarray) and objective.size == 1:
        objective = objective.item()
    if not isinstance(objective, Expression | Real):
        raise QPError(
            f"The objective must be one expression, such as x**2 + y, not {objective!r}. "
            "Add several up with sum(...), and put constraints in a list after it."
        )
    f = _times(_terms(objective), {(): -1.0 if maximizing else 1.0})
    rows = [_checked(row, i + 1) for i, row in enumerate(_flatten(constraints))]
    column = _columns([f, *(row.terms for row in rows)])
    n = len(column)
    H, c, A = np.zeros((n, n)), np.zeros(n), np.zeros((len(rows), n))
    for linear, terms in [(c, f), *zip(A, (row.terms for row in rows), strict=True)]:
        for term, value in terms.items():
            if len(term) == 1:
                linear[column[term[0]]] += value
            elif term:
                H[column[term[0]], column[term[1]]] += value  # zero, if it comes from a row
    lower = [None if row.relation == "≤" else row.limit for row in rows]
    upper = [None if row.relation == "≥" else row.limit for row in rows]
    return QP(
        H + H.T, c, A=A, row_lb=lower, row_ub=upper, constant=f.get((), 0.0),
        name=name, names=[name for _, name in column], maximizing=maximizing,
    )  # fmt: skip


def _binary(rule: Callable[[Terms, Terms], Any]) -> Callable[[Any, Any], Any]:
    """An operator from a rule on terms. With an array on either side it acts entry by entry."""

    def apply(left: Any, right: Any) -> Any:
        if any(isinstance(side, np.ndarray | list | tuple) for side in (left, right)):
            sides = (np.asarray(side, dtype=object) for side in (left, right))
            made = np.frompyfunc(apply, 2, 1)(*sides)
            return made.view(Expressions) if isinstance(made, np.ndarray) else made
        made = rule(_terms(left), _terms(right))
        return Expression(made) if isinstance(made, dict) else made

    return apply


def _comparison(relation: str) -> Callable[[Any, Any], Any]:
    return _binary(lambda a, b: Constraint(_plus(a, b, -1), relation))


def _refusal(message: str) -> Callable[..., Any]:
    def refuse(*_: Any) -> NoReturn:
        raise QPError(message)

    return refuse


class _Comparable:
    """Comparing gives a constraint."""

    __array_priority__ = 100.0  # so that NumPy hands `np.float64(2) <= x` over to x
    __le__, __ge__, __eq__ = _comparison("≤"), _comparison("≥"), _comparison("=")
    __lt__ = __gt__ = _refusal(
        "A strict inequality leaves out its boundary, where the minimum may lie. Write <= or >=."
    )
    __ne__ = _refusal("!= is not a constraint of a QP. Solve once with <= and once with >=.")
    __xor__ = __rxor__ = _refusal("In Python ^ is not a power. Write x**2.")


class Expression(_Comparable):
    """A polynomial of degree at most 2."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    __add__ = __radd__ = _binary(lambda a, b: _plus(a, b))
    __sub__, __rsub__ = _binary(lambda a, b: _plus(a, b, -1)), _binary(lambda a, b: _plus(b, a, -1))
    __mul__ = __rmul__ = _binary(lambda a, b: _times(a, b))
    __truediv__, __rtruediv__ = _binary(lambda a, b: _over(a, b)), _binary(lambda a, b: _over(b, a))
    __pow__, __rpow__ = _binary(lambda a, b: _power(a, b)), _binary(lambda a, b: _power(b, a))
    __abs__ = _refusal("abs is not quadratic. For |x|, minimize a new t with t >= x and t >= -x.")
    __float__ = __bool__ = sqrt = exp = log = sin = cos = _refusal(
        "A variable has no value yet. Write the problem with +, -, *, / and **2 alone."
    )
    __hash__ = object.__hash__

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __iter__(self) -> Iterator[Expression]:
        yield self  # one variable unpacks like several: (x,) = variables("x")

    def __repr__(self) -> str:
        return _written(self.terms)


class Expressions(_Comparable, np.ndarray):  # type: ignore[misc]
    """An array of expressions. `A @ x <= b` is an array of constraints."""


@dataclass(frozen=True, eq=False, repr=False)
class Constraint:
    """The left side minus the right side, and how that compares with 0."""

    terms: Terms
    relation: str

    __bool__ = __and__ = __or__ = __le__ = __ge__ = __lt__ = __gt__ = _refusal(
        "A constraint is neither true nor false, so it cannot be chained or joined with and/or. "
        "For 0 <= x <= 1, list two: [0 <= x, x <= 1]. "
        'To compare vectors, as in A @ x <= b, use x = variables("x1 x2") itself, not np.array(x).'
    )

    @property
    def limit(self) -> float:
        """The right-hand side, once the variables are on the left."""
        return 0.0 - self.terms.get((), 0.0)

    def __repr__(self) -> str:
        return f"{_written(self.terms | {(): 0.0})} {self.relation} {text.coefficient(self.limit)}"


def _terms(value: Any) -> Terms:
    if isinstance(value, Expression):
        return value.terms
    if not isinstance(value, Real):
        raise QPError(f"{value!r} cannot be part of an expression. Use real numbers and variables.")
    return {(): float(value)}


def _degree(terms: Terms) -> int:
    return max((len(term) for term, value in terms.items() if value), default=0)


def _plus(a: Terms, b: Terms, sign: int = 1) -> Terms:
    return a | {term: a.get(term, 0.0) + sign * value for term, value in b.items()}


def _times(a: Terms, b: Terms) -> Terms:
    if _degree(a) + _degree(b) > 2:
        raise QPError(
            f"({_written(a)})·({_written(b)}) is cubic or higher. "
            "In a QP, write terms of at most two variables, such as x*y or x**2."
        )
    terms: Terms = {}
    for (s, u), (t, v) in product(a.items(), b.items()):
        term = tuple(sorted(s + t))[:2]  # a longer one has the coefficient 0
        terms[term] = terms.get(term, 0.0) + u * v
    return terms


def _over(a: Terms, b: Terms) -> Terms:
    if _degree(b) or not b.get(()):
        raise QPError(
            f"A QP cannot divide by {_written(b)}. Divide only by a nonzero number, "
            "or multiply through: for y > 0, write x/y <= 2 as x <= 2*y."
        )
    return {term: value / b[()] for term, value in a.items()}


def _power(a: Terms, b: Terms) -> Terms:
    if _degree(b) or b.get(()) not in (0, 1, 2):
        raise QPError(
            f"({_written(a)})**({_written(b)}) is not quadratic. A QP has no cubic or other "
            "powers: write terms such as x, x*y and x**2."
        )
    return _times(a if b[()] >= 1 else {(): 1.0}, a if b[()] == 2 else {(): 1.0})


def _written(terms: Terms) -> str:
    def monomial(term: tuple[Symbol, ...]) -> str:
        names = [text.symbol(name) for _, name in term]
        return names[0] + "²" if len(set(term)) < len(term) else "·".join(names)

    order = sorted(terms, key=lambda term: (-len(term), term))
    return text.combination([(terms[term], monomial(term)) for term in order], text.coefficient)


def _flatten(items: Any) -> Iterator[Any]:
    if isinstance(items, Iterable) and not isinstance(items, str | Expression):
        for item in items.flat if isinstance(items, np.ndarray) else items:
            yield from _flatten(item)
    else:
        yield items


def _checked(row: Any, number: int) -> Constraint:
    if isinstance(row, bool | np.bool_):
        raise QPError(
            f"Constraint {number} is just {row}: it compares numbers and no variable. "
            "Has a variable's name been reused for a number? If so, call variables(...) again."
        )
    if not isinstance(row, Constraint):
        raise QPError(f"Constraint {number} is {row!r}. Write a comparison, with <=, >= or ==.")
    if _degree(row.terms) > 1:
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
