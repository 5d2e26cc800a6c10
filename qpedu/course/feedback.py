"""What a check says, and the tools that checks are built from."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from functools import wraps
from typing import Any

import numpy as np

from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, as_vector
from qpedu.methods.user.blanks import find_blanks
from qpedu.methods.user.errors import describe
from qpedu.methods.user.loop_limit import EndlessLoop, LoopLimit
from qpedu.model import text
from qpedu.model.text.table import html

MOST_LINES = 500_000  # of the student's code in one call; more than that is an endless loop
MOST_SHOWN = 30  # an input with more entries is described by its shape
GREEK = {"lambda": "λ", "lam": "λ", "mu": "μ", "alpha": "α", "sigma": "σ", "rho": "ρ"}


@dataclass(frozen=True, repr=False)
class Feedback:
    """What a check says about your answer to an exercise.

    A notebook shows it as a coloured note. In an `if` or an `assert`, it counts as true only if
    the answer is right.

    Parameters
    ----------
    correct : bool or None
        Whether the answer is right. It is None while the exercise is unanswered.
    message : str
        Why the answer is right, or what to do next. Both parameters are also attributes.

    Examples
    --------
    >>> from qpedu.course import Feedback
    >>> Feedback(False, "Mind the factor ½.")
    ✗ Not yet. Mind the factor ½.
    """

    correct: bool | None
    message: str

    def __bool__(self) -> bool:
        return bool(self.correct)

    def __repr__(self) -> str:
        lead = {True: "✓ Right.", False: "✗ Not yet.", None: "○ Your turn."}[self.correct]
        return f"{lead} {self.message}"

    def _repr_html_(self) -> str:
        color = {True: "#009E73", False: "#D55E00", None: "#888888"}[self.correct]
        look = f"border-left: 4px solid {color}; padding: 4px 10px"
        return f'<div style="{look}">{html(repr(self))}</div>'


class Wrong(Exception):
    """Raise this inside a check, to say what is wrong with the answer.

    `check` catches it, so the student sees its message as feedback and not as an error.

    Examples
    --------
    >>> from qpedu.course import Wrong, check
    >>> @check
    ... def multiplier(answer):
    ...     if answer < 0:
    ...         raise Wrong("An inequality needs λ ≥ 0.")
    ...     return "The sign is as it should be."
    >>> multiplier(-2)
    ✗ Not yet. An inequality needs λ ≥ 0.
    """


class Unanswered(Exception):
    """Raised inside a check that finds a blank where the answer should be."""


def check(function: Callable[..., str]) -> Callable[..., Feedback]:
    """Turn a function into the check of an exercise. Write it as `@check` above the function.

    If an argument of the check is `...` or None, or is a list, tuple, set or dict that holds one,
    the exercise counts as unanswered. The check never raises an error: one that occurs inside it
    is reported as a wrong answer.

    Parameters
    ----------
    function : function
        It takes the student's answer. It returns a sentence that says why the answer is right, or
        raises `Wrong` with a sentence that says why it is not.

    Returns
    -------
    function
        The check, which takes the same arguments and returns a `Feedback`.

    Examples
    --------
    >>> from qpedu.course import Wrong, check
    >>> @check
    ... def minimizer(answer):
    ...     if answer != 3:
    ...         raise Wrong("The slope of (x − 3)² is not zero there.")
    ...     return "The slope is zero there."
    >>> minimizer(3)
    ✓ Right. The slope is zero there.
    >>> minimizer(...)
    ○ Your turn. Replace each ... with your answer, and run the cell again.
    """

    @wraps(function)
    def checked(*arguments: Any, **named: Any) -> Feedback:
        try:
            for value in (*arguments, *named.values()):
                given(value)
            with np.errstate(all="ignore"):
                return Feedback(True, function(*arguments, **named))
        except Unanswered:
            return Feedback(None, "Replace each ... with your answer, and run the cell again.")
        except (Wrong, QPError) as fault:
            return Feedback(False, str(fault))
        except Exception as error:  # the student's own code, or an answer of the wrong kind
            return Feedback(False, f"Trying your answer raised {type(error).__name__}: {error}")

    return checked


def given(value: Any) -> Any:
    """The value, unless it is still a blank. Use it on whatever a student's function returns."""
    if value is ... or value is None:
        raise Unanswered
    if isinstance(value, list | tuple | set | dict):
        for item in value.values() if isinstance(value, dict) else value:
            given(item)
    return value


