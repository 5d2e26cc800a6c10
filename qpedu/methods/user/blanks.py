"""Find the gaps of a skeleton that a student has yet to fill: `p = ...` and `return ...`."""

import dis
from itertools import pairwise
from types import FunctionType


def find_blanks(function: object) -> list[str]:
    """What is still `...` in a function, and in the functions beside it that it calls."""
    if not isinstance(function, FunctionType):
        return []
    space, found = function.__globals__, [function]
    for caller in found:  # the list grows, so helpers of helpers are reached too
        for each in dis.get_instructions(caller):
            helper = space.get(each.argval) if each.opname == "LOAD_GLOBAL" else None
            if isinstance(helper, FunctionType) and helper.__globals__ is space:
                if helper not in found:
                    found.append(helper)
    return [gap for each in found for gap in _own_gaps(each)]


def _own_gaps(function: FunctionType) -> list[str]:
    """We read the compiled function, since the source of a cell is not always to be had."""
    found = []
    for first, second in pairwise(dis.get_instructions(function)):
        if first.argval is not Ellipsis:
            continue
        if second.opname.startswith(("STORE_FAST", "STORE_DEREF")):
            found.append(second.argrepr.split(",")[0])  # Python 3.13 may join two instructions
        elif second.opname == "RETURN_VALUE":
            found.append(f"the result of {function.__name__}")
    return list(dict.fromkeys(found))
