"""The stepper: any method on any problem, one step at a time, with the algebra beside it."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from qpedu.linalg.arrays import Vector
from qpedu.methods.common.choices import Block, Choice
from qpedu.methods.registry import METHODS
from qpedu.methods.user.naming import MethodLike
from qpedu.methods.user.replay import Replay
from qpedu.model import text
from qpedu.model.nonlinear import Problem
from qpedu.result import Result
from qpedu.views import run, style, tables
from qpedu.views.barrier import BarrierContours
from qpedu.views.controls import Handle, Knob, Menu, Slider, Switch, Turn
from qpedu.views.panel import Judged, Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.plot3d import run as run_3d
from qpedu.views.plot3d.geometry import Geometry3d, is_drawn_in_3d
from qpedu.views.plot3d.problem import Plot3d, axes_for_3d
from qpedu.views.plot_limits import Window, as_window
from qpedu.views.safe_solve import failure_message, safe_solve
from qpedu.views.scene import Scene


class RunScene(Scene):
    """A finished run, with a slider named "step" over its steps.

    This is what `qpedu.explore(result)` shows. In three variables it has two more knobs: "turn"
    turns the polytope, and "timeline" shows the working sets and the convergence in its place.

    Parameters
    ----------
    result : Result
        The run, from `qpedu.solve`.
    window : (left, right, bottom, top), optional
        The part of the plane to show, in two variables. By default it suits the run.
    **knobs : Slider, Menu, Switch, Handle or Turn
        More knobs, for a subclass to read.

    Examples
    --------
    >>> import qpedu
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import RunScene
    >>> scene = RunScene(qpedu.solve(pentagon, "active-set", [0, 0]))
    >>> scene.set(step=2).picture()
    Picture: The contours, the feasible region and the path of active-set, step by step.
    """

    method: MethodLike = ""  # what made the run, in a scene that can make it again
    shapes: Geometry3d | None = None  # in three variables

    def __init__(self, result: Result, window: Window | None = None, **knobs: Knob) -> None:
        self.slider = Slider("step", range(len(result.steps)), 0, play=True)
        super().__init__(step=self.slider, **knobs)
        self.result, self.flat = result, result.problem.n == 2
        self.window = as_window(window) or (run.run_window(result) if self.flat else None)
        what = "contours, the feasible region and the path" if self.flat else "progress"
        if is_drawn_in_3d(result.problem):
            what, self.shapes = (
                "feasible region in space and the path",
                Geometry3d(result.problem, result),
            )
            self.knobs["turn"] = Turn(self.shapes.best_turn(result))
            self.knobs["timeline"] = Switch("timeline")
        self.caption = f"The {what} of {result.method}, step by step."

    @property
    def walled(self) -> bool:
        """Whether the contours are those of a barrier function, which change with μ."""
        return self.flat and any(step.barrier for step in self.result.steps)

    @property
    def turnable(self) -> bool:
        return self.in_space is not None

    @property
    def in_space(self) -> Geometry3d | None:
        """The polytope, if that is what is shown."""
        return self.shapes if self.shapes and not self["timeline"] else None

    def backdrop_key(self) -> Hashable:
        if self.in_space:
            return self.result, "polytope"
        return (self.walled, *run.run_key(self.result)) if self.flat else self.result

    def backdrop(self, figure: Picture) -> None:
        problem = self.result.problem
        if self.flat:
            self.plane = Plane(figure, problem, self.window)
            self.ax = self.plane.ax
            self.plane.keep_clear = run.crowded_spots(self.result)
            self.plane.region()
            if self.walled:
                self.barrier = BarrierContours(self.plane)
            else:
                self.plane.contours()
            style.key(figure, run.run_key(self.result))
            return
        if shapes := self.in_space:
            key = run_3d.run_key(shapes, self.result)
            self.ax = axes_for_3d(figure, key, run_3d.remarks(shapes))
            return
        figure.subplots_adjust(0.16, 0.11, 0.97, 0.93, hspace=0.16)
        if problem.n == 1:
            self.axes = [figure.subplots()]
            run.draw_graph(self.axes[0], problem, self.result.path[:, 0])
        else:
            self.axes = [*figure.subplots(2, 1, sharex=True)]
            run.draw_timeline(self.axes[0], self.result)
            run.draw_convergence(self.axes[1], self.result)

    def draw(self) -> Panel:
        k = range(len(self.result.steps))[self["step"]]
        steps, step = self.result.steps, self.result.steps[k]
        if self.walled:
            self.barrier.draw_for(steps, k)
        if self.flat:
            run.draw_step(self.plane, self.result, k)
        elif shapes := self.in_space:
            solid = Plot3d(self.ax, shapes, self["turn"])
            run_3d.draw_step(solid, self.result, k)
            if (direction := self.next_direction()) is not None:
                solid.arrow(step.x, direction)
            solid.finish()
        elif step.problem.n == 1:
            points = [(s.x[0], s.objective) for s in steps[: k + 1]]
            self.axes[0].plot(*np.transpose(points), **style.LINES["path"])
            self.axes[0].plot(*points[-1], **style.MARKS["point"])
        else:
            for ax in self.axes:
                ax.axvline(k, color=style.INK, linewidth=1.5)
        return self.panel(k)

    def next_direction(self) -> Vector | None:
        """A direction that the present step has yet to take. A finished run has none."""
        return None

    def poster(self) -> Picture:
        """The whole path, since a still picture cannot be stepped through."""
        kept, self.slider.value = self.slider.value, self.slider.values[-1]
        try:
            return super().poster()
        finally:
            self.slider.value = kept

    def panel(self, k: int) -> Panel:
        """Step k in words and in numbers."""
        result, step = self.result, self.result.steps[k]
        panel: Panel = [f"Step {k}. {step.explanation}"]
        if trouble := failure_message(self.method, result):
            panel.insert(0, trouble)
        elif k == result.iterations:
            panel.append(f"Status: {result.status}. {result.message}")
        panel.append(tables.quantities(step))
        if (tableau := step.tableau) is not None:
            panel.append(tableau)
        elif len(result.multipliers):
            panel.append(tables.constraint_table(step))
        return panel


class StepScene(RunScene):
    """A run that is repeated whenever the start is dragged, or an option is changed.

    This is what `qpedu.explore(problem, method)` shows. The present run is `scene.result`.

    Parameters
    ----------
    problem : QP or NLP
        The problem to solve.
    method : str, function or Menu, default "auto"
        A method's name, a function of your own, or a menu of them, which appears as a control.
    x0 : array_like, optional
        The first start. In two variables the start is a handle, named "start".
    window : (left, right, bottom, top), optional
        The part of the plane to show, in two variables. By default it suits the first run.
    you_choose : bool, default False
        Whether the run waits at each decision for you to make it.
    **options
        Options for `qpedu.solve`. One that is given as a knob appears as a control.

    Examples
    --------
    >>> from qpedu.problems import pentagon
    >>> from qpedu.views import StepScene
    >>> scene = StepScene(pentagon, "active-set", [0, 0])
    >>> scene.set(start=[1, 1]).result.path[0]
    array([1., 1.])
    """

    def __init__(
        self, problem: Problem, method: MethodLike | Menu = "auto", x0: Any = None, *,
        window: Window | None = None, you_choose: bool = False, **options: Any,
    ) -> None:  # fmt: skip
        settings = {"method": method, **options}
        knobs = {name: replace(v) for name, v in settings.items() if isinstance(v, Knob)}
        self.problem, self.x0, self.settings, self.knobs = problem, x0, settings, knobs
        super().__init__(self._solve(), window, **knobs)
        if self.flat and self.window:  # a start outside the window still needs a handle inside it
            corners = np.reshape(self.window, (2, 2)).T
            self.knobs["start"] = Handle(np.clip(self.result.steps[0].x, *corners))
        row = None if callable(self.method) else METHODS.get(self.result.method)
        asks = row is not None and "choose" in row.options
        if you_choose or asks:
            self.knobs["you_choose"] = Switch("you be the solver", you_choose)
        self.replay: Replay | None = None
        if you_choose:
            self.changed("you_choose")

    def changed(self, name: str) -> None:
        if name in ("step", "turn", "timeline"):
            return
        if name == "start":
            self.x0 = self["start"]
        playing = "you_choose" in self.knobs and self["you_choose"]
        self.replay = Replay(self._solve) if playing else None
        self._show(self.replay.result if self.replay else self._solve())

    def actions(self) -> dict[str, Callable[[], None]]:
        if not self.replay:
            return {}
        offers = self.replay.pending.options() if self.replay.pending else {}
        buttons = {label: partial(self._answer, answer) for label, answer in offers.items()}
        return {**buttons, "start again": partial(self.changed, "you_choose")}

    def draw(self) -> Panel:
        panel, choice = super().draw(), self.replay.pending if self.replay else None
        if self.replay and self["step"] == self.slider.values[-1]:
            question = self._ask(choice) if choice else ""
            panel = [
                replace(e, marked=()) if choice and not isinstance(e, str) else e for e in panel
            ]
            verdict = Judged(self.replay.feedback, right=self.replay.legal)
            panel = [*filter(None, [verdict, question]), *panel]
        return panel

    def next_direction(self) -> Vector | None:
        choice = self.replay.pending if self.replay else None
        asked = self["step"] == self.slider.values[-1]
        return choice.direction if asked and isinstance(choice, Block) else None

    def _ask(self, choice: Choice) -> str:
        if not isinstance(choice, Block) or choice.direction is None:
            return choice.question
        if self.flat:
            run.draw_direction(self.plane, self.result.steps[self["step"]].x, choice.direction)
        reach = "" if np.isfinite(choice.full) else ", to be followed as far as possible"
        return f"The next direction is p = {text.point(choice.direction)}{reach}. {choice.question}"

    def _answer(self, answer: Any) -> None:
        assert self.replay is not None
        self.replay.answer(answer)
        self._show(self.replay.result)

    def _solve(self, **extra: Any) -> Result:
        settings = {
            name: self[name] if isinstance(v, Knob) else v for name, v in self.settings.items()
        }
        self.method = settings["method"]
        return safe_solve(self.problem, x0=self.x0, **settings, **extra)

    def _show(self, result: Result) -> None:
        """Jump to the latest step, so that the whole path answers to the change."""
        known = self.replay.known if self.replay else len(result.steps)
        self.result, self.slider.values, self.slider.value = result, range(known), known - 1
