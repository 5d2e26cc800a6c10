"""Other ways of writing a QP, for which a student's method may be right."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Convention(NamedTuple):
    """`translate` turns our H, c, A and b into theirs, as `line` does."""

    theirs: str
    ours: str
    line: str
    translate: Callable[..., tuple[Any, ...]]

    def words(self, name: str) -> str:
        return (
            f"{name} is written for {self.theirs}, and here {self.ours}. "
            f"Begin it with the line `{self.line}`."
        )


_OBJECTIVE = "f is c'x + x'Hx/2"
CONVENTIONS = [
    Convention(
        "Ax ≤ b", "the constraints are Ax ≥ b", "A, b = -A, -b", lambda H, c, A, b: (H, c, -A, -b)
    ),
    Convention(
        "c'x + x'Hx, with no ½", _OBJECTIVE, "H = H / 2", lambda H, c, A, b: (H / 2, c, A, b)
    ),
    Convention("x'Hx/2 − c'x", _OBJECTIVE, "c = -c", lambda H, c, A, b: (H, -c, A, b)),
]
