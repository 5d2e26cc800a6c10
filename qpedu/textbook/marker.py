"""The mark by which a function asks for its problem in standard form."""

from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])


def standard_form(function: Function) -> Function:
    """Have `solve` pass this function Ax = b and x ≥ 0, in place of Ax ≥ b.

    If the function has parameters named `lb` and `ub`, the bounds are lb ≤ x ≤ ub instead.
    """
    function.standard_form = True  # type: ignore[attr-defined]
    return function
