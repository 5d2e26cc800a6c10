"""What a question sheet asks, and what its key answers."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from qpedu import worked
from qpedu.analysis.all_kkt_points import kkt_points
from qpedu.linalg.arrays import Vector
from qpedu.linalg.curvature import null_space
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.markup import Block, Heading
from qpedu.model.text.table import Table
from qpedu.solve import solve
from qpedu.views import plot, style
from qpedu.views.picture import Picture
from qpedu.views.plane import Plane

ROUNDING = 1e-9  # the data are small whole numbers, so anything below this is zero
SKETCH = "Sketch the feasible region and some contours of f, and mark"
MARKS = {"global minimum": "minimum", "local minimum": "local"}


class Contents(NamedTuple):
    questions: list[Block]
    working: list[Block]
    picture: bytes
    caption: str
    x: Vector  # the global minimizer


def by_active_set(qp: QP) -> Contents:
    """For a strictly convex problem."""
    result = solve(qp, "active-set", x0=np.zeros(qp.n))
    asked = [
        "Solve the problem by the active-set method, from the origin and with an empty working "
        "set. For each step give the working set, the linear system, the direction p and the step "
        "length α, or else the constraint that is dropped. If several constraints block at once, "
        "add any one of them. If several multipliers are negative, drop the most negative.",
        "Give the solution, its multipliers and the value of f. Check the KKT conditions, and say "
        "why they show that this is the global minimizer.",
    ]
    asked += [f"{SKETCH} your steps."] if qp.n == 2 else []
    working = list(worked.working(result, systems=True))
    if len(qp.constraints.active(result.x)) > qp.n:
        working.append(
            "More constraints are active at the solution than there are variables. Another choice "
            "among those that tie may take more steps, and end at this x with other multipliers."
        )
    caption = "The path of the active-set method from the origin."
    return Contents(_questions(qp, asked), working, _png(plot(result)), caption, result.x)


def by_faces(qp: QP) -> Contents:
    """For a problem with several local minimizers, which no single run would find."""
    asked = [
        "Find every KKT point and its multipliers, by holding each set of constraints in turn as "
        "equalities. Give the linear system that leads to each KKT point.",
        "Use the second-order conditions to say which of them are local minimizers. Which is the "
        "global minimizer, and why must there be one?",
    ]
    asked += [f"{SKETCH} the KKT points."] if qp.n == 2 else []
    best = kkt_points(qp)[0].x
    if qp.n == 2:
        figure, caption = _kkt_picture(qp), "The contours of f, and the KKT points."
    else:
        figure = plot(solve(qp, "active-set", x0=best))
        caption = "The feasible region, and the global minimizer."
    return Contents(_questions(qp, asked), list(_faces(qp, best)), _png(figure), caption, best)


def _questions(qp: QP, asked: list[str]) -> list[Block]:
    parts = [f"({letter}) {words}" for letter, words in zip("abc", asked, strict=False)]
    notation = "Write f(x) = cᵀx + ½xᵀHx, and work in exact fractions."
    return [*worked.statement(qp), notation, Heading("Questions"), *parts]


def _faces(qp: QP, best: Vector) -> Iterator[Block]:
    limits, rows, found = qp.constraints, [], []
    for W in (list(W) for k in range(qp.n + 1) for W in combinations(range(len(limits)), k)):
        held = f"{{{', '.join(str(i + 1) for i in W)}}}"
        K, right = worked.kkt_matrix(qp, W), np.append(-qp.c, limits.b[W])
        if np.linalg.matrix_rank(K) < len(K):
            rows.append([held, "", "", "dependent normals"])
            continue
        x, lam = np.split(np.linalg.solve(K, right), [qp.n])
        if len(broken := np.flatnonzero(limits.slack(x) < -ROUNDING)):
            verdict = f"violates ({broken[0] + 1})"
        elif (lam < -ROUNDING).any():
            verdict = "a negative multiplier"
        else:
            verdict = "KKT point"
            found.append((held, W, x, right))
        rows.append([held, _exact(x), _exact(lam) if W else "", verdict])
    yield Heading("Every working set")
    yield "For each set W solve Hx − Aᵀλ = −c and Ax = b, where A and b have the rows of W."
    yield Table(["W", "x", "λ", "verdict"], rows)
    for held, W, x, right in found:
        yield Heading(f"The KKT point with W = {held}")
        yield worked.kkt_system(qp, W, "x", right)
        yield f"Here f = {_fraction(qp.f(x))}. {_second_order(qp, W)}"
    yield Heading("The global minimizer")
    yield (
        "The region is closed and bounded, so f has a global minimizer, and it is a KKT point. "
        f"The lowest of those is {_exact(best)}, with f = {_fraction(qp.f(best))}."
    )


def _exact(values: Vector) -> str:
    return text.point(values, write=_fraction)


def _fraction(value: float, _digits: int = 0) -> str:
    """The denominators come from determinants of small whole numbers, so they are small too."""
    return str(Fraction(value).limit_denominator(100_000)).replace("-", "−")


def _second_order(qp: QP, W: list[int]) -> str:
    """`homework` sees to it that no multiplier of W is zero, and that Z'HZ is not singular."""
    if len(W) == qp.n:
        return "This is a vertex with positive multipliers, so it is a strict local minimizer."
    Z = null_space(qp.constraints.A[W]) if W else np.eye(qp.n)
    if np.linalg.eigvalsh(Z.T @ qp.H @ Z)[0] > 0:
        return (
            "The multipliers are positive and the reduced Hessian ZᵀHZ is positive definite, "
            "so this is a strict local minimizer."
        )
    return "The reduced Hessian ZᵀHZ has a negative eigenvalue, so this is no local minimizer."


@style.styled()
def _kkt_picture(qp: QP) -> Picture:
    figure, key = Picture(""), dict[str, Any]()
    plane = Plane(figure, qp).draw()
    for point in kkt_points(qp):
        label = point.kind if point.kind in MARKS else "other KKT point"
        key[label] = MARKS.get(label, "target")
        plane.mark(point.x, key[label])
    style.key(figure, key)
    return figure


def _png(figure: object) -> bytes:
    assert isinstance(figure, Picture)
    return figure.png()