def attempt(function: Any, **inputs: Any) -> Any:
    """What the student's function returns for copies of these inputs, passed in this order.

    If it raises, never ends or returns nothing, say so, with the line and the inputs.
    """
    if not callable(function):
        raise Wrong(f"Pass the function itself, without calling it. This is {function!r}.")
    if find_blanks(function):
        raise Unanswered
    try:
        value = LoopLimit(MOST_LINES).call(function, *deepcopy(list(inputs.values())))
    except EndlessLoop as loop:
        raise Wrong(f"{case(**inputs)}, your loop at {loop} never ends.") from None
    except Exception as error:
        raise Wrong(f"{case(**inputs)}, your function raised {describe(error)}") from None
    if value is None:
        raise Wrong(f"{case(**inputs)}, your function returned nothing. Is a `return` missing?")
    return given(value)


def case(**inputs: Any) -> str:
    """'With H = [[2, 0], [0, 1]] and mu = 0.5': the input on which an answer failed."""
    shown = [f"{name} = {_written(value)}" for name, value in inputs.items() if not callable(value)]
    return f"With {text.listing(shown)}" if shown else "On our test"


def _written(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size > MOST_SHOWN:
        return f"an array of shape {value.shape}"
    if isinstance(value, np.ndarray | np.generic):
        return _written(value.tolist())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    return f"{value + 0.0:.4g}" if isinstance(value, float) else repr(value)


def spelling(word: Any) -> str:
    """One spelling for all that mean the same: "Lam_3", "lambda 3" and "λ₃" give "λ3"."""
    plain = unicodedata.normalize("NFKC", str(word)).casefold()
    plain = re.sub(r"[\s_\\{}$-]", "", plain)
    return re.sub(rf"^({'|'.join(GREEK)})(?![a-z])", lambda found: GREEK[found[1]], plain)


def numbers(value: Any) -> Any:
    """The value, with each text such as "14/5" or "−0.5" in it read as a number."""
    if isinstance(value, list | tuple):
        return [numbers(item) for item in value]
    if not isinstance(value, str | Fraction):
        return value
    try:
        return float(Fraction(str(value).replace("−", "-").replace(" ", "")))
    except (ValueError, ZeroDivisionError):
        raise Wrong(f"{value!r} is not a number. Write it like 2.8 or 14/5.") from None


def vector(value: Any, size: int, name: str = "Your answer", keys: Sequence[Any] = ()) -> Vector:
    """An answer as an array of `size` numbers. A dict has `keys`, or else 1, 2, ..., as its own."""
    if isinstance(given(value), dict):
        keys = list(keys) or list(range(1, size + 1))
        by_key = {spelling(key): entry for key, entry in value.items()}
        if set(by_key) != set(map(spelling, keys)):
            raise Wrong(f"{name} needs one entry for each of {text.listing(keys)}, and no other.")
        value = [by_key[spelling(key)] for key in keys]
    return as_vector(name, numbers(value), size)


def scalar(value: Any, name: str = "Your answer") -> float:
    """An answer as one number."""
    return float(vector(value, 1, name)[0])


def close(value: Any, expected: Any, tolerance: float = 1e-3) -> bool:
    """Whether an answer is right to about three digits, which is fair for pencil and paper."""
    return bool(np.allclose(value, expected, rtol=tolerance, atol=tolerance / 10))


def to_decimals(value: Any, expected: Any, places: int = 2) -> bool:
    """Whether an answer is right to the decimals that the question states, rounded or cut short."""
    return bool(np.all(np.abs(np.subtract(value, expected)) < 10.0**-places))


def require_feasible(problem: Any, x: Vector, strictly: bool = False) -> None:
    """Object to a point outside the region, naming the constraint that it breaks."""
    slack, equality = problem.slack(x), problem.equality
    broken = np.where(equality, np.abs(slack) > 1e-3, slack <= 0 if strictly else slack < -1e-3)
    for i in np.flatnonzero(broken)[:1]:
        fault = "is not strictly inside" if strictly else "violates"
        raise Wrong(f"{text.point(x)} {fault} constraint {i + 1}, {problem.formula(i)}.")
