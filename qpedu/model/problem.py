"""The quadratic program."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpedu.errors import QPError, told_apart
from qpedu.linalg.arrays import (
    DENSE_ZEROS,
    DOUBLE_PRECISION,
    Matrix,
    Vector,
    as_hessian,
    as_limits,
    as_matrix,
    as_vector,
    frozen,
    precision_of,
)
from qpedu.model import labels
from qpedu.model.call_errors import explains_arguments, warns_of_unnamed_rows
from qpedu.model.constraints import Constraints
from qpedu.model.modeling import problem_arrays
from qpedu.model.text import typeset


class QP:
    """A quadratic program: minimize constant + c'x + x'Hx/2 subject to linear constraints.

    Mind the factor ½: a term x² puts 2 on the diagonal of H, and a term 3xy puts 3 in both
    off-diagonal places. To write a problem as formulas instead, use `QP.minimize`.

    Lists, arrays and SciPy's sparse matrices will all do. If any matrix is sparse, H and A are
    both stored sparse. A single number as a limit serves for every entry, and None or infinity
    means no limit. A QP never changes, but `replace` makes a changed copy.

    Parameters
    ----------
    H : array_like or None
        The Hessian, a symmetric n × n matrix. None makes a linear program.
    c : array_like
        The linear term, with one entry for each of the n variables.
    A_ge, b_ge : array_like, optional
        The constraints A_ge @ x ≥ b_ge.
    A_le, b_le : array_like, optional
        The constraints A_le @ x ≤ b_le.
    A_eq, b_eq : array_like, optional
        The constraints A_eq @ x = b_eq.
    lb, ub : float or array_like, optional
        The bounds lb ≤ x ≤ ub. Variables are free unless you bound them.
    constant : float, default 0
        The constant term of the objective.
    A, row_lb, row_ub : array_like, optional
        The two-sided constraints row_lb ≤ A @ x ≤ row_ub.
    name : str, optional
        A title for the problem.
    names, row_names : list of str, optional
        What the tables and pictures call the variables and the rows.
    maximizing : bool, default False
        True records that H, c and constant are the negation of something to be maximized, so that
        the problem is shown, and objective values are reported, that way round. It does not
        negate them for you, as `QP.maximize` does.

    Attributes
    ----------
    H, c, constant, lb, ub
        The objective and the bounds.
    A, row_lb, row_ub
        All the rows with their limits, stacked in the order A, A_ge, A_le, A_eq.
    n, m : int
        The number of variables, and the number of rows of A.
    constraints : Constraints
        Every limit, bounds included, as aᵢ'x ≥ bᵢ or aᵢ'x = bᵢ, in the order in which the printed
        problem numbers them. It has the matrix `A`, the vector `b` and the mask `equality`.

    Examples
    --------
    >>> import qpedu
    >>> qp = qpedu.QP([[2, 0], [0, 2]], [-2, -4], A_le=[[1, 1]], b_le=[2], lb=0)
    >>> qp
    minimize    x₁² + x₂² − 2x₁ − 4x₂
    subject to  (1) x₁ + x₂ ≤ 2
                (2) x₁ ≥ 0
                (3) x₂ ≥ 0
    >>> print(qp.objective([1, 2]), qp.gradient([3, 3]), qp.slack([1, 2]))
    -5.0 [4. 2.] [-1.  1.  2.]
    """

    H: Matrix
    c: Vector
    constant: float
    A: Matrix
    row_lb: Vector
    row_ub: Vector
    lb: Vector
    ub: Vector
    name: str
    names: tuple[str, ...]
    row_names: tuple[str, ...]  # empty if the rows have only their numbers
    maximizing: bool
    precision: float = DOUBLE_PRECISION  # the machine epsilon of the type that H was given in

    @warns_of_unnamed_rows
    @explains_arguments("Name the arguments after H and c, as in QP(H, c, A_ge=A, b_ge=b).")
    def __init__(
        self, H: Any, c: Any, A_ge: Any = None, b_ge: Any = None, A_le: Any = None,
        b_le: Any = None, A_eq: Any = None, b_eq: Any = None, lb: Any = None, ub: Any = None,
        constant: float = 0.0, *, A: Any = None, row_lb: Any = None, row_ub: Any = None,
        name: str = "", names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None, maximizing: bool = False,
    ) -> None:  # fmt: skip
        if c is None:
            raise QPError("c is missing. Pass zeros if the objective has no linear term.")
        names = names if labels.is_pandas(names) else _listed("names", names)
        data = dict(H=H, A=A, A_ge=A_ge, A_le=A_le, A_eq=A_eq, names=names)
        vectors = dict(c=c, lb=lb, ub=ub, row_lb=row_lb, row_ub=row_ub)
        vectors |= dict(b_ge=b_ge, b_le=b_le, b_eq=b_eq)
        data |= {key: labels.as_series(vector) for key, vector in vectors.items()}
        variable_labels = labels.match_variables(data, _listed("names", names))
        H, lb, ub, names = data["H"], data["lb"], data["ub"], data["names"]
        c = as_vector("c", data["c"])
        if (n := len(c)) == 0:
            raise QPError("c is empty. A problem needs at least one variable.")
        if not (names := _names("names", names, n)):
            labels.refuse_repeats("the variables' labels", variable_labels)
            names = variable_labels or labels.default_names(n)
        precision = precision_of(H)
        H = sp.csr_array((n, n)) if H is None and n > DENSE_ZEROS else H
        H = np.zeros((n, n)) if H is None else as_hessian(H, n)
        blocks, row_names = _blocks(n, data, row_names)
        matrices, lower, upper = zip(*blocks, strict=True)
        if any(map(sp.issparse, (H, *matrices))):
            H, A = sp.csr_array(H), sp.vstack([sp.csr_array(M) for M in matrices], format="csr")
            H.sum_duplicates()
            A.sum_duplicates()
        else:
            A = np.vstack(matrices)
        arrays = dict(H=H, c=c, A=A, row_lb=np.concatenate(lower), row_ub=np.concatenate(upper))
        arrays |= dict(lb=as_limits("lb", lb, n, -np.inf), ub=as_limits("ub", ub, n, np.inf))
        _refuse_crossed("lb", arrays["lb"], "ub", arrays["ub"])
        vars(self).update(
            {key: frozen(array) for key, array in arrays.items()},
            constant=float(as_vector("constant", constant, 1)[0]),
            name=str(name),
            names=names,
            row_names=row_names,
            maximizing=bool(maximizing),
            precision=precision,
        )

    @staticmethod
    @explains_arguments("Put the constraints in one list: QP.minimize(f, [c1, c2]).")
    def minimize(objective: Any, constraints: Iterable[Any] = (), *, name: str = "") -> QP:
        """Make a problem from formulas in `qpedu.variables`, written as on a blackboard.

        This only poses the problem. Pass it to `qpedu.solve` to find the minimizer.

        Parameters
        ----------
        objective : Expression
            A quadratic or linear formula in the variables.
        constraints : list, optional
            Linear comparisons with <=, >= or ==. Each becomes a row of A, even a bound such as
            x >= 0, and they are numbered in the order given. Write 1 ≤ x ≤ 2 as two constraints.
        name : str, optional
            A title for the problem.

        Returns
        -------
        QP
            The problem, whose matrices you can see as `H`, `c` and `A`.

        Examples
        --------
        >>> import qpedu
        >>> x, y = qpedu.variables("x y")
        >>> qp = qpedu.QP.minimize(x**2 + 3 * x * y + 4 * y**2, [x + y == 1, x >= 0])
        >>> qp.H
        array([[2., 3.],
               [3., 8.]])
        """
        return QP(**problem_arrays(objective, constraints, maximizing=False), name=name)

    @staticmethod
    @explains_arguments("Put the constraints in one list: QP.maximize(f, [c1, c2]).")
    def maximize(objective: Any, constraints: Iterable[Any] = (), *, name: str = "") -> QP:
        """Make a problem from formulas in `qpedu.variables`, with an objective to be maximized.

        The methods always minimize, so H, c and constant hold the negated objective, and the
        multipliers belong to that. Objective values are reported as you wrote the objective.

        Parameters
        ----------
        objective : Expression
            A quadratic or linear formula in the variables.
        constraints : list, optional
            Linear comparisons with <=, >= or ==, as for `QP.minimize`.
        name : str, optional
            A title for the problem.

        Returns
        -------
        QP
            The problem, with `maximizing` set to True.

        Examples
        --------
        >>> import qpedu
        >>> x, y = qpedu.variables("x y")
        >>> result = qpedu.solve(qpedu.QP.maximize(x * y, [x + y == 6]))
        >>> print(result.x.round(6), round(result.objective, 6))
        [3. 3.] 9.0
        """
        return QP(**problem_arrays(objective, constraints, maximizing=True), name=name)

    def replace(self, **changes: Any) -> QP:
        """Make a copy of this problem with some of its data changed.

        Parameters
        ----------
        **changes
            Any of the parameters of `QP`. A_ge, A_le or A_eq, with its right-hand side, adds rows
            below those of A. To change the rows that are there already, pass A, row_lb or row_ub.
            If the problem is a maximization, H, c and constant are those of the negated objective.

        Returns
        -------
        QP
            The new problem. This one stays as it was.

        Examples
        --------
        >>> import qpedu
        >>> qp = qpedu.QP([[2, 0], [0, 2]], [0, 0], A_ge=[[1, 1]], b_ge=[2])
        >>> qp.replace(row_lb=[3], A_le=[[1, -1]], b_le=[1])
        minimize    x₁² + x₂²
        subject to  (1) x₁ + x₂ ≥ 3
                    (2) x₁ − x₂ ≤ 1
        """
        fields = "H c constant A row_lb row_ub lb ub name names row_names maximizing".split()
        kept = {field: getattr(self, field) for field in fields}
        if changes.keys() & {"A", "A_ge", "A_le", "A_eq"}:
            kept["row_names"] = None
        if "names" not in changes:  # to QP, labels that are not among the names look renamed
            for key in changes.keys() & {"H", "c", "lb", "ub", *labels.BLOCKS}:
                value = changes[key] if key[0] in "HA" else labels.as_series(changes[key])
                changes[key] = labels.in_order(key, value, 1, self.names)
        if kept["row_names"] and "row_names" not in changes:
            for key in changes.keys() & {"row_lb", "row_ub"}:
                value = labels.as_series(changes[key])
                changes[key] = labels.arranged(key, value, 0, self.row_names, "the rows")
        changed = QP(**kept | changes)
        if "H" not in changes:
            vars(changed)["precision"] = self.precision  # H is stored as float64, whatever it was
        return changed

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.c)

    @property
    def m(self) -> int:
        """The number of rows of A."""
        return len(self.row_lb)

    @property
    def constraint_count(self) -> int:
        """len(self.constraints), without building them."""
        ranges = np.isfinite(self.row_ub - self.row_lb) & (self.row_lb < self.row_ub)
        upper = np.isfinite(self.ub) & (self.lb < self.ub)
        return int(self.m + ranges.sum() + np.isfinite(self.lb).sum() + upper.sum())

    @cached_property
    def constraints(self) -> Constraints:
        """Every limit, bounds included, as a numbered constraint aᵢ'x ≥ bᵢ."""
        lower, upper = np.append(self.row_lb, self.lb), np.append(self.row_ub, self.ub)
        return Constraints(self.A, lower, upper)

    @property
    def linear(self) -> QP:
        """The problem that holds the linear constraints. For a QP that is itself."""
        return self

    def point(self, x: Any) -> Vector:
        """x as a flat array, in the order of the variables."""
        if isinstance(x, np.ndarray) and x.shape == self.c.shape:
            return np.asarray(x)
        if isinstance(x, list | tuple) and len(x) == self.n and all(map(np.isscalar, x)):
            return np.asarray(x)  # which may hold NaN, as the array above may
        return labels.as_point("x", x, self.names)

    @property
    def first_linear(self) -> int:
        """The index of the first linear constraint. Only an NLP has others before it."""
        return 0

    @property
    def equality(self) -> Vector:
        """Which of the numbered constraints are equalities."""
        return self.constraints.equality

    def f(self, x: Any) -> float:
        """The function that the methods minimize."""
        x = self.point(x)
        return float(self.constant + (self.c + self.H @ x / 2) @ x)

    def objective(self, x: Any) -> float:
        """The objective as the user wrote it: f, or −f when maximizing."""
        return 0.0 - self.f(x) if self.maximizing else self.f(x)

    def gradient(self, x: Any) -> Vector:
        """g = c + Hx."""
        return self.c + self.H @ self.point(x)

    def hessian(self, x: Any) -> Matrix:
        """H, whatever x is."""
        return self.H

    def slack(self, x: Any) -> Vector:
        """sᵢ = aᵢ'x − bᵢ for each numbered constraint."""
        return self.constraints.slack(self.point(x))

    def formula(self, i: int) -> str:
        """The constraint with index i as the user wrote it, such as 'x + y ≤ 5'."""
        return typeset.constraint(self, i)

    def label(self, i: int) -> str:
        """What a sentence calls the constraint with index i, such as 'constraint 5 (x ≥ 0)'."""
        row = self.constraints.source[i]
        if row < self.m and self.row_names:
            return f"constraint {i + 1} ({self.row_names[row]})"
        return f"constraint {i + 1}" + (f" ({self.formula(i)})" if i >= self.m else "")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A QP never changes. Make a new one with qp.replace({name}=...).")

    def __repr__(self) -> str:
        return typeset.plain(self)

    def _repr_latex_(self) -> str | None:
        return f"$$ {typeset.latex(self)} $$" if typeset.fits(self) else None


