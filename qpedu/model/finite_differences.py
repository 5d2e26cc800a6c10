"""Derivatives by finite differences that stay inside the region.

A function such as x log x is not defined beyond its bound, and changes fast close to it. So near a
wall the differences look one way only, with a stride that shrinks for as long as that helps.
Equalities are no walls: their multipliers depend on the slope across them.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from qpedu.linalg.arrays import DOUBLE_PRECISION, Vector, dense, largest, triplets
from qpedu.model.problem import QP

Function: TypeAlias = Callable[[Vector], Any]  # its value is a number or a vector

# Distances are counted in steps, of the length that suits a central difference.
FAR = 100.0  # a wall this far away does not spoil a central difference
AMPLE = 400.0  # the room that a one-sided difference likes: long strides keep its rounding low
SHORTEST = 1e-8  # a shorter step is lost in rounding
SHRINK = 8.0  # the ratio between one trial stride and the next
TRUSTED = 1e-3  # a slope with a larger relative error may be quite wrong

# Weights of f(kt) − f(0) for k = 1 to 4, which give t·f'(0) to fourth order, and its error.
SLOPE = np.array([48, -36, 16, -3]) / 12
ERROR = np.array([-4, 6, -4, 1]) / 4
AMPLIFICATION = 11.0  # of the values' errors: about the sum of the weights' sizes


class Domain:
    """The inequalities of a QP, and functions that must not turn negative."""

    def __init__(self, linear: QP, curved: Sequence[Function] = ()) -> None:
        self.linear, self.curved = linear, curved

    def room_on_axes(self, x: Vector, steps: Vector) -> np.ndarray:
        """How many steps of each variable fit, up to AMPLE: forward in row 0, back in row 1."""
        rows, columns, values = self._entries
        room = np.full((2, len(x)), AMPLE)
        distances = self._clearance(x)[rows] / np.abs(values * steps[columns])
        np.minimum.at(room, ((values > 0).astype(int), columns), distances)
        if self.curved:
            floors = self._floors(x)
            for side, j in np.ndindex(room.shape):
                move = _on_axis(steps, j) * (-1 if side else 1)
                room[side, j] = self._curved_room(x, move, float(room[side, j]), floors)
        return room

    def room_along(self, x: Vector, move: Vector) -> float:
        """How many times this move fits, up to AMPLE."""
        limits = self.linear.constraints
        rates = limits.A @ move
        closing = (rates < 0) & ~limits.equality
        room = np.min(self._clearance(x)[closing] / -rates[closing], initial=AMPLE)
        return self._curved_room(x, move, room, self._floors(x))

    def inward(self, x: Vector, steps: Vector) -> Vector | None:
        """A move that gains a step or more on each wall near x, or None if there is none."""
        limits = self.linear.constraints
        clearance = self._clearance(x)
        near = np.flatnonzero((clearance <= AMPLE * (limits.magnitudes @ steps)) & ~limits.equality)
        normals = [derivative(c, x, steps, self._flat) for c in self.curved]
        N = np.vstack([*normals, dense(limits.A[near])]) * steps
        slacks = np.append([abs(c(x)) for c in self.curved], clearance[near])
        sizes = np.abs(N).max(axis=1)
        for radius in AMPLE, 1.0, 1 / AMPLE:  # a thin region has near walls that face each other
            walls = slacks < radius * sizes
            if walls.any() and (move := _shortest_gain(N[walls] / sizes[walls, None])) is not None:
                return move * steps
        return None

    @cached_property
    def _flat(self) -> "Domain":
        return Domain(self.linear)

    @cached_property
    def _entries(self) -> tuple[Vector, Vector, Vector]:
        limits = self.linear.constraints
        rows, columns, values = triplets(limits.A)
        kept = ~limits.equality[rows] & (values != 0)
        return rows[kept], columns[kept], values[kept]

    def _clearance(self, x: Vector) -> Vector:
        """The slacks. A point that is outside a wall may go as far again."""
        return np.abs(self.linear.slack(x))

    def _floors(self, x: Vector) -> list[float]:
        return [min(0.0, 2 * _value(c, x)) for c in self.curved]

    def _curved_room(self, x: Vector, move: Vector, room: float, floors: list[float]) -> float:
        for c, floor in zip(self.curved, floors, strict=True):
            # Half way is as far as a difference goes, and is safe from rounding at a linear wall.
            while room > SHORTEST and not _value(c, x + room / 2 * move) >= floor:
                room /= SHRINK
        return room


def derivative(
    function: Function,
    x: Vector,
    steps: Vector,
    region: Domain | None,
    precision: float = DOUBLE_PRECISION,
) -> np.ndarray:
    """The derivative in each variable, one a row. `precision` is that of the function's values."""
    room = np.full((2, len(x)), AMPLE) if region is None else region.room_on_axes(x, steps)
    cornered = room.max(axis=0) < FAR
    here = function(x) if room.min() < FAR else None
    inward = region.inward(x, steps) if region is not None and cornered.any() else None

    def one_sided(move: Vector, fits: float) -> Any:
        return _one_sided(function, x, here, move, fits, precision)

    changes = []  # in the function, over one step of each variable
    for j, (forward, backward) in enumerate(room.T):
        move = _on_axis(steps, j)
        if cornered[j] and region is not None and inward is not None:
            # Both ways are barred. But the move is the difference of two that lead inside.
            lean = 2 * inward
            fits = min(region.room_along(x, lean + move), region.room_along(x, lean))
            if fits > max(forward, backward):
                changes.append(one_sided(lean + move, fits) - one_sided(lean, fits))
                continue
        if min(forward, backward) >= FAR or max(forward, backward) <= SHORTEST:
            changes.append(_central(function, x, move, precision))
        elif forward >= backward:
            changes.append(one_sided(move, forward))
        else:
            changes.append(-one_sided(-move, backward))
    return np.array([change / step for change, step in zip(changes, steps, strict=True)])


