"""Lesson 19: the cart's control law, its map of active sets, and its trajectories."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.patches import Polygon

from qpedu.analysis.mpc import Trajectory, steer
from qpedu.analysis.parametric import Region, locate, regions
from qpedu.methods.user.describe_step import braces
from qpedu.model import text
from qpedu.problems import cart
from qpedu.views import polygons, style
from qpedu.views.controls import Handle, Knob, Slider, Switch
from qpedu.views.panel import Panel
from qpedu.views.picture import Picture
from qpedu.views.scene import Scene

WINDOW = (-12.0, 4.0, -4.0, 6.0)  # of positions and velocities
START, SECONDS = (-20.0, 0.0), 20
ROOM_FOR_A_LABEL = 3.0  # the area that it needs, times the square of its number of constraints

# The colours of the map, which also differ in lightness.
FORWARD, BETWEEN, BRAKING, NO_PLAN = "#8cc0e2", "#ffffff", "#fbe3b0", "#8f8c88"
PLAN: dict[str, Any] = dict(color=style.DIRECTION, linestyle="--", marker="s", markersize=5)
WALL: dict[str, Any] = dict(color=style.WALL, linewidth=3)
TOO_LATE: dict[str, Any] = dict(color=style.WORKING, linestyle=":", linewidth=2.5)
FAILED: dict[str, Any] = style.MARKS["saddle"] | dict(markersize=14, linestyle="none")


@cache
def cart_regions(horizon: int) -> list[Region]:
    """The map for this horizon."""
    return regions(cart.condensed(horizon))


def outline(region: Region) -> np.ndarray:
    """The corners of the part of a region that is in the window."""
    polygon = polygons.corners(WINDOW)
    for row in region.limits:
        polygon = polygons.clip(polygon, row[:2], -row[2])
    return polygon


def _name(region: Region) -> str:
    return braces(region.working) if region.working else "none"


def _fixed(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


@style.styled()
def law_at_rest() -> Picture:
    """The best force for a cart at rest and a horizon of one second, against its position."""
    caption = "The best force is a continuous function of position, made of three straight pieces."
    figure = Picture(caption, (8.5, 4.0), layout="constrained")
    ax, left = figure.subplots(), -8.0
    axis = np.array([[left, 0.0], [3.0, 0.0]])
    pieces = []
    for region in cart_regions(1):
        ends = axis
        for row in region.limits:
            ends = polygons.clip(ends, row[:2], -row[2])
        if len(ends):
            pieces.append((ends[:, 0].min(), ends[:, 0].max(), region))

    for (low, high, region), look in zip(sorted(pieces), style.SERIES, strict=False):
        forces = [region.at([position, 0])[0] for position in (low, high)]
        ax.plot([low, high], forces, linewidth=3, label=f"active: {_name(region)}", **look)
    edge = max(high for _, high, _ in pieces)
    ax.axvspan(edge, 3, color=style.OUTSIDE, label="no feasible force")
    ax.set(xlabel="position y", ylabel="best force u₀", xlim=(left, 3), ylim=(-1.2, 1.2))
    ax.legend(loc="lower left")
    return figure


class MapScene(Scene):
    """The regions of the cart's QP, with a state to drag across them."""

    caption = "The plane of states, cut into polygons in each of which one active set is right."
    size = (7.0, 5.0)
    zoomable = False

    def __init__(self, state: Any = (-5, 0), horizon: int = 2) -> None:
        super().__init__(horizon=Slider("horizon", [1, 2, 3, 4], horizon), state=Handle(state))

    def backdrop_key(self) -> int:
        return self["horizon"]

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.09, 0.22, 0.89, 0.76))
        self.ax.set(xlabel="position y", ylabel="velocity v", xlim=WINDOW[:2], ylim=WINDOW[2:])
        self.ax.add_patch(Polygon(polygons.corners(WINDOW), facecolor=NO_PLAN))
        for region in cart_regions(self["horizon"]):
            if len(corners := outline(region)) < 3:
                continue
            self.ax.add_patch(Polygon(corners, fc=self._colour(region), ec=style.WALL, lw=0.8))
            area, centre = _area_and_centre(corners)
            if area > ROOM_FOR_A_LABEL * max(1, len(region.working)) ** 2:
                self.ax.text(centre[0], centre[1], _name(region), ha="center", va="center")

        fills = {"u₀ = 1": FORWARD, "−1 < u₀ < 1": BETWEEN, "u₀ = −1": BRAKING, "no plan": NO_PLAN}
        swatch = dict(marker="s", markersize=15, linestyle="none", markeredgecolor=style.WALL)
        entries: dict[str, Any] = {name: swatch | dict(color=c) for name, c in fills.items()}
        entries |= {"state": "handle", "its region": dict(color=style.WORKING, linewidth=3)}
        style.key(figure, entries | {"planned states": PLAN}, ncols=4)

    def _colour(self, region: Region) -> str:
        """Constraint 0 is u₀ ≥ −1, and the first of the next block is u₀ ≤ 1."""
        if 0 in region.working:
            return BRAKING
        return FORWARD if self["horizon"] in region.working else BETWEEN

    def draw(self) -> Panel:
        state, among = self["state"], cart_regions(self["horizon"])
        panel: Panel = [f"The map has {len(among)} regions. The state is {text.point(state)}."]
        region = locate(among, state)
        if region is None:
            return [*panel, "No plan keeps the cart behind the wall: the QP is infeasible."]
        if len(corners := outline(region)):
            self.ax.add_patch(Polygon(corners, fill=False, ec=style.WORKING, lw=3))
        forces = region.at(state)
        self.ax.plot(*cart.predict(state, forces).T, **PLAN)

        terms = zip(region.solution[0].round(3), ["y", "v", ""], strict=True)
        law = text.combination(terms, text.decimal)
        plan = f"The plan is ({', '.join(map(_fixed, forces))})."
        return [*panel, f"Active constraints: {_name(region)}. In this region u₀ = {law}. {plan}"]


