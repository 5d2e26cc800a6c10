"""Which entry meets which, when an array of expressions is added to or compared with another."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.errors import QPError
from qpedu.linalg.arrays import MOST_DENSE_ENTRIES, is_sympy
from qpedu.model import labels, text


def is_array(value: Any) -> bool:
    """Whether the value has entries, rather than being one number or expression."""
    if isinstance(value, np.ndarray | list | tuple | range) or sp.issparse(value):
        return True
    return labels.is_pandas(value) or (is_sympy(value) and hasattr(value, "shape"))


def entries(value: Any) -> np.ndarray:
    """A plain array of Python objects, from any kind of array."""
    if np.ma.is_masked(value):
        raise QPError("An array has masked entries. Fill them in first.")
    if sp.issparse(value):
        if np.prod(value.shape, dtype=float) > MOST_DENSE_ENTRIES:
            raise QPError(
                f"A sparse matrix of shape {value.shape} is too large to take entry by entry. "
                "For the matrix product, write A @ v."
            )
        value = value.toarray()
    return np.asarray(value, dtype=object)


def by_label(left: Any, right: Any, axes: tuple[int, int]) -> tuple[Any, Any]:
    """The two sides, with pandas data put in the order of whatever it meets on these axes."""
    if labels.is_pandas(left) and not (labels.is_pandas(right) and _symbolic(left)):
        return _following(left, axes[0], right, axes[1]), right
    if labels.is_pandas(right):
        return left, _following(right, axes[1], left, axes[0])
    return left, right


def paired(left: np.ndarray, right: np.ndarray, product: bool) -> tuple[np.ndarray, np.ndarray]:
    """The two sides in one shape. NumPy would make a table of a column and a vector; we do not."""
    if left.shape != right.shape and _is_vector(left) and _is_vector(right):
        left, right = _two_vectors(left, right, product)
    try:
        left, right = np.broadcast_arrays(left, right)
    except ValueError:
        raise _unequal(left, right) from None
    return left, right


def _two_vectors(
    left: np.ndarray, right: np.ndarray, product: bool
) -> tuple[np.ndarray, np.ndarray]:
    column_and_row = left.ndim == right.ndim == 2
    both_symbolic = _symbolic(left) and _symbolic(right)
    shapes = f"The two sides have shapes {left.shape} and {right.shape}"
    if left.shape[-1] > 1 and right.shape[-1] > 1:
        return left, right  # a row and a vector, which NumPy pairs as we would
    if column_and_row and (product or both_symbolic or left.size != right.size):
        return left, right  # a table was asked for, as in v[:, None] - v[None, :]
    if product:
        if left.size == right.size and not both_symbolic:
            warnings.warn(
                f"{shapes}, so every entry meets every other. To pair them, use .ravel().",
                stacklevel=6,
            )
        return left, right
    if left.size != right.size:
        raise _unequal(left, right)
    if both_symbolic:
        raise QPError(
            f"{shapes}. To pair their entries, flatten the column with .ravel(). "
            "For a table of all pairs, make the other side a row, with [None, :]."
        )
    shape = left.shape if _symbolic(left) else right.shape
    return left.reshape(shape), right.reshape(shape)


def _following(data: Any, axis: int, other: Any, other_axis: int) -> Any:
    """Labelled data in the order of the other side's labels, or else of its variables' names."""
    own, theirs = labels.labels_of(data, axis), labels.labels_of(other, other_axis)
    names = () if labels.meaningful(theirs) else _variable_names(other)
    if not names or not labels.meaningful(own) or set(own) == set(theirs):
        return labels.arranged("one side", data, axis, theirs, "the other")
    if not set(names).isdisjoint(own):
        return labels.arranged("the data", data, axis, names, "the variables")
    if len(own) == len(names) and not _symbolic(data):
        warnings.warn(
            f"The labels {text.listing(own, most=3)} are not the names of the variables "
            f"{text.listing(names, most=3)}, so they are matched by position. Name the variables "
            "after the labels, as in variables(data.columns), or pass .to_numpy().",
            stacklevel=5,
        )
    return data


def _variable_names(value: Any) -> labels.Labels:
    """The names in a vector like v or 2 * v - 1, whose entries each have a variable to itself."""
    if not is_array(value) or sp.issparse(value):
        return ()
    names: list[str] = []
    for entry in entries(value).flat:
        mentioned = {name for term in getattr(entry, "terms", ()) for _, name in term}
        if len(mentioned) != 1:
            return ()
        names += mentioned
    is_vector = len(names) == max(np.shape(value), default=0)
    return tuple(names) if is_vector and len(set(names)) == len(names) else ()


def _symbolic(value: Any) -> bool:
    return any(hasattr(entry, "terms") for entry in entries(value).flat)


def _is_vector(array: np.ndarray) -> bool:
    return array.ndim <= 2 and 1 < array.size == max(array.shape)


def _unequal(left: np.ndarray, right: np.ndarray) -> QPError:
    return QPError(
        f"The two sides have shapes {left.shape} and {right.shape}, which do not match. "
        "Give them the same number of entries, or make one of them a single number."
    )
