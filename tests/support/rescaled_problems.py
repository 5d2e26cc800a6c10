"""Easy problems put in awkward units, with the unscaled problem as the oracle."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

import qpedu
from tests.support.oracles import SOLVED, face_minimum, inequalities, is_feasible, random_problem

TOLERANCE = 1e-5  # on f and on the constraints, in the units of the easy problem
RESOLUTION = 5e-15  # of the restated data, beside the distance by which the origin has moved


@dataclass(frozen=True, eq=False)
class Restated:
    """`qp` is `easy` in the variables u, where x = unit·(u − origin)."""

    easy: qpedu.QP
    qp: qpedu.QP
    unit: np.ndarray
    origin: np.ndarray

    def point(self, u):
        return self.unit * (u - self.origin)

    @property
    def blur(self):
        """How far the rounding of the restated data can move a constraint, in the easy units."""
        return RESOLUTION * np.abs(self.unit * self.origin).max()


def restate(easy, rng):
    """Scale each variable by up to 10^±4, each row and f by 10^±3, and move the origin up to 1e6.

    The move is made in the easy units or in the new ones. The constant is always dropped.
    """
    unit, rows = 10 ** rng.uniform(-4, 4, easy.n), 10 ** rng.uniform(-3, 3, easy.m)
    weight, distance = 10 ** rng.uniform(-3, 3), 10 ** rng.choice([0, 2, 4, 6, 6])
    origin = distance * rng.uniform(-1, 1, easy.n) / (unit if rng.random() < 0.5 else 1.0)
    H, A = weight * easy.H * np.outer(unit, unit), easy.A * np.outer(rows, unit)
    qp = qpedu.QP(
        H,
        weight * unit * easy.c - H @ origin,
        A=A,
        row_lb=rows * easy.row_lb + A @ origin,
        row_ub=rows * easy.row_ub + A @ origin,
        lb=easy.lb / unit + origin,
        ub=easy.ub / unit + origin,
    )
    return Restated(easy, qp, unit, origin)


def well_posed(rng):
    """A strictly convex problem of 2 to 4 variables, whose region has an interior."""
    n, m = rng.integers(2, 5), rng.integers(1, 7)
    F, A, inside = rng.normal(size=(n, n)), rng.normal(size=(m, n)), rng.normal(size=n)
    box = dict(lb=inside - 3, ub=inside + 3) if rng.random() < 0.3 else {}
    b = A @ inside - rng.uniform(0.1, 2, m)
    return qpedu.QP(F.T @ F + np.eye(n), 5 * rng.normal(size=n), A_ge=A, b_ge=b, **box)


@lru_cache(4)
def restated_problem(seed):
    """An even seed gives a well-posed problem. An odd one gives any kind, often degenerate."""
    rng = np.random.default_rng([seed, 2])
    return restate(random_problem(seed // 2) if seed % 2 else well_posed(rng), rng)


@lru_cache(4)
def truth(easy):
    """The status that the easy problem deserves, and its least f."""
    if not is_feasible(easy):
        return "infeasible", np.inf
    least = face_minimum(easy)
    return ("unbounded", -np.inf) if face_minimum(easy, 1e4) < least - 1e-3 else ("optimal", least)


def assert_true(case, result):
    """Whatever the status or a sentence claims is true of the easy problem."""
    easy, x = case.easy, case.point(result.x)
    status, least = truth(easy)
    said = " ".join([result.message, *(step.explanation for step in result.steps)]).lower()
    assert status == "infeasible" or "no point" not in said.replace("no point at which", "")
    assert status == "unbounded" or not ("unbounded" in said or "for ever" in said)
    if result.status in ("infeasible", "unbounded"):
        assert result.status == status
    if result.status not in SOLVED:
        return
    (G, h), slope = inequalities(easy), np.abs(easy.gradient(x)).sum()
    assert (G @ x - h >= -TOLERANCE * (1 + np.abs(x).max()) - case.blur).all(), "infeasible"
    allowed = TOLERANCE * max(1, abs(easy.f(x))) + case.blur * (1 + slope)
    if result.status == "optimal":
        assert abs(easy.f(x) - least) <= allowed, f"f is {easy.f(x)}, and the least is {least}"
    elif result.status == "local_minimum":
        assert easy.f(x) <= face_minimum(easy, 2e-2, x) + allowed, "not a local minimum"
    else:  # no step along a feasible direction gains to first order
        linear = easy.replace(H=None, c=easy.gradient(x), constant=0)
        assert linear.f(x) <= face_minimum(linear, 2e-2, x) + 10 * allowed, "not a KKT point"


def trial(method, seed):
    """Solve one restated problem and check the outcome: "refused", "decided" or "undecided"."""
    case = restated_problem(seed)
    try:
        result = qpedu.solve(case.qp, method)
    except qpedu.NotApplicable:
        return "refused"
    try:
        assert_true(case, result)
    except AssertionError as error:
        raise AssertionError(f"{method} on seed {seed}: {result.status}, but {error}") from error
    return "undecided" if result.status in ("stalled", "iteration_limit") else "decided"
