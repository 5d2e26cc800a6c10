"""Turn what a caller passes into checked float arrays of our own."""

from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from qpedu.errors import QPError, told_apart

Vector: TypeAlias = np.ndarray
Matrix: TypeAlias = Any  # a 2-D ndarray, or a scipy.sparse array

INFINITE = 1e20  # a limit this large means "no limit", as it does in problem files
DOUBLE_PRECISION = float(np.finfo(float).eps)
DOUBLE_SKEW = 1e-9  # a relative asymmetry that a long calculation in double precision may leave,
SINGLE_SKEW = 1e-5  # and one in single precision: about 100 roundings
SLIGHT_SKEW = 1e-4  # an asymmetry of this relative size looks like data with few digits
TINY = 1e-300  # added to a divisor, it keeps 0/0 from being NaN and changes nothing else
MOST_DENSE_ENTRIES = 30_000_000  # 240 MB, and a calculation holds several such arrays
DENSE_ZEROS = 2000  # above this many variables, H=None is stored sparse
MOST_VARIABLES = 2_000_000  # no method takes more


def dense(matrix: Matrix) -> np.ndarray:
    """The matrix as an ndarray; no copy if it is one already."""
    return matrix.toarray() if sp.issparse(matrix) else matrix


def largest(values: Matrix) -> float:
    """The largest magnitude in an array, or 0 if it is empty."""
    # The first test spares the common case a slow call.
    entries = values if type(values) is np.ndarray or not sp.issparse(values) else values.data
    return float(np.maximum.reduce(np.abs(entries), axis=None, initial=0.0))


def row_sizes(matrix: Matrix) -> Vector:
    """The largest magnitude in each row."""
    if not sp.issparse(matrix):
        return np.abs(matrix).max(axis=1, initial=0.0)
    rows = matrix.tocsr()
    sizes = np.zeros(rows.shape[0])
    filled = np.flatnonzero(np.diff(rows.indptr))
    sizes[filled] = np.maximum.reduceat(np.abs(rows.data), rows.indptr[filled])
    return sizes


def triplets(matrix: Matrix) -> tuple[Vector, Vector, Vector]:
    """The row, the column and the value of each stored entry, row by row."""
    rows = matrix if isinstance(matrix, sp.csr_array) else sp.csr_array(matrix)
    return np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr)), rows.indices, rows.data


def frozen(array: Matrix) -> Matrix:
    """The same array, made read-only."""
    for part in (array.data, array.indices, array.indptr) if sp.issparse(array) else (array,):
        part.setflags(write=False)
    return array


