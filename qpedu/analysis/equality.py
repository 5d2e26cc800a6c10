"""Minimize c'x + x'Hx/2 subject to Ax = b, by linear algebra alone (Ponceleón, §2.1).

The three ways each take an A of full row rank and a nonsingular KKT matrix, and return x and λ.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from qpedu.errors import NotApplicable, QPError, require_size, told_apart, unknown
from qpedu.judge.certificates import proves_unbounded, tidy_ray
from qpedu.judge.residuals import kkt_errors
from qpedu.judge.units import like_units, rescaled
from qpedu.linalg.arrays import MOST_DENSE_ENTRIES, Matrix, Vector, as_matrix, dense, largest
from qpedu.linalg.curvature import DENSE_LIMIT
from qpedu.linalg.kkt import inertia
from qpedu.linalg.nullspace import WorkingSet
from qpedu.model import text
from qpedu.model.problem import QP

ZERO = 1e-12  # curvature or slope below this, relative to the data, is rounding error
MOST_ORDER = 6000  # of a dense matrix with a row for each variable and each constraint
MOST_NOTES = 10  # about dependent rows


def kkt_matrix(H: Matrix, A: Matrix) -> Matrix:
    """Build the KKT matrix K = [[H, A'], [A, 0]], which is Ponceleón's (1.3.1).

    Parameters
    ----------
    H : array_like
        The Hessian, an n × n matrix.
    A : array_like
        The normals of the constraints, as the rows of an m × n matrix.

    Returns
    -------
    ndarray
        K, of order n + m, which may be at most 6,000. It is dense even if H and A are sparse.

    Examples
    --------
    >>> import qpedu
    >>> qpedu.analysis.kkt_matrix([[2, 0], [0, 4]], [[1, 1]])
    array([[2., 0., 1.],
           [0., 4., 1.],
           [1., 1., 0.]])
    """
    n = H.shape[0] if sp.issparse(H) else len(np.array(H, dtype=object, ndmin=1))
    H, A = as_matrix("H", H, n, "row of H"), as_matrix("A", A, n, "row of H")
    remedy = "Build a sparse one with scipy.sparse.block_array."
    require_size("kkt_matrix", "variables and rows", n + A.shape[0], MOST_ORDER, remedy)
    return np.block([[dense(H), dense(A).T], [dense(A), np.zeros((A.shape[0], A.shape[0]))]])


def full_system(H: Matrix, c: Vector, A: Matrix, b: Vector) -> tuple[Vector, Vector]:
    """One system of order n + m: (2.1.6)."""
    solution = np.linalg.solve(kkt_matrix(H, A), np.append(c, -b))
    return -solution[: len(c)], solution[len(c) :]


def null_space(H: Matrix, c: Vector, A: Matrix, b: Vector) -> tuple[Vector, Vector]:
    """Get onto the constraints, and then minimize along them: a system of order n − m."""
    Y, Z = np.hsplit(np.linalg.qr(A.T, mode="complete").Q, [len(b)])
    x = Y @ np.linalg.solve(A @ Y, b)  # (2.1.2)
    x = x - Z @ np.linalg.solve(Z.T @ H @ Z, Z.T @ (c + H @ x))  # (2.1.3)
    return x, np.linalg.solve((A @ Y).T, Y.T @ (c + H @ x))  # (2.1.5)


def range_space(H: Matrix, c: Vector, A: Matrix, b: Vector) -> tuple[Vector, Vector]:
    """Minimize freely, and then find the λ that pulls x back: a system of order m."""
    if inertia(H, ZERO)[2]:
        raise NotApplicable("range-space needs H⁻¹, and this H is singular. Try 'null-space'.")
    free, response = -np.linalg.solve(H, c), np.linalg.solve(H, A.T)
    multipliers = np.linalg.solve(A @ response, b - A @ free)
    return free + response @ multipliers, multipliers


WAYS = {"kkt": full_system, "null-space": null_space, "range-space": range_space}


@dataclass(frozen=True, eq=False, repr=False)
class EqualitySolution:
    """Which case of Lemma 2.1.1 holds, and the evidence."""

    case: str  # "unique", "weak", "saddle", "no stationary point" or "inconsistent"
    message: str
    inertia: tuple[int, int, int]  # of K, without the dependent rows
    curvatures: Vector  # the eigenvalues of Z'HZ, for an orthonormal Z
    x: Vector | None = None  # a stationary point
    multipliers: Vector | None = None
    direction: Vector | None = None  # along which f stays level ("weak") or falls for ever

    @property
    def heading(self) -> str:
        """The case in full. The case "saddle" includes a point from which f rises nowhere."""
        return "worst point" if self.case == "saddle" and self.curvatures.max() <= 0 else self.case

    def __repr__(self) -> str:
        lines = [f"{self.heading}: In(K) = {self.inertia}", self.message]
        if self.x is not None and self.multipliers is not None:
            lines.insert(1, f"x = {text.point(self.x)}, λ = {text.point(self.multipliers)}")
        return "\n".join(lines)


def solve_equality(qp: QP, way: str = "kkt") -> EqualitySolution:
    """Decide whether a problem with equalities alone has a minimizer, and find it if so.

    This needs only linear algebra. A row that depends on the others, and agrees with them, is left
    out. If the KKT matrix K is still singular, none of the three ways applies, and x is the
    stationary point nearest the origin. (If the variables differ widely in scale, that distance
    is measured after rescaling them.)

    Parameters
    ----------
    qp : QP
        A problem whose constraints, if it has any, are all equalities.
    way : {"kkt", "null-space", "range-space"}, default "kkt"
        For n variables and m equalities:

        - "kkt" solves one system with K, of order n + m.
        - "null-space" gets onto the constraints, and minimizes there by a system of order n − m.
        - "range-space" first finds λ, by a system of order m. It needs a nonsingular H.

    Returns
    -------
    EqualitySolution
        Its `case` is "unique" for one minimizer and "weak" for many. If there is none, it is
        "saddle", "no stationary point" or "inconsistent", and `message` says why. `x` and
        `multipliers` are those of a stationary point, or None. `direction` is one along which f
        stays level or falls for ever, or None. `inertia` counts the positive, negative and zero
        eigenvalues of K.

    Examples
    --------
    >>> import qpedu
    >>> x, y = qpedu.variables("x y")
    >>> qp = qpedu.QP.minimize(x**2 + y**2, [x + y == 2])
    >>> qpedu.analysis.solve_equality(qp, "null-space")
    unique: In(K) = (2, 1, 0)
    x = (1, 1), λ = (2)
    Z'HZ is positive definite, so x is the one global minimizer.
    """
    require_dense(qp, "solve_equality")
    if way not in WAYS:
        raise unknown("way", way, WAYS)
    limits = qp.constraints
    for i in np.flatnonzero(~limits.equality & (limits.sign != 0))[:1]:
        raise NotApplicable(f"{qp.formula(i)} is an inequality. Use qpedu.solve for this problem.")
    unit = like_units(qp)  # in unlike units, a real curvature or slope would pass for rounding
    scaled = _in_units(qp, unit)
    H, basis = dense(scaled.H), independent_equalities(scaled)
    rows, multipliers = basis.members, np.zeros(len(limits))
    curvatures, D = basis.curvatures()
    flat = np.abs(curvatures) <= ZERO * largest(H)
    curvatures[flat] = 0.0
    # Rescaling H and recombining the rows changes no sign (Sylvester), and makes zeros plain.
    signs = inertia(kkt_matrix(H / (largest(H) or 1.0), basis.Q[:, : len(rows)].T), ZERO)

    u = basis.correction(scaled.constraints.b[rows])
    notes, consistent = _dependence(scaled, basis, u)
    if not consistent:
        return EqualitySolution("inconsistent", notes, signs, curvatures)
    slopes = scaled.gradient(u) @ D
    p = tidy_ray(qp, unit * (-D[:, flat] @ slopes[flat]))
    if proves_unbounded(qp, unit * u, p):
        why = f"Along {text.point(p)} f has a slope and no curvature, so it falls for ever."
        return EqualitySolution("no stationary point", notes + why, signs, curvatures, direction=p)
    if flat.any():
        u = u - D[:, ~flat] @ (slopes[~flat] / curvatures[~flat])
        x, multipliers[rows] = unit * u, basis.combination(scaled.gradient(u))
    else:
        x, multipliers[rows] = WAYS[way](dense(qp.H), qp.c, dense(limits.A)[rows], limits.b[rows])
    if max(kkt_errors(qp, x, multipliers)) > 1:
        remedy = "Rescale the problem." if way == "null-space" else "Try 'null-space'."
        raise NotApplicable(f"Rounding error has swamped the answer of {way}. {remedy}")

    if (curvatures > 0).all():
        why = "Z'HZ is positive definite" if len(curvatures) else "No other point is feasible"
        why += f", so x is the one global {'maximizer' if qp.maximizing else 'minimizer'}."
        return EqualitySolution("unique", notes + why, signs, curvatures, x, multipliers)
    p = tidy_ray(qp, unit * D[:, 0] * np.sign(D[np.argmax(np.abs(D[:, 0]) > 1e-9), 0]))
    if curvatures[0] == 0:
        case, why = "weak", "Z'HZ is semidefinite and singular: x is optimal, and f stays level"
    else:
        case, why = (
            "saddle",
            "Z'HZ has a negative eigenvalue: x is stationary, but f falls for ever",
        )
    why += f" along ±{text.point(p)}."
    return EqualitySolution(case, notes + why, signs, curvatures, x, multipliers, p)


def _in_units(qp: QP, unit: Vector) -> QP:
    """The problem in the variables u = x/unit. A fixed variable's constraint becomes a row."""
    limits = qp.constraints
    A = rescaled(limits.A, np.ones(len(limits)), unit)
    upper = np.where(limits.equality, limits.b, np.inf)
    lower = np.where(limits.equality, limits.b, -np.inf)
    return QP(rescaled(qp.H, unit, unit), unit * qp.c, A=A, row_lb=lower, row_ub=upper)


def independent_equalities(qp: QP) -> WorkingSet:
    """The equalities, leaving out each whose normal is a combination of earlier ones."""
    basis = WorkingSet(dense(qp.H))
    for i in np.flatnonzero(qp.constraints.equality):
        basis.add(int(i), dense(qp.constraints.A[[i]])[0])
    return basis


def require_dense(qp: QP, name: str) -> None:
    """Refuse anything but a QP that is small enough for dense linear algebra."""
    if not isinstance(qp, QP):
        raise QPError(f"{name} takes a QP, not {type(qp).__name__}. Build one with qpedu.QP(H, c).")
    remedy = "Use qpedu.solve, which judges its own answer."
    require_size(name, "variables", qp.n, DENSE_LIMIT, remedy)
    most = MOST_DENSE_ENTRIES // qp.n
    require_size(name, f"constraints on {qp.n:,} variables", qp.constraint_count, most, remedy)


def _dependence(qp: QP, basis: WorkingSet, x: Vector) -> tuple[str, bool]:
    """Sentences about the rows left out, and whether x, which meets the others, meets them too."""
    limits, notes = qp.constraints, ""
    dependent = np.setdiff1d(np.flatnonzero(limits.equality), basis.members)
    violated = limits.violation(x) > limits.tolerance(x)
    clashing = dependent[violated[dependent]]
    for i in clashing if len(clashing) else dependent[:MOST_NOTES]:
        weights = np.round(basis.combination(dense(limits.A[[i]])[0]), 12)
        normals = [text.symbol(f"a{j + 1}") for j in (i, *basis.members)]
        mix = text.combination(zip(weights, normals[1:], strict=True))
        said = f"Constraint {i + 1} depends on the others: {normals[0]} = {mix}."
        if violated[i]:
            sides = weights @ limits.b[basis.members], limits.b[i]
            needed, given = map(text.coefficient, sides)
            if needed == given:
                needed, given = told_apart(*sides)
            return f"{said} So its right side would have to be {needed}, but it is {given}.", False
        notes += f"{said} Its right side agrees, so it is left out, and λ is not unique. "
    if len(dependent) > MOST_NOTES:
        notes += f"The same goes for {len(dependent) - MOST_NOTES:,} more. "
    return notes, True
