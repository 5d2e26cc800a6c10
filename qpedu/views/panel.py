"""The panel: the words and tables that go beside a scene's picture."""

from html import escape
from typing import Self, TypeAlias

from qpedu.model.text.table import Table, html

Panel: TypeAlias = list[str | Table]


class Judged(str):
    """A sentence for a scene's panel, marked ✓ for a right answer or ✗ for a wrong one.

    Return it from the scene's `draw`, as you would any other string.

    Parameters
    ----------
    words : str
        The sentence.
    right : bool, default False
        Whether the answer was right.

    Examples
    --------
    >>> from qpedu.views import Judged
    >>> verdict = Judged("Yes, constraint 3 blocks.", right=True)
    >>> verdict, verdict.right
    ('Yes, constraint 3 blocks.', True)
    """

    right: bool

    def __new__(cls, words: str, right: bool = False) -> Self:
        judged = super().__new__(cls, words)
        judged.right = right
        return judged


class Code(str):
    """A panel entry that is shown as code, with a button that copies it."""


def panel_html(panel: Panel) -> str:
    """The words and tables beside a picture, for a web page."""
    return "".join(map(_html, panel))


def _html(entry: str | Table) -> str:
    if isinstance(entry, Table):
        return entry.html(linked=True)
    if isinstance(entry, Judged):
        kind, sign = ("right", "✓") if entry.right else ("wrong", "✗")
        mark = f'<b role="img" aria-label="{kind}">{sign}</b>'
        return f'<p class="qpedu-{kind}">{mark} {html(entry)}</p>'
    if isinstance(entry, Code):
        return f'<button class="qpedu-copy">Copy</button><pre>{escape(entry)}</pre>'
    return f"<p>{html(entry)}</p>"
