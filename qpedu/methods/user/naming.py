"""What to call a method, whether it is given by its name or as a function."""

from collections.abc import Callable, Iterable
from functools import partial
from keyword import iskeyword
from types import FunctionType
from typing import Any, TypeAlias

MethodLike: TypeAlias = str | Callable[..., Any]


def name_of(method: MethodLike) -> str:
    """Its name in a sentence or a table."""
    while isinstance(method, partial) and not hasattr(method, "__name__"):
        method = method.func
    if isinstance(method, str):
        return method
    return str(getattr(method, "__name__", type(method).__name__))


def distinct_names(methods: Iterable[MethodLike]) -> list[str]:
    """Names for a menu or a key, where two functions of one name must be told apart."""
    names: list[str] = []
    for method in methods:
        name, copies = name_of(method), 1
        while name in names:
            copies += 1
            name = f"{name_of(method)} ({copies})"
        names.append(name)
    return names


def as_code(method: MethodLike) -> str:
    """How to write it in code to be pasted. A lambda or a partial has no name to write."""
    if isinstance(method, str):
        return repr(method)
    name = name_of(method)
    if not isinstance(method, FunctionType) or not name.isidentifier() or iskeyword(name):
        return "my_method"
    from_textbook = str(method.__module__).startswith("qpedu.textbook")
    return f"qpedu.textbook.{name}" if from_textbook else name
