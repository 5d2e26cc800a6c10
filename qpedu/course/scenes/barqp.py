"""Lesson 15: BARQP's first steps on a segment, and what its parameters do to a run."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qpedu import textbook
from qpedu.linalg.arrays import largest
from qpedu.methods.barqp.method import EXTRAPOLATIONS
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.problems.shipping import segment, segment_path
from qpedu.result import Result
from qpedu.solve import solve
from qpedu.trace import Step
from qpedu.views import style, tables
from qpedu.views.controls import Menu, Slider, Switch
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.scene import Scene

EQUALITY: dict[str, Any] = dict(color=style.WORKING, linewidth=4.5)
GUESS: dict[str, Any] = dict(marker="s", markersize=9, color=style.DIRECTION, linestyle="none")
NEWTON: dict[str, Any] = style.MARKS["saddle"] | dict(markersize=13, linestyle="none")
CURVES = ("μ", "largest |Ax − b|")
MOST = 80  # steps that the package's method is given
SHORT = 0.3  # a step length below this is called short
FLOOR = 1e-8  # smaller values are drawn at this height
MOST_DIGITS = 8  # the package's own answers have about this many to compare with
COUNTS = "Newton steps", f"shorter than {SHORT}", "correct digits in f"


@style.styled()
def first_steps(result: Result) -> Picture:
    """A run on the segment, inside the bounds. The first three points are numbered."""
    figure = Picture("BARQP starts off the segment, reaches it, and follows it to (2, 0).")
    bounds_only = QP(segment.H, segment.c, lb=0, names=segment.names)
    plane = Plane(figure, bounds_only, (-0.35, 2.85, -0.45, 2.35)).draw(labels=False)
    plane.ax.set(xticks=[0, 1, 2], yticks=[0, 1, 2])
    plane.line([[0, 2], [2, 0]], "working", zorder=3)
    plane.line(result.path)
    plane.mark([2, 0], "minimum")
    for k, toward in enumerate([(1, 0), (1, 0.5), (-1, -1)]):
        plane.note(result.path[k], f"step {k}" if k else "start", toward=toward)
    style.key(figure, {"x₁ + x₂ = 2": EQUALITY, "iterates": "path", "solution": "minimum"})
    return figure


@style.styled()
def after_a_cut(mu: float, beta: float, newton: float, guess: float) -> Picture:
    """x₂ on the path at μ/β, μ and βμ, with two estimates of the last."""
    caption = "After a cut in μ, Newton's step goes through the bound. Extrapolation comes close."
    figure = Picture(caption, (8.0, 4.3), layout="constrained")
    ax, known, fine = figure.subplots(), [mu / beta, mu], np.linspace(1e-6, 1.1 * mu / beta, 100)
    heights = [segment_path(each)[1] for each in known]
    ax.axhspan(2 * newton, 0, color=style.OUTSIDE)
    ax.text(fine[-1] * 0.98, newton / 2, "outside the bound: x₂ < 0", ha="right", va="center")
    ax.plot(fine, [segment_path(each)[1] for each in fine], **style.LINES["central"])
    ax.plot([*known, beta * mu], [*heights, guess], **style.LINES["direction"])
    ax.plot(known, heights, linestyle="none", **style.MARKS["point"])
    ax.plot(beta * mu, segment_path(beta * mu)[1], linestyle="none", **style.MARKS["centre"])
    ax.plot(beta * mu, guess, **GUESS)
    ax.plot(beta * mu, newton, **NEWTON)
    ax.set(xlabel="μ", ylabel="x₂", xlim=(0, fine[-1]), ylim=(1.5 * newton, None))
    ax.set_xticks([0, beta * mu, mu, mu / beta])
    entries: dict[str, Any] = {"central path": "central", "known": "point", "wanted": "centre"}
    entries |= {"extrapolation": GUESS | dict(linestyle="--"), "full Newton step": NEWTON}
    style.key(figure, entries, loc="outside lower center")
    return figure


class ThesisScene(Scene):
    """`textbook.barqp` from the thesis's start, with its parameters as controls."""

    caption = "The fall of μ and of the infeasibility in a run of BARQP, above its step lengths."

    def __init__(self, qp: QP) -> None:
        super().__init__(
            mu0=Slider("first μ̂", [10.0**k for k in range(-8, 4)], 1.0),
            nu=Slider("ν", [10.0**k for k in range(-4, 5)], 1e-4),
            beta=Slider("β", [0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7], 0.3),
            delta=Slider("δ", [1e-8, 1e-6, 1e-4, 1e-2, 1.0], 1e-8),
        )
        self.qp, self.optimum = qp, solve(qp, "mehrotra").objective
        self.changed("mu0")

    def changed(self, name: str) -> None:
        self.result = thesis_run(self.qp, **{name: self[name] for name in self.knobs})

    def backdrop_key(self) -> Hashable:
        return _room(self.result)

    def backdrop(self, figure: Picture) -> None:
        figure.subplots_adjust(0.16, 0.17, 0.97, 0.97, hspace=0.1)
        self.axes = figure.subplots(2, 1, sharex=True, height_ratios=[5, 2])
        _frame(*self.axes, steps=_room(self.result), highest=1e10)
        style.key(figure, dict(zip(CURVES, style.SERIES, strict=False)))

    def draw(self) -> Panel:
        _draw(*self.axes, result=self.result)
        return [tables.pairs(dict(zip(COUNTS, counts(self.result, self.optimum), strict=True)))]


