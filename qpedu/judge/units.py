"""A problem's own units, which stay the same whatever units the user has chosen.

If a variable is given in millimetres instead of metres, its column of A and of H shrinks a
thousandfold. Balancing the columns undoes that. Neither b nor the origin plays any part.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse as sp

from qpedu.linalg.arrays import Matrix, Vector, triplets
from qpedu.model.problem import QP

Answer = TypeVar("Answer")

OUTLIER = 3.0  # an entry rescales its column by at most 10³, so a stray 1e-17 does no harm
NEGLIGIBLE = 1e-6  # an entry of H, beside the diagonal entries of its row and its column
BALANCED = 0.1  # balancing stops when no unit changes by more than 10^0.1
MOST_SWEEPS = 10  # the units need only be right to a small factor
ALIKE = 100.0  # units within this factor of one another


def cached_per_problem(test: Callable[[QP], Answer]) -> Callable[[QP], Answer]:
    """A QP never changes, so a costly question about it need be answered only once."""
    answers = WeakKeyDictionary[QP, Answer]()

    @wraps(test)
    def ask(qp: QP) -> Answer:
        if qp not in answers:
            answers[qp] = test(qp)
        return answers[qp]

    return ask


@dataclass(frozen=True, eq=False)
class Units:
    """Count xⱼ in multiples of variable[j], and the slack sᵢ in multiples of constraint[i].

    Then the largest entry in each row of A is 1. A *part* is a set of variables that no constraint
    and no term of H ties to the others. Parts cannot be compared, so each is scaled by itself: the
    largest entry of its H is 1, unless it is linear.
    """

    variable: Vector
    constraint: Vector
    variable_part: Vector  # the number of the part that each variable belongs to
    constraint_part: Vector
    curved: Vector  # for each part, whether H has an entry in it

    def normals(self, A: Matrix) -> Matrix:
        """The matrix of all the constraints, in these units."""
        return rescaled(A, 1 / self.constraint, self.variable)

    def hessian(self, H: Matrix) -> Matrix:
        """H in these units."""
        return rescaled(H, self.variable, self.variable)

    def over_variables(self, values: Vector) -> Vector:
        """From one number a variable, the largest magnitude in each part."""
        return largest_by(self.variable_part, np.abs(values), len(self.curved))

    def over_constraints(self, values: Vector) -> Vector:
        """From one number a constraint, the largest magnitude in each part."""
        return largest_by(self.constraint_part, np.abs(values), len(self.curved))


@cached_per_problem
def own_units(qp: QP) -> Units:
    """The units in which the entries in each row of A, and of H, are of like size."""
    a_row, a_column, a = _entries(qp.constraints.A)
    h_row, h_column, h = _entries(qp.H)
    k = len(qp.constraints)
    diagonal = np.sqrt(np.abs(qp.H.diagonal()))
    # The far entries of a kernel matrix may be 1e-200. They say nothing about units.
    telling = h >= NEGLIGIBLE * diagonal[h_row] * diagonal[h_column]
    part = _parts(qp.n, a_row, a_column, h_row, h_column)
    parts = part.max() + 1

    # Two more rows for each part: the square roots of H's diagonal, and the linear costs.
    costs = np.where(np.bincount(h_column, minlength=qp.n) == 0, np.abs(qp.c), 0.0)
    quadratic, linear = np.flatnonzero(diagonal), np.flatnonzero(costs)
    extra_rows = k + qp.n + np.append(part[quadratic], parts + part[linear])
    row = np.concatenate([a_row, k + h_row[telling], extra_rows])
    column = np.concatenate([a_column, h_column[telling], quadratic, linear])
    sizes = np.concatenate([a, h[telling], diagonal[quadratic], costs[linear]])
    variable = _balance(qp.n, row, column, np.log10(sizes))

    curvature = largest_by(part[h_column], h * variable[h_row] * variable[h_column], parts)
    variable /= np.sqrt(np.where(curvature > 0, curvature, 1.0))[part]
    constraint = largest_by(a_row, a * variable[a_column], k)
    constraint_part = np.zeros(k, dtype=int)
    constraint_part[a_row] = part[a_column]
    return Units(
        variable=variable,
        constraint=np.where(constraint > 0, constraint, 1.0),
        variable_part=part,
        constraint_part=constraint_part,
        curved=curvature > 0,
    )


def like_units(qp: QP) -> Vector:
    """Each variable's own unit; or the user's, if those are alike, so that angles stay as drawn."""
    unit = own_units(qp).variable
    return np.ones(qp.n) if unit.max() <= ALIKE * unit.min() else unit


def rescaled(matrix: Matrix, rows: Vector, columns: Vector) -> Matrix:
    """diag(rows) · matrix · diag(columns), which is sparse if the matrix is."""
    if not sp.issparse(matrix):
        return matrix * np.outer(rows, columns)
    scaled = sp.csr_array(matrix, copy=True)
    i, j, _ = triplets(scaled)
    scaled.data *= rows[i] * columns[j]
    return scaled


def largest_by(group: Vector, values: Vector, groups: int, least: float = 0.0) -> Vector:
    """The largest of the values in each group."""
    found = np.full(groups, least)
    np.maximum.at(found, group, values)
    return found


def _entries(matrix: Matrix) -> tuple[Vector, Vector, Vector]:
    """The row, the column and the magnitude of each nonzero entry, row by row."""
    if not sp.issparse(matrix):
        kept = matrix != 0  # a mask is several times as quick as np.nonzero here
        i, j = (np.broadcast_to(each, kept.shape) for each in np.indices(kept.shape, sparse=True))
        return i[kept], j[kept], np.abs(matrix[kept])
    i, j, values = triplets(matrix)
    kept = values != 0
    return i[kept], j[kept].astype(int), np.abs(values[kept])


def _parts(n: int, a_row: Vector, a_column: Vector, h_row: Vector, h_column: Vector) -> Vector:
    """The part of each variable. Neighbours in a row of A are linked, and so are pairs in H."""
    if np.bincount(a_row).max(initial=1) == n or np.bincount(h_row).max(initial=1) == n:
        return np.zeros(n, dtype=int)  # one row links them all
    from scipy.sparse.csgraph import connected_components

    same_row = a_row[1:] == a_row[:-1]
    first = np.concatenate([a_column[:-1][same_row], h_row])
    second = np.concatenate([a_column[1:][same_row], h_column])
    links = sp.csr_array((np.ones(len(first)), (first, second)), shape=(n, n))
    return connected_components(links, directed=False)[1].astype(int)


def _balance(n: int, row: Vector, column: Vector, logs: Vector) -> Vector:
    """Scales for the columns that bring each entry near the geometric mean of its row."""
    in_row = np.bincount(row)
    informative = (in_row > 1)[row]  # a row of one entry compares nothing, and has no excess
    in_column = np.maximum(np.bincount(column, informative, n), 1)
    exponent = np.zeros(n)
    for discount_outliers in False, True:  # only once it is roughly balanced can they be told
        for _ in range(MOST_SWEEPS if len(row) else 0):
            entries = logs + exponent[column]
            if discount_outliers:
                top = largest_by(row, entries, len(in_row), least=-np.inf)
                entries = np.maximum(entries, (top - OUTLIER)[row])
            mean = np.bincount(row, entries, len(in_row)) / np.maximum(in_row, 1)
            excess = np.bincount(column, entries - mean[row], n) / in_column
            exponent -= excess
            if np.abs(excess).max() < BALANCED:
                break
    return 10.0**exponent