def _blocks(
    n: int, data: dict[str, Any], row_names: Any
) -> tuple[list[tuple[Matrix, Vector, Vector]], tuple[str, ...]]:
    """Each block of rows with its limits, and the names of all the rows."""
    sides = {
        "A": ("row_lb", "row_ub"),
        "A_ge": ("b_ge", ""),
        "A_le": ("", "b_le"),
        "A_eq": ("b_eq", "b_eq"),
    }
    given = _listed("row_names", row_names)
    blocks, found = [], list[str]()
    for matrix, (lower, upper) in sides.items():
        own = labels.match_rows(data, matrix, given[len(found) :])
        block = _rows(n, matrix, data[matrix], (lower, data.get(lower)), (upper, data.get(upper)))
        blocks.append(block)
        found += own if len(own) == len(block[1]) else [""] * len(block[1])
    if labels.is_pandas(row_names) and all(found):
        given = tuple(labels.arranged("row_names", row_names, 0, tuple(found), "the rows"))
    return blocks, _names("row_names", given, len(found)) or labels.row_names(found)


def _rows(
    n: int, name: str, matrix: Any, lower: tuple[str, Any], upper: tuple[str, Any]
) -> tuple[Matrix, Vector, Vector]:
    """One block of rows, with its lower and upper limits. Each limit comes as (name, value)."""
    A = np.zeros((0, n)) if matrix is None else as_matrix(name, matrix, n)
    given = [label for label, value in (lower, upper) if value is not None]
    if A.shape[0] and not given:
        needed = " or ".join(dict.fromkeys(label for label, _ in (lower, upper) if label))
        raise QPError(f"{name} was given without its right-hand side. Pass {needed} too.")
    for label, value in (lower, upper):
        if matrix is None and value is not None and np.size(np.array(value, dtype=object)):
            raise QPError(f"{label} was given without its matrix. Pass {name} too.")
    low, high = as_limits(*lower, A.shape[0], -np.inf), as_limits(*upper, A.shape[0], np.inf)
    if lower[0] == upper[0]:
        as_vector(lower[0], low)  # an equality has no "no limit"
    _refuse_crossed(lower[0], low, upper[0], high)
    return A, low, high


def _refuse_crossed(low_name: str, low: Vector, high_name: str, high: Vector) -> None:
    for i in np.flatnonzero(low > high)[:1]:
        lower, upper = told_apart(low[i], high[i])
        raise QPError(
            f"{low_name}[{i}] = {lower} is above {high_name}[{i}] = {upper}, "
            "so no point is feasible. Were the two swapped?"
        )


def _listed(argument: str, names: Any) -> tuple[str, ...]:
    if names is None:
        return ()
    if not isinstance(names, Iterable):
        raise QPError(f"{argument} must be a list of names, not {names!r}.")
    return tuple(names.split() if isinstance(names, str) else map(str, names))


def _names(argument: str, names: Any, size: int) -> tuple[str, ...]:
    if not (given := _listed(argument, names)):
        return ()
    if len(given) != size:
        raise QPError(f"{argument} has {len(given)} entries, but it needs {size}.")
    if len(set(given)) < size:
        raise QPError(f"{argument} holds {Counter(given).most_common(1)[0][0]!r} more than once.")
    return given