def _central(function: Function, x: Vector, move: Vector, precision: float) -> Any:
    """A central difference; or a one-sided one, if the function ends where no wall says so."""
    ahead, behind = _value(function, x + move), _value(function, x - move)
    if np.isfinite(ahead).all() and np.isfinite(behind).all():
        return (ahead - behind) / 2
    way = 1 if np.isfinite(ahead).all() else -1
    return way * _one_sided(function, x, function(x), way * move, AMPLE, precision)


def _one_sided(
    function: Function, x: Vector, here: Any, move: Vector, room: float, precision: float
) -> Any:
    """The slope of function(x + t·move) at t = 0, from four strides within half of the room."""
    best, least_error, trusted = here * np.nan, np.inf, False
    t, spread = room / 8, largest(x[move != 0]) / largest(move)
    coarser = None
    while True:
        rises = np.array([function(x + k * t * move) for k in range(1, 5)]) - here
        slope, truncation = SLOPE @ rises / t, largest(ERROR @ rises) / t
        size = largest(slope)
        # Rounding spoils the values, and also x + t·move itself.
        noise = precision * largest(here) + DOUBLE_PRECISION * size * spread
        rounding = AMPLIFICATION * noise / t
        if coarser is not None:  # a short stride can look smooth by chance, so ask the last one too
            truncation = max(truncation, largest(slope - coarser))
        error = truncation + rounding
        # A stride far longer than the way to a singularity misses the slope, and the error too.
        accurate = error < TRUSTED * size
        if error < least_error or (accurate and not trusted):
            best, least_error, trusted = slope, error, accurate
        coarser, t = slope, t / SHRINK
        no_gain = trusted and SHRINK * rounding >= least_error
        if t < SHORTEST or truncation <= rounding or no_gain:
            return best


def _shortest_gain(N: np.ndarray) -> Vector | None:
    """The shortest d with Nd ≥ 1, by Lawson and Hanson's least distance programming."""
    from scipy.optimize import nnls

    E, target = np.vstack([N.T, np.ones(len(N))]), np.append(np.zeros(N.shape[1]), 1.0)
    residual = E @ nnls(E, target, maxiter=50 * len(N))[0] - target
    return None if -residual[-1] < SHORTEST else -residual[:-1] / residual[-1]


def _value(function: Function, x: Vector) -> Any:
    """The function at a trial point, or NaN if it is not defined there."""
    try:
        with np.errstate(all="ignore"):
            return function(x)
    except (ValueError, ArithmeticError):  # as from math.log(-1)
        return np.nan


def _on_axis(steps: Vector, j: int) -> Vector:
    move = np.zeros(len(steps))
    move[j] = steps[j]
    return move
