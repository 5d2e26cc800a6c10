"""No status and no sentence is false, whatever the units and wherever the origin."""

from collections import Counter
from math import factorial

import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from qpedu import NLP, QP
from qpedu.analysis import solve_equality
from qpedu.judge.certificates import proves_unbounded
from qpedu.judge.curvature import convex
from qpedu.judge.optimality import judge
from qpedu.linalg import kkt
from qpedu.problems import HOCK_SCHITTKOWSKI, pentagon, saddle
from tests.support import rescaled_problems

EVERY = ["auto", *qpedu.METHODS]
NO_CLAIM = ("stalled", "iteration_limit")
every_method = pytest.mark.parametrize("method", EVERY)


def said(result):
    return " ".join([result.message, *(step.explanation for step in result.steps)]).lower()


def outcome(qp, method, status, x=None, within=1e-5):
    """The method refuses, makes no claim, or is right. `auto` must be right."""
    try:
        result = qpedu.solve(qp, method)
    except qpedu.NotApplicable:
        assert method != "auto"
        return None
    assert result.status == status or (method != "auto" and result.status in NO_CLAIM), result
    if x is not None and result.solved:
        assert (np.abs(result.x - x) <= within).all(), result
    assert status == "unbounded" or not ("unbounded" in said(result) or "for ever" in said(result))
    assert status == "infeasible" or "no point is feasible" not in said(result)
    return result


@every_method
def test_restated_problems(method):
    seeds = range(100 if method == "auto" else 16)
    outcomes = Counter(rescaled_problems.trial(method, seed) for seed in seeds)
    assert outcomes["decided"] > 0
    assert outcomes["undecided"] <= (2 if method == "auto" else 4)


@every_method
@pytest.mark.parametrize("big", [1e7, 1e12])
def test_a_large_coefficient_excuses_no_violation(method, big):
    qp = QP(2 * np.eye(2), [0, 0], A_ge=[[1, big], [0, -1]], b_ge=[1, 0])
    result = outcome(qp, method, "optimal", [1, 0])
    assert result is None or "feasible point (0, 0)" not in result.steps[0].explanation
    qp = QP(2 * np.eye(2), [0, 0], A_ge=[[1, 10 * big], [0, -1], [-1, 0]], b_ge=[5, 0, -1])
    outcome(qp, method, "infeasible")


@every_method
@pytest.mark.parametrize("unit", [1e-8, 1e-30])
def test_a_tiny_problem(method, unit):
    outcome(QP(2, 0, A_ge=[[1], [-1]], b_ge=[5 * unit, -unit]), method, "infeasible")
    outcome(QP(2, 0, lb=5 * unit), method, "optimal", [5 * unit], within=1e-5 * unit)


@every_method
def test_a_tiny_contradiction_beside_data_of_ordinary_size(method):
    qp = QP(np.eye(2), [0, -1], A_ge=[[1, 0], [-1, 0]], b_ge=[5e-12, -1e-12], lb=-9, ub=9)
    outcome(qp, method, "infeasible")


def minimum_snap(T=15.0):
    """The coefficients of p, from rest at 0 to rest at 10, with the least ∫p⁗²."""

    def derivative(order, t):
        return [
            factorial(k) / factorial(k - order) * t ** (k - order) if k >= order else 0
            for k in range(8)
        ]

    snap, k = np.array(derivative(4, 1.0)), np.arange(8)
    power = np.maximum(k[:, None] + k - 7, 1)
    H = 2 * np.outer(snap, snap) * T**power / power
    A = [derivative(order, t) for t in (0.0, T) for order in range(4)]
    return QP(H, np.zeros(8), A_eq=A, b_eq=[0, 0, 0, 0, 10, 0, 0, 0])


@every_method
def test_a_polynomial_with_coefficients_of_very_different_sizes(method):
    scale = 15.0 ** -np.arange(8)
    right = 10 * np.array([0, 0, 0, 0, 35, -84, 70, -20]) * scale
    outcome(minimum_snap(), method, "optimal", right, within=1e-3 * scale)


