"""The same problem with its origin at a given point, and in units that make its data near 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qpedu.judge.scales import REAL, ScaledPoint
from qpedu.judge.units import rescaled
from qpedu.linalg.arrays import Vector, largest
from qpedu.model import text
from qpedu.model.problem import QP

ORDINARY = 100.0  # units within this factor of 1 trouble no method
GLARING = 1e3  # and one beyond this is worth a word to the user
ZOOM = 1e5  # the unit is at most this many times a violation, so that a method will see it
BLUR = 1e7  # and at least this many times the rounding error, so that a method will not


@dataclass(frozen=True, eq=False)
class Rescaling:
    """x = centre + unit·u. Constraint i is divided by divisor[i], and f is multiplied by a weight.

    Parts of the problem that nothing ties together have the same minimizers whatever their
    weights, so each variable and each constraint carries the weight of its part.
    """

    original: QP
    centre: Vector
    unit: Vector
    divisor: Vector
    variable_weight: Vector
    constraint_weight: Vector

    @cached_property
    def qp(self) -> QP:
        """The problem in the variables u."""
        given = self.original
        x = self.centre
        divisor = self.divisor[: given.m]
        root = np.sqrt(self.variable_weight) * self.unit
        Ax = given.A @ x
        return given.replace(
            H=rescaled(given.H, root, root),
            c=self.variable_weight * self.unit * given.gradient(x),
            constant=0.0,
            A=rescaled(given.A, 1 / divisor, self.unit),
            row_lb=(given.row_lb - Ax) / divisor,
            row_ub=(given.row_ub - Ax) / divisor,
            lb=(given.lb - x) / self.unit,
            ub=(given.ub - x) / self.unit,
            row_names=given.row_names,
        )

    @property
    def ordinary(self) -> bool:
        """Whether the user's own statement is about as good as this one."""
        factors = np.concatenate([self.unit, self.divisor, self.variable_weight])
        near = largest(self.centre / self.unit) <= ORDINARY
        return near and largest(np.log(factors)) <= np.log(ORDINARY)

    def point(self, u: Vector) -> Vector:
        """The user's x."""
        return self.centre + self.unit * u

    def multipliers(self, lam: Vector) -> Vector:
        """The user's λ."""
        return lam / (self.divisor * self.constraint_weight)

    def advice(self) -> str:
        """A sentence on what to centre or rescale, or nothing if no variable stands out."""
        offset = np.abs(self.centre / self.unit)
        log_unit = np.abs(np.log(self.unit))
        if offset.max() > GLARING:
            j = int(offset.argmax())
            change = f"from {text.decimal(self.centre[j], 7)} rather than from 0"
        elif log_unit.max() > np.log(GLARING):
            j = int(log_unit.argmax())
            change = f"in units of {text.decimal(self.unit[j], 1)}"
        else:
            return ""
        name = text.symbol(self.original.names[j])
        return f"It may help to rescale or centre the variables: measure {name} {change}."


def rescale(qp: QP, x: Vector) -> Rescaling:
    """The problem about x, where the typical distance to a constraint becomes 1."""
    limits = qp.constraints
    view = ScaledPoint(qp, x, np.zeros(len(limits)), exact=True)
    units = view.units
    s = np.where((np.abs(view.s) > REAL * view.s_noise) & (limits.sign != 0), view.s, 0.0)
    g = np.where(np.abs(view.g) > REAL * view.g_noise, view.g, 0.0)
    gradient = units.over_variables(g)

    # A median, so that far-off bounds do not count.
    length = _medians(units.constraint_part, np.abs(s), len(gradient))
    length = np.where(length > 0, length, gradient * units.curved)
    length = np.where(length > 0, length, view.user_unit())
    violation = units.over_constraints(np.where(limits.equality, s, np.minimum(s, 0.0)))
    length = np.where(violation > 0, np.minimum(length, ZOOM * violation), length)
    noise = units.over_constraints(view.s_noise * (np.abs(s) <= length[units.constraint_part]))
    g_noise = units.over_variables(view.g_noise)
    noise = np.maximum(noise, np.where(units.curved & (gradient <= length), g_noise, 0.0))
    length = np.maximum(length, BLUR * noise)

    variation = length * np.maximum(gradient, units.curved * length)
    weight = 1 / np.where(variation > 0, variation, 1.0)
    return Rescaling(
        original=qp,
        centre=x,
        unit=units.variable * length[units.variable_part],
        divisor=units.constraint * length[units.constraint_part],
        variable_weight=weight[units.variable_part],
        constraint_weight=weight[units.constraint_part],
    )


def _medians(group: Vector, values: Vector, groups: int) -> Vector:
    """The upper median of the positive values in each group, or 0 if it has none."""
    group, values = group[values > 0], values[values > 0]
    counts = np.bincount(group, minlength=groups)
    ordered = np.append(values[np.lexsort((values, group))], 0.0)
    middle = np.cumsum(counts) - counts + counts // 2
    return np.where(counts > 0, ordered[middle], 0.0)
