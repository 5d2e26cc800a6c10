"""What qpedu raises, and the hint that goes with a misspelt name."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Real


class QPError(ValueError):
    """The error that qpedu raises for bad input. Its message gives the cause and the remedy.

    It is a kind of ValueError. A problem that is infeasible or unbounded is not bad input, and
    `qpedu.solve` reports that in the status of its result.

    Examples
    --------
    >>> import qpedu
    >>> try:
    ...     qpedu.QP([[2]], [0], A_le=[[1]])
    ... except qpedu.QPError as error:
    ...     print(error)
    A_le was given without its right-hand side. Pass b_le too.
    """


class NotApplicable(QPError):
    """The QPError for a problem that this method, or this analysis, does not take.

    The problem may be too large for it, or of the wrong kind. If another method takes the
    problem, the message from `qpedu.solve` names one.

    Examples
    --------
    >>> import qpedu
    >>> concave = qpedu.QP([[-2]], [0], lb=-1, ub=2)
    >>> try:
    ...     qpedu.solve(concave, "add-drop")
    ... except qpedu.NotApplicable as error:
    ...     print(error)
    add-drop needs positive definite H (force=True runs it regardless). Try 'active-set'.
    """


class Stalled(Exception):
    """A method cannot go on. `solve` catches this, keeps the steps and reports the reason."""


def unknown(what: str, name: object, known: Iterable[str]) -> QPError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(known)
    near = get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    guess = f" Did you mean {near[0]!r}?" if near else ""
    return QPError(f"Unknown {what} {name!r}.{guess} The choices are: {', '.join(names)}.")


def require_between(low: float, high: float, **options: float) -> None:
    """Refuse any of a method's options that does not lie strictly between low and high."""
    for name, value in options.items():
        if not isinstance(value, Real) or not low < value < high:
            raise QPError(f"{name} must lie strictly between {low:g} and {high:g}, not {value!r}.")


def told_apart(a: float, b: float) -> tuple[str, str]:
    """Two numbers for a message, with as many digits as it takes to show that they differ."""
    for digits in range(6, 18):
        first, second = f"{a:.{digits}g}", f"{b:.{digits}g}"
        if first != second:
            break
    return first, second


def require_size(name: str, what: str, size: int, most: int, remedy: str) -> None:
    """Refuse a problem that would exhaust the memory, before any of it is asked for."""
    if size > most:
        raise NotApplicable(
            f"{name} takes at most {most:,} {what}, and this problem has {size:,}. {remedy}"
        )
