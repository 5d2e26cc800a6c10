"""Steps as tables, and the package's own source as a listing."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.errors import QPError
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.model.text.table import Table, cell, style_for
from qpedu.result import Result
from qpedu.trace import Step

MOST_ROWS = 9
MOST_TERMS = 8  # of a constraint that a table writes out


def steps_table(result: Result, most: int = 25) -> Table:
    """A run as a table, with one row for each step.

    Parameters
    ----------
    result : Result
        The run, from `qpedu.solve`.
    most : int, default 25
        The most rows to show, from 5 up. A longer run shows its beginning and its last four steps.

    Returns
    -------
    Table
        Each step's point, objective and explanation, and its working set or μ if the run has them.

    Examples
    --------
    >>> import qpedu
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import steps_table
    >>> table = steps_table(qpedu.solve(pentagon, "active-set", [0, 0]))
    >>> table.columns
    ['step', '(x, y)', 'f', 'working set', 'what happened']
    >>> table.rows[-1][1]
    '(7/2, 5/2)'
    """
    if not isinstance(result, Result):
        raise QPError(f"steps_table takes a result of solve, not {type(result).__name__}.")
    steps = result.steps
    x, f = headings(result.problem)
    shown = [
        k for k in range(len(steps)) if len(steps) <= most or not most - 5 <= k < len(steps) - 4
    ]
    write = style_for([*steps[k].x[:4], steps[k].objective] for k in shown)
    columns: dict[str, Any] = {x: lambda s: text.point(np.round(s.x, 12), most=4, write=write)}
    columns[f] = lambda s: write(s.objective, 6)
    if any(step.working is not None for step in steps):
        columns["working set"] = working_set
    if any(step.mu is not None for step in steps):
        columns["μ"] = lambda s: "" if s.mu is None else text.decimal(s.mu, 2)
    columns["what happened"] = lambda s: s.explanation
    rows = [[str(k), *(entry(steps[k]) for entry in columns.values())] for k in shown]
    if len(shown) < len(steps):
        rows.insert(most - 5, ["…"] * (1 + len(columns)))
    return Table(["step", *columns], rows)


def headings(problem: Problem) -> tuple[str, str]:
    """What to call the point, by the user's own names if they are few; and the objective."""
    names = ", ".join(map(text.symbol, problem.names[:5]))
    own = problem.n <= 4 and len(names) <= 30 and problem.names[0] != "x1"
    return f"({names})" if own else "x", "objective, −f" if problem.maximizing else "f"


def point(x: Vector, write: Callable[..., str] = text.number) -> str:
    """Like `text.point`, with the digits that tell apart two points far from the origin."""
    size = largest(x)
    return text.point(x, int(np.log10(size)) + 3 if 100 <= size < 1e10 else 4, write=write)


def constraint_name(problem: Problem, i: int) -> str:
    """(2) x + y ≤ 6; or only the number, if the constraint is a long row of a large problem."""
    row = i - (problem.m - problem.linear.m)  # curved constraints come first
    terms = np.count_nonzero(dense(problem.linear.constraints.A[[row]])) if row >= 0 else problem.n
    return f"({i + 1}) {problem.formula(i)}" if terms <= MOST_TERMS else f"({i + 1})"


def working_set(step: Step) -> str:
    """{1, 4}, cut short if it is long."""
    members = step.working_set
    if members is None:
        return ""
    return "{" + ", ".join([*map(str, members[:8]), *["…"] * (len(members) > 8)]) + "}"


def quantities(step: Step) -> Table:
    """The step's own numbers, two to a row where they are short."""
    x, f = headings(step.problem)
    write = style_for([step.x, step.objective, step.direction, step.alpha, *step.details.values()])
    shown: dict[str, Any] = {x: point(step.x, write), f: write(step.objective, 6)}
    if step.direction is not None:
        shown["direction p"] = step.direction
    if step.alpha is not None:
        shown["step length α"] = step.alpha
    if step.working is not None:
        shown["working set ●"] = working_set(step)
    if step.mu is not None:
        shown["μ"] = text.decimal(step.mu, 3)
    return pairs({name: cell(value, write) for name, value in (shown | step.details).items()})


def pairs(values: dict[str, Any]) -> Table:
    """Names and their values, two pairs to a row if they fit."""
    write = style_for(values.values())
    flat = [[name, cell(value, write)] for name, value in values.items()]
    columns = flat[::2], flat[1::2] + [["", ""]] * (len(flat) % 2)
    width = sum(
        max(len(pair[j]) for pair in column) for column in columns for j in (0, 1) if column
    )
    if width > 50:
        return Table(["", ""], flat)
    return Table([""] * 4, [left + right for left, right in zip(*columns, strict=True)])


def constraint_table(step: Step) -> Table:
    """Each constraint's slack, multiplier and ratio. With many, those that matter most now."""
    problem, slack = step.problem, step.problem.slack(step.x)
    changed = [i for i in (step.added, step.dropped) if i is not None]
    urgency = (
        -np.abs(slack) if step.multipliers is None else np.abs(step.multipliers) - 1e-9 * slack
    )
    urgency[changed] = np.inf
    shown = np.sort(np.argsort(-urgency, kind="stable")[:MOST_ROWS]).tolist()
    working = set() if step.working is None else set(step.working)

    def name(i: int) -> str:
        return constraint_name(problem, i) + (" ●" if i in working else "")

    columns: dict[str, list[Any]] = {"constraint": [*map(name, shown)], "slack": [*slack[shown]]}
    marked = []
    if step.multipliers is not None:
        absent = set() if step.working is None else set(shown) - working - set(changed)
        lam = step.multipliers
        columns["λ"] = [None if i in absent and lam[i] == 0 else lam[i] for i in shown]
        marked += (
            [(shown.index(step.dropped), 2)] if step.dropped in shown and lam[step.dropped] else []
        )
    if step.ratios is not None:
        columns["blocks at"] = [r if np.isfinite(r) else None for r in step.ratios[shown]]
        marked += [(shown.index(step.added), len(columns) - 1)] if step.added in shown else []
    caption = f"{len(shown)} of {len(slack):,} constraints" * (len(shown) < len(slack))
    rows = [*zip(*columns.values(), strict=True)]
    return Table([*columns], rows, caption, marked, constraints=[i + 1 for i in shown])


class Source:
    """The code of some functions as the package runs it today, highlighted in a notebook.

    Parameters
    ----------
    *functions : function or class
        One or more, which are listed in this order.

    Attributes
    ----------
    code : str
        The listing.
    file : str
        The file that the first one is in.

    Examples
    --------
    >>> from qpedu.views import Source, steps_table
    >>> listing = Source(steps_table)
    >>> listing
    Source from qpedu/views/tables.py
    >>> listing.code.startswith("def steps_table(")
    True
    """

    def __init__(self, *functions: Any) -> None:
        listings = [textwrap.dedent(inspect.getsource(function)) for function in functions]
        self.code = "\n\n".join(listings).replace("  # fmt: skip", "").rstrip()
        self.file = functions[0].__module__.replace(".", "/") + ".py"

    def __repr__(self) -> str:
        return f"Source from {self.file}"

    def _repr_markdown_(self) -> str:
        return f"From `{self.file}`:\n\n```python\n{self.code}\n```"