@every_method
def test_a_fit_in_calendar_years(method):
    t = np.arange(2000.0, 2021)
    A, data = np.vander(t, 3), (t - 2010) ** 2 / 10
    right = np.array([0.1, -402, 404010])
    qp = QP(2 * A.T @ A, -2 * A.T @ data, constant=data @ data)
    result = outcome(qp, method, "optimal", right, within=1e-3 * np.abs(right))
    assert not (result and result.solved) or np.sum((A @ result.x - data) ** 2) < 1e-3


@pytest.mark.parametrize("method", sorted(set(EVERY) - {"concave"}))
@pytest.mark.parametrize("far_bounds", [False, True])
def test_a_moved_origin(method, far_bounds):
    A, t = np.array([[1, -2], [-1, -2], [-1, 2], [1, 0], [0, 1]]), np.array([1e6, 1e6])
    b = [-2, -6, -2, 0, 0] + A @ t
    qp = QP(2 * np.eye(2), [-2, -5] - 2 * t, A_ge=A, b_ge=b, lb=0 if far_bounds else None)
    result = outcome(qp, method, "optimal", t + [1.4, 1.7], within=1e-4)
    assert result.solved and "(1000001.4, 1000001.7)" in repr(result)


def test_slight_negative_curvature_is_not_convex():
    qp = QP(np.diag([1e12, -1e-3]), [0, 0], lb=-100, ub=100)
    result = qpedu.solve(qp)
    assert not convex(qp) and result.status == "local_minimum"
    assert result.objective == pytest.approx(-5)
    for method in qpedu.METHODS:
        assert qpedu.solve(qp, method, force=True).status != "optimal"


@every_method
@pytest.mark.parametrize(
    "qp",
    [
        QP(None, [1e13, -1], lb=0),
        QP(np.diag([1, 0]), [0, 1e-7]),
        QP(np.diag([1, 0]), [-1, 1e-20]),
        QP(np.diag([1, 0, 0]), [-1, 1e-12, 0], A_eq=[0, 1, -1], b_eq=0),
    ],
    ids=["beside a steep one", "1e-7", "1e-20", "along an equality"],
)
def test_a_slight_slope_is_unbounded(method, qp):
    result = outcome(qp, method, "unbounded")
    assert method != "barrier" or result.status == "unbounded"


def path_laplacian(n):
    H = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    H[0, 0] = H[-1, -1] = 1
    return H


@pytest.mark.parametrize("n", [31, 101])
def test_a_slope_that_rounding_hides_far_along_a_valley(n):
    H, x = path_laplacian(n), np.linspace(-1, 1, n)
    assert not qpedu.solve(QP(H, 1e-10 - H @ x), "mehrotra").solved
    boxed = QP(H, 1e-7 - H @ x, lb=-1e4, ub=1e4)
    assert judge(boxed, x, np.zeros(2 * n)).status == "stalled"


@pytest.mark.parametrize("target", [0, 0.05, -0.05])
def test_the_usual_accuracy_passes_when_a_bound_barely_matters(target):
    mu = 1e-9
    x = np.array([target / 2 + np.sqrt(target**2 / 4 + mu / 2)])  # on the central path
    assert judge(QP(2, -2 * target, lb=0), x, mu / x).status == "optimal"


def test_drifting_along_a_ray_of_solutions_excuses_no_error():
    qp = QP(None, [1, 0], A_ge=[[1, 1], [2, 1]], b_ge=[1, -1], lb=[0, None])  # x = 0, any y ≥ 1
    t = np.array([1e6, 0])
    moved = qp.replace(row_lb=qp.row_lb + qp.A @ t, lb=qp.lb + t)
    assert judge(moved, t + [1e-2, 1e7], np.array([0, 0, 1.0])).status == "stalled"
    assert judge(moved, t + [0, 1e7], np.array([0, 0, 1.0])).status == "optimal"


def test_a_slight_slope_in_a_large_problem():
    n = 500
    qp = QP(sp.diags_array(np.r_[np.ones(n), 0]), np.r_[-np.ones(n), 1e-10])
    outcome(qp, "auto", "unbounded")


