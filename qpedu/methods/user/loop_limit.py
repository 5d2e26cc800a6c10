"""Stop a loop that never yields, by counting the author's own lines as they run.

The step limit cannot see such a loop. A limit in seconds would give a different answer on a
slower machine.
"""

import dis
import sys
from collections.abc import Callable
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any, TypeVar

from qpedu.methods.user.errors import is_authors, is_importing, quote
from qpedu.model.problem import QP

Value = TypeVar("Value")

LINES_A_STEP = 300_000  # some 30,000 rounds of a short loop
LINES_AN_ENTRY = 100  # a large problem earns more, for loops over the entries of its KKT matrix


class EndlessLoop(BaseException):
    """Not an Exception, so that the author's own `except Exception` cannot swallow it."""


class LoopLimit:
    """Allows `most` lines of the author's code in each call, and keeps the `total` of all calls."""

    def __init__(self, most: int) -> None:
        self.most = most
        self.total = 0
        self._stop_at = most

    @classmethod
    def for_problem(cls, qp: QP) -> "LoopLimit":
        """A guard with the usual allowance for a problem of this size."""
        return cls(LINES_A_STEP + LINES_AN_ENTRY * (qp.n + qp.constraint_count) ** 2)

    def call(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """function(*arguments), or EndlessLoop with the line that it had reached."""
        if _debugging():  # Python has room for one tracer, and a debugger can stop a loop too
            return function(*arguments)
        self._stop_at = self.total + self.most
        before = sys.gettrace()
        sys.settrace(self._enter)
        try:
            return function(*arguments)
        finally:
            if not _debugging():  # the function may have called breakpoint()
                sys.settrace(before)

    def _enter(self, frame: FrameType, event: str, argument: Any) -> Any:
        """Python calls this on entering a function, and then calls what it returns on each line."""
        if not is_authors(frame) or is_importing(frame):
            return None
        frame.f_trace_opcodes = _has_empty_loop(frame.f_code)
        previous = -1

        def count(frame: FrameType, event: str, argument: Any) -> Any:
            nonlocal previous
            if event in ("line", "opcode"):
                self.total += 1
                # Stop only where a loop goes round: that line is the one to show.
                if self.total > self._stop_at and frame.f_lasti <= previous:
                    raise EndlessLoop(quote(frame, frame.f_lineno))
                previous = frame.f_lasti
            return count

        return count


def _debugging() -> bool:
    """Whether pdb is at work, or pydevd, which is the debugger of JupyterLab and of most IDEs."""
    module = str(getattr(sys.gettrace(), "__module__", ""))
    return module == "bdb" or "pydevd" in module


@lru_cache(maxsize=256)
def _has_empty_loop(code: CodeType) -> bool:
    """`while True: pass` never begins a new line, so there we count single instructions."""
    jumps = (each for each in dis.get_instructions(code) if each.opcode in dis.hasjrel)
    return any(jump.argval == jump.offset for jump in jumps)
