"""The playground: a two-variable problem in which everything can be moved."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from qpedu.analysis.all_kkt_points import LOCAL, KKTPoints, kkt_points
from qpedu.errors import NotApplicable, QPError, unknown
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.methods.registry import METHODS
from qpedu.methods.user.naming import MethodLike, as_code
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.problems.examples import pentagon
from qpedu.solve import applicable, solve
from qpedu.views import plot_limits, polygons, run, style
from qpedu.views.constraint_handles import ARM, Wall, new_wall, snapped, tidy, walls_of, with_walls
from qpedu.views.controls import Handle, Knob, Menu, Slider, Switch
from qpedu.views.panel import Code, Panel
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane
from qpedu.views.safe_solve import safe_solve
from qpedu.views.stepper import RunScene

MOST_CONSTRAINTS = 10
SHAPING = "h1", "h2", "angle", "centre"  # the knobs that make the objective


@dataclass(frozen=True, eq=False)
class State:
    """All that undo puts back."""

    qp: QP
    walls: tuple[Wall, ...]
    centre: Vector
    settings: dict[str, Any]  # by knob


class PlaygroundScene(RunScene):
    """Each constraint has a handle on its line to slide it, and one on its normal to turn it.

    H is shaped by its two eigenvalues and the angle of its axes. The contours keep their centre;
    along an axis with no curvature, f keeps its slope instead.

    Changes of one handle or slider that follow one another, as in a drag, are undone together.
    """

    def __init__(self, qp: QP | None = None, method: MethodLike = "active-set") -> None:
        self.qp = qp = pentagon if qp is None else qp
        if not isinstance(qp, QP) or qp.n != 2 or qp.constraint_count > MOST_CONSTRAINTS:
            most = text.count(MOST_CONSTRAINTS, "constraint")
            raise QPError(f"The playground takes a QP with 2 variables and at most {most}.")
        self.own = [method] if callable(method) else []
        if not self.own and method not in METHODS:
            raise unknown("method", method, METHODS)
        self.home = window = plot_limits.fit_window(qp)
        self.walls, H = walls_of(qp, window), dense(qp.H)
        angle = np.degrees(np.arctan2(2 * H[0, 1], H[0, 0] - H[1, 1]) / 2) % 90 if H[0, 1] else 0
        values = np.diag(_axes(angle).T @ H @ _axes(angle))
        # With unequal axes the eigenvalues differ by their units, so each needs its own range.
        sizes = np.abs(values) if plot_limits.stretch(window) != 1 else np.zeros(2)
        sizes = np.where(sizes > 0, sizes, largest(values) or 2.0)
        first, second = np.outer(10 ** np.floor(np.log10(sizes) - 0.2), np.arange(-6, 6.5, 0.5))
        inside = plot_limits.region(qp, window)
        start = snapped(
            (inside if len(inside) else plot_limits.corners(window)).mean(axis=0), window
        )
        self.centre = np.linalg.lstsq(H, -qp.c)[0] + start - np.linalg.pinv(H) @ H @ start
        knobs: dict[str, Knob] = {
            "method": Menu("method", [*self.own, *METHODS], method),
            "h1": _slider("eigenvalue 1", first, values[0]),
            "h2": _slider("eigenvalue 2", second, values[1]),
            "angle": _slider("angle of axes", np.arange(0, 181, 15), angle),
            "code": Switch("show as code"),
            "start": Handle(start),
            "centre": Handle(np.clip(self.centre, *polygons.bounds(window))),
        }
        self.knobs, self.remark = knobs, ""
        self._solve()
        super().__init__(self.result, window, **knobs)
        self.caption = "A problem whose constraints, objective and start can all be dragged."
        self.slider.value = self.result.iterations
        self._place_handles()
        self.history = [self._state()]  # the last is the present one
        self._moving = ""  # the knob whose changes are being gathered into one

    walled = False

    @property
    def A(self) -> np.ndarray:
        """The constraints' normals as they stand, for Ax ≥ b."""
        return dense(self.qp.constraints.A)

    @property
    def b(self) -> Vector:
        return self.qp.constraints.b

    @property
    def sign(self) -> Vector:
        """−1 for each constraint that is written with ≤."""
        return self.qp.constraints.sign

    @property
    def equality(self) -> Vector:
        return self.qp.constraints.equality

    @property
    def arm(self) -> float:
        """The distance between a constraint's two handles, in the units of y."""
        return ARM * (self.home[3] - self.home[2])

    def changed(self, name: str) -> None:
        if name in ("step", "code"):
            self.released()
            return
        if name in SHAPING:
            self._reshape(name)
        elif name.startswith(("slide", "turn")):
            self._move(name)
        self._run_again()
        if name == self._moving and name != "method":
            self.history.pop()
        self.history.append(self._state())
        self._moving = name

    def released(self) -> None:
        """A drag has ended, so the next one is undone separately."""
        self._moving = ""

    def actions(self) -> dict[str, Callable[[], None]]:
        buttons = {"undo": self.undo, "add a constraint": self.add}
        for number in range(1, len(self.walls) + 1):
            buttons[f"delete ({number})"] = partial(self.delete, number)
        return buttons

    def add(self) -> None:
        """Add a constraint that cuts a corner off the region."""
        if len(self.walls) == MOST_CONSTRAINTS:
            self.remark = f"There is room for {MOST_CONSTRAINTS} constraints. Delete one first."
        else:
            self._rebuild((*self.walls, new_wall(self.qp, self.home)))

    def delete(self, number: int) -> None:
        """Delete a constraint, counted from 1. Those after it move up."""
        self._rebuild(tuple(wall for k, wall in enumerate(self.walls, 1) if k != number))

    def undo(self) -> None:
        """Go back to before the last change."""
        if len(self.history) == 1:
            self.remark = "There is nothing to undo."
            return
        self.history.pop()
        state, self._moving = self.history[-1], ""
        self.qp, self.walls, self.centre = state.qp, state.walls, state.centre
        for name, value in state.settings.items():
            self.knobs[name].value = value
        self._place_handles()
        self._run_again()

    def backdrop_key(self) -> None:
        return None

    def backdrop(self, figure: Picture) -> None:
        self.plane = Plane(figure, self.qp, self.window)
        self.ax, cross = self.plane.ax, dict(marker="+", color=style.INK, markersize=14, ls="none")
        arrow = dict(color=style.DIRECTION, lw=3)
        lines: dict[str, Any] = {"path": "path", "direction": arrow, "working set": "working"}
        marks = {"solution": "minimum", "local": "local"}
        style.key(figure, {"drag": "handle", "centre": cross, **lines, **marks})

    def draw(self) -> Panel:
        self.plane.problem, self.plane.keep_clear = self.qp, self.result.x
        self.plane.draw()
        self.ax.plot(*self["centre"], "+", color=style.INK, markersize=11, zorder=6)
        for name in [name for name in self.knobs if name.startswith("slide")]:
            arm = [self[name], self[name.replace("slide", "turn")]]
            self.plane.line(arm, color=style.HANDLE, marker="", linewidth=1.5, zorder=3)
        run.draw_step(self.plane, self.result, self["step"])
        if self["code"]:
            panel: Panel = ["Paste this into a cell to keep the problem.", Code(self.code())]
        else:
            panel = self.panel(self["step"])
        if (missed := self.missed) is not None and missed.x is not None and missed.ray is not None:
            ray = 0.4 * missed.ray / self.plane.length(missed.ray)
            run.draw_direction(self.plane, missed.x, ray)
            self.plane.note(missed.x, "unbounded ray", style.DIRECTION, toward=(-2, 0))
            panel.insert(0, f"The method stops, but the problem is unbounded. {missed.message}")
        return [self.remark, *panel] if self.remark else panel

    def code(self) -> str:
        """Python that builds the present problem and repeats the run."""
        qp = self.qp

        def written(values: np.ndarray) -> str:
            listed = np.where(np.isfinite(values), values + 0.0, None).tolist()  # type: ignore
            return repr(listed).replace(".0,", ",").replace(".0]", "]")

        names = ("H", "c", "A", "row_lb", "row_ub") if qp.m else ("H", "c")
        fields = [f"{name}={written(dense(getattr(qp, name)))}" for name in names]
        fields += [
            f"{name}={written(getattr(qp, name))}"
            for name in ("lb", "ub")
            if np.isfinite(getattr(qp, name)).any()
        ]
        fields += [f"constant={qp.constant!r}", f"names={list(qp.names)!r}"]
        fields += ["maximizing=True"] if qp.maximizing else []
        call = f"result = qpedu.solve(qp, {as_code(self.method)}, x0={written(self['start'])})"
        return "qp = qpedu.QP(\n" + "".join(f"    {field},\n" for field in fields) + f")\n{call}"

    def _reshape(self, name: str) -> None:
        qp, values = self.qp, np.array([self["h1"], self["h2"]])
        slope, axes = qp.gradient(self.centre), _axes(self["angle"])
        H = dense(qp.H) if name == "centre" else tidy(axes * values @ axes.T)
        self.centre, flat = self["centre"], axes[:, values == 0]
        level = np.abs(slope @ flat) <= 1e-9 * largest(slope)
        slope = flat @ np.where(level, -1.0, slope @ flat)
        constant = float(tidy(self.centre @ H @ self.centre / 2))
        self.qp = qp.replace(H=H, c=tidy(slope - H @ self.centre), constant=constant)

    def _move(self, name: str) -> None:
        walls, i = list(self.walls), int(name.removeprefix("slide").removeprefix("turn")) - 1
        if name.startswith("turn"):
            walls[i] = walls[i].facing(self[name], self.home)
        else:
            walls[i] = walls[i].through(self[name])
        self._set_walls(tuple(walls))

    def _rebuild(self, walls: tuple[Wall, ...]) -> None:
        self._set_walls(walls)
        self._run_again()
        self.history.append(self._state())
        self._moving = ""

    def _set_walls(self, walls: tuple[Wall, ...]) -> None:
        self.walls, self.qp = walls, with_walls(self.qp, walls)
        self._place_handles()

    def _place_handles(self) -> None:
        for name in [name for name in self.knobs if name.startswith(("slide", "turn"))]:
            del self.knobs[name]
        for number, wall in enumerate(self.walls, 1):
            if wall.foot is not None:
                self.knobs[f"slide{number}"] = Handle(wall.foot, 12)
                self.knobs[f"turn{number}"] = Handle(wall.tip(self.home), 8)

    def _state(self) -> State:
        settings = {name: self[name] for name in ("method", "start", *SHAPING)}
        return State(self.qp, self.walls, self.centre, settings)

    def _run_again(self) -> None:
        self._solve()
        self.slider.values = range(len(self.result.steps))
        self.slider.value = self.result.iterations

    def _solve(self) -> None:
        """Offer the methods that apply. If the chosen one no longer does, say so and change."""
        menu, self.remark = self.knobs["method"], ""
        assert isinstance(menu, Menu)
        menu.values = [*self.own, *applicable(self.qp)]
        try:
            self.result = safe_solve(self.qp, menu.value, self["start"])
        except NotApplicable as refusal:
            if callable(menu.value):
                self.remark = f"{refusal} Until then, this is active-set."
            else:
                offered = menu.value in menu.values
                needs = "an interior" if offered else METHODS[menu.value].takes
                self.remark = f"{text.sentence(menu.value)} needs {needs}, so this is active-set."
            menu.value, self.result = "active-set", solve(self.qp, "active-set", self["start"])
        self.method = menu.value
        # A method that stops at a local minimizer cannot know that f falls for ever elsewhere.
        self.missed: KKTPoints | None = None
        if self.result.status in LOCAL:
            with suppress(NotApplicable):
                self.missed = kkt_points(self.qp)


def _slider(label: str, values: Vector, value: float) -> Slider:
    value = float(tidy(value, largest(values)))
    return Slider(label, sorted({*tidy(values).tolist(), value}), value)


def _axes(degrees: float) -> np.ndarray:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]])