@pytest.mark.parametrize("method", ["mehrotra", "barqp"])
def test_a_large_problem_restated(method):
    rng = np.random.default_rng(0)
    easy = qpedu.problems.oh_convex(120, 200, 0)
    case, least = rescaled_problems.restate(easy, rng), qpedu.solve(easy, "add-drop").objective
    result = qpedu.solve(case.qp, method)
    assert result.status == "optimal"
    assert easy.f(case.point(result.x)) == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("bound", [1000, 1e7])
def test_barrier_finds_a_far_interior(bound):
    for problem in QP([[2]], [0], lb=bound), NLP(lambda x: x[0] ** 2, 1, lb=bound):
        result = qpedu.solve(problem, "barrier")
        assert result.solved and result.x == pytest.approx([bound])
        assert "no point" not in said(result)


@every_method
def test_curvatures_of_very_different_sizes(method):
    qp = QP(np.diag([2e6, 2e-6]), [-2e3, -2e-3], constant=2)
    outcome(qp, method, "optimal", [1e-3, 1e3], within=np.array([1e-8, 1e-2]))


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_curvature_at_the_rounding_level_of_single_precision(dtype):
    returns = np.random.default_rng(0).normal(size=(4, 12))
    H = (returns.T @ returns).astype(np.float32).astype(dtype)
    result = qpedu.solve(QP(H, np.zeros(12), A_eq=np.ones(12), b_eq=1))
    assert result.status not in ("unbounded", "optimal") and "rounding level" in result.message
    assert "unbounded" not in said(result)


@every_method
@pytest.mark.parametrize("angle", [1e-10, 1e-13])
def test_nearly_parallel_constraints(method, angle):
    qp = QP(np.eye(2), [0, 0], A_ge=[[1, 1], [-1, angle - 1]], b_ge=[1, 0])
    try:
        result = qpedu.solve(qp, method)
    except qpedu.NotApplicable:
        return
    assert result.status in NO_CLAIM or result.x == pytest.approx([-1 / angle, 1 / angle], rel=1e-2)
    assert "no point is feasible" not in said(result)


def test_a_problem_that_rounding_hides_gets_no_claim():
    t = np.array([1e15, 1e15])
    A, b = pentagon.constraints.A, pentagon.constraints.b
    result = qpedu.solve(QP(pentagon.H, pentagon.c - 2 * t, A_ge=A, b_ge=b + A @ t))
    assert result.status == "stalled" and "centre" in result.message.lower()


def test_a_tiny_objective_makes_no_point_stationary():
    problem = NLP(lambda x: 1e-12 * (x[0] - 3) ** 2, 1, lb=0, ub=10)
    result = qpedu.solve(problem)
    assert not result.solved or result.x == pytest.approx([3], abs=1e-2)


@pytest.mark.parametrize("k", [1, 100, 1e4])
def test_an_inflection_is_no_minimizer_in_any_units(k):
    cubic = qpedu.Smooth(lambda x: k * x[0] ** 3, lambda x: 3 * k * x**2, lambda x: 6 * k * x)
    assert qpedu.solve(NLP(cubic, 1), x0=[1]).status != "local_minimum"


def test_a_tiny_answer_is_not_printed_as_zero():
    assert "x = (5e−8), objective = 2.5e−15" in repr(qpedu.solve(QP(2, 0, lb=5e-8)))


def test_far_from_the_origin_nothing_is_rounded_away():
    qp = QP(2, 0, lb=1e6 + 0.4, ub=1e6 + 0.9)
    assert "≥ 1000000.4" in repr(qp) and "≤ 1000000.9" in repr(qp)
    assert "(1000000.4)" in qpedu.solve(qp).steps[0].explanation


def test_the_report_agrees_with_the_judge():
    qp = QP(2 * np.eye(2), [0, 0], A_ge=[[1, 1e7], [0, -1]], b_ge=[1, 0])
    assert qpedu.optimality_report(qp, [0, 0]).kind == "infeasible"
    assert qpedu.optimality_report(qp, [1, 0]).kind == "global minimum"
    qp = QP(np.diag([1e12, -1e-3]), [0, 0], lb=-100, ub=100)
    assert qpedu.optimality_report(qp, [0, 0]).kind == "saddle"


