"""Clear words for a call of QP that is written as another package would have it."""

import warnings
from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, TypeVar

from qpedu.errors import QPError, unknown

Function = TypeVar("Function", bound=Callable[..., Any])

OUR_SPELLINGS = {
    "A_ub": "A_le and b_le, for Ax ≤ b",
    "b_ub": "A_le and b_le, for Ax ≤ b",
    "G": "A_le and b_le, for Gx ≤ h",
    "h": "A_le and b_le, for Gx ≤ h",
    "b": "A_ge and b_ge, A_le and b_le, or A_eq and b_eq",
    "Aeq": "A_eq and b_eq",
    "beq": "A_eq and b_eq",
    "bounds": "lb and ub",
    "P": "H",
    "Q": "H",
    "q": "c",
    "f": "c",
}
UNNAMED_ROWS = (
    "QP(H, c, A, b) means Ax ≥ b here, and Ax ≤ b in MATLAB and SciPy. "
    "Say which you mean: write A_ge=A, b_ge=b, or else A_le=A, b_le=b."
)


def explains_arguments(too_many: str) -> Callable[[Function], Function]:
    """Turn Python's TypeError for a wrong argument into a QPError that gives our spelling."""

    def decorate(function: Any) -> Any:
        @wraps(function)
        def call(*arguments: Any, **named: Any) -> Any:
            try:
                return function(*arguments, **named)
            except TypeError:
                _refuse_arguments(function, arguments, named, too_many)
                raise

        return call

    return decorate


def _refuse_arguments(
    function: Any, arguments: tuple[Any, ...], named: dict[str, Any], too_many: str
) -> None:
    shape = signature(function)
    known = [name for name in shape.parameters if name != "self"]
    for key in (key for key in named if key not in known):
        if key in OUR_SPELLINGS and "H" in known:
            raise QPError(f"QP has no parameter {key}. Write {OUR_SPELLINGS[key]}.") from None
        raise unknown("parameter", key, known) from None
    try:
        shape.bind_partial(*arguments)
    except TypeError:
        raise QPError(too_many) from None


def warns_of_unnamed_rows(init: Function) -> Function:
    """QP(H, c, A, b) has the opposite sense elsewhere, and gives a wrong answer in silence."""

    @wraps(init)
    def call(self: Any, *arguments: Any, **named: Any) -> None:
        init(self, *arguments, **named)
        if len(arguments) > 2 and arguments[2] is not None and self.m:
            warnings.warn(UNNAMED_ROWS, stacklevel=2)

    return call  # type: ignore[return-value]