class TuningScene(Scene):
    """The package's `barqp`, with its parameters as controls."""

    caption = "The fall of μ and of the infeasibility in a run of barqp, above its step lengths."

    def __init__(self, qp: QP) -> None:
        super().__init__(
            mu0=Slider("first μ̂", [10.0**k for k in range(-8, 9)], 1.0),
            nu=Slider("ν", [10.0**k for k in range(-6, 7)], 0.01),
            beta=Slider("β", [0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7], 0.2),
            delta=Slider("δ", [0.0, *(10.0**k for k in range(-10, 5, 2))], 0.0),
            extrapolate=Menu("extrapolate", EXTRAPOLATIONS, "tangent"),
            safeguards=Switch("safeguards", False),
        )
        self.qp = qp

    def backdrop(self, figure: Picture) -> None:
        figure.subplots_adjust(0.16, 0.17, 0.97, 0.97, hspace=0.1)
        self.axes = figure.subplots(2, 1, sharex=True, height_ratios=[5, 2])
        _frame(*self.axes, steps=MOST, highest=1e12)
        style.key(figure, dict(zip(CURVES, style.SERIES, strict=False)))

    def draw(self) -> Panel:
        result = solve(self.qp, "barqp", max_iter=MOST, **{name: self[name] for name in self.knobs})
        _draw(*self.axes, result=result)
        ending = "Solved" if result.solved else "Not solved"
        short = sum(0 < (step.alpha or 0) < SHORT for step in result.steps)
        numbers = {"factorizations": result.factorizations, "steps below 0.3": short}
        return [
            f"{ending} after {text.count(result.iterations, 'step')}.",
            tables.pairs(numbers | {"f": text.decimal(result.objective, 7)}),
        ]


def thesis_run(qp: QP, **options: Any) -> Result:
    """A run of `textbook.barqp` from the thesis's own start, 1/ν from the bounds."""
    return solve(qp, textbook.barqp, np.zeros(qp.n), cold_start=True, **options)


def counts(result: Result, optimum: float) -> list[int]:
    """The numbers that COUNTS names."""
    lengths = [step.alpha or 0.0 for step in _newton_steps(result)]
    error = abs(result.objective - optimum) / max(1, abs(optimum))
    digits = int(-np.log10(np.clip(error, 10.0**-MOST_DIGITS, 1)))
    return [len(lengths), sum(alpha < SHORT for alpha in lengths), digits]


def scores(results: dict[str, Result], optimum: float) -> Table:
    """The work and the accuracy of several runs on one problem."""
    return Table(["run", *COUNTS], [[name, *counts(r, optimum)] for name, r in results.items()])


@style.styled()
def progress_panels(results: dict[str, Result], caption: str) -> Picture:
    """Several runs side by side, on the same scales."""
    width = min(10.2, 8.0 * len(results))
    figure = Picture(caption, (width, 4.3), layout="constrained")
    grid: dict[str, Any] = dict(sharex=True, sharey="row", squeeze=False, height_ratios=[5, 2])
    columns = figure.subplots(2, len(results), **grid).T
    steps = max(len(_newton_steps(result)) for result in results.values())
    highest = 10 * max(np.nanmax(_curves(result)) for result in results.values())
    for (top, bottom), (title, result) in zip(columns, results.items(), strict=True):
        _frame(top, bottom, steps=steps, highest=highest)
        _draw(top, bottom, result=result)
        top.set_title(style.plain(title))
        top.label_outer()
        bottom.label_outer()
    style.key(figure, dict(zip(CURVES, style.SERIES, strict=False)), loc="outside lower center")
    return figure


def _newton_steps(result: Result) -> list[Step]:
    """The steps that cost a factorization. An extrapolation does not."""
    return [step for step in result.steps[1:] if step.factorizations]


def _room(result: Result) -> int:
    """The number of steps to make room for. It changes seldom, so that runs can be compared."""
    return 30 * max(2, int(np.ceil(len(_newton_steps(result)) / 30)))


def _curves(result: Result) -> np.ndarray:
    """One row for each of CURVES, at the start and after each Newton step."""
    steps, limits = [result.steps[0], *_newton_steps(result)], result.problem.linear.constraints
    pairs = [(step.mu or np.nan, largest(limits.violation(step.x))) for step in steps]
    return np.maximum(np.transpose(pairs), FLOOR)


def _frame(*axes: Axes, steps: int, highest: float) -> None:
    top, bottom = axes
    top.set(yscale="log", yticks=10.0 ** np.arange(-8, 13, 4), ylabel="size, or 10⁻⁸ if less")
    top.set_ylim(FLOOR / 5, highest)
    bottom.set(xlim=(-1, steps + 1), ylim=(0, 1.08), xlabel="Newton step", ylabel="length α")


def _draw(*axes: Axes, result: Result) -> None:
    for values, look in zip(_curves(result), style.SERIES, strict=False):
        small: dict[str, Any] = look | {"markersize": 3.5}
        axes[0].plot(values, **small)
    lengths = [step.alpha or 0.0 for step in _newton_steps(result)]
    axes[1].vlines(range(1, len(lengths) + 1), 0, lengths, color=style.INK, linewidth=2)
