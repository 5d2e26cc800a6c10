"""The limits of lesson 18's three methods, against Clarabel, and the facts that it proves."""

from itertools import islice, pairwise

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from qpedu import textbook
from qpedu.course.scenes.admm import arrays
from qpedu.textbook.projected_gradient import bounds
from tests.textbook.cases import hessian, inside

QUADRANT = qpedu.QP([[2, 1], [1, 2]], [1, -4], lb=0)


def outside_solution(H, c, A, b):
    """Clarabel's x and λ."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    P, cones = sp.csc_matrix(np.triu(H)), [clarabel.NonnegativeConeT(len(b))]
    found = clarabel.DefaultSolver(P, c, sp.csc_matrix(-A), -b, cones, settings).solve()
    assert str(found.status) == "Solved"
    return np.array(found.x), np.array(found.z)


def last_of(run, most=50_000):
    steps = list(islice(run, most))
    assert len(steps) < most, "it did not stop by itself"
    return steps[-1]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("rho", [0.3, 3.0])
@pytest.mark.parametrize("method", [textbook.admm, textbook.augmented_lagrangian])
def test_the_limit_is_clarabels_solution(method, rho, seed):
    qp, x0 = inside(seed)
    x, lam = outside_solution(*arrays(qp))
    last = last_of(method(*arrays(qp), x0 + 10, rho))
    assert last["x"] == pytest.approx(x, abs=1e-6)
    assert last["multipliers"] == pytest.approx(lam, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_projected_gradients_limit_is_clarabels_solution(seed):
    rng, n = np.random.default_rng(seed), 2 + 3 * seed
    lower = np.where(rng.random(n) < 0.3, -np.inf, -1.0)
    qp = qpedu.QP(hessian(rng, n, "convex"), 3 * rng.normal(size=n), lb=lower, ub=0.5)
    last = last_of(textbook.projected_gradient(*arrays(qp), np.full(n, 9.0)))
    assert last["x"] == pytest.approx(outside_solution(*arrays(qp))[0], abs=1e-6)


def test_admm_solves_a_linear_program():
    qp, x0 = inside(1, "convex")
    _, c, A, b = arrays(qp)
    flat = np.zeros((qp.n, qp.n))
    last = last_of(textbook.admm(flat, c, A, b, x0))
    assert last["x"] == pytest.approx(outside_solution(flat, c, A, b)[0], abs=1e-6)


@pytest.mark.long
@pytest.mark.parametrize(
    ("method", "options"),
    [
        (textbook.projected_gradient, {"problems": "bounds"}),
        (textbook.augmented_lagrangian, {}),
        (textbook.admm, {}),
    ],
)
def test_it_passes_the_trial_with_its_defaults(method, options):
    assert qpedu.trial(method, **options)


def test_bounds_keeps_the_tightest_of_scaled_rows():
    A = np.array([[2.0, 0], [1, 0], [0, -4], [0, -1]])
    lower, upper = bounds(A, np.array([3.0, 1, -2, -3]))
    assert lower.tolist() == [1.5, -np.inf] and upper.tolist() == [np.inf, 0.5]


def test_projected_gradient_refuses_a_general_row():
    with pytest.raises(ValueError, match="only bounds"):
        qpedu.solve(qpedu.problems.pentagon, textbook.projected_gradient)


def test_the_multipliers_error_is_divided_by_three():
    steps = islice(textbook.augmented_lagrangian(*arrays(QUADRANT), np.zeros(2), rho=3), 4)
    assert [3 - step["multipliers"][0] for step in steps] == pytest.approx([3, 1, 1 / 3, 1 / 9])


def test_admm_started_at_the_solution_stops_at_once():
    x = np.array([0.0, 2.0])
    assert len(list(textbook.admm(*arrays(QUADRANT), x, lam=[3, 0]))) == 2
    assert len(list(textbook.admm(*arrays(QUADRANT), x))) > 20


def test_admms_multipliers_reveal_an_empty_region():
    qp = qpedu.QP(np.eye(2), [1, -4], A_ge=[[1, 0], [0, 2], [-1, -1]], b_ge=[0, 0, 1])
    H, c, A, b = arrays(qp)
    *_, (before, after) = pairwise(islice(textbook.admm(H, c, A, b, np.zeros(2)), 200))
    w = after["multipliers"] - before["multipliers"]
    assert w.min() > 0 and b @ w == pytest.approx(w @ w) and A.T @ w == pytest.approx(0, abs=1e-9)
