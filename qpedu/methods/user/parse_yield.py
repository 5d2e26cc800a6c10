"""Check what a function yields, copy it, and put it in the user's variables and numbering."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np

from qpedu.errors import unknown
from qpedu.linalg.arrays import Vector
from qpedu.methods.user.errors import GAP, Breakdown, MethodError
from qpedu.methods.user.problem_forms import NO_CONSTRAINT, Bounded, Form, Inequalities, Nonnegative
from qpedu.model import text

KEYS = (
    "x working mu note ray farkas move direction alpha added dropped ratios barrier factorizations"
).split()
USUAL_SPELLINGS = dict(w="working", working_set="working", lam="multipliers", lambda_="multipliers")
HUGE = 1e100  # the square of anything much larger overflows, in f or in a picture
BARRIERS = ("log", "inverse")


def parse_yield(yielded: Any, form: Form) -> dict[str, Any]:
    """The fields of a Step that the function has supplied."""
    weights = ["multipliers"] if isinstance(form, Inequalities) else ["y", "z"]
    given = entries(yielded, [*KEYS, *weights])
    v = read_vector("x", given["x"], len(form.c), "variable")
    fields = {"x": form.point(v), **_plain_fields(given)}
    for key in "direction", "ray":
        if key in given:
            fields[key] = form.direction(read_vector(key, given[key], len(v), "variable"))

    numbers = form.numbers(v)
    members = None
    if "working" in given:
        members = read_indices("working", given["working"], len(numbers))
        fields["working"] = tuple(int(i) for i in numbers[members] if i != NO_CONSTRAINT)
    for key in "added", "dropped":
        if key in given:
            index = _index(key, given[key], len(numbers))
            fields[key] = None if numbers[index] == NO_CONSTRAINT else int(numbers[index])
    if "ratios" in given:
        ratios = read_vector("ratios", given["ratios"], len(numbers), "constraint", finite=False)
        fields["ratios"] = np.full(len(form.qp.constraints), np.inf)
        fields["ratios"][numbers[numbers != NO_CONSTRAINT]] = ratios[numbers != NO_CONSTRAINT]

    if isinstance(form, Inequalities):
        return fields | _row_weights(given, form, v, members)
    if members is not None:  # standard form always holds its equalities
        equalities = np.flatnonzero(form.qp.constraints.equality).tolist()
        fields["working"] = (*equalities, *fields["working"])
    return fields | _standard_weights(given, form, v)


def entries(yielded: Any, known: Sequence[str]) -> dict[str, Any]:
    """The entries that have a value and a known key. Any other is the author's own affair."""
    if isinstance(yielded, tuple) and any(np.ndim(part) > 0 for part in yielded):
        raise MethodError(
            "The step is a tuple. Give x alone, or name the parts: dict(x=x, working=W)."
        )
    given = dict(yielded) if isinstance(yielded, Mapping) else {"x": yielded}
    if isinstance(yielded, dict) and type(yielded).__name__ == "OptimizeResult":
        given = {"x": given.get("x")}  # SciPy's multipliers are numbered in its own way
    for key in given:
        if key not in known:
            _refuse_a_misspelling(str(key), tuple(known))
        if given[key] is Ellipsis:
            raise MethodError(f"{key} is `...`. {GAP}")
    if given.get("x") is None:
        raise MethodError("The step has no x. Write `yield x`, or `yield dict(x=x, ...)`.")
    return {key: value for key, value in given.items() if key in known and value is not None}


@lru_cache(maxsize=256)
def _refuse_a_misspelling(key: str, known: tuple[str, ...]) -> None:
    """Passing over a key that was meant for us would lose it without a word."""
    if (ours := USUAL_SPELLINGS.get(key.lower())) in known:
        raise MethodError(f"Unknown key {key!r}. Call it {ours!r}.")
    if get_close_matches(key.lower(), [*known, "multipliers", "y", "z"], cutoff=0.8):
        raise MethodError(str(unknown("key", key, known)))


def _plain_fields(given: dict[str, Any]) -> dict[str, Any]:
    """The fields that are the same in every form."""
    fields: dict[str, Any] = {key: str(given[key]) for key in ("note", "move") if key in given}
    for key, kind in ("mu", float), ("alpha", float), ("factorizations", int):
        if key in given:
            number = read_floats(key, given[key])
            if number.size != 1:
                raise MethodError(f"{key} must be one number, but it has shape {number.shape}.")
            _require_finite(key, number)
            fields[key] = kind(number.item())
    if "barrier" in given:
        if str(given["barrier"]) not in BARRIERS:
            raise MethodError(str(unknown("barrier", given["barrier"], BARRIERS)))
        if fields.get("mu", 0.0) > 0:  # without μ there is no barrier function to draw
            fields["barrier"] = str(given["barrier"])
    return fields


