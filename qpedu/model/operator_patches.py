"""Make `A @ v` work when A is from SciPy or pandas and v holds variables.

Python asks the left side of an operator first. NumPy then passes the turn to v, but SciPy and
pandas take v for an array of numbers, and offer no way to tell them otherwise. So the few methods
that would fail are wrapped. For any other right side they do what they did before.
"""

import sys
from collections.abc import Callable
from functools import cache, wraps
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.model.expressions import Expression, Expressions

SPARSE_FORMATS = ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
# Each operator, and the one that does the same with the two sides swapped.
# Comparisons are left alone: SciPy passes those on by itself.
REFLECTIONS = {
    "__matmul__": "__rmatmul__",
    "__mul__": "__rmul__",
    "__add__": "__radd__",
    "__sub__": "__rsub__",
}
_PRODUCTS = ("__rmatmul__", "__rmul__")


@cache
def patch_operators() -> None:
    """Wrap SciPy's operators now, and pandas' as soon as it has been imported."""
    # np.matrix, which SciPy's todense() returns, takes * for the matrix product.
    _wrap(np.matrix, "__mul__", "__rmatmul__")
    kinds = [getattr(sp, f"{f}_{kind}") for f in SPARSE_FORMATS for kind in ("array", "matrix")]
    for name, reflection in REFLECTIONS.items():
        # The formats inherit most operators, so each is wrapped in the class that defines it.
        for owner in {next(c for c in kind.__mro__ if name in vars(c)) for kind in kinds}:
            _wrap(owner, name, reflection)
    if sys.modules.get("pandas") is None:
        sys.meta_path.insert(0, _WaitForPandas())
    else:
        _patch_pandas(sys.modules["pandas"])


def _patch_pandas(pandas: ModuleType) -> None:
    for kind in pandas.Series, pandas.DataFrame:
        _wrap(kind, "dot", "__rmatmul__")  # which is what its @ calls


class _WaitForPandas(MetaPathFinder):
    """Left alone, pandas would match its labels with the variables by position, and silently."""

    def find_spec(self, name: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        spec: Any = PathFinder.find_spec(name, path) if name == "pandas" else None
        if spec is None or spec.loader is None:
            return None
        load = spec.loader.exec_module

        def load_and_patch(pandas: ModuleType) -> None:
            load(pandas)
            sys.meta_path.remove(self)
            _patch_pandas(pandas)

        spec.loader.exec_module = load_and_patch
        return spec


def _wrap(owner: type, name: str, reflection: str) -> None:
    operator: Callable[[Any, Any], Any] = getattr(owner, name)

    @wraps(operator)
    def wrapped(self: Any, other: Any) -> Any:
        array = np.asarray(other) if isinstance(other, (list, tuple)) else other
        if isinstance(array, np.ndarray) and array.dtype.hasobject and _holds_variables(array):
            return getattr(np.asarray(array).view(Expressions), reflection)(self)
        # A product would make that array itself, so no list is read twice.
        return operator(self, array if reflection in _PRODUCTS else other)

    setattr(owner, name, wrapped)


def _holds_variables(array: np.ndarray) -> bool:
    return any(isinstance(entry, Expression) for entry in array.flat)
