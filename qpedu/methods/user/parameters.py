"""Which of a function's parameters take H, c, A, b and the start, whatever it calls them."""

from collections.abc import Callable, Sequence
from copy import copy
from inspect import Parameter, signature
from typing import Any

import numpy as np

from qpedu.errors import QPError

ARRAYS = ("H", "c", "A", "b", "x")
_USUAL_NAMES = {
    "H": {"H", "Q", "G", "P", "hessian"},
    "c": {"c", "q", "d", "g", "f", "p"},
    "A": {"A"},
    "b": {"b"},
}
_STARTS = {"x", "x0", "start", "xstart", "xinit", "xinitial", "initial", "initvals"}
_POSITIONAL = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD
_NAMED = Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY


class Parameters:
    """`order` has the arrays that go by position, and `others` the other parameters' defaults."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        wanted = f"A method is called as {name}(H, c, A, b, x)"
        try:
            every = list(signature(function).parameters.values())
        except (TypeError, ValueError):
            raise QPError(f"{wanted}, and the parameters of {name} cannot be read.") from None
        kinds = [each.kind for each in every]
        positional = [each for each in every if each.kind in _POSITIONAL]
        start = _start_among(every, positional)
        data = [each for each in positional if each is not start][:4]

        self.start_keyword = ""
        if Parameter.VAR_POSITIONAL in kinds and len(positional) < len(ARRAYS):
            self.order, data = list(ARRAYS), positional
        elif len(data) < 4:
            has = ", ".join(each.name for each in every)
            raise QPError(f"{wanted}, but its parameters are ({has}). It needs H, c, A and b.")
        else:
            self.order = _roles([each.name for each in data])
            if start in positional[:5]:
                self.order.insert(positional.index(start), "x")
            elif start:
                self.start_keyword = start.name
        rest = [each for each in every if each.kind in _NAMED and each not in [*data, start]]
        self.others = {each.name: each.default for each in rest}
        self.takes_any = Parameter.VAR_KEYWORD in kinds
        self._function = function
        self._translate: Callable[..., tuple[Any, ...]] = lambda *arrays: arrays

    def translating(self, translate: Callable[..., tuple[Any, ...]]) -> "Parameters":
        """The same, but H, c, A and b pass through `translate` on their way to the function."""
        other = copy(self)
        other._translate = translate
        return other

    def call(self, arrays: Sequence[Any], keywords: dict[str, Any]) -> Any:
        """Call the function on copies of H, c, A, b and x."""
        arrays = *self._translate(*arrays[:4]), arrays[4]
        copies = {key: np.array(a, dtype=float) for key, a in zip(ARRAYS, arrays, strict=True)}
        start = {self.start_keyword: copies["x"]} if self.start_keyword else {}
        return self._function(*(copies[key] for key in self.order), **start, **keywords)


def _start_among(every: list[Parameter], positional: list[Parameter]) -> Parameter | None:
    """The one with a start's name, or else the fifth, unless that is plainly something else."""
    named = next((each for each in every if _plain(each.name) in _STARTS), None)
    fifth = positional[4] if len(positional) > 4 else None
    if fifth is None or isinstance(fifth.default, int | float | str):
        return named
    if _plain(fifth.name) in ("aeq", "equality", "lb"):
        return named
    if named and (named.default is Parameter.empty or fifth.default is not Parameter.empty):
        return named
    return fifth


def _roles(names: list[str]) -> list[str]:
    """H, c, A and b in that order, unless the four names leave no doubt of another."""
    roles = [role for name in names for role, usual in _USUAL_NAMES.items() if name in usual]
    # In (Q, b, A, d), say, b may well be the linear term.
    certain = roles == names or "Ab" in "".join(roles)
    return roles if certain and sorted(roles) == sorted(_USUAL_NAMES) else list(_USUAL_NAMES)


def _plain(name: str) -> str:
    return name.lower().replace("_", "")
