from collections import Counter
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import lsq_linear

import qpedu
from qpedu.methods.path_following import EQUATIONS, Linearization
from qpedu.model.lowrank import diagonalized
from qpedu.problems.hock_schittkowski import HOCK_SCHITTKOWSKI
from tests.methods.test_every_method import NO_INTERIOR, REGIONS
from tests.support.oracles import assert_true, outside_optimum, random_problem, trial

solve = partial(qpedu.solve, method="path-following")
every_row = pytest.mark.parametrize("equations", EQUATIONS)
CONVEX = [qp for name, qp in HOCK_SCHITTKOWSKI.items() if name != "HS44"]
QUADRANT = qpedu.QP([[2, 1], [1, 2]], [-4, -1], lb=0)  # least at (2, 0)
SIMPLEX = qpedu.QP([[2, 1, 0], [1, 2, 0], [0, 0, 1]], [-4, -1, 3], A_eq=[1, 1, 1], b_eq=3, lb=0)
FORMULAS = {
    "primal": lambda x, z, mu: z - mu / x,
    "dual": lambda x, z, mu: x - mu / z,
    "primal-dual": lambda x, z, mu: x * z - mu,
    "primal-dual-2": lambda x, z, mu: 1 / (x * z) - 1 / mu,
    "combination": lambda x, z, mu: x * z / mu - mu / (x * z),
}


@every_row
def test_a_step_is_newtons_on_the_whole_system(equations):
    qp, (start, step) = SIMPLEX, solve(SIMPLEX, x0=[1, 2, 3], equations=equations).steps[:2]

    def F(w):
        x, y, z = w[:3], w[3], w[4:]
        return np.r_[qp.gradient(x) - y - z, x.sum() - 3, FORMULAS[equations](x, z, step.mu)]

    w = np.r_[start.x, start.multipliers]
    jacobian = np.column_stack([F(w + 1e-20j * e).imag / 1e-20 for e in np.eye(7)])
    d = np.linalg.solve(jacobian, -F(w))
    assert step.x == pytest.approx(start.x + step.alpha * d[:3])
    assert step.multipliers == pytest.approx(start.multipliers + step.alpha_dual * d[3:])


@every_row
def test_hock_schittkowski(equations):
    for qp in CONVEX:
        result = solve(qp, equations=equations)
        assert result.status == "optimal", qp.name
        assert result.objective == pytest.approx(outside_optimum(qp), rel=1e-6, abs=1e-6), qp.name


@every_row
def test_awkward_regions(equations):
    for name, region in (REGIONS | NO_INTERIOR).items():
        for H, x0 in ([[1, 1], [1, 1]], None), (None, [7, -9]):
            result = solve(qp := qpedu.QP(H, [3, 1], **region), x0=x0, equations=equations)
            assert result.solved and assert_true(qp, result), name


@every_row
def test_random_problems(equations, monkeypatch):
    monkeypatch.setattr(qpedu, "solve", partial(qpedu.solve, equations=equations))
    outcomes = Counter(trial("path-following", seed) for seed in range(200, 240))
    assert outcomes["decided"] >= 20 and outcomes.keys() <= {"decided", "refused"}


@every_row
def test_only_the_rows_that_the_thesis_allows_take_separate_steps(equations):
    steps = solve(HOCK_SCHITTKOWSKI["HS118"], equations=equations).steps
    separate = any(step.alpha != step.alpha_dual for step in steps)
    assert separate == (equations in ("primal", "dual", "primal-dual"))


@every_row
@pytest.mark.parametrize("maximizing", [False, True])
def test_the_dual_bound_holds_from_the_first_full_dual_step(equations, maximizing):
    for name in "HS35", "HS53", "HS76", "HS224":
        qp, sign = HOCK_SCHITTKOWSKI[name].replace(maximizing=maximizing), (-1) ** maximizing
        best, steps = outside_optimum(qp), solve(qp, equations=equations).steps
        # Many nearly full steps remove the dual residual too, so the bound may come sooner.
        first = next(k for k, s in enumerate(steps) if s.alpha_dual == 1 or s.bound is not None)
        for step in steps[first:]:
            assert sign * step.bound <= best + 1e-7
            assert step.duality_gap is None or qp.f(step.x) - best <= step.duality_gap + 1e-7
        assert steps[-1].duality_gap <= 1e-6 * (1 + abs(best))