def _area_and_centre(corners: np.ndarray) -> tuple[float, np.ndarray]:
    """Add up the triangles that each side makes with the origin."""
    following = np.roll(corners, -1, axis=0)
    areas = (corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]) / 2
    if np.isclose(areas.sum(), 0):
        return 0.0, corners[0]
    return abs(areas.sum()), areas @ (corners + following) / (3 * areas.sum())


@cache
def _trajectory(horizon: int, stop: bool, push: float, when: int) -> Trajectory:
    return steer(cart.condensed(horizon, stop), START, SECONDS, push, when)


class TrajectoryScene(Scene):
    """The cart under model predictive control, and the plan that it had at one moment.

    With `stop` there is a switch for the terminal constraint, and sliders for a push.
    """

    caption = "The cart's position and force over time, with the plan made at one moment."
    size = (7.0, 5.0)
    zoomable = False

    def __init__(self, horizon: int = 10, stop: bool = False) -> None:
        knobs: dict[str, Knob] = {"horizon": Slider("horizon", list(range(1, 11)), horizon)}
        if stop:
            knobs["push"] = Slider("push", [-2, -1, -0.5, 0, 0.25, 0.5, 1, 2], 0)
            knobs["when"] = Slider("at time", list(range(1, 16)), 6)
            knobs["stop"] = Switch("terminal constraint", True)
        else:
            knobs["time"] = Slider("plan at time", list(range(SECONDS + 1)), 2, play=True)
        super().__init__(**knobs)

    def backdrop(self, figure: Picture) -> None:
        self.ax = figure.add_axes((0.11, 0.43, 0.87, 0.55))
        self.below = figure.add_axes((0.11, 0.17, 0.87, 0.22))
        times = (-0.5, SECONDS + 0.5)
        self.ax.set(ylabel="position", xlim=times, ylim=(-22, 6), xticks=[])
        self.below.set(xlabel="time, in seconds", ylabel="force", xlim=times, ylim=(-1.3, 1.3))
        self.below.set_xticks(range(0, SECONDS + 1, 2))
        self.ax.axhspan(cart.WALL, 6, color=style.OUTSIDE)
        self.ax.axhline(cart.WALL, **WALL)
        entries = {"cart": "path", "plan": PLAN, "wall": WALL, "no plan": FAILED}
        style.key(figure, dict[str, Any](entries | {"full braking from there": TOO_LATE}))

    def draw(self) -> Panel:
        if "stop" in self.knobs:
            time = self["when"]
            trajectory = _trajectory(self["horizon"], self["stop"], self["push"], time)
        else:
            time = self["time"]
            trajectory = _trajectory(self["horizon"], False, 0, 0)
        states, forces = trajectory.states, trajectory.forces
        self.ax.plot(states[:, 0], **style.LINES["path"])
        self.below.stairs(forces, baseline=None, color=style.INK, linewidth=2.2)

        time = min(time, len(forces) - 1)  # the last plan, if there was none by then
        plan = trajectory.plans[time].x
        seconds = time + np.arange(len(plan) + 1)
        self.ax.plot(seconds, cart.predict(states[time], plan)[:, 0], **PLAN)
        self.below.stairs(plan, seconds, baseline=None, color=style.DIRECTION, ls="--", lw=2)
        panel: Panel = [f"The plan shown was made at time {time}, {_at(states[time])}."]
        if not trajectory.failed:
            return [*panel, f"Every QP was feasible. The cart ends {_at(states[-1])}."]

        end = len(states) - 1
        braking = np.full(max(1, int(np.ceil(states[end, 1]))), -cart.MOST_FORCE)
        positions = cart.predict(states[end], braking)[:, 0]
        self.ax.plot(end + np.arange(len(positions)), positions, **TOO_LATE)
        self.ax.plot(end, states[end, 0], **FAILED)
        return [*panel, f"At time {end} the QP is infeasible. The cart is {_at(states[end])}."]


def _at(state: np.ndarray) -> str:
    return f"at position {_fixed(state[0])} with velocity {_fixed(state[1])}"


@style.styled()
def warm_and_cold(counts: dict[str, tuple[Sequence[int], Sequence[int]]]) -> Picture:
    """For each method, its steps from a cold start and from a warm one, at the times 1, 2, ..."""
    caption = "The steps that each method takes at each second, from a cold and a warm start."
    figure = Picture(caption, (10.2, 3.8), layout="constrained")
    axes = np.ravel(figure.subplots(1, len(counts)))
    looks = {"cold": style.SERIES[0], "warm": style.SERIES[1]}
    for ax, (title, both) in zip(axes, counts.items(), strict=True):
        for steps, look in zip(both, looks.values(), strict=True):
            ax.plot(np.arange(1, len(steps) + 1), steps, **look)
        ax.set(title=title, xlabel="time, in seconds", ylim=(0, None))
        ax.locator_params(integer=True, nbins=6)
    axes[0].set_ylabel("steps")
    style.key(figure, dict[str, Any](looks), loc="outside lower center")
    return figure