def _row_weights(
    given: dict[str, Any], form: Inequalities, x: Vector, members: Vector | None
) -> dict[str, Vector]:
    """`multipliers` and `farkas`, which come one a row of A or one a member of the working set."""
    fields, m = {}, len(form.b)
    for key in given.keys() & {"multipliers", "farkas"}:
        values = read_floats(key, given[key])
        if members is None or values.size != len(members):
            either = "" if members is None else f" (or {len(members)}, one a member of working)"
            fields[key] = read_vector(key, values, m, f"row of A{either}")
            continue
        values = read_vector(key, values, len(members), "member of working")
        fields[key] = np.bincount(members, values, m).astype(float)
        if len(members) == m:  # both readings fit, so take the one that balances better
            target = form.c + form.H @ x if key == "multipliers" else 0.0
            errors = [np.linalg.norm(form.A.T @ lam - target) for lam in (values, fields[key])]
            fields[key] = values if errors[0] < errors[1] else fields[key]
    return fields


def _standard_weights(
    given: dict[str, Any], form: Bounded | Nonnegative, v: Vector
) -> dict[str, Vector]:
    """The user's multipliers from y and z, either of which gives the other; and `farkas`."""
    fields, (m, n) = {}, form.A.shape
    gradient = form.c + form.H @ v
    if "y" in given:
        y = read_vector("y", given["y"], m, "row of A")
        z = read_vector("z", given["z"], n, "variable") if "z" in given else gradient - form.A.T @ y
        fields["multipliers"] = form.multipliers(v, y, z)
    elif "z" in given:
        z = read_vector("z", given["z"], n, "variable")
        fields["multipliers"] = form.multipliers(v, np.linalg.lstsq(form.A.T, gradient - z)[0], z)
    if "farkas" in given:
        y = read_vector("farkas", given["farkas"], m, "row of A")
        # A fixed variable's multiplier includes the gradient, which has no place in this proof.
        gradients_part = form.multipliers(v, np.zeros(m), np.zeros(n))
        fields["farkas"] = form.multipliers(v, y, -form.A.T @ y) - gradients_part
    return fields


def read_floats(key: str, value: Any) -> Vector:
    """A copy as floats: the function may go on to change its own array in place."""
    try:
        if not np.iscomplexobj(value):
            return np.array(value, dtype=float)
    except (TypeError, ValueError):
        pass
    raise MethodError(f"{key} must hold real numbers, but it is {repr(value)[:60]}.")


def read_vector(key: str, value: Any, size: int, each: str, finite: bool = True) -> Vector:
    vector = np.atleast_1d(read_floats(key, value))
    if vector.shape in ((size, 1), (1, size)):
        vector = vector.ravel()
    if vector.shape != (size,):
        hint = ""
        if vector.ndim == 2 and vector.shape[1] == size and len(vector) not in (1, size):
            hint = " If these are several steps, yield them one at a time."
        elif vector.ndim > 1:
            hint = " Keep vectors flat: a column added to a flat vector makes a matrix."
        raise MethodError(
            f"{key} has shape {np.shape(value)}, but it needs shape ({size},): "
            f"one number for each {each}.{hint}"
        )
    if finite:
        _require_finite(key, vector)
    return vector


def _require_finite(key: str, values: Vector) -> None:
    if not (np.abs(values) < HUGE).all():
        what = "NaN (not a number)" if np.isnan(values).any() else "a huge or infinite value"
        raise Breakdown(
            f"{key} holds {what}. Look for a division by zero, the logarithm or square root of "
            "a negative number, or steps that grow until they overflow."
        )


def read_indices(key: str, value: Any, size: int) -> Vector:
    """Indices from a list, a set or a mask. A set keeps the order in which Python lists it."""
    try:
        members = list(value)
    except TypeError:
        raise MethodError(f"{key} must be a list of indices, not {value!r}.") from None
    if members and all(isinstance(member, bool | np.bool_) for member in members):
        if len(members) != size:
            has = text.count(len(members), "value")
            raise MethodError(f"{key} is a mask of {has}, but it needs {size}.")
        return np.flatnonzero(members)
    return np.array([_index(key, member, size) for member in members], dtype=int)


def _index(key: str, value: Any, size: int) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or not 0 <= int(value) < size:
        raise MethodError(
            f"{key} holds {value}, but an index must be a whole number from 0 to {size - 1}. "
            "(Pictures and sentences count constraints from 1. Python counts from 0.)"
        )
    return int(value)
