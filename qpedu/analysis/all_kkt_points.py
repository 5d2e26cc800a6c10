"""Every KKT point of a small problem, and its global minimum, by trying every face.

A face is a set of independent constraints held as equalities. Three facts make this complete:

- A KKT point is stationary on some face, with multipliers of the right sign.
- If f has a minimum, some face's stationary point attains it.
- If f has none, take a smallest face on which it has none. A direction of curvature ≤ 0 that is
  blocked both ways would put the lowest values on a smaller face. So one of the eigenvectors of
  this face's reduced Hessian is a ray on which f falls for ever.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, islice, product
from math import comb, log10

import numpy as np

from qpedu.analysis.equality import ZERO, independent_equalities, require_dense
from qpedu.analysis.optimality import optimality_report
from qpedu.errors import NotApplicable
from qpedu.judge.certificates import tidy, tidy_ray
from qpedu.judge.rescaling import Rescaling, rescale
from qpedu.linalg.arrays import Matrix, Vector, dense, largest
from qpedu.linalg.curvature import DENSE_LIMIT, null_space
from qpedu.methods.common.rescaled_retry import rescaling_after
from qpedu.model import text
from qpedu.model.problem import QP
from qpedu.model.text.table import Table
from qpedu.solve import solve

MOST_FACES = 60_000  # a box in 10 variables; fewer in more variables, where each face costs more
CLOSE = 1e-10  # a slack or a multiplier below this, relative to its terms, is zero
LOCAL = ("local_minimum", "kkt_point")  # statuses that leave the global question open
NOT_LISTED = " KKT points that fill a segment, or more, are not listed."


@dataclass(frozen=True, eq=False, repr=False)
class KKTPoint:
    """A point that meets the first-order conditions, with no other such point next to it."""

    problem: QP
    x: Vector
    objective: float
    multipliers: Vector
    best: bool

    @cached_property
    def kind(self) -> str:
        """One of "global minimum", "local minimum", "saddle" and "local maximum".

        These describe the objective as written, so the best of a maximization is "global maximum".
        """
        qp = self.problem
        if self.best:
            return "global maximum" if qp.maximizing else "global minimum"
        report = optimality_report(qp, self.x)
        if report.direction is None:
            return report.kind
        if optimality_report(qp.replace(H=-qp.H, c=-qp.c), self.x).kind.endswith("mum"):
            return "local minimum" if qp.maximizing else "local maximum"
        return "saddle"

    def __repr__(self) -> str:
        return f"{self.kind} at {text.point(self.x)}, objective {text.number(self.objective)}"


class KKTPoints(list[KKTPoint]):
    """The isolated KKT points, best first, and the global answer, which need not be among them."""

    status: str  # "optimal", "unbounded" or "infeasible"
    objective: float  # the best that there is; infinite unless "optimal"
    x: Vector | None = None  # where it is attained, or where the ray starts
    ray: Vector | None = None
    message: str

    def conclude(self, qp: QP, x: Vector | None, ray: Vector | None) -> None:
        """Record the global answer: no point, a ray from x, or the best point x."""
        self.x, self.ray = x, ray
        worst = -np.inf if qp.maximizing else np.inf
        if x is None:
            self.status, self.objective = "infeasible", worst
            self.message = "No point is feasible."
        elif ray is not None:
            self.status, self.objective = "unbounded", -worst
            start, along = text.point(x), text.direction(ray)
            self.message = f"The objective improves for ever from {start} along {along}."
        else:
            self.status, self.objective = "optimal", qp.objective(x)
            goal, value = "maximum" if qp.maximizing else "minimum", text.number(self.objective)
            self.message = f"The global {goal} is {value}, at {text.point(x)}."

    def table(self) -> Table:
        """The first 30 points."""
        rows = [(point.x, point.objective, point.kind) for point in self[:30]]
        caption = text.count(len(self), "isolated KKT point") + f". {self.message}"
        return Table(["x", "objective", "kind"] if rows else [], rows, caption)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def kkt_points(qp: QP) -> KKTPoints:
    """Find every isolated KKT point of a small problem, and its global minimum if it has one.

    It tries every face of the region, so the problem need not be convex. KKT points that fill a
    segment, or more, are not listed.

    Parameters
    ----------
    qp : QP
        The problem.

    Returns
    -------
    KKTPoints
        A list of the points, best first. Each has `x`, `objective`, `multipliers` and a `kind`,
        such as "global minimum", "local minimum", "saddle" or "local maximum".

        The list itself has the global answer, which need not be among its points. Its `status` is
        "optimal", "unbounded" or "infeasible". If it is "optimal", `x` and `objective` give the
        best point. If it is "unbounded", the objective improves for ever from `x` along `ray`.

    Raises
    ------
    NotApplicable
        If there are more than 60,000 faces to try. The limit is lower above 10 variables.

    Examples
    --------
    >>> import qpedu
    >>> x = qpedu.variables("x")
    >>> qpedu.kkt_points(qpedu.QP.minimize(-(x**2), [x >= -1, x <= 2]))
    3 isolated KKT points. The global minimum is −4, at (2).
    x     objective  kind
    (2)   −4         global minimum
    (−1)  −1         local minimum
    (0)   0          local maximum
    """
    if not isinstance(qp, QP):
        require_dense(qp, "kkt_points")
    batches = _faces(qp)
    if rescale(qp, np.zeros(qp.n)).ordinary:
        return _kkt_points(qp, batches)
    run = solve(qp)
    restated = rescaling_after(qp, run.steps, finished=run.status != "stalled")
    found = _kkt_points(qp if restated is None else restated.qp, batches)
    possible = ("optimal", "unbounded") if run.status in LOCAL else (run.status,)
    if found.status not in possible:
        raise NotApplicable(
            "With data of such different sizes, rounding leaves it open whether this problem has a "
            "minimum. Centre and rescale its variables."
        )
    return found if restated is None else _in_users_terms(found, restated)


def _in_users_terms(found: KKTPoints, restated: Rescaling) -> KKTPoints:
    qp, points = restated.original, KKTPoints()
    for point in found:
        at, multipliers = restated.point(point.x), restated.multipliers(point.multipliers)
        points.append(KKTPoint(qp, at, qp.objective(at), multipliers, point.best))
    points.sort(key=lambda point: (not point.best, qp.f(point.x)))
    x = None if found.x is None else restated.point(found.x)
    points.conclude(qp, x, None if found.ray is None else tidy_ray(qp, restated.unit * found.ray))
    if found.message.endswith(NOT_LISTED):
        points.message += NOT_LISTED
    return points


def _kkt_points(qp: QP, batches: Iterator[Matrix]) -> KKTPoints:
    survey = _Survey(qp)
    for faces in batches:
        survey.visit(faces)
    found, least = KKTPoints(), -np.inf
    if not survey.anchors:
        found.conclude(qp, None, None)
    elif escape := survey.escape():
        found.conclude(qp, *escape)
    else:
        found.conclude(qp, min(survey.anchors, key=qp.f), None)
        least = qp.f(found.x)
    for x, multipliers in sorted(survey.isolated(), key=lambda pair: qp.f(pair[0])):
        size = np.maximum(np.abs(x), 0.0 if found.x is None else np.abs(found.x))
        rounding = ZERO * (np.abs(qp.c) + np.abs(survey.H) @ size) @ size + 1e-15 * abs(qp.constant)
        best = bool(qp.f(x) <= least + rounding)
        found.append(KKTPoint(qp, x, qp.objective(x), multipliers / qp.constraints.size, best))
    if len(found) < len(survey.kkt):
        found.message += NOT_LISTED
    return found


def _faces(qp: QP) -> Iterator[Matrix]:
    """Batches of faces, one a row. The two sides of a range or of a bound never meet."""
    limits = qp.constraints
    walls = np.flatnonzero(~limits.equality & (limits.sign != 0))
    sides = Counter(np.bincount(limits.source[walls]).tolist())

    def refuse_many(freedom: int) -> None:
        most = int(MOST_FACES / max(1, qp.n / 10) ** 2) + 1
        sizes = [
            (i, j) for j in range(min(freedom, 40) + 1) for i in range(min(freedom, 40) - j + 1)
        ]
        count = sum(comb(sides[1], i) * comb(sides[2], j) * 2**j for i, j in sizes)
        if count > most:
            many = f"{count:,}" if count < 1e15 else f"over 1e{int(log10(count))}"
            raise NotApplicable(
                f"This problem has {many} faces to try, and at this size kkt_points stops at "
                f"{most - 1:,}. Use qpedu.solve, from several starts if it is not convex."
            )

    if qp.n > DENSE_LIMIT / 5:  # before any factorization, with a count that may be too low
        refuse_many(qp.n - int(limits.equality.sum()))
    require_dense(qp, "kkt_points")
    always = independent_equalities(qp).members
    refuse_many(qp.n - len(always))
    groups = [walls[limits.source[walls] == source] for source in np.unique(limits.source[walls])]

    def batches(size: int) -> Iterator[Matrix]:
        faces = ([*always, *f] for some in combinations(groups, size) for f in product(*some))
        while batch := list(islice(faces, 2000)):
            yield np.array(batch, dtype=int)

    return chain.from_iterable(map(batches, range(qp.n - len(always) + 1)))


class _Survey:
    """What the faces hold, with each constraint scaled to a largest coefficient of 1."""

    def __init__(self, qp: QP) -> None:
        limits = qp.constraints
        self.H, self.c, self.equality = dense(qp.H), qp.c, limits.equality
        self.A, self.b = dense(limits.A) / limits.size[:, None], limits.b / limits.size
        self.anchors: list[Vector] = []  # feasible points, at least one on each nonempty face
        self.rays: list[Vector] = []  # never blocked, and of curvature ≤ 0
        self.kkt: dict[bytes, tuple[Vector, Vector]] = {}  # x and λ, by active set
        self.valleys: list[tuple[Vector, Matrix]] = []  # faces with many stationary points

    def visit(self, faces: Matrix) -> None:
        """The null-space method (2.1.3), on many faces at once."""
        H, k = self.H, faces.shape[1]
        U, s, Vt = np.linalg.svd(self.A[faces])
        faces, U, s, Vt = (each[(s > CLOSE).all(axis=1)] for each in (faces, U, s, Vt))
        inverse, Zt = U / s[:, None] @ Vt[:, :k], Vt[:, k:]
        curvatures, vectors = np.linalg.eigh(Zt @ H @ Zt.mT)
        D, flat = vectors.mT @ Zt, np.abs(curvatures) <= ZERO * largest(H)
        X = np.einsum("fk,fkn->fn", self.b[faces], inverse)
        slopes = np.einsum("fzn,fn->fz", D, self.c + X @ H)
        slopes[np.abs(slopes) <= ZERO * self._force(X)] = 0.0
        X -= np.einsum("fz,fzn->fn", slopes / np.where(flat, np.inf, curvatures), D)
        X[np.abs(X) <= 1e-14 * np.abs(X).max(axis=1, keepdims=True)] = 0.0
        lam = np.einsum("fkn,fn->fk", inverse, self.c + X @ H)

        slack = X @ self.A.T - self.b
        active = np.abs(slack) <= CLOSE * (np.abs(X) @ np.abs(self.A.T)) + ZERO * self._reach(X)
        feasible = (active | (slack > 0) & ~self.equality).all(axis=1)
        stationary = ~(flat & (slopes != 0)).any(axis=1)
        signs = (self.equality[faces] | (lam >= -CLOSE * self._force(X))).all(axis=1)
        self.anchors += list(X[feasible])
        for i in np.flatnonzero(feasible & stationary & signs):
            multipliers = np.bincount(faces[i], lam[i], len(self.b))
            self.kkt.setdefault(active[i].tobytes(), (X[i], multipliers))
        self.valleys += [
            (faces[i], D[i, flat[i]]) for i in np.flatnonzero(stationary & flat.any(1))
        ]
        for rays in D[flat | (curvatures < 0)], -D[flat | (curvatures < 0)]:
            self.rays += list(rays[(rays @ self.A.T >= -ZERO).all(axis=1)])

    def escape(self) -> tuple[Vector, Vector] | None:
        """A feasible point and a ray from it on which f falls for ever, if there is one."""
        X = np.array(self.anchors)
        G = (self.c + X @ self.H) / np.maximum(self._force(X), 1e-300)
        for d in {np.round(d, 9).tobytes(): d for d in self.rays}.values():
            start = np.argmin(G @ d)
            if d @ self.H @ d < -ZERO * largest(self.H) or G[start] @ d < -ZERO:
                return X[start], tidy(d)
        return None

    def isolated(self) -> list[tuple[Vector, Vector]]:
        """The KKT points from which no valley leads on through other KKT points."""
        points = list(self.kkt.values())
        X, left = np.array([x for x, _ in points]), np.arange(len(points))
        active = np.array([np.frombuffer(key, dtype=bool) for key in self.kkt])
        for face, flat in self.valleys if points else ():
            if len(on := left[active[np.ix_(left, face)].all(axis=1)]):
                left = np.setdiff1d(left, on[self._slide(X[on], active[on], face, flat)])
        return [points[i] for i in left]

    def _slide(self, X: Matrix, active: Matrix, face: Vector, flat: Matrix) -> Vector:
        """Which points can move in the face's flat directions and keep each slack and λᵢ ≥ 0."""
        G, inverse, zero = self.c + X @ self.H, np.linalg.pinv(self.A[face]), CLOSE * self._force(X)
        lam, walls = G @ inverse, ~self.equality[face]
        slides = (np.abs(G - lam @ self.A[face]) <= zero).all(1) & (lam >= -zero)[:, walls].all(1)
        rates = np.vstack([self.A, inverse.T @ self.H / (largest(self.H) or 1.0)]) @ flat.T
        tight = np.hstack([active, walls & (lam <= zero)]) & (np.abs(rates) > CLOSE).any(axis=1)
        hemmed = ((tight @ (rates > CLOSE)) & (tight @ (rates < -CLOSE))).all(axis=1)
        for i in np.flatnonzero(slides & hemmed):  # no one direction will do, but a mixture may
            slides[i] = _open_cone(rates[tight[i]])
        return slides

    def _reach(self, X: Matrix) -> Matrix:
        return np.abs(X).max(axis=-1, keepdims=True)

    def _force(self, X: Matrix) -> Matrix:
        """The size of the terms that make up the gradient."""
        return largest(self.c) + largest(self.H) * self._reach(X)


def _open_cone(C: Matrix) -> bool:
    """Whether some t ≠ 0 has Ct ≥ 0. None does if C has full rank and w > 0 has C'w = 0."""
    from scipy.optimize import nnls

    return bool(null_space(C).size or nnls(C.T, -C.sum(axis=0))[1] > 1e-8 * largest(C))