def test_an_unbounded_problem_never_shows_a_bound():
    result = solve(qpedu.QP([[2, 0], [0, 0]], [1, -1], lb=0))
    assert result.status == "unbounded"
    assert all(getattr(step, "bound", None) is None for step in result.steps)


def test_the_affine_variants_fail_where_the_thesis_says():
    end = {e: solve(QUADRANT, x0=[3.5, 1], equations=e, affine=True) for e in EQUATIONS}
    assert [e for e, result in end.items() if result.solved] == ["primal-dual", "combination"]
    assert end["primal"].x == pytest.approx([2.8, 0], abs=1e-4)  # on the way to (7/3, −2/3)
    assert end["dual"].x == pytest.approx([0, 0], abs=1e-6)


def test_the_dual_affine_direction_ignores_the_hessian():
    for qp in SIMPLEX, SIMPLEX.replace(H=np.eye(3)):
        start, step = solve(qp, x0=[0.5, 1, 1.5], equations="dual", affine=True).steps[:2]
        D = start.multipliers[1:] ** 2
        K = np.block([[np.diag(D), qp.A.T], [qp.A, np.zeros((1, 1))]])  # (6.6.2)
        p = np.linalg.solve(K, np.append(-D * start.x, 0))[:3]
        assert step.direction == pytest.approx(p, abs=1e-4)  # μ is tiny, but not zero


@every_row
def test_the_schur_complement_takes_the_same_steps(equations):
    qp = diagonalized(HOCK_SCHITTKOWSKI["HS76"])
    ours, usual = (solve(qp, equations=equations, schur=schur) for schur in (True, False))
    assert ours.status == "optimal" and ours.path[:8] == pytest.approx(usual.path[:8], abs=1e-6)


def test_the_schur_complement_with_free_variables_that_have_no_curvature():
    problems = [random_problem(seed) for seed in range(2, 120, 6)]  # each H is a product F'F
    rewritten = [diagonalized(qp) for qp in problems]
    flat = [(np.isinf(qp.lb) & np.isinf(qp.ub) & (qp.H.diagonal() == 0)).any() for qp in rewritten]
    assert sum(flat) >= 5
    assert all(assert_true(qp, solve(qp, schur=True)) for qp in rewritten)


@every_row
@pytest.mark.parametrize("matrix", [np.array, sp.csr_array])
def test_bounds_only_least_squares(equations, matrix):
    rng = np.random.default_rng(1)
    M, d = rng.normal(size=(150, 110)), rng.normal(size=150)
    result = solve(qpedu.QP(matrix(M.T @ M), -d @ M, lb=0, ub=0.1), equations=equations)
    assert result.status == "optimal"
    assert result.x == pytest.approx(lsq_linear(M, d, (0, 0.1), "bvls").x, abs=1e-5)


def test_convexity_is_needed_only_on_the_null_space():
    qp = qpedu.QP([[3, 0], [0, -1]], [-2, 0], A_eq=[1, -1], b_eq=0, lb=0)
    assert solve(qp).x == pytest.approx([1, 1])


def test_the_printed_sum_can_be_given_as_a_row():
    row = Linearization("the sum", lambda s, z, mu: (z / s, -2 * mu * z / (mu + s * z)))
    result = solve(SIMPLEX, equations=row)
    assert result.status == "optimal" and "the sum" in result.steps[1].explanation


def test_mu_can_be_chosen():
    steps = solve(QUADRANT, choose=lambda choice: choice.mu / 4).steps
    assert [s.mu for s in steps[1:]] == pytest.approx([s.gap / 2 / 4 for s in steps[:-1]])


@pytest.mark.parametrize(
    "option, words",
    [
        (dict(equations="primaldual"), "Did you mean 'primal-dual'"),
        (dict(equations=[2]), "Unknown equations"),
        (dict(sigma=1), "sigma must"),
        (dict(theta="big"), "theta must"),
        (dict(schur=True), "diagonal H"),
    ],
)
def test_bad_options(option, words):
    with pytest.raises(qpedu.QPError, match=words):
        solve(QUADRANT, **option)
