"""Data from pandas is matched by its labels, and lends them to the problem as names.

pandas is never imported here: whoever passes a Series has imported it already.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, as_vector
from qpedu.model import text

Labels: TypeAlias = tuple[str, ...]
Axis: TypeAlias = tuple[str, int]  # the name of an argument, and 0 for its rows or 1 for columns

# Each block of rows that `QP` takes, in the order in which they are stacked, with its limits.
BLOCKS = {"A": ("row_lb", "row_ub"), "A_ge": ("b_ge",), "A_le": ("b_le",), "A_eq": ("b_eq",)}


def is_pandas(value: Any) -> bool:
    """Whether the value is a Series or a DataFrame."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def labels_of(value: Any, axis: int = 0) -> Labels:
    """The labels of the rows (axis 0) or the last axis (1). Only pandas data has any."""
    if not is_pandas(value):
        return ()
    return tuple(map(str, value.columns if axis and value.ndim == 2 else value.index))


def as_series(value: Any) -> Any:
    """A DataFrame of one column or one row as a Series, and anything else as it is."""
    if not is_pandas(value) or value.ndim == 1 or 1 not in value.shape:
        return value
    return value.iloc[:, 0] if value.shape[1] == 1 else value.iloc[0]


def numbering(size: int) -> Labels:
    """The labels that pandas gives by default."""
    return tuple(map(str, range(size)))


def default_names(size: int) -> Labels:
    """The names that a problem gives its variables by default."""
    return tuple(f"x{j + 1}" for j in range(size))


def meaningful(labels: Labels) -> bool:
    """Whether the labels say more than the positions do."""
    return labels != numbering(len(labels))


def arranged(name: str, value: Any, axis: int, wanted: Labels, owner: str) -> Any:
    """The value with one axis in the order of `wanted`, the labels of `owner`."""
    own = labels_of(value, axis)
    if not own or not wanted or own == wanted:
        return value
    if set(own) != set(wanted) and not (meaningful(own) and meaningful(wanted)):
        return value  # one side has only its positions to go by
    refuse_repeats(name, own)
    refuse_repeats(owner, wanted)
    if set(own) != set(wanted):
        raise _mismatch(name, own, owner, wanted)
    place = {label: k for k, label in enumerate(own)}
    return value.take([place[label] for label in wanted], axis=min(axis, value.ndim - 1))


def in_order(name: str, value: Any, axis: int, names: Sequence[str]) -> Any:
    """The value with one axis in the order of a problem's variables."""
    if not is_pandas(value):
        return value
    wanted = tuple(names)
    if wanted == default_names(len(wanted)) and set(wanted).isdisjoint(labels_of(value, axis)):
        wanted = numbering(len(wanted))
    return arranged(name, value, axis, wanted, "the problem")


def as_point(name: str, value: Any, names: Sequence[str]) -> Vector:
    """A finite vector with one entry for each of a problem's variables, in their order."""
    return as_vector(name, in_order(name, as_series(value), 0, names), len(names))


def match_variables(data: dict[str, Any], names: Labels) -> Labels:
    """Put `QP`'s arguments, in `data`, in one order of variables. Returns the labels, if any."""
    axes = [("H", 1), ("H", 0), ("c", 0), ("lb", 0), ("ub", 0)]
    axes += [(matrix, 1) for matrix in BLOCKS]
    return _match(data, [*axes, ("names", 0)], names, "names")


def match_rows(data: dict[str, Any], matrix: str, names: Labels) -> Labels:
    """Put one block of rows and its limits in one order. `names` start at its first row."""
    axes = [(limit, 0) for limit in BLOCKS[matrix]]
    if getattr(data[matrix], "ndim", 1) == 2:  # a Series is one row, and its labels are variables
        axes.insert(0, (matrix, 0))
    return _match(data, axes, names, "row_names")


def row_names(labels: Sequence[str]) -> Labels:
    """A name for every row, if any row has a label. A missing or repeated one gets its number."""
    if not any(labels):
        return ()
    counts = Counter(labels)
    names = tuple(
        label if label and counts[label] == 1 else f"{label or 'row'}_{i + 1}"
        for i, label in enumerate(labels)
    )
    return names if len(set(names)) == len(names) else ()


def refuse_repeats(name: str, labels: Labels) -> None:
    """Refuse labels that do not tell the entries apart."""
    if len(set(labels)) < len(labels):
        repeated = Counter(labels).most_common(1)[0][0]
        raise QPError(
            f"The label {repeated!r} occurs more than once in {name}. Remove the duplicate, "
            "or pass .to_numpy() to match by position."
        )


def _match(data: dict[str, Any], axes: list[Axis], names: Labels, argument: str) -> Labels:
    """Arrange each of these axes as the first that has labels, or as `names` if it lists them."""
    found = [(key, labels_of(data[key], axis)) for key, axis in axes if is_pandas(data[key])]
    labelled = [(key, labels) for key, labels in found if meaningful(labels)]
    if not labelled:
        return ()
    owner, wanted = labelled[0]
    if set(wanted) == set(numbering(len(wanted))) and len(labelled) < len(found):
        wanted = numbering(len(wanted))  # the default labels, which sorting has shuffled
    elif len(names) >= len(wanted) and not _renames(names[: len(wanted)], wanted):
        owner, wanted = argument, names[: len(wanted)]
    for key, axis in axes:
        where = f"the {('rows', 'columns')[axis]} of H" if key == "H" else key
        data[key] = arranged(where, data[key], axis, wanted, owner)
    return wanted if meaningful(wanted) else ()


def _renames(names: Labels, labels: Labels) -> bool:
    """Whether each name is new, or stands where the same label does."""
    known = set(labels)
    return all(
        name == label or name not in known for name, label in zip(names, labels, strict=True)
    )


def _mismatch(name: str, own: Labels, owner: str, wanted: Labels) -> QPError:
    differences = []
    for holder, labels, others in (name, own, set(wanted)), (owner, wanted, set(own)):
        if extra := [repr(label) for label in labels if label not in others]:
            differences.append(f"{text.listing(extra, most=4)} only in {holder}")
    return QPError(
        f"The labels of {name} do not match those of {owner}: {'; '.join(differences)}. "
        "Give both the same labels, or pass .to_numpy() to match by position."
    )
