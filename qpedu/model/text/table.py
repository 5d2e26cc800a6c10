"""A small table that prints as text and shows as HTML. Its cells are never read as markup."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from qpedu.model import text

MOST_ENTRIES = 6  # of a vector in one cell
LONGEST_LINE = 26  # letters: beside a picture, a longer constraint may be wrapped


@dataclass(frozen=True, repr=False)
class Table:
    """A small table, which prints as text and shows as HTML in a notebook.

    Parameters
    ----------
    columns : sequence of str
        The headings.
    rows : sequence of sequences
        The cells, row by row: numbers, vectors, strings, True or False, or None for a blank.
        Numbers appear as fractions if all are simple ones. Pass a string for any other format.
    caption : str, optional
        The table's title.
    marked : collection of (row, column), optional
        The cells to highlight, counted from 0. As text, they are in square brackets.
    constraints : sequence of int or None, optional
        For each row, the constraint that it is about, counted from 1. In a widget, the row and
        the constraint's line light up together.

    Examples
    --------
    >>> from qpedu.views import Table
    >>> Table(["constraint", "slack"], [["x ≥ 0", 0.5], ["y ≥ 0", 0]], marked=[(1, 1)])
    constraint  slack
    x ≥ 0       1/2
    y ≥ 0       [0]
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    marked: Collection[tuple[int, int]] = ()
    constraints: Sequence[int | None] = ()

    def cells(self) -> list[list[str]]:
        """Every row as strings."""
        write = style_for(value for row in self.rows for value in row)
        return [[cell(value, write) for value in row] for row in self.rows]

    def __repr__(self) -> str:
        rows = [list(map(str, self.columns)), *self.cells()]
        for i, j in self.marked:
            rows[i + 1][j] = f"[{rows[i + 1][j]}]"
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(filter(None, [self.caption, *lines]))

    def _repr_html_(self) -> str:
        return self.html()

    def html(self, linked: bool = False) -> str:
        """The table for a web page. If `linked`, rows name their constraints, for a widget."""
        rows = self.cells()
        prose = [any(_wordy(row[j]) for row in rows) for j in range(len(self.columns))]

        def tag(name: str, i: int, j: int, value: str) -> str:
            inner = f"<mark>{html(value)}</mark>" if (i, j) in self.marked else html(value)
            look = f"text-align:{'left' if prose[j] else 'right'}"
            if linked and self.constraints and len(value) > LONGEST_LINE:
                look += ";white-space:normal;min-width:10em"
            return f'<{name} style="{look}">{inner}</{name}>'

        def opening(i: int) -> str:
            number = self.constraints[i] if linked and self.constraints else None
            return "<tr>" if number is None else f'<tr data-constraint="{int(number)}">'

        head = "".join(tag("th", -1, j, str(name)) for j, name in enumerate(self.columns))
        body = "".join(
            opening(i) + "".join(tag("td", i, j, value) for j, value in enumerate(row)) + "</tr>"
            for i, row in enumerate(rows)
        )
        caption = f"<caption>{html(self.caption)}</caption>" if self.caption else ""
        header = f"<thead><tr>{head}</tr></thead>" if any(map(str, self.columns)) else ""
        return f"<table>{caption}{header}<tbody>{body}</tbody></table>"


def html(words: str) -> str:
    """Text for a web page. The spans stop a notebook from finding LaTeX in "$5 to $10"."""
    return escape(words).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _wordy(entry: str) -> bool:
    return len(entry) > 24 or any(relation in entry for relation in "≤≥=")


def style_for(values: Iterable[Any]) -> Callable[..., str]:
    """How to write the numbers among these cells, so that fractions and decimals do not mix."""
    numeric = [each for each in values if each is not None and not isinstance(each, str)]
    return text.one_style(
        float(entry) for each in numeric for entry in np.ravel(each)[:MOST_ENTRIES]
    )


def cell(value: Any, write: Callable[..., str] = text.number) -> str:
    """One value as a table shows it."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return (
        text.point(value, most=MOST_ENTRIES, write=write) if np.ndim(value) else write(float(value))
    )
