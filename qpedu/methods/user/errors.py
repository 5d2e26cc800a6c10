"""What to tell the author of a function that went wrong, and which of their lines to show."""

import linecache
import re
import sys
import traceback
from types import FrameType

import numpy as np

from qpedu.errors import QPError, Stalled
from qpedu.result import Result

LIBRARIES = {"numpy", "scipy", "qpedu", *sys.stdlib_module_names}  # and whatever pip installed
_LESSON_METHODS = ("qpedu.textbook.", "qpedu.course.scenes.")  # these are run as a user's would be
_CALLERS = ("qpedu.methods.user.", "qpedu.course.marking")  # of the author's function

SINGULAR = (
    "A KKT matrix is singular when the rows that it holds are linearly dependent (is one there "
    "twice, or are there more than n?), or when H has no curvature along them. In an interior "
    "method, look for a slack or a μ that has reached zero."
)
SHAPES = "Print the shapes: H is n × n, A is m × n, c and x have n entries, and b has m."
EMPTY = "An array was empty. Is there a case with no constraint in it? Test len(...) first."
INDICES = "Check the index against the shape. Indices count from 0, and problems vary in size."
GAP = "A gap marked ... is still to be filled in."
HINTS = {  # by words in the exception's message
    "singular": SINGULAR,
    "not positive definite": "A Cholesky factorization needs a positive definite matrix.",
    "ellipsis": GAP,
    "zero-size array": EMPTY,
    "empty": EMPTY,
    "truth value of an array": "Compare one number, or use (...).all() or (...).any().",
    "mismatch": SHAPES,
    "broadcast": SHAPES,
    "dimension": SHAPES,
    "out of bounds": INDICES,
    "out of range": INDICES,
}


class MethodError(QPError):
    """A function broke the rules for a method, or raised an exception.

    `result` holds the steps that it had taken, so that they can still be drawn.
    """

    result: Result


class Unfinished(MethodError):
    """A skeleton still has gaps, so it was not run."""


class NeverYields(MethodError):
    """A function was stopped in a loop that did not yield."""


class Breakdown(Stalled):
    """A function met a singular matrix or a NaN. A right one may, outside its assumptions."""


def is_authors(frame: FrameType) -> bool:
    """Whether this frame runs the author's code, and not a library's or ours."""
    module = str(frame.f_globals.get("__name__"))
    if module.startswith(_LESSON_METHODS):
        return True
    file = frame.f_code.co_filename
    installed = "site-packages" in file or "dist-packages" in file
    return module.split(".")[0] not in LIBRARIES and not installed


def is_importing(frame: FrameType) -> bool:
    """Whether this frame runs because the author's function is importing something."""
    for caller, _ in traceback.walk_stack(frame):
        if caller.f_code.co_filename == "<frozen importlib._bootstrap>":
            return True
        if str(caller.f_globals.get("__name__")).startswith(_CALLERS):
            break
    return False


def quote(frame: FrameType, number: int) -> str:
    """'line 7 (in my_method), `p = solve(K, r)`', or less if the source is not to be had."""
    place = f"line {number} (in {frame.f_code.co_name})"
    source = linecache.getline(frame.f_code.co_filename, number, frame.f_globals).strip()
    return f"{place}, `{source}`" if source else place


def describe(error: Exception) -> str:
    """The exception, the last of the author's lines on the way to it, and a hint if we have one."""
    lines = [each for each in traceback.walk_tb(error.__traceback__) if is_authors(each[0])]
    where = f" at {quote(*lines[-1])}" if lines else ""
    said = str(error).strip().rstrip(".")
    hint = next((hint for words, hint in HINTS.items() if words in said.lower()), "")
    if lines and hint == SHAPES:
        hint = f"{_shapes(*lines[-1])} {hint}".strip()
    detail = f": {said}" if said else ""
    return f"{type(error).__name__}{where}{detail}. {hint}".strip()


def _shapes(frame: FrameType, number: int) -> str:
    """The shapes of the arrays that a line names."""
    source = linecache.getline(frame.f_code.co_filename, number, frame.f_globals)
    named = {name: frame.f_locals.get(name) for name in re.findall(r"\w+", source)}
    shapes = [f"{name} {a.shape}" for name, a in named.items() if isinstance(a, np.ndarray)]
    return f"The shapes there are {', '.join(shapes)}." if shapes else ""


def is_numerical(error: Exception) -> bool:
    """Whether the numbers are to blame for an exception, and perhaps not the program."""
    if isinstance(error, np.linalg.LinAlgError):
        return "square" not in str(error) and "dimension" not in str(error)
    return isinstance(error, ArithmeticError) or "infs or NaNs" in str(error)