def as_matrix(name: str, value: Any, n: int, column: str = "entry of c") -> Matrix:
    """A finite matrix with n columns. A flat list is one row, and an empty one is no rows."""
    if sp.issparse(value):
        _refuse_complex(name, value)
        rows = value.reshape(1, -1) if value.ndim == 1 else value
        matrix = sp.csr_array(rows, dtype=float, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    else:
        matrix = np.atleast_2d(_floats(name, value))
    if 0 in matrix.shape:
        return np.zeros((0, n))
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise QPError(
            f"{name} has shape {matrix.shape}, but it needs {n} columns: one for each {column}."
        )
    _refuse_nonfinite(name, matrix.data if sp.issparse(matrix) else matrix)
    return matrix


def as_vector(name: str, value: Any, size: int | None = None) -> Vector:
    """A finite vector. A single row or column is flattened."""
    vector = _flat(name, _vector_floats(name, value), size)
    _refuse_nonfinite(name, vector)
    return vector


def as_limits(name: str, value: Any, size: int, missing: float) -> Vector:
    """Lower or upper limits. A scalar serves for all; None, alone or inside, is `missing`."""
    if value is None:
        return np.full(size, missing)
    limits = _vector_floats(name, value, missing)
    limits = np.full(size, limits) if limits.ndim == 0 else _flat(name, limits, size)
    if np.isnan(limits).any():
        raise QPError(f"{name} contains NaN. Write None or {missing} where there is no limit.")
    limits[limits * np.sign(missing) >= INFINITE] = missing
    if (limits == -missing).any():
        raise QPError(f"{name} contains {-missing}, which no point can satisfy. Check its sign.")
    return limits


def precision_of(value: Any) -> float:
    """The machine epsilon of the coarsest floating type in an array, or in a list of rows."""
    if isinstance(value, list | tuple):
        parts = [entry for entry in value if type(entry) not in (int, float)]
        return max(map(precision_of, parts), default=DOUBLE_PRECISION)
    # A DataFrame has a type for each column.
    given = np.ravel(getattr(value, "dtypes", getattr(value, "dtype", ())))
    types = [getattr(dtype, "numpy_dtype", dtype) for dtype in given]
    floating = [dtype for dtype in types if isinstance(dtype, np.dtype) and dtype.kind == "f"]
    return max([DOUBLE_PRECISION, *(float(np.finfo(dtype).eps) for dtype in floating)])


def as_hessian(value: Any, n: int) -> Matrix:
    """A symmetric n × n matrix. Only a difference of rounding size is averaged away."""
    H = as_matrix("H", value, n)
    if H.shape != (n, n):
        raise QPError(f"H has shape {H.shape}, but it must be {n} × {n}, as c has {n} entries.")
    rounding = SINGLE_SKEW if precision_of(value) > DOUBLE_PRECISION else DOUBLE_SKEW
    skew = sp.coo_array(H - H.T)
    if largest(skew) > rounding * largest(H):
        worst = np.argmax(np.abs(skew.data))
        i, j = int(skew.row[worst]), int(skew.col[worst])
        above, below = told_apart(H[i, j], H[j, i])
        cause = f"H is not symmetric: H[{i}, {j}] = {above} but H[{j}, {i}] = {below}."
        if largest(skew) < SLIGHT_SKEW * largest(H):
            raise QPError(f"{cause} If that comes from rounding the data, pass (H + H.T)/2.")
        raise QPError(
            f"{cause} "
            "The objective is c'x + x'Hx/2, with a factor ½, so a term 3xy puts 3 in both places. "
            "If H holds one triangle, pass H + H.T - diag(H); "
            "if you mean x'Hx/2 with this very H, pass (H + H.T)/2."
        )
    return H if skew.nnz == 0 else (H + H.T) / 2


def is_sympy(value: Any) -> bool:
    """Whether the value comes from SymPy, which need not be installed."""
    return type(value).__module__.startswith("sympy.")


def refuse_sympy(name: str, value: Any) -> None:
    """Refuse a SymPy formula, which looks just like one of ours when it is printed."""
    if is_sympy(value):
        raise QPError(
            f"{name} is a SymPy object, and qpedu does not read SymPy's symbols. Write it with "
            'x, y = qpedu.variables("x y"), and put numbers in place of other symbols with .subs.'
        )


def _vector_floats(name: str, value: Any, missing: float = np.nan) -> np.ndarray:
    if sp.issparse(value) and value.ndim == 2 and min(value.shape) > 1:  # before it is made dense
        raise QPError(f"{name} has shape {value.shape}, but it must be a vector.")
    return _floats(name, value, missing)


def _floats(name: str, value: Any, missing: float = np.nan) -> np.ndarray:
    if np.ma.is_masked(value):
        raise QPError(f"{name} has masked entries. Fill them in first.")
    try:
        array = np.asarray(dense(value))
        _refuse_complex(name, array)
        if array.dtype.kind in "mM":
            raise QPError(f"{name} holds dates or durations. Convert them to numbers first.")
        if array.dtype == object:
            numbers = [_entry(name, entry, missing) for entry in array.flat]
            array = np.array(numbers, dtype=float).reshape(array.shape)
        return np.array(array, dtype=float)
    except QPError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise QPError(f"{name} must be numbers, in rows of equal length ({error}).") from None


def _entry(name: str, entry: Any, missing: float) -> Any:
    if getattr(entry, "free_symbols", None):
        refuse_sympy(f"{entry}, in {name},", entry)
    return missing if entry is None else entry


def _flat(name: str, array: np.ndarray, size: int | None) -> Vector:
    if sum(length > 1 for length in array.shape) > 1:
        raise QPError(f"{name} has shape {array.shape}, but it must be a vector.")
    if size is not None and array.size != size:
        raise QPError(f"{name} has {array.size} entries, but it needs {size}.")
    return array.ravel()


def _refuse_complex(name: str, array: Matrix) -> None:
    if np.iscomplexobj(array):
        raise QPError(f"{name} is complex. A quadratic program has real data.")


def _refuse_nonfinite(name: str, values: np.ndarray) -> None:
    if not np.isfinite(values).all():
        what = "NaN or None" if np.isnan(values).any() else "an infinite value"
        raise QPError(f"{name} contains {what}. Every entry must be a finite number.")
