"""The outcome of a trial, as text and as HTML."""

import textwrap
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING

from qpedu.course.feedback import Feedback
from qpedu.course.grader.diagnosis import diagnose
from qpedu.course.grader.run_case import Run
from qpedu.methods.user.errors import MethodError
from qpedu.model import text
from qpedu.model.text.table import Table

if TYPE_CHECKING:
    from qpedu.views.picture import Picture

OUTCOMES = {True: "✓ passed", False: "✗ failed", None: "not tried"}
FURTHER_OUTCOMES = {True: "✓ handled", False: "– not handled", None: "not tried"}
FILL_IN = "Replace the ... for {}, and run the cell again."
WIDTH = 96


class Failure:
    """A small problem on which a method fails: `qp` and `x0`, and the method's `steps` on it.

    `step` is where it first went wrong, `kind` names the fault, and `explanation` describes it.
    """

    def __init__(self, level: str, run: Run, call: str) -> None:
        self.level, self._run = level, run
        self.qp, self.x0, self.steps = run.case.qp, run.case.x0, run.steps
        self.kind, self.step, self.explanation = diagnose(run)
        self.code = f"{run.case.code()}\n{call}"

    def picture(self) -> "Picture":
        """The method's path up to the step that went wrong."""
        from qpedu.course.grader.picture import draw_failure  # marking needs no matplotlib

        return draw_failure(self._run, self.step)

    def sentences(self) -> list[str]:
        """What went wrong, what came of it, and what should have happened."""
        sentences, error = [self.explanation], self._run.error
        # A later overflow or singular matrix is only the mistake's consequence.
        if isinstance(error, MethodError) and str(error) not in self.explanation:
            sentences.append(f"Then {error}")
        reference = self._run.reference
        if reference.status == "local_minimum":
            sentences.append(f"A local solution is {text.point(reference.x)}.")
        elif reference.solved:
            sentences.append(f"The solution is {text.point(reference.x)}.")
        else:
            sentences.append(f"This problem is {reference.status}.")
        return sentences

    def __repr__(self) -> str:
        paragraphs = [textwrap.fill(sentence, WIDTH) for sentence in self.sentences()]
        return "\n".join([*paragraphs, "", self.code])

    def _repr_html_(self) -> str:
        picture = self.picture()
        source = f"data:image/png;base64,{b64encode(picture.png()).decode()}"
        words = "".join(f"<p>{plain_html(sentence)}</p>" for sentence in self.sentences())
        return (
            '<div style="display: flex; flex-wrap: wrap; gap: 14px; margin-top: 8px">'
            f'<div><img src="{source}" alt="{escape(picture.caption)}" width="460"></div>'
            f'<div style="flex: 1 1 320px; min-width: 0; max-width: 560px">{words}'
            "<p>Paste this into a cell to step through it:</p>"
            f'<pre style="white-space: pre-wrap">{plain_html(self.code)}</pre></div></div>'
        )


@dataclass(frozen=True, repr=False)
class Trial(Feedback):
    """True if the method passed every core level. A level that was not tried has None."""

    core: dict[str, bool | None] = field(default_factory=dict)
    further: dict[str, bool | None] = field(default_factory=dict)
    find_failure: Callable[[], Failure] | None = None  # shrinking takes time, so it waits
    advice: str = ""  # known for certain, and so shown in place of what the failure suggests

    @cached_property
    def failure(self) -> Failure | None:
        """The first failure, on the smallest problem that shows it."""
        return self.find_failure() if self.find_failure else None

    def _tables(self) -> list[Table]:
        groups = [
            ("Core levels", self.core, OUTCOMES),
            ("Harder problems, which a method need not handle", self.further, FURTHER_OUTCOMES),
        ]
        return [
            Table([heading, ""], [[title, words[passed]] for title, passed in levels.items()])
            for heading, levels, words in groups
            if any(passed is not None for passed in levels.values())
        ]

    def _verdict(self) -> Feedback:
        but = "But " if self.correct and self.advice else ""
        return Feedback(self.correct, f"{self.message} {but}{self.advice}".strip())

    def __repr__(self) -> str:
        shown = not self.correct and not self.advice and self.failure
        mistake = [repr(self.failure)] if shown else []
        return "\n\n".join([repr(self._verdict()), *mistake, *map(repr, self._tables())])

    def _repr_html_(self) -> str:
        verdict = _no_latex(self._verdict()._repr_html_())
        tables = "".join(f"<div>{table._repr_html_()}</div>" for table in self._tables())
        outcomes = f'<div style="display: flex; gap: 32px">{tables}</div>'
        if self.advice or self.failure is None:
            return verdict + outcomes
        if not self.correct:
            return verdict + self.failure._repr_html_() + outcomes
        summary = f"<summary>What happens on “{self.failure.level}”</summary>"
        return f"{verdict}{outcomes}<details>{summary}{self.failure._repr_html_()}</details>"


def plain_html(words: str) -> str:
    return _no_latex(escape(words))


def _no_latex(html: str) -> str:
    """The spans stop a notebook from reading a student's $ or \\( as the start of a formula."""
    return html.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
