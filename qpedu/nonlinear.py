"""Smooth nonlinear problems given as callables, for `barrier` and `concave`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from qpedu.arrays import Vector, as_matrix, as_vector, dense
from qpedu.errors import QPError
from qpedu.problem import QP
from qpedu.text import count


@dataclass(frozen=True)
class Smooth:
    """A function of x. A derivative that is left out is found by central differences."""

    value: Callable[[Vector], Any]
    gradient: Callable[[Vector], Any] | None = None
    hessian: Callable[[Vector], Any] | None = None
    name: str = ""  # how a picture labels it

    def first(self, x: Vector) -> Vector:
        """The gradient at x."""
        found = self.gradient(x) if self.gradient else _differences(self.value, x, 1e-6)
        return as_vector("The gradient", found, len(x))

    def second(self, x: Vector) -> np.ndarray:
        """The Hessian at x."""
        found = self.hessian(x) if self.hessian else _differences(self.first, x, 1e-4)
        H = dense(as_matrix("The Hessian", found, len(x)))
        return (H + H.T) / 2


class NLP:
    """Minimize a smooth function of n variables subject to cᵢ(x) ≥ 0 and to linear constraints.

    The objective and each of `constraints` is a callable or a `Smooth`. Other keywords (A_ge,
    b_ge, lb, names, ...) are those of `QP`. The nonlinear constraints are numbered first.
    """

    maximizing = False

    def __init__(
        self, objective: Any, n: int, constraints: Iterable[Any] = (), **linear: Any
    ) -> None:
        self.function = _smooth("objective", objective)
        self.curved = tuple(_smooth("Each of constraints", each) for each in constraints)
        self.linear = QP(None, np.zeros(n), **linear)
        self.n, self.name, self.names = n, self.linear.name, self.linear.names
        self.m = len(self.curved) + self.linear.m

    def f(self, x: Any) -> float:
        """The objective at x."""
        return float(self.function.value(np.asarray(x, dtype=float)))

    objective = f

    def gradient(self, x: Any) -> Vector:
        """The objective's gradient at x."""
        return self.function.first(np.asarray(x, dtype=float))

    def hessian(self, x: Any) -> np.ndarray:
        """The objective's Hessian at x."""
        return self.function.second(np.asarray(x, dtype=float))

    def slack(self, x: Any) -> Vector:
        """The value of each numbered constraint."""
        x = np.asarray(x, dtype=float)
        return np.append([float(c.value(x)) for c in self.curved], self.linear.slack(x))

    def model(self, x: Vector, multipliers: Vector | None = None) -> QP:
        """The QP that agrees with this problem near x, with the Lagrangian's Hessian as its H.

        Its constraints keep their numbers, and it meets the KKT conditions at x when this does.
        """
        x = as_vector("x", x, self.n)
        weights = np.zeros(len(self.curved)) if multipliers is None else multipliers
        H = self.hessian(x) - sum(weights[i] * c.second(x) for i, c in enumerate(self.curved))
        J = np.reshape([c.first(x) for c in self.curved], (-1, self.n))
        g, rows = self.gradient(x), self.linear
        return rows.replace(
            H=H,
            c=g - H @ x,
            constant=self.f(x) - g @ x + x @ H @ x / 2,
            A=np.vstack([J, dense(rows.A)]),
            row_lb=np.append(J @ x - self.slack(x)[: len(J)], rows.row_lb),
            row_ub=np.append(np.full(len(J), np.inf), rows.row_ub),
        )

    def formula(self, i: int) -> str:
        """The constraint with index i, as a picture labels it."""
        if i < len(self.curved):
            return self.curved[i].name or "c(x) ≥ 0"
        return self.linear.formula(i - len(self.curved))

    def label(self, i: int) -> str:
        """What a sentence calls the constraint with index i."""
        return f"constraint {i + 1}"

    def __repr__(self) -> str:
        limits = count(len(self.curved) + len(self.linear.constraints), "constraint")
        return f"Nonlinear problem with {count(self.n, 'variable')} and {limits}"


Problem: TypeAlias = QP | NLP


def local_model(problem: Problem, x: Vector, multipliers: Vector | None = None) -> QP:
    """A QP itself, or a nonlinear problem's quadratic model at x."""
    return problem if isinstance(problem, QP) else problem.model(x, multipliers)


def _smooth(name: str, function: Any) -> Smooth:
    if not isinstance(function, Smooth) and not callable(function):
        raise QPError(f"{name} must be a function of x, or a qpedu.Smooth.")
    return function if isinstance(function, Smooth) else Smooth(function)


def _differences(function: Callable[[Vector], Any], x: Vector, step: float) -> np.ndarray:
    steps = np.diag(step * np.maximum(1.0, np.abs(x)))
    return np.array([(function(x + h) - function(x - h)) / (2 * h.sum()) for h in steps])
