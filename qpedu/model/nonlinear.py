"""Smooth nonlinear problems given as callables, for `barrier` and `concave`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from qpedu.errors import QPError, require_size
from qpedu.linalg.arrays import (
    DOUBLE_PRECISION,
    MOST_VARIABLES,
    Vector,
    as_matrix,
    as_vector,
    dense,
    is_sympy,
)
from qpedu.model.finite_differences import Domain, derivative
from qpedu.model.labels import as_point
from qpedu.model.problem import QP
from qpedu.model.text import count, point

# Relative steps of the differences, which balance their truncation against rounding.
GRADIENT_STEP, HESSIAN_STEP = 1e-6, 1e-4
MOST_FOR_HESSIAN = 5000  # variables, since the Hessian is dense


@dataclass(frozen=True)
class Smooth:
    """A function of x together with its derivatives, as the objective or a constraint of an NLP.

    A derivative that you leave out is found by finite differences.

    Parameters
    ----------
    value : function
        It takes x, an array of n numbers, and returns one number.
    gradient : function, optional
        It takes x and returns the n first derivatives.
    hessian : function, optional
        It takes x and returns the n × n matrix of second derivatives.
    name : str, optional
        How a picture labels the function, if it is a constraint.
    region : Domain, optional
        Leave this out. An NLP sets it, to keep the finite differences inside its inequalities.

    Examples
    --------
    >>> import qpedu
    >>> disc = qpedu.Smooth(lambda v: 2 - v @ v, gradient=lambda v: -2 * v, name="the disc")
    >>> problem = qpedu.NLP(lambda v: v[0] + v[1], n=2, constraints=[disc])
    >>> qpedu.solve(problem).x.round(4)
    array([-1., -1.])
    """

    value: Callable[[Vector], Any]
    gradient: Callable[[Vector], Any] | None = None
    hessian: Callable[[Vector], Any] | None = None
    name: str = ""  # how a picture labels it
    region: Domain | None = field(default=None, repr=False, compare=False)  # set by an NLP

    def at(self, x: Vector) -> float:
        """The value at x, as one number. It may be NaN where the function is not defined."""
        found = self.value(x)
        return float(found) if isinstance(found, float) else _one_number(found)

    def first(self, x: Vector) -> Vector:
        """The gradient at x."""
        if self.gradient:
            return as_vector("The gradient", self.gradient(x), len(x))
        x = np.asarray(x, dtype=float)
        found = derivative(self.at, x, _steps(x, GRADIENT_STEP), self.region)
        if not np.isfinite(found).all():
            raise QPError(
                "The gradient cannot be found: the function is NaN or infinite at or next to "
                f"x = {point(x)}. Start where it is defined, and add bounds that keep x there."
            )
        return found

    def gradient_noise(self, x: Vector) -> float:
        """How far the rounding of the function's values may move its gradient at x."""
        if self.gradient:
            return 0.0
        return DOUBLE_PRECISION * abs(self.at(x)) / float(_steps(x, GRADIENT_STEP).min())

    def second(self, x: Vector) -> np.ndarray:
        """The Hessian at x."""
        n = len(x)
        remedy = "If the problem is quadratic, pose it as a sparse QP."
        require_size("The Hessian of an NLP", "variables", n, MOST_FOR_HESSIAN, remedy)
        if self.hessian:
            found = self.hessian(x)
        else:
            x = np.asarray(x, dtype=float)
            precision = DOUBLE_PRECISION if self.gradient else DOUBLE_PRECISION / GRADIENT_STEP
            found = derivative(self.first, x, _steps(x, HESSIAN_STEP), self.region, precision)
        H = dense(as_matrix("The Hessian", found, n, "variable"))
        if H.shape != (n, n):
            raise QPError(f"The Hessian has shape {H.shape}, but it must be {n} × {n}.")
        return (H + H.T) / 2