def test_equality_problems_in_unlike_units():
    found = solve_equality(QP(np.diag([1e8, 1e-8, 1]), [-1e8, -1e-8, 0], A_eq=[0, 0, 1], b_eq=2))
    assert found.case == "unique" and found.x == pytest.approx([1, 1, 2])
    assert solve_equality(QP(np.diag([1e12, -1e-3]), [0, 0])).case == "saddle"
    assert solve_equality(QP(np.diag([1, 0]), [1, 1e-15])).case == "no stationary point"


def test_a_slope_that_comes_from_rounding_in_x_proves_nothing():
    qp = QP(np.diag([-1, 1]), [0, 0], A_eq=[1, 1], b_eq=0)  # f is 0 all along the line
    assert not proves_unbounded(qp, np.array([1e-16, 1e-16]), np.array([1.0, -1]))
    askew = np.array([1 - 1e-7, 1])
    assert not proves_unbounded(QP([[1, -1], [-1, 1]], [0, 0]), np.array([1.0, 0]), askew)


def test_a_report_on_very_many_active_rows():
    qp = QP(np.eye(2), [1, 1], A_ge=np.random.default_rng(0).random((50_000, 2)), b_ge=0)
    assert qpedu.optimality_report(qp, [0, 0]).kind == "global minimum"


def test_many_dense_rows_do_not_fill_the_pivoted_factors(monkeypatch):
    fills, splu = [], kkt.splu

    def counting(K):
        factors = splu(K)
        fills.append(factors.nnz / K.nnz)
        return factors

    monkeypatch.setattr(kkt, "splu", counting)
    rng, m = np.random.default_rng(0), 3000
    A = sp.hstack([sp.csr_array(rng.random((m, 2))), sp.eye_array(m)], format="csr")
    system = kkt.KKTSystem(sp.csr_array((m + 2, m + 2)), A)
    system.factor(10 ** rng.uniform(-6, 6, m + 2))
    system._factor(None)
    assert fills and max(fills) < 2


@pytest.mark.parametrize("seed", range(20))
def test_face_enumeration_survives_a_change_of_units(seed):
    case = rescaled_problems.restated_problem(seed)
    status, least = rescaled_problems.truth(case.easy)
    found = qpedu.kkt_points(case.qp)
    assert found.status == status
    if status == "optimal":
        assert case.easy.f(case.point(found.x)) == pytest.approx(least, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("method", qpedu.METHODS)
def test_every_option_takes_a_whole_number(method):
    qp = pentagon.replace(H=-pentagon.H) if method == "concave" else pentagon
    wholes = dict(mu=100, eta=1, eta_opt=1, mu0=2, nu=0, omega=1, delta=1, gamma=20, beta=2)
    for name in set(qpedu.METHODS[method].options) & set(wholes):
        runs = []
        for value in wholes[name], np.int64(wholes[name]), float(wholes[name]):
            try:
                runs.append(qpedu.solve(qp, method, max_iter=5.0, **{name: value}).path.tolist())
            except qpedu.QPError as error:  # no whole number lies between 0 and 1
                runs.append(str(error))
        assert runs[0] == runs[1] == runs[2], name
    assert qpedu.solve(qp, method, max_iter=1e3).solved


def test_nu_may_be_the_whole_number_zero():
    runs = [qpedu.solve(saddle, "barqp", [3.9, 0.1], mu0=0.01, nu=nu) for nu in (0, 0.0)]
    assert runs[0].solved and np.array_equal(runs[0].path, runs[1].path)


def test_a_constant_that_makes_f_zero_does_not_hide_the_solution():
    result = qpedu.solve(HOCK_SCHITTKOWSKI["HS268"], "reduced-gradient")
    assert result.status == "optimal" and result.x == pytest.approx([1, 2, -1, 3, -4])


def test_an_outside_solver_is_named_as_one():
    with pytest.raises(qpedu.QPError, match="'quadprog' is an outside solver") as refusal:
        qpedu.solve_qp(np.eye(2), [1, 1], solver="quadprog")
    assert "Did you mean" not in str(refusal.value)


def test_f_keeps_five_digits_where_it_is_small_beside_its_variation():
    # The judge alone would pass an error of 1.2e-5 here.
    assert rescaled_problems.trial("barqp", 2796) == "decided"
