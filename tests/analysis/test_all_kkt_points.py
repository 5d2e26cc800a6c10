from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

from qpedu import QP, NotApplicable, kkt_points, variables
from qpedu.problems.examples import saddle
from tests.support.oracles import face_minimum, inequalities, is_feasible, random_problem

x, y, z = variables("x y z")


def listed(qp):
    return [(p.x.round(9).tolist(), round(p.objective, 9), p.kind) for p in kkt_points(qp)]


def test_the_example_of_section_4_12():
    assert listed(saddle) == [
        ([1, 2], -9, "global minimum"),
        ([4, 0], -3, "local minimum"),
        ([2.5, 0.5], 0, "saddle"),
    ]


@pytest.mark.parametrize("weight, unit", [(1e-9, 1), (1e9, 1), (1, 1e-5), (1, 1e5)])
def test_scale_changes_nothing(weight, unit):
    rows = np.array([1e-6, 1, 1e6, 1e3, 1, 1e-3])
    H, c, A = weight * saddle.H / unit**2, weight * saddle.c / unit, rows[:, None] * saddle.A / unit
    found = kkt_points(QP(sp.csr_array(H), c, A_ge=A, b_ge=rows * saddle.row_lb))
    assert np.allclose([p.x / unit for p in found], [[1, 2], [4, 0], [2.5, 0.5]])
    assert [p.kind for p in found] == ["global minimum", "local minimum", "saddle"]


def test_kinds_describe_the_objective_as_written():
    assert listed(QP.maximize(x**2, [x >= -1, x <= 2])) == [
        ([2], 4, "global maximum"),
        ([-1], 1, "local maximum"),
        ([0], 0, "local minimum"),
    ]


@pytest.mark.parametrize(
    "qp, status, objective",
    [
        (QP.minimize((x - y) ** 2 + 1), "optimal", 1),
        (QP.minimize(x * y, [x >= 0, y >= 0]), "optimal", 0),
        (QP.minimize(x * y, [x >= 0, y >= -1]), "unbounded", -np.inf),
        (QP.maximize(x - y**2), "unbounded", np.inf),
        (QP.minimize(x**2, [x == 1, 2 * x == 3]), "infeasible", np.inf),
    ],
)
def test_the_global_answer_without_an_isolated_point(qp, status, objective):
    found = kkt_points(qp)
    assert (found, found.status, found.objective) == ([], status, pytest.approx(objective))
    assert found.message in repr(found)


def test_the_global_answer_on_random_problems():
    for seed in range(180):
        found = kkt_points(qp := random_problem(seed))
        assert (found.status != "infeasible") == is_feasible(qp), seed
        if found.status == "optimal":
            assert found.objective == pytest.approx(face_minimum(qp), abs=1e-8), seed
            assert qp.n > 3 or face_minimum(qp, 100) >= found.objective - 1e-6, seed
        if found.status == "unbounded":
            (G, h), far = inequalities(qp), found.x + 1e6 * found.ray
            assert (G @ far >= h - 1e-6).all() and qp.f(far) < qp.f(found.x) - 1e3, seed


def isolated_by_linear_programming(qp):
    """The KKT points are a union of polyhedra in (x, λ), one for each complementary pattern."""
    (n, m), singles, spreads = (qp.n, qp.m), set(), []
    system = np.block([[qp.H, -qp.A.T, np.zeros((n, m))], [qp.A, np.zeros((m, m)), -np.eye(m)]])

    def least(cost, box):
        cost = np.pad(cost, (0, 2 * m))
        return linprog(cost, A_eq=system, b_eq=np.r_[-qp.c, qp.row_lb], bounds=box).fun

    for on in product([0, 1], repeat=m):
        signs = [(0, None if free else 0) for free in (*on, *(1 - np.array(on)))]
        if least(np.zeros(n), box := [(-1e3, 1e3)] * n + signs) is not None:
            low, high = np.array([[least(e, box), -least(-e, box)] for e in np.eye(n)]).T
            singles.add(tuple(low.round(9))) if np.allclose(low, high) else spreads.append(signs)

    def on_a_spread(point):
        box = [(v - 1e-8, v + 1e-8) for v in point]
        return any(least(np.zeros(n), box + signs) is not None for signs in spreads)

    return sorted(point for point in singles if not on_a_spread(point))


@pytest.mark.parametrize("seed", range(30))
def test_isolation_on_very_degenerate_problems(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 4), rng.integers(2, 5)
    S, c = (rng.choice([-1, 0, 0, 1], shape) for shape in ((n, n), n))
    qp = QP(
        np.triu(S) + np.triu(S, 1).T,
        c,
        A_ge=rng.integers(-1, 2, (m, n)),
        b_ge=rng.integers(-1, 1, m),
    )
    assert sorted(tuple(p.x.round(9)) for p in kkt_points(qp)) == isolated_by_linear_programming(qp)


def test_a_flat_direction_that_the_multipliers_forbid():
    qp = QP.minimize(z * (x - y) + x**2 + y**2, [x >= 0, y >= 0])
    assert listed(qp) == [([0, 0, 0], 0, "saddle")]


@pytest.mark.parametrize("n, count", [(20, f"{3**20:,}"), (100_000, "over 1e")])
def test_too_many_faces_are_counted_and_refused(n, count):
    with pytest.raises(NotApplicable, match=count):
        kkt_points(QP(None, np.ones(n), lb=0, ub=1))