class NLP:
    """A nonlinear program: minimize a smooth function subject to cᵢ(x) ≥ 0 and linear constraints.

    By default, `qpedu.solve` uses the barrier method on it. Since the functions are known only near
    x, the best status that you can get is "local_minimum". Choose units that make x of order 1.

    Parameters
    ----------
    objective : function or Smooth
        It takes x, an array of n numbers, and returns one number. Derivatives are found by finite
        differences, unless you give them in a `Smooth`.
    n : int
        The number of variables.
    constraints : list of function or Smooth, optional
        The functions cᵢ, each of which returns one number that must be at least 0. These
        constraints are numbered first, before the linear ones.
    **linear
        Linear constraints, bounds and names, with the keywords of `QP`: A_ge, b_ge, lb, names and
        so on.

    Examples
    --------
    >>> import qpedu
    >>> problem = qpedu.NLP(lambda v: v[0] + v[1], n=2, constraints=[lambda v: 2 - v @ v])
    >>> result = qpedu.solve(problem)
    >>> print(result.status, result.x.round(4))
    local_minimum [-1. -1.]
    """

    function: Smooth
    curved: tuple[Smooth, ...]
    linear: QP
    n: int
    m: int
    name: str
    names: tuple[str, ...]
    maximizing = False

    def __init__(
        self, objective: Any, n: int, constraints: Iterable[Any] = (), **linear: Any
    ) -> None:
        if not isinstance(n, int | np.integer) or not 1 <= n <= MOST_VARIABLES:
            raise QPError(
                f"n is the number of variables, a whole number from 1 to {MOST_VARIABLES:,}, "
                f"not {n!r}."
            )
        if not isinstance(constraints, Iterable) or isinstance(constraints, dict):
            constraints = [] if constraints is None else [constraints]
        if linear.get("maximizing"):
            raise QPError("An NLP is always minimized. To maximize f, pass lambda x: -f(x).")
        function = _smooth("objective", objective)
        curved = [_smooth("Each of constraints", each) for each in constraints]
        self.linear = QP(None, np.zeros(n), **linear)
        # A constraint is needed on both sides of its own wall, and so keeps to the linear ones.
        self.curved = tuple(replace(c, region=Domain(self.linear)) for c in curved)
        self.function = replace(function, region=Domain(self.linear, [c.at for c in curved]))
        self.n, self.name, self.names = n, self.linear.name, self.linear.names
        self.m = len(self.curved) + self.linear.m

    @property
    def first_linear(self) -> int:
        """The index of the first linear constraint. The nonlinear ones come before it."""
        return len(self.curved)

    @property
    def equality(self) -> Vector:
        """Which of the numbered constraints are equalities. No nonlinear one is."""
        return np.append(np.zeros(self.first_linear, dtype=bool), self.linear.equality)

    def point(self, x: Any) -> Vector:
        """x as a flat array of floats, in the order of the variables."""
        return np.array(self.linear.point(x), dtype=float)  # a copy, which a function may change

    def f(self, x: Any) -> float:
        """The objective at x."""
        return self.function.at(self.point(x))

    objective = f

    def gradient(self, x: Any) -> Vector:
        """The objective's gradient at x."""
        return self.function.first(self.point(x))

    def hessian(self, x: Any) -> np.ndarray:
        """The objective's Hessian at x."""
        return self.function.second(self.point(x))

    def slack(self, x: Any) -> Vector:
        """The value of each numbered constraint."""
        x = self.point(x)
        return np.append([c.at(x) for c in self.curved], self.linear.slack(x))

    def model(self, x: Vector, multipliers: Vector | None = None) -> QP:
        """The QP that agrees with this problem near x, with the Lagrangian's Hessian as its H.

        Its constraints keep their numbers, and it meets the KKT conditions at x when this does.
        """
        x = as_point("x", x, self.names)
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
    if is_sympy(function) and not callable(function):
        raise QPError(
            f"{name} must be a function of x, not a SymPy expression. "
            "Make one with sympy.lambdify([(x, y)], expression)."
        )
    if not isinstance(function, Smooth) and not callable(function):
        raise QPError(f"{name} must be a function of x, or a qpedu.Smooth.")
    return function if isinstance(function, Smooth) else Smooth(function)


def _one_number(found: Any) -> float:
    """What a user's function returned, which may be wrapped in a list or an array."""
    if found is None:
        raise QPError("A function of the NLP returned None. Is its `return` missing?")
    entries = np.asarray(found, dtype=object)
    if entries.size != 1:
        raise QPError(
            f"A function of the NLP returned {entries.size} values, but it must return one number. "
            "Add up an objective's terms, and give each constraint a function of its own."
        )
    number = entries.item()
    if isinstance(number, complex):  # as from (-1.0) ** 0.5
        return number.real if number.imag == 0 else np.nan
    try:
        return float(number)
    except (TypeError, ValueError):
        raise QPError(f"A function of the NLP returned {found!r}, which is no number.") from None


def _steps(x: Vector, relative: float) -> Vector:
    return relative * np.maximum(1.0, np.abs(x))
