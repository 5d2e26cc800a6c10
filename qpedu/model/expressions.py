"""What `qpedu.variables` makes: expressions, arrays of them, and the constraints they give."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, cached_property
from numbers import Real
from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp

from qpedu.errors import QPError
from qpedu.linalg.arrays import is_sympy, refuse_sympy
from qpedu.model import labels, operands, polynomials, text
from qpedu.model.polynomials import Terms, add_to


def terms_of(value: Any) -> Terms:
    """The polynomial that an expression or a number stands for."""
    if isinstance(value, Expression):
        return value.terms
    if isinstance(value, Real | Decimal | np.bool_):
        return {(): float(value)}
    if is_sympy(value) and getattr(value, "is_number", False) and value.is_extended_real:
        return {(): float(value)}
    refuse_sympy(str(value), value)
    raise QPError(f"{value!r} cannot be part of an expression. Use real numbers and variables.")


def _add(a: Any, b: Any) -> Expression:
    a, b = (side if isinstance(side, Expression) else Expression(terms_of(side)) for side in (a, b))
    shorter, longer = (b, a) if b._length <= a._length else (a, b)
    return longer._plus(shorter.terms)


def _subtract(a: Any, b: Any) -> Expression:
    return _add(a, Expression(add_to({}, terms_of(b), -1.0)))


def _on_terms(rule: Callable[[Terms, Terms], Terms]) -> Callable[[Any, Any], Expression]:
    return lambda a, b: Expression(rule(terms_of(a), terms_of(b)))


def _operator(rule: Callable[[Any, Any], Any], product: bool = False) -> Callable[[Any, Any], Any]:
    """An operator from a rule for two scalars. With an array it acts entry by entry."""

    def apply(left: Any, right: Any) -> Any:
        if _is_scalar(left) and _is_scalar(right):
            return rule(left, right)
        left, right = operands.by_label(labels.as_series(left), labels.as_series(right), (1, 1))
        sides = operands.paired(operands.entries(left), operands.entries(right), product)
        return _labelled_like(np.frompyfunc(rule, 2, 1)(*sides), left, right)

    return apply


def _comparison(relation: str) -> Callable[[Any, Any], Any]:
    compare = _operator(lambda a, b: Constraint(_subtract(a, b).terms, relation))

    def apply(left: Any, right: Any) -> Any:
        made = compare(left, right)
        if not labels.is_pandas(made):
            return made
        rows, names = operands.entries(made).copy(), labels.labels_of(made)
        if rows.ndim == 1 and labels.meaningful(names):
            rows[:] = [replace(row, name=name) for row, name in zip(rows, names, strict=True)]
        return rows.view(Expressions)

    return apply


def _reflected(operator: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda left, right: operator(right, left)


def _refusal(message: str) -> Callable[..., Any]:
    def refuse(*_: Any) -> NoReturn:
        raise QPError(message)

    return refuse


def matmul(left: Any, right: Any) -> Any:
    """left @ right, where one side holds expressions and the other is any kind of array."""
    left, right = operands.by_label(left, right, (1, 0))
    A, B = (
        side if sp.issparse(side) else np.atleast_1d(operands.entries(side))
        for side in (left, right)
    )
    if A.shape[-1] != B.shape[-2 if B.ndim > 1 else 0]:
        raise QPError(
            f"@ cannot multiply shapes {A.shape} and {B.shape}. The left side needs as many "
            "columns as the right side has rows. Is a transpose, .T, missing?"
        )
    if sp.issparse(A):
        made = _sparse_times(A, B)
    elif sp.issparse(B):
        made = _sparse_times(B.T, A.T).T
    else:
        made = np.asarray(A @ B)
    if made.ndim == 0:
        return made.item()
    if made.ndim == 1 and labels.is_pandas(left) and left.ndim == 2:
        return _series(made, left.index)
    if made.ndim == 1 and labels.is_pandas(right) and right.ndim == 2:
        return _series(made, right.columns)
    return made.view(Expressions)


def _sparse_times(matrix: Any, vector: np.ndarray) -> np.ndarray:
    """matrix @ vector, in a time proportional to the number of stored entries."""
    if vector.ndim == 2:
        return np.stack([_sparse_times(matrix, column) for column in vector.T], axis=-1)
    if np.iscomplexobj(matrix):
        raise QPError("The matrix is complex. A quadratic program has real data.")
    stored = sp.coo_array(matrix.reshape(1, -1) if matrix.ndim == 1 else matrix)
    factors = [terms_of(entry) for entry in vector]
    sums: list[Terms] = [{} for _ in range(stored.shape[0])]
    for i, j, value in zip(stored.row, stored.col, stored.data.tolist(), strict=True):
        add_to(sums[i], factors[j], value)
    for first in sums[:1]:
        # As with a dense matrix, the variable of an empty column belongs to the problem.
        for j in np.setdiff1d(np.arange(len(vector)), stored.col):
            add_to(first, factors[j], 0.0)
    made = np.fromiter(map(Expression, sums), dtype=object, count=len(sums))
    return made.reshape(matrix.shape[:-1])


_times = _operator(_on_terms(polynomials.times), product=True)


def _multiply(left: Any, right: Any) -> Any:
    """In SciPy's matrix classes, unlike its arrays, * is the matrix product."""
    if isinstance(left, sp.spmatrix) or isinstance(right, sp.spmatrix):
        if operands.is_array(left) and operands.is_array(right):
            return matmul(left, right)
    return _times(left, right)


