"""The three forms in which a function can be given a problem, and the way back from each.

Each form has the arrays H, c, A and b. Its point is called v here, and the user's is x.
"""

import numpy as np

from qpedu.linalg.arrays import Vector, dense
from qpedu.model.problem import QP
from qpedu.model.standard_form import StandardForm

NO_CONSTRAINT = -1  # stands for a bound that the user's problem does not have


class Inequalities:
    """Av ≥ b, in the problem's own variables and numbering."""

    def __init__(self, qp: QP) -> None:
        self.qp = qp
        self.H, self.c = dense(qp.H), qp.c
        self.A, self.b = dense(qp.constraints.A), qp.constraints.b
        self.extras = {"equality": qp.constraints.equality}

    def lift(self, x: Vector) -> Vector:
        """The v that stands for x."""
        return x

    def point(self, v: Vector) -> Vector:
        """The x that v stands for."""
        return v

    def direction(self, p: Vector) -> Vector:
        """A change in v, as a change in x."""
        return p

    def numbers(self, v: Vector) -> Vector:
        """The user's constraint for each index that a working set may hold."""
        return np.arange(len(self.b))


class Bounded:
    """Av = b and lb ≤ v ≤ ub. A working set lists the variables that are held at a bound."""

    def __init__(self, qp: QP) -> None:
        self.qp = qp
        self.form = form = StandardForm(qp)
        self.H, self.c, self.A, self.b = dense(form.H), form.c, dense(form.A), form.b
        self.extras = {"lb": form.lb, "ub": form.ub}

    def lift(self, x: Vector) -> Vector:
        """The v that stands for x."""
        return self.form.lift(x)

    def point(self, v: Vector) -> Vector:
        """The x that v stands for."""
        return self.form.point(v)

    def direction(self, p: Vector) -> Vector:
        """A change in v, as a change in x."""
        return self.form.direction(p)

    def numbers(self, v: Vector) -> Vector:
        """The user's constraint for each variable: its nearer bound."""
        numbers = np.full(len(v), NO_CONSTRAINT)
        for k in np.argsort(-self.form.gaps(v), kind="stable"):
            numbers[self.form.index[k]] = self.form.number[k]
        return numbers

    def multipliers(self, v: Vector, y: Vector, z: Vector) -> Vector:
        """The user's λ. With two bounds, the sign of z says which of them it belongs to."""
        form = self.form
        signed = form.sign * z[form.index]
        two_sided = np.isfinite(form.ub - form.lb)[form.index]
        return form.multipliers(v, y, np.where(two_sided, np.maximum(signed, 0.0), signed))


class Nonnegative:
    """Av = b and v ≥ 0, made from the bounded form, whose point is called w here.

    First comes each w's distance from its bound (the lower, if it has two), or its positive part
    if it is free. Then come the free variables' negative parts, and then a slack for each second
    bound, which has a row of its own.
    """

    def __init__(self, qp: QP) -> None:
        self.qp = qp
        self.form = form = StandardForm(qp)
        has_lower, has_upper = np.isfinite(form.lb), np.isfinite(form.ub)
        self._free = np.flatnonzero(~has_lower & ~has_upper)
        self._boxed = np.flatnonzero(has_lower & has_upper)
        self._signs = np.where(has_upper & ~has_lower, -1.0, 1.0)
        free, boxed, I = self._free, self._boxed, np.eye(form.n)

        # w = shift + Tv
        self._shift = np.where(has_lower, form.lb, np.where(has_upper, form.ub, 0.0))
        self._T = T = np.hstack([I * self._signs, -I[:, free], np.zeros((form.n, len(boxed)))])
        widths = np.hstack([I[boxed], np.zeros((len(boxed), len(free))), np.eye(len(boxed))])
        self.H = T.T @ (form.H @ T)
        self.c = T.T @ (form.c + form.H @ self._shift)
        self.A = np.vstack([form.A @ T, widths])
        self.b = np.append(form.b - form.A @ self._shift, (form.ub - form.lb)[boxed])
        self.extras: dict[str, Vector] = {}

        # For each of the bounded form's bounds, the entry of v that is the distance to it.
        self._entries = form.index.copy()
        second = (form.sign < 0) & has_lower[form.index]
        self._entries[second] = form.n + len(free) + np.arange(len(boxed))

    def lift(self, x: Vector) -> Vector:
        """The v that stands for x. Both parts of a free variable are at least 1."""
        w = self.form.lift(x)
        distances = self._signs * (w - self._shift)
        negative_parts = 1 + np.maximum(-w[self._free], 0.0)
        distances[self._free] += negative_parts
        return np.concatenate([distances, negative_parts, (self.form.ub - w)[self._boxed]])

    def point(self, v: Vector) -> Vector:
        """The x that v stands for."""
        return self.form.point(self._shift + self._T @ v)

    def direction(self, p: Vector) -> Vector:
        """A change in v, as a change in x."""
        return self.form.direction(self._T @ p)

    def numbers(self, v: Vector) -> Vector:
        """The user's constraint for each variable's bound."""
        numbers = np.full(len(v), NO_CONSTRAINT)
        numbers[self._entries] = self.form.number
        return numbers

    def multipliers(self, v: Vector, y: Vector, z: Vector) -> Vector:
        """The user's λ."""
        w = self._shift + self._T @ v
        return self.form.multipliers(w, y[: self.form.m], z[self._entries])


Form = Inequalities | Bounded | Nonnegative
