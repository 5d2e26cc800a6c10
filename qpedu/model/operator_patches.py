"""Make SciPy and pandas hand `A @ v` over to the variables v.

Python asks the left side of an operator first. NumPy then passes the turn to v, but SciPy and
pandas take v for an array of numbers, and offer no way to tell them otherwise. So their operators
are wrapped. Nothing changes unless the right side holds variables from `qpedu.variables`.
"""

import sys
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.model.expressions import Expression, Expressions

SPARSE_FORMATS = ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
# Each operator, and the one that does the same with the two sides swapped.
REFLECTIONS = {
    "__matmul__": "__rmatmul__",
    "__mul__": "__rmul__",
    "__add__": "__radd__",
    "__sub__": "__rsub__",
    "__le__": "__ge__",
    "__ge__": "__le__",
    "__eq__": "__eq__",
}


def patch_operators() -> None:
    """Wrap SciPy's operators, and pandas' if it has been imported. Each is wrapped only once."""
    _wrap_scipy()
    if sys.modules.get("pandas") is not None:
        _wrap_pandas()


@cache
def _wrap_scipy() -> None:
    # np.matrix, which SciPy's todense() returns, takes * for the matrix product.
    np.matrix.__mul__ = _handing_over(np.matrix.__mul__, "__rmatmul__")  # type: ignore[method-assign]
    for layout in SPARSE_FORMATS:
        for kind in getattr(sp, f"{layout}_array"), getattr(sp, f"{layout}_matrix"):
            for name, reflection in REFLECTIONS.items():
                setattr(kind, name, _handing_over(getattr(kind, name), reflection))


@cache
def _wrap_pandas() -> None:
    pandas = sys.modules["pandas"]
    for kind in pandas.Series, pandas.DataFrame:
        kind.dot = _handing_over(kind.dot, "__rmatmul__")  # which is what its @ calls


def _handing_over(operator: Callable[[Any, Any], Any], reflection: str) -> Callable[..., Any]:
    @wraps(operator)
    def wrapped(self: Any, other: Any) -> Any:
        if _holds_variables(other):
            return getattr(np.asarray(other).view(Expressions), reflection)(self)
        return operator(self, other)

    return wrapped


def _holds_variables(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(isinstance(e, Expression) for e in value.flat)
    return isinstance(value, list | tuple) and any(isinstance(e, Expression) for e in value)