class _Algebra:
    """Arithmetic gives an expression, and comparing gives a constraint."""

    # NumPy and pandas hand an operation, such as `np.float64(2) <= x`, to the higher priority.
    __array_priority__ = 100.0
    __pandas_priority__ = 5000

    __add__ = _operator(_add)
    __sub__ = _operator(_subtract)
    __mul__ = _multiply
    __truediv__ = _operator(_on_terms(polynomials.over), product=True)
    __pow__ = _operator(_on_terms(polynomials.power), product=True)
    __matmul__ = matmul

    __radd__ = _reflected(__add__)
    __rsub__ = _reflected(__sub__)
    __rmul__ = _reflected(__mul__)
    __rtruediv__ = _reflected(__truediv__)
    __rpow__ = _reflected(__pow__)
    __rmatmul__ = _reflected(__matmul__)

    __le__ = _comparison("≤")
    __ge__ = _comparison("≥")
    __eq__ = _comparison("=")
    __lt__ = __gt__ = _refusal(
        "A strict inequality leaves out its boundary, where the minimum may lie. Write <= or >=."
    )
    __ne__ = _refusal("!= is not a constraint of a QP. Solve once with <= and once with >=.")
    __xor__ = __rxor__ = _refusal("In Python ^ is not a power. Write x**2.")

    def _sympy_(self) -> NoReturn:
        """Tell SymPy that this is not its own, so that it hands over `Rational(1, 2) * x`."""
        raise sys.modules["sympy"].SympifyError(self)


class Expression(_Algebra):
    """A polynomial of degree at most 2.

    A sum only notes its two parts, and is added up when its terms are first read. Otherwise
    `sum(v)` would copy all the terms so far at every +, which takes quadratic time.
    """

    _parts: tuple[Expression, Terms]
    _length = 1  # about how many terms there are

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._length = len(terms)

    def _plus(self, terms: Terms) -> Expression:
        total = Expression.__new__(Expression)
        total._parts = self, terms
        total._length = self._length + len(terms)
        return total

    @cached_property
    def terms(self) -> Terms:
        """The coefficient of each product of variables."""
        first, later = self, []
        while "terms" not in vars(first):
            first, added = first._parts
            later.append(added)
        total = dict(first.terms)
        for added in reversed(later):
            add_to(total, added)
        del self._parts
        return total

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

    def __reduce__(self) -> tuple[type, tuple[Terms]]:
        return Expression, (self.terms,)  # pickle would recurse through a long chain of parts

    def __repr__(self) -> str:
        return polynomials.written(self.terms)


class Expressions(_Algebra, np.ndarray):  # type: ignore[misc]
    """An array of expressions. `A @ x <= b` is an array of constraints."""

    __bool__ = _refusal(
        "A vector of constraints is neither true nor false, so it cannot be chained or joined "
        "with and/or. For 1 <= v <= 2, list two: [1 <= v, v <= 2]."
    )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy comes here for `+=`, for np.add and the like, and with np.matrix on the left."""
        if method == "__call__" and ufunc in _OPERATORS and options.keys() <= {"out"}:
            forward, backward = _OPERATORS[ufunc]
            left, right = inputs
            made = forward(left, right) if left is self else backward(right, left)
            for target in options.get("out", ()):
                target[...] = made
                made = target
            return made
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        made = getattr(ufunc, method)(*map(_plain, inputs), **options)
        return made.view(Expressions) if isinstance(made, np.ndarray) else made


# Each of NumPy's functions, with the variables on its left and on its right.
_OPERATORS: dict[np.ufunc, tuple[Any, Any]] = {
    np.add: (_Algebra.__add__, _Algebra.__radd__),
    np.subtract: (_Algebra.__sub__, _Algebra.__rsub__),
    np.multiply: (_Algebra.__mul__, _Algebra.__rmul__),
    np.matmul: (_Algebra.__matmul__, _Algebra.__rmatmul__),
    np.less_equal: (_Algebra.__le__, _Algebra.__ge__),
    np.greater_equal: (_Algebra.__ge__, _Algebra.__le__),
    np.equal: (_Algebra.__eq__, _Algebra.__eq__),
}


@dataclass(frozen=True, eq=False, repr=False)
class Constraint:
    """The left side minus the right side, and how that compares with 0."""

    terms: Terms
    relation: str
    name: str = ""  # the label of its row, if it comes from pandas

    __bool__ = __and__ = __or__ = __le__ = __ge__ = __lt__ = __gt__ = _refusal(
        "A constraint is neither true nor false, so it cannot be chained or joined with and/or. "
        "For 0 <= x <= 1, list two: [0 <= x, x <= 1]. "
        'To compare vectors, as in A @ x <= b, use x = variables("x1 x2") itself, not np.array(x) '
        "or a Series of it."
    )

    @property
    def limit(self) -> float:
        """The right-hand side, once the variables are on the left."""
        return 0.0 - self.terms.get((), 0.0)

    def __repr__(self) -> str:
        left = polynomials.written(self.terms | {(): 0.0})
        return f"{left} {self.relation} {text.coefficient(self.limit)}"


def _is_scalar(value: Any) -> bool:
    return isinstance(value, Expression | float | int) or not operands.is_array(value)


def _plain(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, Expressions) else value


def _labelled_like(made: Any, left: Any, right: Any) -> Any:
    """The result of an operation, with the labels of the side that has some."""
    if not isinstance(made, np.ndarray):
        return made
    sides = [side for side in (left, right) if labels.is_pandas(side) and side.shape == made.shape]
    if not sides:
        return made.view(Expressions)
    side = max(sides, key=lambda side: labels.meaningful(labels.labels_of(side)))
    if side.ndim == 1:
        return _series(made, side.index)
    return sys.modules["pandas"].DataFrame(made, index=side.index, columns=side.columns)


def _series(entries: np.ndarray, index: Any) -> Any:
    """A Series of expressions, which gives constraints when it is compared."""
    return _series_type()(entries, index=index)


@cache
def _series_type() -> type:
    """The class can be made only once the user has imported pandas."""
    pandas_series: Any = sys.modules["pandas"].Series

    class ExpressionSeries(_Algebra, pandas_series):
        @property
        def _constructor(self) -> type:
            return ExpressionSeries  # so that a slice is one too

        def __reduce__(self) -> tuple[Any, ...]:
            return _series, (self.to_numpy(), self.index)

    return ExpressionSeries
